"""Units of time in words, and ages: times that count back from the present."""

import re
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...units import UNKNOWN, time_unit_named

#: The origins of ages.
AGES = ("the present", "the year 2000")

_FROM_2000 = r"b2k|before (?:ad |ce )?2000(?: ad| ce)?"
_FROM_1950 = r"bp|ago|before (?:the )?present|before (?:ad |ce )?1950(?: ad| ce)?"
_ERA = r"ce|ad|common era|anno domini"
# These say how an age was found, or what it is of, and leave its unit as it is.
_QUALIFIERS = r"cal|calendar|calibrated|14c|c14|radiocarbon|age|decimal|in|of|1950"
_MULTIPLES = {
    "kyr": r"thousands?|kilo|k|x?1000s?|x?10\^?3|1e3",
    "Myr": r"millions?|mega|x?10\^?6|1e6",
    "Gyr": r"billions?|giga|x?10\^?9|1e9",
}


class TimePhrase(NamedTuple):
    """What some words say of time."""

    #: None unless every word was understood.
    unit: str | None
    #: One of `AGES` if the time counts backwards.
    origin: str | None


def _words(text: Any) -> str:
    """Return lower-case words, with those that are run together parted: "ageBP", "kiloyears"."""
    text = re.sub(r"\b([BCA])\.? ?([PED])\b\.?", r"\1\2", str(text).replace("³", "^3"), flags=re.I)
    text = re.sub(r"(?<=[a-z])(BP|CE|AD)\b", r" \1", text.replace("_", " ")).lower()
    text = re.sub(r"\b(cal|age|kilo|mega)(?=k?y(?:ea)?r|ka|bp|ann)", r"\1 ", text)
    text = re.sub(r"\b(k?yrs?|years|ka|ky|y)(?=bp\b|b2k\b)", r"\1 ", text)
    return " ".join(re.findall(r"[a-z0-9^]+", text.replace(",000", "000")))


def time_phrase(text: Any) -> TimePhrase:
    """Read a unit such as "cal yr BP", "thousand years before present" or "Year CE"."""
    words, origin = _words(text), None
    for pattern, own in ((_FROM_2000, AGES[1]), (_FROM_1950, AGES[0])):
        words, count = re.subn(rf"\b(?:{pattern})\b", "", words)
        origin = origin or (own if count else None)
    words, era = re.subn(rf"\b(?:{_ERA})\b", "", words)
    *multiple, last = re.sub(rf"\b(?:{_QUALIFIERS})\b", "", words).split() or [""]
    if last in ("ka", "ma", "ga") and str(text).strip() != "mA":
        origin = origin or AGES[0]
    in_years = last in ("y", "a", "annum", "") and bool(origin or era or multiple)
    unit = "year" if in_years else time_unit_named(last)
    if multiple:
        found = [
            name for name, each in _MULTIPLES.items() if re.fullmatch(each, " ".join(multiple))
        ]
        unit = found[0] if found and unit == "year" else None
    return TimePhrase(unit, origin)


def _in_a_name(name: Any) -> TimePhrase:
    """Read the longest end of a name that is a unit of time, as in "gas_ageBP" or "Age (ka)"."""
    words = _words(name).split()
    for start in range(len(words)):
        phrase = time_phrase(" ".join(words[start:]))
        # "hundred" before "years" is part of the unit, though not one that we know.
        counted = start and re.fullmatch(r"hundreds?|tens?|\d+|x?10\^\d+", words[start - 1])
        if phrase.unit:
            return TimePhrase(None, phrase.origin) if counted else phrase
    return TimePhrase(None, None)


def age_of(coordinate: xr.DataArray) -> TimePhrase | None:
    """Return the unit and origin of a coordinate of ages, and None for any other.

    Stated units outrank the names. A unit that is not understood in full is kept as it is.
    """
    units = str(coordinate.attrs.get("units", "")).strip()
    stated = time_phrase(units)
    named = [_in_a_name(name) for name in (coordinate.name, coordinate.attrs.get("long_name", ""))]
    origin = stated.origin
    if not units or stated.unit in ("year", "kyr", "Myr", "Gyr"):
        origin = origin or next((each.origin for each in named if each.origin), None)
    in_an_era = re.search(rf"\b({_ERA}|since)\b", _words(f"{coordinate.name} {units}"))
    if origin is None and not in_an_era and {"age", "ages"} & {*_words(coordinate.name).split()}:
        origin = AGES[0]
    if origin is None:
        return None
    unit = stated.unit or units or next((each.unit for each in named if each.unit), UNKNOWN)
    return TimePhrase(unit, origin)


def counts_forward(ages: Any) -> bool:
    """Whether ages are times, as in orbital tables. A negative age would lie in the future."""
    return bool(np.nanmax(ages) <= 0)
