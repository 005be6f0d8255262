"""The jobs that return series as they are prepared, and what was removed from them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.notes import Outcome
from .._base.tiles import Array, Results, gather, narrowed
from .._preparation.cleaning import Preparation
from .._preparation.gaps import screen
from .driver import map_tiles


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
class Removed:
    """The job that returns the fitted mean, cycle and trend, in skipped gaps too."""

    preparation: Preparation
    dtype: np.dtype[np.floating]

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Fit every series of one input."""

        def tile(view: Array) -> Results:
            raw = screen(gather(view, view.shape[:-1], self.dtype))
            fitted = self.preparation.baseline.fitted(raw.values.astype(float), raw.present)
            fitted[raw.count < self.preparation.needed] = np.nan
            notes = self.preparation.notes([raw.count[:, None]])
            return narrowed({"values": fitted}, self.dtype) | notes

        outcome = map_tiles(tile, arrays, max(1, 2**18 // self.preparation.n), workers)
        return outcome._replace(ruled_out=self.preparation.ruled_out)
