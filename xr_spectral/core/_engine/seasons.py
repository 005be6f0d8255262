"""Analyse one season of every year, as the members of a pool."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.notes import Outcome
from .._base.tiles import Array, Results, gather, narrowed
from .._preparation.cleaning import Preparation
from .._preparation.gaps import screen
from .driver import Job, map_tiles


@dataclass(frozen=True)
class Prepared:
    """The job that returns series as they are prepared, with NaN in the gaps that remain."""

    preparation: Preparation
    dtype: np.dtype[np.floating]

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Prepare every series of one input."""

        def tile(view: Array) -> Results:
            raw = screen(gather(view, view.shape[:-1], self.dtype))
            series = self.preparation.prepare(raw, self.dtype)
            if series.present is not None:
                series.values[~series.present] = np.nan
            notes = self.preparation.notes([series.count])
            return narrowed({"values": series.values}, self.dtype) | notes

        outcome = map_tiles(tile, arrays, max(1, 2**19 // self.preparation.n), workers)
        return outcome._replace(ruled_out=self.preparation.ruled_out)


@dataclass(frozen=True)
class Seasons:
    """The job that sums another over the runs of a season."""

    job: Job
    #: The positions of each run's samples, a run to a row.
    runs: Array
    #: Removes the annual cycle first, which takes the whole record.
    anomalies: Prepared | None

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Cut out the runs, and add them to the axes that are summed."""
        if self.anomalies is not None:
            arrays = tuple(self.anomalies(x, workers=workers).results["values"] for x in arrays)
        runs = [array[..., self.runs] for array in arrays]
        return self.job(*runs, workers=workers, sum_over=sum_over + 1)
