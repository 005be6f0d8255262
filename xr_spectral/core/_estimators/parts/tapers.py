"""The split cosine bell, and what it costs."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from ..._base import fft
from ..._base.threads import in_pieces
from ..._base.tiles import Array


def bell_length(n: Any, taper: float) -> Any:
    """Return the number of samples tapered at each end of `n`."""
    # The nudge keeps a product such as 100 * 0.58 / 2 from rounding down past a whole number.
    return np.floor(n * taper / 2 + 1e-9)


def _effective(n: Any, taper: float) -> Any:
    return taper * (bell_length(n, taper) > 0)


def power_kept(n: Any, taper: float) -> Any:
    """Return the mean square of the bell, by which spectra are divided."""
    return 1 - 5 * _effective(n, taper) / 8


def dof_kept(n: Any, taper: float) -> Any:
    """Return the factor by which the bell lowers the degrees of freedom."""
    return power_kept(n, taper) ** 2 / (1 - 93 * _effective(n, taper) / 128)


def bell(position: Any, n: Any, taper: float) -> Array:
    """Return the bell's weight at each zero-based `position` of a record of `n` samples."""
    inward = np.minimum(position, n - 1 - position) + 0.5
    rise = inward / np.maximum(bell_length(n, taper), 0.5)
    return (1 - np.cos(np.pi * np.clip(rise, 0, 1))) / 2


@functools.lru_cache(maxsize=4)
def _weights(start: int, stop: int, n: int, taper: float, dtype: np.dtype[Any]) -> Array:
    return bell(np.arange(start, stop), n, taper).astype(dtype)


@functools.lru_cache(maxsize=4)
def bell_window(n: int, taper: float) -> Array:
    """Return the whole bell as a row."""
    return bell(np.arange(n), n, taper)[None] if bell_length(n, taper) else np.ones((1, n))


def tapered(values: Array, taper: float) -> Array:
    """Return rows under the bell."""
    n = values.shape[-1]
    ends = bell_length(n, taper)
    if not ends:
        return values
    result = np.empty_like(values)

    def multiply(piece: slice) -> None:
        flat = ends <= piece.start and piece.stop <= n - ends
        weights = 1 if flat else _weights(piece.start, piece.stop, n, taper, values.dtype)
        np.multiply(values[:, piece], weights, out=result[:, piece])

    in_pieces(multiply, n)
    return result


def first_and_last(present: Array) -> tuple[Array, Array]:
    """Return the positions of each row's first and last present sample, as columns."""
    last = present.shape[-1] - 1 - present[:, ::-1].argmax(-1, keepdims=True)
    return present.argmax(-1, keepdims=True), last


def autocorrelation(taper: Array) -> Array:
    """Return the products of a taper with itself at each lag, over its sum of squares."""
    n = taper.shape[-1]
    length = fft.fast_length(2 * n)
    products = fft.irfft(np.abs(fft.rfft(taper, length)) ** 2, length)[..., :n]
    return products / products[..., :1]


def bell_autocorrelation(n: int, taper: float) -> Array:
    """Return the bell's products at each lag, over n `power_kept`. For none it is 1 - k/n."""
    if not bell_length(n, taper):
        return 1 - np.arange(n) / n
    weights = bell(np.arange(n), n, taper)
    return autocorrelation(weights) * np.mean(weights**2) / power_kept(n, taper)


def bell_end_weight(n: int, taper: float) -> float:
    """Return the square of the bell's first weight, over its sum of squares."""
    return float(bell(0, n, taper) ** 2 / (n * power_kept(n, taper)))
