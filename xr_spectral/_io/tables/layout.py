"""The second step: find the separator, and the lines that hold the data."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..._labelled.time.formats.text import is_date_text
from .cells import BLANKS, cells_of, is_missing, is_value
from .text import MAX_LINE

#: The most columns, which is far above any real table's.
MAX_COLUMNS = 20_000

# A spreadsheet's error, such as #N/A, may open a row of data.
_COMMENT = re.compile(r"^(?:#(?![A-Z/0]+[!?]?(?:[,;\t|]|$))|%|//|```).*", re.M)

# The lines at the top, and at the foot, from which the layout is judged; and their first cells.
_HEAD, _FOOT, _CELLS = 1500, 300, 50

# A separator is taken at once if this share of the rows then have one width. Titles and notes
# may make up the rest. Failing that, the best is taken if it reaches the second share.
_MOST_ROWS, _ENOUGH_ROWS = 0.7, 0.3

_FIXED_WIDTH = "read it with pandas.read_fwf, which takes the widths, and save it as CSV."


@dataclass(frozen=True)
class Layout:
    """Where the table lies in a text."""

    separator: str
    width: int
    #: The lines above and below the data, comments included.
    above: list[str]
    below: list[str]
    #: The lines between, in which comments and repeats of the header are blank.
    body: str
    #: The cells of the first rows.
    sample: list[list[str]]


def is_comment(line: str) -> bool:
    """Whether a line starts with a mark such as #."""
    return bool(_COMMENT.match(line))


def _separator(lines: list[str]) -> tuple[str, int]:
    """Return the separator that gives most rows one width and the most values, and that width."""
    rows = [line for line in lines if re.search(r"\d", line)]
    rows = rows[len(rows) // 2 :][:30] if len(rows) > 60 else rows[-30:]
    best = (0.0, BLANKS, 1)
    for separator in ("\t", ";", "|", ",", BLANKS):
        split = [cells_of(row, separator) for row in rows]
        width, count = Counter(map(len, split)).most_common(1)[0]
        usual = [row for row, cells in zip(rows, split, strict=True) if len(cells) == width][-5:]
        values = [sum(map(is_value, cells_of(row, separator)[:_CELLS])) for row in usual]
        if width == 1 or np.median(values) < 1:
            continue
        # A comma between digits is a decimal mark if blanks part the row into values too.
        words = cells_of(usual[-1], BLANKS)
        marks = all(word.count(",") < 2 and is_value(word) and word[-1] != "," for word in words)
        if separator == "," and len(words) > 1 and marks and ":" not in usual[-1]:
            continue
        if count > _MOST_ROWS * len(rows):
            return separator, width
        best = max(best, (count / len(rows), separator, width))
    return best[1:] if best[0] > _ENOUGH_ROWS else ("\t", 1)


class _RowTest:
    """Tells rows of data from titles and notes, by the cells of some typical rows."""

    def __init__(self, typical: list[list[str]], separator: str) -> None:
        kinds = [[is_date_text(cell) + is_value(cell) for cell in row[:_CELLS]] for row in typical]
        self.kinds = np.median(kinds, 0)  # 0 for text, 1 for a number and 2 for a date
        self.key, self.separator, self.width = int(self.kinds.argmax()), separator, len(typical[0])

    def __call__(self, row: list[str], may_be_short: bool = False) -> bool:
        """Whether a row has a value where the typical one has its first."""
        least = 2 if may_be_short else self.width - 1 if self.separator == BLANKS else 0
        if len(row) <= self.key or len(row) < min(least, self.width):
            return False
        if self.kinds[self.key] == 2:
            return is_date_text(row[self.key])
        if self.separator == BLANKS and 2 * len(self._words(row)) >= min(len(row), self.width):
            return False  # prose that starts with a number
        return is_value(row[self.key]) and (may_be_short or len(row) > self.width / 2)

    def _words(self, row: list[str]) -> list[str]:
        """Return the cells that hold words where numbers are typical."""
        cells = (cell for cell, kind in zip(row, self.kinds, strict=False) if kind)
        return [cell for cell in cells if not is_value(cell) and not is_missing(cell)]

    def has_gap_at_key(self, row: list[str]) -> bool:
        """Whether a row is one of data but for a gap in that first place."""
        if len(row) != self.width or self._words(row):
            return False
        return any(map(is_value, row[:_CELLS])) and is_missing(row[self.key])

    def is_mistyped_at_key(self, row: list[str], above: list[str]) -> bool:
        """Whether a row below the names is one of data, but for a slip in that first place."""
        if not len(row) == len(above) == self.width or not all(above) or any(map(is_value, above)):
            return False
        slip = re.search(r"\d|^#|^[+-]?inf", row[self.key], re.I)
        return bool(slip) and self._words(row) == [row[self.key]] and any(map(is_value, row))


def _first_row(rows: list[list[str]], is_data: _RowTest, start: int) -> int | None:
    first = next((i for i in range(start, len(rows)) if is_data(rows[i])), None)
    while first and first > start and is_data.has_gap_at_key(rows[first - 1]):
        # With nothing above it, an empty cell before numbers is a header such as ",1990,1991".
        if not rows[first - 1][is_data.key] and not any(map(any, rows[: first - 1])):
            break
        first -= 1
    if (
        first
        and first > max(start, 1)
        and is_data.is_mistyped_at_key(*rows[first - 2 : first][::-1])
    ):
        return first - 1
    return first


def _footer(lines: list[str], is_data: _RowTest) -> int:
    """Return how many of the last lines are totals or notes."""
    for count, line in enumerate(reversed(lines)):
        row = cells_of(line, is_data.separator)
        mistyped = len(row) == is_data.width and re.match(r"\W?\d", row[is_data.key])
        if is_data(row, may_be_short=True) or (mistyped and is_data.separator != BLANKS):
            return count
    return 0


def _no_table(lines: list[str], source: str) -> ValueError:
    lengths = Counter(len(line) for line in lines if re.search(r"\d{4}", line))
    if lengths and lengths.most_common(1)[0][1] > max(3, _MOST_ROWS * lengths.total()):
        return ValueError(
            f"{source} has fields of fixed width that run together, so {_FIXED_WIDTH}"
        )
    return ValueError(f"{source} cannot be read as a table: it has no rows of numbers.")


def _is_tucson(lines: list[str]) -> bool:
    """Whether most lines are the name of a core, the first year of a decade, and ten widths."""
    decade = re.compile(r"\S.{6}[ \-\w][ \-\d]{3}0(?: [ \-\d]{4}\d){10}\s*")
    years = [
        int(line[8:12]) for line in lines if decade.fullmatch(line) and line[8:12].strip().isdigit()
    ]
    return bool(3 * np.sum(np.diff(years) == 10) > len(lines))


def layout_of(text: str, header: int | bool | None, source: str) -> Layout:
    """Find the table in a text. A `header` that is stated lies above the data."""
    original = text[: 8 * MAX_LINE].split("\n", 20 * _HEAD)[: 20 * _HEAD]
    start = int(header or 0)
    used = [i for i, line in enumerate(original) if line.strip() and not is_comment(line)]
    used = [i for i in used if i >= start][:_HEAD]
    lines = [original[i] for i in used]
    if not any(re.search(r"\d", line) for line in lines):
        raise _no_table([], source)
    if _is_tucson(lines):
        raise ValueError(
            f"{source} holds ring widths in the Tucson format, with a decade on each line, which "
            "is not read. Convert it with dplR or dplPy to a CSV file with a column for each core."
        )
    separator, width = _separator(lines)
    if width > MAX_COLUMNS:
        raise ValueError(
            f"{source} has {width} columns, past the limit of {MAX_COLUMNS}. "
            "A table needs a row for each time."
        )
    rows: list[list[str]] = [[] for _ in range(used[-1] + 1)]
    for i in used:
        rows[i] = cells_of(original[i], separator)
    even = [row for row in rows if len(row) == width]
    typical = [row for row in even[len(even) // 3 :][:25] if any(map(is_value, row[:_CELLS]))][-9:]
    if (
        not typical
        or (first := _first_row(rows, is_data := _RowTest(typical, separator), start)) is None
    ):
        raise _no_table(lines, source)
    if (
        separator == BLANKS
        and len({len(row) for row in rows[first:]}) > 6
        and len({len(line) for line in lines}) == 1
    ):
        raise _no_table(lines, source)

    body = text[sum(len(line) + 1 for line in original[:first]) :].rstrip()
    last = body[-MAX_LINE:].split("\n")[-_FOOT:]
    below = last[len(last) - _footer(last, is_data) :]
    body = body[: len(body) - sum(len(line) + 1 for line in below)]
    if any(mark in body for mark in "#%`") or ("/" in body and "\n//" in body):
        body = _COMMENT.sub("", body)
    for line in filter(str.strip, original[max(0, first - 3) : first]):
        if not is_comment(line) and re.search("[A-Za-z]", line):
            body = body.replace(f"\n{line}\n", "\n\n")
    sample = [row for row in rows[first : first + body.count("\n", 0, MAX_LINE) + 1] if any(row)]
    return Layout(separator, width, original[:first], below, body, sample[:200])


def without_remarks(layout: Layout, width: int, short_rows: bool, source: str) -> Layout:
    """Cut the words that follow some rows, such as "Provisional", or say why a line is no row."""
    lines, blanks = layout.body.split("\n"), layout.separator == BLANKS
    rows = [cells_of(line, layout.separator) for line in lines]
    for index, row in enumerate(rows):
        where = f"line {len(layout.above) + index + 1} of {source}"
        values = sum(is_value(cell) or is_missing(cell) for cell in row[:_CELLS])
        usual = sum(is_value(cell) or is_missing(cell) for cell in layout.sample[0][:_CELLS])
        if any(row) and (not values or (blanks and 2 * values < min(usual, len(row)))):
            raise ValueError(
                f"{where} is text, with rows of numbers on both sides: the file holds two tables "
                "or more. Save each in a file of its own."
            )
        extra = [cell for cell in row[width:] if cell]
        if (
            blanks
            and row
            and (any(map(is_value, extra[:1])) or (len(row) < width and not short_rows))
        ):
            raise ValueError(
                f"{where} has {len(row)} cells where others have {width}, and only blanks part "
                "them. Write NaN for a missing value. If the fields have a fixed width: "
                f"{_FIXED_WIDTH}"
            )
        if extra and not blanks:
            raise ValueError(
                f"{where} has more than the {width} cells of the others. "
                "Put a cell that holds the separator in quotes."
            )
        if len(row) > width:
            lines[index] = (" " if blanks else layout.separator).join(f'"{c}"' for c in row[:width])
    return replace(layout, body="\n".join(lines))
