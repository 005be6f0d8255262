"""Take in covariances or spectra that the user supplies."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ....core._base.messages import Remedy, refusal
from ...results.labels.attributes import Attrs, Scaling
from ...results.labels.repeated import with_own_attributes
from ...time.axis import checked_unit, stated_axis


def supplied(
    name: str, values: Any, dim: Hashable | None, usual: str, kinds: Sequence[str]
) -> tuple[xr.DataArray, Hashable]:
    """Return an input as a DataArray, with its `usual` dimension or the only one.

    If it is one of our results, it must be of one of `kinds`.
    """
    if isinstance(values, xr.Dataset):
        raise TypeError(f"{name} is a Dataset. Pass one of its variables.")
    if not isinstance(values, xr.DataArray):
        if np.ndim(values) != 1:
            raise TypeError(
                f"{name} has {np.ndim(values)} axes and no names for them. "
                f"Pass one series, or a DataArray with a {usual!r} dimension."
            )
        values = xr.DataArray(np.asarray(values), dims=[dim or usual])
    if (kind := values.attrs.get("tsa_result", kinds[0])) not in kinds:
        raise ValueError(f"{name} is a result of the kind {kind!r}. Pass one of .tsa.{kinds[0]}().")
    if usual == "lag" and "season" in values.attrs:
        raise ValueError(
            f"{name} is of the season {values.attrs['season']}, and so of no stationary series. "
            "Call .tsa.spectrum(season=) on the series."
        )
    values = with_own_attributes(values)
    if dim is None:
        dim = values.dims[0] if values.ndim == 1 else usual
    if dim not in values.dims:
        raise refusal(
            f"{name} has no dimension {dim!r}.",
            Remedy(f"name the {usual} dimension, one of {values.dims}, with {{}}", {"dim": ...}),
        )
    if not values.sizes[dim]:
        raise ValueError(f"{name} is empty along {dim!r}. Pass at least one value.")
    return values, dim


def recorded_scaling(attrs: Attrs, step: Any, time_unit: Any, name: str = "density") -> Scaling:
    """Return the step that is stated, or else the one that an input records."""
    time_unit = checked_unit(time_unit)
    if step is not None:
        axis = stated_axis("lag", 0, step, time_unit)
        return Scaling(axis.step, axis.unit, name)
    known = attrs.get("time_unit", "sample")
    if time_unit == "sample":
        return Scaling(1.0, "sample", name)
    if time_unit not in (None, known):
        raise refusal(
            f"time_unit={time_unit!r} is not the input's own, {known!r}.",
            Remedy("state the spacing in that unit with {}", {"step": ...}),
        )
    return Scaling(float(attrs.get("time_step", 1)), known, name)
