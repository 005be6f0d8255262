"""Take a table through the steps, to a Dataset."""

from __future__ import annotations

import dataclasses
import re

import numpy as np
import pandas as pd
import xarray as xr

from ..._labelled.time.formats.ages import age_of
from ..._labelled.time.formats.decode import since
from ..._labelled.time.formats.text import is_date_text
from ...core._base.messages import Remedy, refusal
from ..files import File
from ..part import Part
from .calendars import calendar_columns, unfolded
from .columns import cells_by_column, numbers_in
from .flags import flags_in_header, guessed_flags, without_flags
from .layout import Layout, layout_of
from .long import IDENTIFIER, guessed_labels, widened
from .names import distinct_name, names_and_units
from .reading import Reading, Stated
from .text import text_of
from .time import (
    Table,
    Time,
    column_named,
    guessed_columns,
    stated_columns,
    time_of,
)
from .time_again import repeats_the_time


def _table(
    cells: pd.DataFrame, units: dict[str, str], by: list[str], stated: Stated, reading: Reading
) -> Table:
    """Find the columns of numbers."""
    table = Table(cells, {}, dict(units))
    for number, (name, column) in enumerate(cells.items(), 1):
        first = table.first(name)
        may_be_numbers = first is not None and not is_date_text(first) and name not in by
        if may_be_numbers and (
            found := numbers_in(column, stated.missing_in(name, number), reading)
        ):
            table.numbers[name], table.units[name] = found.values, units[name] or found.units
            table.marks.update({} if found.marks is None else {name: found.marks})
        else:
            reading.left_out[name] = "empty" if first is None else "text"
    return table


def _one_series(table: Table, by: list[str]) -> Table:
    """Return the rows of the commonest labels, in which time should run one way."""
    if not by:
        return table
    series = table.cells.groupby(by, dropna=False).ngroup().to_numpy()
    rows = series == np.bincount(series).argmax()
    return Table(
        table.cells[rows].drop(columns=by),
        {k: v[rows] for k, v in table.numbers.items()},
        table.units,
    )


def _counting_from(origin: str, table: Table, reading: Reading) -> Table:
    """Return a table whose column of time has units such as "days since 1900-01-01"."""
    name, *others = reading.time.values() or [""]
    if others or name not in table.numbers:
        raise refusal(
            f"`date_format={origin!r}` needs one column of numbers.",
            Remedy("name it with {}", {"time": ...}),
        )
    return dataclasses.replace(table, units=table.units | {name: origin})


def _guessed_time(table: Table, by: list[str], date_format: str | None) -> dict[str, str]:
    """Return the columns of the time. Labels may tell rows apart that a measurement seems to."""
    found = guessed_columns(_one_series(table, by), date_format)
    if by or (len(found) == 1 and "year" not in found):
        return found
    for name, column in table.cells.items():
        is_label = name not in table.counts or IDENTIFIER.fullmatch(name)
        if is_label and name not in found.values() and 1 < column.nunique() <= len(column) / 3:
            own = guessed_columns(_one_series(table, [name]), date_format)
            if own and not table.cells.duplicated([name, *own.values()]).any():
                return own if not found or own.items() < found.items() else found
    return found


def _with_ages(table: Table, reading: Reading) -> Table:
    """Leave out the samples of a core that have not been dated."""
    name = reading.time.get("time")
    if (
        name is None
        or (dated := np.isfinite(table.numbers[name])).all()
        or not age_of(table.coordinate(name))
    ):
        return table
    reading.remarks.append(f"{np.count_nonzero(~dated)} rows without an age are left out")
    numbers, marks = ({k: v[dated] for k, v in own.items()} for own in (table.numbers, table.marks))
    return Table(table.cells[dated], numbers, table.units, marks)


def _dataset(
    table: Table, time: Time, by: list[str], layout: Layout, stated: Stated, reading: Reading
) -> xr.Dataset:
    """Return the columns that are neither time nor labels, with NaN for their flags."""
    variables, coordinates = {}, {} if time.numbers is None else {time.dim: time.numbers}
    in_header = flags_in_header([*layout.above, *layout.below])
    for number, name in enumerate(table.cells, 1):
        if name in (*reading.time.values(), *by):
            reading.left_out.pop(name, None)
        elif (values := table.numbers.get(name)) is None:
            continue
        elif repeats_the_time(name, values, time):
            reading.left_out[name] = "the time again"
        elif IDENTIFIER.fullmatch(name) and np.ptp(values) == 0:
            coordinates[name] = xr.Variable((), values[0])
            reading.labels.append(name)
        else:
            flags = stated.missing_in(name, number)
            if stated.na_values is None:
                flags = guessed_flags(values, name, in_header, reading)
            attrs = {"units": table.units[name]} if table.units.get(name) else {}
            values = without_flags(values, name, flags, reading)
            own = (
                distinct_name(name, number, {time.dim, *table.cells}) if name == time.dim else name
            )
            variables[own] = xr.Variable(time.dim, values, attrs)
            if name in table.marks:
                coordinates[f"{own}_mark"] = xr.Variable(time.dim, table.marks[name])
    if not variables:
        raise refusal(
            f"{reading.source} has no column of numbers beside its time, among "
            f"{list(table.cells)}.",
            Remedy("if the time is another column, name it with {}", {"time": ...}),
        )
    return xr.Dataset(variables, coordinates)


def read_table(file: File, dim: str | None, stated: Stated, repeats: str | None) -> Part:
    """Return the numeric columns of a table, along its time."""
    reading = Reading(str(file))
    layout = layout_of(text_of(file, stated.sheet, reading), stated.header, reading.source)
    units = names_and_units(layout, stated, reading)
    if dim not in (None, "time", *units):
        raise refusal(f"`dim={dim!r}` is not a column of {file}. Pass one of {list(units)}.")
    time_columns = dim if stated.time is None and dim in units else stated.time
    if origin := since(stated.date_format) and stated.date_format:
        stated = dataclasses.replace(stated, date_format=None)
    months = calendar_columns(layout, list(units)) if time_columns is None or dim else []
    keys = [] if stated.by is None else np.ravel(np.array(stated.by, object)).tolist()
    by = [column_named(key, list(units), f"`by={stated.by!r}`", reading.source) for key in keys]
    cells = cells_by_column(layout, list(units), bool(months), by, stated, reading)
    table = _table(cells, units, by, stated, reading)
    if notes := [line for line in layout.below if re.search(r"\d", line)]:
        reading.remarks.append(f"lines below the table are left out ({len(notes)})")
    if months:
        table = unfolded(table, months, layout, reading)
    elif time_columns is not None:
        reading.time = stated_columns(time_columns, table, reading.source)
    else:
        reading.time = _guessed_time(table, by, stated.date_format)
    if not reading.time and len(cells.columns) > 1:
        reading.doubt(
            "no column counts like time, so the rows are taken as evenly spaced samples. Name the "
            "columns of the time with `time=`."
        )
    if origin:
        table = _counting_from(origin, table, reading)
    table = _with_ages(table, reading)
    time = time_of(table, stated, reading)
    if stated.by is None and repeats is None:
        by = guessed_labels(table, time, reading)
    data = _dataset(table, time, by, layout, stated, reading)
    if by:
        data, time = widened(data, table, time, by, repeats, reading)
    return Part(file.name, data, time.dim, time.dates, reading)
