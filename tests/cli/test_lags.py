"""The command's regressions, composites, seasons and selections."""

import numpy as np
import pytest
import xarray as xr

import xr_spectral as xrs
from xr_spectral._cli import main
from xr_spectral._cli.selection import selected

SAMPLE = xrs.load_sample()


@pytest.fixture
def run(tmp_path, capsys):
    def command(flags, *files):
        status = main([*map(str, files), *flags.split(), "-o", str(tmp_path / "out.nc")])
        said = capsys.readouterr()
        return (xr.load_dataset(tmp_path / "out.nc"), said.out) if not status else (None, said.err)

    return command


@pytest.mark.parametrize("pair", ["--var soi --with u", "--var u --with soi"])
def test_a_field_is_regressed_on_the_index(run, pair):
    found, said = run(f"--analysis regression {pair} --lags -3 0 6 --season DJF,JJA")
    expected = SAMPLE.soi.tsa.regression(SAMPLE.u, [-3, 0, 6], season=["DJF", "JJA"])
    np.testing.assert_allclose(found.slope, expected.slope, 1e-4, 1e-5)
    assert "zonal wind at 10 m on Southern Oscillation Index" in said
    assert "JJA: at lag =" in said


@pytest.mark.filterwarnings("ignore:.* hold a trend")
def test_a_composite_of_a_region(run):
    found, said = run("--analysis composite --with soi --bins -inf,-1,1,inf --select lat=5:-5")
    region = SAMPLE.u.sortby("lat").sel(lat=slice(-5, 5))
    expected = SAMPLE.soi.tsa.composite(region, bins=[-np.inf, -1, 1, np.inf])
    np.testing.assert_allclose(found.anomaly.sortby("lat"), expected.anomaly, 1e-4, 1e-5)
    assert f"from {int((SAMPLE.soi <= -1).sum())} samples" in said


def test_a_composite_by_words(run, tmp_path):
    state = xr.where(SAMPLE.soi < 0, "warm", "cold")
    xr.Dataset({"u": SAMPLE.u[:, 5, 5], "state": state}).to_netcdf(tmp_path / "in.nc")
    found, said = run("--analysis composite --with state --lags 3months", tmp_path / "in.nc")
    assert found.anomaly.shape == (2, 7)
    assert "for which search p does not allow" in said


def test_each_season_has_its_summary(run, tmp_path):
    days = xr.date_range("2001", periods=1500)
    x = xr.DataArray(np.random.default_rng(0).standard_normal(1500), {"time": days}, name="x")
    x.to_netcdf(tmp_path / "in.nc")
    found, said = run("--season DJF --season JJA", tmp_path / "in.nc")
    assert found.x.dims == ("season", "frequency")
    assert "90 samples every day in each DJF" in said
    assert "92 samples every day in each JJA" in said


GLOBE = xr.Dataset(
    coords={
        "lon": np.arange(0.0, 360, 10),
        "level": [850, 500, 200],
        "station": ["a", "b"],
        "time": xr.date_range("2000", periods=72, freq="MS", calendar="noleap"),
    }
)


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("level=500", 500),
        ("level=:500", [500, 200]),
        ("lon=-90", 270),
        ("lon=-20:10", [-20, -10, 0, 10]),
        ("lon=350:10", [-10, 0, 10]),
        ("lon=100:120", [100, 110, 120]),
        ("station=b", "b"),
        ("time=2001", GLOBE.time.values[12:24].tolist()),
        ("time=2004-07:", GLOBE.time.values[54:].tolist()),
        ("time=2001-01-01T00:00:2002", GLOBE.time.values[12:36].tolist()),
    ],
)
def test_selections(choice, expected):
    (found,) = selected([GLOBE], [choice])
    assert found[choice.partition("=")[0]].values.tolist() == expected


@pytest.mark.parametrize("choice", ["level=50000", "level=x", "height=2", "level", "time=1990"])
def test_a_selection_of_nothing_is_refused(choice):
    with pytest.raises(ValueError, match="--select"):
        selected([GLOBE], [choice])
