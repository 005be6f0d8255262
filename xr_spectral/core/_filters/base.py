"""What a filter must provide."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

from .._base import fft
from .._base.tiles import Array


class PassBand(NamedTuple):
    """The frequencies from `low` to `high`, or with `stop` all the others. 0 and 0.5 are open."""

    low: float
    high: float
    stop: bool = False

    @property
    def cut_offs(self) -> list[float]:
        """The edges that are not open, where the amplitude is halved."""
        return [edge for edge in (self.low, self.high) if 0 < edge < 0.5]

    @property
    def passes_zero(self) -> bool:
        """Whether the mean and the trend are kept."""
        return (self.low == 0) != self.stop


class Filter(ABC):
    """Base of the frozen dataclasses that name a way to filter."""

    #: Whether its weights end, so that it needs no samples beyond its reach.
    _finite: ClassVar[bool] = False

    def _resolved(self, band: PassBand) -> Filter:
        """Return the filter with no setting left to a default rule."""
        return self

    @abstractmethod
    def _reach(self, band: PassBand) -> int:
        """Return m, the samples on either side that a value rests on."""

    @abstractmethod
    def _length(self, band: PassBand, n: int, dtype: Any) -> int:
        """Return the length to which `n` samples are mirrored, and then taken as periodic."""

    @abstractmethod
    def _gain(self, band: PassBand, length: int) -> Array:
        """Return the signed gain within the band, at j / `length` from zero to Nyquist."""

    def _quadrature(self, band: PassBand, length: int) -> Array:
        """Return the response that also delays each wave by a quarter of its period."""
        return -1j * self._gain(band, length)


@functools.lru_cache(maxsize=8)
def gain_of(method: Filter, band: PassBand, length: int) -> Array:
    """Return the signed gain of a band pass or a band stop, at j / `length` up to Nyquist."""
    gain = method._gain(band, length)
    return 1 - gain if band.stop else gain


def mirrored_length(n: int, reach: int) -> int:
    """Return a quick FFT length with room for `reach` at both ends, or for one mirror image."""
    quick, once = fft.fast_length(n + 2 * reach), 2 * n - 2
    is_awkward = once != fft.fast_length(once, real=False)
    return quick if quick < once or (is_awkward and quick <= 3 * n - 2) else once
