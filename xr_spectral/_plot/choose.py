"""Choose the figure from the kind of a result and the dimensions that it has left."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import xarray as xr

from ..core._base.messages import warn
from . import lag, lines, maps, pairs, sections, spectra
from .kinds import Result, main_variable
from .options import Options

Draw = Callable[[Any, Options], Any]

IN_COLOUR = (sections.section, sections.through_time, sections.by_wavenumber)

_DATASETS: dict[str, Draw] = {
    "red_noise_test": spectra.red_noise_test,
    "rotary_spectrum": spectra.rotary_spectrum,
    "line_test": spectra.line_test,
    "cross_analysis": pairs.cross_analysis,
    "multiple_coherency": pairs.multiple_coherency,
    "linear_system": lag.linear_system,
    "ar_fit": lag.ar_fit,
    "ccf_test": lag.ccf_test,
}


def _of_lines(result: Result) -> Draw:
    data = main_variable(result)
    if isinstance(result, xr.Dataset):
        only_main = _of_lines(data)
        return _DATASETS.get(
            result.attrs["tsa_result"], lambda r, o: only_main(main_variable(r), o)
        )
    kind = data.attrs.get("tsa_result")
    if "lag" in data.dims:
        return lag.stems
    if kind == "squared_coherency":
        return pairs.coherency
    if kind in ("spectrum", "periodogram", None) and data.dtype.kind != "c":
        return spectra.spectrum
    return lines.curve


def _too_many(others: Sequence[Hashable], on_frequency: bool) -> ValueError:
    reduce = ", or reduce it, as in .tsa.band_variance(period=(2, 7))" if on_frequency else ""
    return ValueError(
        f"this result has too many dimensions for one figure: it also has {tuple(others)}. Select "
        f"from them, as in .isel({', '.join(f'{dim}=0' for dim in others)}), pass them as hue=, "
        f"col= or row={reduce}."
    )


def figure_for(result: Result, options: Options) -> Draw:
    """Return the function that draws one panel."""
    data, taken = main_variable(result), (options.hue, options.col, options.row)
    along = [dim for dim in ("frequency", "lag") if dim in data.dims][:1]
    others = [dim for dim in data.dims if dim not in (*along, *taken)]
    if len(others) + len(along) > (2 if options.hue is None else 1):
        drawn = ("wavenumber", data.attrs.get("tsa_time"))
        error = _too_many(
            [dim for dim in others if dim not in drawn] or others, "frequency" in along
        )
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
        return maps.stippled_map if len(others) == 2 else maps.profile
    if not others:
        return _of_lines(result)
    if others == ["wavenumber"]:
        return sections.by_wavenumber
    return sections.through_time if others == [data.attrs.get("tsa_time")] else sections.section
