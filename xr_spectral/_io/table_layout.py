"""Find the table in a text file: its encoding, separator, header and first row."""

from __future__ import annotations

import codecs
import csv
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._labelled.time.text import is_date_text

#: Limits far above any real table: bytes in a file and in a line, and columns.
MAX_BYTES, MAX_LINE, MAX_COLUMNS = 2**31, 2**20, 20_000

#: The separator of columns that are lined up with blanks.
BLANKS = r"\s+"

_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")]
_MARKS += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]
_PACKED = {b"PK\3\4": "a spreadsheet or a zip file", b"\xd0\xcf\x11\xe0": "a spreadsheet"}
_PACKED |= {b"\x1f\x8b": "compressed", b"GRIB": "GRIB", b"%PDF": "a PDF"}
_NUMBER = re.compile(
    r"[-+(\N{MINUS SIGN}]?[.,]?\d[\d.,\s']*([eEdD][-+]?\d+)?[-)]?|\d\d?:\d\d(:\d\d)?"
)
# A spreadsheet's error, such as #N/A, may open a row of data.
_COMMENT = re.compile(r"^(?:#(?![A-Z/0]+[!?]?(?:[,;\t|]|$))|%|//|```).*", re.M)
_SAMPLE = 1500


class Layout(NamedTuple):
    """Where the table lies in a text."""

    text: str  # with one kind of line end, and comments blanked
    separator: str
    names: list[str]
    units: list[str]
    first_row: int  # the number of lines above the data
    sample: list[list[str]]  # the cells of the first rows


def _decoded(path: Path) -> str:
    if (size := path.stat().st_size) > MAX_BYTES:
        raise ValueError(
            f"{path} has {size:,} bytes, past the limit of {MAX_BYTES:,} for a text table. "
            "Convert it to netCDF or Zarr."
        )
    with path.open("rb") as file:
        head = file.read(MAX_LINE + 1)
        for mark, kind in _PACKED.items():
            if head.startswith(mark):
                raise ValueError(f"{path} is {kind}. Save or unpack it as CSV, or as netCDF.")
        if len(head) > MAX_LINE and b"\n" not in head and b"\r" not in head:
            raise _too_long(path, 1)
    raw = path.read_bytes() if len(head) > MAX_LINE else head
    encodings = [name for mark, name in _MARKS if raw.startswith(mark)][:1]
    if not encodings and head[:400].count(0) > len(head[:400]) / 4:
        encodings = ["utf-16-le" if head[1:400:2].count(0) > head[:400:2].count(0) else "utf-16-be"]
    for encoding in [*encodings, "utf-8-sig", "cp1252"]:
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    return raw.decode("latin-1")


def _too_long(path: Path, line: int) -> ValueError:
    return ValueError(
        f"line {line} of {path} is longer than the limit of {MAX_LINE:,} characters. "
        "A table needs a row for each time."
    )


def _check_lines(text: str, path: Path) -> None:
    # A line that long must cover one of these blocks.
    for start in range(0, len(text) - MAX_LINE // 2, MAX_LINE // 2):
        if text.find("\n", start, start + MAX_LINE // 2) < 0:
            begins, ends = text.rfind("\n", 0, start), text.find("\n", start)
            if (len(text) if ends < 0 else ends) - begins > MAX_LINE:
                raise _too_long(path, text.count("\n", 0, start) + 1)


def _cells(line: str, separator: str) -> list[str]:
    if separator == BLANKS:
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            cells = line.split(separator)
    return [cell.strip() for cell in cells]


def _is_value(cell: str) -> bool:
    return len(cell) < 50 and bool(_NUMBER.fullmatch(cell) or is_date_text(cell))


def _separator(lines: list[str]) -> tuple[str, int]:
    """Return the separator that gives most rows one width and the most values, and that width."""
    rows = [line for line in lines if re.search(r"\d", line)][-30:]
    best = (0.0, BLANKS, 1)
    for separator in ("\t", ";", "|", ",", BLANKS):
        split = [_cells(row, separator) for row in rows]
        width, count = Counter(map(len, split)).most_common(1)[0]
        values = np.mean([sum(map(_is_value, cells[:50])) for cells in split[-5:]])
        if width > 1 and values >= 1 and count > 0.7 * len(rows):
            # A comma between digits is a decimal mark if blanks part the row into values too.
            words = _cells(rows[-1], BLANKS)
            marks = all(
                word.count(",") < 2 and _is_value(word) and word[-1] != "," for word in words
            )
            if separator == "," and len(words) > 1 and marks and ":" not in rows[-1]:
                continue
            return separator, width
        best = max(best, (count / len(rows) * (width > 1) * (values >= 1), separator, width))
    return best[1:] if best[0] > 0.3 else ("\t", 1)


def _is_units(cells: list[str]) -> bool:
    """Whether the lower of two header rows gives units rather than names."""
    given = [cell for cell in cells if cell]
    marked = sum(
        bool(re.search(r"^[\[(].*[\])]$|[/%°^]|^(UTC|deg\w*|K|h?Pa|[mck]?m|-)$|yyyy", c))
        for c in given
    )
    return len(given) < len(cells) or marked >= len(given) / 2


def _header(above: list[list[str]], sample: list[list[str]]) -> tuple[list[str], list[str]]:
    """Return the names and units of the columns, from the rows above the data."""
    width = max(Counter(map(len, sample)).most_common(1)[0][0], 1)
    used = [i for i in range(width) if any(row[i] for row in sample if i < len(row))]
    clocks = [i for i, cell in enumerate(sample[0]) if re.fullmatch(r"\d\d?:\d\d(:\d\d)?", cell)]
    rows = []
    for row in above[-2:]:
        row = (
            [*row[: clocks[0]], "clock", *row[clocks[0] :]]
            if clocks and len(row) == width - 1
            else row
        )
        fits = used[-1] < len(row) and (
            len(row) <= width or not any(row[width:]) or len(above) == 1
        )
        rows.append((row + [""] * width)[: max(width, len(row))] if fits and any(row) else None)
    blank = [""] * width
    if not rows or rows[-1] is None:
        return blank, blank
    complete = len(rows) == 2 and rows[0] is not None and all(rows[0][i] for i in used[1:])
    if (
        complete
        and rows[0] is not None
        and _is_units([rows[1][i] for i in used] if rows[1] else [])
    ):
        return rows[0], rows[-1]
    return rows[-1], [""] * len(rows[-1])


def layout_of(path: Path) -> Layout:
    """Read a text file, and find its table."""
    text = _decoded(path)
    for old, new in (("\r\n", "\n"), ("\r", "\n"), ("\0", "")):
        text = text.replace(old, new) if old[0] in text else text
    _check_lines(text, path)
    lines = original = text[: 8 * MAX_LINE].split("\n", _SAMPLE)[:_SAMPLE]
    if any(mark in text for mark in "#%`") or ("/" in text and "//" in text):
        text = _COMMENT.sub("", text)
        lines = text[: 8 * MAX_LINE].split("\n", _SAMPLE)[:_SAMPLE]
    if not any(re.search(r"\d", line) for line in lines):
        raise ValueError(f"{path} cannot be read as a table: it has no rows of numbers.")
    separator, width = _separator(lines)
    if width > MAX_COLUMNS:
        raise ValueError(
            f"{path} has {width} columns, past the limit of {MAX_COLUMNS}. "
            "A table needs a row for each time."
        )
    rows = [_cells(line, separator) if line.strip() else [] for line in lines]
    # The data begin at the first row that has values wherever the typical one has its first.
    typical = [row for row in rows if len(row) == width and any(map(_is_value, row[:50]))][-9:]
    if not typical:
        raise ValueError(f"{path} cannot be read as a table: it has no rows of numbers.")
    kinds = [[is_date_text(cell) + _is_value(cell) for cell in row[:50]] for row in typical]
    median = np.median(kinds, 0)
    key, kind = int(median.argmax()), median.max()

    def is_data(row: list[str]) -> bool:
        if len(row) <= key or (len(row) < width - 1 and separator == BLANKS):
            return False
        return is_date_text(row[key]) if kind == 2 else _is_value(row[key]) and len(row) > width / 2

    first = next((i for i, row in enumerate(rows) if is_data(row)), rows.index(typical[0]))
    above = [row for row in rows[:first] if any(row)]
    if not above or len(above[-1]) < width - 1:  # the header may be the last comment
        comments = [line.lstrip("#%/ ") for line in original[:first] if _COMMENT.match(line)]
        above = [row for line in comments[-1:] if len(row := _cells(line, separator)) == width]
    sample = [row for row in rows[first:] if any(row)][:200]
    return Layout(text, separator, *_header(above, sample), first, sample)
