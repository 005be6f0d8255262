"""The filter that keeps some Fourier coefficients whole, and drops the rest."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import fft
from .._base.tiles import Array
from .base import Filter, PassBand
from .lanczos import default_reach

# A frequency is on a cut-off if they differ by no more than this share.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Fourier(Filter):
    """A gain of 1 inside the band, 1/2 on a cut-off and 0 outside. The record is periodic."""

    def __repr__(self) -> str:
        return "fourier"

    def _reach(self, band: PassBand) -> int:
        return default_reach(band)

    def _length(self, band: PassBand, n: int, dtype: Any) -> int:
        return n

    def _gain(self, band: PassBand, length: int) -> Array:
        frequency = fft.frequencies(length)
        gain = ((frequency >= band.low) & (np.minimum(frequency, 0.5) <= band.high)).astype(float)
        for edge in band.cut_offs:
            gain[np.abs(frequency - edge) <= _ROUNDING * edge] = 0.5
        return gain
