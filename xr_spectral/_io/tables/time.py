"""The fourth step: find the columns that hold the time, and read it from them."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..._labelled.time.dates import Dates
from ..._labelled.time.formats.ages import AGES, age_of, time_phrase
from ..._labelled.time.formats.text import dates_from_text, is_date_text, seconds_from_text
from ..._labelled.time.formats.zones import offsets_in, offsets_of, without_zones, zone_in
from ..._labelled.time.read import readings
from ..._labelled.units import time_unit_named
from ...core._base import checks
from ...core._base.messages import Remedy, refusal
from ...core._base.tiles import Array
from ..zones import in_zone
from . import date_parts
from .cells import CLOCK
from .reading import Reading, Stated

TIME_NAME = re.compile(
    r"time|date|datum|stamp|^(t|years?|yr|months?|days?|hours?|yyyy\w*)$|[_ ]year$|^(year|yr)[_ ]",
    re.I,
)

_ZONE_NAME = re.compile(r"(time.?)?zone|tz(.?(cd|code))?|(utc|gmt|tz).?offset", re.I)
# The days that spreadsheets count for dates from 1941 to 2119.
_SERIAL_DAYS = (15_000, 80_000)

# A column that is named as time may have this share of its steps in order, as ages with reversals.
_ROUGHLY_IN_ORDER = 0.9


class Time(NamedTuple):
    """The time of a table: dates, or numbers, or neither."""

    dim: str
    dates: Dates | None = None
    numbers: xr.Variable | None = None


@dataclass(frozen=True)
class Table:
    """The cells of a table, and those of its columns that are numbers."""

    cells: pd.DataFrame
    numbers: dict[str, Array]
    units: dict[str, str]
    #: The letters after the numbers of some columns.
    marks: dict[str, Array] = dataclasses.field(default_factory=dict)

    def first(self, name: str) -> Any:
        """Return the first cell of a column that is not empty."""
        column = self.cells[name]
        if pd.notna(first := column.iloc[0]):
            return first
        return None if (line := column.first_valid_index()) is None else column[line]

    @functools.cached_property
    def counts(self) -> dict[str, Array]:
        """The numbers, and the months that names stand for."""
        texts = (name for name in self.cells if name not in self.numbers)
        months = {name: date_parts.month_numbers(self.cells[name]) for name in texts}
        found = self.numbers | {name: each for name, each in months.items() if each is not None}
        return {name: found[name] for name in self.cells if name in found}

    def coordinate(self, name: str) -> xr.DataArray:
        """Return a column of numbers, with its units."""
        attrs = {"units": self.units[name]} if self.units.get(name) else {}
        return xr.DataArray(self.numbers[name], dims="row", name=name, attrs=attrs)


def column_named(key: Any, names: Sequence[str], argument: str, source: str) -> str:
    """Return the column that a user gives by its name, or by its number from 1."""
    if key in names:
        return str(key)
    if str(key).isdigit() and 1 <= int(key) <= len(names):
        return names[int(key) - 1]
    raise refusal(
        f"{argument}: {key!r} is not a column of {source}. Use {names[:30]}, or count from 1."
    )


def stated_columns(time: Any, table: Table, source: str) -> dict[str, str]:
    """Return the columns that the keyword `time` names, by their part in the date."""

    def column(key: Any) -> str:
        return column_named(key, list(table.cells), f"`time={time!r}`", source)

    if isinstance(time, Mapping):
        known = (*date_parts.PARTS, "day_of_year", "date", "clock")
        found = {checks.choice("time", part, known): column(key) for part, key in time.items()}
        if not {"year", "date"} & found.keys():
            raise refusal(f"`time={time!r}` lacks a year. Add the column of one, or of a date.")
        return found
    first, *rest = map(column, time if isinstance(time, list | tuple) and time else [time])
    if not rest:
        return {"time" if first in table.numbers else "date": first}
    parts: Sequence[str] = date_parts.PARTS
    if first not in table.numbers or np.nanmax(table.numbers[first]) > 9999:
        parts = (
            ("date", "clock")
            if CLOCK.fullmatch(str(table.first(rest[0])))
            else ("date", *parts[3:])
        )
    elif np.nanmax(table.counts.get(rest[0], 0)) > 31:
        parts = ("year", "day_of_year", *parts[3:])
    return dict(zip(parts, [first, *rest], strict=False))


def _counts_like_time(values: Array) -> bool:
    """Whether numbers are in order, or are an even count that has been shuffled."""
    steps = np.diff(np.sort(values[np.isfinite(values)]))
    even = len(steps) and steps.min() > 0 and np.mean(steps == np.median(steps)) > _ROUGHLY_IN_ORDER
    return bool(even or len(values) == 1 or date_parts.is_in_order(values, _ROUGHLY_IN_ORDER))


def _one_column(table: Table) -> str | None:
    """Return a column that is named as time and counts like it, or else a first that rises."""
    named = [
        name
        for name, values in table.numbers.items()
        if (TIME_NAME.search(name) or _is_age(table, name)) and _counts_like_time(values)
    ]
    if named:  # years that repeat are no time if decimal years stand beside them
        return max(
            named, key=lambda name: round(len(np.unique(table.numbers[name])) / len(table.cells), 1)
        )
    name = next(iter(table.numbers), None)
    steps = np.diff(table.numbers[name]) if name and len(table.numbers) > 1 else np.zeros(1)
    one_way = (steps >= 0).all() or (steps <= 0).all()
    return name if one_way and np.count_nonzero(steps) > _ROUGHLY_IN_ORDER * len(steps) else None


def _is_age(table: Table, name: str) -> bool:
    hint = re.search(
        r"age|bp|b\.p|b2k|ago|before|\b[km]a\b|_[km]a$", f"{name} {table.units.get(name)}", re.I
    )
    return bool(hint and age_of(table.coordinate(name)))


def _has_format(cell: Any, date_format: str) -> bool:
    return pd.notna(pd.to_datetime(str(cell), format=date_format, errors="coerce"))


def guessed_columns(table: Table, date_format: str | None) -> dict[str, str]:
    """Return the columns of the time, by their part in it."""
    texts = {
        name: table.first(name) for name in table.cells if date_format or name not in table.numbers
    }
    dated = [name for name, cell in texts.items() if is_date_text(cell)]
    if date_format:
        dated = [name for name, cell in texts.items() if _has_format(cell, date_format)]
        if not dated:
            raise refusal(
                f"`date_format={date_format!r}` fits no column.",
                Remedy("check it, or name one with {}", {"time": ...}),
            )
    if dated:
        found = {"date": next((name for name in dated if TIME_NAME.search(name)), dated[0])}
    elif not (found := date_parts.guessed_parts(table.counts, list(table.cells))):
        found = date_parts.packed_date(table.numbers)
        if (
            len(found) < 2
            and (name := _one_column(table))
            and (not found or TIME_NAME.search(name))
        ):
            found = {"time": name}
    if (
        not found
        or "hour" in found
        or ":" in str(table.first(next(iter(found.values())))).replace("00:00:00", "")
    ):
        return found
    if clocks := [name for name, cell in texts.items() if CLOCK.fullmatch(str(cell))]:
        return found | {"clock": clocks[0]}
    if "year" in found or not date_parts.named_parts(table.numbers).get("hour"):
        return found
    day = pd.factorize(table.cells[next(iter(found.values()))])[0]
    others = {name: values for name, values in table.numbers.items() if name not in found.values()}
    return found | date_parts.clock_parts(others, day.astype(float))


def _from_numbers(table: Table, name: str, epoch: str) -> Time:
    coordinate = table.coordinate(name)
    values, bare = coordinate.values, "units" not in coordinate.attrs
    if age := age_of(coordinate):
        origin = "b2k" if age.origin == AGES[1] else "BP"
        units = (
            coordinate.attrs.get("units")
            if time_unit_named(age.unit) is None
            else f"{age.unit} {origin}"
        )
        return Time("age", None, xr.Variable("age", values, {"units": units} if units else {}))
    if (
        bare
        and re.search("date|datum", name, re.I)
        and _SERIAL_DAYS[0] < values.min() <= values.max() < _SERIAL_DAYS[1]
    ):
        coordinate.attrs["units"] = f"days since {epoch}"
    whole_years = not np.any(values % 1) and 1000 <= values.min() <= values.max() <= 2500
    in_years = time_phrase(coordinate.attrs.get("units", name)).unit == "year"
    if whole_years and (in_years or (bare and name.startswith("column_"))):
        coordinate = coordinate.rename("year").drop_attrs()
    if dates := readings(coordinate):
        return Time("time", dates[0])
    if bare and (unit := time_phrase(name).unit) and len(name) > 2:
        coordinate.attrs["units"] = unit
    return Time(name, None, xr.Variable(name, values, coordinate.attrs))


def _from_parts(table: Table, columns: Mapping[str, str], seconds: Any, reading: Reading) -> Dates:
    parts = {part: table.counts[name] for part, name in columns.items() if part != "clock"}
    year, name = parts["year"], columns["year"].lower()
    # A model counts its years from 1, so under a plain name only a step from 99 to 0 gives them
    # away.
    short = year.max() < 100 and (
        name == "yy" or name.startswith("column_") or np.abs(np.diff(year)).max(initial=0) > 90
    )
    if (dates := date_parts.dates_of(parts, seconds, bool(short))) is None:
        raise refusal(
            f"the columns {list(columns.values())} of {reading.source} do not all make dates.",
            Remedy("check them, or name the right ones with {}", {"time": ...}),
        )
    if short:
        reading.remarks.append(f"the year {year[0]:02.0f} is {dates.civil[0][0] // 12}")
    return dates


def _as_written(table: Table, date_format: str | None, reading: Reading) -> Time:
    columns = reading.time
    if not columns:
        return Time("time")
    for part, name in columns.items():
        is_written = part == "clock" or (part == "date" and name not in table.numbers)
        absent = (
            table.cells[name].isna() if is_written else np.isnan(table.counts.get(name, np.nan))
        )
        if np.any(absent):
            raise refusal(
                f"line {table.cells.index[np.argmax(absent)]} of {reading.source} has no {part} in "
                f"the column {name!r}.",
                Remedy("give every row its time, or name other columns with {}", {"time": ...}),
            )
    whole = columns.get("date") or columns.get("time")
    where = f"the column {whole!r} of {reading.source}"
    seconds = date_parts.seconds_of(
        {p: table.counts[n] for p, n in columns.items() if p in date_parts.PARTS}
    )
    if "clock" in columns:
        seconds = seconds_from_text(table.cells[columns["clock"]], f"a clock of {reading.source}")
    if whole is None:
        return Time("time", _from_parts(table, columns, seconds, reading))
    if date_format or whole not in table.numbers:
        time = Time("time", dates_from_text(table.cells[whole], where, None, seconds, date_format))
    else:
        time = _from_numbers(table, whole, reading.epoch)
    if time.dates is None or time.dates.second.any():
        reading.time = {"time": whole}
    elif np.any(seconds):
        return Time(
            "time", Dates.from_civil(*time.dates.civil, seconds, time.dates.calendar).later(0)
        )
    return time


def _stated_offsets(table: Table, columns: Mapping[str, str], dates: Dates) -> Array | None:
    """Return the zone that a table states: after the clock, in a column, or in a name."""
    if "clock" in columns:
        offsets = without_zones(table.cells[columns["clock"]].astype(str).str.strip())[1]
        if offsets is not None:
            return offsets
    names = list(table.cells)
    after_the_time = max(map(names.index, columns.values())) + 1
    for index, name in enumerate(names):
        is_named = _ZONE_NAME.fullmatch(name)
        if name in table.numbers:
            if is_named and "offset" in name.lower() and np.abs(table.numbers[name]).max() <= 14:
                return 3600 * table.numbers[name]
        elif is_named or (index == after_the_time and dates.second.any()):
            if (offsets := offsets_of(table.cells[name])) is not None:
                return offsets
            if table.cells[name].nunique() == 1 and (zone := zone_in(str(table.first(name)))):
                return offsets_in(zone, dates)
    titles = (f"{name} {table.units.get(name, '')}" for name in columns.values())
    return next((offsets_in(zone, dates) for zone in map(zone_in, titles) if zone), None)


def time_of(table: Table, stated: Stated, reading: Reading) -> Time:
    """Return the time of each row, from the columns in `reading`."""
    columns, time = reading.time, _as_written(table, stated.date_format, reading)
    if (dates := time.dates) is None:
        return time
    if dates.offset is None and stated.zone is None:
        dates = dataclasses.replace(dates, offset=_stated_offsets(table, columns, dates))
    return time._replace(dates=in_zone(dates, stated.zone, reading.source, reading.remarks))
