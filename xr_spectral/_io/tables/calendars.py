"""Tables that are laid out like a calendar, with a column for each month or each day."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..._labelled.time.dates import first_day
from ..._labelled.time.formats.decode import MONTHS
from .date_parts import PARTS, named_parts
from .layout import Layout
from .reading import Reading
from .time import Table

_SUMMARY = re.compile(
    r"ann\w*|year|yr|total|sum|mean|avg|ave\w*|[a-z]-[a-z]|[jfmasond]{3,4}|win|spr|aut|year_\d+",
    re.I,
)


def _counts_to(last: int, layout: Layout) -> bool:
    """Whether the second column counts from 1 to `last` within each year."""
    cells = [row[1] if len(row) > 1 else "" for row in layout.sample[: last + 1]]
    return [cell.lstrip("0") for cell in cells] == [*map(str, range(1, last + 1)), "1"]


def calendar_columns(layout: Layout, names: list[str]) -> list[str]:
    """Return the columns of the twelve months, or of the 31 days, if a table has them."""
    months = [n for n in names if re.fullmatch("[a-z]{3,9}", n, re.I) and n[:3].lower() in MONTHS]
    if [name[:3].lower() for name in months] == MONTHS:
        return months
    years = [int(row[0]) for row in layout.sample[:9] if re.fullmatch(r"[12]\d{3}", row[0])]
    if not len(years) == len(layout.sample[:9]) > 1:
        return []
    first, count = 1, 12
    if _counts_to(31, layout) or _counts_to(12, layout):
        first, count = 2, 12 if _counts_to(31, layout) else 31
    elif set(np.abs(np.diff(years))) != {1}:
        return []
    own = names[first : first + count]
    numbers = [re.sub(r"(?i)^(day|d)?_?0*", "", name) for name in own]
    unnamed = len(names) == first + count and all(name.startswith("column_") for name in names)
    return own if unnamed or numbers == [str(i + 1) for i in range(count)] else []


def unfolded(table: Table, columns: list[str], layout: Layout, reading: Reading) -> Table:
    """Return a table with a row for each of its cells in those `columns`."""
    count, named, names = len(columns), named_parts(table.numbers), list(table.cells)
    across, down = ("month", "day") if count == 12 else ("day", "month")
    keys = {"year": named.get("year", names[0])}
    if (key := named.get(down)) or (
        names.index(columns[0]) == 2 and _counts_to(43 - count, layout)
    ):
        keys[down] = key or names[1]
    settled = f"Pass `time={keys['year']!r}` to read each column as a series."
    others = [name for name in table.numbers if name not in (*keys.values(), *columns)]
    reading.left_out |= dict.fromkeys(others, f"no {across}")
    reading.remarks.append(f"a row for each {[*keys][-1]} and a column for each {across}")
    if unknown := [name for name in others if not _SUMMARY.fullmatch(name)]:
        reading.doubt(f"the columns {unknown} are left out, as they are no {across}s. {settled}")
    spans = (re.fullmatch(r"\s*\d{4}\s+\d{4}\s*", line) for line in layout.above)
    if columns[0].startswith("column_") and len(keys) == 1 and not any(spans):
        reading.doubt(
            "the twelve columns after the year are taken for months. Name them Jan to Dec with "
            f"`names=` if they are. {settled}"
        )
    absent = np.full(len(table.cells), np.nan)
    numbers = {name: np.repeat(table.numbers.get(name, absent), count) for name in keys.values()}
    numbers[across] = np.tile(np.arange(1.0, count + 1), len(absent))
    numbers["value"] = np.column_stack([table.numbers.get(k, absent) for k in columns]).ravel()
    parts = keys | {across: across}
    reading.time = {part: parts[part] for part in PARTS if part in parts}
    texts = (name for name in table.cells if name not in (*table.numbers, *columns, *numbers))
    labels = {name: np.repeat(table.cells[name].to_numpy(), count) for name in texts}
    cells = pd.DataFrame(numbers | labels, np.repeat(table.cells.index, count))
    if "day" in parts:  # such as 30 February
        year, month, day = (cells[name].fillna(1).astype(int) for name in reading.time.values())
        months = (12 * year + month - 1).to_numpy()
        exists = day <= first_day(months + 1, "standard") - first_day(months, "standard")
        if cells["value"][~exists].nunique() > 1:
            reading.doubt("values on days that do not exist, such as 30 February, are left out.")
        cells = cells[exists]
    numbers = {name: cells[name].to_numpy() for name in numbers}
    return Table(cells, numbers, {"value": table.units[columns[0]]})
