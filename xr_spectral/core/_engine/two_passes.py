"""The baseline of a record that comes in stretches: fitted in one pass, and removed in another."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.notes import Outcome
from .._base.primitives import gather
from .._base.tiles import TILE_BYTES, Array, Results, dot, matmul
from .._preparation.baseline import Baseline
from .._preparation.cleaning import Preparation
from .._preparation.gaps import screen
from .driver import Job, map_tiles
from .filtering import Filtering
from .pipeline import Pipeline

# An anomaly that is this small a part of the baseline is only the rounding of the fit.
_ROUNDING = 1e-13


def _rows(chunk: Array) -> int:
    return max(1, TILE_BYTES // (8 * chunk.shape[-1]))


@dataclass(frozen=True)
class TwoPasses:
    """The least-squares fit of a job's baseline, and the `rest` of the job."""

    preparation: Preparation
    dtype: Any
    rest: Job

    @classmethod
    def of(cls, job: Job) -> TwoPasses | None:
        """Split a job, unless each series would need normal equations or a scale of its own."""
        if not isinstance(job, Pipeline | Filtering):
            return None
        preparation, baseline = job.preparation, job.preparation.baseline
        rest = preparation.changed(Baseline(baseline.n, None))
        if preparation.skip or preparation.first_steps or rest.needs_whole_record:
            return None
        if not baseline.removes_mean or (baseline.cycle and baseline.cycle.standardize):
            return None
        return cls(preparation, job.dtype, replace(job, preparation=rest))

    @property
    def terms(self) -> int:
        """The number of regressors."""
        return self.preparation.baseline.regressors(slice(0, 1)).shape[-1]

    def sums(self, start: int, chunk: Array) -> Array:
        """Return each series' products with the regressors, its squares, and its samples."""
        regressors = self.preparation.baseline.regressors(slice(start, start + chunk.shape[-1]))

        def tile(view: Array) -> Results:
            raw = screen(gather(view, view.shape[:-1], np.dtype(float)))
            own = matmul(raw.values, regressors), dot(raw.values, raw.values), raw.count
            return {"sums": np.column_stack(own)}

        return map_tiles(tile, [chunk], _rows(chunk)).results["sums"]

    def fitted(self, sums: Array) -> Outcome:
        """Return the "coefficients" from the sums of the whole record. A gap makes them NaN."""

        def tile(view: Array) -> Results:
            rows = view.reshape(-1, view.shape[-1])
            moments, squares, count = rows[:, :-2], rows[:, -2], rows[:, -1:].astype(int)
            found = self.preparation.baseline.coefficients(moments, None, lambda: squares)
            found[count[:, 0] < self.preparation.n] = np.nan
            return {"coefficients": found} | self.preparation.notes([count])

        return map_tiles(tile, [sums], _rows(sums) // self.terms + 1)

    def anomalies(self, start: int, chunk: Array, coefficients: Array) -> Array:
        """Return a stretch without its baseline."""
        regressors = self.preparation.baseline.regressors(slice(start, start + chunk.shape[-1]))

        def tile(view: Array, own: Array) -> Results:
            baseline = matmul(own.reshape(-1, own.shape[-1]), regressors.T)
            left = view.reshape(baseline.shape) - baseline
            left[np.abs(left) <= _ROUNDING * np.abs(baseline)] = 0
            return {"values": left.astype(self.dtype)}

        return map_tiles(tile, [chunk, coefficients], _rows(chunk)).results["values"]
