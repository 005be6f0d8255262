"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ..core._base.tiles import Array

#: Words for a missing value, in lower case.
MISSING = [
    "",
    "na",
    "n/a",
    "nan",
    "-nan",
    "null",
    "none",
    "missing",
    "m",
    "nd",
    "n.d.",
    "n.a.",
    "no data",
]
MISSING += [
    "-",
    "--",
    "---",
    ".",
    "?",
    "*",
    "**",
    "***",
    "#n/a",
    "<na>",
    "\N{EN DASH}",
    "\N{EM DASH}",
]

_FLAGS = (
    -999,
    -999.9,
    -999.99,
    -99.9,
    -99.99,
    -9999.9,
    -9999.99,
    -99999,
    9999,
    9999.9,
    999.9,
    99999,
)


def decimal_mark(sample: Sequence[Sequence[str]], separator: str, path: Path) -> str:
    """Return the decimal mark of a table. In 1,234 the comma could be either kind."""
    cells = [c.strip("+-() \N{MINUS SIGN}") for row in sample for c in row[:50]]
    commas = [cell for cell in cells if re.fullmatch(r"[\d.\s']*\d,\d+([eE][-+]?\d+)?", cell)]
    if not commas:
        return "."
    if not all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        return ","
    if (
        any(re.fullmatch(r"[\d,]*\.\d+|\d+(,\d{3}){2,}", cell) for cell in cells)
        or separator == ","
    ):
        return "."
    if separator == ";":
        return ","
    raise ValueError(
        f"{path} has numbers such as {commas[0]!r}, whose comma may mark decimals or thousands. "
        "Write them with a decimal point and no other separator."
    )


def _without_flags(values: Array) -> Array:
    """Return NaN for -9999, and for other usual flags that lie far from all the rest."""
    gaps = values == -9999
    if (flagged := np.isin(values, _FLAGS)).any():
        rest = values[~flagged & ~gaps & np.isfinite(values)]
        if len(rest):
            gaps |= flagged & (np.abs(values - np.median(rest)) > 3 * np.ptp(rest))
    return np.where(gaps, np.nan, values)


def numbers(column: pd.Series, name: str, decimal: str, path: Path) -> Array | None:
    """Return a column as floats, or None if it is text. Its index counts the file's lines."""
    if pd.api.types.is_numeric_dtype(column):
        return _without_flags(column.to_numpy(float))
    given = column.dropna().astype(str)
    if not given.iloc[:: max(1, len(given) // 200)].str.contains(r"^\W{0,2}\d").any():
        return None
    text = given.str.normalize("NFKC").str.strip().str.replace("\N{MINUS SIGN}", "-")
    text = text[~text.str.lower().isin(MISSING)]
    text = text.str.replace(r"^\((.*\d)\)$|^(.*\d)-$", r"-\1\2", regex=True)
    thousands = "," if decimal == "." else r"\."
    grouped = text.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{thousands} ']\d{{3}})+(\{decimal}\d*)?")
    if not (text.str.contains(thousands) & ~grouped).any():
        text = text.where(~grouped, text.str.replace(rf"[{thousands} ']", "", regex=True))
    text = text.str.replace(decimal, ".", regex=False).str.replace(
        r"(?<=\d)[dD](?=[-+]?\d+$)", "e", regex=True
    )
    values = pd.to_numeric(text, errors="coerce")
    if values.isna().mean() > 0.5:
        return None
    if values.isna().any():
        line = values.index[values.isna().to_numpy().argmax()]
        raise ValueError(
            f"line {line} of {path} has {given[line]!r} among the numbers of the column {name!r}. "
            "Make it a number, or leave the cell empty if the value is missing."
        )
    return _without_flags(values.reindex(column.index).to_numpy(float))
