"""The keywords that methods on a series share."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypedDict

#: The two edges of a band. None leaves one open.
Band = tuple[float | None, float | None] | None


@dataclass(frozen=True, kw_only=True)
class Keywords:
    """How to read and prepare a record, with the defaults. Each method takes some of these."""

    dim: Hashable | None = None
    time_unit: str | None = None
    step: float | None = None
    detrend: str | None = "mean"
    deseason: bool | str = False
    missing: str = "propagate"
    max_gap: int | None = None
    join: str = "exact"
    gap_limits: bool = False
    prewhiten: bool | int = False
    pool: Hashable | Iterable[Hashable] | None = None
    season: str | Sequence[int] | None = None


class TimeKeywords(TypedDict, total=False):
    """How to read the time of a series, and what to do with its gaps."""

    dim: Hashable | None
    time_unit: str | None
    step: float | None
    missing: str
    max_gap: int | None


class TrendKeywords(TimeKeywords, total=False):
    """The same, and whether to remove its trend."""

    detrend: str | None


class CycleKeywords(TimeKeywords, total=False):
    """The same, and whether to remove its cycles."""

    deseason: bool | str


class SeriesKeywords(TrendKeywords, CycleKeywords, total=False):
    """How to read and prepare one series."""


class PairKeywords(SeriesKeywords, total=False):
    """How to read, match and prepare two series."""

    join: str


class GapKeywords(SeriesKeywords, total=False):
    """The same for a spectral method of one series."""

    gap_limits: bool


class MeanKeywords(GapKeywords, total=False):
    """The same with prewhitening."""

    prewhiten: bool | int


class PoolKeywords(GapKeywords, total=False):
    """The same with pools, and without prewhitening."""

    pool: Hashable | Iterable[Hashable] | None
    season: str | Sequence[int] | None


class SpectrumKeywords(MeanKeywords, PoolKeywords, total=False):
    """The same with both."""


class SeasonKeywords(SeriesKeywords, total=False):
    """How to read and prepare one season of a series."""

    season: str | Sequence[int] | None


class CrossKeywords(SpectrumKeywords, PairKeywords, total=False):
    """All of them, for a spectral method of a pair."""
