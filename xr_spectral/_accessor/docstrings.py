"""The texts that docstrings share, and the signature that users see."""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from .._labelled.keywords import Keywords
from ..core._base.messages import listed
from ..core._estimators import NAMED
from ..core._estimators.base import Ability

_TIME = """\
dim : str, optional
    The time dimension. By default the only dimension, or the one that holds dates, is marked as
    CF time, or is named time.
time_unit : {"year", "month", "day", "hour", "minute", "second", "sample"}, optional
    By default year for steps of a month or more, day for a minute or more, else second. Plain
    numbers keep their own unit; with no coordinate it is sample.
step : float, optional
    The spacing in `time_unit`. The time coordinate is then not read."""

_MISSING = {
    "propagate": "give NaN and a warning",
    "raise": "raise an error",
    "interpolate": "are filled linearly",
    "skip": "are left out of the sums",
}

_OPTIONAL = {
    "detrend": """
detrend : {"mean", "linear", None}
    What to remove from each series.""",
    "deseason": """
deseason : bool, "daily" or "standardize"
    Whether to remove each series' mean annual cycle, and with it the mean. "daily" removes the
    daily cycle too. "standardize" also divides by the size of the anomalies at that time of
    year.""",
    "max_gap": """
max_gap : int, optional
    The longest run of steps that "interpolate" fills.""",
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
    "filter": """\
method : Lanczos, Butterworth or str
    A filter, or "lanczos", "butterworth" or "fourier" for its defaults. The last keeps whole
    Fourier coefficients, and takes the record as periodic.""",
    "ends": """\
ends : {"nan", "drop", "keep"}, optional
    What becomes of the samples within the filter's reach of an end. By default NaN for Lanczos.
    The others keep them, and mark them in the coordinate `near_end`.
detrend : {None, "mean", "linear"}
    What to remove first. It is not put back.""",
    "morlet": """\
method : Morlet, optional
    The wavelet and its periods. By default ``Morlet()``.""",
    "segments": """\
method : estimator or str, optional
    Any that gives cross spectra. By default `Welch` with 96-day segments, or ``Welch()`` if the
    step is over a day or the record is shorter. A shorter season is one segment.""",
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
    "own_confidence": """\
confidence : float, optional
    The level of the limits. By default the one that the spectrum was made with.""",
    "table_count": """\
count : int, optional
    How many to list, with NaN for those that are lacking. By default all, which needs one series
    in memory.""",
    "lag1": """\
lag1 : float, optional
    The lag-1 autocorrelation of the red noise, in place of each series' own.""",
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


def shared_keywords(function: Callable[..., Any]) -> list[str]:
    """Return the names that the annotation of a function's ``**keywords`` allows."""
    if "keywords" not in function.__annotations__:
        return []
    annotation = function.__annotations__["keywords"].removeprefix("Unpack[").removesuffix("]")
    return list(function.__globals__[annotation].__annotations__)


def spelled_out(function: Callable[..., Any]) -> inspect.Signature:
    """Return a function's signature as a method, with each of its ``**keywords`` named."""
    signature = inspect.signature(function)
    first, *own = (p for p in signature.parameters.values() if p.name != "keywords")
    names = shared_keywords(function)
    shared = [p for p in inspect.signature(Keywords).parameters.values() if p.name in names]
    return signature.replace(parameters=[inspect.Parameter("self", first.kind), *own, *shared])


def _keywords_text(names: Sequence[str], without: Sequence[str]) -> str:
    """Describe the shared keywords, `without` some of them or some values of `missing`."""
    taken = {f'"{value}"': effect for value, effect in _MISSING.items() if value not in without}
    missing = f"\nmissing : {{{', '.join(taken)}}}\n    Gaps {listed(list(taken.values()))}."
    others = (text for name, text in _OPTIONAL.items() if name in names and name not in without)
    return _TIME + missing + "".join(others)


def _method_text(abilities: Sequence[str]) -> str:
    """Describe `method`, with the names of the estimators that have some `abilities`."""
    names = [
        f'"{name}"'
        for name, estimator in NAMED.items()
        if all(estimator._can(Ability[each]) for each in abilities)
    ]
    text = f"An estimator, or {listed(names)} for its defaults."
    return "method : estimator or str\n" + textwrap.indent(textwrap.fill(text, 92), "    ")


def documented(function: Callable[..., Any]) -> str:
    """Return a function's docstring, with each line in braces expanded.

    ``{keywords without skip}`` leaves something out, and ``{method with PAIRS}`` needs an ability.
    """

    def expanded(match: re.Match[str]) -> str:
        name, *words = match[1].split()
        if name == "keywords":
            return _keywords_text(shared_keywords(function), words[1:])
        return _method_text(words[1:]) if name == "method" else _TEXTS[name]

    return re.sub(r"^\{([\w ]+)\}$", expanded, inspect.getdoc(function) or "", flags=re.MULTILINE)
