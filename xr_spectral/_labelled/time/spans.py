"""Periods and spans that carry their units, and spans that are given by their ends."""

import dataclasses
import datetime
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core._base.checks import has_unit
from ...core._base.messages import refusal
from ...core._estimators import Estimator
from ..units import seconds_in, time_unit_named
from .axis import TimeAxis
from .dates import YEAR_DAYS

#: The arguments, and the settings of estimators, that are in the unit of time or in samples.
_PERIODS = ("period", "periods", "shortest_period", "mark", "running", "resample")
_SAMPLES = ("lags", "max_gap", "shift", "segment")


def step_attrs(step: tuple[float, str], axis: TimeAxis) -> dict[str, Any]:
    """Return what a result records of its step, and of a year that is not the usual one."""
    own = {} if axis.calendar == "standard" else {"year_days": float(YEAR_DAYS[axis.calendar])}
    return {"time_step": step[0], "time_unit": step[1], **own}


def _converted(name: str, value: Any, attrs: Mapping[Any, Any]) -> Any:
    """Return a value, or each of several, as a plain number in the unit that `name` is in."""
    if isinstance(value, slice):
        value = value.start, value.stop
    if isinstance(value, tuple | list) or (has_unit(value) and np.ndim(value)):
        return tuple(_converted(name, each, attrs) for each in value)
    if not has_unit(value):
        return value
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] in ("Y", "M"):
        value = f"{value / np.timedelta64(1, 'M')} months"
    elif isinstance(value, datetime.timedelta | np.timedelta64):
        value = f"{pd.Timedelta(value).total_seconds()} s"
    text = value if isinstance(value, str) else f"{value.magnitude} {value.units}"
    number, unit = re.findall(r"([-+\d.]+(?:e[-+]?\d+)?)\s*(.*)", text.strip())[0]
    year = attrs.get("year_days", YEAR_DAYS["standard"])
    given, own = (
        seconds_in(time_unit_named(u) or "", year) for u in (unit, attrs.get("time_unit"))
    )
    if given is None:
        raise refusal(f'`{name}={text!r}` is no time. Write it as in "20 days" or "41 kyr".')
    if own is None or np.isnan(given / own):
        raise refusal(
            f"`{name}={text!r}` has a unit, and this record's time has none. Give the series "
            "dates, or state its `step=` and `time_unit=`, or pass a plain number."
        )
    length = float(f"{float(number) * given / own:.14g}")
    return length if name in _PERIODS else math.trunc(round(length / attrs["time_step"], 6))


def in_unit_of(attrs: Mapping[Any, Any], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return arguments with plain numbers for spans, by the `attrs` of a record or a result.

    What counts in samples is rounded towards zero.
    """
    plain = dict(arguments)
    for name, value in arguments.items():
        if isinstance(value, Estimator) and any(map(_any_unit, vars(value).values())):
            plain[name] = dataclasses.replace(value, **in_unit_of(attrs, vars(value)))
        elif name in (*_PERIODS, *_SAMPLES) and _any_unit(value):
            plain[name] = _converted(name, value, attrs)
    return plain


def _any_unit(value: Any) -> bool:
    value = (value.start, value.stop) if isinstance(value, slice) else value
    return any(map(has_unit, value)) if isinstance(value, tuple | list) else has_unit(value)


def _instant(end: Any, rest: tuple[int, ...]) -> int:
    """Return a date such as "1991-03" as digits. The fields that it lacks are from `rest`."""
    fields = [int(each) for each in re.findall(r"\d+", str(end))][:6]
    if not re.match(r"\d{1,4}($|[-/]\d)", str(end)):
        raise refusal(f'{end!r} in `base` is no date. Write it as "1991" or "1991-03-01".')
    return sum(each * 100 ** (5 - i) for i, each in enumerate([*fields, *rest[len(fields) :]]))


def samples_within(axis: TimeAxis, base: Any) -> range:
    """Return the samples from one date or number to another, with both ends, as `sel` does."""
    if isinstance(base, str) or np.shape(np.array(base, object)) != (2,):
        raise TypeError(
            f'base={base!r} is not a span. Pass its two ends, such as ("1991", "2020").'
        )
    if axis.dates is not None:
        (month, day), (hour, second) = (
            axis.dates.civil,
            np.divmod(axis.dates.second.astype(int), 3600),
        )
        fields = month // 12, month % 12 + 1, day, hour, second // 60, second % 60
        times = sum(each.astype(np.int64) * 100 ** (5 - i) for i, each in enumerate(fields))
        low, high = _instant(base[0] or 0, (0,) * 6), _instant(base[1] or 9999, (99,) * 6)
    elif any(isinstance(end, str) for end in base):
        raise refusal(f"`base={base!r}` is text, and {axis.dim} holds no dates. Pass two numbers.")
    else:
        times = np.arange(axis.n) if axis.numbers is None else axis.numbers
        ends = np.array(
            [-np.inf if base[0] is None else base[0], np.inf if base[1] is None else base[1]]
        )
        low, high = np.sort(-ends if axis.backwards else ends)
    return range(np.searchsorted(times, low), np.searchsorted(times, high, "right"))
