"""The few loops in which the time goes. Each runs compiled if it can, and else as its twin."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np

from ..tiles import Array
from . import compiled, twins

Function = TypeVar("Function", bound=Callable[..., Any])

# Fewer series leave most lanes empty, and longer ones do not stay in the cache side by side.
_FEWEST, _LONGEST = 4, 2**16


@dataclass
class _Engine:
    name: str = "compiled" if compiled.kernel else "numpy"


ENGINE = _Engine()


def _suits_lanes(*arguments: Any) -> bool:
    arrays = [each for each in arguments if isinstance(each, np.ndarray)]
    if not arrays:
        return True
    precision = arrays[0].dtype.char.lower()
    return (
        precision in "fd"
        and all(a.dtype.char.lower() == precision and a.dtype.isnative for a in arrays)
        and all(a.ndim and a.flags.aligned and 0 < a.shape[-1] <= _LONGEST for a in arrays)
        and all(each <= _LONGEST for each in arguments if isinstance(each, int))
        and max(math.prod(each.shape[:-1]) for each in arrays[:2]) >= _FEWEST
        and arrays[0].size > 0
    )


def _primitive(twin: Function) -> Function:
    fast = getattr(compiled, twin.__name__)

    @functools.wraps(twin)
    def either(*arguments: Any) -> Any:
        return (fast if ENGINE.name == "compiled" and _suits_lanes(*arguments) else twin)(
            *arguments
        )

    return cast(Function, either)


copy_rows = _primitive(twins.copy_rows)
remove_line = _primitive(twins.remove_line)
real_fft = _primitive(twins.real_fft)
inverse_real_fft = _primitive(twins.inverse_real_fft)
complex_fft = _primitive(twins.complex_fft)
cosine_sums = _primitive(twins.cosine_sums)
power_sums = _primitive(twins.power_sums)
lagged_sums = _primitive(twins.lagged_sums)
filtered_power = _primitive(twins.filtered_power)
angle = _primitive(twins.angle)
unshuffled = _primitive(twins.unshuffled)


def gather(view: Array, shape: tuple[int, ...], dtype: Any) -> Array:
    """Copy a tile to contiguous rows. A lone series stays one row, whatever `shape` is."""
    if math.prod(view.shape[:-1]) == 1:
        shape = view.shape[:-1]
    rows = np.empty((*shape, view.shape[-1]), dtype)
    side_by_side = view.itemsize in view.strides[:-1] and view.dtype.kind == rows.dtype.kind == "f"
    (copy_rows if side_by_side else twins.copy_rows)(view, rows)
    return rows.reshape(math.prod(shape), view.shape[-1])
