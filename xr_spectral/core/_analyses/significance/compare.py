"""The ratio of two independent spectra, which is their true ratio times F."""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..._base.notes import Note
from ..._base.tiles import Array, Results
from ..._statistics.distributions.correlation import chance_of_any
from ..._statistics.distributions.limits import f_point
from ..._statistics.distributions.tails import f_score
from ..._statistics.neighbours import Windows, covariance_of_sums
from ..._statistics.red_noise import global_probability
from ..spectral.pairs import bounded

# How many independent tests the two global ones amount to. It is from simulation.
_TWO_TESTS = 1.7


def ratio_test(
    ratio: Array, first_dof: Array, second_dof: Array, confidence: float, dtype: Any = float
) -> tuple[Results, Array]:
    """Return a ratio with its limits and its two-sided p-value against 1, and its normal score."""
    tail = (1 - confidence) / 2
    lower, upper = (ratio / f_point(first_dof, second_dof, area) for area in (1 - tail, tail))
    score = f_score(ratio, first_dof, second_dof, dtype)
    p_value = 2 * scipy.special.ndtr(-np.abs(score))
    return bounded("ratio", ratio, lower, upper) | {"p_value": p_value}, score


def any_difference(score: Array, neighbours: Array, independent: float, shared: Array) -> Array:
    """Return the chance of a difference as strong anywhere, whether narrow or broad.

    The narrow test is of the least p-value, in a chain whose `neighbours` are so correlated (Hunter
    1976). The broad one is of the mean squared normal score (Satterthwaite 1946). Heavy tails
    give all the scores a part in common, which has the share `shared` of their variance.
    """
    known = ~np.isnan(score)
    count, largest = known.sum(-1), np.fmax.reduce(np.abs(score), -1).astype(float)
    least = 2 * scipy.special.ndtr(-largest)
    narrow = -np.expm1(np.log1p(-least) - chance_of_any(least, count - 1, neighbours))
    squares = np.sum(score**2, -1, float, where=known)
    dof = np.maximum(independent * count / score.shape[-1], 1)
    dof = 1 / ((1 - shared**2) / dof + shared**2)
    broad = scipy.special.chdtrc(dof, dof * squares / count)
    return global_probability(np.minimum(narrow, broad), _TWO_TESTS)


def boxes(centres: Array, width: float) -> Windows:
    """Return the share of each step of a grid in boxes of some `width`, which is in steps too."""
    start = np.floor(centres - width / 2 + 0.5).astype(int)
    offset = start[:, None] + np.arange(math.ceil(width) + 1) - centres[:, None]
    overlap = np.minimum(offset + 0.5, width / 2) - np.maximum(offset - 0.5, -width / 2)
    return Windows(start, np.where(overlap > 1e-7, overlap, 0))


class ExpectedLeakage(NamedTuple):
    """What the ends of a record are expected to add at the `short` periods that are compared."""

    short: Array
    #: Their sum with a spectrum is the sum of its leakage there.
    weights: Array

    def rules(self, spectrum: Array) -> Array:
        """Return for each row whether that is over a fifth of the estimate."""
        return np.vecdot(spectrum, self.weights) > spectrum[:, self.short].sum(-1) / 5


class Averaged:
    """One spectrum of the two, as means over some `windows` of its frequencies.

    Its frequencies lie at `steps` of its grid, and detrending has `left` a share of each.
    """

    def __init__(
        self,
        windows: Windows,
        steps: Array,
        rho: Array,
        left: Array,
        extra_dof: float,
        leakage: ExpectedLeakage,
    ) -> None:
        wanted = (windows.start[:, None] + np.arange(windows.weights.shape[-1])) % len(rho)
        wanted = np.minimum(wanted, len(rho) - wanted)
        column = np.searchsorted(steps, wanted).clip(max=len(steps) - 1)
        weights = windows.weights * (steps[column] == wanted)
        weights /= weights.sum(-1, keepdims=True)
        row, used = np.indices(weights.shape)[0], weights > 0
        shape = len(weights), len(steps)
        self.mean = scipy.sparse.csr_array((weights[used], (row[used], column[used])), shape)
        squares = self.mean.multiply(self.mean)
        self.mean_by_squares = squares.multiply(1 / squares.sum(1)[:, None]).tocsr()
        self.left, self.extra_dof, self.leakage = self.mean @ left, extra_dof, leakage

        windows = Windows(windows.start, weights)
        self.spread = covariance_of_sums(rho, windows, windows)
        shared = covariance_of_sums(rho, windows.take(slice(-1)), windows.take(slice(1, None)))
        correlation = shared / np.sqrt(self.spread[1:] * self.spread[:-1])
        self.neighbours = float(correlation.sum() / max(len(correlation), 1))

    def __call__(
        self, spectrum: Array, dof: Array, gap_noise: Array, gap_gain: Array, level_error: Array
    ) -> Results:
        """Return the means, with the power restored that was lost, and their degrees of freedom."""
        mean = (self.mean @ (spectrum / gap_gain).T).T / self.left
        shared = level_error**2 / 2
        inverse = gap_noise**2 * np.maximum(1 / dof - shared, 1e-12)
        if inverse.shape[-1] > 1:
            inverse = (self.mean_by_squares @ inverse.T).T
        own = np.maximum(self.left / (inverse * self.spread), 1) + self.extra_dof
        own = np.maximum(1 / (1 / own + shared), 1)
        return {"mean": np.where(mean > 0, mean, np.nan), "dof": own, "shared": shared[:, 0]}


def _shared_if_equal(dof: Array) -> Array:
    return dof[:1] if (dof == dof[:1]).all() else dof


def comparison(
    *rows: Array,
    first: Averaged,
    second: Averaged,
    independent: float,
    confidence: float,
    dtype: Any,
) -> Results:
    """Compare two spectra. Each comes with its degrees of freedom, gap factors and level error."""
    x, y = first(rows[0], *rows[2:6]), second(rows[1], *rows[6:])
    x_dof, y_dof = _shared_if_equal(x["dof"]), _shared_if_equal(y["dof"])
    results, score = ratio_test(x["mean"] / y["mean"], x_dof, y_dof, confidence, dtype)
    x_share, y_share = np.fmax(1 / x_dof, 0).mean(-1), np.fmax(1 / y_dof, 0).mean(-1)
    neighbours = (first.neighbours * x_share + second.neighbours * y_share) / (x_share + y_share)
    shared = np.minimum((x["shared"] + y["shared"]) / (x_share + y_share), 1)
    return results | {
        "p_value_global": any_difference(score, np.clip(neighbours, 0, 0.999), independent, shared),
        Note.LEAKY: first.leakage.rules(rows[0]) | second.leakage.rules(rows[1]),
        Note.TESTED: np.asarray(~np.isnan(score).all(-1)),
    }


def band_comparison(
    x: Array, y: Array, x_dof: Array, y_dof: Array, *, confidence: float
) -> Results:
    """Compare the variances in one band, which come as columns."""
    ratio = np.where((x > 0) & (y > 0), x / y, np.nan)
    results, _ = ratio_test(ratio, x_dof, y_dof, confidence)
    return {name: each[:, 0] for name, each in results.items()}


def unbiased_band_dof(dof: Any, kurtosis: Any, samples: int) -> Any:
    """Return the degrees of freedom of the variance in a band, without their cautious bias.

    They are 1 / (1/d + kappa / 2N). d rests on the squares of means of five ordinates, which are
    too large by a fifth on average, so it becomes max(d, 1.2 d - 2). The 2, for narrow bands, is
    from simulation.
    """
    tails = kurtosis / (2 * samples)
    gaussian = 1 / np.maximum(1 / dof - tails, 1 / samples)
    return 1 / (1 / np.maximum(gaussian, 1.2 * gaussian - 2) + tails)
