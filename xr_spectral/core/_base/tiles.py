"""Cut arrays into tiles: some series, copied to contiguous rows that stay in the cache."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .threads import in_pieces

Array = NDArray[Any]

#: Arrays by name, with a row for each series. A key may also be a `Note`.
Results = dict[Any, Array]

#: Bytes of series in one tile. With its temporaries it stays in a core's share of the last-level
#: cache; much smaller tiles leave the threads waiting on each other for the GIL.
TILE_BYTES = 4_400_000

# OpenBLAS starts threads of its own, which fight ours, above this many multiplications.
_SERIAL_PRODUCT = 2**18

#: Longer dot products lose digits in single precision, and start BLAS's threads in double.
DOT_LENGTH = 4096


def tile_shape(shape: Sequence[int], rows: int) -> list[int]:
    """Return the extents of a tile of at most `rows` rows, filled from the last axis."""
    extents = []
    for length in reversed(shape):
        extents.append(max(1, min(length, rows)))
        rows //= extents[-1]
    return extents[::-1]


def even_slices(length: int, most: int) -> list[slice]:
    """Cut `length` into the fewest slices of at most `most`, all equal but the last."""
    size = -(-length // -(-length // most)) if length else 1
    return [slice(start, min(start + size, length)) for start in range(0, max(length, 1), size)]


def leading_shape(arrays: Sequence[Any]) -> tuple[int, ...]:
    """Return the broadcast shape of all axes but the last."""
    return np.broadcast_shapes(*(array.shape[:-1] for array in arrays))


def cut(array: Array, tile: Sequence[slice]) -> Array:
    """Return a tile of the leading axes, leaving whole those that broadcast."""
    return array[tuple(s if array.shape[i] != 1 else slice(None) for i, s in enumerate(tile))]


def matmul(a: Array, b: Array) -> Array:
    """Return ``a @ b`` for two matrices, in blocks that BLAS keeps on one thread."""
    if len(a) * b.size <= _SERIAL_PRODUCT:
        return a @ b
    inner, width = b.shape
    group = max(_SERIAL_PRODUCT // b.size, min(len(a), 16))
    room = _SERIAL_PRODUCT // group
    if inner > max(width, 512) and b.size > room:
        run = max(room // width, 512)
        return np.asarray(
            sum(matmul(a[:, i : i + run], b[i : i + run]) for i in range(0, inner, run))
        )
    out = np.empty((len(a), width), np.result_type(a, b))
    split, run = len(a) - len(a) % group, max(room // inner, 1)
    for columns in even_slices(width, run):
        groups = out[:split].reshape(-1, group, width)[..., columns]
        np.matmul(a[:split].reshape(-1, group, inner), b[:, columns], out=groups)
        np.matmul(a[split:], b[:, columns], out=out[split:, columns])
    return out


def dot(x: Array, y: Array) -> Array:
    """Return the sums of products along the last axis, as doubles."""
    if x.shape[-1] <= DOT_LENGTH:
        return np.asarray(np.vecdot(x, y), float)

    def total(piece: slice) -> Array:
        a, b = x[..., piece], y[..., piece]
        runs = a.shape[-1] // DOT_LENGTH
        whole = runs * DOT_LENGTH
        heads = (v[..., :whole].reshape(*v.shape[:-1], runs, DOT_LENGTH) for v in (a, b))
        tail = np.vecdot(a[..., whole:], b[..., whole:])
        return np.vecdot(*heads).sum(-1, dtype=float) + tail

    return np.asarray(sum(in_pieces(total, x.shape[-1])))


def narrowed(results: Results, dtype: Any) -> Results:
    """Cast the real and complex results to the precision of `dtype`."""
    targets = {"f": dtype, "c": np.result_type(dtype, np.complex64)}
    return {
        name: value.astype(targets.get(value.dtype.kind, value.dtype), copy=False)
        for name, value in results.items()
    }


def row_counts(mask: Array) -> Array:
    """Return the number of True in each row. Counting bits is several times quicker than a sum."""
    return np.bitwise_count(np.packbits(mask, -1)).sum(-1, dtype=int)
