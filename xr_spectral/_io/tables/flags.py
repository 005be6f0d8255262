"""The last step: numbers that stand for gaps, such as -999.

A flag is a value of the usual kinds that lies far from the nearest other value. Far is measured in
the spread of the others.
"""

import contextlib
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core._base.tiles import Array
from .reading import Reading

_NINES = re.compile(r"0?\.?9\.?9[9.]*|[678]999|8888|7777|9990|999000?0?")
_INTEGER_ENDS = {
    sign * 2.0**bits - less
    for bits in (7, 8, 15, 16, 31, 32)
    for sign in (1, -1)
    for less in (0, sign)
}
_INTEGER_ENDS -= {128.0, 256.0, -256.0, -255.0}
_HUGE = 1e19

# A value that occurs once may be the record's extreme, so it must lie further out.
_FAR, _FAR_IF_ALONE = 1.0, 3.0

# Nearer than that it is kept, and from this distance with a warning.
_DOUBTFUL = 0.25

# Among the other values, nines warn if they are this many times as common as any other value.
_TOO_COMMON = 5

# A series of so many values, none negative, cannot be negative.
_ENOUGH_FOR_A_SIGN = 20


def flags_in_header(lines: Iterable[str]) -> set[float]:
    """Return the numbers that the lines around a table may be stating as its flags."""
    number = r"(?<![\w.])[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?"
    about = re.compile(rf"missing|fill.?val|no.?data|undef|flag|^\W*?{number}\s*$", re.I)
    return {
        float(found) for line in lines if about.search(line) for found in re.findall(number, line)
    }


def _is_usual(value: float, in_header: set[float]) -> bool:
    if abs(value) >= _HUGE or value in _INTEGER_ENDS or float(f"{value:.6g}") in in_header:
        return True
    return bool(_NINES.fullmatch(f"{abs(value):.7g}") or _NINES.fullmatch(f"{abs(value):.6g}"))


def _peeled(values: Array, in_header: set[float]) -> tuple[dict[float, int], Array]:
    """Take values of the usual kinds off both ends. Return their counts, and the rest."""
    counts: dict[float, int] = {}
    for end in (np.min, np.max):
        for _ in range(3):  # a table has a few kinds of gap at most
            if not len(values) or not _is_usual(value := float(end(values)), in_header):
                break
            kept = values != value
            counts[value], values = len(values) - int(kept.sum()), values[kept]
    if len(values) and np.abs(values).max() >= _HUGE:  # a quantity that is huge by nature
        return {}, values
    return counts, values


def guessed_flags(values: Array, name: str, in_header: set[float], reading: Reading) -> list[float]:
    """Return the values of a column that stand for gaps, and warn of those that may."""
    counts, rest = _peeled(values[np.isfinite(values)], in_header)
    if not len(rest):
        return [value for value in counts if abs(value) >= 99 and value not in (127, 255)]
    low, high, flags, doubtful = rest.min(), rest.max(), [], []
    spread = max(high - low, 0.1 * abs(high))
    for value, count in counts.items():
        distance = max(low - value, value - high)
        striking = abs(value) >= 999 or value <= -99 or float(f"{value:.6g}") in in_header
        far = distance > spread * (_FAR if count > 1 or striking else _FAR_IF_ALONE)
        wrong_sign = low >= 0 and value <= -9 and len(rest) >= _ENOUGH_FOR_A_SIGN
        if far or wrong_sign or (value == -9999 and distance > _DOUBTFUL * abs(low)):
            flags.append(value)
        elif distance > _DOUBTFUL * spread and (count > 1 or striking):
            doubtful.append(value)
    for value in {-9999.0, -999.9, -999.0, -99.9, -99.0, 99.9, 999.0, 999.9, 9999.0} - {
        *flags,
        *doubtful,
    }:
        count = counts.get(value) or (int(np.sum(rest == value)) if low < value < high else 0)
        if count >= _TOO_COMMON:
            others = np.unique(rest[(rest != value) & (rest != 0)], return_counts=True)[1]
            if count >= _TOO_COMMON * others.max(initial=1):
                (flags if value == -9999 else doubtful).append(value)
    negative = values[values < 0]
    if len(negative) >= 3 and not np.ptp(negative) and negative[0] % 1 == 0:
        is_new = negative[0] not in (*flags, *doubtful)
        if is_new and len(np.unique(values[values >= 0])) >= _ENOUGH_FOR_A_SIGN / 2:
            doubtful.append(negative[0])  # such as -1 in a count
    for value in doubtful:
        reading.doubt(
            f"{value:g} is kept as a value of {name!r}, though it looks like a flag for a gap. "
            f"Pass `na_values=[{value:g}]` if it is one, or `na_values=[]` if nothing is."
        )
    return flags


def without_flags(values: Array, name: str, flags: Iterable[Any], reading: Reading) -> Array:
    """Return a column with NaN for its flags, which may have been rounded to float32."""
    for flag in flags:
        with contextlib.suppress(ValueError):  # a word
            gaps = np.isclose(values, float(flag), rtol=1.2e-7, atol=0)
            if gaps.any():
                reading.flags.setdefault(float(flag), {})[name] = int(gaps.sum())
                values = np.where(gaps, np.nan, values)
    return values
