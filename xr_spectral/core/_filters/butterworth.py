"""The Butterworth filter, run forwards and backwards."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import checks, fft
from .._base.tiles import Array
from .base import Filter, PassBand, mirrored_length

_HIGHEST_ORDER = 12
# The longest impulse response that is searched for the filter's reach.
_LONGEST = 2**24


def butterworth_gain(frequency: Array, low: float, high: float, order: int) -> Array:
    """Return 1 / (1 + q^(2 order)), where q is 1 at each cut-off.

    With w, a and b the tangents of pi times the frequency and the two edges, q is w / b for a low
    pass, a / w for a high pass, and otherwise (w^2 - a b) / (w (b - a)).
    """
    w, a, b = (np.tan(np.pi * each) for each in (frequency, low, high))
    with np.errstate(divide="ignore", over="ignore"):
        if low == 0:
            q = w / b
        elif high == 0.5:
            q = a / w
        else:
            q = (w**2 - a * b) / (w * (b - a))
        return 1 / (1 + q ** (2 * order))


@functools.lru_cache(maxsize=8)
def decay_time(band: PassBand, order: int) -> float:
    """Return the samples in which the weights fall by a factor e, from the slowest pole."""
    from scipy.signal import butter

    kind = "lowpass" if band.low == 0 else "highpass" if band.high == 0.5 else "bandpass"
    poles = butter(order, np.squeeze(band.cut_offs), kind, output="zpk", fs=1)[1]
    return float(-1 / np.log(np.clip(np.abs(poles).max(), np.exp(-1), 1 - 1e-15)))


@dataclass(frozen=True)
class Butterworth(Filter):
    """The filter with the flattest pass band, run forwards and backwards so that no phase shifts.

    It equals `scipy.signal.sosfiltfilt` of `scipy.signal.butter`, with the record mirrored at its
    ends. Its weights never quite end, so it needs the whole series, without gaps.

    Parameters
    ----------
    order : int
        From 1 to 12, for each of the two passes. A higher one is sharper, and rings for longer.

    See Also
    --------
    Lanczos

    References
    ----------
    Butterworth (1930). Experimental Wireless and the Wireless Engineer 7, 536-541.

    Examples
    --------
    >>> enso = soi.tsa.filter(xrs.Butterworth(2), period=(2, 7))
    >>> round(float(enso.var() / soi.var()), 2)
    0.28
    """

    order: int = 4

    def __post_init__(self) -> None:
        object.__setattr__(self, "order", checks.whole("order", self.order))
        if self.order > _HIGHEST_ORDER:
            raise ValueError(
                f"order={self.order} would ring for very long. Pass 1 to {_HIGHEST_ORDER}."
            )

    def _reach(self, band: PassBand) -> int:
        """Return the last lag whose weight reaches 1% of the largest, lag 0 aside."""
        half = fft.fast_length(
            min(math.ceil(25 * decay_time(band, self.order)), _LONGEST), real=False
        )
        weights = np.abs(fft.irfft(self._gain(band, 2 * half))[1:half])
        return int(np.flatnonzero(weights >= 0.01 * weights.max())[-1]) + 1

    def _length(self, band: PassBand, n: int, dtype: Any) -> int:
        until_lost = -math.log(np.finfo(dtype).eps) * decay_time(band, self.order)
        return mirrored_length(n, min(math.ceil(until_lost), n))

    def _gain(self, band: PassBand, length: int) -> Array:
        return butterworth_gain(fft.frequencies(length), band.low, band.high, self.order)
