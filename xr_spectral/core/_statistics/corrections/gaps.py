"""What linear interpolation does to a spectrum and to its degrees of freedom."""

import numpy as np

from ..._base.tiles import Array, matmul, row_counts
from ..._preparation.gaps import runs_of


def _power_of_differences(steps: Array, share: Array, lag1: Array, angle: Array) -> Array:
    """Return the spectrum of the first differences of an interpolated AR(1) process.

    The `steps` between the samples present are taken as independent, and each row of `share` says
    how often they occur per sample. Within a step the differences are one increment over the
    step's length. Increments have variance 2 (1 - r^l), and two of them the covariance
    -(1 - r^l) (1 - r^m) r^d, where d is the distance between; these add as a geometric series.
    """
    length = steps[:, None]
    delay = np.exp(-1j * length * angle)
    box = (1 - delay) / (length * (1 - np.exp(-1j * angle)))

    def total(weights: Array, terms: Array) -> Array:
        return matmul(weights, np.ascontiguousarray(terms).view(float)).view(complex)

    rate, change = share.sum(-1, keepdims=True), share * (1 - lag1**steps)
    own = 2 * matmul(change, np.abs(box) ** 2)
    between = total(change, box.conj() * delay) * total(change, box)
    return own - 2 * (between / (rate - total(share * lag1**steps, delay))).real


def interpolation_gain(observed: Array, lag1: Array, frequency: Array) -> Array:
    """Return B, the share of an AR(1) series' power that is left once its gaps are filled.

    For a random walk, whose r is 1, this is the sum over the steps l between samples of
    sin^2(l w / 2) / (l sin^2(w / 2)), over the sum of l. Whiter series gain power at long periods.
    """
    gain = np.ones((len(observed), len(frequency)))
    n, present = observed.shape[-1], row_counts(observed)
    (gappy,) = np.nonzero((present < n) & (present > 1))
    if not len(gappy):
        return gain
    row, start, length = runs_of(~observed[gappy])
    within = (start > 0) & (start + length < n)
    steps = np.r_[1, 1 + np.flatnonzero(np.bincount(length[within]))]
    which = row[within] * len(steps) + np.searchsorted(steps, length[within] + 1)
    counts = np.bincount(which, None, len(gappy) * len(steps)).reshape(len(gappy), -1)
    counts[:, 0] = present[gappy] - 1 - counts.sum(-1)
    share = counts / (n - 1)
    r = np.clip(np.nan_to_num(lag1[gappy], nan=1), -0.9, 0.999)
    angle = np.maximum(2 * np.pi * frequency, 1e-4)  # zero frequency is a limit
    complete = _power_of_differences(np.ones(1, int), np.ones_like(r), r, angle)
    gain[gappy] = _power_of_differences(steps, share, r, angle) / complete
    return gain


def dof_share(x_observed: Array, y_observed: Array, bandwidth: float) -> Array:
    """Return the share of its degrees of freedom that a series or a pair keeps, as a column.

    It is low when both lack the same long stretches. With m_x and m_y present of the m
    samples in each block of half a period of the bandwidth, it is
    sum(m_x) sum(m_y) / (n sum(m_x m_y / m)).
    """
    n = x_observed.shape[-1]
    starts = np.arange(0, n, int(np.ceil(0.5 / bandwidth)))
    x = y = np.add.reduceat(x_observed, starts, -1, dtype=np.int32).astype(float)
    if y_observed is not x_observed:
        y = np.add.reduceat(y_observed, starts, -1, dtype=np.int32).astype(float)
    together = np.sum(x * y / np.diff(starts, append=n), -1)
    return np.asarray(np.minimum(x.sum(-1) * y.sum(-1) / (n * together), 1))[:, None]
