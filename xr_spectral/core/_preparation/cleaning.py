"""Turn raw rows into prepared series: gaps handled and baseline removed."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.form import Filled, Series
from .._base.messages import Remedy, passing, refusal
from .._base.notes import Note
from .._base.threads import in_pieces
from .._base.tiles import Array, Results, dot, row_counts
from .baseline import TERMS, Baseline
from .cycle import Cycle, inverse_size
from .gaps import Raw, interpolate
from .prewhitening import lag1_correlation, prewhiten


def rounding_floor(count: Array, mean: Array, baseline_squares: Array, dtype: Any) -> Array:
    """Return the sum of squares that rounding alone, of the data or of the fit, can leave."""
    eps = float(np.finfo(dtype).eps)
    grain = max(eps / 2, 16 * float(np.finfo(float).eps))
    return count * (grain * mean) ** 2 + (16 * eps) ** 2 * baseline_squares


@dataclass(frozen=True)
class Preparation:
    """How records of one length are cleaned before any estimator sees them."""

    baseline: Baseline
    missing: str = "propagate"
    max_gap: int | None = None
    #: The order of the prewhitening filter, or 0 for none.
    prewhiten: int = 0
    #: Whether the series that leak are prewhitened, and only those.
    prewhiten_if_leaky: bool = False
    #: What to say of gaps that are left to propagate.
    gaps_note: Note = Note.GAPS

    @classmethod
    def checked(
        cls, n: int, detrend: Any, missing: Any, max_gap: Any, cycle: Cycle | None = None
    ) -> Preparation:
        """Build a preparation from a user's arguments."""
        detrend = checks.choice("detrend", detrend, TERMS)
        missing = checks.choice("missing", missing, ("propagate", "raise", "interpolate", "skip"))
        max_gap = checks.optional_whole("max_gap", max_gap)
        if max_gap is not None and missing != "interpolate":
            raise refusal(
                f"`max_gap={max_gap}` has no effect with `missing={missing!r}`.",
                passing(missing="interpolate"),
                Remedy("leave max_gap out", {"max_gap": None}),
            )
        preparation = cls(Baseline(n, detrend, cycle), missing, max_gap)
        if n < preparation.shortest:
            raise refusal(
                f"the series is too short: it has {n} sample{'' if n == 1 else 's'}, and at least "
                f"{preparation.shortest} are needed with `detrend={detrend!r}`. Pass a longer "
                "record."
            )
        if n > checks.MAX_SIZE:
            raise ValueError(
                f"the series has {n} samples, past the size limit of {checks.MAX_SIZE}. "
                "Average it to a longer step, or analyse it in parts."
            )
        return preparation

    @property
    def n(self) -> int:
        """The length of the record."""
        return self.baseline.n

    @property
    def skip(self) -> bool:
        """Whether gaps are left out of the sums."""
        return self.missing == "skip"

    @property
    def shortest(self) -> int:
        """The fewest samples that leave something after detrending."""
        return max(TERMS[self.baseline.detrend] + 1, 2)

    @property
    def needed(self) -> int:
        """The fewest present samples that give a result."""
        return self.shortest if self.skip else self.n

    @property
    def needs_whole_record(self) -> bool:
        """Whether a stretch of the record cannot be prepared by itself."""
        return (
            self.missing == "interpolate" or self.baseline.cycle is not None or self.prewhiten > 0
        )

    def notes(self, counts: list[Array]) -> Results:
        """Return what to say of series that have `counts` samples, one column for each input."""
        if self.missing == "raise":
            return {Note.REFUSED: np.asarray(sum(self.n - count for count in counts))[:, 0]}
        note = {"skip": Note.SPARSE, "interpolate": Note.LONG_GAPS}.get(
            self.missing, self.gaps_note
        )
        lacking = sum((count > 0) & (count < self.needed) for count in counts)
        return {note: np.asarray(lacking)[:, 0] > 0}

    def prewhitened(self, order: Any) -> Preparation:
        """Return this preparation with a user's `prewhiten`."""
        if isinstance(order, str):
            return replace(
                self, prewhiten_if_leaky=bool(checks.choice("prewhiten", order, ["auto"]))
            )
        if isinstance(order, bool | np.bool_):
            order = (1 if self.skip else 2) if order else 0
        else:
            order = checks.whole("prewhiten", order, most=math.inf)
        checks.whole("prewhiten", order, 0, min(self.n // 4, checks.MAX_ORDER), self.n)
        return replace(self, prewhiten=order)

    @functools.cached_property
    def _without_cycle(self) -> Baseline:
        """What is removed again, once a later step has changed the values."""
        return Baseline(self.n, self.baseline.detrend or ("mean" if self.baseline.cycle else None))

    def prepare(self, raw: Raw, dtype: Any) -> Series:
        """Return the series of a tile, whose values it overwrites. The data came as `dtype`."""
        values, count, cycle = raw.values, raw.count, self.baseline.cycle
        fills = self.missing == "interpolate"
        # A line drawn across the cycle would be an anomaly, so the cycle goes before the gaps.
        if fills and cycle is None:
            count = self._fill(raw)
        present = raw.present if self.skip or (fills and cycle is not None) else None
        fit = remove_baseline(self.baseline, values, present, count, dtype)
        mean, squares = fit.mean, fit.squares
        if cycle is not None and cycle.standardize:
            values *= inverse_size(values, present, cycle.time_of_year(self.n), fit.floor / count)
        if cycle is not None and (cycle.standardize or (fills and present is not None)):
            if fills:
                count, present = self._fill(raw), None
            squares = remove_baseline(self._without_cycle, values, present, count, dtype).squares
        unusable = count < self.needed
        values[unusable] = mean[unusable] = squares[unusable] = np.nan
        series = Series(values, count[:, None], mean[:, None], (squares / count)[:, None])
        if not self.baseline.removes_mean:
            series.level = series.mean
        if self.skip:
            series.present = raw.mask()
        if fills:
            series.filled = _describe_filling(series, raw)
        series.prewhiten_if_leaky = self.prewhiten_if_leaky
        return self._whitened(series, dtype) if self.prewhiten else series

    def _fill(self, raw: Raw) -> Array:
        """Interpolate in place, and return the samples that each row then has."""
        if raw.present is None:
            return raw.count
        gaps = ~raw.present & (raw.count > 0)[:, None]
        interpolate(raw.values, gaps, self.max_gap)
        return np.where(raw.count > 0, self.n - row_counts(gaps), 0)

    def _whitened(self, series: Series, dtype: Any) -> Series:
        values, present, weights = prewhiten(series.values, self.prewhiten, series.present)
        count = series.count if present is None else present.sum(-1, keepdims=True)
        if self._without_cycle.removes_mean:
            unusable = np.isnan(series.variance[:, 0])
            values[unusable] = 0
            remove_baseline(self._without_cycle, values, present, count[:, 0], dtype)
            values[unusable] = np.nan
        count = np.where(series.count > 0, np.maximum(count, 1), 0)
        return Series(
            values, count, series.mean, series.variance, present, series.filled, weights, series
        )


def _describe_filling(series: Series, raw: Raw) -> Filled:
    values = series.values if raw.present is None else series.values * raw.present
    variance = (dot(values, values) / raw.count)[:, None]
    return Filled(raw.mask(), variance, lag1_correlation(values, raw.present))


class Residual(NamedTuple):
    """What a baseline leaves of each row."""

    mean: Array  # of the row before
    squares: Array
    floor: Array  # the sum of squares at or below which a row counts as constant


def remove_baseline(
    baseline: Baseline, values: Array, present: Array | None, count: Array, dtype: Any
) -> Residual:
    """Remove a baseline in place, and set to zero the rows of which only rounding is left."""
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
    constant = squares <= floor
    values[constant] = squares[constant] = 0
    return Residual(mean, squares, floor)
