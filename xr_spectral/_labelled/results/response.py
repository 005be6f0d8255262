"""The band of a filter, and its gain at each frequency."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._filters import PassBand, parsed_filter
from ...core._filters.base import gain_of
from .bands import parsed_band
from .labels import attributes
from .labels.attributes import Attrs, Scaling, label


def pass_band(period: Any, frequency: Any, stop: bool, step: float) -> tuple[PassBand, Attrs]:
    """Return a user's band in cycles per sample, and a record of it."""
    low, high, record = parsed_band(period, frequency)
    low, high = (edge * step if edge * step < 0.5 * (1 - 1e-9) else 0.5 for edge in (low, high))
    return PassBand(low, high, stop), record


def response(filtered: xr.DataArray | xr.Dataset) -> xr.DataArray:
    """Return the gain of the filter that made this series or envelope.

    Of several filters in a row it is that of the last. It leaves out `detrend` and `deseason`.

    Returns
    -------
    DataArray
        The amplitude that a wave keeps, from 0 to about 1, on n + 1 frequencies from zero to
        Nyquist. Where it is negative, the wave is turned over. Its square is the share of variance.

    Examples
    --------
    >>> gain = soi.tsa.filter(period=(2, 7)).tsa.response()
    >>> [round(float(gain.interp(frequency=1 / years)), 1) for years in (7, 3, 2)]
    [0.5, 1.0, 0.5]
    """
    attrs = attributes.recorded(filtered)
    if "tsa_filter" not in attrs:
        raise ValueError(
            "response needs the attribute tsa_filter, which these data lack. Call it on the "
            "result of .tsa.filter() or .tsa.envelope(), before arithmetic that drops attributes."
        )
    given = {
        name: (attrs.get(f"{name}_min"), attrs.get(f"{name}_max"))
        for name in ("period", "frequency")
        if {f"{name}_min", f"{name}_max"} & attrs.keys()
    }
    scale, n = Scaling(attrs["time_step"], attrs["time_unit"]), int(attrs["n_samples"])
    band, record = pass_band(
        given.get("period"), given.get("frequency"), bool(attrs["stop"]), scale.step
    )
    gain = gain_of(parsed_filter(attrs["tsa_filter"]), band, 2 * n)
    dtype = (filtered if isinstance(filtered, xr.DataArray) else filtered["amplitude"]).dtype
    described = {"tsa_series": attrs["tsa_filter"], "stop": attrs["stop"]}
    return xr.DataArray(
        gain.astype(checks.working_dtype("the series", dtype)),
        scale.frequency_axis_of(np.arange(n + 1), 2 * n),
        "frequency",
        "response",
        label("response", "gain of the filter", "1", record, scale.attrs, described),
    )
