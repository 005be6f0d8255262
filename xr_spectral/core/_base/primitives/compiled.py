"""The primitives of the compiled kernel, with the signatures of their twins."""

from __future__ import annotations

import importlib
import math
from typing import Any

import numpy as np

from ..tiles import Array
from . import twins

_INTERFACE = 1


def module_for(instructions: str) -> Any:
    """Return the kernel for an instruction set, or None if it was not built from this source."""
    try:
        module = importlib.import_module(f"_xr_spectral_{instructions}")
    except ImportError:
        return None
    return module if module.INTERFACE == _INTERFACE else None


_BASELINE = module_for("baseline")
#: The instruction sets that this processor has and that were built, the best first.
USABLE = list(filter(module_for, _BASELINE.instruction_sets())) if _BASELINE else []
kernel: Any = module_for(USABLE[0]) if USABLE else None


def _matrix(values: Array) -> Array:
    """Return rows of real numbers. A complex one takes two columns."""
    rows = values.reshape(math.prod(values.shape[:-1]), values.shape[-1])
    if rows.dtype.kind != "c":
        return rows
    return (rows if rows.strides[-1] == rows.itemsize else rows.copy()).view(rows.real.dtype)


def _run(name: str, arrays: list[Array], *numbers: int) -> None:
    kernel.run(name, arrays[0].real.dtype.char, tuple(map(_matrix, arrays)), *map(int, numbers))


def _rows_like(values: Array, width: int, first: int | None, is_complex: bool) -> Array:
    dtype = np.result_type(values, np.complex64) if is_complex else values.real.dtype
    return np.empty((*values.shape[:-1], width if first is None else min(first, width)), dtype)


def copy_rows(view: Array, rows: Array) -> None:
    """Copy as one matrix if the leading axes allow that, and else a matrix at a time."""
    view = np.broadcast_to(view, rows.shape)
    if view.ndim > 2 and not view[..., 0].flags.c_contiguous:
        for own, out in zip(view, rows, strict=True):
            copy_rows(own, out)
    else:
        _run("copy_rows", [view, rows])


def remove_line(values: Array, sloping: bool) -> Array:
    """Return the four columns of its twin."""
    _run("remove_line", [values, sums := np.empty((len(values), 4))], sloping)
    return sums


def real_fft(values: Array, length: int, first: int | None = None) -> Array:
    """Return the transform of real rows."""
    _run("real_fft", [values, out := _rows_like(values, length // 2 + 1, first, True)], length)
    return out


def inverse_real_fft(values: Array, length: int, first: int | None = None) -> Array:
    """Return the real rows that have some transforms."""
    _run("inverse_real_fft", [values, out := _rows_like(values, length, first, False)], length)
    return out


def complex_fft(values: Array, length: int, inverse: bool, first: int | None = None) -> Array:
    """Return the transform of complex rows, or its inverse."""
    _run("complex_fft", [values, out := _rows_like(values, length, first, True)], length, inverse)
    return out


def cosine_sums(values: Array, n: int, first: int | None = None) -> Array:
    """Return the cosine transform of type 1, halved."""
    _run("cosine_sums", [values, out := _rows_like(values, n + 1, first, False)], n)
    return out


def power_sums(
    x: Array, y: Array, windows: Array, removed: Array, length: int, hop: int, count: int
) -> list[Array]:
    """Return the sums of auto and cross power. A lone series is paired with each of the other's."""
    pair, (a, b), size = y is not x, np.broadcast_arrays(x, y), length // 2 + 1
    sums = [_rows_like(a, size * (pair or i == 0), None, i == 2) for i in range(3)]
    _run("power_sums", [a, b, windows, removed, *sums], length, hop, count, pair)
    return [sums[0][: len(x)], sums[1][: len(y)], sums[2]] if pair else sums[:1]


def lagged_sums(x: Array, y: Array, first: int, count: int) -> Array:
    """Return the sums of lagged products."""
    x, y = np.broadcast_arrays(x, y)
    _run("lagged_sums", [x, y, sums := np.empty((len(x), count))], first)
    return sums


def filtered_power(
    fourier: Array, weights: Array, points: Array, first: int
) -> tuple[Array, Array]:
    """Return the squared modulus of filtered rows, and its weighted sum."""
    power, sums = _rows_like(fourier, len(points), first, False), np.empty((len(fourier), 1))
    _run("filtered_power", [fourier, weights, points, power, sums])
    return power, sums[:, 0]


def angle(values: Array) -> Array:
    """Return the angle of complex values."""
    if values.dtype != np.complex64:
        return twins.angle(values)
    _run("angle", [values, out := _rows_like(values, values.shape[-1], None, False)])
    return out


def unshuffled(data: Any, itemsize: int) -> Array:
    """Return bytes in the order of their values."""
    kernel.unshuffled(data, out := np.empty(len(data), np.uint8), itemsize)
    return out
