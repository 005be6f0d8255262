"""The table of chi-square's tail, against scipy."""

import numpy as np
import pytest
import scipy

from xr_spectral.core._statistics.tails import chi_square_tail


@pytest.mark.parametrize(
    "dof", [np.geomspace(1, 3000, 40)[None], np.geomspace(1, 3000, 400)[:, None]]
)
def test_single_precision_has_four_digits_however_far_out(dof):
    shape = (400, 40) if len(dof) == 1 else (400, 400)
    ratio = np.exp(np.random.default_rng(0).normal(0, 2, shape) * np.sqrt(2 / dof)).astype("f4")
    expected = scipy.special.chdtrc(dof, dof * ratio)
    np.testing.assert_allclose(chi_square_tail(ratio, dof, np.float32), expected, 1e-4, 1e-37)
