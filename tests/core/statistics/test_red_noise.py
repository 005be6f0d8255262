"""The red-noise test."""

import numpy as np
import scipy.integrate
import scipy.stats
from helpers import close, daily, noise


def test_red_noise_background_is_the_ar1_spectrum():
    x = daily(noise(500, ar=0.7))
    test = x.tsa.red_noise_test("welch", confidence=0.9)
    r = np.sum((x.values[1:] - x.values.mean()) * (x.values[:-1] - x.values.mean())) / 500 / x.var()
    close(test.lag1, r)
    close(
        test.background,
        2 * x.var() * (1 - r**2) / abs(1 - r * np.exp(2j * np.pi * test.frequency)) ** 2,
    )
    close(test.spectrum, x.tsa.spectrum("welch"))
    np.testing.assert_array_equal(test.p_value < 0.1, test.spectrum > test.threshold)
    for index, dof in [(20, test.dof), (-1, test.dof / 2)]:
        close((test.threshold / test.background)[index], scipy.stats.chi2.ppf(0.9, dof) / dof, 1e-6)
    close(x.tsa.effective_sample_size(), 500 * (1 - r) / (1 + r))
