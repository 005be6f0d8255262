"""The options that methods on a series share: their types, defaults and descriptions."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from ..core._preparation.baseline import TERMS
from ..core._preparation.steps import MISSING
from .units import TIME_UNITS

#: A number in the unit of time, text such as "20 days", a timedelta or a pint quantity.
Span = Any
#: The two edges of a band. None leaves one open.
Band = tuple[Span, Span] | None


def _option(default: Any, kind: str, text: str, **more: Any) -> Any:
    """Describe an option.

    `why_not` is why a method does not take it, unless that has a reason of its own. `flag` is the
    help of the command's flag, `parse` reads its value, and `choices` lists them. `step` makes the
    value into a `Step`, which then runs before all others.
    """
    return dataclasses.field(default=default, metadata={"kind": kind, "text": text, **more})


def whole_or_word(word: str) -> int | str:
    """Return a flag's value as a number if it is a whole one."""
    return int(word) if word.lstrip("-").isdigit() else word


def spans(text: str) -> Any:
    """Return a flag's value as a span or a pair of them."""
    found = tuple(float(w) if re.fullmatch(r"[\d.]+", w) else w for w in text.split(","))
    return found if len(found) > 1 else found[0]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Options:
    """How to read and prepare a record. Each method declares which of these it takes."""

    confidence: float = _option(
        0.95,
        "float",
        "The level of limits and tests, between 0 and 1.",
        why_not="its result has no limits, and no test at a level",
    )
    dim: Hashable | None = _option(
        None,
        "str, optional",
        "The time dimension, or a coordinate such as an age. By default the only dimension, or the "
        "one that holds dates, is marked as CF time, or is named time.",
    )
    time_unit: str | None = _option(
        None,
        '{"century", "decade", "year", "month", "day", "hour", "minute", "second", "sample"}, '
        "optional",
        "By default year for steps of a month or more, day for a minute or more, else second. "
        "Plain numbers keep their own unit; with no coordinate it is sample.",
        why_not="its result has no periods",
        flag="the unit of periods",
        choices=(*TIME_UNITS, "sample"),
    )
    step: float | None = _option(
        None,
        "float, optional",
        "The spacing in `time_unit`. The time coordinate is then not read.",
        why_not="it needs the date of every sample",
        flag="the spacing in that unit, in place of the file's times",
        parse=float,
    )
    detrend: str | None = _option(
        "mean",
        '{"mean", "linear", "quadratic", "cubic", None}',
        "What to remove from each series.",
        flag="(default: mean; none for a filter)",
        choices=[name or "none" for name in TERMS],
    )
    deseason: bool | str = _option(
        False,
        '{False, True, "daily", "standardize"}',
        'Whether to remove each series\' mean annual cycle, and with it the mean. "daily" removes '
        'the daily cycle too. "standardize" also divides by the size of the anomalies at that time '
        "of year.",
        why_not='that would remove what it fits; add "annual" to the periods',
    )
    base: tuple[Any, Any] | None = _option(
        None,
        "pair, optional",
        'The span, such as ("1991", "2020"), to which the mean and the cycle are fitted. Both ends '
        "are included. A trend is still fitted to the whole record.",
        why_not="it returns no anomalies; call anomalies(base=) first",
    )
    missing: str = _option(
        "propagate",
        '{"propagate", "raise", "interpolate", "skip"}',
        "Gaps give NaN and a warning, raise an error, are filled linearly, or are left out of the "
        "sums. Under the last two, rows that are absent from an even axis are gaps too.",
        why_not="each surrogate keeps the gaps of its series",
        flag="what to do with gaps",
        choices=MISSING,
    )
    max_gap: int | Span | None = _option(
        None,
        "int or span, optional",
        'The longest run of steps that "interpolate" fills.',
        why_not="it fills no gaps",
        flag="the longest gap that is interpolated",
        parse=whole_or_word,
    )
    join: str = _option(
        "exact",
        '{"exact", "inner"}',
        "Whether records with different spans are refused, or cut to their overlap.",
        why_not="it has one series",
    )
    gap_limits: bool = _option(
        False,
        "bool",
        "Whether to add the coordinates that `limits` and the critical value need to allow for "
        "gaps. A pool, a season and a stated filter or cycle imply it. Variables that hold limits "
        "or p-values allow for them in any case.",
        why_not="it needs no further coordinates to allow for gaps",
    )
    prewhiten: bool | int | str | None = _option(
        None,
        '"auto", bool or int, optional',
        "Whether to flatten the series with an autoregressive filter, which is divided out after. "
        'That stops leakage on a steep spectrum. "auto" does so only where leakage rules, and is '
        "the default unless a `method` is passed. A number is the order of a filter for every "
        "series; True is 2, or 1 if gaps are skipped.",
        why_not="only a spectral density can have the filter divided out again",
    )
    pool: Hashable | Iterable[Hashable] | None = _option(
        None,
        "str or sequence of str, optional",
        "Dimensions of like, independent members, as in an ensemble, whose spectra are averaged.",
        why_not="its result is of each record by itself; average those",
        flag="a dimension of like members, for one spectrum of them all",
    )
    season: str | Sequence[int] | Sequence[str] | None = _option(
        None,
        "str or sequence, optional",
        'Consecutive months, such as "DJF", "Jan" or [12, 1, 2]. A list of names, or "monthly", '
        "gives a dimension `season`. For a spectrum, each year's run is a member of a pool. For "
        "lags it chooses the times of the first series, whose partners may lie in any month.",
        why_not="it needs one unbroken record",
    )
    resample: bool | Span | None = _option(
        None,
        "bool or span, optional",
        'Put uneven samples on even steps, such as "2 kyr", each the mean of the lines that join '
        "them. That damps periods under five steps. True takes the spacing that 90% of the span "
        "has or betters. Two series may then have times of their own, and so may each series of a "
        "grid, in the coordinate that `dim` names.",
        flag="put uneven samples on even steps; add one such as 2kyr to choose it",
        parse=lambda text: text == "auto" or spans(text),
    )
    running: Span | tuple[Span, Span] | None = _option(
        None,
        "span or pair, optional",
        'Repeat the method in windows of a length such as "30 years", or of (length, step), along '
        "a new dimension `window`. The step is by default a tenth of the length. The cycle is "
        "removed from the whole record, and a trend from each window.",
        why_not="it follows the series through time already",
        flag="repeat in windows of this length, as 30yr, or with their step, as 30yr,10yr",
        parse=spans,
    )


OPTIONS = {field.name: field for field in dataclasses.fields(Options)}
