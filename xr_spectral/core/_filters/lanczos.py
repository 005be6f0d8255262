"""The Lanczos filter (Duchon 1979)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .._base import checks, fft
from .._base.messages import warn
from .._base.tiles import Array
from .base import Filter, PassBand, mirrored_length


def default_reach(band: PassBand) -> int:
    """Return the m at which the gain has room to settle at zero, at Nyquist and within the band."""
    edges = band.cut_offs
    needs = [1 / edges[0], 0.65 / (0.5 - edges[-1])]
    if len(edges) == 2:
        needs.append(1.3 / (edges[1] - edges[0]))
    return math.ceil(max(needs) - 1e-6)


def low_pass(cut_off: float, m: int) -> Array:
    """Return the weights sinc(2 f k) sinc(k / (m + 1)) for k from -m to m, scaled to sum to 1.

    Their imaginary part is the quadrature, with 1 - cos(2 pi f k) in place of sin(2 pi f k).
    """
    k = np.arange(-m, m + 1)
    if cut_off == 0:
        return np.zeros(len(k), complex)
    turned = np.exp(1j * np.pi * cut_off * k) * np.sinc(cut_off * k)
    weights = turned * np.sinc(k / (m + 1))
    return weights / weights.real.sum()


def transfer_function(weights: Array, length: int) -> Array:
    """Return the response of weights at the lags -m to m, at j / `length` up to Nyquist."""
    lags = np.arange(len(weights)) - len(weights) // 2
    return fft.rfft(np.bincount(lags % length, weights, length))


@dataclass(frozen=True)
class Lanczos(Filter):
    """A weighted running mean: the ideal filter, cut short and tapered (Duchon 1979).

    A band pass is the difference of two low passes, whose weights are
    ``sinc(2 f k) sinc(k / (m + 1))`` for k from -m to m, scaled to sum to 1. Only samples within m
    steps count, so a gap spoils no others, and a record of any length is filtered as it is read.

    Parameters
    ----------
    weights : int, optional
        2 m + 1, which is odd and at least 5. More weights give a sharper cut-off, and lose more at
        the ends. By default m is the longest cut-off period, or more for a band that is narrow or
        near Nyquist: 20 to 100 days takes 201. The gain then overshoots by up to 3%.

    See Also
    --------
    Butterworth

    References
    ----------
    Duchon (1979). J. Appl. Meteor. 18, 1016-1022.

    Examples
    --------
    >>> slow = soi.tsa.filter(xrs.Lanczos(61), period=(2, None))
    >>> int(slow.isnull().sum())  # 30 months at each end
    60
    """

    weights: int | None = None

    _finite: ClassVar[bool] = True

    def __post_init__(self) -> None:
        weights = checks.optional_whole("weights", self.weights, 5)
        if weights is not None and weights % 2 == 0:
            raise ValueError(
                f"weights={weights} is even, which would shift the phase. Pass {weights + 1}."
            )
        object.__setattr__(self, "weights", weights)

    def _resolved(self, band: PassBand) -> Filter:
        usual = default_reach(band)
        if self.weights is None:
            return Lanczos(min(2 * usual + 1, checks.MAX_SIZE - 1))
        if self._reach(band) < usual / 2:
            warn(
                f"weights={self.weights} is too few for this band, so the gain is far from 1 "
                f"inside it or from 0 outside. Pass about {2 * usual + 1}, and look at "
                ".tsa.response()."
            )
        return self

    def _reach(self, band: PassBand) -> int:
        return default_reach(band) if self.weights is None else self.weights // 2

    def _length(self, band: PassBand, n: int, dtype: Any) -> int:
        return mirrored_length(n, self._reach(band))

    def _band_weights(self, band: PassBand) -> Array:
        m = self._reach(band)
        return low_pass(band.high, m) - low_pass(band.low, m)

    def _gain(self, band: PassBand, length: int) -> Array:
        return transfer_function(self._band_weights(band).real, length).real

    def _quadrature(self, band: PassBand, length: int) -> Array:
        return transfer_function(self._band_weights(band).imag, length)
