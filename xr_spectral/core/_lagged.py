"""Covariances: sums of lagged products, which add up over stretches of the record."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from . import _taper
from ._driver import DOT_LENGTH, Array
from ._form import Coverage, Form, Series, product

# Dot products are quicker than an FFT up to this many lags times bytes in a value.
_DIRECT = 300


class _Transform(NamedTuple):
    length: int  # of the FFT; 0 if the values were left in the time domain, between zeros
    whole: Array
    overhang: Array | None  # the columns that belong to the next stretch


class LaggedProducts(Form):
    """C(k), the sum of x[t] y[t + k] over n.

    A series with itself gives the lags 0 to `lags`; a pair gives `lags` either side of `shift`.

    In single precision every lag carries an error the size of the variance's last digit, which
    would swamp the weak end of a red spectrum. A `precise` form sums the products in double.
    """

    reach: int

    def __init__(
        self, n: int, lags: int, taper: float = 0.0, shift: int = 0, precise: bool = False
    ) -> None:
        self.n, self.lags, self.taper, self.shift = n, lags, taper, shift
        self.reach = lags + abs(shift)
        self.size, self.precise = lags + 1, precise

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
        parts = [values, values[:, own:]][: 1 + (own < values.shape[-1])]
        dtype = np.dtype(float if self.precise else values.dtype)
        if self.reach * dtype.itemsize <= _DIRECT:
            length, parts = 0, [self._padded(part, dtype) for part in parts]
        else:
            length = 2 * scipy.fft.next_fast_len(
                (values.shape[-1] + self.reach + 1) // 2, real=True
            )
            parts = [scipy.fft.rfft(part, length) for part in parts]
        return _Transform(length, parts[0], parts[1] if len(parts) > 1 else None)

    def _padded(self, values: Array, dtype: Any) -> Array:
        padded = np.empty((len(values), values.shape[-1] + 2 * self.reach), dtype)
        end = self.reach + values.shape[-1]
        padded[:, : self.reach] = padded[:, end:] = 0
        padded[:, self.reach : end] = values
        return padded

    def _dots(self, x: Array, y: Array, lags: range) -> Array:
        sums = np.zeros((*np.broadcast_shapes(x.shape[:1], y.shape[:1]), len(lags)))
        end = x.shape[-1] - self.reach
        for start in range(self.reach, end, DOT_LENGTH):
            stop = min(start + DOT_LENGTH, end)
            moved = sliding_window_view(y[:, start + lags[0] : stop + lags[-1]], stop - start, -1)
            sums += np.vecdot(x[:, None, start:stop], moved)
        return sums

    def combine(self, x: _Transform, y: _Transform) -> Array:
        """Return the sums of lagged products, as doubles."""
        return self._sums(x, y, self.lag_range(y is not x))

    def _sums(self, x: _Transform, y: _Transform, lags: range) -> Array:
        multiply = product if x.length else functools.partial(self._dots, lags=lags)
        total = multiply(x.whole, y.whole)
        if self.precise:
            total = total.astype(np.result_type(total, float), copy=False)
        if x.overhang is not None and y.overhang is not None:
            total -= multiply(x.overhang, y.overhang)
        if not x.length:
            return total
        if y is x:
            circle = scipy.fft.idct(total, 1, overwrite_x=True)
            sums = np.zeros((len(circle), len(lags)))  # a short stretch may not reach every lag
            sums[:, : circle.shape[-1]] = circle[:, : len(lags)]
            return sums
        circle = scipy.fft.irfft(total, x.length, overwrite_x=True)
        return np.take(circle, -np.array(lags), -1, mode="wrap").astype(float)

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
