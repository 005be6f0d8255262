"""Limits and tests on rain, seasonal variance, short records and long periods."""

import warnings

import numpy as np
import pytest
import xarray as xr
from helpers import close, globe, travelling
from processes import (
    INNER,
    ar,
    ar_density,
    band_integral,
    coverage,
    covers,
    dated,
    heavy_tailed,
    holds,
    power_law,
    rain,
    rare,
    seasonal_deviation,
    share,
    within,
)

import xr_spectral as xrs

pytestmark = pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")


def dated_daily(series):
    return dated(series, "D")


def band_coverage(x, r, period):
    true = band_integral(lambda f: ar_density(r, f), 1 / period[1], 1 / period[0])
    return holds(x.tsa.band_power(period=period), "variance", true)


def running_mean(x, width):
    return x.rolling(time=width).mean().isel(time=slice(width, None))


def red_globe(r, knee, days, seed):
    """AR(1) in time, with power 1 / (1 + (k / knee)^2) in wavenumber. It holds no waves."""
    fourier = np.fft.rfft(ar(r, (2, 72, days), seed).values, axis=1)
    values = np.fft.irfft(fourier / np.hypot(1, np.arange(37) / knee)[:, None], axis=1)
    grid = {"lat": [-5.0, 5.0], "lon": 5.0 * np.arange(72)}
    return dated_daily(xr.DataArray(values, grid, ("lat", "lon", "time")))


def warns_or_holds(x, method):
    """Either the test finds no peak in smoothed noise, or it says that the null does not fit."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = x.tsa.red_noise_test(method)
    said = any(
        issubclass(w.category, xrs.SpectralWarning) and "smooth" in str(w.message) for w in caught
    )
    assert said or share(found.p_value_global < 0.05) < 0.08


# Skewed and heavy-tailed series


def test_band_power_of_daily_rain():
    covers(band_coverage(rain(0.3, 0.7, (800, 3650), 1), 0, (2, 8)))


def test_band_power_with_heavy_tails():
    x = heavy_tailed(0.6, (2000, 600), 2)
    covers(band_coverage(x, 0.6, (2, 8)))


def test_spectrum_of_thirty_rainy_summers():
    x = dated_daily(rain(0.3, 0.7, (200, 10957), 3))
    covers(
        coverage(
            x.tsa.spectrum(season="JJA"),
            lambda f: ar_density(0, f),
            {"frequency": slice(0.1, 0.45)},
        )
    )


def test_fdr_finds_nothing_in_unrelated_dry_climates():
    index, field = rain(0.05, 0.6, (80, 360), 4), rain(0.05, 0.6, (80, 40, 360), 5)
    p_value = index.tsa.band_coherency(field, period=(2, 8)).p_value
    assert share(xrs.fdr(p_value, dim="member").any("member")) < 0.1


# Variance that two unrelated series share


def stormy_winters(count):
    return (seasonal_deviation(3, 365, 1825) * ar(0.7, (count, 1825), seed) for seed in (6, 7))


@pytest.mark.parametrize("method", ["parzen", "welch"])
def test_coherency_with_seasonal_variance(method):
    x, y = stormy_winters(200)
    within(share(x.tsa.cross_analysis(y, method).p_value.sel(INNER) < 0.05), 0.025, 0.065)


def test_band_coherency_with_seasonal_variance():
    x, y = stormy_winters(1000)
    rare(share(x.tsa.band_coherency(y, period=(20, 90)).p_value < 0.05))


def test_ccf_test_with_seasonal_variance():
    x, y = stormy_winters(1000)
    rare(share(x.tsa.ccf_test(y, 6).p_value < 0.05))


# Long periods


@pytest.mark.parametrize("method", ["parzen", "multitaper"])
def test_limits_of_a_large_ensemble_at_long_periods(method):
    spectrum = ar(0.3, (150, 40, 165), 8).tsa.spectrum(method, pool="member", detrend="linear")
    covers(coverage(spectrum, lambda f: ar_density(0.3, f), {"frequency": slice(1 / 165, 1 / 25)}))


def test_limits_of_a_season_at_30_to_90_days():
    spectrum = dated_daily(ar(0.3, (300, 10957), 9)).tsa.spectrum(season="JJA")
    covers(coverage(spectrum, lambda f: ar_density(0.3, f), {"frequency": slice(1 / 92, 1 / 30)}))


def test_red_noise_test_at_long_periods():
    p_value = (
        ar(0.5, (3000, 150), 10).tsa.red_noise_test(detrend="linear", simulations=1000).p_value
    )
    rare(share(p_value.sel(frequency=slice(1 / 76, 1 / 29)) < 0.05))


def test_global_p_value_of_fifty_years():
    rare(
        share(
            ar(0.5, (3000, 50), 11)
            .tsa.red_noise_test(detrend="linear", simulations=1000)
            .p_value_global
            < 0.05
        )
    )


# Nulls that do not fit


def test_a_three_month_mean_makes_no_silent_peak():
    warns_or_holds(running_mean(ar(0.5, (50, 843), 12), 3), "parzen")


def test_wheeler_kiladis_on_noise_that_is_red_in_wavenumber():
    p_value = xr.concat(
        [red_globe(0.8, 4, 1460, seed).tsa.wheeler_kiladis().p_value for seed in range(10)], "run"
    )
    rare(share(p_value.sel(wavenumber=slice(-3, 3), frequency=slice(0.01, 0.49)) < 0.05))


# Wavelets


def test_wavelet_coherency_near_the_ends():
    found = ar(0.8, (200, 256), 13).tsa.wavelet_coherency(
        ar(0.8, (200, 256), 14), xrs.Morlet(voices=4)
    )
    passed = found.p_value < 0.05
    rare(share(passed.where(found.period > found.cone_of_influence)))
    rare(share(passed.where(found.period < found.cone_of_influence)))


def test_wavelet_band_power_is_the_band_of_the_power():
    x = ar(0.6, (3, 700), 1)
    expected = x.tsa.wavelet().power.tsa.band_variance(period=(6, 40))
    close(x.tsa.wavelet_band_power(period=(6, 40)).variance, expected, 0, 1e-5)


def test_wavelet_band_power_holds_its_level():
    found = ar(0.6, (600, 700), 2).tsa.wavelet_band_power(period=(6, 24)).isel(time=slice(50, -50))
    rare(share(found.p_value < 0.05))
    covers(holds(found, "variance", band_integral(lambda f: ar_density(0.6, f), 1 / 24, 1 / 6)))


def test_searches_for_any_line_and_any_lag():
    x, y = ar(0.6, (4000, 300), 3), ar(0.8, (4000, 300), 4)
    rare(share(x.tsa.line_test().p_value_global < 0.05))
    rare(share(x.tsa.ccf_test(y, 24).p_value_global < 0.05))


def test_red_noise_test_of_a_pool_and_of_a_season():
    pooled = ar(0.6, (300, 20, 165), 5).tsa.red_noise_test(pool="member", detrend="linear")
    rare(share(pooled.p_value[:, 1:] < 0.05))
    summers = dated_daily(ar(0.6, (200, 7300), 6)).tsa.red_noise_test(season="JJA")
    rare(share(summers.p_value[:, 1:] < 0.05))


@pytest.mark.parametrize("method", ["parzen", "morlet"])
def test_a_stated_lag1_gives_the_mean_spectrum_of_that_noise(method):
    x, inside = ar(0.3, (1, 2000), 7)[0], {"frequency": slice(0.1, 0.3)}
    noise = ar(0.72, (400, 2000), 8) * np.sqrt((1 - 0.72**2) * x.var())
    test = x.tsa.wavelet(lag1=0.72) if method == "morlet" else x.tsa.red_noise_test(lag1=0.72)
    close(test.background.sel(inside), noise.tsa.spectrum(method).mean("cell").sel(inside), 0.05)
    close(test.lag1, 0.72)


def test_the_seasons_of_a_wave_that_blows_only_in_summer():
    field = globe(1200, (0,), 12)
    field = 0.01 * field + travelling(field, 3, 10) * field.time.dt.month.isin([6, 7, 8])
    summer, winter = (field.tsa.space_time_spectrum(season=each) for each in ("JJA", "DJF"))
    close(summer.sel(wavenumber=3).integrate("frequency"), 0.5, 0.02)
    assert winter.sel(wavenumber=3).integrate("frequency") < 1e-4


def test_a_background_that_runs_away_beside_a_line_is_said_to():
    x = power_law(1, (1, 4096), 0)[0] + 30 * np.sin(2 * np.pi * np.arange(4096) / 12.42)
    with pytest.warns(xrs.SpectralWarning, match='fit="robust"'):
        x.tsa.red_noise_test(xrs.Welch(512), null="power-law")
    robust = x.tsa.red_noise_test(xrs.Welch(512), null="power-law", fit="robust")
    assert robust.background.integrate("frequency") < x.var()
