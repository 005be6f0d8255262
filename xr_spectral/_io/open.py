"""``open_series``: any number of files as one Dataset."""

from __future__ import annotations

import contextlib
import copy
import itertools
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import xarray as xr

from .._labelled.time.bounds import CENTRED, bounds_of
from .._labelled.time.dates import DAY
from .._labelled.time.formats.ages import AGES
from .._labelled.time.read import read_axis
from ..core._base import checks
from ..core._base.messages import Remedy, refusal
from .containers import opened
from .elsewhere import readable_anywhere
from .files import File, Paths, expanded, files_of
from .gridded import gridded_part
from .join import joined
from .members import runs_among, stacked
from .part import Part, without_repeats
from .tables.long import on_all_labels
from .tables.read import read_table
from .tables.reading import Column, Stated
from .zones import with_zone_recorded


def _span(data: xr.Dataset, dim: Hashable) -> str:
    """Return the step, the first time and the last, in words."""
    times = data.variables[dim]
    series = xr.DataArray(times.to_base_variable(), {dim: times})
    if times.size < 2:
        return ""
    try:
        axis = read_axis(series, dim, uneven=True)
    except ValueError:
        return ", with repeats"
    step = axis.describe_step()
    step = {"1 month": "monthly", "12 month": "yearly", "1 day": "daily"}.get(step, f"every {step}")
    if axis.dates is not None and axis.unit == "second" and axis.step < DAY:
        minutes = axis.step / 60
        step = "hourly" if minutes == 60 else f"every {minutes:g} minutes"
    ages = f" {axis.unit} before {axis.origin}" if axis.backwards else ""
    if axis.origin in AGES and not axis.backwards:
        ages = " (no age is above zero, so they count forward)"
    return f", {step if axis.times is None else 'uneven'}, {axis.describe_span()}{ages}"


def _read_as(parts: Sequence[Part], data: xr.Dataset, changes: list[str]) -> str:
    """Return how the files were read. Tables of one layout are described by the first."""
    changes = list(dict.fromkeys(changes))
    if not (tables := [part for part in parts if part.reading]):
        return "; ".join(changes)
    first, dim = copy.deepcopy(tables[0].reading), parts[0].dim
    if first.time and dim in data.variables:
        first.span = _span(data, dim)
    others = []
    for part in tables[1:]:
        if part.reading.time != first.time or part.reading.header != first.header:
            others.append(f"In {part.path}: {part.reading}")
            continue
        for flag, counts in part.reading.flags.items():
            first.flags[flag] = dict(Counter(first.flags.get(flag, {})) + Counter(counts))
    first.remarks += changes
    return ". ".join([str(first), *others])


def open_series(
    paths: Paths | Mapping[Any, Paths],
    *,
    dim: str | None = None,
    chunks: Any = None,
    time: Column | Sequence[Column] | Mapping[str, Column] | None = None,
    header: int | bool | None = None,
    names: Sequence[str] | None = None,
    na_values: Any = None,
    decimal: str | None = None,
    date_format: str | None = None,
    repeats: str | None = None,
    group: str | None = None,
    sheet: str | int | None = None,
    members: str | None = None,
    storage_options: Mapping[str, Any] | None = None,
    by: Column | Sequence[Column] | None = None,
    zone: str | float | None = None,
) -> xr.Dataset:
    r"""Open netCDF, GRIB, Zarr, Excel or text files as one record in order of time.

    Each file's time is decoded by itself, so names, origins, packing and types of date may differ.
    A mean is stamped at the middle of its bounds. Steps that are absent from a regular axis, and
    variables that some files lack, become NaN. Values keep the units of the files. The attribute
    `read_as` names each way in which the result differs from what xarray would open.

    The layout of a table is guessed. There `read_as` says what was guessed, a doubtful
    guess gives a warning, and the keywords from `time` to `date_format` overrule it.

    Parameters
    ----------
    paths : path, glob, URL, or list of them
        The files, in any order. They may be compressed, or in a zip file. A mapping gives the
        files of each of the `members` by its name.
    dim : str, optional
        The time dimension, or a table's time column. By default it is found.
    chunks : dict, int or str, optional
        As for `xarray.Dataset.chunk`, in each file. By default gridded files get chunks that suit
        their own and the memory budget, and tables are read into memory.
    time : str, int, list or dict, optional
        The columns that make the time, by name or by number from 1: one column; a list from the
        largest part down, such as ``["yr", "mo"]``; or ``{"year": 1, "day_of_year": 2}``.
    header : int or False, optional
        The line that holds the names, counted from 1, or False if there is none.
    names : list of str, optional
        Your own name for each column. One such as "rain [mm]" gives the units too.
    na_values : scalar, list or dict, optional
        The words and numbers that stand for a gap, in all columns or by column. No flag is then
        guessed, and a Zarr store's fill of 0 is a value.
    decimal : {".", ","}, optional
        The decimal mark.
    date_format : str, optional
        How the dates are written, such as "%d/%m/%Y", or for numbers "days since 1900-01-01".
    repeats : {"mean", "first"}, optional
        What to keep of the samples in one file that share a time.
    group : str, optional
        A netCDF or Zarr group. It is found if only one holds series. Of a GRIB file, a kind of
        level such as "isobaricInhPa", or the short name of a variable.
    sheet : str or int, optional
        A sheet of a workbook, by name or by number from 1. It is found if only one holds numbers.
    members : str, optional
        The name of a new dimension, along which files that cover the same times are stacked.
        Files belong to one member if their attributes, or the name of a run in their paths, say so.
    storage_options : dict, optional
        Passed to fsspec for a URL.
    by : str, int or list, optional
        The columns that tell the series of a long table apart, such as "station". Each becomes a
        dimension. If times repeat, and one column of labels makes them unique, it is found.
    zone : str or float, optional
        The zone in which the times are written, such as "America/New_York", "UTC-05:00" or hours
        east of UTC. By default it is what the file states. Steps under a day are converted to UTC.
        Longer ones keep their local dates, and the coordinate `utc_offset` records the zone.

    Returns
    -------
    Dataset
        Lazy if the files are gridded. Closing it closes them.

    Raises
    ------
    ValueError
        With the files' names, if they differ in units, grid or calendar, or disagree where they
        overlap; with the line, if a table has a word among its numbers.

    Examples
    --------
    >>> path = getfixture("tmp_path") / "rain.csv"
    >>> _ = path.write_text("year;month;rain [mm]\n1990;1;3,5\n1990;2;\n1990;3;7,25\n")
    >>> data = xrs.open_series(path)
    >>> data.rain.values.tolist(), data.rain.units
    ([3.5, nan, 7.25], 'mm')
    >>> print(data.read_as)
    names from line 1; decimal commas; time from `year` and `month`, monthly, 1990-01 to 1990-03
    """
    stated = Stated(time, header, names, na_values, decimal, date_format, sheet, by, zone)
    repeats = checks.choice("repeats", repeats, ("mean", "first", None))
    given = paths if isinstance(paths, Mapping) and paths else {None: paths}
    files = {name: expanded(each, storage_options) for name, each in given.items()}
    with contextlib.ExitStack() as stack:

        def read(file: File, alone: bool) -> Part:
            if file.is_gridded:
                _refuse_table_keywords(stated, file)
                said: list[str] = []
                how = group, storage_options, na_values is not None
                whole, found = opened(file, *how, stack, said)
                whole = readable_anywhere(whole, file, storage_options, partial(_again, how))
                part = gridded_part(file, whole, found, dim, chunks, alone, stated, said)
                return with_zone_recorded(without_repeats(part, repeats))
            part = read_table(file, dim, stated, repeats)
            part = with_zone_recorded(without_repeats(part, repeats))
            if file.temporary:
                file.path.unlink()
            return part if chunks is None else part._replace(data=part.data.chunk(chunks))

        runs: dict[Any, list[Part]] = {}
        for name, own in files.items():
            found = itertools.tee(files_of(own, storage_options))
            alone = (
                len(files) == 1 and members is None and len([*itertools.islice(found[0], 2)]) == 1
            )
            runs[name] = [read(file, alone) for file in found[1]]
        runs = on_all_labels(runs)
        parts, changes = [part for run in runs.values() for part in run], list[str]()
        if None not in runs:
            data = stacked(runs, members or "member", changes)
        elif members is not None:
            data = stacked(runs_among(parts), members, changes)
        else:
            data = joined(parts, changes)
        if read_as := _read_as(parts, data, changes):
            data = data.assign_attrs(read_as=read_as)
        if (times := data.coords.get(parts[0].dim)) is not None and bounds_of(data, times):
            data.variables[parts[0].dim].encoding[CENTRED] = 1
        data.set_close(stack.pop_all().close)
    return data


def _again(how: tuple[Any, Any, bool], file: File, stack: contextlib.ExitStack) -> xr.Dataset:
    return opened(file, *how, stack, [])[0]


def _refuse_table_keywords(stated: Stated, file: File) -> None:
    for_tables = {k: v for k, v in vars(stated).items() if k not in ("na_values", "zone")}
    if given := [name for name, value in for_tables.items() if value is not None]:
        raise refusal(
            f"`{given[0]}` is for tables, and {file} is none.",
            Remedy("leave it out; {} names its time", {"dim": ...}),
        )
