"""Tides against UTide, against astronomy, and by simulation."""

import json
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
import tide_records
import xarray as xr
from helpers import never_compute
from tide_records import MAIN, record

import xr_spectral as xrs
from xr_spectral._cli import main
from xr_spectral.core._statistics.equilibrium_tide import CONSTITUENTS

UTIDE = json.loads((Path(__file__).parents[2] / "data/peers/utide.json").read_text())
MONTH = xr.date_range("2004", periods=24 * 30, freq="h")


def solar(lag, time=MONTH):
    """Return S2, whose equilibrium tide peaks at midnight UTC."""
    hour = xr.DataArray(time.hour, {"time": time})
    return np.cos(np.radians(30 * hour - lag))


def apart(a, b, turn=360):
    return abs((a - b + turn / 2) % turn - turn / 2)


@pytest.mark.parametrize("name", tide_records.RECORDS)
def test_against_utide(name):
    x, *v = tide_records.RECORDS[name]()
    fit = (x.tsa.tidal_ellipses if v else x.tsa.tides)(*v, list(MAIN), missing="skip")
    for variable, theirs in UTIDE[name].items():
        if fit[variable].units == "degree":
            assert apart(fit[variable], theirs).max() < 2, variable
        else:
            np.testing.assert_allclose(fit[variable], theirs, 0.025)
    assert apart(fit.greenwich_phase[0], UTIDE[name]["greenwich_phase"][0]) < 0.3


def test_the_speeds_are_those_of_the_tables():
    for name, speed in (MAIN | {"M4": 57.9682084, "L2": 29.5284789, "MSf": 1.0158958}).items():
        assert 15 * CONSTITUENTS[name].frequency == pytest.approx(speed, abs=2e-7)


def test_the_moons_node_changes_a_tide_by_a_few_percent():
    def corrected(year):
        time = xr.date_range(str(year), periods=8784, freq="h")
        wave = xr.DataArray(np.cos(np.radians(MAIN["M2"] * np.arange(8784))), {"time": time})
        return wave.tsa.tides("m2").amplitude.item()

    np.testing.assert_allclose([corrected(2006), corrected(2015)], [1 / 0.963, 1 / 1.037], 3e-3)


def test_a_prediction_of_decades_is_fitted_again(tmp_path):
    record(2002).rename("level").tsa.tides(list(MAIN)).to_netcdf(tmp_path / "fit.nc")
    fit = xr.load_dataset(tmp_path / "fit.nc")
    later = fit.tsa.reconstruct(time=xr.date_range("2030", "2050", freq="317min"))
    again = later[np.random.default_rng(0).random(later.size) < 0.5].tsa.tides(list(MAIN))
    np.testing.assert_allclose(again.amplitude, fit.amplitude, 1e-8)
    np.testing.assert_allclose(again.greenwich_phase, fit.greenwich_phase, 1e-7)
    assert again["mean"] == pytest.approx(fit["mean"].item())


def test_a_prediction_follows_the_record():
    level = record(2006, days=200) + np.linspace(0, 1, 4800)
    fit = level.tsa.tides(detrend="linear")
    assert (level - fit.tsa.reconstruct(time=level.time)).std() < 0.06
    alone = fit.sel(constituent="S2").tsa.reconstruct(time=level.time, period=("11 h", "13 h"))
    assert alone.max() == pytest.approx(fit.amplitude.sel(constituent="S2").item(), rel=0.04)


def test_the_default_constituents():
    fit = solar(75).tsa.tides()
    assert fit.constituent.values[:5].tolist() == ["M2", "S2", "N2", "K1", "O1"]
    assert {"K2", "P1", "Sa"} <= set(fit.left_out.split())
    assert len(fit.left_out.split()) + fit.sizes["constituent"] == 34
    assert "S4" in solar(75)[::3].tsa.tides().left_out.split()
    assert record(2002, days=365).tsa.tides().left_out == ""


def test_the_phase_is_a_lag_in_utc_whatever_the_unit_or_the_zone():
    local = solar(75).assign_coords(time=MONTH.tz_localize("UTC").tz_convert("Pacific/Honolulu"))
    for fit in (local.tsa.tides("S2"), solar(75)[::-1].tsa.tides("S2", time_unit="hour")):
        assert fit.greenwich_phase.item() == pytest.approx(75)
    assert 0 <= solar(-1e-6).astype("f4").tsa.tides("S2").greenwich_phase.item() < 360


def test_real_dates_without_a_leap_day():
    level = record(2004)
    lacking = level[~((level.time.dt.month == 2) & (level.time.dt.day == 29))]
    found, whole = (x.tsa.tides(list(MAIN)).greenwich_phase for x in (lacking, level))
    assert apart(found, whole).max() < 0.2


@pytest.mark.parametrize(
    ("minor", "inclination", "lag"), [(0.2, 30, 40), (-0.3, 170, 350), (0, 95, 5)]
)
def test_an_ellipse_and_its_prediction(minor, inclination, lag):
    current = (0.5 * solar(lag) + 1j * minor * solar(lag + 90)) * np.exp(
        1j * np.radians(inclination)
    )
    u, v = current.real + 1, current.imag - 2
    fit = u.tsa.tidal_ellipses(v, ["S2", "M2"])
    found = fit.sel(constituent="S2")
    values = [found.semi_major, found.semi_minor, found.inclination, found.greenwich_phase]
    np.testing.assert_allclose(values, [0.5, minor, inclination, lag], atol=1e-9)
    back = fit.tsa.reconstruct(time=u.time)
    np.testing.assert_allclose([back.u, back.v], [u, v], atol=1e-9)


def noise(seed, lag1=0.9):
    shocks = np.random.default_rng(seed).standard_normal((800, 720, 2)).view(complex)[..., 0]
    values = scipy.signal.lfilter([0.1], [1, -lag1], shocks)
    return xr.DataArray(values, {"time": MONTH}, ("cell", "time"))


def covered(fit, name, truth):
    return float(((fit[f"{name}_lower"] < truth) & (fit[f"{name}_upper"] > truth)).mean())


def test_the_limits_of_a_level():
    fit = (noise(0).real + 0.5 * solar(75)).tsa.tides().sel(constituent="S2")
    assert 0.925 < covered(fit, "amplitude", 0.5) < 0.975
    assert 0.925 < covered(fit, "greenwich_phase", 75) < 0.975


@pytest.mark.parametrize("turning", [0, -0.45j, 0.45j])
def test_the_limits_of_an_ellipse_in_noise_that_turns(turning):
    current = noise(1, 0.9 * np.exp(turning)) + 2 * (solar(75) - 0.6j * solar(165)) * np.exp(1j)
    fit = current.real.tsa.tidal_ellipses(current.imag, "S2")
    truth = {"semi_major": 2, "semi_minor": -1.2, "inclination": 57.296, "greenwich_phase": 75}
    for name, value in truth.items():
        assert 0.92 < covered(fit, name, value) < 0.985, name


def test_a_grid_with_land_stays_lazy():
    level = (noise(2)[:20].real + solar(75)).astype("f4")
    level[3] = np.nan
    with never_compute(), xrs.set_options(memory=60_000):
        fit = level.chunk(time=100).tsa.tides()
        predicted = fit.tsa.reconstruct(time=MONTH[:5])
    np.testing.assert_allclose(fit.amplitude, level.tsa.tides().amplitude, atol=1e-5)
    assert predicted.dtype == "f4"
    assert predicted.isnull().all("time").values.tolist() == [i == 3 for i in range(20)]


def test_a_short_record_warns():
    with pytest.warns(xrs.SpectralWarning, match="too short to tell S2 from K2"):
        solar(0).tsa.tides(["S2", "K2"])


NOLEAP = xr.date_range("2004", periods=720, freq="h", calendar="noleap")


@pytest.mark.parametrize(
    ("level", "constituents", "message"),
    [
        (solar(0), ["M2", "X9"], "'X9'.*not known"),
        (solar(0), ["M2", "m2"], "repeated"),
        (solar(0), [], "empty"),
        (solar(0)[::6], "S2", "two steps"),
        (solar(0)[:3], None, "resolves no tide"),
        (solar(0).drop_vars("time"), None, "need dates"),
        (solar(0).assign_coords(time=NOLEAP), None, "moon.*harmonics"),
    ],
)
def test_refusals(level, constituents, message):
    with pytest.raises(ValueError, match=message):
        level.tsa.tides(constituents)


def test_the_command_prints_the_table(tmp_path, capsys):
    days = (MONTH.values.astype("M8[h]") - np.datetime64("1700-01-01")) / np.timedelta64(1, "D")
    table = np.column_stack([days, 400 * solar(75), 100 * solar(165)])
    np.savetxt(tmp_path / "gauge.txt", table, "%.7f")
    flags = [str(tmp_path / "gauge.txt"), "--analysis", "tides", "-o", str(tmp_path)]
    flags += ["--date-format", "days since 1700-01-01", "--var", "column_2"]
    for more, row in (([], "400.0 75.0"), (["--with", "column_3"], "400.0 100.0 0.0 75.0")):
        assert main([*flags, *more, "--constituents", "M2,S2"]) == 0
        (line,) = (x for x in capsys.readouterr().out.splitlines() if x.split()[:1] == ["S2"])
        assert " ".join(line.split()[2::2]).replace("180.0 255", "0.0 75") == row


def amphidrome():
    grid = xr.Dataset(coords={"lat": np.linspace(-5, 5, 20), "lon": np.linspace(-6, 6, 24)})
    size = np.hypot(grid.lat, grid.lon)
    return size * solar(np.degrees(np.arctan2(grid.lat, grid.lon)))


def test_a_cotidal_chart_has_one_ray_for_each_phase():
    ax = amphidrome().tsa.tides("S2").tsa.plot(figsize=(6, 5)).axes
    lines = [each for each in ax.collections if hasattr(each, "levels")]
    assert len(lines) == 12
    for level, line in zip(range(0, 360, 30), lines, strict=True):
        x, y = line.get_paths()[0].vertices.T
        assert apart(np.degrees(np.arctan2(y, x)), level).max() < 1


def test_the_other_figures():
    u, v = record(2009, days=30), record(2009, days=30, shift=60, size=0.6)
    fit = u.tsa.tides()
    (line,) = fit.tsa.plot(figsize=(6, 4))
    np.testing.assert_allclose(line.get_ydata(), fit.amplitude.sortby("frequency"))
    ellipses = u.tsa.tidal_ellipses(v)
    first = ellipses.tsa.plot(figsize=(5, 5))[0]
    assert np.hypot(*first.get_data()).max() == pytest.approx(
        ellipses.semi_major.max().item(), rel=1e-3
    )
    field = amphidrome()
    assert field.tsa.tides().tsa.plot().axs.size == 4
    mesh = field.tsa.tidal_ellipses(field.roll(time=2), "S2").tsa.plot(figsize=(6, 5))
    assert len(mesh.axes.collections[1].get_offsets()) == 120


def test_one_component_may_be_a_single_series():
    u, v = noise(3)[:3].real + solar(0), solar(90)
    found = u.tsa.tidal_ellipses(v, "S2")
    np.testing.assert_allclose(
        found.to_dataarray()[:, 1], u[1].tsa.tidal_ellipses(v, "S2").to_dataarray()
    )


def test_near_the_equator_q1_differs_from_utides_and_o1_does_not():
    names, (amplitude, phase) = (
        ["O1", "Q1", "J1", "2Q1"],
        np.swapaxes(UTIDE["at 5 degrees north"], 0, 1),
    )
    fits = xr.concat(
        [tide_records.diurnal_year(year).tsa.tides(names) for year in range(2000, 2019)], "year"
    )
    ratio, angle = (
        abs(fits.amplitude / amplitude - 1).max("year"),
        apart(fits.greenwich_phase, phase).max("year"),
    )
    assert ratio[0] < 0.025  # as in the other comparisons
    assert 0.1 < ratio[1] < 0.15
    assert 7 < angle[1] < 10
    assert (ratio[2:] > 0.025).all()
