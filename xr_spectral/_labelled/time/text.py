"""Dates that are written as text."""

from __future__ import annotations

import contextlib
import datetime
import itertools
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core._base.messages import refusal
from . import spacing
from .dates import UNKNOWN_CALENDAR, Dates, calendar_named
from .numerals import from_fields

_ISO = r"(\d{4})-(\d\d?)(?:-(\d\d?)(?:[T _](\d\d?)(?:[:_.](\d\d)(?:[:_.](\d\d(?:\.\d+)?))?)?)?)?"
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
_CLOCKS = ["", " %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %I:%M:%S %p"]


def _cleaned(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip("\0 ")


def _formats(text: str) -> list[str]:
    """Return the formats, other than ISO's, that one date fits."""
    found = []
    if re.fullmatch(r"[-+]?[\d.,]*", text) and text.count(".") < 2:
        return []
    if len(text) <= 40 and re.search(r"\d\d", text) and not re.search(r",\S|[;|]", text):
        for form in map("".join, itertools.product(_DATES, _CLOCKS if ":" in text else [""])):
            with contextlib.suppress(ValueError):
                datetime.datetime.strptime(text, form)
                found.append(form)
    return found


def is_date_text(value: Any) -> bool:
    """Whether a value is a date in words or with separators, or was read as one."""
    if not isinstance(value, str | bytes):
        return isinstance(value, pd.Timestamp)
    text = _cleaned(value)
    return bool(re.fullmatch(_ISO + r"\s?(Z|UTC|[-+]\d\d:?\d*)?", text) or _formats(text))


def _iso(text: pd.Series, calendar: str | None) -> Dates | None:
    if calendar in (None, "standard"):
        with contextlib.suppress(ValueError, OverflowError):
            parsed = pd.to_datetime(text, format="ISO8601", utc=True).dt.tz_localize(None)
            local = text.iloc[:3].str.contains(r"[T ]00:00(?::00)?[-+]\d").all()
            if not local and not parsed.isna().any():  # local midnights are days, not instants
                return Dates.from_numpy(parsed.to_numpy())
    fields = text.str.extract(rf"^{_ISO}\s?(?:Z|UTC|[-+]\d\d:?\d*)?$").astype(float)
    if fields[0].isna().any():
        return None
    year, month, date = fields[[0, 1, 2]].fillna(1).to_numpy(np.int64).T
    second = fields[[3, 4, 5]].fillna(0).to_numpy() @ [3600, 60, 1]
    return from_fields(year, month, date, second, calendar)


def _is_even(dates: Dates) -> bool:
    elapsed = np.sort(dates.elapsed)
    dates = dates.take(np.argsort(dates.elapsed))
    try:
        return spacing.calendar_months(dates, elapsed - elapsed[0]) is not None or bool(
            spacing.even_step(elapsed)
        )
    except spacing.Uneven:
        return False


def _is_ordered(dates: Dates) -> bool:
    steps = np.diff(dates.elapsed)
    return bool((steps >= 0).all() or (steps <= 0).all())


def dates_from_text(values: Any, name: Any, calendar: Any = None, clock: Any = 0) -> Dates:
    """Read dates. Day-first against month-first is settled by which reading is evenly spaced.

    The seconds of a separate `clock` count towards that, and are not added.
    """
    text = pd.Series(values)
    if text.dtype.kind == "M":
        return Dates.from_numpy(text.to_numpy())
    first, last = _cleaned(text.iloc[0]), _cleaned(text.iloc[-1])
    if (first, last) != (text.iloc[0], text.iloc[-1]):
        text = text.map(_cleaned)
    stated = None if calendar is None else calendar_named(calendar)
    if stated == UNKNOWN_CALENDAR:
        raise refusal(f"{name} has calendar={calendar!r}, which is not known. State `step=`.")
    if re.match(_ISO, first) and (dates := _iso(text, stated) or _iso(text.map(_cleaned), stated)):
        return dates
    readings: list[Any] = []
    text, bad = text.map(_cleaned), None
    for form in _formats(first):
        parsed = pd.to_datetime(text, format=form, errors="coerce")
        if ":" in form and parsed.isna().any():  # spreadsheets leave out the clock at midnight
            parsed = parsed.fillna(
                pd.to_datetime(text, format=form.split(" %H")[0], errors="coerce")
            )
        if parsed.isna().any():
            bad = max(bad or 0, int(parsed.isna().to_numpy().argmax()))
        elif not any(parsed.equals(other) for other in readings):
            readings.append(parsed)
    if not readings:
        if bad is None:
            bad = int(
                pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
                .isna()
                .to_numpy()
                .argmax()
            )
        raise ValueError(
            f"{name} has {text.iloc[bad]!r} as its date number {bad + 1}, which cannot be read "
            f"like the first, {first!r}. Write all dates as YYYY-MM-DD."
        )
    candidates = [Dates.from_numpy(reading.to_numpy()) for reading in readings]
    for rule in (_is_even, _is_ordered) if len(text) > 1 else ():
        timed = (replace(dates, second=dates.second + clock) for dates in candidates)
        if len(candidates) > 1 and (
            passed := list(itertools.compress(candidates, map(rule, timed)))
        ):
            candidates = passed
            break
    if len(candidates) > 1:
        raise ValueError(
            f"the dates in {name}, from {first!r} to {text.iloc[-1]!r}, can be read with the day "
            "first or with the month first. Write them as YYYY-MM-DD."
        )
    return candidates[0]
