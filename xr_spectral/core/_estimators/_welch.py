"""The mean periodogram of overlapping segments."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from .. import _checks
from .._driver import Array, matmul
from .._form import Coverage, Series, summed_product
from ._base import Estimator, Plan, Request


@functools.lru_cache(maxsize=8)
def _window(window: Any, segment: int) -> Array:
    """Return the window with a unit sum of squares."""
    if window == "hann":  # spares the default the import of scipy.signal
        weights = 1 - np.cos(2 * np.pi * np.arange(segment) / segment)
    elif isinstance(window, str) or isinstance(window[0], str):
        from scipy.signal import get_window

        try:
            weights = get_window(window, segment)
        except (ValueError, TypeError) as error:
            raise ValueError(
                f"window={window!r} is not known. Pass what scipy.signal.get_window takes, "
                'such as "hann" or ("kaiser", 8), or the weights.'
            ) from error
    else:
        weights = np.array(window)
    if not np.any(weights):
        raise ValueError(f"window={window!r} is zero everywhere. Pass another, or lengthen it.")
    return np.asarray(weights / np.sqrt(np.sum(weights**2)))


def _detrended(segments: Array, detrend: str) -> Array:
    """Return a copy of overlapping segments, each without its own mean or line."""
    size = segments.shape[-1]
    basis = np.array([np.ones(size), np.arange(size) - (size - 1) / 2])
    dual = (basis / np.sum(basis**2, -1, keepdims=True)).astype(segments.dtype)
    if detrend == "mean":
        return np.asarray(segments - np.vecdot(segments, dual[0])[..., None])
    coefficients = np.vecdot(segments[:, :, None], dual).reshape(-1, 2)
    lines = matmul(coefficients, basis.astype(segments.dtype)).reshape(segments.shape)
    return np.asarray(np.subtract(segments, lines, out=lines))


@dataclass(frozen=True)
class Welch(Estimator):
    """The mean of the windowed periodograms of overlapping segments.

    Each segment is detrended by itself. Between zero and Nyquist the result equals
    `scipy.signal.welch`. For K segments the degrees of freedom are
    ``2K / (1 + 2 sum((1 - j/K) r_j^2))``, with r_j the window's overlap with itself j hops on.

    Parameters
    ----------
    segment : int, optional
        Samples in a segment. By default about 2 n^(5/8), for a bandwidth near n^(-5/8) cycles
        per sample. Samples after the last whole segment are not used.
    overlap : float
        The fraction of a segment that it shares with the next, from 0 to below 1.
    window : str, tuple or sequence of float
        What `scipy.signal.get_window` takes, or one weight for each sample of a segment.
    fft_length : int, optional
        The length of a segment once padded with zeros. Frequencies are j / `fft_length` cycles
        per sample.

    Examples
    --------
    >>> round(soi.tsa.spectrum(xrs.Welch(96)).attrs["dof"], 1)
    11.5
    """

    segment: int | None = None
    overlap: float = 0.5
    window: str | tuple[Any, ...] | Sequence[float] = "hann"
    _: KW_ONLY
    fft_length: int | None = None

    _skips = True

    def __post_init__(self) -> None:
        if not 0 <= _checks.real("overlap", self.overlap) < 1:
            raise ValueError(
                f"overlap={self.overlap} is not a fraction of a segment. "
                "Pass a number from 0 to below 1, such as 0.5."
            )
        self._set(
            segment=_checks.optional_whole("segment", self.segment, 2),
            overlap=float(self.overlap),
            window=self._checked_window(),
            fft_length=_checks.optional_whole("fft_length", self.fft_length, 2),
        )
        _window(self.window, 8)
        if not isinstance(self.window[0], str):
            if self.segment not in (None, len(self.window)):
                raise ValueError(
                    f"window has {len(self.window)} weights, but segment={self.segment}. "
                    "Pass one weight for each sample."
                )
            self._set(segment=_checks.whole("segment", len(self.window), 2))
        if self.segment and self.fft_length and self.fft_length < self.segment:
            raise ValueError(
                f"fft_length={self.fft_length} is less than segment={self.segment}. "
                f"Pass at least {self.segment}."
            )

    def _checked_window(self) -> Any:
        window = self.window
        if isinstance(window, str) and window:
            return window.lower()
        if not isinstance(window, tuple | list | np.ndarray) or not len(window):
            raise TypeError(
                f'window={window!r} is not a window. Pass a name such as "hann", or the weights.'
            )
        if isinstance(window[0], str):
            return tuple(np.asarray(part).item() for part in window)
        return tuple(_checks.real("window weight", weight) for weight in window)

    def _plan(self, request: Request) -> Plan:
        n, segment = request.n, self.segment
        if segment is None:
            half = scipy.fft.next_fast_len(round(0.95 / request.bandwidth), real=True)
            segment = min(2 * half, n, self.fft_length or n)
        if segment > n:
            raise ValueError(f"segment={segment} is more than the {n} samples. Pass at most {n}.")
        if segment < 3 and request.detrend == "linear":
            raise ValueError(
                f'segment={segment} leaves nothing after detrend="linear". Pass at least 3.'
            )
        resolved = replace(self, segment=segment, fft_length=self.fft_length or segment)
        return _WelchPlan(resolved, request)


class _WelchPlan(Plan):
    def __init__(self, estimator: Welch, request: Request) -> None:
        assert estimator.segment
        assert estimator.fft_length
        super().__init__(estimator, estimator.fft_length)
        self.segment, self.window = estimator.segment, estimator.window
        self.hop = max(1, self.segment - int(estimator.overlap * self.segment + 1e-9))
        self.count = (request.n - self.segment) // self.hop + 1
        if self.count * self.divisions > 4 * _checks.MAX_SIZE:
            raise ValueError(
                f"overlap={estimator.overlap} gives {self.count} segments of {self.divisions} "
                "values, past the size limit. Pass a smaller overlap or fft_length."
            )
        self.redundancy = self.divisions / self.hop
        self.detrend = request.detrend
        #: The number of later segments that one overlaps.
        self.neighbours = min((self.segment - 1) // self.hop, self.count - 1)
        self.reach = self.segment - 1 + request.skip * self.neighbours * self.hop

        length = scipy.fft.next_fast_len(2 * self.segment, real=True)
        power = np.abs(scipy.fft.rfft(_window(self.window, self.segment), length)) ** 2
        correlation = scipy.fft.irfft(power, length)[: self.segment]
        self.bandwidth = float(1 / (2 * np.sum(correlation**2) - 1))
        self.shared = correlation[:: self.hop][: self.neighbours + 1] ** 2
        self.dof = float(self._dof(self.count - np.arange(self.neighbours + 1)))

    def _dof(self, pairs: Array) -> Any:
        """Return the degrees of freedom from the number of pairs of segments j hops apart."""
        used = pairs[..., 0]
        return np.maximum(2.0, 2 * used**2 / (used + 2 * pairs[..., 1:] @ self.shared[1:]))

    def dof_with_gaps(self, coverage: Coverage) -> Array:
        return np.asarray(self._dof(coverage.tally)[:, None])

    def mirror_overlap(self) -> Array:
        window = _window(self.window, self.segment)
        total = np.zeros(self.size)
        # The shape for a long record, so that it holds whatever gaps leave of each series.
        for lag in range(0, self.segment, max(self.hop, self.segment // 32)):
            common = window[lag:] * window[: self.segment - lag]
            total += (2 if lag else 1) * np.abs(self.at_twice(common)) ** 2
        return np.asarray(total / total[0])

    def _segments(self, values: Array, start: int) -> Array:
        """Return a view of the record's segments that lie wholly in a stretch."""
        values = values[:, -start % self.hop :]
        if values.shape[-1] < self.segment:
            return np.empty((len(values), 0, self.segment), values.dtype)
        return sliding_window_view(values, self.segment, -1)[:, :: self.hop]

    def _complete(self, series: Series) -> Array:
        """Return which of a stretch's segments have no gap."""
        return np.asarray(self._segments(series.mask(), series.start).all(-1))

    def _owned(self, series: Series) -> int:
        """Return the number of segments that begin in a stretch's own share."""
        return len(range(-series.start % self.hop, series.own, self.hop))

    def transform(self, series: Series) -> Array:
        raw = self._segments(series.values, series.start)[:, : self._owned(series)]
        window = _window(self.window, self.segment).astype(raw.dtype)
        if self.detrend is None:
            segments = raw * window
        else:
            segments = _detrended(raw, self.detrend)
            segments *= window
        if series.present is not None:
            complete = self._complete(series)
            segments[~complete[:, : segments.shape[1]]] = 0
        return np.asarray(scipy.fft.rfft(segments, self.divisions))

    def combine(self, x: Array, y: Array) -> Array:
        return summed_product(x, y)

    def tally(self, series: Series) -> Array:
        complete = self._complete(series)
        owned = self._owned(series)
        pairs = np.zeros((len(complete), self.neighbours + 1))
        for j in range(self.neighbours + 1):
            later = complete[:, j : j + owned]
            pairs[:, j] = (later & complete[:, : later.shape[1]]).sum(-1)
        return pairs

    def finish(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        if coverage is None:
            return sums * (scale / self.count)
        used = coverage.tally[:, :1]
        return np.asarray(sums * np.where(used > 0, scale / used, np.nan))
