"""Read dates from whatever a coordinate stores."""

from __future__ import annotations

import datetime
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ....core._base.tiles import Array
from ...units import seconds_in, time_unit_named
from ..dates import DAY, UNKNOWN_CALENDAR, YEAR_DAYS, Dates, calendar_named
from .ages import age_of, time_phrase
from .numerals import from_decimal_years, from_digits
from .zones import origin_and_zone, written

_SINCE = re.compile(r"\s*(\w+)\s+since\s+(.*)", re.I)
_PLACE = re.compile(
    r"depth\w*|dist(ance)?|height|alt(itude)?|elev(ation)?|p?lev(el)?|pres(sure)?|range|[xyz]"
    r"|lat(itude)?|lon(gitude)?|easting|northing|position|offset|mbsf|mcd|[ck]?m|wavelength"
)
_ORDINAL_OF_1970 = 2440588
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def since(units: Any) -> tuple[str, str] | None:
    """Return the unit and the origin of "... since ...". A month's name becomes a number."""
    if (match := _SINCE.match(str(units))) is None:
        return None
    origin = match[2].strip()
    named = re.match(
        r"(?:(\d\d?)[ -])?([a-z]{3})[a-z]*[ -](?:(\d\d?),? )?(\d{3,4})\b(.*)", origin, re.I
    )
    if named and named[2].lower() in MONTHS:
        month, day = MONTHS.index(named[2].lower()) + 1, int(named[1] or named[3] or 1)
        origin = f"{named[4]}-{month:02d}-{day:02d}{named[5]}"
    origin, offset = origin_and_zone(origin)
    return match[1].lower(), f"{origin} {written(offset)}" if offset else origin


def _origin_month(origin: str) -> float | None:
    """Return an origin as months from year 0, with the days that it lies into its month."""
    match = re.match(r"(-?\d+)(?:[-/](\d+))?(?:[-/](\d+))?(?![\d.])", origin)
    return match and int(match[1]) * 12 + int(match[2] or 1) - 1 + (int(match[3] or 1) - 1) / 62


def _pandas_index(variable: xr.Variable) -> Any:
    """Return a coordinate as pandas holds it, which keeps any time zone, if it has dates."""
    if variable.dtype.kind == "M" or isinstance(variable, xr.IndexVariable):
        index = variable.to_index()
        if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
            return index
    return None


def is_datetime(variable: xr.Variable) -> bool:
    """Whether a coordinate holds dates. Of a lazy one, no more than the first is read."""
    if not variable.size or variable.dtype.kind == "M":
        return bool(variable.size)
    if isinstance(variable, xr.IndexVariable) and _pandas_index(variable) is not None:
        return True
    return variable.dtype.kind == "O" and hasattr(first_value(variable), "timetuple")


def first_value(variable: xr.Variable) -> Any:
    """Return the first of a variable's values, without reading the rest."""
    return variable[(0,) * variable.ndim].values.item()


def _from_objects(values: Array) -> Dates:
    if isinstance(values[0], datetime.date):
        return Dates.from_numpy(values.astype("M8[us]"))
    fields = np.array(
        [
            (v.toordinal(), v.year, v.month, v.day, v.hour, v.minute, v.second, v.microsecond)
            for v in values
        ]
    ).T
    year = fields[1] + ((fields[1] < 0) & (not values[0].has_year_zero))
    second = np.array([3600, 60, 1, 1e-6]) @ fields[4:]
    calendar = calendar_named(values[0].calendar)
    day = fields[0] - (_ORDINAL_OF_1970 if calendar == "standard" else 0)
    return Dates(day, second, calendar, (year * 12 + fields[2] - 1, fields[3]))


def _stored_slack(dates: Dates, encoding: Any) -> Dates:
    """Allow for the rounding of times that were decoded from float32."""
    stated = since(encoding.get("units"))
    origin = stated and _origin_month(stated[1])
    if stated is None or origin is None or np.dtype(encoding.get("dtype", float)).str[1:] != "f4":
        return dates
    year = YEAR_DAYS[dates.calendar]
    unit = seconds_in(time_unit_named(stated[0]) or "", year) or DAY
    months = np.abs(dates.take([0, -1]).civil[0] - origin).max() + 12
    return replace(
        dates, slack=float(np.spacing(np.float32(months * year * DAY / 12 / unit))) * unit
    )


def decoded_dates(coordinate: xr.DataArray) -> list[Dates]:
    """Return the readings of a datetime coordinate: one, or two if it has a time zone."""
    index = _pandas_index(coordinate.variable)
    if index is None:
        return [_stored_slack(_from_objects(coordinate.values), coordinate.encoding)]
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if index.tz is None:
        return [_stored_slack(Dates.from_numpy(index.values), coordinate.encoding)]
    wall = index.tz_localize(None)
    offset = np.asarray((wall - index.tz_convert(None)).total_seconds())
    return replace(Dates.from_numpy(wall.values), offset=offset).on_both_clocks()


def _from_fractional_months(months: Array, calendar: str) -> Dates | None:
    """Read a count of months, which may be rounded or point at the middle of each."""
    steps = np.diff(np.sort(months)) if len(months) > 1 else np.ones(1)
    if np.median(steps) < 0.75 or np.abs(steps - np.round(steps)).max() > 0.2:
        return None
    return Dates.from_months(np.floor(months + 0.25), calendar)


def _from_origin(coordinate: xr.DataArray, unit: str, origin: str, calendar: str) -> Dates | None:
    """Read "... since ..."."""
    name, values = time_unit_named(unit.removeprefix("common_")), coordinate.values.astype(float)
    if name in ("year", "month"):
        first = _origin_month(origin)
        months = values * (12 if name == "year" else 1)
        return (
            None if first is None else _from_fractional_months(np.floor(first) + months, calendar)
        )
    proleptic = "proleptic" in str(coordinate.attrs.get("calendar")).lower()
    attrs = {
        "units": f"{unit} since {origin}",
        "calendar": "proleptic_gregorian" if proleptic else calendar,
    }
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about falling back on cftime
            decoded = xr.decode_cf(xr.Dataset({"t": ("n", values, attrs)}))["t"].load()
    except (ValueError, OverflowError, ImportError):
        return None
    if not is_datetime(decoded.variable):
        return None
    slack = rounding(coordinate.values) * (seconds_in(name or "", 365) or 0)
    return replace(decoded_dates(decoded)[0], slack=slack)


def is_place(coordinate: xr.DataArray) -> bool:
    """Whether a coordinate is a depth, a distance or the like, whatever its numbers resemble."""
    attrs = coordinate.attrs
    words = re.findall("[a-z]+", f"{coordinate.name} {attrs.get('standard_name', '')}".lower())
    in_space = str(attrs.get("axis")).upper() in ("X", "Y", "Z") or "positive" in attrs
    return in_space or any(_PLACE.fullmatch(word) for word in words)


def encoded_dates(coordinate: xr.DataArray) -> Dates | None:
    """Return the dates that a numeric coordinate encodes, if it does."""
    values = coordinate.values.astype(float)
    units = str(coordinate.attrs.get("units", "")).strip().lower()
    stated = coordinate.attrs.get("calendar")
    calendar = calendar_named(stated)
    if calendar == UNKNOWN_CALENDAR or age_of(coordinate) or (not units and is_place(coordinate)):
        return None
    if origin := since(coordinate.attrs.get("units")):
        return _from_origin(coordinate, *origin, calendar)
    spelled = re.sub(r"[-/:_ t]", "", units.rpartition(" as ")[2])
    spelled = spelled.replace("%y", "yyyy").replace("%m", "mm").replace("%d", "dd")
    spelled = spelled.replace("%h", "hh").replace("%s", "ss")
    if layout := re.search("yyyymm(dd(hh(mm(ss)?)?)?)?", spelled):
        return from_digits(values, calendar if stated else None, len(layout[0]))
    if not units and values.min() >= 1e5:
        return from_digits(values, calendar if stated else None)
    named_year = not units and str(coordinate.name).lower() in ("year", "years", "yr")
    counts_years = (
        named_year and np.array_equal(values, values.round()) and np.abs(values).max() < 1e4
    )
    if spelled.startswith("yyyy") or counts_years:
        return _from_fractional_months(values * 12, calendar)
    in_years = named_year or time_phrase(units).unit == "year"
    if len(values) < 2 or not (
        in_years or (not units and 1000 <= values.min() <= values.max() <= 3000)
    ):
        return None
    typical = 12 * np.median(np.abs(np.diff(values)))
    if min(abs(typical - 1), abs(typical - 3)) < 0.15:
        return _from_fractional_months(values * 12, calendar)
    return (
        from_decimal_years(values, calendar if stated else None) if values.min() >= 1000 else None
    )


def rounding(values: Array) -> float:
    """Return the coarsest grain, of decimals or of binary digits, that numbers were rounded to."""
    if values.dtype.kind != "f":
        return 1.0
    binary = float(np.spacing(np.abs(values).max()))
    sample = values[:1000].astype(float)
    for places in range(10):
        if np.abs(sample - sample.round(places)).max() <= binary:
            return 10.0**-places + binary if 10.0**-places > 4 * binary else binary
    return binary
