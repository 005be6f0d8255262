"""Decide whether ascending times are evenly spaced, and by how much."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...core._base.tiles import Array
from .dates import DAY, YEAR_DAYS, Dates, first_day

#: How far a stamp may stray, as a fraction of the step.
TOLERANCE = 0.02

#: The most seconds by which a logger's stamps may differ from an even step.
_JITTER = 60.0

#: Rounding and jitter are forgiven up to this share of a step. More could hide a changed step.
_MOST_STRAY = 1 / 7.5

#: The days by which calendar months, or the shorter last part of a year, differ from their mean.
_MONTH_SPREAD = 3.1

#: The days by which the starts of months drift from an even spacing within a year.
_MONTH_DRIFT = 3.6
#: Stamps lie on an even axis only if this share of them follow the one before by its step.
_LEAST_REGULAR = 1 / 3
#: Steps of so many seconds or more are whole minutes, whatever a logger's stamps say.
_WHOLE_MINUTES = 120


def jitter_of(step: float) -> float:
    """Return the seconds by which a logger may be early or late at a `step` of so many."""
    return min(_JITTER, 0.99 * _MOST_STRAY * step)


class Uneven(Exception):
    """The time at `index` is not followed by the one expected."""

    def __init__(self, index: int, repeated: bool, monthly: bool = False) -> None:
        self.index, self.repeated, self.monthly = index, repeated, monthly


def _typical(steps: Array) -> float:
    """Return the lower median of the steps that are not repeats."""
    steps = steps[steps > 0]
    middle = (len(steps) - 1) // 2
    return float(np.partition(steps, middle)[middle]) if len(steps) else 0.0


def _simplest(step: float, doubt: float) -> float:
    """Return the simplest number within `doubt` of `step`."""
    guesses: list[float | Fraction] = [round(step / grain) * grain for grain in (DAY, 3600, 60)]
    guesses += [Fraction(step).limit_denominator(10**digits) for digits in range(10)]
    return next((float(guess) for guess in guesses if guess and abs(guess - step) <= doubt), step)


def even_step(times: Array, rounding: float = 0.0, jitter: float = 0.0) -> float:
    """Return the step of `times`, which may be rounded to `rounding` or stray by `jitter`."""
    steps = np.diff(times)
    if steps.min() == steps.max() and steps[0] >= 1:
        return float(steps[0])
    typical = _typical(steps)
    allowed = max(
        TOLERANCE * typical, jitter, 1.001 * rounding if rounding <= _MOST_STRAY * typical else 0
    )
    wrong = (np.abs(steps - typical) > allowed) | (steps == 0)
    if wrong.any():
        raise Uneven(int(wrong.argmax()), bool(steps[wrong.argmax()] == 0))
    step = float(times[-1] - times[0]) / len(steps)
    drift = np.abs(times - times[0] - step * np.arange(len(times)))
    if drift.max() > allowed:
        raise Uneven(int(np.argmax(drift > allowed)) - 1, False)
    return _simplest(step, 2 * (drift.max() + np.spacing(np.abs(times).max())) / len(steps))


def _on_lattice(days: Array, step: float) -> bool:
    """Whether times keep to a mean step as closely as calendar months do."""
    drift = np.abs(days - days[0] - step * np.arange(len(days)))
    return bool(np.all(drift <= _MONTH_DRIFT + 1e-3 * (days - days[0])))


def _check_months(steps: Array, months: int) -> None:
    if (wrong := steps != months).any():
        raise Uneven(int(wrong.argmax()), bool(steps[wrong.argmax()] == 0), monthly=True)


def months_in_days(days: Array) -> int | None:
    """Return the months in each step, if a count of days follows the calendar's months."""
    steps, month = np.diff(days), YEAR_DAYS["standard"] / 12
    counts = np.round(steps / month)
    months = round(_typical(counts))
    if months not in (1, 2, 3, 4, 6, 12) or np.abs(steps - counts * month).max() > 2.6:
        return None
    if np.ptp(steps[counts == months]) < 0.4:
        return None
    _check_months(counts, months)
    return months if _on_lattice(days, months * month) else None


def calendar_months(dates: Dates, elapsed: Array) -> Array | None:
    """Return each stamp's month if the dates step by whole months, and None for a fixed step."""
    month = YEAR_DAYS[dates.calendar] / 12
    if elapsed[-1] < 14 * DAY * (len(elapsed) - 1):
        return None
    steps = np.diff(elapsed) / DAY
    typical = _typical(steps)
    count = round(typical / month)
    if count == 0:
        return None
    index, date = dates.civil
    near = abs(typical - count * month) <= _MONTH_SPREAD
    # Steps of 30 days are not months, though a few in a row may fall in consecutive ones.
    fixed = np.ptp(steps) < 1e-3 and abs(typical - count * month) > 2e-3 * typical
    if not near or (fixed and np.ptp(date) > 0):
        return None
    offsets = count * np.arange(len(index))
    if not _on_lattice(elapsed / DAY, count * month):
        _check_months(np.diff(index), count)
    # Stamps on the turn of a month can fall on either side of it.
    return np.asarray(np.sort(index - offsets)[len(index) // 2] + offsets)


def yearly_slots(dates: Dates, elapsed: Array) -> tuple[int, Array] | None:
    """Return the samples in a year, and a number for each, if they restart every year or month.

    These are half months, dekads, pentads, and 4-, 8- and 16-day composites, whose last period is
    cut short or drawn out.
    """
    steps, year = np.diff(elapsed) / DAY, YEAR_DAYS[dates.calendar]
    per_year = min(
        (23, 24, 36, 46, 52, 72, 73, 92), key=lambda count: abs(year / count - steps.mean())
    )
    if (
        len(steps) < 6
        or np.abs(steps - _typical(steps)).max() > _MONTH_SPREAD
        or steps.max() > 1.45 * _typical(steps)
    ):
        return None
    position = dates.day_of_year + dates.second / DAY
    shift = (position[per_year:] - position[: max(len(position) - per_year, 0)] + 9) % year - 9
    count = np.arange(len(position))
    offset = (dates.civil[0] // 12 + position / year) * per_year - count
    if np.ptp(offset) > 0.9 or np.any(np.abs(shift) > 1.6) or np.any(steps * 2 % 1):
        return None
    return per_year, int(np.floor(np.median(offset) + 0.3)) + count


def even_places(
    keys: Array, allowed: float, least: float, steps: Array | None = None
) -> tuple[float, Array] | None:
    """Return the usual step of times from 0, and their places, if a `least` share are present."""
    distinct, counts = np.unique(
        np.round(np.diff(keys) if steps is None else steps, 9), return_counts=True
    )
    if (step := distinct[counts.argmax()]) <= 0:
        return None
    places = np.round(keys / step).astype(np.int64)
    strays = np.abs(keys - places * step).max() > max(allowed, TOLERANCE * step)
    sparse = len(places) < least * (places[-1] + 1) or counts.max() < _LEAST_REGULAR * len(places)
    return None if strays or sparse or np.any(np.diff(places) < 1) else (step, places)


def on_even_steps(dates: Dates, monthly: bool, least: float) -> tuple[Dates, Array] | None:
    """Return the regular axis of which `dates` are a part, and their places in it."""
    keys = dates.civil[0] - dates.civil[0][0] if monthly else dates.elapsed
    steps = np.diff(keys)
    if not monthly and dates.slack >= 1:  # as in float32, whose rounding evens out in the mean
        usual = np.abs(steps - np.median(steps)) <= 1.001 * dates.slack
        steps = np.where(usual, steps[usual].mean() if usual.any() else 0, steps)
    if not monthly and np.median(steps) >= _WHOLE_MINUTES:
        steps = np.round(steps / 60) * 60
    allowed = 0 if monthly else max(dates.slack, jitter_of(np.median(steps)))
    if (found := even_places(keys, allowed, least, np.round(steps, 3))) is None:
        return None
    step, places = found
    count = np.arange(places[-1] + 1)
    if monthly:
        month = dates.civil[0][0] + count * int(step)
        length = first_day(month + 1, dates.calendar) - first_day(month, dates.calendar)
        date, second = np.minimum(int(np.median(dates.civil[1])), length), np.zeros(len(count))
        date[places], second[places] = dates.civil[1], dates.second
        return Dates.from_civil(month, date, second, dates.calendar), places
    days, second = np.divmod(dates.second[0] + count * step, DAY)
    start = first_day(dates.civil[0][:1], dates.calendar) + dates.civil[1][0] - 1
    months = np.arange(dates.civil[0][0], dates.civil[0][-1] + 2)
    even = Dates.from_days(start + days.astype(np.int64), second, dates.calendar, months)
    if dates.offset is not None:
        even = replace(even, offset=np.interp(count, places, dates.offset))
    return even, places
