"""Time zones as people write them. An offset is the wall clock less UTC, in seconds."""

from __future__ import annotations

import re
import zoneinfo
from typing import Any

import numpy as np
import pandas as pd

from ....core._base.messages import refusal
from ....core._base.tiles import Array
from ..dates import DAY, Dates

_HOURS = dict.fromkeys(("Z", "UT", "UTC", "GMT", "WET"), 0.0)
_HOURS |= {"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "ADT": -3}
_HOURS |= {"AKST": -9, "AKDT": -8, "HST": -10, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2}
_HOURS |= {"EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "JST": 9, "KST": 9, "AWST": 8, "ACST": 9.5}
_HOURS |= {"ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13}
# These mean several zones, or none in particular.
_HOURS |= dict.fromkeys(("CST", "IST", "BST", "AST", "SST", "LST", "LDT", "LT"), np.nan)
_NAMES = "|".join(sorted(_HOURS, key=len, reverse=True))
_SIGNED = r"([-+])(\d\d?)(?::?(\d\d))?"
#: What may follow a clock.
ZONE = rf"(?:(?:UTC|GMT) ?)?[-+]\d\d?(?::?\d\d)?|{_NAMES}"
_AFTER_A_CLOCK = re.compile(rf"^(.*(?::\d\d(?:[.,]\d+)?|T\d\d)(?: ?[AaPp][Mm])?) ?({ZONE})$")


def offset_of(zone: str) -> float | None:
    """Return the offset of "EST" or "UTC+10": NaN if it is ambiguous, and None for no zone."""
    if signed := re.fullmatch(rf"(?:(?:UTC|GMT) ?)?{_SIGNED}", zone.strip(), re.I):
        hours = int(signed[2]) + int(signed[3] or 0) / 60
        return None if hours > 14 else float(f"{signed[1]}1") * 3600 * hours
    named = _HOURS.get(zone.strip().upper())
    return None if named is None else 3600 * named


def offsets_of(zones: pd.Series) -> Array | None:
    """Return the offset of each row, if all hold zones. Beside CDT, CST is that of America."""
    index, distinct = pd.factorize(zones)
    known = {"CST": -6 * 3600} if "CDT" in distinct else {}
    offsets = [known.get(each, offset_of(str(each))) for each in distinct]
    return None if None in offsets or index.min() < 0 else np.array(offsets, float)[index]


def without_zones(text: pd.Series) -> tuple[pd.Series, Array | None]:
    """Return clocks, or dates with clocks, without the zones after them; and their offsets."""
    ends = [_AFTER_A_CLOCK.match(str(text.iloc[i])) for i in (0, -1)]
    if not any(ends) or text.str.endswith("Z").all():  # pandas is quick to read those
        return text, None
    parts = text.str.extract(_AFTER_A_CLOCK)
    return parts[0].fillna(text), offsets_of(parts[1].fillna("LT"))


def _place(zone: str) -> zoneinfo.ZoneInfo | None:
    try:
        return zoneinfo.ZoneInfo(zone) if "/" in zone else None
    except (KeyError, ValueError, OSError):
        return None


def zone_in(title: str) -> str | None:
    """Return the zone that the name of a column states, as in "Date Time, GMT-04:00"."""
    places = filter(_place, re.findall(r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_]+)+", title))
    named = rf"(?<![A-Za-z])(?:(?i:UTC|GMT) ?{_SIGNED}|{_NAMES})(?![A-Za-z])"
    found = re.search(named, title)
    return next(places, found[0] if found else "LT" if "local" in title.lower() else None)


def offsets_in(zone: Any, wall: Dates) -> Array:
    """Return the offset at some local times, in a zone that is a name, or hours east of UTC."""
    text = zone if isinstance(zone, str) else ""
    if isinstance(zone, int | float) and not isinstance(zone, bool) and abs(zone) <= 14:
        return np.full(len(wall.day), 3600.0 * zone)
    if (offset := offset_of(text)) is not None:
        return np.full(len(wall.day), offset)
    if (place := _place(text)) is None or wall.calendar != "standard":
        raise refusal(
            f'`zone={zone!r}` is not a zone for these dates. Pass one such as "America/New_York", '
            '"UTC-05:00" or "UTC".'
        )
    seconds = wall.day * DAY + wall.second.astype(np.int64)
    local = pd.DatetimeIndex(seconds.astype("M8[s]"))
    # Of an hour that autumn repeats, the rows that step back in time are the second pass.
    summer = np.ones(len(local), bool)
    for row in np.flatnonzero((np.diff(seconds) <= 0) & (np.diff(seconds) > -3600)):
        after = slice(row + 1, row + 3601)
        summer[after] &= np.abs(seconds[after] - seconds[row]) >= 3600
    instants = local.tz_localize(place, ambiguous=summer, nonexistent="NaT")
    if instants.hasnans:
        raise refusal(
            f"{local[instants.isna()][0]} never came in `zone={zone!r}`, as clocks were put "
            'forward. If the logger kept standard time, pass its offset, such as "UTC-05:00".'
        )
    return np.asarray((local - instants.tz_convert(None)).total_seconds())


def origin_and_zone(origin: str) -> tuple[str, float | None]:
    """Return the origin of CF units without its zone, which may lack a sign, and its offset."""
    found = re.fullmatch(rf"(.*\d:\d\d?(?:\.\d*)?)(?: *({ZONE})| +(\d\d?:?\d\d|0))", origin)
    offset = offset_of(found[2] or f"+{found[3]}") if found else None
    return (origin, None) if not found or offset is None or np.isnan(offset) else (found[1], offset)


def written(offset: float) -> str:
    """Return an offset as in "-04:00"."""
    hours, minutes = divmod(round(abs(offset) / 60), 60)
    return f"{'-' if offset < 0 else '+'}{hours:02d}:{minutes:02d}"
