"""The fit of a power law, level (f / f0)^-slope, to a spectrum S (Whittle 1953)."""

from dataclasses import dataclass

import numpy as np

from ..._base.notes import Note
from ..._base.tiles import Array, Results, dot
from ..._statistics.distributions.coherency import normal_point
from ..._statistics.distributions.limits import multipliers
from ..._statistics.neighbours import Windows, covariance_of_sums
from ..spectral.pairs import bounded

#: Above this slope, leakage rules an estimate that has no guard against it.
STEEP = 1.5
# The errors change so slowly with the slope that they are found at this spacing, and interpolated.
_SPACING = 0.125
_MOST_ROUNDS = 80


def smoothed_power_law(slope: Array, below: Array, above: Array) -> tuple[Array, Array]:
    """Return E, the mean of the law at two frequencies, and g = -d ln(E) / d slope.

    `below` and `above` are ln((f -+ h) / f0). They stand for the estimator's smoothing.
    """
    low, high = np.exp(-slope[:, None] * below), np.exp(-slope[:, None] * above)
    total = low + high
    return total / 2, (low * below + high * above) / total


def whittle_slope(spectrum: Array, below: Array, above: Array) -> Array:
    """Return the slope with the least ln(mean(S / E)) + mean(ln E), by Newton's method.

    A step that would leave the range in which the least is known to lie halves that range instead.
    """
    x = (below + above) / 2 - np.mean(below + above) / 2
    slope = -dot(np.log(spectrum), x) / float(x @ x)
    least, most = np.full_like(slope, -np.inf), np.full_like(slope, np.inf)
    rows, longest = np.flatnonzero(np.isfinite(slope)), 2 / float(x.std())
    for _ in range(_MOST_ROUNDS):
        if not len(rows):
            break
        now = slope[rows]
        shape, g = smoothed_power_law(now.astype(spectrum.dtype), below, above)
        share, g = spectrum[rows] / shape, g - g.mean(-1, keepdims=True)
        share /= share.sum(-1, keepdims=True)
        gradient = dot(share, g)
        step = -gradient / np.maximum(dot(share * g, g) - gradient**2, 1e-30)
        least[rows[gradient < 0]], most[rows[gradient > 0]] = now[gradient < 0], now[gradient > 0]
        after = now + np.clip(step, -longest, longest)
        inside = (after >= least[rows]) & (after <= most[rows])
        slope[rows] = np.where(inside, after, (least[rows] + most[rows]) / 2)
        rows = rows[np.abs(step) > longest * np.finfo(spectrum.dtype).eps ** 0.6]
    return np.asarray(slope)


def error_weights(g: Array) -> list[Array]:
    """Return how the relative errors of S enter the mean of S, the slope and the level."""
    mean = g.mean(-1, keepdims=True)
    of_mean = np.full_like(g, 1 / g.shape[-1])
    of_slope = (g - mean) / np.vecdot(g - mean, g - mean)[:, None]
    return [of_mean, of_slope, of_mean - mean * of_slope]


@dataclass(frozen=True)
class PowerLaw:
    """The fit over some of a spectrum's frequencies, which lie at `steps` of its grid."""

    used: Array
    steps: Array
    rho: Array
    #: The frequencies that are used, and h, over the reference frequency f0.
    frequency: Array
    half_width: float
    #: The share of the power that detrending leaves at those frequencies.
    left: Array
    confidence: float
    leaks: bool

    @property
    def _logs(self) -> tuple[Array, Array]:
        return np.log(self.frequency - self.half_width), np.log(self.frequency + self.half_width)

    def _spreads(self, slope: Array) -> list[Array]:
        """Return `covariance_of_sums` for each of the `error_weights`."""
        floors = np.floor(np.nan_to_num(slope) / _SPACING)
        knots = _SPACING * np.unique(np.r_[0, floors, floors + 1])
        weights = error_weights(smoothed_power_law(knots, *self._logs)[1])
        windows = (Windows.on(self.steps, each) for each in weights)
        return [np.interp(slope, knots, covariance_of_sums(self.rho, a, a)) for a in windows]

    def __call__(self, spectrum: Array, dof: Array, gap_noise: Array, gap_gain: Array) -> Results:
        """Return the slope and the level with their limits, and the law at each frequency."""
        dof, gap_noise, gap_gain = (
            each if each.shape[-1] == 1 else each[:, self.used]
            for each in (dof, gap_noise, gap_gain)
        )
        dtype, left = spectrum.dtype, self.left.astype(spectrum.dtype)
        density = spectrum[:, self.used] / (gap_gain * left)
        unit = density.max(-1, keepdims=True)
        density /= np.where(density.min(-1, keepdims=True) > 0, unit, np.nan)
        below, above = (each.astype(dtype) for each in self._logs)

        slope = whittle_slope(density, below, above)
        shape, g = smoothed_power_law(slope.astype(dtype), below, above)
        level = (density / shape).mean(-1) * unit[:, 0]
        scatter = 2 * gap_noise**2 / np.maximum(dof * left, 1)
        of_mean, of_slope, of_level = (
            spread * dot(a * scatter, a) / dot(a, a)
            for spread, a in zip(self._spreads(slope), error_weights(g), strict=True)
        )
        error = normal_point(self.confidence) * np.sqrt((1 + of_mean) * of_slope)
        lower, upper = multipliers(2 / ((1 + of_mean) * of_level), self.confidence)

        fit = np.full(spectrum.shape, np.nan, dtype)
        law = np.exp(-slope[:, None].astype(dtype) * np.log(self.frequency).astype(dtype))
        fit[:, self.used] = level[:, None] * law
        return {
            **bounded("slope", slope, slope - error, slope + error),
            **bounded("level", level, level * lower, level * upper),
            "fit": fit,
            Note.STEEP: (slope > STEEP) & self.leaks,
        }
