"""Covariances: sums of lagged products."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._base import fft, primitives
from ..._base.form import Coverage, QuadraticForm, Series, power_of_pairs
from ..._base.primitives.twins import product
from ..._base.threads import LONG, in_pieces
from ..._base.tiles import DOT_LENGTH, Array
from . import tapers

# Dot products are quicker than an FFT up to this many lags times bytes in a value.
_DIRECT = 300


class LaggedProducts(QuadraticForm):
    """C(k), the sum of x[t] y[t + k] over n.

    A series with itself gives the lags 0 to `lags`; a pair gives `lags` either side of `shift`.

    In single precision every lag carries an error the size of the variance's last digit, which
    would swamp the weak end of a red spectrum. A `precise` form sums the products in double.
    """

    def __init__(
        self, n: int, lags: int, taper: float = 0.0, shift: int = 0, precise: bool = False
    ) -> None:
        self.n, self.lags, self.taper, self.shift = n, lags, taper, shift
        self.longest, self.precise = lags + abs(shift), precise
        self.direct = self.longest * (8 if precise else 4) <= _DIRECT
        #: Whether the record is transformed whole. Otherwise it is cut into blocks of time.
        self.whole = not self.direct and n < max(LONG, 32 * self.longest)
        self.length = 2 * fft.fast_length((n + self.longest + 1) // 2)
        most = DOT_LENGTH if self.direct else max(DOT_LENGTH, 8 * self.longest)
        self.blocks = -(-n // most)
        self.block = -(-n // self.blocks)

    def lag_range(self, cross: bool) -> range:
        """Return the lags of the sums."""
        if cross:
            return range(self.shift - self.lags, self.shift + self.lags + 1)
        return range(self.lags + 1)

    def transform(self, series: Series) -> Array:
        """Taper the rows and pad them with zeros; take their FFT if it is to be of the whole."""
        if not self.taper or series.present is None:
            values = tapers.tapered(series.values, self.taper)
        else:
            first, last = tapers.first_and_last(series.present)
            bell = tapers.bell(np.arange(self.n) - first, last - first + 1, self.taper)
            values = series.values * bell.astype(series.values.dtype)
        return self._padded(values)

    def _padded(self, values: Array) -> Array:
        if self.whole:
            return fft.rfft(values, self.length)
        dtype = float if self.precise else values.dtype
        padded = np.empty((len(values), self.blocks * self.block + 2 * self.longest), dtype)
        padded[:, : self.longest] = padded[:, self.longest + self.n :] = 0

        def copy(piece: slice) -> None:
            padded[:, self.longest :][:, piece] = values[:, piece]

        in_pieces(copy, self.n)
        return padded

    def sums(self, series: Sequence[Series], pairs: Sequence[tuple[int, int]]) -> list[Array]:
        """Return the sums of lagged products, in one pass where the record allows."""
        if self.n >= LONG or (self.taper and series[0].present is not None):
            return super().sums(series, pairs)
        if self.direct:
            dtype = float if self.precise else np.result_type(*(each.values for each in series))
            rows = [
                tapers.tapered(each.values, self.taper).astype(dtype, copy=False) for each in series
            ]
            lags = [self.lag_range(i != j) for i, j in pairs]
            return [
                primitives.lagged_sums(rows[i], rows[j], own[0], len(own))
                for (i, j), own in zip(pairs, lags, strict=True)
            ]
        window = tapers.bell_window(self.n, self.taper)
        if (powers := power_of_pairs(series, pairs, window, self.length)) is None:
            return super().sums(series, pairs)
        return [self._of_power(each, self.lag_range(each.dtype.kind == "c")) for each in powers]

    def combine(self, x: Array, y: Array) -> Array:
        """Return the sums of lagged products, as doubles."""
        return self._sums(x, y, self.lag_range(y is not x))

    def _sums(self, x: Array, y: Array, lags: range) -> Array:
        if not self.whole:
            return self._block_sums(x, y, lags)
        return self._of_power(product(x, y), lags)

    def _of_power(self, spectrum: Array, lags: range) -> Array:
        if spectrum.dtype.kind == "f":
            half = self.length // 2  # the recurrence of the cosine sums needs double precision
            return primitives.cosine_sums(spectrum.astype(float), half, len(lags)) / half
        spectrum = spectrum.astype(complex, copy=False) if self.precise else spectrum
        circle = fft.irfft(spectrum, self.length)
        return np.take(circle, -np.array(lags), -1, mode="wrap").astype(float, copy=False)

    def _block_sums(self, x: Array, y: Array, lags: range) -> Array:
        """Correlate each block of x with the samples of y that its lags reach, and add up."""
        wide = self.block + len(lags) - 1
        x = sliding_window_view(x[:, self.longest :], self.block, -1)[:, :: self.block]
        y = sliding_window_view(y[:, self.longest + lags[0] :], wide, -1)[:, :: self.block]
        length = fft.fast_length(wide)

        def total(piece: slice) -> Array:
            if self.direct:
                moved = sliding_window_view(y[:, piece], self.block, -1)
                return np.vecdot(x[:, piece, None], moved).sum(1, dtype=float)
            first, second = (fft.rfft(part[:, piece], length) for part in (x, y))
            circle = fft.irfft(product(second, first).sum(1), length)
            return np.asarray(circle[:, : len(lags)], float)

        return np.asarray(sum(in_pieces(total, self.blocks, max(1, LONG // self.block))))

    def coverage(self, present: Array) -> Coverage:
        """Return the number of pairs present at each lag from 0 to the longest."""
        mask = self._padded(present.astype(float))
        first, last = tapers.first_and_last(present)
        return Coverage(np.rint(self._sums(mask, mask, range(self.longest + 1))), last - first + 1)

    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        """Return covariances, with no correction for the taper."""
        if coverage is None:
            return sums * (scale / self.n)
        # Pairs plus lag is n for a complete series, and the count for one with a missing tail.
        lag = np.abs(self.lag_range(cross))
        pairs = coverage.pairs[:, lag]
        return sums * np.where(pairs > 0, scale / (pairs + lag), np.nan)
