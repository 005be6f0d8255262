"""Dates whose parts have a column each. A column is such a part only if it counts like one."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._labelled.time.dates import DAY, Dates, first_day
from ..._labelled.time.formats.decode import MONTHS
from ..._labelled.time.formats.numerals import from_digits, from_fields, with_century
from ...core._base.tiles import Array

PARTS = ("year", "month", "day", "hour", "minute", "second")

_RANGES = {"year": (0, 9999), "month": (1, 12), "day": (1, 31), "day_of_year": (1, 366)}
_RANGES |= {"hour": (0, 24), "minute": (0, 59), "second": (0, 60)}
_NAMES = {
    "year": "years?|yr|yyyy|yy|jahr|année|año",
    "month": "months?|mon?|mm|mn|mth|monat|mois|mes|seas(on)?",
    "day": "days?|dy|dd|da|tag|jour|día",
    "day_of_year": "doy|yday|jday|day.?of.?year|julian.?day",
    "hour": "hours?|hr|hh|hhmm",
    "minute": "minutes?",
    "second": "seconds?|secs?|ss",
}

_MINUTE_OR_NOT = ("mm", "mn", "min", "mi")
# The orders in which parts stand side by side when no name says what they are.
_ORDERS = [
    ("year", "day_of_year", *PARTS[1:]),
    (*PARTS[:3], "day_of_year", *PARTS[3:]),
    PARTS,
    ("year", "day_of_year", *PARTS[3:]),
    ("day", "month", "year", *PARTS[3:]),
    ("month", "day", "year", *PARTS[3:]),
    ("month", "year"),
]

# A season of three months stands at its middle one, as in the Oceanic Niño Index.
_MONTH_NUMBERS = {name: number for number, name in enumerate(MONTHS, 1)}
_MONTH_NUMBERS |= {"djfmamjjasondj"[i : i + 3]: i + 1 for i in range(12)}

# Times that count may still have a few rows out of order.
_IN_ORDER = 0.98


def month_numbers(column: pd.Series) -> Array | None:
    """Return the months that a column of their names, or of seasons, stands for."""
    if str(column.iloc[0]).strip().lower()[:3] not in _MONTH_NUMBERS:
        return None
    index, words = pd.factorize(column)
    months = np.array([_MONTH_NUMBERS.get(str(w).strip().lower()[:3], np.nan) for w in words])
    return None if np.isnan(months).any() or index.min() < 0 else months[index].astype(float)


def is_in_order(values: Array, share: float = _IN_ORDER) -> bool:
    """Whether nearly all the steps of some numbers go one way."""
    steps = np.diff(values[np.isfinite(values)])
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(
        max(up, down) >= max(share * (up + down), 1) or min(up, down) == 1 < max(up, down) / 8
    )


def _is_hhmm(values: Array) -> bool:
    return bool(100 <= np.nanmax(values) <= 2400 and np.nanmax(values % 100) < 60)


def _fits(part: str, values: Array) -> bool:
    values = values[np.isfinite(values)]
    if not len(values) or (part not in ("hour", "second") and np.any(values % 1)):
        return False
    low, high = _RANGES[part]
    return bool(
        values.min() >= low and (values.max() <= high or (part == "hour" and _is_hhmm(values)))
    )


def _rank(parts: Mapping[str, Array], start: Any = 0.0) -> Array:
    """Return one number for each row, which rises with its time."""
    for part in ("year", "month", "day_of_year", *PARTS[2:]):
        if part in parts:
            values = parts[part]
            if part == "year" and np.nanmax(values) < 100:
                values = np.unwrap(values, period=100)
            start = start * (max(_RANGES[part][1], np.nanmax(values)) + 1) + values
    return np.asarray(start)


def _distinct(rank: Array) -> int:
    return len(np.unique(rank))


def named_parts(names: Iterable[str]) -> dict[str, str]:
    """Return the columns whose names say that they hold the year, the month and so on."""
    found: dict[str, str] = {}
    for name in names:
        part = next((p for p, words in _NAMES.items() if re.fullmatch(words, name, re.I)), None)
        # After the hour, "mm" and "min" are the minute and not the month or a minimum.
        if "hour" in found and name.lower() in _MINUTE_OR_NOT:
            part = "minute"
        if part:
            found.setdefault(part, name)
    return found


def clock_parts(numbers: Mapping[str, Array], day: Array) -> dict[str, str]:
    """Return the columns of hour, minute and second that go with a number for each `day`.

    They must tell rows of one day apart, or never change: hours of sunshine do neither.
    """
    named, found = named_parts(numbers), {}
    kept: dict[str, str] = {}
    for part in PARTS[3:]:
        if part not in named or not _fits(part, numbers[named[part]]):
            break
        found[part] = named[part]
        values = {each: numbers[name] for each, name in found.items()}
        coarser = _rank({each: numbers[name] for each, name in kept.items()}, day)
        constant = np.nanmax(values[part]) == np.nanmin(values[part])
        finer = _distinct(_rank(values, day)) > _distinct(coarser)
        if part == "minute" and named[part].lower() not in _MINUTE_OR_NOT:
            finer = True
        elif part == "minute":
            finer = finer and is_in_order(_rank(values, day), 0.9)
        if np.isnan(values[part]).any() and named[part].lower() in _MINUTE_OR_NOT:
            break
        if constant or finer:
            kept = dict(found)
    return kept


def _by_name(numbers: Mapping[str, Array]) -> dict[str, str]:
    named = named_parts(numbers)
    if "day" in named and "month" not in named:
        named.setdefault("day_of_year", named.pop("day"))
    for order in (PARTS[:3], ("year", "day_of_year"), PARTS[:2]):
        if all(part in named and _fits(part, numbers[named[part]]) for part in order):
            found = {part: named[part] for part in order}
            if order == PARTS[:2]:
                return found
            return found | clock_parts(numbers, _rank({p: numbers[n] for p, n in found.items()}))
    return {}


def _counts_like_dates(parts: Mapping[str, Array]) -> bool:
    year = parts["year"]
    if "day_of_year" in parts and "month" in parts:  # the two must say the same
        by_month = {part: parts[part] for part in PARTS[:3] if part in parts}
        dates = dates_of(by_month, 0, bool(year.max() < 100)) if "day" in parts else None
        if dates is None or not np.array_equal(dates.day_of_year + 1, parts["day_of_year"]):
            return False
    two_digits = year.max() < 100 and "day" in parts
    if not (two_digits or 1000 <= year.min() <= year.max() <= 2500):
        return False
    if np.ptp(year) and "day" not in parts:  # quarters, weeks and pentads also restart each year
        part, least = ("month", 5) if "month" in parts else ("day_of_year", 93)
        if parts[part].max() < least:
            return False
    return is_in_order(_rank(parts))


def _by_values(numbers: Mapping[str, Array], names: Sequence[str]) -> dict[str, str]:
    """Return the fewest neighbouring columns that tell the most rows apart, in order of time."""
    best, most = dict[str, str](), 0
    some = {name: numbers[name][:5000] for name in names[:20] if name in numbers}
    for start, order in itertools.product(range(min(len(names), 14)), _ORDERS):
        found: dict[str, str] = {}
        for part, name in zip(order, names[start:], strict=False):
            if name not in some or np.isnan(some[name]).any() or not _fits(part, some[name]):
                break
            found[part] = name
            parts = {each: some[column] for each, column in found.items()}
            if "year" in found and len(found) > 1 and _counts_like_dates(parts):
                count = _distinct(_rank(parts))
                # Of two readings that do as well, that in which two parts agree is the right one.
                agrees = {"day", "day_of_year"} <= found.keys() and not {
                    "day",
                    "day_of_year",
                } <= best.keys()
                if count + agrees / 2 > max(
                    most, _distinct(parts["year"]) + 0.5, len(parts["year"]) / 2 + agrees / 2
                ):
                    best, most = dict(found), count
    return {part: name for part, name in best.items() if part != "day_of_year" or "day" not in best}


def packed_date(numbers: Mapping[str, Array]) -> dict[str, str]:
    """Return the first column of digits such as 20190101, and any of hours or HHMM after it."""
    names = list(numbers)
    for name, after in itertools.zip_longest(names[:20], names[1:21]):
        values = numbers[name]
        if not np.isfinite(values).all() or not 1.5e7 < values[0] < 2.5e13 or np.any(values % 1):
            continue
        dates = from_digits(values[:5000], None)
        if dates is None or not 1500 <= dates.civil[0][0] // 12 <= 2500:
            continue
        if after and values.max() < 1e8 and _fits("hour", hours := numbers[after]):
            rank = _rank({"hour": hours}, values)
            if _distinct(rank) > _distinct(values) and is_in_order(rank):
                return {"date": name, "hour": after}
        if is_in_order(values):
            return {"time": name}
    return {}


def guessed_parts(numbers: Mapping[str, Array], names: Sequence[str]) -> dict[str, str]:
    """Return the column of each part of the date, or nothing."""
    named, counted = _by_name(numbers), _by_values(numbers, names)
    return counted if not named or counted.items() > named.items() else named


def seconds_of(parts: Mapping[str, Array]) -> Any:
    """Return the seconds into the day. A lone hour may be written as HHMM."""
    hour, minute, second = (parts.get(part, 0) for part in PARTS[3:])
    if "hour" in parts and "minute" not in parts and _is_hhmm(parts["hour"]):
        hour, minute = np.divmod(hour, 100)
    return 3600.0 * hour + 60 * minute + second


def dates_of(parts: Mapping[str, Array], seconds: Any, short_years: bool) -> Dates | None:
    """Return the dates, if they all exist. `short_years` have two digits."""
    year = parts["year"].astype(np.int64)
    year = with_century(year) if short_years else year
    month, day = (parts.get(part, np.ones(len(year))).astype(np.int64) for part in PARTS[1:3])
    seconds = seconds + np.zeros(len(year))
    if "day_of_year" not in parts:
        return from_fields(year, month, day, seconds, None)
    day = first_day(12 * year, "standard") + parts["day_of_year"].astype(np.int64) - 1
    return Dates(day + (seconds // DAY).astype(np.int64), seconds % DAY)
