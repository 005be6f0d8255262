"""What the space-time methods share: fields turned into the series C and D of each wavenumber."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ....core._analyses.spectral import space_time as core
from ....core._base.messages import Remedy, refusal
from ....core._base.notes import Note
from ....core._engine.prepared import Prepared
from ....core._engine.row_job import RowJob
from ....core._preparation.baseline import Baseline
from ....core._preparation.cleaning import Preparation
from ... import globe
from ...apply import Output, apply
from ...grid import shared_grid
from ...record import Record


class Fields:
    """The one or two fields of a record, on whole latitude circles."""

    def __init__(self, record: Record, lon: Hashable | None) -> None:
        self.record, self.circle = record, globe.circle(record.inputs[0], lon)
        if self.circle.dim == record.dim:
            raise refusal(
                f"{record.dim} cannot be both time and longitude.",
                Remedy("name time with {}", {"dim": ...}),
            )
        self.require_in_all(self.circle.dim)
        shared_grid(
            [x.coords.to_dataset().drop_dims([record.dim], errors="ignore") for x in record.inputs],
            [dict(x.sizes) for x in record.inputs],
        )
        self._refuse = record.preparation.missing == "raise"

    def require_in_all(self, dim: Hashable) -> None:
        """Refuse a second field that lacks a dimension of the grid."""
        if any(dim not in x.dims or dim not in x.coords for x in self.record.inputs):
            raise ValueError(f"other has no {dim}. Put both fields on one grid, with its names.")

    def days_a_step(self, asked: str) -> float:
        """Return the step in days, which what was `asked` needs."""
        seconds = self.record.axis.seconds
        if seconds is None or np.isnan(seconds):
            raise refusal(
                f"{asked} works in days, and the step of {self.record.dim} is not a known time. "
                'Give it dates, or state `step=` with `time_unit="day"`.'
            )
        return seconds / 86400

    def _ready(self, field: xr.DataArray) -> xr.DataArray:
        """Order the longitudes, and do first whatever does not commute with their transform."""
        record = self.record
        field = field.isel({self.circle.dim: self.circle.eastward})
        field = field.drop_vars([k for k, v in field.coords.items() if record.dim in v.dims])
        if not (record.preparation.needs_whole_record or record.preparation.first_steps):
            return field
        job = Prepared(replace(record.preparation, gaps_note=Note.CIRCLES), record.dtype)
        return apply(job, [field], record.dim, {"values": Output(record.dim, {})}, {})["values"]

    def _transformed(
        self, function: Any, inputs: Any, dims: Any, *columns: xr.Variable
    ) -> list[xr.DataArray]:
        dtype, outputs = self.record.dtype, dict.fromkeys("CD", Output(dims, {}))
        job = RowJob(functools.partial(function, refuse=self._refuse), dtype, dtype)
        result = apply(job, inputs, self.circle.dim, outputs, {}, columns)
        return [result["C"], result["D"]]

    def coefficients(self, wavenumbers: slice = slice(None)) -> list[xr.DataArray]:
        """Return C and D of the first field, with m in place of longitude and under its name."""
        function = functools.partial(core.zonal_coefficients, wavenumbers=wavenumbers)
        return self._transformed(function, [self._ready(self.record.inputs[0])], self.circle.dim)

    def parts(self, field: xr.DataArray, band: globe.Band) -> list[xr.DataArray]:
        """Return C and D of the symmetric and antisymmetric part of each pair of latitudes."""
        field = field.drop_vars([k for k, v in field.coords.items() if band.dim in v.dims])
        sides = [self._ready(field.isel({band.dim: rows})) for rows in (band.north, band.south)]
        weights = xr.Variable((band.dim,), band.weights)
        return self._transformed(
            core.symmetric_parts, sides, ["symmetry", self.circle.dim], weights
        )

    def record_of(self, series: list[xr.DataArray]) -> Record:
        """Return the record with C and D as inputs, which have only a trend left to lose."""
        baseline = Baseline(self.record.n, self.record.detrend)
        preparation = replace(Preparation.of(baseline), gaps_note=Note.CIRCLES)
        return replace(
            self.record, inputs=series, preparation=preparation, options=self.record.recorded
        )
