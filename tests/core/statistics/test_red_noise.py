"""The red-noise test."""

import warnings

import numpy as np
import pytest
import scipy.integrate
import scipy.linalg
import scipy.signal
import scipy.stats
from helpers import SMOOTHERS, close, daily, noise, series
from processes import power_law

import xr_spectral as xrs


@pytest.mark.parametrize("method", [*SMOOTHERS[:4], xrs.Periodogram(taper=0.3), *SMOOTHERS[5:]])
def test_the_background_is_the_expected_estimate_of_the_fitted_noise(method):
    n = 96
    x = noise(n, ar=0.7)
    x -= x.mean()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xrs.SpectralWarning)
        test = series(x).tsa.red_noise_test(method, confidence=0.9)
        r = 2 * np.sum(x[1:] * x[:-1]) / np.sum(x[1:] ** 2 + x[:-1] ** 2)
        # The columns of a root of the covariance matrix have spectra that add up to it.
        root = np.linalg.cholesky(x.var() * scipy.linalg.toeplitz(r ** np.arange(n)))
        expected = series(root).tsa.spectrum(method, detrend=None).sum("lat")
    close(test.lag1, r)
    close(test.background, expected)
    np.testing.assert_array_equal(test.p_value < 0.1, test.spectrum > test.threshold)


def test_the_threshold_is_a_point_of_chi_square():
    x = daily(noise(500, ar=0.7))
    test = x.tsa.red_noise_test("welch", confidence=0.9)
    close(test.spectrum, x.tsa.spectrum("welch"))
    for index, dof in [(20, test.dof), (-1, test.dof / 2)]:
        close((test.threshold / test.background)[index], scipy.stats.chi2.ppf(0.9, dof) / dof, 1e-6)


def test_the_effective_sample_size_is_that_of_an_ar1_process():
    x = daily(noise(500, ar=0.7))
    r = x.tsa.acf(1)[1]
    close(x.tsa.effective_sample_size(), 500 * (1 - r) / (1 + r))


def test_fitted_nulls_find_their_parameters():
    white = np.random.default_rng(0).standard_normal((6000, 20))
    arma = series(scipy.signal.lfilter([1, -0.4], [1, -0.85], white, axis=0))
    found = arma.tsa.red_noise_test(null="arma11").median("lat")
    # The table of models steps by about 0.04 in the second of these.
    np.testing.assert_allclose([found.ar_coefficient, found.ma_coefficient], [0.85, -0.4], 0, 0.04)
    close(
        power_law(1.2, (20, 3000), 0).tsa.red_noise_test(null="power-law").slope.median(), 1.2, 0.05
    )
