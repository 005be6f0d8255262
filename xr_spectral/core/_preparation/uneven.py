"""Trends and red noise at unevenly spaced times t, which are in mean steps (Mudelsee 2002)."""

import math

import numpy as np
import scipy
from numpy.polynomial import polynomial

from .._base.tiles import Array, matmul
from .baseline import TERMS
from .gaps import runs_of

#: Noise with less memory than this is white at any real stamps.
LEAST_PERSISTENCE = math.exp(-10)


def polynomials(t: Array, present: Array, detrend: str | None) -> list[Array]:
    """Return what detrending removes, as rows that are orthonormal over the times `present`."""
    basis: list[Array] = []
    for power in range(TERMS[detrend]):
        q = present * ((t - t.mean()) / (np.ptp(t) or 1)) ** power
        for earlier in basis:
            q = q - earlier * np.vecdot(earlier, q)[:, None]
        basis.append(q / np.sqrt(np.vecdot(q, q))[:, None])
    return basis


def detrended(values: Array, t: Array, present: Array, detrend: str | None) -> Array:
    """Return rows without their mean or their trend in real time, and zero where not `present`."""
    complete = present.all()
    for q in polynomials(t, present[:1] if complete else present, detrend):
        q = q.astype(values.dtype)
        values = values - np.vecdot(values, q)[:, None] * q
    return values if complete else values * present


def _excess(values: Array, t: Array, present: Array, log_times: Array) -> Array:
    """Return the sum of squares of `persistence` at each time, less that for no memory."""

    def decay(steps: Array) -> Array:
        return np.exp(np.maximum(-np.outer(steps, np.exp(-log_times)), -300))

    # Neighbours are the same steps apart in every row, so their sums are matrix products.
    steps, complete = np.diff(t), present.all()
    before = values[:, :-1] if complete else values[:, :-1] * present[:, 1:]
    square, product = before**2, 2 * before * values[:, 1:]
    if np.ptp(steps) == 0:
        steps, square, product = steps[:1], square.sum(-1)[:, None], product.sum(-1)[:, None]
    table = decay(steps)
    excess = matmul(square, table**2) - matmul(product, table)
    if complete:
        return excess
    row, start, length = runs_of(~present)
    within = (start > 0) & (start + length < len(t))
    row, first, second = row[within], start[within] - 1, (start + length)[within]
    steps, which = np.unique(t[second] - t[first], return_inverse=True)
    a, b, table = values[row, first], values[row, second], decay(steps)
    square, product = (
        scipy.sparse.csr_array((each, (row, which)), (len(values), len(steps)))
        for each in (a**2, 2 * a * b)
    )
    return excess + square @ table**2 - product @ table


def _bottom(around: Array) -> Array:
    """Return where a polynomial through even values is least, in steps from the middle."""
    offsets = np.arange(around.shape[-1]) - around.shape[-1] // 2
    rises = around - around[:, [around.shape[-1] // 2]]
    slope = polynomial.polyder(polynomial.polyfit(offsets, rises.T, len(offsets) - 1))
    low, high = -np.ones(len(around)), np.ones(len(around))
    for _ in range(40):
        middle = (low + high) / 2
        rising = polynomial.polyval(middle, slope, tensor=False) > 0
        low, high = np.where(rising, low, middle), np.where(rising, middle, high)
    return (low + high) / 2


def persistence(values: Array, t: Array, present: Array) -> Array:
    """Return the T of each row with the least sum of (x_i - x_(i-1) exp(-(t_i - t_(i-1)) / T))^2.

    It is 0 if no memory at all does as well. The sum is found on a grid of ln(T), and its lowest
    valley is interpolated. `values` are zero where they are not `present`.
    """
    spacing, reach = 0.25, 4
    low, high = math.log(LEAST_PERSISTENCE), math.log(100 * len(t)) + 1
    grid = np.arange(low - reach * spacing, high + reach * spacing, spacing)
    excess = np.nan_to_num(_excess(values, t, present, grid))
    best = excess[:, reach:-reach].argmin(-1) + reach
    around = np.take_along_axis(excess, best[:, None] + np.arange(-reach, reach + 1), -1)
    found = np.exp(grid[best] + spacing * _bottom(around)) if len(values) else best
    return np.where(around[:, reach] < -1e-12 * np.vecdot(values, values), found, 0)


def times_covariance(values: Array, t: Array, persistence: Array) -> Array:
    """Return the sum over k of exp(-abs(t_j - t_k) / T) values_k, with one T for each row.

    It is a recursion forwards plus one backwards, and each is a triangular system of equations.
    """
    bands = np.ones((2, values.size), order="F")
    bands[1] = -np.exp(-np.diff(t, append=np.inf) / persistence[:, None]).ravel()
    forwards, backwards = (
        scipy.linalg.lapack.dtbtrs(bands, values.reshape(-1, 1), uplo="L", trans=way, diag="U")[0]
        for way in "NT"
    )
    return (forwards + backwards).reshape(values.shape) - values


def variance_of_sums(weights: Array, t: Array, persistence: Array) -> Array:
    """Return the variance of sum(U_i x_i), for each `persistence` and each row U of `weights`.

    x is red noise of unit variance: x_i = d_i x_(i-1) + sqrt(1 - d_i^2) e_i. So the variance is
    the sum of (1 - d_i^2) H_i^2, where H_i = U_i + d_(i+1) H_(i+1).
    """
    decay = np.exp(-np.diff(t, prepend=-np.inf)[:, None, None] / persistence[:, None])
    columns = np.ascontiguousarray(weights.T)
    total, later = np.zeros((2, len(persistence), len(weights)))
    for i in reversed(range(len(t))):
        later += columns[i]
        total += (1 - decay[i] ** 2) * later**2
        later *= decay[i]
    return np.asarray(total)
