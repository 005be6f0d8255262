"""Regressions and composites at each lag, with limits that allow for the memory of both series."""

from __future__ import annotations

import functools
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._base.form import Series
from ..._base.notes import Note, Percent
from ..._base.tiles import Array, Results, row_counts
from ..._engine.analysis import Analysis
from ..._estimators.parts.lagged_products import LaggedProducts
from ..._preparation.gaps import runs_of
from ..._preparation.prewhitening import lag1_correlation
from ..._statistics.corrections import left_in
from ..._statistics.corrections.correlation_scatter import (
    Scatter,
    is_in_doubt,
    kurtosis_of,
    scatter_of,
    widening,
)
from ..._statistics.corrections.uneven_variance import variance_cycle
from ..._statistics.distributions import correlation
from ..._statistics.distributions.coherency import student_point
from ..._statistics.distributions.slope import joined_runs_factor
from ..._statistics.distributions.tails import student_tail
from ..spectral.pairs import bounded
from .correlations import Correlation
from .lagged_fits import IndexFits, Line, Predictors, at_partners, centred, lines

# Fewer series than this do not repay the vectors of an index.
_MANY = 4
# The most samples, over all lags, of the groups that are fitted at once.
_AT_ONCE = 2**20
_LEFT_IN = {"trend": Note.SHARED_TREND, "annual": Note.SHARED_CYCLE, "daily": Note.SHARED_DAY}


def correlation_limits(r: Array, spread: Array) -> tuple[Array, Array]:
    """Return tanh(atanh(r) -+ asinh(s)), by the addition formula.

    s is the half-width of the slope's limits, in standard deviations, over sqrt(1 - r^2).
    """
    t = np.where(abs(r) < 1, critical_size(spread), 0)
    return (r - t) / (1 - r * t), (r + t) / (1 + r * t)


def critical_size(spread: Array) -> Array:
    """Return tanh(asinh(s)): the correlation whose limits would just reach zero."""
    return spread / np.sqrt(1 + spread**2)


class _Regressors:
    """Some rows of x, with what the fits of a field need of an index only once."""

    def __init__(self, x: Series) -> None:
        self.rows = Predictors(x.values, _mask(x), variance_cycle(x))
        self._fits: IndexFits | None = None

    def row(self, i: int) -> Predictors:
        """Return one of the rows by itself."""
        values, present, cycle = self.rows
        return Predictors(values[i : i + 1], present, None if cycle is None else cycle[i : i + 1])

    def fits(self, y_present: Array, lags: Array, chosen: Array) -> IndexFits:
        """Return the fits of series with one mask. The last are kept, as tiles tend to be alike."""
        fits = self._fits
        if fits is None or not np.array_equal(fits.y_present, y_present):
            self._fits = fits = IndexFits(self.rows, y_present, lags, chosen)
        return fits


def _mask(series: Series, rows: Array | slice = slice(None)) -> Array:
    """Return where some rows are present, in one row if all that are usable have the same gaps."""
    if series.present is None:
        return np.ones((1, series.values.shape[-1]), bool)
    present = series.present[rows if len(series.present) > 1 else slice(None)]
    usual = present.any(0, keepdims=True)
    count = row_counts(present)
    return np.asarray(usual if ((count == 0) | (count == usual.sum())).all() else present)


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

    def __init__(
        self, lags: Array, confidence: float, chosen: Array, cycles: Mapping[str, float]
    ) -> None:
        """Take the times of x that are `chosen`, and the `cycles` that may have been left in."""
        self.lags, self.confidence, self.chosen, self.cycles = lags, confidence, chosen, cycles

    def transform(self, series: Series) -> list[_Regressors]:
        """Return what is regressed on."""
        return [_Regressors(series)]

    def _one_by_one(self, on: _Regressors, y: Series, rows: Array | slice) -> Line:
        values, present = y.values[rows], _mask(y, rows)
        each = map(on.row, range(len(on.rows.values)))
        found = [lines(x, values, present, self.lags, self.chosen) for x in each]
        return Line._make(np.stack(part, 1) for part in zip(*found, strict=True))

    def _on_indices(self, on: _Regressors, y: Series) -> Line:
        """Return the fits at once of the series that have the usual gaps, and then of the rest."""
        rows, n = y.values.shape
        usual, odd = np.ones(n, bool), np.zeros(rows, bool)
        if y.present is not None:
            usual = np.asarray(y.present.any(0))
            odd = (row_counts(y.present) < usual.sum()) & ~np.isnan(y.variance[:, 0])
        if rows - odd.sum() < _MANY:
            return self._one_by_one(on, y, slice(None))
        if row_counts((fits := on.fits(usual, self.lags, self.chosen)).windows).min() < 3:
            return self._one_by_one(on, y, slice(None))
        line, lost = fits.lines(y.values)
        if (odd := odd | lost).any():
            line = Line._make(np.array(np.broadcast_to(each, line.slope.shape)) for each in line)
            for whole, part in zip(line, self._one_by_one(on, y, odd), strict=True):
                whole[odd] = part
        return line

    def _at_joins(self, on: _Regressors, of_index: bool, y: Series) -> Array | float:
        """Return the factor by which the runs of a season raise the variance of each slope."""
        runs, pauses = (runs_of(each[None]).length for each in (self.chosen, ~self.chosen))
        if len(runs) < 2:
            return 1.0
        x, present, _ = on.rows
        x_lag1 = lag1_correlation(centred(x, present, row_counts(present))[0], present)
        y_lag1 = lag1_correlation(y.values, _mask(y))[:, None]
        x_lag1 = x_lag1[None] if of_index else x_lag1[:, None]
        return joined_runs_factor(x_lag1, y_lag1, int(np.median(runs)), float(np.median(pauses)))

    def _slope(self, on: _Regressors, of_index: bool, y: Series) -> Slope:
        if of_index:
            line = self._on_indices(on, y)
        else:
            own = lines(on.rows, y.values, _mask(y), self.lags, self.chosen)
            line = Line._make(each[:, None] for each in own)
        slope = np.where(line.pairs >= 3, line.slope, np.nan)
        variance = line.noise / line.x_squares * self._at_joins(on, of_index, y)
        deviation, dof = np.sqrt(variance), line.dof + 0 * slope
        point = student_point(dof, self.confidence)
        p_value = student_tail(slope / deviation, dof, y.values.dtype)
        return Slope(line, slope, point * deviation, point, p_value, dof)

    @functools.cached_property
    def _patterns(self) -> Array:
        return left_in.patterns(np.flatnonzero(self.chosen), list(self.cycles.values()))

    def _shares(self, values: Array) -> left_in.Shares:
        if not self.chosen.all():
            values = centred(values[:, self.chosen], None, self.chosen)[0]
        return left_in.shares_of(values, self._patterns, list(self.cycles.values()))

    def _left_in(self, regressors: Sequence[_Regressors], y: Series) -> Results:
        """Return notes of the trends and cycles that x, or any of its groups, shares with y."""
        values = np.concatenate([each.rows.values for each in regressors])
        if self.labels:
            values = centred(values, regressors[0].rows.present, regressors[0].rows.present.sum())[
                0
            ]
        x = self._shares(values)
        if self.labels:
            x = left_in.Shares._make(np.fmax.reduce(each, keepdims=True) for each in x)
        notes: Results = {Note.TESTED: ~np.isnan(y.variance[:, 0])}
        if x.trends.any() or x.cycles.any():
            both = left_in.shared(x, self._shares(y.values), int(self.chosen.sum()))
            for name, share in zip(["trend", *self.cycles], both.T, strict=True):
                notes |= {
                    _LEFT_IN[name]: share > 0,
                    Percent(_LEFT_IN[name]): np.rint(100 * share).astype(int),
                }
        return notes

    def __call__(self, *series: Series) -> Results:
        """Fit the lines, and conclude."""
        x, y = series
        of_index, regressors = len(x.values) == 1 or self.labels > 0, x.transformed(self)
        found = [self.conclude(self._slope(on, of_index, y), x, y) for on in regressors]
        if len(found) > 1:
            found = [{name: np.concatenate([each[name] for each in found], 1) for name in found[0]}]
        return found[0] | self._left_in(regressors, y)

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
        """Return the slope and the correlation at each lag, with their limits and test."""
        r, spread = slope.correlation()
        shared = slope.line.pairs * (spread / slope.point) ** 2
        of_x = _scatter(x, None)
        spread = spread * widening(r, shared, of_x, _scatter(y, x.present))
        results = {
            **bounded("slope", slope.value, slope.value - slope.error, slope.value + slope.error),
            **bounded("correlation", r, *correlation_limits(r, spread)),
            "p_value": slope.p_value,
            "dof": slope.dof,
        }
        in_doubt = self._in_doubt(r[:, 0], slope.value[:, 0], of_x.kurtosis[:, 0, 0], x, y)
        return {k: v[:, 0] for k, v in results.items()} | {Note.HEAVY_CORRELATION: in_doubt}

    def _in_doubt(self, r: Array, slope: Array, kurtosis: Array, x: Series, y: Series) -> Array:
        """Return whether heavy tails spoil the limits of each series' largest correlation."""
        at = np.nan_to_num(np.abs(r)).argmax(-1)[:, None]
        r, slope = (np.take_along_axis(each, at, -1) for each in (r, slope))
        kurtosis, large = kurtosis + np.zeros(len(r)), np.abs(r) > 0.25
        for place in np.unique(at[large]).tolist():
            (rows,), lag = np.nonzero((large & (at == place))[:, 0]), int(self.lags[place])
            a, b = (each.values[rows if len(each.values) > 1 else [0]] for each in (x, y))
            both = at_partners(_mask(x, rows), lag) & _mask(y, rows)
            residual = b - slope[rows].astype(b.dtype) * at_partners(a, lag)
            own = kurtosis_of(centred(residual, both, row_counts(both))[0], row_counts(both))
            kurtosis[rows] = np.maximum(kurtosis[rows], own)
        return is_in_doubt(r[:, 0], kurtosis)


class CorrelationTest(OfLines):
    """The test of the cross correlation, which is that of the regression."""

    @functools.cached_property
    def _memory(self) -> LaggedProducts:
        return LaggedProducts(len(self.chosen), len(self.chosen) // 5)

    @functools.cached_property
    def _correlation(self) -> Correlation:
        return Correlation(len(self.chosen), len(self.lags) // 2, cross=True)

    @property
    def shares_gaps(self) -> bool:  # type: ignore[override]
        """Whether a gap in one series is skipped in both, as it is by `ccf`."""
        return bool(self.chosen.all())

    def conclude(self, slope: Slope, x: Series, y: Series) -> Results:
        """Add the chance for the best of all lags, and the number of independent pairs."""
        (r, spread), p_value = (each[:, 0] for each in slope.correlation()), slope.p_value[:, 0]
        middle, threshold = len(self.lags) // 2, critical_size(spread)
        form = self._memory
        memory = [form.combine(*[each.transformed(form)] * 2) for each in (x, y)]
        x_acf, y_acf = (products / products[:, :1] for products in memory)
        size = 2 + (slope.point[:, 0, middle] / spread[:, middle]) ** 2
        if self.chosen.all():  # outside a season, the correlation is that of `ccf`
            line, both = slope.line, _mask(x) & _mask(y)
            size = correlation.pair_effective_size(x_acf, y_acf, form.coverage(both).pairs)[:, 0]
            size = np.where(size > 0, size, np.nan) + 0 * x_acf[:, 0] * y_acf[:, 0]
            r = self._correlation(x, y)["ccf"]
            whole = np.sqrt(x.variance * y.variance) * (line.pairs[:, 0] + np.abs(self.lags))
            threshold = threshold * np.sqrt(line.x_squares * line.y_squares)[:, 0] / whole
        least, alike = np.fmin.reduce(p_value, -1), correlation.neighbour_correlation(x_acf, y_acf)
        chance = least + correlation.chance_of_any(least, len(self.lags) - 1, alike)
        return {
            "correlation": r,
            "threshold": threshold,
            "p_value": p_value,
            "dof": slope.dof[:, 0] + 0 * p_value,
            "p_value_global": np.maximum(-np.expm1(-chance), least),
            "effective_sample_size": size,
        }


class Composite(OfLines):
    """The mean of y over each group of times, less that over all. x numbers the groups from 0.

    That is the slope on the group's indicator, times the share of the pairs that are not in it.
    """

    labels = 1

    def __init__(self, groups: int, *settings: Any) -> None:
        super().__init__(*settings)
        self.groups = groups

    def transform(self, series: Series) -> list[_Regressors]:
        """Return the indicators of the groups, a few at a time."""
        n = series.values.shape[-1]
        numbers = series.values if len(series.values) else np.zeros(n)  # dask asks for no series
        indicators = numbers == np.arange(self.groups)[:, None]
        if series.present is not None:
            indicators &= series.present
        step = max(1, _AT_ONCE // (len(self.lags) * n))
        parts = np.split(indicators.astype(series.values.dtype), range(step, self.groups, step))
        return [_Regressors(replace(series, values=each)) for each in parts]

    def conclude(self, slope: Slope, x: Series, y: Series) -> Results:
        """Return the anomaly of each group at each lag, with its limits and test."""
        share, pairs = slope.line.x_mean, slope.line.pairs
        anomaly, error = slope.value * (1 - share), slope.error * (1 - share)
        count = np.where(np.isnan(y.variance)[..., None], 0, np.nan_to_num(share * pairs))
        return {
            **bounded("anomaly", anomaly, anomaly - error, anomaly + error),
            "p_value": slope.p_value,
            "dof": slope.dof,
            "count": np.broadcast_to(np.rint(count), anomaly.shape).astype(np.int32),
        }
