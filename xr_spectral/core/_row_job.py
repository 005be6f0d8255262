"""Tiled computations on results, which need none of a series' preparation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _notes
from ._driver import BATCH_VALUES, Array, Results, gather, leading_shape, map_rows, narrowed


@dataclass(frozen=True)
class RowJob:
    """A job that applies a function of double-precision rows, and returns `dtype`."""

    function: Callable[..., Results]
    dtype: Any

    def __call__(self, *arrays: Array, workers: int = 1) -> Results:
        """Run the function over tiles of the arrays."""
        width = max(array.shape[-1] for array in arrays)
        return _notes.report(map_rows(self._tile, arrays, max(1, BATCH_VALUES // width), workers))

    def _tile(self, *views: Array) -> Results:
        shape = leading_shape(views)
        rows = [
            gather(
                np.broadcast_to(view, (*shape, view.shape[-1])),
                shape,
                complex if view.dtype.kind == "c" else float,
            )
            for view in views
        ]
        return narrowed(self.function(*rows), self.dtype)
