"""The verdict of a red-noise test."""

import numpy as np
import pytest
import scipy.stats
import xarray as xr
from helpers import close, never_compute, same
from processes import ar, dated, present, rain, share, within

import xr_spectral as xrs

pytestmark = pytest.mark.filterwarnings(
    "ignore:the shortest periods of",
    "ignore:.* is negative at",
    "ignore:.* but not above the background",
)


def oscillation(period, radius, shape, seed=0):
    return ar([2 * radius * np.cos(2 * np.pi / period), -(radius**2)], shape, seed)


def test_a_broad_oscillation_comes_before_a_faint_sharp_line():
    x = oscillation(42, 0.96, (1680,)) / 20 + 0.5 * ar(0.5, (1680,), 1)
    x = dated(x + 0.25 * np.cos(2 * np.pi * np.arange(1680) / 3.1), "MS")
    first, second = x.tsa.red_noise_test().tsa.significant_bands(2).period
    within(float(first), 2.5, 5)
    close(12 * second, 3.1, 0.03)


def test_a_band_follows_from_the_test_by_direct_sums():
    test = xrs.load_sample("nino3").nino3.tsa.red_noise_test()
    band = test.tsa.significant_bands().sel(band=1)
    own = test.sel(frequency=slice(0.999 / band.longest_period, 1.001 / band.shortest_period))
    excess, d, w = own.spectrum - own.background, test.dof, test.bandwidth
    close(band.variance, excess.sum() * test.frequency[1], 1e-6)
    close(band.fraction, band.variance / test.spectrum.integrate("frequency"), 1e-6)
    close(band.frequency, (excess * own.frequency).idxmax())
    dof = d * (0.7 + np.ptp(own.frequency.values) / w)
    broad = scipy.stats.chi2.sf(dof * (own.spectrum / own.background).mean(), dof)
    tests = 3 * float(test.frequency[-1]) / w
    close(band.p_value_global, 1 - (1 - min(broad, own.p_value.min())) ** (2 * tests), 1e-3)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "periodogram"},
        {"missing": "skip"},
        {"missing": "interpolate"},
        {"simulations": 200},
    ],
    ids=str,
)
def test_red_noise_seldom_shows_a_band(options):
    x = ar(0.7, (1000, 400), 1)
    x = x.where(present(0.2, 3, x.shape, 2)) if "missing" in options else x
    bands = x.tsa.red_noise_test(**options).tsa.significant_bands(1)
    within(share(bands.period.notnull()), 0.008, 0.06)


def test_rain_seldom_shows_a_band():
    test = rain(0.3, 0.7, (1000, 400), 1).tsa.red_noise_test()
    assert share(test.tsa.significant_bands(1).period.notnull()) < 0.06


def test_a_line_passes_though_simulations_cannot_rank_it():
    x = ar(0.5, (300,), 1) + 2 * np.cos(2 * np.pi * np.arange(300) / 10)
    test = x.tsa.red_noise_test("periodogram", simulations=100)
    close(test.tsa.significant_bands().period[0], 10)


def test_the_orbital_periods_come_first_and_none_is_longer_than_the_record():
    test = xrs.load_sample("lr04").d18o.tsa.red_noise_test("lombscargle", detrend="linear")
    close(test.tsa.significant_bands().period[:3], [95, 41, 23.7], 0.01)
    assert test.tsa.peaks().period.max() <= 5320


def test_a_grid_is_lazy_and_padded_and_either_scaling_gives_the_same(sample):
    with never_compute():
        lazy = sample.u.chunk(lon=5).tsa.red_noise_test().tsa.significant_bands(4)
    bands = sample.u.tsa.red_noise_test().tsa.significant_bands(4)
    same(lazy.compute(), bands, 1e-4)
    assert bands.period.sel(band=4).isnull().any()
    angular = sample.u.tsa.red_noise_test(scaling="angular").tsa.significant_bands(4)
    close(angular.variance, bands.variance, 1e-4)
    close(angular.period, bands.period, 1e-6)
    with pytest.raises(ValueError, match="count="):
        sample.u.tsa.red_noise_test().tsa.significant_bands()


@pytest.mark.parametrize("method", ["spectrum", "line_test", "anomalies"])
def test_anything_else_is_told_what_to_call(sample, method):
    with pytest.raises(ValueError, match=r"\.tsa\.red_noise_test\(\)"):
        getattr(sample.soi.tsa, method)().tsa.significant_bands()


def test_every_run_that_passes_gives_a_peak():
    test = oscillation(30, 0.8, (2000,)).tsa.red_noise_test()
    peaks, passes = test.tsa.peaks(), (test.p_value < 0.05).values & (test.frequency.values > 0)
    runs = np.cumsum(np.diff(passes, prepend=False))
    assert set(runs[test.frequency.isin(peaks.frequency)]) == set(runs[passes])
    assert (peaks.p_value_global >= peaks.p_value).all()


@pytest.mark.parametrize("x", [oscillation(45, 0.9, (14610,)), ar(0.97, (14610,), 1)])
def test_a_seasons_background_has_the_persistence_of_its_days(x):
    x = dated(x, "D")
    winter = x.where(x.time.dt.month.isin([11, 12, 1, 2, 3, 4]))
    lag1 = x.tsa.red_noise_test(season="NDJFMA").lag1
    assert abs(lag1 - xr.corr(winter, winter.shift(time=1))) < 0.002


def test_a_pool_of_oscillations_has_about_the_persistence_of_its_members():
    x = oscillation(45, 0.9, (20, 1000))
    assert abs(x.tsa.red_noise_test(pool="cell").lag1 - x.tsa.acf(1).sel(lag=1).mean()) < 0.01
