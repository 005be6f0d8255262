"""The way of a tile: gather, prepare, and then the analysis's transform, combine and conclude."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.form import Series
from .._base.notes import Note, Outcome, mark, merged
from .._base.primitives import gather
from .._base.tiles import TILE_BYTES, Array, Results, leading_shape, narrowed
from .._preparation.baseline import Baseline
from .._preparation.cleaning import Preparation
from .._preparation.gaps import Raw, screen, shared_gaps
from .analysis import Analysis
from .driver import map_tiles


def narrowed_with_care(exact: Results, dtype: Any) -> Results:
    """Return `narrowed` results. One that leaves the range of `dtype` is NaN for its whole series.

    Otherwise its other frequencies would still give a plausible peak, band or ratio.
    """
    results, limits = narrowed(exact, dtype), np.finfo(dtype)
    for name, value in exact.items():
        if value.dtype != results[name].dtype and not re.search("p_value|_upper$", str(name)):
            size = np.abs(value).max(tuple(range(1, value.ndim)))
            lost = ((size > limits.max) | ((size > 0) & (size < limits.tiny))) & np.isfinite(size)
            results[name][lost] = np.nan
            mark(results, Note.RANGE, lost)
    return results


@dataclass(frozen=True)
class Pipeline:
    """The job that analyses whole records, of one input or more, and gives `dtype`."""

    analysis: Analysis
    preparation: Preparation
    dtype: Any

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Analyse every series."""
        count = len(arrays) - self.analysis.columns
        inputs = self.matched(arrays[:count])
        tile = functools.partial(self._tile, self.indices(inputs), not sum_over)
        rows = self.tile_rows()
        return map_tiles(tile, [*inputs, *arrays[count:]], rows, workers, sum_over)

    @property
    def _shares_gaps(self) -> bool:
        return self.preparation.skip and self.analysis.shares_gaps

    def matched(self, arrays: Sequence[Array]) -> list[Array]:
        """Give every cell its own copy of an index when gaps are skipped, as its mask is shared."""
        return list(np.broadcast_arrays(*arrays) if self._shares_gaps else arrays)

    def tile_rows(self) -> int:
        """Return the number of series in a tile."""
        size = self.preparation.n * np.dtype(self.dtype).itemsize * self.analysis.redundancy
        rows = int(TILE_BYTES // size)
        # The kernel works on sixteen series at once.
        return max(rows - rows % 16, min(16, int(4 * TILE_BYTES // size)), 1)

    def _prepare(self, position: int, raw: Raw) -> Series:
        if position < self.analysis.labels:
            return Preparation.of(Baseline(self.preparation.n, None)).prepare(raw, self.dtype)
        return self.preparation.prepare(raw, self.dtype)

    def indices(self, arrays: Sequence[Array]) -> dict[int, Series]:
        """Prepare once each lone series that is paired with many, and return them by position."""
        if math.prod(leading_shape(arrays)) == 1:
            return {}
        with np.errstate(all="ignore"):
            return {
                position: self._prepare(position, screen(gather(array, (), self.dtype)))
                for position, array in enumerate(arrays)
                if math.prod(array.shape[:-1]) == 1
            }

    def gathered(self, indices: dict[int, Series], views: Sequence[Array]) -> dict[int, Raw]:
        """Return a tile of each input but the `indices`."""
        shape = leading_shape(views)
        positions = [position for position in range(len(views)) if position not in indices]
        raw = [screen(gather(views[position], shape, self.dtype)) for position in positions]
        return dict(zip(positions, shared_gaps(raw) if self._shares_gaps else raw, strict=True))

    def prepared(self, indices: dict[int, Series], raw: dict[int, Raw]) -> list[Series]:
        """Return the series of all inputs, in order."""
        own = {i: self._prepare(i, rows) for i, rows in raw.items()}
        return [series for _, series in sorted((indices | own).items())]

    def _tile(self, indices: dict[int, Series], final: bool, *views: Array) -> Results:
        count, shape = len(views) - self.analysis.columns, leading_shape(views)
        raw, kept, source = _without_land(self.gathered(indices, views[:count]))
        columns = [
            np.broadcast_to(view, (*shape, 1)).reshape(-1, 1)[kept] for view in views[count:]
        ]
        series = self.prepared(indices, raw)
        notes = self.preparation.notes([each.count for each in series])
        results = merged(self.analysis(*series, *columns), notes)
        if final:
            widened = any(each.values.dtype != self.dtype for each in series)
            results = (narrowed_with_care if widened else narrowed)(results, self.dtype)
        if source is None:
            return results
        return {name: part if len(part) == 1 else part[source] for name, part in results.items()}


def _without_land(raw: dict[int, Raw]) -> tuple[dict[int, Raw], Any, Array | None]:
    """Keep one of the rows that are wholly missing, to stand for them all.

    Also return the rows kept, and the one that now serves each of the old, if any was dropped.
    """
    rows = max(len(each.count) for each in raw.values())
    wide = {position: each for position, each in raw.items() if len(each.count) == rows}
    land = np.logical_and.reduce([each.count == 0 for each in wide.values()])
    if np.count_nonzero(land) < 2:
        return raw, slice(None), None
    keep = ~land
    keep[land.argmax()] = True
    source = np.cumsum(keep) - 1
    source[land] = source[land.argmax()]
    return raw | {position: each.take(keep) for position, each in wide.items()}, keep, source
