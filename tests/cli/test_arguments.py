"""The options of the command."""

import numpy as np
import xarray as xr
from inputs import (
    MONTHS,
    NOISE,
    run,
    saved,
    series,
)
from numpy.testing import assert_allclose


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
