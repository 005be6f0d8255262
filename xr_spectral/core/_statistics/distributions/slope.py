"""The error of a least-squares slope, in noise of any colour.

X and Y are the orthonormal cosine transforms (DCT-II) of the two series, without the mean. They are
nearly independent from one cosine to the next, for any stationary noise and for a random walk
(Müller and Watson 2008). So the slope has the variance sum(X^2 v) / sum(X^2)^2, where v is the
variance of the noise at each cosine. v is estimated as the shape g of AR(1) noise, times a local
mean of what that shape leaves.
"""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np

from ..._base import fft
from ..._base.tiles import Array, dot

#: The coefficients of the AR(1) shapes. The last is a random walk.
COEFFICIENTS = np.r_[np.tanh([-1.2, -0.6, -0.3, *np.arange(0, 2, 0.25), 2, 2.4, 2.8, 3.3, 4]), 1]
_NEIGHBOURS = 9


def cosines(values: Array) -> Array:
    """Return the cosine transform of rows, without the mean. It overwrites them."""
    return fft.dct(values, 2)[:, 1:] * (2 * values.shape[-1]) ** -0.5


class Shapes(NamedTuple):
    """The AR(1) shapes of a record: 1/g is `constant` plus `factor` times `sines`."""

    constant: Array
    factor: Array
    sines: Array
    #: 1/g, in a row for each shape, and the geometric mean of g.
    inverse: Array
    size: Array


@functools.lru_cache(maxsize=64)
def shapes_of(n: int, dtype: Any) -> Shapes:
    """Return 1/g = (1 - r)^2 + 4 r sin^2(pi k / 2n), for each coefficient r and k from 1."""
    sines = np.sin(np.pi * np.arange(1, n) / (2 * n)) ** 2
    constant, factor = (1 - COEFFICIENTS) ** 2, 4 * COEFFICIENTS
    inverse = constant[:, None] + factor[:, None] * sines
    size = np.exp(-np.log(inverse).mean(-1))
    return Shapes(constant, factor, sines.astype(dtype), inverse.astype(dtype), size)


def likeliest_shape(shapes: Shapes, xx: Array, xy: Array, yy: Array) -> tuple[Array, Array]:
    """Return the shape with the greatest restricted likelihood, and the weighted slope under it.

    The sums of products come plain and weighted by `sines`, on their first axis. With A = sum(X^2
    / g) and Q the weighted squares that the slope leaves, that likelihood is (prod(g) A Q^(K -
    1))^(-1/2) for K cosines (Harville 1977).
    """
    a, b, c = (
        each[0, ..., None] * shapes.constant + each[1, ..., None] * shapes.factor
        for each in (xx, xy, yy)
    )
    left_over = max(len(shapes.sines) - 1, 1)
    criterion = (c - b * b / a) * (shapes.size * (shapes.size * a) ** (1 / left_over))
    best = criterion.argmin(-1)[..., None]
    return best[..., 0], np.take_along_axis(b / a, best, -1)[..., 0]


def _local_mean(values: Array) -> Array:
    from scipy.ndimage import convolve1d

    return convolve1d(values, np.full(_NEIGHBOURS, 1 / _NEIGHBOURS), mode="constant")


def noise_weights(x: Array, inverse: Array) -> tuple[Array, Array]:
    """Return the weights of the squared residuals that give sum(X^2 v) / sum(X^2), and its dof.

    The fit leaves the share q = 1 - X^2 / (g A) of the noise at each cosine. So v = g m(r) / m(q),
    where r is the squared residual over g, and m the mean of nine neighbours. That makes a sum of
    w r, with sum(w q)^2 / sum(w^2 q) degrees of freedom (Satterthwaite 1946).

    In coloured noise the residuals rise with the error of the plain slope, which thins the tails
    of t. So the degrees of freedom are multiplied by the ratio of that slope's standard error to
    the weighted slope's. That factor is from simulation.
    """
    squares = np.square(x)
    squares /= squares.sum(-1, keepdims=True)
    kept = squares * inverse
    q = 1 - kept / kept.sum(-1, keepdims=True)
    w = _local_mean(squares / (inverse * _local_mean(q)))
    share = w * q
    ratio = np.sqrt(kept.sum(-1) * (squares / inverse).sum(-1))
    dof = share.sum(-1, float) ** 2 / dot(share, w) * ratio
    return w * inverse, np.clip(dof, 1, max(x.shape[-1] - 1, 1))


def joined_runs_factor(x_lag1: Array, y_lag1: Array, run: int, pause: float) -> Array:
    """Return how much the variance of a slope is understated if a season's runs are joined up.

    Both series forget their past at the same joins. Of the pairs j apart, the share s = 1 - j /
    `run` lie in one run, and the rest are a `pause` further apart. Both are taken as AR(1).
    """
    x, y = (np.clip(np.nan_to_num(each), 0, 0.999) for each in (x_lag1, y_lag1))
    j = np.arange(1, run)
    s, decay, yearly = 1 - j / run, (x * y) ** j, (x * y) ** (run + pause)
    true = decay * (s + (1 - s) * (x * y) ** pause)
    joined = decay * (s + (1 - s) * x**pause) * (s + (1 - s) * y**pause)
    rest = 0.5 + run * yearly / (1 - yearly)
    return np.asarray((rest + true.sum(-1, keepdims=True)) / (rest + joined.sum(-1, keepdims=True)))
