"""Burg's autoregression, and prewhitening with it (Percival and Walden 1993, chapter 9)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base.tiles import Array, dot, matmul


def burg_coefficient(forward: Array, backward: Array) -> Array:
    """Return 2 sum(f b) / sum(f^2 + b^2), as a column; for a series and its lag it is r."""
    total = dot(forward, forward) + dot(backward, backward)
    return np.asarray(2 * dot(forward, backward) / total)[:, None]


def lag1_correlation(values: Array, present: Array | None) -> Array:
    """Return Burg's r as a column, from the neighbours that are both present."""
    if present is None:
        return burg_coefficient(values[:, 1:], values[:, :-1])
    both = present[:, 1:] & present[:, :-1]
    return burg_coefficient(values[:, 1:] * both, values[:, :-1] * both)


class Burg(NamedTuple):
    """The outcome of Burg's recursion."""

    #: The reflection coefficient of each order from 1; zero from where a series stopped.
    reflection: Array
    #: At sample t, the forward error of order t, or of the highest order if that is lower.
    errors: Array
    #: Where those errors touch no gap.
    present: Array | None


def burg(values: Array, order: int, present: Array | None = None) -> Burg:
    """Run the recursion to `order`. A series stops before a coefficient reaches 1 in size."""
    reflection = np.zeros((len(values), order))
    errors, going = values.copy(), np.ones((len(values), 1), bool)
    clear = None if present is None else present.copy()
    backward = values
    for m in range(1, order + 1):
        forward, backward = errors[:, m:], backward[:, :-1]
        if clear is not None and present is not None:
            clear[:, m:] &= present[:, :-m]
            forward *= clear[:, m:]
            backward = backward * clear[:, m:]
        # Rounded first, so that the filter which is reported is the very one that was applied.
        k = burg_coefficient(forward, backward).astype(values.dtype)
        going &= np.abs(k) < 1
        reflection[:, m - 1 : m] = k = np.where(going, k, 0)
        correction = k * backward
        if m < order:
            backward = backward - k * forward
        forward -= correction
    return Burg(reflection, errors, clear)


def second_order_errors(values: Array, present: Array | None) -> tuple[Array, Array | None]:
    """Return the forward errors of Burg's filter of order 2, and where they touch no gap."""
    if values.shape[-1] < 8:  # too few to fit a filter to
        return (values.copy(), None) if present is None else (values * present, present)
    if present is not None:
        _, errors, clear = burg(values, 2, present)
        return errors[:, 2:], None if clear is None else clear[:, 2:]
    first = np.nan_to_num(burg_coefficient(values[:, 1:], values[:, :-1])).astype(values.dtype)
    forward, backward = first * values[:, 1:-1], first * values[:, 1:-1]
    np.subtract(values[:, 2:], forward, out=forward)
    np.subtract(values[:, :-2], backward, out=backward)
    backward *= np.nan_to_num(burg_coefficient(forward, backward)).astype(values.dtype)
    return np.subtract(forward, backward, out=forward), None


def burg_reflection(values: Array, order: int) -> Array:
    """Return Burg's coefficients of complete series, without the errors at every sample.

    A sum of products of errors is that of the series padded with zeros, which its lagged products
    give, less the terms that reach past its ends (Vos 2013). So the recursion runs on those
    products and ends alone. A series so smooth that this would lose digits goes through `burg`.
    """
    n, p = values.shape[-1], order
    if not 2 < p < n / 8:
        return burg(values, order).reflection
    products = np.array([dot(values[:, k:], values[:, : n - k]) for k in range(p + 1)])
    padded_ends = [values[:, n - p :].T, np.zeros((p, len(values))), values[:, :p].T]
    forward = np.concatenate([products[:0:-1], products, *padded_ends])
    backward, reflection = forward.copy(), np.zeros((p, len(values)))
    weights = np.zeros((p + 1, len(values)))
    weights[0] = 1

    def total(a: Array, b: Array) -> Array:
        return np.einsum("tr,tr->r", a, b)

    for m in range(1, p + 1):
        forward, backward = forward[1:], backward[:-1]
        lags, ends = slice(p - m, p), slice(3 * p + 1 - m, 4 * p + 1)
        f, b = forward[ends], backward[ends]
        cross = total(weights[:m], backward[lags]) - total(f, b)
        squares = 2 * total(weights[:m], forward[lags]) - total(f, f) - total(b, b)
        reflection[m - 1] = k = 2 * cross / squares
        forward, backward = forward - k * backward, backward - k * forward
        weights[: m + 1] -= k * weights[m::-1]
    left = squares / (2 * products[0] * total(weights, weights))
    (smooth,) = np.nonzero(~(left > 1e-5) | ~(np.abs(reflection) < 1).all(0))
    if len(smooth):
        reflection[:, smooth] = burg(values[smooth], order).reflection.T
    return np.ascontiguousarray(reflection.T)


def prediction_error_filter(reflection: Array) -> Array:
    """Return the filter (1, -a_1, ..., -a_p) by Levinson's recursion."""
    weights = np.zeros((len(reflection), reflection.shape[1] + 1))
    weights[:, 0] = 1
    for m in range(1, weights.shape[1]):
        weights[:, : m + 1] -= reflection[:, m - 1 : m] * weights[:, m::-1]
    return weights


def prewhiten(
    values: Array, order: int, present: Array | None
) -> tuple[Array, Array | None, Array]:
    """Return the prediction errors, where they are present, and the filter that made them.

    The first samples have errors of lower order, scaled to the variance of the rest, so that the
    length stays. If gaps are skipped they are gaps.
    """
    reflection, errors, present = burg(values, order, present)
    if present is None:
        errors[:, :order] *= np.sqrt(np.cumprod(1 - reflection[:, ::-1] ** 2, -1))[:, ::-1]
    else:
        errors[:, :order], present[:, :order] = 0, False
    return errors, present, prediction_error_filter(reflection)


def filter_response(weights: Array, frequency: Array) -> Array:
    """Return A(f), the sum of weights[k] exp(-2 pi i f k), for f in cycles per sample."""
    waves = np.exp(-2j * np.pi * np.outer(np.arange(weights.shape[1]), frequency))
    return matmul(weights, waves.view(float)).view(complex)


def filter_power(weights: Array, frequency: Array) -> Array:
    """Return abs(A)^2, as the cosine transform of the filter's products with itself."""
    size = weights.shape[1]
    products = np.stack(
        [np.vecdot(weights[:, k:], weights[:, : size - k]) for k in range(size)], -1
    )
    products[:, 1:] *= 2
    power = matmul(products, np.cos(2 * np.pi * np.outer(np.arange(size), frequency)))
    # Near a root of A that sum has no digits left.
    (rough,) = np.nonzero(power.min(-1) < 1e-8 * products[:, 0])
    power[rough] = np.abs(filter_response(weights[rough], frequency)) ** 2
    return power


def filter_roots(weights: Array) -> Array:
    """Return the roots of each filter (1, -a_1, ..., -a_p), from its companion matrix."""
    order = weights.shape[1] - 1
    companion = np.tile(np.eye(order, k=-1), (len(weights), 1, 1))
    companion[:, 0] = -np.nan_to_num(weights[:, 1:])
    return np.linalg.eigvals(companion).astype(complex)


def has_sharp_notch(weights: Array, bandwidth: float) -> Array:
    """Return whether each filter cancels an oscillation that is far narrower than a bandwidth."""
    roots = filter_roots(weights)
    damping = 1 - np.abs(roots)
    oscillates = np.abs(np.angle(roots)) > np.maximum(10 * damping, np.pi * bandwidth / 4)
    return np.asarray((oscillates & (damping < bandwidth)).any(-1))


def blunt_filter(values: Array, bandwidth: float) -> Array:
    """Return Burg's filter of order 2, with its roots pulled in to a radius of 1 - `bandwidth`.

    A filter that is sharper than the estimator's window would turn a line into a spike.
    """
    roots = filter_roots(prediction_error_filter(burg(values, 2).reflection))
    roots *= np.minimum(1, (1 - bandwidth) / np.maximum(np.abs(roots), 1e-300))
    return np.column_stack([np.ones(len(roots)), -roots.sum(-1).real, roots.prod(-1).real])


def filtered_by(weights: Array, values: Array) -> Array:
    """Return rows through filters of order 2, about their mean.

    The first two samples have no past. They become zero, and the rest make up their variance.
    """
    n, a = values.shape[-1], weights.astype(values.dtype)
    errors = np.zeros_like(values)
    errors[:, 2:] = values[:, 2:] + a[:, 1:2] * values[:, 1:-1] + a[:, 2:] * values[:, :-2]
    errors[:, 2:] -= errors[:, 2:].mean(-1, keepdims=True)
    return np.multiply(errors, math.sqrt(n / (n - 2)), out=errors)
