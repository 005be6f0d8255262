"""Harmonics, against NCL, UTide, direct least squares and known waves."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import xarray as xr
from helpers import DATA, close, monthly, noise, printed, series
from numpy.testing import assert_array_equal
from processes import ar, covers, holds, label, present, rare, share, uneven_red_noise

import xr_spectral as xrs


def table(name):
    return pd.read_csv(DATA / "filters" / f"{name}.csv")


def test_the_annual_harmonics_of_ncl():
    theirs, climatology = table("ncl_fourier_info"), table("ncl_climatology")
    x = series(climatology.x, xr.date_range("2001", periods=366, calendar="all_leap"))
    fit = x.tsa.harmonics(count=3)
    assert list(fit.harmonic.values) == ["annual", "annual/2", "annual/3"]
    close(fit.amplitude, theirs.amplitude, 1e-8)
    close(fit.peak_time, theirs.first_maximum, 1e-8)
    close(100 * fit.fraction, theirs.percent, 1e-6)
    three, four = (x.tsa.harmonics(count=k).tsa.reconstruct(time=x.time) for k in (3, 4))
    close((three + four) / 2, climatology.smooth, 1e-7)


def test_the_tides_of_utide():
    theirs, tide = table("utide"), table("tide")
    x = series(tide.level, np.datetime64("2015-03-01", "ns") + tide.hour.values.astype("m8[h]"))
    fit = x.tsa.harmonics(theirs.name, detrend="linear", missing="skip", origin="2015-03-18 11:30")
    printed(fit.amplitude, theirs.amplitude, 6)
    close(np.rad2deg(-fit.phase) % 360, theirs.phase_lag, 1e-5)
    close([fit["mean"], fit.trend], [theirs["mean"][0], theirs.slope[0]], 1e-5)


def test_limits_and_fractions_equal_the_direct_sums():
    x = uneven_red_noise(0.6, (1, 300), 1)[0].where(present(0.2, 4, (1, 300), 2)[0])
    x = x + 0.01 * x.time + np.cos(2 * np.pi * x.time / 17)
    fit = x.tsa.harmonics([17, 6], detrend="linear", missing="skip").isel(harmonic=0)
    t, y = x.dropna("time").time.values, x.dropna("time").values
    span = np.ptp(x.time.values) * 300 / 299

    def waves(*frequencies):
        return [wave(2 * np.pi * f * t) for f in frequencies for wave in (np.cos, np.sin)]

    def squares(columns):
        return np.linalg.lstsq(columns, y)[1][0]

    design = np.column_stack([*waves(1 / 17, 1 / 6), t**0, t])
    z = np.column_stack(waves(*(1 / 17 + np.r_[-8:0, 1:9] / span)))
    inverse = np.linalg.inv(design.T @ design)
    c = inverse @ design.T @ y
    m = z.T @ z - z.T @ design @ inverse @ design.T @ z
    level, dof = np.sum((z.T @ (y - design @ c)) ** 2) / m.trace(), m.trace() ** 2 / np.sum(m**2)
    along = c[:2] / np.hypot(*c[:2])
    error = scipy.stats.t.ppf(0.975, dof) * np.sqrt(level * along @ inverse[:2, :2] @ along)
    explained = squares(design[:, 2:]) - squares(design)
    close(fit.dof, dof)
    close(fit.amplitude_upper, np.hypot(*c[:2]) + error)
    close(fit.p_value, scipy.stats.f.sf(explained / (2 * level), 2, dof))
    close(fit.fraction, explained / squares(design[:, 4:]))
    close(fit.total_fraction, 1 - squares(design) / squares(design[:, 4:]))


@pytest.mark.parametrize("calendar", ["standard", "julian", "noleap", "360_day"])
@pytest.mark.parametrize("origin", [None, "1850-06-15 07:00"])
def test_the_day_and_the_hour_of_the_peak_whatever_the_origin(calendar, origin):
    time = xr.date_range("2000-03-01", periods=8 * 1461, freq="3h", calendar=calendar)
    x = series(np.zeros((len(time), 1, 2)), time).assign_coords(lon=[0, 90])
    hour = x.time.dt.hour + x.lon / 15
    year = (x.time.dt.dayofyear - 1 + x.time.dt.hour / 24 - 200) / x.time.dt.days_in_year
    x = x + np.cos(2 * np.pi * (hour - 15) / 24) + 3 * np.cos(2 * np.pi * year)
    fit = x.tsa.harmonics(["annual", "daily"], origin=origin)
    close(fit.peak_hour, [[15, 9]], 1e-4)
    close(fit.peak_solar_hour, 15, 1e-4)
    close(fit.peak_day, 201, 0.004)
    # Years of 365 and 366 days stray from their mean by up to three quarters of a day.
    np.testing.assert_allclose(fit.tsa.reconstruct(time=x.time), x, atol=3 * 2 * np.pi * 0.75 / 365)


@pytest.mark.parametrize("stamps", ["MS", "ME"])
def test_a_monthly_value_stands_at_the_middle_of_its_month(stamps, tmp_path):
    t = (np.arange(3, 243) + 0.5) / 12
    x = monthly(10 + 0.1 * t + 2 * np.cos(2 * np.pi * (t - 0.25)), "1980-04", stamps, units="degC")
    x[:120].tsa.harmonics(detrend="linear").to_netcdf(tmp_path / "fit.nc")
    fit = xr.load_dataset(tmp_path / "fit.nc", decode_timedelta=False)
    close([fit.amplitude[0], fit.peak_time[0], fit.trend], [2, 0.25, 0.1])
    assert fit.trend.units == "K year^-1"
    close(fit.tsa.reconstruct(time=x.time), x)
    close(fit.tsa.reconstruct(time=x.time[200]), x[200])
    close(fit.tsa.reconstruct(time=x.time.values, period=(2, None)), 10 + 0.1 * t)
    close(fit.tsa.reconstruct(time=x.time, period=(0.5, 2)), x - 10 - 0.1 * t)


def test_ages_count_back_from_their_origin():
    age = xr.DataArray(np.arange(10.0, 410), dims="age", attrs={"units": "kyr BP"})
    x = np.cos(2 * np.pi * (age - 30) / 41).assign_coords(age=age)
    close(x.tsa.harmonics(41, origin=35).peak_time, 5)
    close(x.tsa.harmonics(41).tsa.reconstruct(time=x.age), x, 0, 1e-9)


@pytest.mark.parametrize("r", [0, 0.9])
@pytest.mark.parametrize("lost", [0, 0.2])
def test_limits_and_test_hold_in_red_noise(r, lost):
    x = ar(r, (1500, 400), 3).where(present(lost, 3, (1500, 400), 4))
    rare(share(x.tsa.harmonics(23, missing="skip").p_value < 0.05))
    fit = (x + 3 * label(np.cos(2 * np.pi * np.arange(400) / 23 + 1))).tsa.harmonics(
        23, missing="skip"
    )
    covers(holds(fit, "amplitude", 3))
    covers(holds(fit, "phase", 1))


def test_what_cannot_be_told_apart_is_named():
    x = monthly(noise(720, 2), freq="h")
    with pytest.warns(xrs.SpectralWarning, match="tell S2 from K2"):
        x.tsa.harmonics(["M2", "S2", "K2"])
    x[:, 0] = x[:, 0].where(x.time.dt.hour == 6)
    with pytest.warns(xrs.SpectralWarning, match="1 series cannot tell"):
        assert_array_equal(
            x.tsa.harmonics("daily", missing="skip").peak_hour.isnull(), [True, False]
        )


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"count": 6}, "annual/6 .* two steps"),
        ({"periods": ["annual", 1]}, "repeats"),
        ({"periods": "yearly"}, "not known"),
        ({"deseason": True}, "Leave it out"),
        ({"missing": "interpolate"}, "skip"),
        ({"step": 1}, "needs dates"),
        ({"origin": 3}, "no date"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(ValueError, match=message):
        monthly(noise(120)).tsa.harmonics(**keywords)
