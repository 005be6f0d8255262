"""The jobs that return series as they are prepared, and what was removed from them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .._base.notes import Outcome
from .._base.tiles import Array, Results, gather, narrowed
from .._preparation.cleaning import Preparation
from .._preparation.gaps import Raw, screen
from .driver import map_tiles


@dataclass(frozen=True)
class _OfOneInput(ABC):
    """A job that turns each series into "values" at the same times."""

    preparation: Preparation
    dtype: np.dtype[np.floating]

    #: The samples in a tile.
    _tile_size: ClassVar[int]

    @abstractmethod
    def _values(self, raw: Raw) -> tuple[Array, Array]:
        """Return the result for some rows, and a column of the samples that each has."""

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Run on every series."""

        def tile(view: Array) -> Results:
            values, count = self._values(screen(gather(view, view.shape[:-1], self.dtype)))
            return narrowed({"values": values}, self.dtype) | self.preparation.notes([count])

        outcome = map_tiles(tile, arrays, max(1, self._tile_size // self.preparation.n), workers)
        return outcome._replace(ruled_out=self.preparation.ruled_out)


class Prepared(_OfOneInput):
    """The job that returns series as they are prepared, with NaN in the gaps that remain."""

    _tile_size = 2**19

    def _values(self, raw: Raw) -> tuple[Array, Array]:
        series = self.preparation.prepare(raw, self.dtype)
        if series.present is not None:
            series.values[~series.present] = np.nan
        return series.values, series.count


class Removed(_OfOneInput):
    """The job that returns the fitted mean, cycle and trend, in skipped gaps too."""

    _tile_size = 2**18  # as it works in double precision

    def _values(self, raw: Raw) -> tuple[Array, Array]:
        fitted = self.preparation.baseline.fitted(raw.values.astype(float), raw.present)
        fitted[raw.count < self.preparation.needed] = np.nan
        return fitted, raw.count[:, None]
