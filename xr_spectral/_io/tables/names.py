"""The names and units of the columns, from the lines above the data."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Collection

import numpy as np

from ..._labelled.time.formats.decode import since
from ..._labelled.time.formats.text import is_date_text
from ...core._base.messages import Remedy, refusal
from .cells import BLANKS, CLOCK, cells_of, is_value
from .date_parts import named_parts
from .layout import Layout, is_comment
from .reading import Reading, Stated
from .time import TIME_NAME

_UNIT = re.compile(
    r"^[\[(].*[\])]$|[/%°^]|yyyy|^(UTC|deg\w*|K|h?Pa|[mck]?m|-|yr|mo|dy|hr|mn|sec|days|hours)$"
)

# The USGS gives the width and type of each field in a row of its own, as in "5s 20d 14n".
_FIELD_WIDTH = re.compile(r"\d*[sdn]")

# The most rows in a header: a logger writes names, units and how each value was sampled.
_MOST_ROWS = 6
# A comment with one of these is a sentence, or states a fact, and is no row of names.
_PROSE = re.compile(r"[:=](\s|$)|\s[:=]|\s(the|of|by|for|from|is|are|was|and|with)\s", re.I)
_ABOUT_TIME = re.compile(
    f"{TIME_NAME.pattern}|utc|gmt|interval|period|^(fecha|data|ann?[oe]e?|jaar|epoch|age)", re.I
)
# What stands in brackets and cannot be a unit: a serial number, or a key with its value.
_NO_UNIT = re.compile(r"S/N|#\s?\d|[a-z]\s?[:=]\s|\d{5}", re.I)


def _look_like_units(cells: list[str]) -> bool:
    given = [cell for cell in cells if cell]
    marked = sum(
        bool(_UNIT.search(cell)) and not re.search(r"\w ?[\[(].*[\])]$", cell) for cell in given
    )
    return 2 * marked >= len(given)


def _are_units(cells: list[str], below: list[str] | None = None) -> bool:
    """Whether a row holds units and not names, which are all there and all different.

    Names may repeat, under another row of names, if what looks like units stands `below` them.
    """
    given = [cell for cell in cells if cell]
    if below and any(below) and _look_like_units(below) and "" not in cells[1:]:
        return _look_like_units(cells)
    return "" in cells[1:] or len(set(given)) < len(given) or _look_like_units(cells)


def _under_columns(line: str, layout: Layout) -> list[str] | None:
    """Return the words of a short line, each in the column whose first value it stands above."""
    ends = np.array([found.end() for found in re.finditer(r"\S+", layout.body.partition("\n")[0])])
    row = [""] * len(ends)
    for word in re.finditer(r"\S+", line):
        column = int(np.abs(ends - word.end()).argmin())
        if row[column] or abs(ends[column] - word.end()) > 2:
            return None
        row[column] = word[0]
    return row if _are_units([cell for cell in row if cell]) else None


def _row(line: str, layout: Layout) -> list[str] | None:
    """Return the cells of a line, if there is one for each column."""
    line, width, first = (
        line.lstrip("#%/") if is_comment(line) else line,
        layout.width,
        layout.sample[0],
    )
    line = line.rstrip(" |") if layout.separator == BLANKS else line  # the margin of IAGA-2002
    row = cells_of(line, layout.separator)
    if layout.separator == BLANKS and len(row) != width:
        numeric = max(i for i, cell in enumerate(first, 1) if is_value(cell) or i == 1)
        listing = [word.strip() for word in re.split(r"\.\s", line)[0].split(",")]
        with_units = re.findall(r"\S+(?: [\[(][^\])]*[\])])?", line)
        spaced = re.split(r"\s{2,}|\t", line.strip())
        row = next((r for r in (with_units, spaced) if len(r) == width), row)
        if len(listing) in (width, numeric) and len(listing) > 2:
            row = listing + [f"column_{i + 1}" for i in range(len(listing), width)]
    elif layout.separator == BLANKS:
        row = [cell.removesuffix(",") for cell in row]
    clocks = [i for i, cell in enumerate(first) if CLOCK.fullmatch(cell)]
    if clocks and len(row) == width - 1:
        row.insert(clocks[0], "clock")
    used = max(i for each in layout.sample for i, cell in enumerate(each[:width], 1) if cell)
    if len(row) < used or (any(row[width:]) and layout.separator == BLANKS):
        return None
    return row + [""] * (width - len(row))


def _only_looks_like_names(line: str, row: list[str], layout: Layout) -> bool:
    """Whether a comment or a title has a word for each column by chance."""
    if layout.separator != BLANKS:
        return is_comment(line) and bool(re.search(r"[:=]\s", row[0]))
    if line.count(",") >= 2:
        return False
    first = layout.sample[0][0]
    names_time = named_parts(row) or any(map(_ABOUT_TIME.search, row))
    is_prose = bool(_PROSE.search(re.sub(r"(?i)h:m|m:s", "", line)))
    is_dated = is_date_text(first) or re.fullmatch(r"(18|19|20)\d{6,12}", first)
    if is_comment(line):
        return is_prose or bool(is_dated and not (names_time or _are_units(row)))
    # A title is a capitalized word and others, one blank apart, none of which names the time.
    is_dated = is_dated or re.fullmatch(r"(1[6-9]|20)\d\d(\.\d+)?", first)
    is_title = re.fullmatch(r"[A-Z][a-z]{3,}\S*( \S+)+", line.strip()) and not names_time
    return bool(is_dated and is_title and not _are_units(row))


def _with_rows_above(names: list[str], above: list[list[str]]) -> list[str]:
    """Return names that repeat, such as "temp" under each station, with what stands above them."""
    for row in reversed(above):
        if len(set(names)) == len(names) or not any(row[1:]):
            break
        # A cell that spans several columns is written in the first of them.
        spanning = [next(filter(None, row[i::-1]), "") for i in range(len(row))]
        names = [
            f"{over} {name}".strip() if not name or names.count(name) > 1 else name
            for name, over in itertools.zip_longest(names, spanning[: len(names)], fillvalue="")
        ]
    return names


def distinct_name(name: str, number: int, taken: Collection[str]) -> str:
    """Return a name with its column's number, that none of the others has."""
    name = f"{name}_{number}"
    return distinct_name(name, number, taken) if name in taken else name


def _header(layout: Layout, stated: int | None) -> tuple[int | None, list[str], list[str]]:
    """Return the line of names, counted from 1, its cells, and the units below it."""
    lines = [(n, line) for n, line in enumerate(layout.above, 1) if re.search(r"[^\W_]", line)]
    if stated:
        lines = [(n, line) for n, line in lines if n >= stated][:2]
    rows: list[tuple[int, list[str]]] = []
    for number, line in reversed(lines[-_MOST_ROWS:]):
        row = _row(line, layout)
        if row is not None and number != stated and _only_looks_like_names(line, row, layout):
            break
        if row is None and not rows and layout.separator == BLANKS and number != stated:
            row = _under_columns(line, layout)
        if row is not None and any(row[layout.width :]) and len(lines) > 1 and number != stated:
            row = None  # a title with separators in it
        if row is None and (rows or not (stated or is_comment(line))):
            break
        if row is None and number != lines[-1][0]:
            break
        if row is not None and not all(_FIELD_WIDTH.fullmatch(cell) and cell[1:] for cell in row):
            rows.insert(0, (number, row))
    if stated and (not rows or rows[0][0] != stated):
        raise refusal(
            f"`header={stated}` is not a line with a name for each of the {layout.width} columns.",
            Remedy("count the lines from 1, or pass {}", {"names": ...}),
        )
    if not rows:
        return None, [""] * layout.width, [""] * layout.width
    used = [i for i in range(layout.width) if any(any(row[i : i + 1]) for row in layout.sample)]
    cells = [[row[i] for i in used] for _, row in rows]
    as_units = [_are_units(*cells[index : index + 2]) for index in range(len(rows))]
    named = [index for index, units in enumerate(as_units) if not units]
    # What a logger writes below its row of units is how it sampled, and no names.
    named = [index for index in named if any(as_units[index + 1 : index + 2])] or named
    complete = [index for index, (_, row) in enumerate(rows[:-1]) if all(row[i] for i in used[1:])]
    chosen = 0 if stated else (named or complete or [len(rows) - 1])[-1]
    (number, names), below = rows[chosen], chosen + 1
    units = rows[below][1] if below < len(rows) and as_units[below] else []
    if len(set(filter(None, names))) < len(list(filter(None, names))) or (
        units and not all(names[i] for i in used)
    ):
        names = _with_rows_above(names, [row for _, row in rows[:chosen]])
    return number, names, (units + [""] * len(names))[: len(names)]


def names_and_units(layout: Layout, stated: Stated, reading: Reading) -> dict[str, str]:
    """Return distinct names for the columns, and their units: from "rain [mm]" or a row below."""
    titles = below = [""] * layout.width
    if stated.header is not False:
        reading.header, titles, below = _header(layout, stated.header and int(stated.header))
    if stated.names is not None:
        if len(stated.names) != layout.width and len(stated.names) != len(titles):
            raise refusal(
                f"`names={stated.names!r}` has {len(stated.names)} names, and {reading.source} "
                f"has {layout.width} columns. Pass one for each."
            )
        titles, reading.own_names = list(map(str, stated.names)), True
    columns: dict[str, str] = {}
    for number, (title, units) in enumerate(zip(titles, below, strict=False), 1):
        title = "".join(c for c in unicodedata.normalize("NFC", title) if c.isprintable()).strip()
        name, units = title, units.strip("[]() ")
        match = re.fullmatch(r"(.+?)\s*[\[(]([^\[\]()]*)[\])]", title)
        if match and _NO_UNIT.search(match[2]) and not since(match[2]):
            with_comma = re.fullmatch(r"(.+), (\S{1,12})", match[1])
            name, units = with_comma.groups() if with_comma else (match[1], units)
        elif match and not (units and match[2].isdigit()):  # a logger numbers its sensors so
            name, units = match[1], match[2]
        if name in columns or not name:
            unused = title and title not in columns
            name = title if unused else distinct_name(name or "column", number, {*columns, *titles})
        columns[name] = units
    return columns
