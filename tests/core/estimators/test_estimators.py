"""Each estimator against a direct sum, and its statistics against their definitions."""

import dataclasses
import warnings

import direct
import numpy as np
import pytest
import scipy.stats
from helpers import SMOOTHERS, close, monthly, noise, series

import xr_spectral as xrs
from xr_spectral import core

SPSS = ["hamming", "tukey", "parzen", "bartlett", "daniell", "modified_daniell"]
SHIFTING = [
    *(xrs.LagWindow(w, 9, taper=0.2, divisions=25) for w in ("parzen", "tukey", "bartlett")),
    xrs.LagWindow("rectangular", 3, divisions=6),
    xrs.LagWindow("parzen", 40, taper=1.0, divisions=80),
    xrs.Daniell(0.11, 0.5, taper=0.1, divisions=30, fft_length=120),
    xrs.Daniell(1 / 6, 1.0, divisions=63, fft_length=63),
    xrs.Daniell(1.0, 0.0, divisions=20, fft_length=320),
    xrs.Daniell(0.9, 0.3, divisions=10, fft_length=320),
    *(xrs.SmoothedPeriodogram(window, 7, taper=0.1) for window in SPSS),
    xrs.SmoothedPeriodogram("hamming", 6, normalize=False, edges="repeat"),
    xrs.SmoothedPeriodogram("tukey", 3),
    xrs.SmoothedPeriodogram([1, 2, 5, 3]),
    xrs.SmoothedPeriodogram([1, 4, 2], edges="repeat"),
]
UNSHIFTED = [
    xrs.Periodogram(taper=0.3, divisions=17),
    xrs.Periodogram(taper=0.01, divisions=128),
    xrs.SmoothedPeriodogram(span=1),
    xrs.Welch(16),
    xrs.Welch(15, 0.8),
    xrs.Multitaper(2.5, 3),
]


@pytest.mark.filterwarnings("ignore:the spectral estimate is negative")
@pytest.mark.parametrize("n", [60, 61])
@pytest.mark.parametrize("method", SHIFTING + UNSHIFTED, ids=repr)
def test_equals_a_direct_sum(method, n):
    x, y = noise(n, ar=0.5) + 2, noise(n, seed=1)
    close(series(x).tsa.spectrum(method, scaling="angular"), direct.estimate(x, x, method).real)
    for shift in (0, 2, -1) if method in SHIFTING else (0,):
        cross = series(x).tsa.cross_spectrum(series(y), method, shift=shift, scaling="angular")
        close(cross, direct.estimate(x, y, method, shift))


@pytest.mark.parametrize("lags", [0, 2, 30, 699])
def test_covariances_equal_direct_sums(lags):
    x, y = noise(700), noise(700, seed=1)
    a, b = (direct.tapered(v - v.mean(), 0.3)[0] for v in (x, y))
    auto = series(x).tsa.autocovariance(lags, taper=0.3)
    close(auto, np.correlate(a, a, "full")[699 : 700 + lags] / 700)
    cross = series(x).tsa.cross_covariance(series(y), lags, taper=0.3)
    close(cross, np.correlate(b, a, "full")[699 - lags : 700 + lags] / 700)
    close(cross, [direct.covariance(a, b, lag) for lag in range(-lags, lags + 1)])


@pytest.mark.parametrize("n", [24, 25])
def test_fourier_coefficients_rebuild_the_series(n):
    x = noise(n) + 7
    fit = series(x).tsa.fourier_coefficients()
    angle = 2 * np.pi * np.outer(np.arange(n), fit.frequency)
    half_at_nyquist = np.where(fit.frequency == 0.5, 0.5, 1)
    waves = fit.cosine.values * np.cos(angle) + fit.sine.values * np.sin(angle)
    close(float(fit["mean"]) + waves @ half_at_nyquist, x)
    close(fit.periodogram, series(x).tsa.spectrum("periodogram"))


def quadratic_form(method, n):
    """Return the matrix A(f) of the estimate x' A x, from its value on unit vectors."""
    unit = np.eye(n)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "leakage")  # a spike at an end is all leakage
        estimate = core.cross_spectrum(unit[:, None], unit[None], method, detrend=None)
    return estimate.values.real + estimate.values.real.transpose(1, 0, 2)


@pytest.mark.parametrize(
    "method",
    [
        *SMOOTHERS,
        xrs.Periodogram(),
        xrs.Periodogram(taper=0.5),
        xrs.Welch(32, 0.75),
        xrs.SmoothedPeriodogram("daniell", 7, edges="repeat"),
        xrs.SmoothedPeriodogram([1, 2, 4, 1]),
    ],
    ids=repr,
)
def test_local_dof_is_that_of_the_quadratic_form(method):
    n = 160
    matrix = quadratic_form(method, n)
    exact = np.einsum("iif->f", matrix) ** 2 / np.einsum("ijf,ijf->f", matrix, matrix)
    spectrum = series(noise(n)).tsa.spectrum(method, detrend=None)
    ratio = (spectrum / spectrum.tsa.limits().lower).values
    trial = np.linspace(0.9, 40, 4000)
    used = np.interp(-ratio, -scipy.stats.chi2.ppf(0.975, trial) / trial, trial)
    # The formulas for lag windows are asymptotic and rounded; the others are exact or nearly so.
    tolerance = 0.1 if isinstance(method, xrs.LagWindow | xrs.Multitaper) else 0.01
    np.testing.assert_allclose(used, exact, tolerance)


def test_daniell_pads_until_its_dof_is_honest():
    method = xrs.Daniell(4 / 100)
    matrix = quadratic_form(method, 100)[..., 25]
    stated = series(noise(100)).tsa.spectrum(method).attrs["dof"]
    assert stated == 8
    assert stated <= np.trace(matrix) ** 2 / np.sum(matrix**2) < 1.2 * stated


@pytest.mark.parametrize("method", [xrs.Daniell(1 / 50, taper=0.2), xrs.Periodogram(taper=0.2)])
def test_no_smoothing_has_two_dof_whatever_the_taper(method):
    x = series(noise(50))
    spectrum = x.tsa.spectrum(method, scaling="angular")
    assert spectrum.attrs["dof"] == 2
    close(spectrum.attrs["bandwidth"], 2 * np.pi / 50)
    close(spectrum, x.tsa.spectrum(xrs.Periodogram(taper=0.2), scaling="angular"))


def test_logged_spectrum_has_additive_limits():
    x = series(noise(200))
    plain, logged = (x.tsa.spectrum(log=log, confidence=0.8) for log in (False, True))
    dof = plain.attrs["dof"]
    close(plain.attrs["ci_lower"], dof / scipy.stats.chi2.ppf(0.9, dof))
    close(logged, np.log(plain))
    close(logged.attrs["ci_upper"], np.log(plain.attrs["ci_upper"]))
    close(logged.tsa.limits().upper, np.log(plain.tsa.limits().upper))


@pytest.mark.filterwarnings("ignore:leakage")
def test_negative_estimates_are_returned_with_a_warning_and_logged_as_nan():
    x, method = series(np.sin(np.arange(200))), xrs.LagWindow("rectangular", 20)
    with pytest.warns(xrs.SpectralWarning, match="negative") as caught:
        plain = x.tsa.spectrum(method)
    assert caught[0].filename == __file__
    with pytest.warns(xrs.SpectralWarning, match="negative"):
        logged = x.tsa.spectrum(method, log=True)
    assert (plain < 0).any()
    np.testing.assert_array_equal(np.isnan(logged), plain < 0)


@pytest.mark.parametrize("method", ["parzen", "Tukey", "bartlett", "daniell", "WELCH"])
def test_default_dof_and_resolution_grow_with_length(method):
    attrs = [series(noise(n)).tsa.spectrum(method).attrs for n in (20, 200, 2000, 50_000, 10**6)]
    assert attrs[0]["dof"] >= 3.5
    assert np.all(np.diff([a["dof"] for a in attrs]) > 0)
    assert np.all(np.diff([a["bandwidth"] for a in attrs]) < 0)


@pytest.mark.parametrize("years", [30, 60, 160])
def test_default_separates_enso_from_the_annual_cycle(years):
    t = np.arange(12 * years) / 12
    x = monthly(np.sin(2 * np.pi * t / 2.5) + 3 * np.sin(2 * np.pi * t) + 0.3 * noise(len(t)))
    spectrum = x.tsa.spectrum()
    assert float(spectrum.tsa.peak_period()) == 1
    peak = float(spectrum.tsa.peak_period(period=(2, 7)))
    assert 2.3 < peak < 2.8
    trough = spectrum.sel(frequency=slice(0.5, 0.9)).min()
    assert trough < 0.5 * spectrum.sel(frequency=1 / peak, method="nearest")


@pytest.mark.parametrize("n", [2, 3, 4, 7])
@pytest.mark.parametrize("method", ["parzen", "tukey", "daniell", "periodogram", "welch"])
def test_the_shortest_series_have_a_spectrum(method, n):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xrs.SpectralWarning)
        spectrum = series(noise(n)).tsa.spectrum(method)
    assert np.isfinite(spectrum).all()
    assert spectrum.attrs["dof"] >= 2


def test_estimators_are_frozen_and_hashable():
    method = xrs.SmoothedPeriodogram(np.array([1, 2, 1]))
    assert {method} == {xrs.SmoothedPeriodogram([1.0, 2.0, 1.0])}
    assert xrs.LagWindow("PARZEN", np.int64(5)) == xrs.LagWindow("parzen", 5)
    with pytest.raises(dataclasses.FrozenInstanceError):
        method.span = 3


def test_core_functions_match_the_accessor():
    x, y = noise(120, 3), noise(120, seed=1)
    field, index, method = series(x), series(y), xrs.LagWindow("parzen", 20)
    estimate = core.spectrum(x.T, method, step=0.5)
    labelled = field.tsa.spectrum(method, step=0.5)
    close(estimate.values.T, labelled)
    close(estimate.frequency, labelled.frequency)
    assert (estimate.dof, estimate.bandwidth) == (labelled.dof, labelled.bandwidth)
    close(core.coherency(y, x.T, method).values.T, index.tsa.coherency(field, method))
    close(core.autocovariance(x.T, 5).T, field.tsa.autocovariance(5))
    close(core.cross_covariance(y, x.T, 5).T, index.tsa.cross_covariance(field, 5))
    with pytest.warns(xrs.SpectralWarning, match="missing"):
        assert np.isnan(core.spectrum(np.ma.masked_greater(y, 1)).values).all()
