"""The first step: from the bytes of a text file or a workbook to lines of text."""

from __future__ import annotations

import codecs
import contextlib
import datetime
import re
from typing import Any

import pandas as pd

from ..._extras import require
from ...core._base.messages import Remedy, refusal
from ..files import MAX_BYTES, File
from .reading import Reading

#: The longest line, in characters, which is far above any real table's.
MAX_LINE = 2**20

_HEAD = 2**16
_QUOTED_CELLS = re.compile(r'(?:[^"]*(?<![^,;\t| ])"(?:[^"]|"")*"(?![^,;\t| ]))+[^"]*')
# A time of 24:00 is day 1 of a workbook, in either of Excel's calendars.
_FIRST_DAYS = (datetime.date(1900, 1, 1), datetime.date(1904, 1, 2))
_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")]
_MARKS += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]


def _decoded(file: File) -> str:
    if (size := file.path.stat().st_size) > MAX_BYTES:
        raise ValueError(
            f"{file} has {size:,} bytes, past the limit of {MAX_BYTES:,} for a text table. "
            "Convert it to netCDF or Zarr."
        )
    head = file.head(MAX_LINE + 1)
    if head.startswith(b"%PDF"):
        raise ValueError(f"{file} is a PDF. Save its table as CSV.")
    if len(head) > MAX_LINE and b"\n" not in head and b"\r" not in head:
        raise _too_long(file, 1)
    raw = file.path.read_bytes() if len(head) > MAX_LINE else head
    encodings = [name for mark, name in _MARKS if raw.startswith(mark)][:1]
    if not encodings and head[:400].count(0) > len(head[:400]) / 4:
        encodings = ["utf-16-le" if head[1:400:2].count(0) > head[:400:2].count(0) else "utf-16-be"]
    for encoding in [*encodings, "utf-8-sig", "cp1252"]:
        with contextlib.suppress(UnicodeDecodeError):
            return raw.decode(encoding)
    return raw.decode("latin-1")


def _too_long(file: File, line: int) -> ValueError:
    return ValueError(
        f"line {line} of {file} is longer than the limit of {MAX_LINE:,} characters. "
        "A table needs a row for each time."
    )


def _check_lines(text: str, file: File) -> None:
    # A line that long must cover one of these blocks.
    for start in range(0, len(text) - MAX_LINE // 2, MAX_LINE // 2):
        if text.find("\n", start, start + MAX_LINE // 2) < 0:
            begins, ends = text.rfind("\n", 0, start), text.find("\n", start)
            if (len(text) if ends < 0 else ends) - begins > MAX_LINE:
                raise _too_long(file, text.count("\n", 0, start) + 1)


def _as_clock(cell: Any) -> Any:
    """Return a duration, or the first day of a workbook's calendar, as a clock such as 24:00."""
    if isinstance(cell, datetime.datetime) and cell.date() in _FIRST_DAYS:
        cell = cell - datetime.datetime.combine(cell, datetime.time()) + datetime.timedelta(1)
    if not isinstance(cell, datetime.timedelta):
        return cell
    minutes, seconds = divmod(round(cell.total_seconds()), 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"


def _with_quotes_on_one_line(text: str) -> str:
    """Join the lines of a quoted name. Blank lines follow its row, so that the rest keep theirs."""
    if '"' not in text[:_HEAD]:
        return text
    lines = text[:_HEAD].split("\n")
    for first in range(min(len(lines), 100)):
        last = first
        while lines[first].count('"') % 2 and last < min(first + 50, len(lines) - 1):
            last += 1
            if (joined := " ".join(lines[first : last + 1])).count('"') % 2 == 0:
                if _QUOTED_CELLS.fullmatch(joined) and not re.match(r"\W*\d", joined):
                    lines[first : last + 1] = [joined] + [""] * (last - first)
                break
    return "\n".join(lines) + text[_HEAD:]


def _sheet(file: File, sheet: str | int | None, reading: Reading) -> str:
    """Return one sheet of a workbook as text, a line to a row."""
    engine = "openpyxl" if file.head(2) == b"PK" else "xlrd"
    require(engine, "io", "Excel workbooks")
    try:
        with file.path.open("rb") as stream, pd.ExcelFile(stream, engine) as workbook:
            sheets, book = pd.read_excel(workbook, None, header=None, dtype=object), workbook.book
            if book.epoch.year == 1904 if engine == "openpyxl" else book.datemode:
                reading.epoch = "1904-01-01"
    except Exception as error:  # each engine has errors of its own
        raise ValueError(f"{file} cannot be read as an Excel workbook. Save it as CSV.") from error
    if sheet is None:
        numbers = {k: v.apply(pd.to_numeric, errors="coerce").notna() for k, v in sheets.items()}
        found = [name for name, cells in numbers.items() if cells.any(axis=1).sum() > 2]
    else:
        found = [name for number, name in enumerate(sheets, 1) if str(sheet) in (name, str(number))]
        found = [sheet] if sheet in sheets else found
    if len(found) != 1:
        fault = (
            f"has no `sheet={sheet!r}`"
            if sheet is not None
            else f"has {len(found)} sheets of numbers"
        )
        raise refusal(
            f"{file} {fault}.",
            Remedy(f"choose one of {found or list(sheets)} with {{}}", {"sheet": ...}),
        )
    reading.remarks.append(f"sheet {found[0]}")
    cells = sheets[found[0]].replace(r"\s*[\t\n]\s*", " ", regex=True)
    for name, column in cells.items():
        if any(isinstance(cell, datetime.time | datetime.timedelta) for cell in column[:200]):
            cells[name] = column.map(_as_clock)
    return str(cells.to_csv(sep="\t", header=False, index=False))


def text_of(file: File, sheet: str | int | None, reading: Reading) -> str:
    """Return the text of a table, with one kind of line end."""
    if sheet is not None and not file.is_workbook:
        raise refusal(f"`sheet={sheet!r}` needs a workbook, and {file} is none. Leave it out.")
    text = _sheet(file, sheet, reading) if file.is_workbook else _decoded(file)
    for old, new in (("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n"), ("\0", "")):
        text = text.replace(old, new) if old[0] in text else text
    _check_lines(text, file)
    return _with_quotes_on_one_line(text)
