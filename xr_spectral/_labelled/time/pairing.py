"""Match the samples of two records."""

from __future__ import annotations

import math

import numpy as np

from ...core._base.tiles import Array
from ..units import UNKNOWN, seconds_in
from .axis import TimeAxis
from .dates import DAY, YEAR_DAYS
from .spacing import TOLERANCE


def _same_step(x: TimeAxis, y: TimeAxis) -> bool:
    if x.unit == y.unit or UNKNOWN in (x.unit, y.unit):
        return math.isclose(x.step, y.step, rel_tol=1e-6)
    return bool(x.seconds and y.seconds and math.isclose(x.seconds, y.seconds, rel_tol=1e-6))


def _periods(axis: TimeAxis, origin: int) -> tuple[Array, float]:
    """Return a number that names each sample's calendar period, and how closely to compare it."""
    assert axis.dates is not None
    month, date = axis.dates.civil
    if axis.months is not None:
        months = int(axis.step)
        if months % 12 == 0:
            return axis.months // 12, 0.0
        # Where in its month a stamp lies shows whether it opens, centres or closes its season.
        day = np.median(date)
        return axis.months - (0 if day < 8 else months // 2 if day < 24 else months - 1), 0.0
    seconds = ((month - origin) * 31 + date) * float(DAY) + axis.dates.second
    tolerance = max(TOLERANCE * axis.step, min(axis.dates.slack, axis.step / 4))
    if axis.step % DAY == 0 or axis.step == 3600:
        grain = min(axis.step, DAY)
        return np.floor((seconds + min(tolerance, max(axis.dates.slack, 1))) / grain), 0.0
    return seconds, tolerance


def _keys(x: TimeAxis, y: TimeAxis) -> tuple[Array, Array, float] | None:
    """Return comparable times for both records, or None if they can only go by position."""
    if x.dates is not None and y.dates is not None:
        origin = int(x.dates.civil[0][0])
        (first, one), (second, other) = _periods(x, origin), _periods(y, origin)
        return first, second, max(one, other)
    if x.numbers is not None and y.numbers is not None:
        lengths = [seconds_in(axis.numbers_unit, YEAR_DAYS[x.calendar]) for axis in (x, y)]
        ratio = lengths[1] / lengths[0] if lengths[0] and lengths[1] else 1
        spacing = (x.numbers[-1] - x.numbers[0]) / (x.n - 1)
        return x.numbers, y.numbers * ratio, spacing / 7
    return None


def _kind(axis: TimeAxis) -> str:
    return "dates" if axis.dates else "no time coordinate" if axis.numbers is None else "numbers"


def overlap(x: TimeAxis, y: TimeAxis, join: str) -> tuple[slice, slice]:
    """Return the samples of each sorted record that are paired."""
    if _kind(x) != _kind(y):
        raise ValueError(
            f"the samples cannot be matched: the first series has {_kind(x)} and other has "
            f"{_kind(y)}. Give both the same kind of time, or state step= to pair them by position."
        )
    if not _same_step(x, y):
        raise ValueError(
            f"the two series have different steps: {x.describe_step()} and {y.describe_step()}. "
            "Resample one to the step of the other."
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
        raise ValueError(
            f"the two records, {spans}, have the same step but their samples fall at different "
            "times. Interpolate one to the times of the other, or state step= to pair by position."
        )
    if join == "exact" and not x.n == y.n == len(first[a]):
        raise ValueError(
            f'the two records have different spans: {spans}. Pass join="inner" to use their '
            "overlap, or select one period from both."
        )
    return a, b
