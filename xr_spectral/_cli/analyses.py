"""What the command can run, and how its flags become the keywords of each method."""

from __future__ import annotations

import argparse
import inspect
from collections.abc import Hashable
from typing import Any, NamedTuple

import xarray as xr

from .._accessor.methods import DataArrayAccessor
from .._labelled.results.collect import Result
from .._labelled.units import TIME_UNITS
from ..core._base.messages import listed
from ..core._estimators import LagWindow, parsed_estimator
from ..core._estimators.multitaper import Multitaper
from ..core._filters import parsed_filter

_PREPARATION = ("detrend", "deseason", "missing", "max_gap", "time_unit", "step")
_AMPLE_DOF = 100
_POOLED = ("pool", "season")
_SPECTRAL = ("method", "prewhiten", *_POOLED)


class Call(NamedTuple):
    """A method of ``.tsa``, and the flags that it takes beyond those that prepare a series."""

    method: str
    flags: tuple[str, ...] = ()
    #: The method that is then called on its result.
    then: str | None = None


#: For each analysis, the call with neither ``--with`` nor ``--band``, or with some of them.
_CALLS: dict[str | None, dict[tuple[str, ...], Call]] = {
    None: {
        (): Call("spectrum", (*_SPECTRAL, "heavy_tails")),
        ("band",): Call("band_power", ("prewhiten", *_POOLED)),
        ("with",): Call("cross_analysis", _SPECTRAL),
        ("with", "band"): Call("band_coherency", ("prewhiten", *_POOLED)),
    },
    "red-noise": {(): Call("red_noise_test", ("method", "null", "fit", "simulations", *_POOLED))},
    "wavelet": {
        (): Call("wavelet", ("method",)),
        ("band",): Call("wavelet_band_power", ("method",)),
        ("with",): Call("wavelet_coherency", ("method",)),
    },
    "wheeler-kiladis": {
        (): Call("wheeler_kiladis", ("method",)),
        ("with",): Call("space_time_coherency", ("method",)),
    },
    "rotary": {("with",): Call("rotary_spectrum", _SPECTRAL)},
    "lines": {(): Call("line_test", ("method",))},
    "harmonics": {(): Call("harmonics", ("periods", "count"))},
    "slope": {
        (): Call("spectrum", _SPECTRAL, "slope"),
        ("band",): Call("spectrum", _SPECTRAL, "slope"),
    },
    "compare": {
        ("with",): Call("spectrum", _SPECTRAL, "compare"),
        ("with", "band"): Call("band_power", ("prewhiten", *_POOLED), "compare"),
    },
    "filter": {("band",): Call("filter", ("method", "stop", "ends"))},
}

ANALYSES = [name for name in _CALLS if name not in (None, "red-noise")]
_FLAGS = {flag for calls in _CALLS.values() for call in calls.values() for flag in call.flags}
_METAVARS = {"with": "--with NAME", "band": "--band SHORT LONG"}


def chosen_call(options: argparse.Namespace) -> Call:
    """Return the call that the flags ask for, or refuse those that do not go together."""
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
    for flag in sorted(_FLAGS - set(call.flags)):
        if getattr(options, flag) not in (None, False):
            raise ValueError(f"--{flag} has no use in {asked}. Leave it out.")
    return call


def _period(word: str) -> float | str:
    try:
        return float(word)
    except ValueError:
        return word.strip()


def _keywords(call: Call, options: argparse.Namespace) -> dict[str, Any]:
    values = vars(options) | {"deseason": options.cycle or options.deseason}
    given = {
        k: values[k]
        for k in (*_PREPARATION, *call.flags)
        if values[k] is not None and values[k] is not False
    }
    if given.get("detrend") == "none":
        given["detrend"] = None
    if "(" in given.get("method", ""):
        given["method"] = (parsed_filter if call.method == "filter" else parsed_estimator)(
            given["method"]
        )
    if "periods" in given:
        given["periods"] = [_period(word) for word in given["periods"].split(",")]
    if options.band and call.then != "slope":
        given["period"] = tuple(options.band)
    if "gap_limits" in inspect.signature(getattr(DataArrayAccessor, call.method)).parameters:
        given["gap_limits"] = True
    return given


class Series(NamedTuple):
    """A variable, and its time dimension."""

    data: xr.DataArray
    dim: Hashable


def analysed(call: Call, options: argparse.Namespace, x: Series, other: Series | None) -> Result:
    """Return the lazy result for one variable."""
    keywords = _keywords(call, options)
    if call.method == "spectrum" and call.then == "compare":
        keywords["heavy_tails"] = True
    if call.method == "line_test":  # a line between two Fourier frequencies would be missed
        keywords.setdefault("method", Multitaper(fft_length=4 * x.data.sizes[x.dim]))

    def run(series: Series, *more: xr.DataArray, **own: Any) -> Any:
        return getattr(series.data.tsa, call.method)(*more, dim=series.dim, **(keywords | own))

    if call.method == "red_noise_test" and options.season and not options.method:
        # The default window is for one run. Many runs can afford to resolve all that they hold.
        first = run(x)
        if first.attrs["dof"] > _AMPLE_DOF:
            return run(x, method=LagWindow("parzen", first.attrs["n_samples"]))
        return first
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
