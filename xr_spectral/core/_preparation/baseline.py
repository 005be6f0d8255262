"""The baseline: a series' mean, trend and annual cycle, as one least-squares fit."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base import primitives
from .._base.threads import LONG, in_pieces
from .._base.tiles import DOT_LENGTH, Array, dot, matmul
from .cycle import Cycle

#: The terms of the polynomial that each `detrend` removes.
TERMS = {"mean": 1, "linear": 2, "quadratic": 3, "cubic": 4, None: 0}


def removed_columns(n: int, detrend: str | None) -> Array:
    """Return the orthonormal series Q that detrending removes, as rows: a constant, and so on."""
    powers = np.vander(np.linspace(-1, 1, n), TERMS[detrend], increasing=True)
    return np.ascontiguousarray(np.linalg.qr(powers)[0].T)


class _NormalEquations(NamedTuple):
    """The normal equations with the trend eliminated, for each series or for all."""

    inverse: Array  # of the Gram matrix of the cycle's regressors
    trend_on_cycle: Array  # the trend regressed on them
    trend_left: Array  # the sum of squares that this leaves of the trend
    trend_mean: Array


@dataclass(frozen=True)
class Baseline:
    """What is removed from a record of `n` samples.

    The regressors are those of the cycle, or else a constant; any curves; and last the line.
    """

    n: int
    detrend: str | None
    cycle: Cycle | None = None
    #: Whether a cycle is the plain calendar means, however strong a trend that stays in.
    plain_means: bool = False

    @property
    def _curves(self) -> int:
        return max(TERMS[self.detrend] - 2, 0)

    @property
    def is_a_line(self) -> bool:
        """Whether it has no cycle and no curves."""
        return self.cycle is None and not self._curves

    @property
    def removes_mean(self) -> bool:
        """Whether anything is removed at all."""
        return self.detrend is not None or self.cycle is not None

    @functools.cached_property
    def _constant(self) -> Array:
        """The coefficients that give a constant 1."""
        return np.r_[1.0 if self.cycle is None else self.cycle.constant, np.zeros(self._curves + 1)]

    @property
    def _piece(self) -> int:
        """The samples for which regressors are held at once."""
        return LONG if self.is_a_line else DOT_LENGTH

    def regressors(self, piece: slice, dtype: Any = float) -> Array:
        """Return the regressors at some times, as columns."""
        return _regressors(self, piece.start, piece.stop, np.dtype(dtype))

    def _line(self, piece: slice, dtype: Any) -> tuple[Array, float]:
        """Return the first piece's constant and trend, and how much higher the trend is in this."""
        return self.regressors(slice(0, piece.stop - piece.start), dtype), piece.start / self.n

    def _moments(self, values: Array) -> Array:
        """Return each row's products with the regressors."""

        def moments(piece: slice) -> Array:
            if not self.is_a_line:
                return matmul(values[:, piece], self.regressors(piece, values.dtype)).astype(float)
            # A matrix product has too much overhead for two columns.
            line, rise = self._line(piece, values.dtype)
            found = dot(values[:, None, piece], line.T)
            found[:, 1] += rise * found[:, 0]
            return found

        return np.asarray(sum(in_pieces(moments, self.n, self._piece)))

    def _gram(self, present: Array) -> Array:
        """Return each row's Gram matrix of the regressors, over the samples present."""
        size = len(self._constant)

        def gram(piece: slice) -> Array:
            regressors = self.regressors(piece, float)
            if size > 14 or len(present) == 1:
                used = (regressors[row] for row in present[:, piece])
                return np.array([matmul(part.T, part) for part in used]).reshape(-1, size, size)
            products = (regressors[:, :, None] * regressors[:, None]).reshape(-1, size**2)
            return matmul(present[:, piece].astype(float), products).reshape(-1, size, size)

        return np.asarray(sum(in_pieces(gram, self.n, min(self._piece, 2**15))))

    def _normal_equations(self, present: Array) -> _NormalEquations:
        gram = self._gram(present)
        # A month that is never present leaves the matrix singular.
        inverse = np.linalg.pinv(gram[:, :-1, :-1], 1e-11, hermitian=True)
        trend_on_cycle = np.vecdot(inverse, gram[:, None, -1, :-1])
        trend_left = gram[:, -1, -1] - np.vecdot(trend_on_cycle, gram[:, -1, :-1])
        trend_left[trend_left <= 1e-11 * gram[:, -1, -1]] = np.inf
        totals = gram @ self._constant
        trend_mean = totals[:, -1] / np.vecdot(totals, self._constant)
        return _NormalEquations(inverse, trend_on_cycle, trend_left, trend_mean)

    @functools.cached_property
    def _without_gaps(self) -> _NormalEquations:
        if not self.is_a_line:
            return self._normal_equations(np.ones((1, self.n), bool))
        trend_squares = np.array([(self.n**2 - 1) / (12 * self.n)])
        return _NormalEquations(
            np.full((1, 1, 1), 1 / self.n), np.zeros((1, 1)), trend_squares, np.zeros(1)
        )

    def coefficients(
        self, moments: Array, present: Array | None, squares: Callable[[], Array]
    ) -> Array:
        """Return each row's fit, from its products with the regressors and its sum of squares."""
        normal = self._without_gaps if present is None else self._normal_equations(present)
        level = np.vecdot(normal.inverse, moments[:, None, :-1])
        slope = np.zeros(len(moments))
        has_trend, has_cycle = TERMS[self.detrend] > 1, self.cycle and not self.plain_means
        if has_trend or has_cycle:
            slope = moments[:, -1] - np.vecdot(normal.trend_on_cycle, moments[:, :-1])
            slope /= normal.trend_left
        if has_trend or not has_cycle:
            return np.column_stack([level - normal.trend_on_cycle * slope[:, None], slope])
        # The trend stays in the data, but a strong one would turn the calendar means into a
        # sawtooth. So it is allowed for as its share of the anomalies' variance rises from 10%
        # to 20%; below that, the cycle is the plain calendar means.
        anomalies = squares() - np.vecdot(level, moments[:, :-1])
        share = np.nan_to_num(slope**2 * normal.trend_left / anomalies)
        slope *= np.clip(10 * share - 1, 0, 1)
        level += np.outer(np.nan_to_num(slope * normal.trend_mean), self._constant[:-1])
        return np.column_stack([level - normal.trend_on_cycle * slope[:, None], 0 * slope])

    def fitted(self, values: Array, present: Array | None) -> Array:
        """Return the baseline at every time, of rows that are zero where nothing is `present`."""
        if not self.removes_mean:
            return np.zeros_like(values)
        used = np.ones((1, self.n), bool) if present is None else present
        level = values.sum(-1, keepdims=True) / used.sum(-1, keepdims=True)
        centred = (values - level) * used
        coefficients = self.coefficients(
            self._moments(centred), present, lambda: dot(centred, centred)
        )

        def at(piece: slice) -> Array:
            return matmul(coefficients, self.regressors(piece, float).T)

        baseline = level + np.concatenate(in_pieces(at, self.n, self._piece), -1)
        if present is not None and self.cycle is not None and self.cycle.calendar_means:
            month = self.cycle.time_of_year(self.n)
            seen = np.column_stack([present[:, month == each].any(-1) for each in np.unique(month)])
            baseline[~seen[:, month]] = np.nan
        return np.asarray(baseline)

    def remove(self, values: Array, present: Array | None) -> tuple[Array, Array]:
        """Remove the baseline in place from rows that are zero wherever nothing is `present`.

        Return the sum of each row before, and the sum of squares of its baseline.
        """
        moments = self._moments(values)
        total = np.vecdot(moments, self._constant)
        if not self.removes_mean:
            return total, np.zeros(len(values))
        coefficients = self.coefficients(moments, present, lambda: dot(values, values))
        rounded = coefficients.astype(values.dtype)

        def subtract(piece: slice) -> None:
            if self.detrend == "mean" and self.cycle is None:
                values[:, piece] -= rounded[:, :1]
            elif self.is_a_line:
                line, rise = self._line(piece, values.dtype)
                raised = coefficients + rise * coefficients[:, ::-1] * [1, 0]
                values[:, piece] -= matmul(raised.astype(values.dtype), line.T)
            else:
                values[:, piece] -= matmul(rounded, self.regressors(piece, values.dtype).T)

        in_pieces(subtract, self.n, self._piece)
        if present is not None:
            values *= present
        return total, np.abs(np.vecdot(coefficients, moments))


@functools.lru_cache(maxsize=96)
def _regressors(baseline: Baseline, start: int, stop: int, dtype: np.dtype[Any]) -> Array:
    position = np.arange(start, stop)
    cycle = np.ones((stop - start, 1)) if baseline.cycle is None else baseline.cycle.at(position)
    line = (position - (baseline.n - 1) / 2) / baseline.n
    curves = np.polynomial.legendre.legvander(2 * line, 1 + baseline._curves)[:, 2:]
    return np.column_stack([cycle, curves, line]).astype(dtype, order="F")


def rounding_floor(count: Array, mean: Array, baseline_squares: Array, dtype: Any) -> Array:
    """Return the sum of squares that rounding alone, of the data or of the fit, can leave."""
    eps = float(np.finfo(dtype).eps)
    grain = max(eps / 2, 16 * float(np.finfo(float).eps))
    return count * (grain * mean) ** 2 + (16 * eps) ** 2 * baseline_squares


class Residual(NamedTuple):
    """What a baseline leaves of each row."""

    mean: Array  # of the row before
    squares: Array
    floor: Array  # the sum of squares at or below which a row counts as constant
    peak: Array | None = None  # the largest square, if it was found on the way


def remove_baseline(
    baseline: Baseline, values: Array, present: Array | None, count: Array, dtype: Any
) -> Residual:
    """Remove a baseline in place, and set to zero the rows of which only rounding is left."""
    if present is None and baseline.is_a_line and baseline.detrend and baseline.n < LONG:
        mean, removed, squares, peak = primitives.remove_line(
            values, baseline.detrend == "linear"
        ).T
        floor = rounding_floor(count, mean, removed, dtype)
        return _residual(values, mean, squares, floor)._replace(peak=peak)
    # Gaps can leave the fit ill-conditioned.
    work = values if present is None else values.astype(float, copy=False)
    # Subtracting a sample is exact, and brings the rest near enough to zero for float32 sums.
    first = work[:, 0] if present is None else work[np.arange(len(work)), present.argmax(-1)]
    first = first.copy() if baseline.removes_mean else np.zeros_like(first)

    def centre(piece: slice) -> None:
        work[:, piece] -= first[:, None]

    in_pieces(centre, baseline.n)
    if present is not None:
        work *= present
    total, baseline_squares = baseline.remove(work, present)
    if work is not values:
        values[...] = work
    mean, squares = first + total / count, dot(values, values)
    floor = np.zeros(len(values))
    if baseline.removes_mean:
        floor = rounding_floor(count, mean, baseline_squares, dtype)
    return _residual(values, mean, squares, floor)


def _residual(values: Array, mean: Array, squares: Array, floor: Array) -> Residual:
    constant = squares <= floor
    values[constant] = squares[constant] = 0
    return Residual(mean, squares, floor)
