"""The table of chi-square's tail, against scipy."""

import numpy as np
import pytest
import scipy
import scipy.stats

from xr_spectral.core._statistics.distributions.tails import chi_square_tail, f_score


@pytest.mark.parametrize(
    "dof", [np.geomspace(1, 3000, 40)[None], np.geomspace(1, 3000, 400)[:, None]]
)
def test_single_precision_has_four_digits_however_far_out(dof):
    shape = (400, 40) if len(dof) == 1 else (400, 400)
    ratio = np.exp(np.random.default_rng(0).normal(0, 2, shape) * np.sqrt(2 / dof)).astype("f4")
    expected = scipy.special.chdtrc(dof, dof * ratio)
    np.testing.assert_allclose(chi_square_tail(ratio, dof, np.float32), expected, 1e-4, 1e-37)


def test_the_table_of_f_has_the_values_of_scipy():
    first, second = np.array([[1.0, 2, 19, 19, 3000]]), np.array([[1.0, 40, 19, 700, 3000]])
    ratio = np.exp(
        2.5 * np.random.default_rng(0).normal(size=(500, 5)) * np.sqrt(2 / first + 2 / second)
    )
    ratio[0] = np.nan
    lower, upper = scipy.stats.f.cdf(ratio, first, second), scipy.stats.f.sf(ratio, first, second)
    expected = np.where(lower < 0.5, scipy.stats.norm.ppf(lower), scipy.stats.norm.isf(upper))
    np.testing.assert_allclose(f_score(ratio, first, second, np.float32), expected, 1e-6, 3e-6)
