"""Tiled computations on results, which need none of a series' preparation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.notes import Outcome
from .._base.primitives import gather
from .._base.tiles import TILE_BYTES, Array, Results, leading_shape, narrowed
from .driver import map_tiles


@dataclass(frozen=True)
class RowJob:
    """A job that applies a function to rows in `precision`, and returns `dtype`."""

    function: Callable[..., Results]
    dtype: Any
    precision: Any = float

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Run the function over tiles of the arrays."""

        def tile(*views: Array) -> Results:
            shape = leading_shape(views)
            results = self.function(*(self._rows(view, shape) for view in views))
            return results if sum_over else narrowed(results, self.dtype)

        width = np.dtype(self.precision).itemsize * max(array.shape[-1] for array in arrays)
        return map_tiles(tile, arrays, max(1, TILE_BYTES // 2 // width), workers, sum_over)

    def _rows(self, view: Array, shape: tuple[int, ...]) -> Array:
        dtype = self.precision
        if view.dtype.kind == "c":
            dtype = np.result_type(dtype, np.complex64)
        return gather(np.broadcast_to(view, (*shape, view.shape[-1])), shape, dtype)


def of_named_rows(
    function: Callable[[Results], Results], names: Sequence[str], *rows: Array
) -> Results:
    """Call a function of named arrays with the rows that a `RowJob` passes."""
    return function(dict(zip(names, rows, strict=True)))
