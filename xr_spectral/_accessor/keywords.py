"""The keywords that every method on a series takes: typed, documented and checked in one place."""

from __future__ import annotations

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Hashable
from typing import Any, TypedDict, TypeVar, cast

import xarray as xr

from .._labelled.record import Record

F = TypeVar("F", bound=Callable[..., Any])

Band = tuple[float, float] | None


class Family:
    """Base of the classes that each give ``DataArray.tsa`` one family of methods."""

    def __init__(self, data: xr.DataArray) -> None:
        self._data = data


class SeriesKeywords(TypedDict, total=False):
    """How to read and prepare one series."""

    dim: Hashable | None
    time_unit: str | None
    step: float | None
    detrend: str | None
    deseason: bool
    missing: str
    max_gap: int | None


class PairKeywords(SeriesKeywords, total=False):
    """How to read, match and prepare two series."""

    join: str


_SERIES = """\
dim : str, optional
    The time dimension. By default the only dimension, or the one that holds dates, is marked as
    CF time, or is named time.
time_unit : {"year", "month", "day", "hour", "minute", "second", "sample"}, optional
    By default year for steps of a month or more, day for a minute or more, else second. Plain
    numbers keep their own unit; with no coordinate it is sample.
step : float, optional
    The spacing in `time_unit`. The time coordinate is then not read.
detrend : {"mean", "linear", None}
    What to remove from each series.
deseason : bool
    Whether to remove each series' mean annual cycle, and with it the mean.
missing : {"propagate", "raise", "interpolate", "skip"}
    What gaps do: give NaN and a warning, stop, get filled linearly, or get left out of the sums.
max_gap : int, optional
    The longest run of steps that "interpolate" fills."""

_TEXTS = {
    "series": _SERIES,
    "pair": _SERIES
    + """
join : {"exact", "inner"}
    Whether records with different spans are refused, or cut to their overlap.""",
    "other": """\
other : DataArray
    The output y; this array is the input x. Their other dimensions broadcast.""",
    "method": """\
method : estimator or str
    An estimator, or "parzen", "tukey", "bartlett", "rectangular", "daniell", "periodogram",
    "welch" or "multitaper" for its defaults.""",
    "shift": """\
shift : int
    The samples by which x is expected to lead y. It lowers the bias that a delay causes, and the
    phase stays the true one. For lag windows and frequency smoothing.""",
    "scaling": """\
scaling : {"density", "angular"}
    One-sided per cycle per `time_unit`, or NAG's two-sided per radian per `time_unit`.""",
    "confidence": """\
confidence : float
    The level of limits and tests, between 0 and 1.""",
    "lags": """\
lags : int, optional
    The largest lag, in samples, below the length n. By default 10 log10(n).""",
    "taper": """\
taper : float
    The proportion under the split cosine bell. The result is not corrected for it.""",
    "band": """\
period : pair of float, optional
    The edges of the band, in the result's unit of time. Either may be 0 or infinite.
frequency : pair of float, optional
    The same in the unit of the frequency coordinate.""",
}


def documented(method: F) -> F:
    """Expand each docstring line such as ``{method}`` into the shared text."""
    method.__doc__ = method.__doc__ and re.sub(
        r"^( *)\{(\w+)\}$",
        lambda match: textwrap.indent(_TEXTS[match[2]], match[1]),
        method.__doc__,
        flags=re.MULTILINE,
    )
    return method


def reads_series(method: F) -> F:
    """Spell out ``**keywords`` in a method's signature and docstring, and refuse all others."""
    signature = inspect.signature(method)
    own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    names = (PairKeywords if "other" in signature.parameters else SeriesKeywords).__annotations__
    shared = [p for p in inspect.signature(Record).parameters.values() if p.name in names]
    known = [p.name for p in own[1:] + shared]

    @functools.wraps(documented(method))
    def checked(*args: Any, **keywords: Any) -> Any:
        for name in keywords.keys() - known:
            raise TypeError(
                f"{method.__name__}() has no argument {name!r}. It takes {', '.join(known)}."
                + ' Settings such as lags go in the estimator: LagWindow("parzen", lags=96).'
                * ("method" in known)
            )
        return method(*args, **keywords)

    checked.__signature__ = signature.replace(parameters=own + shared)  # type: ignore[attr-defined]
    return cast(F, checked)
