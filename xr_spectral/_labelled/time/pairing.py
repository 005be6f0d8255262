"""Match the samples of two records."""

from __future__ import annotations

import calendar
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core._base.messages import Remedy, passing, refusal
from ...core._base.tiles import Array
from ..units import UNKNOWN, seconds_in
from .axis import TimeAxis
from .dates import DAY, UNKNOWN_CALENDAR, YEAR_DAYS, Dates
from .formats.ages import AGES
from .spacing import TOLERANCE, jitter_of

# The seconds within which a stamp before midnight is taken for a clock's error.
_NEARLY_MIDNIGHT = 300.0

# The days of a month before which a stamp opens its period, and from which it closes it.
_EARLY, _LATE = 8, 24
_RESAMPLE = passing("to put both on one even axis", resample=True)


def _same_step(x: TimeAxis, y: TimeAxis) -> bool:
    if x.unit == y.unit or UNKNOWN in (x.unit, y.unit):
        return math.isclose(x.step, y.step, rel_tol=1e-6)
    return bool(x.seconds and y.seconds and math.isclose(x.seconds, y.seconds, rel_tol=1e-6))


class _Keys(NamedTuple):
    """Comparable times of two records, and how closely they must agree."""

    first: Array
    second: Array
    tolerance: float = 0.0


def _year_keys(x: TimeAxis, y: TimeAxis) -> _Keys:
    """Match years by their number, if both are calendar years or both start alike."""
    assert x.months is not None
    assert y.months is not None
    months = [int(x.months[0] % 12), int(y.months[0] % 12)]
    # A calendar year is stamped at its start, its middle or its end.
    usual = [
        m in (0, 5, 6) or (m == 11 and _day(a) >= 15) for m, a in zip(months, (x, y), strict=True)
    ]
    if months[0] != months[1] and not all(usual):
        names = " and ".join(calendar.month_name[month + 1] for month in months)
        raise refusal(
            f"the two yearly records are stamped in different months, {names}. One may be of water "
            f"years or of a season, which could belong to either calendar year.",
            Remedy(
                "give both the same stamps, or state {} to pair them by position", {"step": ...}
            ),
        )
    return _Keys(x.months // 12, y.months // 12)


def _day(axis: TimeAxis) -> float:
    assert axis.dates is not None
    return float(np.median(axis.dates.civil[1]))


def _first_months(axis: TimeAxis) -> Array:
    """Return the month that opens each period. A stamp's day shows where in that it lies."""
    assert axis.months is not None
    months, day = int(axis.step), _day(axis)
    return axis.months - (0 if day < _EARLY else months // 2 if day < _LATE else months - 1)


def _seconds(dates: Dates, origin: int, allowance: float) -> Array:
    """Return instants, a little later, on a scale of 31-day months that suits any calendar."""
    dates = dates.later(allowance)
    return np.asarray(((dates.civil[0] - origin) * 31 + dates.civil[1]) * float(DAY) + dates.second)


def _coincide(keys: _Keys) -> bool:
    nearest = np.searchsorted(keys.first, keys.second - keys.tolerance).clip(
        max=len(keys.first) - 1
    )
    return bool(np.any(np.abs(keys.first[nearest] - keys.second) <= keys.tolerance))


def _at_the_turn(dates: Dates, period: float, rounding: float) -> bool:
    """Whether stamps lie at the start of each hour or day, though some or all come just before."""
    into = dates.second % period
    last_second = np.all(into == period - 1)  # 23:59:59 closes its day
    return bool(np.any(np.minimum(into, period - into) <= rounding) and not last_second)


def _date_keys(x: TimeAxis, y: TimeAxis, a: Dates, b: Dates) -> _Keys:
    """Match stamps as instants if they are that close, and else as the day or hour they lie in."""
    if x.slots is not None and y.slots is not None:
        return _Keys(x.slots, y.slots)
    if x.months is not None and y.months is not None:
        return _year_keys(x, y) if x.step % 12 == 0 else _Keys(_first_months(x), _first_months(y))
    origin, step = int(a.civil[0][0]), x.seconds or x.step
    periodic, grain = step % DAY == 0 or step == 3600, min(step, DAY)
    near = max(jitter_of(step), min(TOLERANCE * step, _NEARLY_MIDNIGHT))
    if periodic and any(np.all(dates.second % grain == grain - 60) for dates in (a, b)):
        near = 1  # 23:59 is how many stations write the end of a day
    rounding = min(max(a.slack, b.slack, near), step / 4, DAY / 8)
    tolerance = rounding if periodic else min(max(rounding, TOLERANCE * step), DAY / 8)
    first, second = (_seconds(dates, origin, 2 * tolerance) for dates in (a, b))
    instants = _Keys(first, second, tolerance)
    if not periodic or _coincide(instants):
        return instants
    # Stamps on both sides of the turn of a period all belong to the one that opens there.
    opening = [rounding if _at_the_turn(dates, grain, rounding) else 0 for dates in (a, b)]
    return _Keys(_seconds(a, origin, opening[0]) // grain, _seconds(b, origin, opening[1]) // grain)


def _keys(x: TimeAxis, y: TimeAxis) -> _Keys | None:
    """Return comparable times for both records, or None if they can only go by position."""
    if x.dates is not None and y.dates is not None:
        return _date_keys(x, y, x.dates, y.dates)
    if x.numbers is None or y.numbers is None:
        return None
    lengths = [seconds_in(axis.numbers_unit, _year(x)) for axis in (x, y)]
    ratio = lengths[1] / lengths[0] if lengths[0] and lengths[1] else 1
    second = y.numbers * ratio
    if x.origin != y.origin and x.origin in AGES and y.origin in AGES and lengths[0]:
        fifty_years = 50 * _year(x) * DAY / lengths[0]
        second = second + fifty_years * (AGES.index(y.origin) - AGES.index(x.origin))
    elif x.origin != y.origin and None not in (x.origin, y.origin):
        raise refusal(
            f"the two records count time from different origins, {x.origin!r} and {y.origin!r}, "
            f"which cannot be read as dates.",
            Remedy("give both one origin, or state {} to pair by position", {"step": ...}),
        )
    return _Keys(x.numbers, second, (x.numbers[-1] - x.numbers[0]) / (x.n - 1) / 7)


def _year(axis: TimeAxis) -> float:
    return YEAR_DAYS["standard" if axis.calendar == UNKNOWN_CALENDAR else axis.calendar]


def _kinds(axis: TimeAxis) -> list[str]:
    """Return the ways in which the samples of an axis can be matched."""
    kinds = [] if axis.dates is None else ["dates"]
    if axis.numbers is not None:
        kinds.append("ages" if axis.origin in AGES else "numbers")
    return kinds or ["no time coordinate"]


def _same_stamps(x: TimeAxis, y: TimeAxis) -> tuple[slice, slice]:
    """Pair uneven records, which must share their stamps."""
    keys = _keys(x, y) if x.n == y.n and x.months is None and y.months is None else None
    if x.dates is not None and y.dates is not None and keys is not None:
        origin = int(x.dates.civil[0][0])
        keys = _Keys(_seconds(x.dates, origin, 0), _seconds(y.dates, origin, 0))
    if keys is None or np.abs(keys.first - keys.second).max() > 1e-3 * np.diff(keys.first).min():
        raise refusal(
            f"the two records, {x.describe_span()} and {y.describe_span()}, are unevenly spaced "
            "and do not share their stamps.",
            _RESAMPLE,
        )
    return slice(None), slice(None)


def overlap(x: TimeAxis, y: TimeAxis, join: str) -> tuple[slice, slice]:
    """Return the samples of each sorted record that are paired."""
    if not set(_kinds(x)) & set(_kinds(y)):
        raise refusal(
            f"the samples cannot be matched: the first series has {_kinds(x)[0]} and other has "
            f"{_kinds(y)[0]}.",
            Remedy(
                "give both the same kind of time, or state {} to pair by position", {"step": ...}
            ),
        )
    if x.times is not None or y.times is not None:
        return _same_stamps(x, y)
    if not _same_step(x, y):
        raise refusal(
            f"the two series have different steps: {x.describe_step()} and {y.describe_step()}.",
            _RESAMPLE,
        )
    spans = f"{x.describe_span()} and {y.describe_span()}"
    keys = _keys(x, y)
    if keys is None:
        if x.n != y.n:
            raise ValueError(
                f"the two series have different lengths, {spans}, and no times to match them by. "
                "Trim them to the same samples."
            )
        return slice(None), slice(None)
    first, second, tolerance = keys
    low, high = max(first[0], second[0]) - tolerance, min(first[-1], second[-1]) + tolerance
    if low > high:
        raise ValueError(f"the two records, {spans}, do not overlap. Pass records of one period.")
    a, b = (
        slice(*map(int, (k.searchsorted(low), k.searchsorted(high, "right")))) for k in keys[:2]
    )
    if len(first[a]) != len(second[b]) or not np.all(np.abs(first[a] - second[b]) <= tolerance):
        if x.calendar != y.calendar and x.months is None:
            raise ValueError(
                f"the two records are on different calendars, {x.calendar} and {y.calendar}, so "
                "their days do not match. Use .convert_calendar() on one of them."
            )
        raise refusal(
            f"the two records, {spans}, have the same step but their samples fall at different "
            f"times.",
            _RESAMPLE,
            Remedy("state {} to pair by position", {"step": ...}),
        )
    if join == "exact" and not x.n == y.n == len(first[a]):
        message = f"the two records have different spans: {spans}."
        if x.n == y.n == len(first[a]) + 1:
            message += (
                " They are one step apart, so first check whether one holds means that are "
                "stamped at their end: xr_spectral.open_series places those by their bounds."
            )
        raise refusal(
            message, passing("to use their overlap", join="inner"), "select one period from both"
        )
    return a, b


def common_spans(axes: Sequence[TimeAxis], join: str) -> list[slice]:
    """Return the samples of each of several sorted records that all of them have."""
    pairs = [
        [
            range(each.n)[span]
            for each, span in zip((axes[0], axis), overlap(axes[0], axis, join), strict=True)
        ]
        for axis in axes[1:]
    ]
    start, stop = max(first.start for first, _ in pairs), min(first.stop for first, _ in pairs)
    if start >= stop:
        spans = ", ".join(axis.describe_span() for axis in axes)
        raise ValueError(f"the records, {spans}, share no time. Pass records of one period.")
    offsets = [0, *(own.start - first.start for first, own in pairs)]
    return [slice(start + offset, stop + offset) for offset in offsets]
