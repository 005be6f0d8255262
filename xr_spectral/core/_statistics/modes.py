"""The modes of a matrix Y, with a row for each cell, and their sampling errors.

The modes are the eigenvalues and the unit eigenvectors of Y^H Y (Wallace and Dickinson 1972).
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from .._base.tiles import Array
from .means import running_mean


def largest_eigenvalues(matrix: Array, count: int) -> tuple[Array, Array]:
    """Return `count` eigenvalues from the largest down, and their vectors as columns.

    Those past the rank are zero.
    """
    size = len(matrix)
    values, vectors = np.zeros(count), np.zeros((size, count), matrix.dtype)
    if np.isfinite(matrix).all():
        found = scipy.linalg.eigh(matrix, subset_by_index=(max(size - count, 0), size - 1))
        values[:size], vectors[:, :size] = found[0][::-1], found[1][:, ::-1]
    return np.where(values > 1e-13 * values[0], values, 0), vectors


def from_products(products: Array, count: int) -> tuple[Array, Array, Array, float]:
    """Return the eigenvalues and vectors of Y^H Y, its diagonal, and its sum of squares."""
    values, vectors = largest_eigenvalues(products, count)
    return values, vectors, products.diagonal().real, float(np.sum(np.abs(products) ** 2))


def from_few_cells(y: Array, count: int) -> tuple[Array, Array, Array, float]:
    """Return the same through Y Y^H, which has the same eigenvalues, and is the smaller."""
    values, patterns, _, squares = from_products(y @ y.conj().T, count)
    vectors = y.conj().T @ patterns / np.sqrt(np.where(values > 0, values, np.inf))
    return values, vectors, np.sum(np.abs(y) ** 2, 0), squares


def effective_frequencies(power: Array) -> Array:
    """Return sum(p)^2 / sum(p^2), where p is a periodogram once it is smoothed."""
    p = running_mean(power.reshape(-1, power.shape[-1])).reshape(power.shape)
    squares = np.vecdot(p, p)
    return np.asarray(p.sum(-1) ** 2 / np.where(squares > 0, squares, np.nan))


def limits_of_share(
    share: Any, later: Any, squares: Any, samples: Any, confidence: float
) -> tuple[Any, Any]:
    """Return the limits of a mode's share of the variance, from so many complex `samples`.

    Each eigenvalue has the error L / sqrt(samples) of North et al. (1982). That of the share
    follows, given the sum of the `squares` of all shares, and is applied to its logit. A mode also
    picks up about 1 / samples of the `later` modes' variance, which lowers the lower limit.
    """
    rest = np.maximum(1 - share, 1e-12)
    error = np.sqrt((1 + np.clip((squares - share**2) / rest**2, 0, 1)) / samples)
    factor = np.exp(scipy.special.stdtrit(2 * samples, (1 + confidence) / 2) * error)
    least = np.maximum(share - later / samples, 0)
    return least / (least + (1 - least) * factor), share / (share + rest / factor)


def chance_of_a_tie(first: Any, second: Any, samples: Any, standing: bool) -> Any:
    """Return the chance that two equal eigenvalues come out so far apart, by Mauchly's test."""
    likeness = np.minimum(4 * first * second / (first + second) ** 2, 1)
    a, b = (samples - 0.5, 1) if standing else (samples - 1, 1.5)
    return scipy.special.betainc(np.maximum(a, 1e-9), b, likeness)
