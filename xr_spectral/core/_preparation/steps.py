"""The steps that prepare a series. Each owns its option: the check, the record and the sums."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base import checks
from .._base.form import Filled, Series
from .._base.messages import Remedy, passing, refusal
from .._base.tiles import Array, dot, row_counts
from .baseline import Baseline, remove_baseline
from .cycle import inverse_size
from .gaps import Raw, interpolate
from .prewhitening import lag1_correlation, prewhiten

#: What `missing=` may be.
MISSING = ("propagate", "raise", "interpolate", "skip")


class Step(ABC):
    """One change to a tile of series. It is frozen, and has checked its own fields."""

    #: Whether it gives the same on a stretch of time as on the whole record.
    on_a_stretch = False

    @property
    def recorded(self) -> dict[str, Any]:
        """The attributes that tell of it in a result."""
        return {}

    def of_length(self, n: int) -> Step:
        """Return the same step for a part of the record."""
        return self

    @abstractmethod
    def __call__(self, series: Series, dtype: Any) -> Series:
        """Return the series, whose values it may overwrite, with zeros still in their gaps."""


@dataclass(frozen=True)
class Gaps(Step):
    """Fills the gaps, or leaves them to be skipped, or leaves their series short of samples."""

    missing: str = "propagate"
    max_gap: int | None = None

    @classmethod
    def checked(cls, missing: Any, max_gap: Any) -> Gaps:
        """Build the step from a user's arguments."""
        missing = checks.choice("missing", missing, MISSING)
        max_gap = checks.optional_whole("max_gap", max_gap)
        if max_gap is not None and missing != "interpolate":
            raise refusal(
                f"`max_gap={max_gap}` has no effect with `missing={missing!r}`.",
                passing(missing="interpolate"),
                Remedy("leave max_gap out", {"max_gap": None}),
            )
        return cls(missing, max_gap)

    @property
    def on_a_stretch(self) -> bool:  # type: ignore[override]
        """A gap may reach from one stretch into the next."""
        return self.missing != "interpolate"

    @property
    def recorded(self) -> dict[str, Any]:
        """The options as they were passed."""
        return {"missing": self.missing} | ({"max_gap": self.max_gap} if self.max_gap else {})

    def __call__(self, series: Series, dtype: Any) -> Series:
        """Keep the mask only if gaps are skipped, and count the samples after any filling."""
        raw = Raw(series.values, series.count[:, 0], series.present)
        series.present = raw.mask() if self.missing == "skip" else None
        if self.missing != "interpolate":
            return series
        series.filled = Filled(raw.mask(), series.variance, series.variance)
        if raw.present is not None:
            gaps = ~raw.present & (series.count > 0)
            interpolate(raw.values, gaps, self.max_gap)
            series.count = np.where(raw.count > 0, gaps.shape[-1] - row_counts(gaps), 0)[:, None]
        return series


def _partly_present(mask: Array | None) -> Array | None:
    """Return a mask, or None if it only says of each row that all or nothing is there."""
    return mask if mask is not None and mask.strides[-1] else None


@dataclass(frozen=True)
class Removal(Step):
    """Removes the mean, the trend and the cycle, and standardizes if the cycle asks for that."""

    baseline: Baseline
    #: Whether it only removes what filling or standardizing has put back.
    again: bool = False

    @property
    def on_a_stretch(self) -> bool:  # type: ignore[override]
        """A trend may go from each stretch, as Welch takes it from each segment anyway."""
        return self.baseline.cycle is None

    def of_length(self, n: int) -> Step:
        """Return the removal of the trend of a part."""
        return replace(self, baseline=replace(self.baseline, n=n))

    def __call__(self, series: Series, dtype: Any) -> Series:
        """Remove the baseline, and find the mean and the variance."""
        values, count, cycle = series.values, series.count[:, 0], self.baseline.cycle
        present = _partly_present(series.present)
        fit = remove_baseline(self.baseline, values, present, count, dtype)
        if cycle is not None and cycle.standardize:
            part = cycle.time_of_year(self.baseline.n)
            values *= inverse_size(values, present, part, fit.floor / count)
        series.variance = (fit.squares / count)[:, None]
        series.peak = fit.peak
        if not self.again:
            series.mean = fit.mean[:, None]
            series.level = 0.0 if self.baseline.removes_mean else series.mean
        if series.filled is not None:
            observed = _partly_present(series.filled.observed)
            own = values if observed is None else values * observed
            variance = dot(own, own) / (count if observed is None else row_counts(observed))
            lag1 = lag1_correlation(own, observed)
            series.filled = Filled(series.filled.observed, variance[:, None], lag1)
        return series


@dataclass(frozen=True)
class Prewhitening(Step):
    """Flattens each series with a filter of some `order`, or at order 0 only those that leak."""

    order: int
    #: What is removed again from the filtered series.
    detrend: str | None

    @classmethod
    def checked(cls, order: Any, n: int, skip: bool, detrend: str | None) -> Prewhitening | None:
        """Build the step from a user's `prewhiten`, if that asks for one."""
        if isinstance(order, str):
            checks.choice("prewhiten", order, ["auto"])
            return cls(0, detrend)
        if order is None or isinstance(order, bool | np.bool_):
            order = (1 if skip else 2) if order else 0
        else:
            order = checks.whole("prewhiten", order, most=math.inf)
        checks.whole("prewhiten", order, 0, min(n // 4, checks.MAX_ORDER), n)
        return cls(order, detrend) if order else None

    @property
    def on_a_stretch(self) -> bool:  # type: ignore[override]
        """A filter is fitted to the whole record. Welch's segments do not leak, so need none."""
        return not self.order

    @property
    def recorded(self) -> dict[str, Any]:
        """The order, or "auto"."""
        return {"prewhiten": self.order or "auto"}

    def __call__(self, series: Series, dtype: Any) -> Series:
        """Return the filtered series, or mark them for their estimate to tell which leak."""
        if not self.order:
            series.prewhiten_if_leaky = True
            return series
        values, present, weights = prewhiten(series.values, self.order, series.present)
        count = series.count if present is None else present.sum(-1, keepdims=True)
        if self.detrend is not None:
            unusable = np.isnan(series.variance[:, 0])
            values[unusable] = 0
            baseline = Baseline(values.shape[-1], self.detrend)
            remove_baseline(baseline, values, present, count[:, 0], dtype)
            values[unusable] = np.nan
        count = np.where(series.count > 0, np.maximum(count, 1), 0)
        return Series(
            values, count, series.mean, series.variance, present, series.filled, weights, series
        )
