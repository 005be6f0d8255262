"""Choose the figure from the kind of a result and the dimensions that it has left."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import xarray as xr

from .._labelled.results.labels.attributes import DENSITIES
from ..core._base.messages import Remedy, refusal, warn
from .figures import (
    curves,
    lag,
    maps,
    pairs,
    points,
    profiles,
    sections,
    significance,
    spectra,
    tides,
    trends,
    waves,
)
from .kinds import Result, main_variable, usual_main
from .options import Options

Draw = Callable[[Any, Options], Any]

IN_COLOUR = (sections.section, sections.through_time, waves.by_wavenumber, maps.stippled_map)

_DATASETS: dict[str, Draw] = {
    "red_noise_test": significance.red_noise_test,
    "rotary_spectrum": spectra.rotary_spectrum,
    "line_test": significance.line_test,
    "slope": spectra.slope,
    "compare": curves.comparison,
    "cross_analysis": pairs.cross_analysis,
    "multiple_coherency": pairs.multiple_coherency,
    "linear_system": lag.linear_system,
    "ar_fit": lag.ar_fit,
    "ccf_test": lag.ccf_test,
}


def _of_lines(result: Result) -> Draw:
    data = main_variable(result)
    if isinstance(result, xr.Dataset):
        kind = result.attrs["tsa_result"]
        if kind == "cross_analysis" and result.attrs.get("tsa_main") in pairs.PARTS:
            return pairs.one_part
        if kind in ("regression", "composite") and f"{data.name}_lower" in result:
            return lag.with_limits
        if kind in _DATASETS and data.name == usual_main(result):
            return _DATASETS[kind]
        only_main = _of_lines(data)
        if only_main is curves.curve:
            return only_main
        return lambda whole, options: only_main(main_variable(whole), options)
    kind = data.attrs.get("tsa_result")
    if "lag" in data.dims:
        return lag.stems
    if kind == "squared_coherency":
        return pairs.coherency
    if kind in ("spectrum", "periodogram", None) and data.dtype.kind != "c":
        return spectra.spectrum
    return curves.curve


def _too_many(others: Sequence[Hashable], along: Sequence[str]) -> ValueError:
    maps_instead = ""
    if "frequency" in along:
        maps_instead = ", or reduce it, as in .tsa.band_variance(period=(2, 7))"
    elif "lag" in along:
        maps_instead = ', or map a few lags, as in .sel(lag=[0, 3]).tsa.plot(col="lag")'
    return ValueError(
        f"this result has too many dimensions for one figure: it also has {tuple(others)}. Select "
        f"from them, as in .isel({', '.join(f'{dim}=0' for dim in others)}), pass them as hue=, "
        f"col= or row={maps_instead}."
    )


def figure_for(result: Result, options: Options) -> Draw:
    """Return the function that draws one panel."""
    data, taken = main_variable(result), (options.hue, options.col, options.row)
    along = [dim for dim in ("frequency", "lag") if dim in data.dims and dim not in taken][:1]
    others = [dim for dim in data.dims if dim not in (*along, *taken)]
    if len(others) + len(along) > (2 if options.hue is None else 1):
        drawn = ("wavenumber", data.attrs.get("tsa_time"))
        error = _too_many([dim for dim in others if dim not in drawn] or others, along)
        if along or taken != (None, None, None):
            raise error
        warn(f"{error} Meanwhile, this is a histogram of all its values.")
        return maps.histogram
    if not along:
        if "tsa_result" not in data.attrs:
            raise ValueError(
                f"plot needs a result of .tsa, and these data are on {data.dims}. "
                "Call .tsa.spectrum() first, or use .plot() for the series itself."
            )
        if not others and data.name == "slope" and "elapsed" in result.coords and not options.hue:
            return trends.line_through_series
        if others == ["band"] and isinstance(result, xr.Dataset) and options.hue is None:
            return significance.bands_against_period
        of_ellipses = data.name == "semi_major" and isinstance(result, xr.Dataset)
        if of_ellipses and {*others} <= {"constituent"} and options.hue is None:
            return tides.ellipses
        if others == ["constituent"]:
            return tides.by_constituent
        if others == ["harmonic"] or (
            others == ["peak"] and data.name in ("spectrum", "amplitude")
        ):
            return points.against_period
        return maps.stippled_map if len(others) == 2 else profiles.profile
    if not others:
        return _of_lines(result)
    if others == ["wavenumber"]:
        return waves.by_wavenumber
    return sections.through_time if others == [data.attrs.get("tsa_time")] else sections.section


def check_options(draw: Draw, result: Result, options: Options) -> None:
    """Refuse the options that this figure has no use for."""
    drawn = {*main_variable(result).dims} - {options.hue, options.col, options.row}
    periodic = (
        draw in (points.against_period, significance.bands_against_period) or "frequency" in drawn
    )
    kind = main_variable(result).attrs.get("tsa_result", "spectrum")
    is_density = kind in (*DENSITIES, "cross_spectrum") or draw is spectra.rotary_spectrum
    if options.variance_preserving and not (
        is_density and "frequency" in main_variable(result).coords
    ):
        raise ValueError(
            f"variance_preserving=True is for a density, not for {kind}. Leave it out."
        )
    if (
        options.x != "frequency"
        and not periodic
        and draw is not maps.stippled_map
        and "lag" not in drawn
    ):
        raise ValueError(f"x={options.x!r} is for a function of frequency or a map. Leave it out.")
    if options.x == "period" and not periodic:
        raise ValueError(
            'x="period" needs an axis of periods, which this figure lacks. Leave it out.'
        )
    if options.col_wrap is not None and (options.col is None or options.row is not None):
        raise ValueError(f"col_wrap={options.col_wrap} needs col= without row=. Leave it out.")
    if options.marks and not periodic:
        raise ValueError(
            "mark= draws lines at periods, and this figure has no axis of them. Leave it out."
        )
    if options.y is not None and not periodic and draw not in IN_COLOUR:
        raise ValueError(f"y={options.y!r} is for a function of frequency or a map. Leave it out.")
    if options.style.get("levels") is not None and draw not in IN_COLOUR:
        raise refusal(
            "levels= fills contours, and this figure has lines.",
            Remedy("for the levels of a test, pass {}", {"confidence": ...}),
        )
