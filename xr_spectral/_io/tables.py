"""Read a text table as a Dataset."""

from __future__ import annotations

import io
import re
import unicodedata
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._labelled.time.decode import MONTHS
from .._labelled.time.find import describes_time
from .._labelled.time.text import is_date_text
from ..core._base.messages import refusal
from .part import Part
from .table_layout import BLANKS, MAX_LINE, Layout, layout_of
from .table_numbers import MISSING, decimal_mark, numbers
from .table_time import field_columns, time_column, time_of

_PLAIN = re.compile(r"(19|20)\d\d-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")


def _names_and_units(layout: Layout) -> dict[str, str]:
    """Return distinct names for the columns, and their units: from "rain [mm]" or a row below."""
    columns: dict[str, str] = {}
    for number, (title, below) in enumerate(zip(layout.names, layout.units, strict=False), 1):
        title = "".join(c for c in unicodedata.normalize("NFC", title) if c.isprintable()).strip()
        name, units = title, below.strip("[]() ")
        if match := re.fullmatch(r"(.+?)\s*[\[(]([^\[\]()]*)[\])]", title):
            name, units = match[1], match[2]
        if name in columns or not name:
            name = title if title and title not in columns else f"{name or 'column'}_{number}"
        columns[name] = units
    return columns


def _date_options(layout: Layout) -> dict[str, Any]:
    """Keep dates as text, but for plain ISO ones, which pandas reads many times faster itself."""
    last = layout.text[-MAX_LINE:].rstrip().rpartition("\n")[2]
    dated = {i: cell for i, cell in enumerate(layout.sample[0]) if is_date_text(cell)}
    plain = [i for i, cell in dated.items() if _PLAIN.fullmatch(cell) and _PLAIN.search(last)]
    as_text = {i: str for i in dated if i not in plain}
    return {"dtype": as_text, "parse_dates": plain, "date_format": "ISO8601"}


def _parsed(layout: Layout, **options: Any) -> pd.DataFrame:
    """Read the rows, in pieces for speed, but again in one if a column comes out of mixed types."""
    stream = io.BytesIO(layout.text.encode())
    for in_pieces in (True, False):
        stream.seek(0)
        for _ in range(layout.first_row):
            stream.readline()
        frame = pd.read_csv(stream, low_memory=in_pieces, **options)
        if not (frame.dtypes == np.dtype(object)).any():
            break
    return frame


def _frame(layout: Layout, names: list[str], decimal: str, path: Path) -> pd.DataFrame:
    """Return the rows that hold anything, indexed by their line in the file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = _parsed(
                layout,
                sep=layout.separator,
                names=range(len(names) + 1),  # one more, to catch a row that is too long
                index_col=False,
                decimal=decimal,
                na_values=[spelling for word in MISSING for spelling in (word, word.upper())],
                skipinitialspace=True,
                skip_blank_lines=False,
                **_date_options(layout),
            )
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        fault = re.sub(r"(?<=line )\d+", lambda m: str(int(m[0]) + layout.first_row), str(error))
        raise ValueError(
            f"{path} cannot be read as a table ({fault.strip()}). Mend that line."
        ) from error
    frame.index += layout.first_row + 1
    if (line := frame.pop(len(names)).first_valid_index()) is not None:
        raise ValueError(
            f"line {line} of {path} has more than the {len(names)} cells of the others. "
            "Put a cell that holds the separator in quotes."
        )
    frame.columns = names
    return frame.dropna(how="all") if frame.iloc[:, 0].hasnans else frame


def _without_footer(frame: pd.DataFrame, time: str | None, path: Path) -> pd.DataFrame:
    """Drop totals and notes below the data, and refuse any other row without a time."""
    if time is None:
        return frame
    while len(frame) and not re.search(
        r"^\W?\d|^[A-Za-z]{3,9}\W+\d+(,? \d{4}.*)?$", str(frame[time].iloc[-1]).strip()
    ):
        frame = frame.iloc[:-1]
    if (absent := frame[time].isna()).any():
        raise ValueError(
            f"line {absent.idxmax()} of {path} has no {time}. Give every row its time."
        )
    return frame


def _check_complete(frame: pd.DataFrame, layout: Layout, path: Path) -> None:
    """Refuse short rows where only blanks part the columns, as any cell could be the absent one."""
    if layout.separator == BLANKS and len(short := frame.index[frame.iloc[:, -1].isna()]):
        lines = layout.text.split("\n")
        for line in short:
            if len(lines[line - 1].split()) < frame.shape[1] and not _by_month(frame):
                raise ValueError(
                    f"line {line} of {path} has fewer than {frame.shape[1]} cells, and only blanks "
                    "part them. Write NaN for a missing value."
                )


def _by_month(frame: pd.DataFrame) -> list[str]:
    """Return the twelve columns of a table that has a row for each year, if this is one."""
    months = [
        name
        for name in frame.columns
        if re.fullmatch("[a-z]{3,9}", name, re.I) and name[:3].lower() in MONTHS
    ]
    return months if [name[:3].lower() for name in months] == MONTHS else []


def read_table(path: Path, dim: str | None, chunks: Any) -> Part:
    """Return the numeric columns of a table, along its time."""
    layout = layout_of(path)
    units, decimal = _names_and_units(layout), decimal_mark(layout.sample, layout.separator, path)
    frame = _frame(layout, list(units), decimal, path)
    if dim is not None and dim not in units:
        if dim != "time":
            raise refusal(f"`dim={dim!r}` is not a column of {path}. Pass one of {list(units)}.")
        dim = None
    frame = _without_footer(frame, time_column(frame, dim), path)
    _check_complete(frame, layout, path)
    if months := _by_month(frame):
        year = field_columns(list(units)).get("year", frame.columns[0])
        frame = frame.rename(columns={year: "year"}).melt(
            "year", months, "month", ignore_index=False
        )
        frame, units = frame.sort_index(kind="stable"), dict.fromkeys(frame.columns, "")
    if not len(frame):
        raise ValueError(f"{path} cannot be read as a table: it has no rows of numbers.")
    numeric = {
        name: values
        for name, column in frame.items()
        if not is_date_text(column.iloc[0]) and column.notna().any()
        if (values := numbers(column, name, decimal, path)) is not None
    }
    time = time_of(frame, numeric, units, dim, path)
    variables = {
        name: xr.Variable(time.dim, values, {"units": units[name]} if units[name] else {})
        for name, values in numeric.items()
        if name not in time.columns and name != time.dim
    }
    data = xr.Dataset({k: v for k, v in variables.items() if not describes_time(k, v)})
    if not data.data_vars:
        raise ValueError(f"{path} has no column of numbers beside its time, among {list(units)}.")
    if time.numbers is not None:
        data = data.assign_coords({time.dim: time.numbers.variable})
    return Part(path, data if chunks is None else data.chunk(chunks), time.dim, time.dates)
