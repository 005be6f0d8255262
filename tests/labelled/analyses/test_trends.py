"""Trends and persistence, against peers and known processes."""

import numpy as np
import pytest
import scipy.stats
import xarray as xr
from helpers import close, daily, monthly, noise, same, series
from processes import ar, covers, dated, holds, present, rare, share, uneven_red_noise, within

import xr_spectral as xrs
from xr_spectral.core._statistics import sen

RISING = monthly(noise(240, 3, ar=0.5) + np.arange(240)[:, None] / 100, units="K")


@pytest.mark.parametrize(("unit", "months"), [(None, 12), ("decade", 120), ("century", 1200)])
def test_the_slope_is_that_of_polyfit(unit, months):
    fit = RISING.tsa.trend(time_unit=unit)
    close(fit.slope, np.polyfit(np.arange(240) / months, RISING, 1)[0])
    close(fit.change, fit.slope * 240 / months)
    assert fit.slope.units == f"K {unit or 'year'}^-1"


def test_days_give_a_slope_per_year_too():
    close(daily(np.arange(900.0)).tsa.trend().slope, 365.25, 1e-4)


def test_against_white_noise_it_is_linregress():
    x = series(noise(80) + np.arange(80) / 90)
    fit, peer = x.tsa.trend(null="white"), scipy.stats.linregress(np.arange(80), x)
    close(fit.p_value, peer.pvalue, 1e-5)
    close(fit.slope_upper - fit.slope, scipy.stats.t.ppf(0.975, 78) * peer.stderr, 1e-5)
    close(fit.tsa.reconstruct(), peer.intercept + peer.slope * np.arange(80))


def test_the_limits_invert_the_test():
    fit = RISING.tsa.trend()
    close((RISING - fit.slope_lower * fit.elapsed).tsa.trend().p_value, 0.05, 1e-3)


@pytest.mark.parametrize("n", [61, 2500])
def test_sens_slope_is_that_of_scipy(n):
    x = series((noise(n) ** 2 + np.arange(n) / n).round(1))
    fit, peer = x.tsa.trend("sen", null="white"), scipy.stats.theilslopes(x)
    close([fit.slope, fit.slope_lower, fit.slope_upper], [peer[0], peer[2], peer[3]])


def test_sens_slope_refuses_what_it_cannot_do():
    with pytest.raises(ValueError, match="50000 samples at most"):
        series(np.zeros(sen.MOST_SAMPLES + 1)).tsa.trend("sen")


def test_gaps_uneven_time_and_seasons_fit_the_samples_at_their_times():
    t, x = np.arange(240), RISING[:, 0]
    kept = np.random.default_rng(0).random(240) < 0.6
    expected = np.polyfit(t[kept] / 12, x[kept], 1)[0]
    close(x.where(kept).tsa.trend(missing="skip").slope, expected)
    close(series(x.values[kept], t[kept] / 12).tsa.trend().slope, expected)
    july = t % 12 == 6
    close(x.tsa.trend(season="Jul").slope, np.polyfit(t[july] / 12, x[july], 1)[0])


def test_the_cycle_is_fitted_with_the_line():
    t = np.arange(42)
    close(monthly(9 * np.sin(np.pi * t / 6) + t / 12).tsa.trend(deseason=True).slope, 1)


def test_an_age_runs_towards_the_present():
    age = np.arange(50.0)
    fit = xr.DataArray(-age, {"age": ("age", age, {"units": "kyr BP"})}).tsa.trend()
    close(fit.slope, 1)
    close(fit.tsa.reconstruct(time=[70.0]), [-70])


def test_a_curve_warns():
    with pytest.warns(xrs.SpectralWarning, match="poor summary"):
        series(np.linspace(-1, 2, 200) ** 2 + 0.1 * noise(200)).tsa.trend()


@pytest.mark.parametrize(
    ("x", "options"),
    [
        (ar(0.7, (1000, 600), 0), {}),
        (ar(0.9, (1000, 600), 0) + 2.3 * ar(0, (1000, 600), 1), {}),
        (ar(0.5, (1000, 600), 0).where(present(0.2, 12, (1, 600), 0)[0]), {"missing": "skip"}),
        (dated(ar(0.7, (1000, 600), 0), "MS"), {"season": "DJF"}),
        (uneven_red_noise(0.7, (1000, 600), 0), {}),
        (np.exp(ar(0.5, (400, 300), 0)), {"method": "sen"}),
    ],
)
def test_its_size_and_its_power(x, options):
    fit = x.tsa.trend(**options)
    rare(share(fit.p_value < 0.05))
    rising = x + 3 * fit.slope.std() * fit.elapsed.drop_vars("elapsed")
    assert share(rising.tsa.trend(**options).p_value < 0.05) > 0.62


def test_the_persistence_of_red_noise():
    memory = (5 + ar(0.6, (1000, 1200), 0)).tsa.persistence()
    within(float(memory.decorrelation_time.median()), 3.3, 4.7)  # 1.6 / 0.4
    close(memory.effective_size * memory.decorrelation_time, 1200)
    covers(holds(memory, "average", 5))


def test_the_ar1_size_warns_where_it_is_far_off():
    with pytest.warns(xrs.SpectralWarning, match="persistence"):
        ar([1.7, -0.85], (20, 1200), 0).tsa.effective_sample_size()


def test_the_criteria_find_the_order():
    fit = ar([0.5, -0.4], (50, 500), 0).tsa.ar_fit(6)
    assert share(fit.bic.idxmin("lag") == 2) > 0.9
    close((fit.bic - fit.aic).diff("lag"), np.log(500) - 2)


def test_a_list_of_lags():
    x, y = RISING[:, 0], RISING[:, 1]
    same(x.tsa.acf([2, 12]), x.tsa.acf(12).sel(lag=[2, 12]))
    same(x.tsa.ccf(y, [-3, 5]), x.tsa.ccf(y, 5).sel(lag=[-3, 5]))


@pytest.mark.parametrize("n", [40, 41, 42, 400, 1000])
def test_sens_slope_of_an_odd_or_an_even_number_of_pairs(n):
    values = np.random.default_rng(n).standard_normal((n, 20))
    found = xr.DataArray(values, dims=("time", "cell")).tsa.trend("sen").slope
    np.testing.assert_allclose(found, [scipy.stats.theilslopes(y).slope for y in values.T], 1e-9)
