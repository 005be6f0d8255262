"""Multiply UDUNITS strings, and convert between units of time."""

from __future__ import annotations

import itertools
import re
import sys
from typing import Any

import xarray as xr

#: The time units that a user may ask for, besides "sample".
TIME_UNITS = ("century", "decade", "year", "month", "day", "hour", "minute", "second")

#: The time unit of a numeric coordinate that states none.
UNKNOWN = "1"

_SECONDS = {
    "week": 604800.0,
    "day": 86400.0,
    "hour": 3600.0,
    "minute": 60.0,
    "second": 1.0,
    "millisecond": 1e-3,
    "microsecond": 1e-6,
    "nanosecond": 1e-9,
}
_SHORT = {"yr": "year", "mon": "month", "d": "day", "h": "hour", "hr": "hour", "min": "minute"}
_SHORT |= {"s": "second", "sec": "second", "ms": "millisecond", "us": "microsecond"}

_SHORT |= {"ka": "kyr", "ky": "kyr", "ma": "Myr", "myr": "Myr", "ga": "Gyr", "gyr": "Gyr"}
_SHORT |= {"kiloyear": "kyr", "megayear": "Myr", "centuries": "century"}
_YEARS = {
    "year": 1.0,
    "month": 1 / 12,
    "decade": 10,
    "century": 100,
    "kyr": 1e3,
    "Myr": 1e6,
    "Gyr": 1e9,
}

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺\N{MINUS SIGN}", "0123456789-+-")
_PHRASES = {
    r"\bparts per million\b": "ppm",
    r"\bparts per billion\b": "ppb",
    r"\bper ?cent\b": "percent",
    r"\bper ?mil+e?\b|‰": "(1e-3)",
    r"\b(degrees?) (north|east|south|west)\b": r"\1_\2",
    r"(?<=[\w)])\s+per\s+": "/",
    r"^per\s+": "1/",
    r"\b(?:square|sq\.?) ([a-z]+)\b": r"\1^2",
    r"\bcubic ([a-z]+)\b": r"\1^3",
    r"(?<=[a-z]) squared\b": "^2",
    r"(?<=[a-z]) cubed\b": "^3",
    r"\bdelta_|Δ": "",
    r"℃|(?<![_ ])\bcelsius\b": "degC",
    r"\s*\*\*\s*": "^",
    r"\^?\{([-+]?\d+)\}|\^\(([-+]?\d+)\)": r"^\1\2",
}
# A digit in one of these counts atoms, and is no power.
_FORMULA = re.compile(
    r"(?:\b|(?<=g)|(?<=mol))(?:(?=[A-Z]*\d)(?:[CHNOSF]\d*){2,}|[NOH]2|O3|PM\d+)(?![\d-])"
)

_DIMENSIONLESS = {"", "1", "-", "none", "unitless", "dimensionless", "n/a"}
_DEGREES = re.compile(r"(?:deg(?:rees?)?[ _]?|°)(C|K|F)(?:elsius|elvin|ahrenheit)?\b", re.I)
_FACTOR = re.compile(
    r"\s*(?P<operator>[*./·]?)\s*"
    r"(?:1(?![\w.^])|(?P<symbol>(?:[^\W\d]|[%°])+|\([^()]*\))(?:(?:\^|\*\*)?(?P<power>[+-]?\d+))?"
    r"(?![\w]|\.\d))"
)


_PREFIX = "(?:da|[pnuµμmcdhkMGTP])"
_SYMBOL = "(?:mol|Pa|Hz|Sv|Bq|Wh|bar|eV|rad|sr|[mgsAKNJWCVFSTHLlt])"
_WORD = re.compile(
    rf"{_PREFIX}?{_SYMBOL}|deg[CFKR]?|%|pp[mbt]v?|psu|yr|min|[hda]|hr|mb|atm|dB|percent"
    r"|(?:kilo|milli|micro|centi|hecto)?(?:met(?:er|re)|gram|second|kelvin|watt|joule|pascal|newton"
    r"|mole|lit(?:er|re)|degree|minute|hour|day|month|year)s?"
)


def _is_phrase(units: str) -> bool:
    """Whether two plain words follow each other, and one is no unit: "m of water"."""
    return any(
        first.isalpha()
        and second.isalpha()
        and not (_WORD.fullmatch(first) and _WORD.fullmatch(second))
        for first, second in itertools.pairwise(re.sub(r"\([^()]*\)", "()", units).split())
    )


def _factors(units: str, may_be_phrase: bool = False) -> list[tuple[str, int]]:
    if units.lower() in _DIMENSIONLESS:
        return []
    given, units = units, units.translate(_SUPERSCRIPTS)
    for phrase, meaning in _PHRASES.items():
        units = re.sub(phrase, meaning, units, flags=re.I)
    whole = [(f"({given.replace('(', '[').replace(')', ']')})", 1)]
    if _FORMULA.search(re.sub(r"\([^()]*\)", "", units)):
        return whole
    units = _DEGREES.sub(lambda match: f"deg{match[1].upper()}", units)
    if may_be_phrase and _is_phrase(units):
        return whole
    factors, at = [], 0
    while at < len(units):
        match = _FACTOR.match(units, at)
        if match is None or match["symbol"] in ("per", "since"):
            return whole
        if match["symbol"]:
            sign = -1 if match["operator"] == "/" else 1
            factors.append((match["symbol"], sign * int(match["power"] or 1)))
        at = match.end()
    return factors


def multiply(*terms: tuple[Any, int]) -> str:
    """Return the product of (units, power) terms. Missing units count as dimensionless."""
    powers: dict[str, int] = {}
    for units, power in terms:
        for symbol, own in _factors("" if units is None else str(units).strip()):
            powers[symbol] = powers.get(symbol, 0) + own * power
    return " ".join(s if p == 1 else f"{s}^{p}" for s, p in powers.items() if p) or "1"


def of_series(units: Any) -> str:
    """Return the units that a user's series states, with a phrase kept whole in parentheses."""
    factors = _factors("" if units is None else str(units).strip(), may_be_phrase=True)
    return multiply(*factors)


def are_same(first: Any, second: Any) -> bool:
    """Whether two units are equal. Case counts only where both spellings are units: mW and MW."""
    a, b = (sorted(_factors(of_series(x)), key=lambda f: f[0].lower()) for x in (first, second))
    return len(a) == len(b) and all(
        (x.lower(), p) == (y.lower(), q)
        and (x == y or not all(re.fullmatch(_PREFIX + _SYMBOL, each) for each in (x, y)))
        for (x, p), (y, q) in zip(a, b, strict=True)
    )


def per_time(time_unit: str, scaling: str) -> str:
    """Return the units of frequency."""
    return multiply(
        ("rad", 1 if scaling == "angular" else 0), (time_unit, 0 if time_unit == "sample" else -1)
    )


def time_unit_named(text: Any) -> str | None:
    """Return the unit of time that `text` spells, in the singular."""
    word = str(text).strip().lower()
    # Symbols of ages have no plural: "gas" is not Ga.
    for form in (word, word if word in ("gas", "mas", "kas") else word.removesuffix("s")):
        if (name := _SHORT.get(form, form)) in _SECONDS or name in _YEARS:
            return name
    return None


def seconds_in(unit: str, year_days: float) -> float | None:
    """Return the length of `unit`, or None if it is not a unit of time."""
    return _YEARS[unit] * year_days * 86400 if unit in _YEARS else _SECONDS.get(unit)


def of_difference(units: str) -> str:
    """Return the units of a difference, which UDUNITS would convert with an offset if in degC."""
    return {"degC": "K", "degF": "degR"}.get(units, units)


def holds_temperature(units: str) -> bool:
    """Whether one of the factors of `units` is a temperature."""
    return bool(re.search(r"\b(K|deg[CFKR]|kelvin)\b", units))


def magnitudes(data: xr.DataArray) -> xr.DataArray:
    """Return a pint quantity as plain numbers, with its units as an attribute."""
    if "pint" not in sys.modules or not hasattr(quantity := data.data, "magnitude"):
        return data
    return data.copy(deep=False, data=quantity.magnitude).assign_attrs(units=f"{quantity.units:~D}")
