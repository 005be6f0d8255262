"""Long tables, which have a row for each station and time."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._labelled.time.formats.text import is_date_text
from ...core._base import checks
from ...core._base.messages import Remedy, passing, refusal
from ...core._base.tiles import Array
from ..part import Part, quoted
from ..sparse import laid_out
from .reading import Reading
from .time import Table, Time

IDENTIFIER = re.compile(
    r"(site|station|stn|gauge|buoy|wmo|wban|usaf)[ _]?(no|id|number|code|nr)?|id", re.I
)
_PLACE = re.compile(r"lat(itude)?|lon(g|gitude)?|elev(ation)?|alt(itude)?|height|depth|[xyz]", re.I)


def _codes(values: Any) -> Array:
    return np.asarray(pd.factorize(values)[0])


def _distinct(*codes: Array) -> int:
    """Return how many combinations of some codes occur."""
    joint = codes[0]
    for each in codes[1:]:
        joint = _codes(joint * (each.max() + 2) + each)
    return len(pd.unique(joint))


def instants(time: Time) -> Array | None:
    """Return a number for the time of each row, if there is a time."""
    if time.dates is not None:
        return time.dates.elapsed
    return None if time.numbers is None else time.numbers.values


def guessed_labels(table: Table, time: Time, reading: Reading) -> list[str]:
    """Return the one column of labels that makes the times unique, if most of them repeat.

    Columns that tell the same series apart, as a name and a number do, count as one.
    """
    rows, times = len(table.cells), instants(time)
    if times is None or (np.diff(times) > 0).all() or _distinct(when := _codes(times)) > 0.9 * rows:
        return []
    found: dict[str, Array] = {}
    for name, column in table.cells.items():
        if name in reading.time.values() or column.hasnans or is_date_text(table.first(name)):
            continue
        if name in table.numbers and np.any(table.numbers[name] % 1):
            continue
        codes = _codes(column)
        if 2 * codes.max() < rows - 1 and _distinct(when, codes) == rows:
            # Whole numbers that were measured differ by chance, and fill little of their table.
            is_label = name not in table.numbers or IDENTIFIER.fullmatch(name)
            if is_label or (codes.max() + 1) * (when.max() + 1) <= 1.25 * rows:
                found[name] = codes
    if not found:
        return []
    first, *rest = found.values()
    alike = all(_distinct(first, each) == first.max() + 1 == each.max() + 1 for each in rest)
    return list(found)[:1] if alike else []


def _labels(column: pd.Series, source: str) -> tuple[Array, Array]:
    """Return the place of each row among the labels of a column, and those labels."""
    if (absent := column.isna() | (column == "")).any():
        raise refusal(
            f"line {column.index[absent.argmax()]} of {source} has no label in the column "
            f"{column.name!r}.",
            Remedy("fill it in, or name another with {}", {"by": ...}),
        )
    codes, labels = pd.factorize(column)
    same, words = pd.factorize(labels.astype(str).str.split().str.join(" "))
    codes = same[codes]
    if (
        not words.str.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?").all()
        or pd.to_numeric(words).has_duplicates
    ):
        return codes, np.array(words.tolist())
    return codes, np.asarray(pd.to_numeric(words))


def _of_each_label(values: Any, codes: Array) -> Array | None:
    """Return the value that a column has for each label, if it has only one."""
    if _distinct(codes, _codes(values)) != codes.max() + 1 or pd.isna(values).any():
        return None
    return np.array(np.asarray(values)[np.unique(codes, return_index=True)[1]].tolist())


def _doubt_misspelt(name: str, labels: Any, reading: Reading) -> None:
    """Warn of two labels that differ only in case, spacing, a last stop or the code of a letter."""
    seen: dict[str, str] = {}
    for label in map(str, labels):
        plain = "".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")
        if seen.setdefault(plain, label) != label:
            reading.doubt(
                f"the column {name!r} has both {seen[plain]!r} and {label!r}, which are kept as "
                "two series. If they are one, spell them alike in the file."
            )
            return


def widened(
    data: xr.Dataset,
    table: Table,
    time: Time,
    by: Sequence[str],
    repeats: str | None,
    reading: Reading,
) -> tuple[xr.Dataset, Time]:
    """Return the rows of `data` with a dimension for each of the columns `by`, and their time."""
    if (times := instants(time)) is None:
        raise refusal(
            f"`by={list(by)!r}` needs the time of each row.",
            Remedy("name its columns with {}", {"time": ...}),
        )
    _, first, step = np.unique(times, return_index=True, return_inverse=True)
    places, labels = zip(*(_labels(table.cells[name], reading.source) for name in by), strict=True)
    for name, own in zip(by, labels, strict=True):
        _doubt_misspelt(name, own, reading)
    shape = (*map(len, labels), len(first))
    if math.prod(shape) > checks.MAX_SIZE:
        raise refusal(
            f"{reading.source} has {shape[:-1]} labels and {shape[-1]} times, which is too many to "
            f"lay out.",
            Remedy("check {}, or split the table", {"by": ...}),
        )
    cell = np.ravel_multi_index((*places, step), shape)
    coordinates = {k: v.variable for k, v in data.coords.items() if not v.ndim}
    coordinates |= {name: xr.Variable(name, each) for name, each in zip(by, labels, strict=True)}
    texts = [name for name, why in reading.left_out.items() if why == "text"]
    named = [
        k
        for k in map(str, data)
        if k in table.cells and (_PLACE.fullmatch(k) or IDENTIFIER.fullmatch(k))
    ]
    for name in texts + named:
        column = table.cells[name].to_numpy() if name in texts else data[name].values
        for dim, codes in zip(by, places, strict=True):
            if name not in coordinates and (values := _of_each_label(column, codes)) is not None:
                coordinates[name] = xr.Variable(
                    dim, values, data[name].attrs if name in named else {}
                )
                reading.left_out.pop(name, None)
    rows = pd.DataFrame({k: v.values for k, v in data.items() if k not in coordinates}, cell)
    if rows.index.has_duplicates:
        if repeats is None and (rows.groupby(level=0).nunique(dropna=False) > 1).any(axis=None):
            raise refusal(
                f"line {table.cells.index[rows.index.duplicated().argmax()]} of {reading.source} "
                f"repeats a time of its {' and '.join(by)}, with other values.",
                Remedy("add the column that tells them apart to {}", {"by": ...}),
                passing(repeats="mean"),
            )
        rows = rows.groupby(level=0).mean() if repeats == "mean" else rows[~rows.index.duplicated()]
        reading.remarks.append(
            f"the {repeats or 'first'} where a time is repeated "
            f"({len(cell) - len(rows)} rows fewer)"
        )
    variables = {}
    for name, column in rows.items():
        values = laid_out(shape, rows.index.to_numpy(), column.to_numpy(float))
        variables[name] = xr.Variable((*by, time.dim), values, data[name].attrs)
    for key, marks in data.coords.items():
        if marks.ndim and marks.dtype.kind == "U":
            letters = laid_out(shape, cell, marks.values, "")
            coordinates[key] = xr.Variable((*by, time.dim), letters)
    reading.by = list(by)
    reading.remarks.append(f"a series for each {quoted(by)}")
    reading.labels += [str(name) for name in coordinates if name not in (*by, *reading.labels)]
    if time.numbers is not None:
        coordinates[time.dim] = time.numbers[first]
    return xr.Dataset(variables, coordinates), time._replace(
        dates=time.dates and time.dates.take(first)
    )


def on_all_labels(runs: dict[Any, list[Part]]) -> dict[Any, list[Part]]:
    """Return long tables with every label that any of them has, as stations come and go."""
    long = [part for run in runs.values() for part in run if part.reading and part.reading.by]
    if len(long) < 2 or any(part.reading.by != long[0].reading.by for part in long):
        return runs
    grid = xr.Dataset()
    for part in long:
        own = part.data.drop_dims([part.dim]).reset_coords()
        grid = grid.combine_first(own) if grid.variables else own

    def filled(part: Part) -> Part:
        if not (part.reading and part.reading.by):
            return part
        return part._replace(data=part.data.reindex(grid.indexes).assign_coords(grid.variables))

    return {name: list(map(filled, run)) for name, run in runs.items()}
