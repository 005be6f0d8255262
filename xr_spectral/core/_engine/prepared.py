"""The jobs that return series as they are prepared, and what was removed from them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from .._base.notes import Outcome
from .._base.primitives import gather
from .._base.tiles import Array, Results, narrowed
from .._preparation.baseline import Baseline
from .._preparation.cleaning import Preparation
from .._preparation.cycle import inverse_size
from .._preparation.gaps import Raw, screen
from .driver import map_tiles


@dataclass(frozen=True)
class _OfOneInput(ABC):
    """A job that turns each series into "values" at the same times."""

    preparation: Preparation
    dtype: np.dtype[np.floating]
    #: The samples to which the mean and the cycle are fitted, if not all.
    base: range | None = None

    #: The samples in a tile.
    _tile_size: ClassVar[int]

    def _in_base(self, values: Array) -> Array:
        """Return the mean and the cycle that rows with NaN in their gaps have in the base span."""
        whole = self.preparation.baseline
        present = np.isfinite(values) & np.isin(np.arange(whole.n), self.base or ())
        own = Baseline(whole.n, "mean", whole.cycle, plain_means=True)
        return own.fitted(np.where(present, values, 0).astype(float), present)

    @abstractmethod
    def _values(self, raw: Raw) -> tuple[Array, Array]:
        """Return the result for some rows, and a column of the samples that each has."""

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Run on every series."""

        def tile(view: Array) -> Results:
            values, count = self._values(screen(gather(view, view.shape[:-1], self.dtype)))
            return narrowed({"values": values}, self.dtype) | self.preparation.notes([count])

        return map_tiles(tile, arrays, max(1, self._tile_size // self.preparation.n), workers)


class Prepared(_OfOneInput):
    """The job that returns series as they are prepared, with NaN in the gaps that remain."""

    _tile_size = 2**19

    def _values(self, raw: Raw) -> tuple[Array, Array]:
        preparation, cycle = self.preparation, self.preparation.baseline.cycle
        scales_by_base = self.base and cycle and cycle.standardize
        if cycle and scales_by_base:
            baseline = replace(preparation.baseline, cycle=replace(cycle, standardize=False))
            preparation = preparation.changed(baseline)
        series = preparation.prepare(raw, self.dtype)
        values = series.values
        if series.present is not None:
            values[~series.present] = np.nan
        if self.base:
            values = values - self._in_base(values)
        if cycle and scales_by_base:
            used = np.isfinite(values) & np.isin(np.arange(preparation.n), self.base or ())
            part = cycle.time_of_year(preparation.n)
            values *= inverse_size(np.where(used, values, 0), used, part, np.zeros(len(values)))
        return values, series.count


class Removed(_OfOneInput):
    """The job that returns the fitted mean, cycle and trend, in skipped gaps too."""

    _tile_size = 2**18  # as it works in double precision

    def _values(self, raw: Raw) -> tuple[Array, Array]:
        raw = self.preparation.begun(raw, self.dtype)
        fitted = self.preparation.baseline.fitted(raw.values.astype(float), raw.present)
        if self.base:
            fitted += self._in_base(np.where(raw.mask(), raw.values - fitted, np.nan))
        fitted[raw.count < self.preparation.needed] = np.nan
        return fitted, raw.count[:, None]
