"""Find the time of a table, in one column or in several."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from .._labelled.time.ages import AGES, age_of
from .._labelled.time.dates import DAY, Dates, first_day
from .._labelled.time.decode import MONTHS
from .._labelled.time.numerals import from_fields
from .._labelled.time.read import readings
from .._labelled.time.text import dates_from_text, is_date_text
from ..core._base.tiles import Array

_FIELDS = {
    "year": "years?|yr|yyyy|yy|jahr|année|año",
    "month": "months?|mon?|mm|mn|mth|monat|mois|mes",
    "day": "days?|dy|dd|da|tag|jour|día",
    "doy": "doy|yday|jday|day.?of.?year|julian.?day",
    "hour": "hours?|hr|hh",
    "minute": "minutes?",
    "second": "seconds?|ss",
}
_TIME = re.compile(
    r"time|date|datum|stamp|^(t|years?|yr|months?|days?|hours?|yyyy\w*)$|^age|_year$", re.I
)
_CLOCK = re.compile(r"\s*\d\d?:\d\d(:\d\d(\.\d+)?)?\s*")


class Time(NamedTuple):
    """The time of a table: dates, or numbers, or neither."""

    dim: str
    columns: list[str]  # that it was read from
    dates: Dates | None = None
    numbers: xr.DataArray | None = None


def field_columns(names: list[str]) -> dict[str, str]:
    """Return the columns that hold the year, the month and so on."""
    found: dict[str, str] = {}
    for name in names:
        field = next((f for f, words in _FIELDS.items() if re.fullmatch(words, name, re.I)), None)
        # After the hour, "mm" and "min" are the minute and not the month or a minimum.
        if "hour" in found and name.lower() in ("mm", "mn", "min"):
            field = "minute"
        if field:
            found.setdefault(field, name)
    return found


def time_column(frame: pd.DataFrame, dim: str | None) -> str | None:
    """Return the one column that is likeliest to say when each row is."""
    if dim is not None:
        return dim
    first = {
        name: column.loc[i]
        for name, column in frame.items()
        if (i := column.first_valid_index()) is not None
    }
    dated = [name for name, value in first.items() if is_date_text(value)]
    named = [
        name for name in first if _TIME.search(name) and not _CLOCK.fullmatch(str(first[name]))
    ]
    ranked = [*(name for name in dated if name in named), *dated, *named]
    year = field_columns(list(first)).get("year")
    return next(iter(ranked), year)


def _whole(column: pd.Series, path: Path) -> Array:
    if not pd.api.types.is_numeric_dtype(column):
        words = column.astype(str).str.strip().str.lower()
        names = words.str[:3].map({name: number + 1 for number, name in enumerate(MONTHS)})
        values = names.fillna(pd.to_numeric(words, errors="coerce")).to_numpy(float)
    else:
        values = column.to_numpy(float)
    if (bad := ~np.isfinite(values)).any():
        raise ValueError(
            f"line {column.index[bad.argmax()]} of {path} has {column.iloc[bad.argmax()]!r} in the "
            f"column {column.name!r}. Give every row its time."
        )
    return np.asarray(values)


def _clock(frame: pd.DataFrame, fields: dict[str, str], path: Path) -> tuple[Array, list[str]]:
    """Return the seconds into each day that other columns give, and those columns."""
    for name, column in frame.items():
        if _CLOCK.fullmatch(str(column.iloc[0])):
            parts = column.astype(str).str.strip().str.split(":", expand=True).fillna("0")
            parts.columns = [name] * parts.shape[1]
            return sum(
                _whole(parts.iloc[:, i], path) * 60.0 ** (2 - i) for i in range(parts.shape[1])
            ), [name]  # type: ignore[return-value]
    used = [
        (fields[f], s) for f, s in (("hour", 3600), ("minute", 60), ("second", 1)) if f in fields
    ]
    seconds = sum((_whole(frame[name], path) * size for name, size in used), np.zeros(len(frame)))
    if len(used) == 1 and seconds.max() > 99 * 3600:  # written as HHMM
        seconds = seconds // 360_000 * 3600 + seconds % 360_000 / 60
    return seconds, [name for name, _ in used]


def _from_fields(frame: pd.DataFrame, fields: dict[str, str], path: Path) -> Time:
    def field(name: str) -> Array:
        return (
            _whole(frame[fields[name]], path).astype(np.int64)
            if name in fields
            else np.ones(len(frame), np.int64)
        )

    seconds, clock = _clock(frame, fields, path)
    year = field("year")
    if "month" in fields:
        dates = from_fields(year, field("month"), field("day"), seconds, None)
    else:
        day = first_day(12 * year, "standard") + field("doy" if "doy" in fields else "day") - 1
        dates = Dates(day + (seconds // DAY).astype(np.int64), seconds % DAY)
    if dates is None:
        raise ValueError(
            f"the columns {list(fields.values())} of {path} do not all make dates. Check them."
        )
    return Time("time", [*fields.values(), *clock], dates)


def _from_numbers(name: str, values: Array, units: str) -> Time:
    coordinate = xr.DataArray(values, dims=name, name=name, attrs={"units": units} if units else {})
    if (
        not units
        and re.search("date|datum", name, re.I)
        and 15_000 < values.min() <= values.max() < 80_000
    ):
        coordinate.attrs["units"] = "days since 1899-12-30"  # a spreadsheet's serial numbers
    if dates := readings(coordinate):
        return Time("time", [name], dates[0])
    if age := age_of(coordinate):
        unit, origin = age.unit, "b2k" if age.origin == AGES[1] else "BP"
        stated = {} if unit == "1" else {"units": f"{unit} {origin}"}
        return Time("age", [name], None, xr.DataArray(values, dims="age", attrs=stated))
    return Time(name, [name], None, coordinate)


def time_of(
    frame: pd.DataFrame,
    numeric: dict[str, Array],
    units: dict[str, str],
    dim: str | None,
    path: Path,
) -> Time:
    """Return the time of each row. `numeric` holds the columns of numbers."""
    name, fields = time_column(frame, dim), field_columns(list(frame.columns))
    written = name is not None and is_date_text(frame[name].iloc[0])
    if dim is None and not written and "year" in fields and {"month", "day", "doy"} & fields.keys():
        return _from_fields(frame, fields, path)
    if name is None:
        first = next(iter(numeric), None)
        steps = np.diff(numeric[first]) if first is not None and len(numeric) > 1 else np.zeros(1)
        if first is None or not ((steps > 0).all() or (steps < 0).all()):
            return Time("time", [])
        name = first
    found = None
    if written:
        if ":" not in str(frame[name].iloc[0]):
            found = _clock(frame.drop(columns=name), fields, path)
        seconds = np.zeros(1) if found is None else found[0]
        dates = dates_from_text(frame[name], f"the column {name!r} of {path}", clock=seconds)
        time = Time("time", [name], dates)
    else:
        time = _from_numbers(
            name,
            _whole(pd.Series(numeric.get(name, frame[name]), frame.index, name=name), path),
            units[name],
        )
    if time.dates is None or time.dates.second.any():
        return time
    seconds, clock = found or _clock(frame.drop(columns=name), fields, path)
    if not clock:
        return time
    dates = Dates.from_civil(*time.dates.civil, seconds, time.dates.calendar).later(0)
    return Time("time", [name, *clock], dates)
