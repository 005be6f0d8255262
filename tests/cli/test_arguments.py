"""The options of the command."""

import numpy as np
import pytest
import xarray as xr
from inputs import (
    MONTHS,
    NOISE,
    run,
    saved,
    series,
)
from numpy.testing import assert_allclose

import xr_spectral as xrs


def test_command_survives_a_variable_whose_every_series_has_a_gap(tmp_path):
    whole = series(MONTHS)
    data = xr.Dataset({"temp": whole, "rain": whole.where(whole.time != MONTHS[5])})
    done = run(saved(data, tmp_path / "in.nc"), "-o", tmp_path / "out.nc")
    assert done.returncode == 0, done.stderr
    assert_allclose(xr.load_dataset(tmp_path / "out.nc").temp, whole.tsa.spectrum())


def test_command_advises_its_own_options(tmp_path):
    data = series(MONTHS).expand_dims(cell=2).copy()
    data[0, 5] = np.nan
    done = run(saved(data, tmp_path / "in.nc"), "-o", tmp_path / "out.nc")
    assert "--missing" in done.stderr
    assert "missing=" not in done.stderr


def test_command_takes_the_options_of_spectrum(tmp_path):
    data = series(MONTHS) + 0.1 * np.arange(120) + 5 * np.sin(np.arange(120) * np.pi / 6)
    data[5] = np.nan
    options = "--method tukey --detrend linear --deseason --missing skip --time-unit month"
    done = run(saved(data, tmp_path / "in.nc"), *options.split(), "-o", tmp_path / "out.nc")
    assert done.returncode == 0, done.stderr
    expected = data.tsa.spectrum(
        "tukey", detrend="linear", deseason=True, missing="skip", time_unit="month"
    )
    assert_allclose(xr.load_dataset(tmp_path / "out.nc").temp, expected)


def test_command_gives_the_coherency_of_two_columns(tmp_path):
    x = series(MONTHS)
    y = x.roll(time=1) + NOISE[200:320]
    xr.Dataset({"temp": x, "rain": y}).to_dataframe().to_csv(tmp_path / "in.csv")
    done = run(tmp_path / "in.csv", "--var", "temp", "--with", "rain", "-o", tmp_path / "out.nc")
    assert done.returncode == 0, done.stderr
    expected, written = x.tsa.coherency(y), xr.load_dataset(tmp_path / "out.nc").values()
    assert any(v.shape == expected.shape and np.allclose(v, expected) for v in written)


@pytest.mark.parametrize(
    "method", ["morlet", "lombscargle", "autoregressive", "Multitaper(3, adaptive=True)"]
)
def test_command_takes_every_estimator_and_its_result_keeps_its_limits(method, tmp_path):
    data = series(MONTHS)
    done = run(saved(data, tmp_path / "in.nc"), "--method", method, "-o", tmp_path / "out.nc")
    assert (done.returncode, done.stderr) == (0, "")
    expected = data.tsa.spectrum(eval(method, vars(xrs)) if "(" in method else method)
    written = xr.load_dataset(tmp_path / "out.nc").temp
    assert_allclose(written.tsa.limits().upper, expected.tsa.limits().upper)


@pytest.mark.parametrize(
    ("options", "name", "call"),
    [
        (
            "--red-noise --null arma11",
            "p_value",
            lambda u, soi: u.tsa.red_noise_test(null="arma11"),
        ),
        (
            "--band 2 7 --deseason",
            "variance",
            lambda u, soi: u.tsa.band_power(period=(2, 7), deseason=True),
        ),
        ("--band 2 7 --with soi", "phase", lambda u, soi: u.tsa.band_coherency(soi, period=(2, 7))),
    ],
)
def test_command_gives_tests_and_maps(options, name, call, sample, tmp_path):
    done = run(
        "--var",
        "u",
        *options.split(),
        "--memory",
        "1MB",
        "--scratch",
        tmp_path,
        "-o",
        tmp_path / "out.nc",
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert_allclose(
        xr.load_dataset(tmp_path / "out.nc")[name], call(sample.u, sample.soi)[name], 2e-3, 1e-5
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.nc", "out.png"]


def test_command_survives_awkward_names_and_attributes(tmp_path):
    rows = [f"{time:%Y-%m},{value}" for time, value in zip(MONTHS, NOISE, strict=False)]
    (tmp_path / "in.csv").write_text("\n".join([r"date,../$\x^$", *rows]))
    data = series(MONTHS).assign_attrs(flag=True, nested={"a": None})
    data.to_dataset().assign_attrs(data.attrs).to_zarr(tmp_path / "in.zarr", consolidated=False)
    for name in ("in.csv", "in.zarr"):
        assert run(tmp_path / name, "-o", tmp_path / "out.nc").returncode == 0
        (written,) = xr.load_dataset(tmp_path / "out.nc").values()
        assert_allclose(written, data.tsa.spectrum())


def test_command_says_how_it_read_a_table_and_can_be_overruled(tmp_path):
    rows = [f"{NOISE[i] if i != 7 else -3.5},{time:%m,%Y}" for i, time in enumerate(MONTHS)]
    (tmp_path / "in.csv").write_text("\n".join(rows))
    options = (
        "--time year=3,month=2 --header none --names temp,m,y --na-values -3.5,NR --missing skip"
    )
    done = run(tmp_path / "in.csv", *options.split(), "-o", tmp_path)
    assert (
        "time from `y` and `m`, monthly, 1990-01 to 1999-12; -3.5 is missing in `temp`"
        in done.stdout
    )
