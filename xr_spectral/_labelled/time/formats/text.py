"""Dates that are written as text."""

from __future__ import annotations

import contextlib
import datetime
import functools
import itertools
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ....core._base.messages import Remedy, refusal
from ....core._base.tiles import Array
from .. import spacing
from ..dates import DAY, UNKNOWN_CALENDAR, Dates, calendar_named, first_day
from .numerals import from_fields, with_century
from .zones import ZONE, without_zones

_ISO = r"(\d{4})-(\d\d?)(?:-(\d\d?)(?:[T _](\d\d?)(?:[:_.](\d\d)(?:[:_.](\d\d(?:\.\d+)?))?)?)?)?"
_ZONED = _ISO + rf"\s?({ZONE})?"
_DATES = [
    *(
        s.join(order)
        for s in "/.-"
        for year in ("%Y", "%y")
        for order in (("%d", "%m", year), ("%m", "%d", year))
    ),
    *(s.join(order) for s in "/." for order in (("%Y", "%m", "%d"), ("%Y", "%m"), ("%m", "%Y"))),
    *(
        form.replace("%b", month)
        for month in ("%b", "%B")
        for form in (
            "%d %b %Y",
            "%d-%b-%Y",
            "%d-%b-%y",
            "%d%b%Y",
            "%b %d, %Y",
            "%b %d %Y",
            "%b %Y",
            "%b-%Y",
            "%Y %b",
            "%Y-%b",
            "%Y-%b-%d",
        )
    ),
]


def _cleaned(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip("\0 ")


_CLOCK = re.compile(rf"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)?(?: ?(?:{ZONE}))?", re.I)
_FIELDS = {
    "%Y": r"\d{4}",
    "%y": r"\d\d",
    "%m": r"\d\d?",
    "%d": r"\d\d?",
    "%b": "[a-z]{3}",
    "%B": "[a-z]{3,9}",
}


@functools.cache
def _patterns() -> dict[str, re.Pattern[str]]:
    """Return a quick test for each format, as strptime is slow to fail."""
    return {
        form: re.compile(re.sub("%.", lambda field: _FIELDS[field[0]], re.escape(form)), re.I)
        for form in _DATES
    }


def _without_clock(text: str) -> str:
    return re.sub(rf",?[ T_]+{_CLOCK.pattern}$", "", text, flags=re.I) if ":" in text else text


@functools.lru_cache(maxsize=256)
def _formats(date: str) -> list[str]:
    """Return the formats, other than ISO's, that a date without a clock fits."""
    if len(date) > 30 or (re.fullmatch(r"[-+]?[\d.,]*", date) and date.count(".") < 2):
        return []
    found = []
    for form, pattern in _patterns().items():
        if pattern.fullmatch(date):
            with contextlib.suppress(ValueError):
                datetime.datetime.strptime(date, form)
                found.append(form)
    return found


def is_date_text(value: Any) -> bool:
    """Whether a value is a date in words or with separators, or was read as one."""
    if not isinstance(value, str | bytes):
        return isinstance(value, pd.Timestamp)
    text = _cleaned(value)
    is_iso = re.fullmatch(f"{_ZONED}(/{_ZONED})?", text)
    return bool(is_iso or _formats(_without_clock(text)))


def _iso(text: pd.Series, calendar: str | None) -> Dates | None:
    if calendar in (None, "standard"):
        with contextlib.suppress(ValueError, OverflowError):
            parsed = pd.to_datetime(text, format="ISO8601", utc=True).dt.tz_localize(None)
            if not parsed.isna().any():
                return Dates.from_numpy(parsed.to_numpy())
    fields = text.str.extract(rf"^{_ISO}\s?(?:Z|UTC|[-+]\d\d:?\d*)?$").astype(float)
    if fields[0].isna().any():
        return None
    year, month, date = fields[[0, 1, 2]].fillna(1).to_numpy(np.int64).T
    second = fields[[3, 4, 5]].fillna(0).to_numpy() @ [3600, 60, 1]
    return from_fields(year, month, date, second, calendar)


def _is_even(dates: Dates) -> bool:
    elapsed, first = np.unique(dates.elapsed, return_index=True)
    dates = dates.take(first)
    if len(first) < 2:
        return False
    try:
        return spacing.calendar_months(dates, elapsed - elapsed[0]) is not None or bool(
            spacing.even_step(elapsed)
        )
    except spacing.Uneven:
        return False


def _is_ordered(dates: Dates) -> bool:
    steps = np.diff(dates.elapsed)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _seconds(clock: str) -> float:
    if not clock:
        return 0.0  # spreadsheets leave out the clock at midnight
    if (found := _CLOCK.fullmatch(clock)) is None:
        return np.nan
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in found.groups()[:3])
    if found[4]:
        hour = hour % 12 + (12 if found[4].upper() == "PM" else 0)
    return 3600 * hour + 60 * minute + second if hour <= 24 and minute < 60 else np.nan


def _unreadable(name: Any, text: pd.Series, row: int) -> ValueError:
    return refusal(
        f"{name} has {text.iloc[row]!r} as its date number {row + 1}, which cannot be read like "
        f"the first, {text.iloc[0]!r}. Write all dates as YYYY-MM-DD."
    )


def seconds_from_text(clocks: pd.Series, name: Any) -> Array:
    """Read times of day, such as "13:30" or "1:30 PM"."""
    index, distinct = pd.factorize(clocks)
    seconds = np.array([_seconds(_cleaned(clock)) for clock in distinct])[index]
    if np.isnan(seconds).any():
        raise ValueError(
            f"{name} is {clocks.iloc[np.isnan(seconds).argmax()]!r}. Write it as HH:MM."
        )
    return np.asarray(seconds)


def _distinct_rows(letters: Array) -> tuple[Array, list[str]]:
    """Return the distinct words in a table of bytes, and which of them each row is."""
    padded = np.zeros((len(letters), -(-max(letters.shape[1], 1) // 8) * 8), np.uint8)
    padded[:, : letters.shape[1]] = letters
    index = np.zeros(len(letters), np.int64)
    for eight in padded.view(np.uint64).T:
        codes, distinct = pd.factorize(eight)
        index = pd.factorize(index * len(distinct) + codes)[0] if index.any() else codes
    rows = np.empty(index.max() + 1, np.int64)
    rows[index] = np.arange(len(index))
    return index, [bytes(row).decode().strip("\0 ,T_") for row in padded[rows]]


def _days_and_clocks(text: pd.Series) -> tuple[Array, list[str], Array]:
    """Return the day of each row among the distinct days, those days, and the seconds.

    Days and clocks both repeat, so a long record has few of either to parse.
    """
    if (
        ":" not in "".join(text.iloc[:50])
        or not "".join(text.iloc[:: max(1, len(text) // 50)]).isascii()
    ):
        index, distinct = pd.factorize(text)
        days = [_without_clock(_cleaned(each)) for each in distinct]
        clocks = (
            _cleaned(each)[len(day) :].strip(" ,T_")
            for each, day in zip(distinct, days, strict=True)
        )
        return index, days, np.array(list(map(_seconds, clocks)))[index]
    try:
        letters = text.to_numpy(object).astype("S")
    except UnicodeEncodeError:
        letters = text.str.encode("ascii", "replace").to_numpy().astype("S")
    letters = letters.view(np.uint8).reshape(len(text), -1)
    colon = (letters == ord(":")).argmax(1)
    ends = np.where(colon > 2, colon - 2, letters.shape[1])
    index, seconds, days = np.empty(len(text), int), np.empty(len(text)), []
    for end in np.flatnonzero(np.bincount(ends)):
        rows = slice(None) if (ends == end).all() else ends == end
        own, words = _distinct_rows(letters[rows, :end])
        index[rows], days = own + len(days), days + words
        own, words = _distinct_rows(letters[rows, end:])
        seconds[rows] = np.array(list(map(_seconds, words)))[own]
    return index, days, seconds


def _day_numbers(days: list[str], form: str, index: Array) -> Array:
    """Return each row's days from 1970 in one format, or NaN where it does not fit."""
    parsed = pd.to_datetime(pd.Series(days), format=form, errors="coerce")
    numbers = np.where(parsed.isna(), np.nan, parsed.to_numpy().astype("M8[D]").astype(float))[
        index
    ]
    if "%y" in form and not np.isnan(numbers).any():
        month, day = Dates(numbers.astype(np.int64), numbers).civil
        month = 12 * with_century(month // 12) + month % 12
        return np.asarray(first_day(month, "standard") + day - 1.0)
    return np.asarray(numbers)


def _in_format(text: pd.Series, name: Any, date_format: str) -> Dates:
    parsed = pd.to_datetime(text.astype(str), format=date_format, errors="coerce", utc=True)
    if parsed.hasnans:
        wrong = text.iloc[parsed.isna().to_numpy().argmax()]
        raise refusal(
            f"{name} has {wrong!r}, which does not fit `date_format={date_format!r}`. Check both."
        )
    dates = Dates.from_numpy(parsed.dt.tz_localize(None).to_numpy())
    if "%y" not in date_format:
        return dates
    month, day = dates.civil
    return Dates.from_civil(
        12 * with_century(month // 12) + month % 12, day, dates.second, "standard"
    )


def _middles(text: pd.Series, name: Any, calendar: Any) -> Dates:
    """Return the middle of each interval that is written as start/end."""
    halves = text.str.partition("/")
    if (halves[2] == "").any():
        raise _unreadable(name, text, int((halves[2] == "").argmax()))
    start, end = (dates_from_text(halves[i], name, calendar) for i in (0, 2))
    days, second = np.divmod(((end.day - start.day) * DAY + start.second + end.second) / 2, DAY)
    months = np.arange(start.civil[0].min(), max(start.civil[0].max(), end.civil[0].max()) + 2)
    middle = Dates.from_days(start.day + days.astype(np.int64), second, start.calendar, months)
    if start.offset is None or end.offset is None:
        return middle
    return replace(middle, offset=(start.offset + end.offset) / 2)


def dates_from_text(
    values: Any, name: Any, calendar: Any = None, clock: Any = 0, date_format: str | None = None
) -> Dates:
    """Read dates. Day-first against month-first is settled by which reading is evenly spaced.

    The seconds of a separate `clock` count towards that, and are not added. Dates with a zone come
    as they are written, with their offset, which is NaN if the zone is ambiguous.
    """
    text = pd.Series(values)
    if text.dtype.kind == "M":
        return Dates.from_numpy(text.to_numpy())
    first, last = _cleaned(text.iloc[0]), _cleaned(text.iloc[-1])
    if (first, last) != (text.iloc[0], text.iloc[-1]):
        text = text.map(_cleaned)
    is_interval = re.fullmatch(f"{_ZONED}/{_ZONED}", first)
    local, offset = (text, None) if is_interval else without_zones(text)
    if offset is not None:
        plain = date_format and re.sub(r" ?%[zZ]$", "", date_format)
        if not plain or plain != date_format or not re.search(f"({ZONE})$", plain):
            return replace(dates_from_text(local, name, calendar, clock, plain), offset=offset)
    if date_format:
        return _in_format(text, name, date_format)
    stated = None if calendar is None else calendar_named(calendar)
    if stated == UNKNOWN_CALENDAR:
        raise refusal(
            f"{name} has calendar={calendar!r}, which is not known.",
            Remedy("state {}", {"step": ...}),
        )
    if is_interval:
        return _middles(text, name, calendar)
    if re.match(_ISO, first) and (dates := _iso(text, stated) or _iso(text.map(_cleaned), stated)):
        return dates
    index, days, seconds = _days_and_clocks(text)
    formats = _formats(days[index[0]])
    if not formats and not re.match(_ISO, first):
        raise refusal(
            f"{name} starts with {first!r}, which is no date.",
            Remedy("state its {}", {"date_format": ...}),
        )
    readings = [_day_numbers(days, form, index) + 0 * seconds for form in formats or ["ISO8601"]]
    candidates: list[Dates] = []
    for day in (each for each in readings if not np.isnan(each).any()):
        later, second = np.divmod(seconds, DAY) if seconds.max() >= DAY else (0, seconds)
        day = (day + later).astype(np.int64)
        if not any(np.array_equal(day, other.day) for other in candidates):
            candidates.append(Dates(day, second))
    if not candidates:
        raise _unreadable(name, text, max(int(np.isnan(each).argmax()) for each in readings))
    for rule in (_is_even, _is_ordered) if len(text) > 1 else ():
        timed = (replace(dates, second=dates.second + clock) for dates in candidates)
        if len(candidates) > 1 and (
            passed := list(itertools.compress(candidates, map(rule, timed)))
        ):
            candidates = passed
            break
    if len(candidates) > 1:
        raise refusal(
            f"the dates in {name}, from {first!r} to {last!r}, can be read with the day first or "
            f"with the month first.",
            Remedy(
                f"write them as YYYY-MM-DD, or pass {{}}{formats[0]!r}` or the other order to "
                f"open_series",
                {"date_format": ...},
            ),
        )
    return candidates[0]
