"""The third step: the cells of each column, with numbers as people and spreadsheets write them."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from ..._labelled.time.formats.text import is_date_text
from ...core._base.messages import refusal
from ...core._base.tiles import Array
from .cells import BLANKS, CLOCK, FOOTNOTES, MARKED, MISSING, is_value
from .layout import Layout, without_remarks
from .reading import Reading, Stated

_PLAIN_DATE = re.compile(r"(19|20)\d\d-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")

# A column is one of numbers, with some mistakes, if this share of its cells are numbers.
_MOSTLY = 0.5


def _decimal_mark(cells: Iterable[str], separator: str, source: str) -> str:
    """Return the decimal mark of some cells. In 1,234 the comma could be either kind."""
    cells = [cell.strip("+-() \N{MINUS SIGN}") for cell in cells]
    commas = [cell for cell in cells if re.fullmatch(r"[\d.\s']*\d,\d+([eE][-+]?\d+)?", cell)]
    if not commas:
        return "."
    if not all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        return ","
    if separator == "," or any(re.fullmatch(r"[\d,]*\.\d+|\d+(,\d{3}){2,}", c) for c in cells):
        return "."
    if separator == ";":
        return ","
    raise refusal(
        f"{source} has numbers such as {commas[0]!r}, whose comma may mark decimals or thousands. "
        'Pass `decimal=","` or `decimal="."`.'
    )


def _date_options(layout: Layout, stated: Stated) -> dict[str, Any]:
    """Keep dates as text, but for plain ISO ones, which pandas reads many times faster itself."""
    if stated.date_format:
        return {"dtype": str}
    last = layout.body[-2000:].rpartition("\n")[2]
    dated = {i: cell for i, cell in enumerate(layout.sample[0]) if is_date_text(cell)}
    plain = [
        i for i, cell in dated.items() if _PLAIN_DATE.fullmatch(cell) and _PLAIN_DATE.search(last)
    ]
    as_text = {i: str for i in dated if i not in plain}
    return {"dtype": as_text, "parse_dates": plain, "date_format": "ISO8601"}


def _parsed(
    layout: Layout, width: int, decimal: str, stated: Stated, labels: list[int]
) -> pd.DataFrame | None:
    """Return the rows, indexed by their line in the file, or None if one is too long."""
    options: dict[str, Any] = _date_options(layout, stated) | {
        "sep": layout.separator,
        "names": range(width + 1),  # one more, to catch a row that is too long
        "index_col": False,
        "decimal": decimal,
        "na_values": [spelling for word in MISSING for spelling in (word, word.upper())],
        "skipinitialspace": True,
        "skip_blank_lines": False,
    }
    if labels:  # as they are written, be that 007 or NA
        gaps = {i: [""] if i in labels else options["na_values"] for i in options["names"]}
        options |= {"na_values": gaps, "keep_default_na": False}
        if not stated.date_format:
            options["dtype"] |= dict.fromkeys(labels, str)
    data = layout.body.encode()
    with warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        try:
            frame = pd.read_csv(io.BytesIO(data), **options)
            # Read in pieces for speed, a column may have come out as numbers and text mixed.
            if any(pd.api.types.infer_dtype(frame[i]).startswith("mixed") for i in frame):
                frame = pd.read_csv(io.BytesIO(data), low_memory=False, **options)
        except (pd.errors.ParserError, pd.errors.ParserWarning):
            return None
    frame.index += len(layout.above) + 1
    return None if frame.pop(width).notna().any() else frame


def _is_suspect(frame: pd.DataFrame, layout: Layout) -> bool:
    """Whether a line may be short, or text, which takes a look at each."""
    if layout.separator == BLANKS and frame.iloc[:, -1].hasnans:
        return True
    numbers = [i for i, cell in enumerate(layout.sample[0][: frame.shape[1]]) if is_value(cell)]
    plain = [i for i in numbers if not is_date_text(layout.sample[0][i])]
    return bool(plain) and len(frame) < 10**5 and all(is_text(frame.iloc[:, i]) for i in plain)


def is_text(column: pd.Series) -> bool:
    """Whether pandas has left a column as text."""
    return column.dtype.kind not in "fiubM"


def cells_by_column(
    layout: Layout,
    names: list[str],
    short_rows: bool,
    by: list[str],
    stated: Stated,
    reading: Reading,
) -> pd.DataFrame:
    """Return the rows that hold anything, indexed by their line in the file."""
    labels = [names.index(name) for name in by]
    first = [cell for row in layout.sample for cell in row[:50]]
    decimal = stated.decimal or _decimal_mark(first, layout.separator, reading.source)
    frame = _parsed(layout, len(names), decimal, stated, labels)
    if frame is None or _is_suspect(frame, layout):
        layout = without_remarks(layout, len(names), short_rows, reading.source)
        if (frame := _parsed(layout, len(names), decimal, stated, labels)) is None:
            raise ValueError(
                f"{reading.source} has a quotation mark that is never closed. Close it."
            )
    if stated.decimal is None and decimal == "." and layout.separator != "," and "," in layout.body:
        # The first number with a comma may come far down, from a gauge that was put in later.
        texts = (frame[i].dropna().astype(str) for i in frame if is_text(frame[i]))
        later = [cell for text in texts for cell in text[text.str.contains(",")][:200]]
        if (decimal := _decimal_mark(first + later, layout.separator, reading.source)) == ",":
            frame = _parsed(layout, len(names), decimal, stated, labels)
    assert frame is not None
    reading.decimal, frame.columns = decimal, names
    return frame.dropna(how="all") if frame.iloc[:, 0].hasnans else frame


def _plain(text: pd.Series, decimal: str) -> pd.Series:
    """Return numbers without thousands, brackets for a minus, or Fortran's D for an exponent."""
    text = text.str.replace("\N{MINUS SIGN}", "-").str.rstrip(FOOTNOTES)
    text = text.str.replace(r"^\((.*\d)\)$|^(.*\d)-$", r"-\1\2", regex=True)
    thousands = "," if decimal == "." else r"\."
    grouped = text.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{thousands} ']\d{{3}})+(\{decimal}\d*)?")
    if not (text.str.contains(thousands) & ~grouped).any():
        text = text.where(~grouped, text.str.replace(rf"[{thousands} ']", "", regex=True))
    text = text.str.replace(decimal, ".", regex=False)
    return text.str.replace(r"(?<=\d)[dD](?=[-+]?\d+$)", "e", regex=True)


class Numbers(NamedTuple):
    """The values of a column, and the unit that each of its cells repeats, if they do."""

    values: Array
    units: str = ""
    #: The letters after each number, if some have any.
    marks: Array | None = None


def _marks(text: pd.Series, name: Any, reading: Reading) -> pd.DataFrame | None:
    """Return the number and the letters of the cells that have both, if others have no letters."""
    parts = text[text.str[-1].str.isalpha()].str.extract(MARKED).dropna()
    if not 0 < len(parts) < len(text):
        return None
    reading.remarks.append(f"letters after {len(parts)} numbers are in `{name}_mark`")
    if len(parts) < 3:
        reading.doubt(
            f"line {parts.index[0]} has {text[parts.index[0]]!r}, which is read as a number with a "
            f"quality mark, in {name}_mark. Correct it if it is a slip."
        )
    return parts


def numbers_in(column: pd.Series, missing: list[Any], reading: Reading) -> Numbers | None:
    """Return a column as floats, or None if it is text. The `missing` words are gaps."""
    if not is_text(column):
        return Numbers(column.to_numpy(float))
    given = column.dropna().astype(str)
    some = given.iloc[:: max(1, len(given) // 200)]
    if not some.str.contains(r"^\W{0,2}\d").any() or CLOCK.fullmatch(some.iloc[0]):
        return None
    text = given.str.normalize("NFKC").str.strip()
    text = text[~text.str.lower().isin(MISSING) & ~text.isin(list(map(str, missing)))]
    suffix = re.search(r"(?<=\d)\s?([%°‰]\w*|[^\W\d_][\w/]*)$", text.iloc[0] if len(text) else "")
    units = (
        suffix[1] if suffix and text.str.endswith(suffix[1]).all() and text.nunique() > 1 else ""
    )
    marks = None
    if not units and (parts := _marks(text, column.name, reading)) is not None:
        text = text.mask(text.index.isin(parts.index), parts[0])
        marks = parts[1].reindex(column.index, fill_value="").to_numpy(str)
    values = pd.to_numeric(
        _plain(text.str.removesuffix(units).str.strip(), reading.decimal), errors="coerce"
    )
    if not values.hasnans:
        return Numbers(values.reindex(column.index).to_numpy(float), units, marks)
    line = values.index[values.isna().to_numpy().argmax()]
    words = given[values.index[values.isna()]].unique().tolist()
    remedy = f"If it stands for a gap, pass `na_values={words!r}`."
    if len(words) > 10:
        remedy = f"It has {len(words)} kinds of such text, so clean that column in the file."
    if values.notna().mean() >= _MOSTLY:
        raise refusal(
            f"line {line} of {reading.source} has {given[line]!r} among the numbers of the column "
            f"{column.name!r}. {remedy} Otherwise make it a number."
        )
    if (
        values.notna().any()
        or text.str.fullmatch(r"[<>~]?\s?[-+]?\d*[.,]\d+\s?\D*").mean() > _MOSTLY
    ):
        reading.doubt(
            f"the column {column.name!r} holds numbers, but is left out, as it has more text such "
            f"as {given[line]!r} in line {line}. {remedy}"
        )
    return None
