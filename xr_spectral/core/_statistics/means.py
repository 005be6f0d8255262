"""The degrees of freedom of a mean of spectra, and of a sum over a band."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.tiles import Array


def pooled_dof(members: Any, sum_of_inverse_dof: Any) -> Any:
    """Return K^2 / sum(1 / d), for the plain mean of K like and independent estimates."""
    return members**2 / sum_of_inverse_dof


def satterthwaite_dof(total: Any, sum_of_squares: Any, independent_share: Any) -> Any:
    """Return the degrees of freedom of a weighted sum of estimates N (Satterthwaite 1946).

    `total` is sum(u N) and `sum_of_squares` is sum(u^2 N^2 / (d + 2)). The 2s allow for N being
    estimates rather than the true levels.
    """
    return independent_share * total**2 / sum_of_squares - 2


def _window_sums(values: Array, centres: Array, frequency: Array, half_width: float) -> Array:
    """Return the sum of the values whose `centres` lie within `half_width` of each frequency."""
    low = np.searchsorted(centres, frequency - half_width - 1e-12)
    high = np.searchsorted(centres, frequency + half_width + 1e-12)
    # Differences of one running total would lose the weak end of a red spectrum.
    padded = np.pad(values, ((0, 0), (0, 1)))
    sums = np.add.reduceat(padded, np.column_stack([low, high]).ravel(), -1)[:, ::2]
    return np.where(high > low, sums, 0)


def independent_cells(
    products: Sequence[Array], n: int, frequency: Array, bandwidth: float
) -> Array:
    """Return how many independent cells a mean spectrum stands for, at each frequency.

    ``products[m]`` is G(j, j + m), the weighted sum over cells of X_j conj(X_(j+m)), for j from 1.
    Neighbouring Fourier coefficients are independent, so their product cancels among cells only
    as far as the cells are: the number is sum(G_jj G_kk) / sum(abs(G_jk)^2), nearby.
    """
    level = products[0].real.mean(-1, keepdims=True)
    power, half_width = products[0].real / level, max(bandwidth, 8 / n)
    apart = together = np.zeros(1)
    for m in range(1, len(products)):
        centres = (np.arange(1, power.shape[-1] - m + 1) + m / 2) / n
        separate, joint = power[:, m:] * power[:, :-m], np.abs(products[m] / level) ** 2
        apart = apart + _window_sums(separate, centres, frequency, half_width)
        together = together + _window_sums(joint, centres, frequency, half_width)
    return np.fmax(apart / together, 1)


def running_mean(values: Array, width: int = 5) -> Array:
    """Return the mean of `width` neighbours along the last axis, and of fewer at the ends."""
    padded = np.pad(values, ((0, 0), (width // 2, width // 2)))
    count = np.convolve(np.ones(values.shape[-1]), np.ones(width))[width // 2 :][: values.shape[-1]]
    return sum(padded[:, k : k + values.shape[-1]] for k in range(width)) / count


def band_dof(share: Array, x_level: Array, y_level: Array) -> Array:
    """Return 2 sum(u Tx) sum(u Ty) / sum(u^2 Tx Ty), as a column.

    u is each Fourier frequency's `share` in the band, and T a smoothed periodogram.
    """
    x, y = (share * level / np.vecdot(share, level)[:, None] for level in (x_level, y_level))
    return np.asarray(2 / np.vecdot(x, y))[:, None]
