"""Covariances: sums of lagged products, which add up over stretches of the record."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np
import scipy.fft

from . import _taper
from ._driver import SERIAL_PRODUCT, Array, matmul
from ._form import Coverage, Form, Series, product

# Up to this lag, dot products are quicker than an FFT.
_DIRECT = 4


class _Transform(NamedTuple):
    length: int  # of the FFT; 0 if the values were left in the time domain
    whole: Array
    overhang: Array | None  # the columns that belong to the next stretch


@functools.lru_cache(maxsize=8)
def _inverse(length: int, low: int, high: int, cross: bool) -> Array:
    """Return the matrix that takes a real FFT's products to the lags `low` to `high`."""
    bins = np.arange(length // 2 + 1)
    angle = 2 * np.pi / length * np.outer(bins, np.arange(low, high + 1))
    weight = np.where((bins == 0) | (2 * bins == length), 1, 2)[:, None] / length
    if not cross:
        return np.asarray(weight * np.cos(angle))
    return np.stack([weight * np.cos(angle), weight * np.sin(angle)], 1).reshape(2 * len(bins), -1)


def _dots(x: Array, y: Array, lags: range) -> Array:
    length = x.shape[-1]
    sums = np.zeros((*np.broadcast_shapes(x.shape[:1], y.shape[:1]), len(lags)))
    for column, lag in enumerate(lags):
        if abs(lag) < length:
            ahead, behind = max(lag, 0), max(-lag, 0)
            sums[:, column] = np.vecdot(
                x[:, behind : length - ahead], y[:, ahead : length - behind]
            )
    return sums


class LaggedProducts(Form):
    """C(k), the sum of x[t] y[t + k] over n.

    A series with itself gives the lags 0 to `lags`; a pair gives `lags` either side of `shift`.
    """

    reach: int

    def __init__(self, n: int, lags: int, taper: float = 0.0, shift: int = 0) -> None:
        self.n, self.lags, self.taper, self.shift = n, lags, taper, shift
        self.reach = lags + abs(shift)
        self.size = lags + 1

    def lag_range(self, cross: bool) -> range:
        """Return the lags of the sums."""
        if cross:
            return range(self.shift - self.lags, self.shift + self.lags + 1)
        return range(self.lags + 1)

    def transform(self, series: Series) -> _Transform:
        """Taper the rows and take their zero-padded FFT."""
        values = series.values
        if self.taper and series.extent is not None:
            first, last = series.extent[:, :1], series.extent[:, 1:]
            position = series.start + np.arange(values.shape[-1]) - first
            values *= _taper.bell(position, last - first + 1, self.taper)
        elif self.taper:
            _taper.apply_bell(values, series.start, self.n, self.taper)
        return self._forward(values, series.own)

    def _forward(self, values: Array, own: int) -> _Transform:
        # A product belongs to the stretch that owns its earlier sample, so the products that lie
        # wholly in the overhang are taken away again.
        overhang = own < values.shape[-1]
        if self.reach <= _DIRECT:
            values = values.astype(float)
            return _Transform(0, values, values[:, own:] if overhang else None)
        length = scipy.fft.next_fast_len(values.shape[-1] + self.reach, real=True)
        rest = scipy.fft.rfft(values[:, own:], length) if overhang else None
        return _Transform(length, scipy.fft.rfft(values, length), rest)

    def combine(self, x: _Transform, y: _Transform) -> Array:
        """Return the sums of lagged products, as doubles."""
        return self._sums(x, y, self.lag_range(y is not x))

    def _sums(self, x: _Transform, y: _Transform, lags: range) -> Array:
        if not x.length:
            sums = _dots(x.whole, y.whole, lags)
            if x.overhang is not None and y.overhang is not None:
                sums -= _dots(x.overhang, y.overhang, lags)
            return sums
        # The way back is in double precision. In single, every lag would carry an error of the
        # size of the variance's last digit, which swamps the weak end of a red spectrum.
        cross = y is not x
        power = product(x.whole, y.whole).astype(complex if cross else float, copy=False)
        if x.overhang is not None and y.overhang is not None:
            power -= product(x.overhang, y.overhang)
        columns = power.view(float)
        if 2 * columns.shape[-1] * len(lags) <= SERIAL_PRODUCT:
            return matmul(columns, _inverse(x.length, lags[0], lags[-1], cross))
        return np.take(scipy.fft.irfft(power, x.length), -np.array(lags), -1, mode="wrap")

    def tally(self, series: Series) -> Array:
        """Return the number of present pairs at each lag from 0 to the reach."""
        mask = self._forward(series.mask().astype(float), series.own)
        return np.rint(self._sums(mask, mask, range(self.reach + 1)))

    def finish(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        """Return covariances, with no correction for the taper."""
        if coverage is None:
            return sums * (scale / self.n)
        # Pairs plus lag is n for a complete series, and the count for one with a missing tail.
        lag = np.abs(self.lag_range(cross))
        pairs = coverage.tally[:, lag]
        return np.asarray(sums * np.where(pairs > 0, scale / (pairs + lag), np.nan))
