"""The primitives in numpy. They define the compiled ones, test them, and stand in for them.

Every matrix has a series in each row. The transforms have scipy's conventions.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..threads import LONG, in_pieces
from ..tiles import Array, dot, matmul
from . import library_fft


def copy_rows(view: Array, rows: Array) -> None:
    """Copy series, which may lie side by side, into contiguous `rows` of the same shape."""

    def copy(piece: slice) -> None:
        rows[..., piece] = view[..., piece]

    # With time first, each sample lies on a memory page of its own, and the processor keeps track
    # of only so many.
    across = view.strides[-1] >= 256 and rows.size > rows.shape[-1]
    in_pieces(copy, view.shape[-1], 384 if across else None)


def remove_line(values: Array, sloping: bool) -> Array:
    """Remove each row's mean in place, and its line if it is `sloping`.

    Return columns of the mean, the sum of squares that is removed about the first sample, the sum
    of the squares that are left, and the largest of those.
    """
    n, first = values.shape[-1], values[:, :1].copy()
    values -= first  # which is exact, and brings the rest near enough to zero for float32 sums
    columns = np.array([np.ones(n), np.arange(n) - (n - 1) / 2][: 1 + sloping], values.dtype)
    moments = dot(values[:, None], columns)
    fit = moments / [n, n * (n**2 - 1) / 12][: 1 + sloping]
    rounded = fit.astype(values.dtype)
    values -= matmul(rounded, columns) if sloping else rounded
    peak = np.maximum(values.max(-1), -values.min(-1)) ** 2
    squares = np.vecdot(fit, moments), dot(values, values), peak
    return np.column_stack([first[:, 0] + fit[:, 0], *squares])


def real_fft(values: Array, length: int, first: int | None = None) -> Array:
    """Return the `first` frequencies of real rows, which are cut or padded to a `length`."""
    return library_fft.rfft(values, length)[..., :first]


def inverse_real_fft(values: Array, length: int, first: int | None = None) -> Array:
    """Return the `first` samples of the real rows of some `length` that have these transforms."""
    return library_fft.irfft(values, length)[..., :first]


def complex_fft(values: Array, length: int, inverse: bool, first: int | None = None) -> Array:
    """Return the `first` values of the transform of complex rows, or of its `inverse`."""
    return library_fft.complex_fft(values, length, inverse)[..., :first]


def cosine_sums(values: Array, n: int, first: int | None = None) -> Array:
    """Return the `first` sums of f[j] cos(pi j k / n), for j to n, with the ends halved."""
    halves = np.zeros((len(values), n + 1), values.dtype)
    np.multiply(values[:, : n + 1], 0.5, out=halves[:, : values.shape[-1]])
    return library_fft.dct(halves, 1)[:, :first]


def product(x: Array, y: Array) -> Array:
    """Return X conj(Y), which is real when `y is x`."""
    if y is not x:
        return x * y.conj()
    power = np.empty(x.shape, x.real.dtype)

    def square(piece: slice) -> None:
        np.square(np.abs(x[..., piece], out=power[..., piece]), out=power[..., piece])

    in_pieces(square, x.shape[-1])
    return power


def summed_product(x: Array, y: Array) -> Array:
    """Return `product` summed over the middle of three axes: over segments, or over tapers."""

    def total(piece: slice) -> Array:
        if y is not x:
            return product(x[:, piece], y[:, piece]).sum(1)
        parts = x[:, piece].view(x.real.dtype)
        squares = np.einsum("rkf,rkf->rf", parts, parts)
        return squares[:, ::2] + squares[:, 1::2]

    first, *rest = in_pieces(total, x.shape[1], max(16, min(LONG // x.shape[-1], 1024)))
    return sum(rest, first.astype(np.result_type(first, float))) if rest else first


def windowed(values: Array, windows: Array, removed: Array, hop: int, count: int) -> Array:
    """Return `count` segments of each row, less the orthonormal `removed` rows, under each window.

    The axes are series, then segment and window together, and then time.
    """
    size = windows.shape[-1]
    segments = sliding_window_view(values, size, -1)[:, ::hop][:, :count]
    if len(removed):
        shares = np.vecdot(segments[:, :, None], removed)
        if len(removed) == 1:
            segments = segments - shares * removed[0]
        else:
            fitted = matmul(shares.reshape(-1, len(removed)), removed).reshape(segments.shape)
            segments = np.subtract(segments, fitted, out=fitted)
    return (segments[:, :, None] * windows).reshape(len(values), count * len(windows), size)


def power_sums(
    x: Array, y: Array, windows: Array, removed: Array, length: int, hop: int, count: int
) -> list[Array]:
    """Return the sums of abs(X)^2, abs(Y)^2 and X conj(Y) over the `windowed` segments.

    If `y is x`, return only the first.
    """
    a, *b = (
        real_fft(windowed(each, windows, removed, hop, count), length)
        for each in ([x] if y is x else [x, y])
    )
    return [
        summed_product(*pair) for pair in ([(a, a), (b[0], b[0]), (a, b[0])] if b else [(a, a)])
    ]


def lagged_sums(x: Array, y: Array, first: int, count: int) -> Array:
    """Return the sums of x[t] y[t + k] as doubles, for `count` lags k from the `first`."""
    n, before = x.shape[-1], max(-first, 0)
    padded = np.zeros((len(y), before + n + max(first + count - 1, 0)), y.dtype)
    padded[:, before : before + n] = y
    moved = sliding_window_view(padded[:, first + before :], n, -1)[:, :count]
    return dot(x[:, None], moved)


def filtered_power(
    fourier: Array, weights: Array, points: Array, first: int
) -> tuple[Array, Array]:
    """Return the `first` values of abs(W)^2, and its sum with the weights of its n `points`.

    W is the sum over k of ``fourier[k] weights[k] exp(2 pi i k t / n)``.
    """
    transform = complex_fft(fourier * (weights * len(points)), len(points), True)
    power = product(transform, transform)
    return power[:, :first], dot(power, points)


def angle(values: Array) -> Array:
    """Return the angle of complex values, from -pi to pi. A negative zero counts as zero."""
    return np.arctan2(values.imag + 0.0, values.real)


def unshuffled(data: Any, itemsize: int) -> Array:
    """Return the bytes of values that were stored as all first bytes, then all second bytes..."""
    planes = np.frombuffer(data, np.uint8).reshape(itemsize, -1)
    # Joining neighbours by shifts is twice as quick as copying one byte in every few.
    while len(planes) > 1:
        joined = planes[1::2].astype(f"<u{2 * planes.itemsize}")
        joined <<= 8 * planes.itemsize
        joined |= planes[::2]
        planes = joined
    return np.asarray(planes[0].view(np.uint8))
