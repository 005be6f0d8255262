"""`resample=`, weights in Lomb-Scargle, and which coordinate is the time."""

import numpy as np
import pandas as pd
import pytest
import scipy.integrate
import xarray as xr
from helpers import close, never_compute, noise, same
from processes import rare, share, uneven_red_noise

import xr_spectral as xrs

AS_IS = {"deseason": False, "detrend": None}


def ages(count, seed=0):
    age = np.cumsum(np.random.default_rng(seed).gamma(3, 1, count))
    return 600 * age / age[-1]


def core(age, values, units="kyr BP", name="age"):
    return xr.DataArray(values, {name: (name, age, {"units": units})})


def wave(age, period=41):
    return np.cos(2 * np.pi * age / period)


def test_each_step_is_the_integral_of_the_lines():
    age, values = ages(200), noise(200)
    values[[7, 90]] = np.nan
    even = core(age, values).tsa.anomalies(resample="10 kyr", **AS_IS).sortby("age")
    assert even.age.values.tolist() == list(range(15, 600, 10))
    t, y = age[~np.isnan(values)], values[~np.isnan(values)]
    for middle, found in zip(even.age.values, even.values, strict=True):
        ends = middle - 5, middle + 5
        integral = scipy.integrate.quad(np.interp, *ends, (t, y), points=t[abs(t - middle) < 5])
        assert found == pytest.approx(integral[0] / 10, abs=1e-9)


def test_the_default_step_and_a_hiatus():
    age = np.r_[np.arange(0, 40, 4.0), np.arange(40, 500, 1.234), np.arange(800, 1000, 1.234)]
    with pytest.warns(xrs.SpectralWarning, match="missing"):
        assert core(age, wave(age)).tsa.acf(2, resample=True).time_step == 1.3
    even = core(age, wave(age)).tsa.anomalies(resample=True, missing="skip", **AS_IS)
    assert (even.isnull() == (abs(even.age - 649.5) < 150.5)).mean() > 0.995


def test_two_age_scales_in_two_units():
    a, b = ages(900), ages(500, 1)
    early = core(a, wave(a) + 0.1 * noise(900))
    late = core(1000 * b, wave(b + 6) + 0.1 * noise(500, seed=1), "yr BP", "gas_age")
    link = early.tsa.band_coherency(late, period=(35, 50), resample=True)
    assert link.lag_time == pytest.approx(6, abs=0.3)
    with pytest.raises(ValueError, match="resample=True"):
        early.tsa.band_coherency(late, period=(35, 50))


def test_age_models_are_lazy_and_each_is_its_own_core():
    models = np.outer([1, 1.1, 0.9], ages(700))
    age = (("model", "depth"), models, {"units": "kyr BP"})
    x = xr.DataArray(np.tile(wave(models[0]), (3, 1)), {"age": age}, ("model", "depth"))
    even = x.tsa.anomalies(dim="age", resample=2, **AS_IS)
    alone = core(models[1], x.values[1]).tsa.anomalies(resample=2, **AS_IS)
    close(even.isel(model=1), alone.sel(age=even.age))
    with never_compute():
        lazy = x.copy(data=x.chunk(model=2, depth=99).data).tsa.anomalies(resample=2, **AS_IS)
    same(lazy, even)
    one = x[0].drop_vars("age").expand_dims(model=3).assign_coords(age=age)
    close(one.tsa.spectrum(resample=2).tsa.peak_period(), [41, 45.1, 36.9], 0.04)


def test_drifters_with_dates_of_their_own():
    hours = np.array([0, 30])[:, None] + 6 * np.arange(400)
    dates = np.datetime64("2020", "ns") + hours.astype("m8[h]")
    u = xr.DataArray(wave(hours, 48), {"time": (("traj", "obs"), dates)}, ("traj", "obs"))
    close(u.tsa.spectrum("periodogram", resample=True).tsa.peak_period(), 2, 0.02)
    with pytest.warns(xrs.SpectralWarning, match="resample=True"):
        u.tsa.spectrum(dim="obs")


@pytest.mark.parametrize(
    ("age", "options", "message"),
    [
        (np.r_[:50, 45:95.0], {}, "ages in age turn back"),
        (ages(100), {"resample": "200 kyr"}, "resample=.* makes 2 steps"),
        (ages(100), {"resample": "1 year"}, "longer step"),
        (ages(100), {"resample": -1}, "resample"),
        (ages(100), {"other": core(700 + ages(100), noise(100))}, "do not overlap"),
    ],
)
def test_what_cannot_be_resampled_is_refused(age, options, message):
    x = core(age, noise(100))
    with pytest.raises(ValueError, match=message):
        x.tsa.ccf(**({"other": x, "resample": True} | options))


def test_short_steps_and_a_slope_through_them_warn():
    x = core(ages(400), noise(400))
    with pytest.warns(xrs.SpectralWarning, match="made up"):
        x.tsa.acf(3, resample=1.2)
    with pytest.warns(xrs.SpectralWarning, match="damps"):
        x.tsa.spectrum("welch", resample=3).tsa.slope()
    assert abs(x.tsa.spectrum("welch", resample=3).tsa.slope(period=(15, None)).slope) < 1


def test_the_tests_hold_their_level_on_the_ages_of_lr04():
    age = xrs.load_sample("lr04").age.values
    test = uneven_red_noise(0.94, (400, len(age)), 0, age).tsa.red_noise_test(resample=True)
    rare(share(test.p_value < 0.05))
    assert share(test.tsa.significant_bands(1).period.notnull()) < 0.1


def test_lomb_scargle_weights_a_dense_top_by_its_time():
    age = np.r_[np.arange(0, 80, 0.05), np.arange(80, 800, 1.0)]
    x = core(age, wave(age, 100) + 1.5 * wave(age, 20) * (age < 80))
    with pytest.warns(xrs.SpectralWarning, match="weighted by its time"):
        assert x.tsa.spectrum("lombscargle").tsa.peak_period() == pytest.approx(100, rel=0.05)
    equal = x.tsa.spectrum(xrs.LombScargle(shortest_period=4, weights="equal"))
    assert equal.tsa.peak_period() == pytest.approx(20, rel=0.1)


def test_weighted_lomb_scargle_holds_its_level():
    times = np.cumsum(0.1 * 50 ** np.linspace(0, 1, 400))
    method = xrs.LombScargle(shortest_period=10, weights="time")
    rare(
        share(uneven_red_noise(0.7, (200, 400), 0, times).tsa.red_noise_test(method).p_value < 0.05)
    )


def test_ages_along_depth():
    age = 2.0 * np.arange(400)
    x = xr.DataArray(wave(age), {"age": ("depth", age, {"units": "kyr BP"})}, "depth")
    assert x.tsa.acf(2).time_step == 2
    x = x.assign_coords(depth=("depth", np.arange(400) / 10, {"units": "m"}))
    with pytest.warns(xrs.SpectralWarning, match='dim="age"'):
        assert x.tsa.acf(2).time_unit == "m"
    assert x.tsa.acf(2, dim="age").time_unit == "kyr"


@pytest.mark.parametrize("ages", [-np.arange(600.0), np.arange(600.0) - 3])
def test_a_lead_stays_a_lead_whichever_way_the_ages_count(ages):
    t = ages if ages.max() <= 0 else -ages
    x, y = (core(ages, wave(t - lag)) for lag in (0, 7))
    assert x.tsa.ccf(y, 12).idxmax("lag") == 7
    assert x.tsa.ccf(y, 12, resample=1).idxmax("lag") == 7


def test_dates_are_resampled_from_midnight():
    hours = np.cumsum(np.random.default_rng(0).integers(1, 9, 300))
    x = xr.DataArray(hours * 1.0, {"time": pd.Timestamp("2020") + pd.to_timedelta(hours, "h")})
    even = x.tsa.anomalies(resample="1 day", **AS_IS)
    assert (even.time.dt.hour == 12).all()
    close(even, 36 + 24 * np.arange(even.size))
