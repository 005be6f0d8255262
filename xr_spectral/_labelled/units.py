"""Multiply UDUNITS strings, and convert between units of time."""

from __future__ import annotations

import re
from typing import Any

#: The time units that a user may ask for, besides "sample".
TIME_UNITS = ("year", "month", "day", "hour", "minute", "second")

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

_DIMENSIONLESS = {"", "1", "-", "none", "unitless", "dimensionless", "n/a"}
_DEGREES = re.compile(r"(?:deg(?:rees?)?[ _]?|°)(C|K|F)(?:elsius|elvin|ahrenheit)?\b", re.I)
_FACTOR = re.compile(
    r"\s*(?P<operator>[*./·]?)\s*"
    r"(?:1(?![\w.^])|(?P<symbol>(?:[^\W\d]|[%°])+|\([^()]*\))(?:(?:\^|\*\*)?(?P<power>[+-]?\d+))?"
    r"(?![\w]|\.\d))"
)


def _factors(units: str) -> list[tuple[str, int]]:
    if units.lower() in _DIMENSIONLESS:
        return []
    units = _DEGREES.sub(lambda match: f"deg{match[1].upper()}", units)
    factors, at = [], 0
    while at < len(units):
        match = _FACTOR.match(units, at)
        if match is None or match["symbol"] in ("per", "since"):
            return [(f"({units.replace('(', '[').replace(')', ']')})", 1)]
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


def per_time(time_unit: str, scaling: str) -> str:
    """Return the units of frequency."""
    return multiply(("rad", int(scaling == "angular")), (time_unit, -1))


def time_unit_named(text: Any) -> str | None:
    """Return the unit of time that `text` spells, in the singular."""
    word = str(text).strip().lower()
    for form in (word, word.removesuffix("s")):
        if (name := _SHORT.get(form, form)) in _SECONDS or name in ("year", "month"):
            return name
    return None


def seconds_in(unit: str, year_days: float) -> float | None:
    """Return the length of `unit`, or None if it is not a unit of time."""
    return (_SECONDS | {"year": year_days * 86400, "month": year_days * 7200}).get(unit)


def of_time(time_unit: str) -> str:
    """Return the units of a period or a lag."""
    return time_unit
