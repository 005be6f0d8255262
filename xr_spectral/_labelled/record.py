"""One series or a pair, checked and ready for an analysis."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..core._base import checks
from ..core._engine.analysis import Analysis
from ..core._engine.pipeline import Pipeline
from ..core._estimators import Plan, Sampling, make_plan
from ..core._preparation.cleaning import Preparation
from . import units as udunits
from .apply import Output, apply
from .results.attributes import Attrs, Scaling
from .time import pairing
from .time.axis import TimeAxis, checked_unit, read_axis
from .time.find import find_dim

_FILLS = ("_FillValue", "missing_value")


def _unpacked(data: xr.DataArray, dtype: Any) -> xr.DataArray:
    """Apply the fill value and packing that a file's reader left in the attributes."""
    attrs = {
        k: data.attrs[k] for k in ("scale_factor", "add_offset", "_Unsigned") if k in data.attrs
    }
    fills = []
    for name in _FILLS:
        # A fill value stated in another precision must be compared in that of the data.
        with contextlib.suppress(KeyError, ValueError, OverflowError), np.errstate(all="ignore"):
            stated = np.ravel(data.attrs[name])
            stated = stated.astype(float) if stated.dtype.kind in "US" else stated
            cast = stated.astype(data.dtype)
            fills += list(cast[np.isfinite(cast) if data.dtype.kind == "f" else cast == stated])
    if not fills and not attrs:
        return data
    raw = xr.Variable(data.dims, data.data, attrs)
    values = xr.decode_cf(xr.Dataset({"values": raw}))["values"].variable.astype(dtype)
    for fill in set(fills):
        values = values.where(raw != fill)
    return data.copy(data=values.data)


class Record:
    """The inputs of a method, on one ascending and even time axis."""

    def __init__(
        self,
        *inputs: Any,
        dim: Hashable | None = None,
        time_unit: str | None = None,
        step: float | None = None,
        detrend: str | None = "mean",
        deseason: bool = False,
        missing: str = "propagate",
        max_gap: int | None = None,
        join: str = "exact",
    ) -> None:
        if not isinstance(inputs[-1], xr.DataArray):
            raise TypeError(
                f"other is a {type(inputs[-1]).__name__}, not a DataArray. Pass the second series "
                "as a DataArray, before the method or lags."
            )
        time_unit = checked_unit(time_unit)
        join = checks.choice("join", join, ("exact", "inner"))
        names = ["the data" if inputs[0].name is None else repr(inputs[0].name), "other"]
        dtypes = [checks.working_dtype(n, x.dtype) for n, x in zip(names, inputs, strict=False)]
        self.dtype = np.result_type(*dtypes)
        self.dim = find_dim(inputs[0], dim, names[0])

        self.inputs: list[xr.DataArray] = []
        axes: list[TimeAxis] = []
        for data, dtype in zip(inputs, dtypes, strict=True):
            own = self.dim if self.dim in data.dims else find_dim(data, None, "other")
            Preparation.checked(data.sizes[own], detrend, missing, max_gap)
            axes.append(read_axis(data, own, step, time_unit))
            data = _unpacked(data, dtype)
            if axes[-1].order is not None:
                data = data.isel({own: axes[-1].order})
            if own != self.dim:
                on_time = [k for k, v in data.coords.items() if own in v.dims or k == self.dim]
                data = data.drop_vars(on_time).rename({own: self.dim})
            self.inputs.append(data)
        if len(axes) == 2:
            spans = pairing.overlap(axes[0], axes[1], join)
            self.inputs = [
                data if len(range(axis.n)[span]) == axis.n else data.isel({self.dim: span})
                for data, axis, span in zip(self.inputs, axes, spans, strict=True)
            ]

        self.n = self.inputs[0].sizes[self.dim]
        cycle = axes[0].cycle(self.n) if checks.flag("deseason", deseason) else None
        self.preparation = Preparation.checked(self.n, detrend, missing, max_gap, cycle)
        self.skip = self.preparation.skip
        self._step = axes[0].step_in(time_unit)
        self.units = [udunits.multiply((data.attrs.get("units"), 1)) for data in inputs]
        self.titles = [data.attrs.get("long_name", data.name) for data in inputs]

    def scaling(self, name: str = "density") -> Scaling:
        """Return the record's step, with a convention for densities."""
        return Scaling(*self._step, name)

    @property
    def attrs(self) -> Attrs:
        """What every result records of its input."""
        preparation = self.preparation
        return {
            "n_samples": self.n,
            **self.scaling().attrs,
            "detrend": preparation.baseline.detrend or "none",
            "deseason": int(preparation.baseline.cycle is not None),
            "missing": preparation.missing,
        } | ({"max_gap": preparation.max_gap} if preparation.max_gap else {})

    @property
    def subject(self) -> str:
        """The end of a long name, such as " of zonal wind"."""
        return of(*self.titles)

    @property
    def product_units(self) -> str:
        """The units of the first input times the last."""
        return udunits.multiply((self.units[0], 1), (self.units[-1], 1))

    def plan(self, method: Any, shift: int = 0) -> Plan:
        """Return the plan of `method` for this record."""
        detrend = self.preparation.baseline.detrend
        return make_plan(method, Sampling(self.n, shift, detrend, self.skip))

    def run(
        self,
        analysis: Analysis,
        outputs: Mapping[str, Output],
        axes: Mapping[Hashable, xr.Variable],
        with_gaps: Mapping[str, Output] | None = None,
    ) -> xr.Dataset:
        """Return the `outputs` of an analysis, and also `with_gaps` if gaps are skipped."""
        job = Pipeline(analysis, self.preparation, self.dtype)
        extra = with_gaps if self.skip and with_gaps else {}
        return apply(job, self.inputs, self.dim, {**outputs, **extra}, axes)


def of(*titles: Any) -> str:
    """Return the end of a long name that says what was analysed, if that is known."""
    return "" if None in titles else f" of {' and '.join(map(str, titles))}"
