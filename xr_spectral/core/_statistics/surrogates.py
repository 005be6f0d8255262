"""Random series that keep some properties of a given one. Rows have a mean of zero."""

import numpy as np
import scipy

from .._base import fft
from .._base.tiles import Array

_MOST_ROUNDS = 100
_LARGEST_LAG1 = 0.999


def unbiased_lag1(lag1: Array, n: Array) -> Array:
    """Return r + (1 + 4 r) / n (Marriott and Pope 1954), short of 1 in size."""
    return np.clip(lag1 + (1 + 4 * lag1) / n, -_LARGEST_LAG1, _LARGEST_LAG1)


def is_not_red(values: Array, present: Array, lag1: Array) -> Array:
    """Return for each row whether the residuals of AR(1) are correlated, at lags up to 10.

    They must fail the test of Box and Pierce (1970) at 0.1%, and be large enough to matter.
    """
    both = present[:, 1:] & present[:, :-1]
    e, lags = (values[:, 1:] - lag1 * values[:, :-1]) * both, min(10, values.shape[-1] // 4 + 1)
    squares = sum(
        (np.vecdot(e[:, k:], e[:, :-k]) / np.vecdot(e, e)) ** 2 for k in range(1, lags + 1)
    )
    return (squares > 0.03) & (both.sum(-1) * squares > scipy.special.chdtri(lags, 1e-3))


def filled_as_red_noise(values: Array, present: Array, r: Array) -> Array:
    """Return rows whose gaps hold the mean of AR(1) noise, given the neighbours A and B.

    At i steps after A and j before B it is (r^i (1 - r^2j) A + r^j (1 - r^2i) B) / (1 - r^(2i+2j)).
    A neighbour that is absent is infinitely far.
    """
    n, position = values.shape[-1], np.arange(values.shape[-1])
    before = np.maximum.accumulate(np.where(present, position, -1), -1)
    after = np.minimum.accumulate(np.where(present, position, n)[:, ::-1], -1)[:, ::-1]
    row, at = np.nonzero(~present)
    before, after, r = before[row, at], after[row, at], r[row, 0]
    ri, rj = (before >= 0) * r ** (at - before), (after < n) * r ** (after - at)
    a, b, filled = values[row, before], values[row, after % n], values.copy()
    filled[row, at] = (ri * (1 - rj**2) * a + rj * (1 - ri**2) * b) / (1 - (ri * rj) ** 2)
    return filled


def with_random_phases(fourier: Array, uniform: Array, n: int) -> Array:
    """Add a uniform angle to each phase, and a random sign at Nyquist (Ebisuzaki 1997)."""
    angle = (2 * np.pi * uniform).astype(fourier.real.dtype)
    turn = np.empty(angle.shape, fourier.dtype)
    turn.real, turn.imag = np.cos(angle), np.sin(angle)
    turn[:, 0] = 1
    if n % 2 == 0:
        turn[:, -1] = np.where(uniform[:, -1] < 0.5, 1, -1)
    return fft.irfft(fourier * turn, n)


def amplitude_adjusted(start: Array, amplitude: Array, values: Array, present: Array) -> Array:
    """Restore in turn the values and the Fourier amplitudes (Schreiber and Schmitz 1996).

    It ends on the values, once a row's ranks have settled. Gaps follow the amplitudes alone.
    """
    ordered, series = np.sort(np.where(present, values, np.inf), -1), start.copy()
    rows, last = np.arange(len(series)), np.full(series.shape, -1)
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        now = series[rows]
        order = np.where(present[rows], now, np.inf).argsort(-1)
        np.put_along_axis(now, order, ordered[rows], -1)
        series[rows] = now = np.where(present[rows], now, series[rows])
        moving = (order != last).any(-1)
        rows, last = rows[moving], order[moving]
        if not len(rows) or not rounds_left:
            break
        fourier = fft.rfft(now[moving])
        fourier *= amplitude[rows] / np.maximum(np.abs(fourier), 1e-300)
        series[rows] = fft.irfft(fourier, series.shape[-1])
    return series


def with_variance(series: Array, present: Array, variance: Array) -> Array:
    """Return rows whose samples that are `present` have a mean of zero and this `variance`."""
    count = present.sum(-1, keepdims=True)
    centred = series - np.sum(series, -1, where=present, keepdims=True) / count
    own = np.sum(centred**2, -1, where=present, keepdims=True) / count
    return centred * np.where(own > 0, np.sqrt(variance / own), 0)
