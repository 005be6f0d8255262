"""Analyse one season of every year, as the members of a pool."""

from __future__ import annotations

from dataclasses import dataclass

from .._base.notes import Outcome
from .._base.tiles import Array
from .driver import Job
from .prepared import Prepared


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
