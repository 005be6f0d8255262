"""Regressions and composites at each lag, with limits that allow for the memory of both series."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._base.form import Series
from ..._base.tiles import Array, Results, row_counts
from ..._engine.analysis import Analysis
from ..._statistics.corrections.correlation_scatter import Scatter, scatter_of, widening
from ..._statistics.distributions import correlation
from ..._statistics.distributions.coherency import student_point
from ..._statistics.distributions.tails import student_tail
from ..spectral.pairs import bounded
from .index_fits import IndexFits
from .lagged_fits import Line, Memory, centred, lines, memory_of

# Fewer series than this do not repay the vectors of an index.
_MANY = 4
# The most samples, over all lags, of the groups that are fitted at once.
_AT_ONCE = 2**20


def slope_dof(pairs: Array, autocovariance: Array) -> Array:
    """Return d = N / sum((g(j) / g(0))^2) over both signs of j, and at least 1."""
    spread = 2 * np.vecdot(autocovariance, autocovariance) / autocovariance[..., 0] ** 2 - 1
    return np.maximum(pairs / spread[..., None], 1)


def slope_variance(products: Array, squares: Array, dof: Array) -> Array:
    """Return sum(g(j) c(j)) (d + 2) / (d S^2), after Bartlett (1935). The 2 is from simulation.

    g is the autocovariance of x, c the residuals' sums of products, and S the `squares` of x.
    """
    return np.where(products >= 0, products, np.nan) * ((dof + 2) / (dof * squares**2))


def correlation_limits(r: Array, spread: Array) -> tuple[Array, Array]:
    """Return tanh(atanh(r) -+ asinh(s)), by the addition formula.

    s is the half-width of the slope's limits, in standard deviations, over sqrt(1 - r^2).
    """
    t = np.where(abs(r) < 1, critical_size(spread), 0)
    return (r - t) / (1 - r * t), (r + t) / (1 + r * t)


def critical_size(spread: Array) -> Array:
    """Return tanh(asinh(s)): the correlation whose limits would just reach zero."""
    return spread / np.sqrt(1 + spread**2)


@dataclass
class Predictors:
    """Some rows of x with what their fits need, which an index then needs only once."""

    x: Series
    memory: Memory
    _fits: IndexFits | None = None

    def row(self, i: int) -> tuple[Series, Memory]:
        """Return one of the rows by itself."""
        own = (None if each is None else each[i : i + 1] for each in self.memory)
        return replace(self.x, values=self.x.values[i : i + 1]), Memory._make(own)

    def fits(self, lags: Array, y_present: Array) -> IndexFits:
        """Return the fits of series with one mask. The last are kept, as tiles tend to be alike."""
        fits = self._fits
        if fits is None or not np.array_equal(fits.y_present, y_present):
            self._fits = fits = IndexFits(self.x, self.memory, lags, y_present)
        return fits


class Slope(NamedTuple):
    """A `Line` with the scatter of its slope, by series, predictor and lag."""

    line: Line
    value: Array
    #: The half-width of its limits, which is Student's `point` times its deviation.
    error: Array
    point: Array
    p_value: Array
    dof: Array

    def correlation(self) -> tuple[Array, Array]:
        """Return Pearson's r, and the s of `correlation_limits`."""
        deviations = np.sqrt(self.line.x_squares / self.line.y_squares)
        r = np.clip(self.value * deviations, -1, 1)
        return r, self.error * deviations / np.sqrt(1 - r**2)


class OfLines(Analysis):
    """A method that starts from the line of y[t + k] on x[t], over the pairs that are present."""

    redundancy, shares_gaps = 4, False

    def __init__(self, lags: Array, confidence: float) -> None:
        self.lags, self.confidence = lags, confidence

    def transform(self, series: Series) -> list[Predictors]:
        """Return what is regressed on."""
        return [Predictors(series, memory_of(series))]

    def _one_by_one(self, on: Predictors, y: Series, rows: Array | slice) -> Line:
        present = None if y.present is None else y.present[rows]
        each = map(on.row, range(len(on.x.values)))
        found = [lines(x, memory, y.values[rows], present, self.lags) for x, memory in each]
        return Line._make(np.stack(part, 1) for part in zip(*found, strict=True))

    def _on_indices(self, on: Predictors, y: Series) -> Line:
        """Return the fits at once of the series that have the usual gaps, and then of the rest."""
        rows, n = y.values.shape
        usual, odd = np.ones(n, bool), np.zeros(rows, bool)
        if y.present is not None:
            usual = np.asarray(y.present.any(0))
            odd = (row_counts(y.present) < usual.sum()) & ~np.isnan(y.variance[:, 0])
        if rows - odd.sum() < _MANY or not (fits := on.fits(self.lags, usual)).masks.any(-1).all():
            return self._one_by_one(on, y, slice(None))
        line, lost = fits.lines(y.values)
        if (odd := odd | lost).any():
            line = Line._make(np.array(np.broadcast_to(each, line.slope.shape)) for each in line)
            for whole, part in zip(line, self._one_by_one(on, y, odd), strict=True):
                whole[odd] = part
        return line

    def _slope(self, on: Predictors, of_index: bool, y: Series) -> Slope:
        if of_index:
            line, g = self._on_indices(on, y), on.memory.autocovariance[None]
        else:
            own = lines(on.x, on.memory, y.values, y.present, self.lags)
            line, g = Line._make(each[:, None] for each in own), on.memory.autocovariance[:, None]
        slope, dof = np.where(line.pairs >= 3, line.slope, np.nan), slope_dof(line.pairs, g)
        deviation = np.sqrt(slope_variance(line.products, line.x_squares, dof))
        point = student_point(dof, self.confidence)
        return Slope(
            line,
            slope,
            point * deviation,
            point,
            student_tail(slope / deviation, dof, y.values.dtype),
            dof + 0 * slope,
        )

    def __call__(self, *series: Series) -> Results:
        """Fit the lines, and conclude."""
        x, y = series
        of_index = len(x.values) == 1 or self.labels > 0
        found = [self.conclude(self._slope(on, of_index, y), x, y) for on in x.transformed(self)]
        if len(found) == 1:
            return found[0]
        return {name: np.concatenate([each[name] for each in found], 1) for name in found[0]}

    @abstractmethod
    def conclude(self, slope: Slope, x: Series, y: Series) -> Results:
        """Return the named results."""


def _scatter(series: Series, chosen: Array | None) -> Scatter:
    """Return the scatter of a series at some `chosen` times, with axes for predictor and lag."""
    present, count = series.present, series.count[:, 0]
    if present is not None and chosen is not None:
        count = row_counts(present := present & chosen)
    found = scatter_of(centred(series.values, present, count)[0], count)
    return Scatter._make(each[:, None, None] for each in found)


class Regression(OfLines):
    """The slope and the correlation, with their limits and their two-sided test."""

    def conclude(self, slope: Slope, x: Series, y: Series) -> Results:
        """Return them by lag."""
        r, spread = slope.correlation()
        shared = slope.line.pairs * (spread / slope.point) ** 2
        spread = spread * widening(r, shared, _scatter(x, None), _scatter(y, x.present))
        results = {
            **bounded("slope", slope.value, slope.value - slope.error, slope.value + slope.error),
            **bounded("correlation", r, *correlation_limits(r, spread)),
            "p_value": slope.p_value,
            "dof": slope.dof,
        }
        return {name: value[:, 0] for name, value in results.items()}


class SeasonalCorrelationTest(OfLines):
    """The test of the cross correlation in a season, which is that of the regression."""

    def conclude(self, slope: Slope, x: Series, y: Series) -> Results:
        """Add the chance for the best of all lags, and the pairs that would give this test."""
        (r, spread), p_value = (each[:, 0] for each in slope.correlation()), slope.p_value[:, 0]
        reach, middle = y.values.shape[-1] // 5 + 1, len(self.lags) // 2
        memories = x.transformed(self)[0].memory, memory_of(y)
        acfs = (m.autocovariance[:, :reach] / m.autocovariance[:, :1] for m in memories)
        least, alike = np.fmin.reduce(p_value, -1), correlation.neighbour_correlation(*acfs)
        chance = least + correlation.chance_of_any(least, len(self.lags) - 1, alike)
        return {
            "correlation": r,
            "threshold": critical_size(spread),
            "p_value": p_value,
            "p_value_global": np.maximum(-np.expm1(-chance), least),
            "effective_sample_size": 2 + (slope.point[:, 0, middle] / spread[:, middle]) ** 2,
        }


class Composite(OfLines):
    """The mean of y over each group of times, less that over all. x numbers the groups from 0.

    That is the slope on the group's indicator, times the share of the pairs that are not in it.
    """

    labels = 1

    def __init__(self, lags: Array, confidence: float, groups: int) -> None:
        super().__init__(lags, confidence)
        self.groups = groups

    def transform(self, series: Series) -> list[Predictors]:
        """Return the indicators of the groups, a few at a time."""
        n = series.values.shape[-1]
        numbers = series.values if len(series.values) else np.zeros(n)  # dask asks for no series
        indicators = numbers == np.arange(self.groups)[:, None]
        if series.present is not None:
            indicators &= series.present
        step = max(1, _AT_ONCE // (len(self.lags) * n))
        parts = np.split(indicators.astype(series.values.dtype), range(step, self.groups, step))
        return [Predictors(x, memory_of(x)) for x in (replace(series, values=v) for v in parts)]

    def conclude(self, slope: Slope, x: Series, y: Series) -> Results:
        """Return them by group and lag."""
        share, pairs = slope.line.x_mean, slope.line.pairs
        anomaly, error = slope.value * (1 - share), slope.error * (1 - share)
        count = np.where(np.isnan(y.variance)[..., None], 0, np.nan_to_num(share * pairs))
        return {
            **bounded("anomaly", anomaly, anomaly - error, anomaly + error),
            "p_value": slope.p_value,
            "dof": slope.dof,
            "count": np.broadcast_to(np.rint(count), anomaly.shape).astype(np.int32),
        }
