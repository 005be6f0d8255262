"""`running=`: each window is the plain call on that slice."""

import numpy as np
import pytest
import xarray as xr
from helpers import close, monthly, noise, same

import xr_spectral as xrs

X, Y = (monthly(noise(480, 2, seed=seed, ar=0.5)).rename("x") for seed in (0, 1))
WINDOWS = {"running": ("20 years", "10 years")}


@pytest.mark.parametrize(
    "call",
    [
        lambda x, y, **k: x.tsa.spectrum(detrend="linear", **k),
        lambda x, y, **k: x.tsa.trend(**k).slope_lower,
        lambda x, y, **k: x.tsa.persistence(**k).average_upper,
        lambda x, y, **k: x.tsa.regression(y, 2, season="DJF", **k).p_value,
        lambda x, y, **k: x.tsa.band_coherency(y, period=(1, 4), **k).phase,
        lambda x, y, **k: x.tsa.harmonics(count=1, **k).amplitude,
        lambda x, y, **k: x.tsa.spectrum("welch", **k).tsa.limits().upper,
    ],
)
def test_each_window_is_the_plain_call(call):
    running = call(X, Y, **WINDOWS)
    assert running.window.dt.year.values.tolist() == [1989, 1999, 2009]
    for index, start in enumerate((0, 120, 240)):
        part = slice(start, start + 240)
        close(running.isel(window=index), call(X[part], Y[part]))


def test_the_cycle_goes_from_the_whole_record():
    expected = X.tsa.anomalies().tsa.acf(3, **WINDOWS)
    close(X.tsa.acf(3, deseason=True, **WINDOWS), expected)


def test_the_step_is_a_tenth_in_whole_years():
    assert X.tsa.acf(1, running=24).sizes["window"] == 9
    assert X.tsa.acf(1, running="5 years").sizes["window"] == 71


def test_the_input_is_read_once():
    reads = []

    def counted(block):
        reads.append(block.size)
        return block

    lazy = X.chunk(time=24)
    lazy = lazy.copy(data=lazy.data.map_blocks(counted, meta=np.empty((0, 0))))
    with xrs.set_options(memory="8kB"):
        same(lazy.tsa.trend(running=10).compute(), X.tsa.trend(running=10))
    assert sum(reads) == X.size


def test_a_saved_result_keeps_its_windows(tmp_path):
    (spectra := X.tsa.spectrum(**WINDOWS)).to_netcdf(tmp_path / "windows.nc")
    xr.testing.assert_allclose(
        xr.load_dataarray(tmp_path / "windows.nc").tsa.limits(), spectra.tsa.limits()
    )


@pytest.mark.parametrize(
    ("running", "message"),
    [
        ("50 years", "longer than the record.*at most 40"),
        ("5 years", "in a window of running=.*segment=96.*Lengthen running"),
        (("20 years", "1 day"), "longer step"),
        (-3, "running"),
    ],
)
def test_a_window_that_cannot_serve_is_refused(running, message):
    with pytest.raises(ValueError, match=message):
        X.chunk().tsa.spectrum(xrs.Welch(96), running=running)


def test_the_figures():
    x = X[:, 0]
    (line,) = x.tsa.trend().tsa.plot()
    close(line.get_ydata(), x.tsa.trend().tsa.reconstruct())
    (line,) = x.tsa.trend(**WINDOWS).tsa.plot(figsize=(4, 3))
    close(line.get_ydata(), x.tsa.trend(**WINDOWS).slope)
    lines = x.tsa.spectrum(**WINDOWS).tsa.plot(figsize=(4, 3))
    assert "their median" in [each.get_label() for each in lines[0].axes.lines]
    spectra = {"observed": x.tsa.spectrum(), "model": x[:200].tsa.spectrum()}
    tree = xr.DataTree.from_dict({k: v.to_dataset() for k, v in spectra.items()})
    (first,), (second,) = tree.tsa.plot().values()
    assert first.axes is second.axes
    assert first.get_zorder() > second.get_zorder()
    tree["model"] = x.tsa.spectrum(**WINDOWS).to_dataset()
    (first,), (second, *_) = tree.tsa.plot().values()
    assert (first.axes, "their median" in [k.get_label() for k in first.axes.lines]) == (
        second.axes,
        True,
    )
    tree["model"] = x.tsa.acf(5).to_dataset()
    assert list(tree.tsa.plot()) == ["observed", "model"]
