"""How estimates at neighbouring frequencies go together, and the scatter of their weighted sums.

Frequencies are counted in steps of a plan's even grid.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base import fft
from .._base.tiles import Array
from .._estimators.base import Plan
from .._estimators.parts.tapers import autocorrelation


def correlation_by_step(plan: Plan, n: int) -> Array:
    """Return rho round the circle: the cosine transform of L(k)^2 / (n - k), scaled to 1 at zero.

    L holds the estimator's lag weights (Jenkins and Watts 1968, chapter 6).
    """
    weights = plan.classical.lag_weights()
    half = plan.classical.cosine_sum((weights**2 / (n - np.arange(len(weights))))[None])[0]
    step = np.arange(plan.divisions)
    return half[np.minimum(step, plan.divisions - step)] / half[0]


class Windows(NamedTuple):
    """Rows of weights on consecutive frequencies, each from its own `start`."""

    start: Array
    weights: Array

    @classmethod
    def on(cls, steps: Array, weights: Array) -> Windows:
        """Return rows of weights that all lie on the same rising `steps`, which may have holes."""
        full = np.zeros((len(weights), steps[-1] - steps[0] + 1))
        full[:, steps - steps[0]] = weights
        return cls(np.full(len(weights), steps[0]), full)

    def take(self, rows: slice) -> Windows:
        """Return some rows."""
        return Windows(self.start[rows], self.weights[rows])


def covariance_of_sums(rho: Array, a: Windows, b: Windows) -> Array:
    """Return the sum of a_j b_k (rho(j - k) + rho(j + k)) for each row.

    Times 2 / d, it is the covariance of two weighted sums of relative errors.
    """
    width = a.weights.shape[-1]
    offset, length = np.arange(2 * width - 1), fft.fast_length(2 * width - 1)
    first = fft.rfft(a.weights, length)

    def total(weights: Array, start: Array) -> Array:
        products = fft.irfft(first * fft.rfft(weights, length), length)
        return np.vecdot(products[:, offset], rho[(start[:, None] + offset) % len(rho)])

    differences = total(b.weights[:, ::-1], a.start - b.start - (width - 1))
    return differences + total(b.weights, a.start + b.start)


def independent_estimates(rho: Array, steps: Array) -> float:
    """Return N^2 / sum(rho(j - k)^2), the degrees of freedom of N squared normal scores."""
    present = np.bincount(steps - steps[0]).astype(float)
    pairs = autocorrelation(present) * len(steps)
    return float(len(steps) ** 2 / (2 * pairs @ rho[: len(pairs)] ** 2 - pairs[0]))
