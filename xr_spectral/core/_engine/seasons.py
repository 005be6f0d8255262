"""Analyse one season of every year, as the members of a pool."""

from dataclasses import dataclass

import numpy as np

from .._base.notes import Outcome
from .._base.primitives import gather
from .._base.tiles import TILE_BYTES, Array, Results, dot
from .._preparation.baseline import Baseline, remove_baseline
from .._preparation.gaps import screen
from .driver import Job, map_tiles
from .prepared import Prepared


@dataclass(frozen=True)
class Seasons:
    """The job that sums another over the runs of a season."""

    job: Job
    #: The positions of each run's samples, a run to a row.
    runs: Array
    #: Runs the steps that take the whole record, up to the removal of its cycle.
    anomalies: Prepared | None
    #: If given, the sums for the correlation of neighbours are added, about this trend of all runs.
    neighbours_about: str | None = None
    #: How many of the last inputs are one number for each series.
    columns: int = 0

    def _neighbours(self, view: Array) -> Results:
        """Return the sums above and below the line of Burg's coefficient."""
        raw = screen(gather(view[..., self.runs.ravel()], view.shape[:-1], float))
        present, baseline = raw.mask(), Baseline(self.runs.size, self.neighbours_about)
        remove_baseline(baseline, raw.values, raw.present, raw.count, float)
        both = present[:, 1:] & present[:, :-1] & (np.diff(self.runs.ravel()) == 1)
        x, y = (np.where(both, each, 0) for each in (raw.values[:, 1:], raw.values[:, :-1]))
        return {"neighbours": np.column_stack([2 * dot(x, y), dot(x, x) + dot(y, y)])}

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Cut out the runs, and add them to the axes that are summed."""
        count = len(arrays) - self.columns
        arrays, columns = arrays[:count], [each[..., None, :] for each in arrays[count:]]
        if self.anomalies is not None:
            arrays = tuple(self.anomalies(x, workers=workers).results["values"] for x in arrays)
        runs = [array[..., self.runs] for array in arrays]
        outcome = self.job(*runs, *columns, workers=workers, sum_over=sum_over + 1)
        if self.neighbours_about is not None:
            rows = max(1, TILE_BYTES // (32 * self.runs.size))
            sums = map_tiles(self._neighbours, arrays, rows, workers, sum_over)
            outcome.results.update(sums.results)
        return outcome
