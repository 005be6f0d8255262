"""Rotary spectra and multiple coherency, against R and known processes."""

import numpy as np
import pytest
import xarray as xr
from helpers import DATA, close, monthly, noise, same, series
from processes import INNER, ar, ar_density, covers, holds, present, rare, share, within

import xr_spectral as xrs

R = xr.load_dataset(DATA / "space_time" / "r_rotary_multiple.nc").isel(frequency=slice(7, None))
DANIELL = xrs.SmoothedPeriodogram("modified_daniell", 15)
GAPS = [
    ("parzen", "propagate"),
    ("welch", "propagate"),
    ("parzen", "skip"),
    (xrs.Welch(32), "skip"),
]


def red(count, missing):
    """Independent red series, with the same tenth of each missing if gaps are skipped."""
    mask = present(0.1 * (missing == "skip"), 3, (400, 600), 9)
    return (ar(0.7, (400, 600), seed).where(mask) for seed in range(count))


def test_rotary_spectrum_equals_r():
    ours = R.u.tsa.rotary_spectrum(R.v, DANIELL).isel(frequency=slice(8, None))
    for name in ("clockwise", "counterclockwise", "stability"):
        close(ours[name], R[name], 1e-11)
    close(np.exp(2j * ours.orientation), np.exp(2j * R.orientation), 1e-10)


def test_multiple_coherency_equals_r():
    data = R.drop_dims(["frequency", "input"])
    ours = data.tsa.multiple_coherency(["a", "b", "c"], "y", DANIELL).isel(frequency=slice(8, None))
    ours = ours.transpose("frequency", ...)
    close(ours.multiple_coherency, R.multiple, 1e-11)
    close(ours.partial_coherency, R.partial, 1e-10)
    close(ours.noise_spectrum, 2 * R.noise, 1e-11)
    close(ours.gain * np.exp(1j * ours.phase), R.gain * np.exp(-1j * R.argument), 1e-10)
    close(ours.p_value, R.p_value, 1e-9)
    close(ours.partial_p_value, R.partial_p_value, 1e-9)
    assert ((ours.p_value < 0.05) == (ours.multiple_coherency > ours.critical_value)).all()
    assert (
        (ours.partial_p_value < 0.05) == (ours.partial_coherency > ours.partial_critical_value)
    ).all()


def test_a_circle_and_a_line():
    angle = series(2 * np.pi * np.arange(240) / 12)
    at = {"frequency": 1 / 12}
    circle = np.cos(angle).tsa.rotary_spectrum(np.sin(angle), xrs.Welch(48))
    close(circle.counterclockwise.integrate("frequency"), 1)
    close(
        circle[["rotary_coefficient", "rotary_coefficient_lower"]].sel(at).to_dataarray(), 1, 1e-6
    )
    line = np.cos(angle).tsa.rotary_spectrum(-np.cos(angle), xrs.Welch(48)).sel(at)
    close([line.orientation, line.stability, line.rotary_coefficient], [-np.pi / 4, 1, 0])


@pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")
@pytest.mark.parametrize(("method", "missing"), GAPS)
def test_rotary_limits_cover(method, missing):
    a, b = red(2, missing)
    result = (2 * a).tsa.rotary_spectrum(b, method, missing=missing).sel(INNER)
    covers(holds(result, "clockwise", 2.5 * ar_density(0.7, result.frequency)))
    covers(holds(result, "rotary_coefficient", 0))
    covers(holds(result, "orientation", 0))
    within(holds(result, "stability", 9 / 25), 0.9, 0.97)
    rare(share(a.tsa.rotary_spectrum(b, method, missing=missing).p_value.sel(INNER) < 0.05))


@pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")
@pytest.mark.parametrize(("method", "missing"), GAPS)
def test_multiple_limits_cover(method, missing):
    a, b, e = red(3, missing)
    data = xr.Dataset({"a": a, "b": a + b, "y": 3 * a + e, "e": e})
    result = data.tsa.multiple_coherency(["a", "b"], "y", method, missing=missing).sel(INNER)
    covers(holds(result.sel(input="a"), "gain", 3))
    covers(holds(result.sel(input="a"), "phase", 0))
    covers(holds(result, "noise_spectrum", ar_density(0.7, result.frequency)))
    within(share(result.partial_p_value.sel(input="b") < 0.05), 0.02, 0.07)
    unrelated = data.tsa.multiple_coherency(["a", "b"], "e", method, missing=missing).sel(INNER)
    within(share(unrelated.p_value < 0.05), 0.02, 0.07)


def test_one_input_is_a_cross_analysis():
    data = xr.Dataset(
        {"x": monthly(noise(200), units="m"), "y": monthly(noise(200, 2, seed=1), units="K")}
    )
    ours, pair = data.tsa.multiple_coherency("x", "y").squeeze(), data.tsa.cross_analysis("x", "y")
    close(ours.multiple_coherency, pair.squared_coherency)
    for name in ("gain_lower", "phase_upper"):
        close(ours[name], pair[name])
    assert ours.gain.attrs["units"] == "K m^-1"


def test_inputs_of_any_size_are_solved_but_copies_are_not():
    a, b, y = (series(noise(200, seed=seed)) for seed in range(3))
    data = xr.Dataset({"a": a, "b": b, "tiny": 1e-9 * b, "copy": 2 * a, "y": y})
    found = {k: data.tsa.multiple_coherency(["a", k], "y") for k in ("b", "tiny", "copy")}
    close(found["tiny"].partial_coherency, found["b"].partial_coherency)
    assert found["copy"].to_dataarray().isnull().all()


def test_three_records_are_cut_to_what_all_share():
    from xr_spectral._labelled.options import Options
    from xr_spectral._labelled.reading import read_record

    parts = [monthly(noise(100))[span] for span in (np.s_[:90], np.s_[10:], np.s_[5:80])]
    for each in read_record(parts, Options(join="inner")).inputs:
        same(each, monthly(noise(100))[10:80])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: d.tsa.rotary_spectrum("a", "c"), "different units"),
        (lambda d: d.tsa.rotary_spectrum("a", "b", "periodogram"), "at least 3"),
        (lambda d: d.tsa.multiple_coherency([], "c"), "one variable or more"),
        (lambda d: d.tsa.multiple_coherency(["a", "a"], "c"), "each once"),
        (lambda d: d.tsa.multiple_coherency(["a", "c"], "c"), "not output"),
        (lambda d: d.tsa.multiple_coherency(["a", "z"], "c"), "'z'"),
        (lambda d: d.tsa.multiple_coherency(["a", "b"], "c", xrs.Multitaper(1.5)), "at least 5"),
    ],
)
def test_refusals(call, message):
    units = {"a": "m/s", "b": "m s-1", "c": "cm/s"}
    with pytest.raises(ValueError, match=message):
        call(xr.Dataset({name: series(noise(100), units=each) for name, each in units.items()}))
