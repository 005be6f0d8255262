"""Trends, and the persistence that makes a mean uncertain.

The samples that are present are taken one after another, each at its own time.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy

from ..._base.form import Series
from ..._base.notes import Note, mark
from ..._base.tiles import Array, Results, dot, row_counts
from ..._engine.analysis import Analysis
from ..._preparation.baseline import Baseline
from ..._preparation.prewhitening import lag1_correlation
from ..._statistics import longest_periods, sen
from ..._statistics.longest_periods import Errors, lowest_cosines
from ..spectral.pairs import bounded

#: The fewest samples that give limits.
FEWEST = 6
# A line is a poor summary if a parabola takes this share of what it leaves.
_CURVED = 0.3


def _by_count(function: Callable[..., Results], x: Series, *more: Array) -> Results:
    """Call a function on the samples present of the rows that have as many, and of `more` rows."""
    n = x.values.shape[-1]
    usable = ~np.isnan(x.variance[:, 0])
    if x.present is None or x.present[usable].all():
        return function(x.values, *more)
    present = np.broadcast_to(x.present, x.values.shape)
    count = row_counts(present)
    blank = function(*(np.full((1, n), np.nan) for _ in (x, *more)))
    results = {k: np.repeat(v, len(count), 0) for k, v in blank.items()}
    for each in np.unique(count[usable & (count >= FEWEST)]).tolist():
        (rows,) = np.nonzero(usable & (count == each))
        own = (np.broadcast_to(a, present.shape)[rows][present[rows]] for a in (x.values, *more))
        for name, value in function(*(a.reshape(-1, each) for a in own)).items():
            results[name][rows] = value
    mark(results, Note.SPARSE, usable & (count < FEWEST))
    return results


def _centred(values: Array) -> Array:
    return values - values.mean(-1, keepdims=True)


class Trend(Analysis):
    """The slope at the times `t`, which count from the record's middle, with its limits."""

    redundancy = 2

    def __init__(
        self, t: Array, baseline: Baseline, sen: bool, null: str, confidence: float
    ) -> None:
        """Take the `baseline` that the series have lost. Time loses it too, for a joint fit."""
        self.t, self.baseline, self.sen, self.null, self.confidence = (
            t,
            baseline,
            sen,
            null,
            confidence,
        )
        self.span = np.ptp(t) * len(t) / (len(t) - 1)
        #: Whether the result holds the series too.
        self.keeps_series = False
        self.warns_of_curves = True

    def _errors(self, t: Array, residual: Array, null: str) -> Errors:
        squares, n = dot(t, t), residual.shape[-1]
        if null == "white":
            deviation = np.sqrt(dot(residual, residual) / (n - 2) / squares)[:, None]
            return Errors(deviation, np.ones_like(deviation), n - 2)
        families = tuple(longest_periods.PRIORS) if null == "best" else (null,)
        return longest_periods.errors_of_slope(
            lowest_cosines(t), lowest_cosines(residual), squares, families
        )

    @staticmethod
    def _line(t: Array, y: Array) -> tuple[Array, Array]:
        """Return the least-squares slope on centred times, and the residual."""
        own = t.astype(y.dtype)
        slope = dot(y, own) / dot(t, t)
        return slope, y - slope[:, None].astype(y.dtype) * own

    def _by_ranks(self, times: Array, t: Array, y: Array) -> tuple[Array, Array]:
        """Return Sen's slope with its limits, and the p-value of the trend of the ranks."""
        from scipy.stats import rankdata

        slope, residual = self._line(t, _centred(rankdata(y, axis=-1)))
        errors, white = (self._errors(t, residual, null) for null in (self.null, "white"))
        widening = np.fmax(
            errors.half_width(self.confidence) / white.half_width(self.confidence), 1
        )
        points = scipy.special.ndtri((1 + self.confidence) / 2) * widening
        times, found = np.broadcast_to(times, y.shape), np.full((len(y), 3), np.nan)
        for row in np.flatnonzero(~np.isnan(slope)):
            found[row] = sen.sens_slope(times[row], y[row].astype(float), points[row])
        return found.T, np.where(dot(residual, residual) == 0, slope == 0, errors.p_value(slope))

    def _fit(self, y: Array, t: Array, times: Array) -> Results:
        """Fit rows without gaps. `t` is what the baseline leaves of their `times`."""
        slope, residual = self._line(t := _centred(t), y)
        level, left = -slope * times.mean(-1), dot(residual, residual)
        if self.sen:
            if self.baseline.cycle is not None:  # put back the part of the line that went with it
                y = y + slope[:, None] * (_centred(times) - t)
            (slope, lower, upper), p_value = self._by_ranks(times, _centred(times), y)
            level = np.median(y - slope[:, None] * times, -1)
        else:
            errors = self._errors(t, residual, self.null)
            reach = np.where(left == 0, 0, errors.half_width(self.confidence))
            lower, upper = slope - reach, slope + reach
            p_value = np.where(left == 0, slope == 0, errors.p_value(slope))
        curve = self._line(t, _centred(t * t))[1]
        bend = dot(residual, curve.astype(residual.dtype)) ** 2 / dot(curve, curve)
        curved = bend > np.maximum(
            max(_CURVED, 8 / y.shape[-1]) * left, 0.01 * slope**2 * dot(t, t)
        )
        return {
            **bounded("slope", slope, lower, upper),
            "p_value": p_value,
            "change": slope * self.span,
            "middle_value": level,
            "lag1": lag1_correlation(residual, None)[:, 0],
            Note.CURVED: curved & self.warns_of_curves,
            Note.TESTED: left > 0,
        }

    def __call__(self, *series: Series) -> Results:
        """Fit the line."""
        (x,), t = series, self.t[None]
        if self.baseline.cycle is not None:
            present = None if x.present is None or x.present.all() else x.present
            if present is not None:  # a season has its own part of the cycle
                present = np.broadcast_to(present, x.values.shape)
                x = replace(
                    x,
                    values=x.values
                    - np.nan_to_num(self.baseline.fitted(x.values.astype(float), present))
                    * present,
                )
            own = t if present is None else t * present
            t = own - self.baseline.fitted(own, present)
        results = _by_count(self._fit, x, t, self.t[None])
        results["middle_value"] += x.mean[:, 0]
        if self.keeps_series:
            results["series"] = np.where(
                True if x.present is None else x.present, x.values + x.mean, np.nan
            )
        return results


def persistence_of(x: Series, removed: int, confidence: float | None) -> Results:
    """Return the effective size of each series, and at a `confidence` the error of its mean."""

    def of_rows(y: Array) -> Results:
        y, n = _centred(y), y.shape[-1]
        errors = longest_periods.errors_of_mean(lowest_cosines(y), n, removed)
        variance = dot(y, y) / (n - 1 - removed)
        results = {"variance": variance, "effective_size": variance / errors.typical**2}
        if confidence is not None:
            results["error"] = np.where(variance == 0, 0, errors.half_width(confidence))
        return results

    return _by_count(of_rows, x)


class Persistence(Analysis):
    """The mean with its limits, and the time between independent samples."""

    def __init__(self, step: float, removed: int, confidence: float) -> None:
        """Take how many terms of a trend were `removed`, beside the mean."""
        self.step, self.removed, self.confidence = step, removed, confidence

    def __call__(self, *series: Series) -> Results:
        """Weigh the shapes of the noise."""
        (x,) = series
        results = persistence_of(x, self.removed, self.confidence)
        mean, error = x.mean[:, 0], results.pop("error")
        about_mean = (
            x.values
            if np.isscalar(x.level)
            else (x.values - x.level) * (True if x.present is None else x.present)
        )
        return results | {
            **bounded("average", mean, mean - error, mean + error),
            "lag1": lag1_correlation(about_mean, x.present)[:, 0],
            "decorrelation_time": self.step * x.count[:, 0] / results["effective_size"],
        }
