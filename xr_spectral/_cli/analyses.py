"""What the command can run, and how its flags become the keywords of each method."""

from __future__ import annotations

import argparse
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._accessor.methods import METHODS
from .._labelled.results.labels.collect import Result
from .._labelled.results.labels.repeated import each_season
from .._labelled.time.read import read_axis
from .._labelled.units import TIME_UNITS
from ..core._base.messages import listed, refusal
from ..core._estimators import LagWindow, parsed_estimator
from ..core._estimators.multitaper import Multitaper
from ..core._filters import parsed_filter

_AMPLE_DOF = 100


class Call(NamedTuple):
    """A method of ``.tsa``, and the one that is then called on its result."""

    method: str
    then: str | None = None


#: For each analysis, the call with neither ``--with`` nor ``--band``, or with some of them.
_CALLS: dict[str | None, dict[tuple[str, ...], Call]] = {
    None: {
        (): Call("spectrum"),
        ("band",): Call("band_power"),
        ("with",): Call("cross_analysis"),
        ("with", "band"): Call("band_coherency"),
    },
    "red-noise": {(): Call("red_noise_test")},
    "wavelet": {
        (): Call("wavelet"),
        ("band",): Call("wavelet_band_power"),
        ("with",): Call("wavelet_coherency"),
    },
    "wheeler-kiladis": {(): Call("wheeler_kiladis"), ("with",): Call("space_time_coherency")},
    "rotary": {("with",): Call("rotary_spectrum")},
    "lines": {(): Call("line_test")},
    "harmonics": {(): Call("harmonics")},
    "tides": {(): Call("tides"), ("with",): Call("tidal_ellipses")},
    "slope": {(): Call("spectrum", "slope"), ("band",): Call("spectrum", "slope")},
    "compare": {
        ("with",): Call("spectrum", "compare"),
        ("with", "band"): Call("band_power", "compare"),
    },
    "regression": {("with",): Call("regression")},
    "composite": {("with",): Call("composite")},
    "trend": {(): Call("trend")},
    "persistence": {(): Call("persistence")},
    "modes": {("band",): Call("modes")},
    "filter": {("band",): Call("filter")},
}
ANALYSES = [name for name in _CALLS if name not in (None, "red-noise")]
#: A flag with the name of a parameter of one of those methods is passed on to it.
_PARAMETERS = {
    name
    for calls in _CALLS.values()
    for call in calls.values()
    for name in METHODS[call.method].parameters
} - {"dim", "other", "v"}
_METAVARS = {"with": "--with NAME", "band": "--band SHORT LONG"}


def _given(options: argparse.Namespace) -> dict[str, Any]:
    values = vars(options) | {"deseason": options.cycle or options.deseason}
    values["prewhiten"] = options.prewhitening or options.prewhiten
    return {
        k: v for k, v in values.items() if k in _PARAMETERS and v is not None and v is not False
    }


def chosen_call(options: argparse.Namespace) -> Call:
    """Return the call that the flags ask for, or refuse those that do not go together."""
    if options.analysis == "modes" and options.method:
        raise ValueError("--analysis modes takes the band as a whole. Leave --method out.")
    if options.red_noise and options.analysis:
        raise ValueError(
            f"--red-noise is an analysis of its own. Leave it or --analysis {options.analysis} out."
        )
    # Two files can be compared variable by variable.
    if options.with_file and not options.other and options.analysis != "compare":
        raise ValueError("--with-file needs --with NAME.")
    name = "red-noise" if options.red_noise else options.analysis
    asked = "--red-noise" if options.red_noise else f"--analysis {name}"
    present = {"with": options.other or options.with_file, "band": options.band}
    given = tuple(flag for flag, value in present.items() if value)
    if given not in _CALLS[name]:
        ways = [" and ".join(map(_METAVARS.__getitem__, way)) or "neither" for way in _CALLS[name]]
        needs = "needs" if not given else "takes, of --with and --band,"
        raise ValueError(f"{asked} {needs} {listed(ways)}.")
    call = _CALLS[name][given]
    if name is None:
        asked = " with ".join(f"--{flag}" for flag in given) or "a plain spectrum"
    method = METHODS[call.method]
    for flag in sorted(_given(options).keys() - method.parameters.keys()):
        why = getattr(method, "reasons", {}).get(flag)
        raise refusal(f"`{flag}` has no use in {asked}{f': {why}' if why else ''}. Leave it out.")
    return call


def number_or_word(word: str) -> float | str:
    """Return a period as a number, or as it is if it has a unit or a name."""
    try:
        return float(word)
    except ValueError:
        return word.strip()


def _keywords(call: Call, options: argparse.Namespace) -> dict[str, Any]:
    given = _given(options)
    if options.prewhitening:
        given["prewhiten"] = {"auto": "auto", "none": False}[options.prewhitening]
    if given.get("detrend") == "none":
        given["detrend"] = None
    if "(" in given.get("method", ""):
        given["method"] = (parsed_filter if call.method == "filter" else parsed_estimator)(
            given["method"]
        )
    if "periods" in given:
        given["periods"] = [number_or_word(word) for word in given["periods"].split(",")]
    if options.band and call.then != "slope":
        given["period"] = tuple(options.band)
    if "gap_limits" in METHODS[call.method].parameters:
        given["gap_limits"] = True
    return given


class Series(NamedTuple):
    """A variable, and its time dimension."""

    data: xr.DataArray
    dim: Hashable


def _index_first(x: Series, other: Series, of_labels: bool) -> tuple[Series, Series]:
    """Return a pair with `x` first, unless only `other` is one series, or only it has labels."""

    def fitness(series: Series) -> tuple[bool, bool]:
        data = series.data
        if data.size != data.sizes[series.dim]:
            return False, False
        return True, of_labels and (data.dtype.kind != "f" or not (data % 1 > 0).any())

    index, other = sorted([x, other], key=fitness, reverse=True)
    if fitness(index)[0]:
        lone = [dim for dim in index.data.dims if dim != index.dim]
        index = index._replace(data=index.data.squeeze(lone, drop=True).compute())
    return index, other


def analysed(call: Call, options: argparse.Namespace, x: Series, other: Series | None) -> Result:
    """Return the lazy result for one variable."""
    keywords = _keywords(call, options)
    if call.method == "spectrum" and call.then == "compare":
        keywords["heavy_tails"] = True
    spans = np.ravel(np.array(options.running, object)).tolist()
    in_own_unit = any(type(each) is float for each in (options.step, options.resample, *spans))
    if call.method == "trend" and not in_own_unit and read_axis(x.data, x.dim, uneven=True).clocked:
        keywords.setdefault("time_unit", "decade")
    if call.method == "line_test":  # a line between two Fourier frequencies would be missed
        keywords.setdefault("method", Multitaper(fft_length=4 * x.data.sizes[x.dim]))

    def run(series: Series, *more: xr.DataArray, **own: Any) -> Any:
        return getattr(series.data.tsa, call.method)(*more, dim=series.dim, **(keywords | own))

    if call.method == "red_noise_test" and options.season and not options.method:
        # The default window is for one run. Many runs can afford to resolve all that they hold.
        result = run(x)
        attrs = [each.attrs for each in each_season(result)]
        if min(each["dof"] for each in attrs) > _AMPLE_DOF:
            window = LagWindow("parzen", min(each["n_samples"] for each in attrs))
            return run(x, method=window, prewhiten=keywords.get("prewhiten", "auto"))
        return result
    if other is not None and call.method in ("regression", "composite"):
        x, other = _index_first(x, other, call.method == "composite" and options.bins is None)
    if call.then == "slope":
        return run(x).tsa.slope(period=options.band and tuple(options.band))
    if other is None:
        return run(x)
    if call.then != "compare":
        return run(x, other.data, **({"join": "inner"} if options.with_file else {}))
    first = run(x)
    own: dict[str, Any] = {} if options.pool in other.data.dims else {"pool": None}
    if first.attrs["time_unit"] in TIME_UNITS:  # a daily and a monthly series must agree on one
        own["time_unit"] = first.attrs["time_unit"]
    return first.tsa.compare(run(other, **own))
