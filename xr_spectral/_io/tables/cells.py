"""What one cell of a table holds."""

from __future__ import annotations

import csv
import re

from ..._labelled.time.formats.text import is_date_text
from ..._labelled.time.formats.zones import ZONE

#: The separator of columns that are lined up with blanks.
BLANKS = r"\s+"

#: Words for a missing value, in lower case.
MISSING = [
    *("", "na", "n/a", "nan", "-nan", "null", "none", "missing", "m", "mm", "nd", "n.d.", "n.a."),
    *("no data", ".", "?", "#n/a", "<na>", "\N{EN DASH}", "\N{EM DASH}"),
    *("#div/0!", "#value!", "#ref!", "#num!", "#null!", "#name?", "#spill!", "#calc!", "#error!"),
    *("#nv", "#wert!", "#zahl!", "#bezug!", "#valeur!", "#nombre!", "#¡div/0!", "#¡valor!"),
    *("#" * count for count in range(3, 13)),
    *(mark * count for mark in "-*" for count in range(1, 9)),
]

#: What agencies put after a number that is estimated, or from another instrument.
FOOTNOTES = "*#\N{DAGGER}$"

CLOCK = re.compile(rf"\s*\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?( ?({ZONE}))?\s*", re.I)
#: A number with letters after it that say how good it is. O, l and I are slips for digits.
MARKED = re.compile(r"^([-+]?\d*[.,]?\d+) ?((?![OlI]$)[A-Za-z]{1,2})$")
_NUMBER = re.compile(
    rf"[-+(\N{{MINUS SIGN}}]?[.,]?\d[\d.,\s']*([eEdD][-+]?\d+)?[-)]?[{FOOTNOTES}]?"
)


def cells_of(line: str, separator: str) -> list[str]:
    """Return the cells of a line."""
    if separator == BLANKS:
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            cells = line.split(separator)
    return [cell.strip() for cell in cells]


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a clock time or a date."""
    return len(cell) < 70 and bool(
        _NUMBER.fullmatch(cell)
        or (MARKED.match(cell) and "." in cell)
        or CLOCK.fullmatch(cell)
        or is_date_text(cell)
    )


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or a word for a gap."""
    return cell.lower() in MISSING
