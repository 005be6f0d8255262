"""The keywords that every method on a series takes: typed, documented and checked in one place."""

from __future__ import annotations

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypedDict, TypeVar, cast, get_args, get_type_hints

import xarray as xr

from .._labelled.record import Record

F = TypeVar("F", bound=Callable[..., Any])

Band = tuple[float | None, float | None] | None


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
    deseason: bool | str
    missing: str
    max_gap: int | None


class PairKeywords(SeriesKeywords, total=False):
    """How to read, match and prepare two series."""

    join: str


class GapKeywords(SeriesKeywords, total=False):
    """The same for a spectral method of one series."""

    gap_limits: bool


class MeanKeywords(GapKeywords, total=False):
    """The same with prewhitening."""

    prewhiten: bool | int


class SpectrumKeywords(MeanKeywords, total=False):
    """The same with pools."""

    pool: Hashable | Iterable[Hashable] | None
    season: str | Sequence[int] | None


class CrossKeywords(SpectrumKeywords, PairKeywords, total=False):
    """All of them, for a spectral method of a pair."""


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
deseason : bool, "daily" or "standardize"
    Whether to remove each series' mean annual cycle, and with it the mean. "daily" removes the
    daily cycle too. "standardize" also divides by the size of the anomalies at that time of year.
missing : {"propagate", "raise", "interpolate", "skip"}
    What gaps do: give NaN and a warning, stop, get filled linearly, or get left out of the sums.
max_gap : int, optional
    The longest run of steps that "interpolate" fills."""

_OPTIONAL = {
    "join": """
join : {"exact", "inner"}
    Whether records with different spans are refused, or cut to their overlap.""",
    "gap_limits": """
gap_limits : bool
    Whether to add the coordinates that `limits` and the critical value need to allow for gaps.
    Variables that hold limits or p-values allow for them in any case.""",
    "prewhiten": """
prewhiten : bool or int
    The order of an autoregressive filter that flattens each series first, and is divided out
    after. It stops leakage on a steep spectrum. True is order 2, or 1 if gaps are skipped.""",
    "pool": """
pool : str or sequence of str, optional
    Dimensions of like, independent members, as in an ensemble, whose spectra are averaged.""",
    "season": """
season : str or sequence of int, optional
    Consecutive months, such as "DJF" or [12, 1, 2]. Each year's run is a member of a pool.""",
}

_TEXTS = {
    "other": """\
other : DataArray
    The output y; this array is the input x. Their other dimensions broadcast.""",
    "method": """\
method : estimator or str
    An estimator, or "parzen", "tukey", "bartlett", "rectangular", "daniell", "periodogram",
    "welch", "multitaper", "lombscargle", "morlet" or "autoregressive" for its defaults.""",
    "morlet": """\
method : Morlet, optional
    The wavelet and its periods. By default ``Morlet()``.""",
    "segments": """\
method : estimator or str, optional
    Any that gives cross spectra. By default `Welch` with 96-day segments, or ``Welch()`` if the
    step is over a day or the record is shorter.""",
    "lon": """\
lon : str, optional
    The longitude dimension, by default found by name or CF attributes. It must go evenly round the
    globe, from any origin and in any order. One missing value makes its whole circle NaN.""",
    "latitudes": """\
lat : str, optional
    The latitude dimension, found in the same way. Each latitude needs its mirror image.
max_latitude : float
    The edge of the band, in degrees. Its rows are averaged without weights.
independent_latitudes : float
    How many of the pairs of latitudes count as independent. It multiplies `dof`.""",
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
    The edges of the band, in the unit of time. Either may be 0 or infinite.
frequency : pair of float, optional
    The same in the unit of the frequency coordinate.""",
}


def documented(method: F, keywords: str = "") -> F:
    """Expand each docstring line such as ``{method}`` into the shared text."""
    method.__doc__ = method.__doc__ and re.sub(
        r"^( *)\{(\w+)\}$",
        lambda match: textwrap.indent((_TEXTS | {"keywords": keywords})[match[2]], match[1]),
        method.__doc__,
        flags=re.MULTILINE,
    )
    return method


def reads_series(method: F) -> F:
    """Spell out ``**keywords`` in a method's signature and docstring, and refuse all others."""
    signature = inspect.signature(method)
    own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    (typed,) = get_args(get_type_hints(method)["keywords"])
    names = typed.__annotations__
    text = _SERIES + "".join(lines for name, lines in _OPTIONAL.items() if name in names)
    shared = [p for p in inspect.signature(Record).parameters.values() if p.name in names]
    known = [p.name for p in own[1:] + shared]

    @functools.wraps(documented(method, text))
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
