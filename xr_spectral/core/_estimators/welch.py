"""The mean periodogram of overlapping segments."""

from __future__ import annotations

import copy
import functools
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._base import checks, fft
from .._base.form import Coverage, Series, power_of_pairs
from .._base.messages import refusal
from .._base.primitives.twins import summed_product, windowed
from .._base.threads import LONG, in_pieces
from .._base.tiles import Array, matmul
from .._preparation.baseline import TERMS, removed_columns
from .base import Ability, Estimator, Plan, Sampling
from .parts.tapers import autocorrelation


@functools.lru_cache(maxsize=8)
def unit_window(window: Any, segment: int) -> Array:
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
    return weights / np.sqrt(np.sum(weights**2))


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

    See Also
    --------
    Multitaper, LagWindow

    References
    ----------
    Welch (1967). IEEE Trans. Audio Electroacoust. 15, 70-73.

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

    _abilities = Ability.USUAL | Ability.SKIP | Ability.SEGMENTS

    def __post_init__(self) -> None:
        self._set(
            segment=self.segment
            if checks.has_unit(self.segment)
            else checks.optional_whole("segment", self.segment, 2),
            overlap=checks.overlap(self.overlap),
            window=self._checked_window(),
            fft_length=checks.optional_whole("fft_length", self.fft_length, 2),
        )
        unit_window(self.window, 8)
        if not isinstance(self.window[0], str):
            if self.segment not in (None, len(self.window)):
                raise ValueError(
                    f"window has {len(self.window)} weights, but segment={self.segment}. "
                    "Pass one weight for each sample."
                )
            self._set(segment=checks.whole("segment", len(self.window), 2))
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
        return tuple(checks.real("window weight", weight) for weight in window)

    def _plan(self, sampling: Sampling) -> Plan:
        n, segment = sampling.n, self.segment
        if segment is None:
            half = fft.fast_length(round(0.95 / sampling.bandwidth))
            segment = min(2 * half, n, self.fft_length or n)
        if segment > n:
            raise ValueError(f"segment={segment} is more than the {n} samples. Pass at most {n}.")
        if segment < (least := TERMS[sampling.detrend] + 1):
            left = f'segment={segment} leaves nothing after `detrend="{sampling.detrend}"`.'
            raise refusal(left, f"pass at least {least}")
        resolved = replace(self, segment=segment, fft_length=self.fft_length or segment)
        return WelchPlan(resolved, sampling)


class WelchPlan(Plan):
    """`Welch` for one record."""

    in_one_pass = True

    def __init__(self, estimator: Welch, sampling: Sampling) -> None:
        assert estimator.segment
        assert estimator.fft_length
        super().__init__(estimator, estimator.fft_length)
        self.segment, self.window = estimator.segment, estimator.window
        self.hop = max(1, self.segment - int(estimator.overlap * self.segment + 1e-9))
        self.count = (sampling.n - self.segment) // self.hop + 1
        if self.count * self.divisions > 4 * checks.MAX_SIZE:
            raise ValueError(
                f"overlap={estimator.overlap} gives {self.count} segments of {self.divisions} "
                "values, past the size limit. Pass a smaller overlap or fft_length."
            )
        self.redundancy = self.divisions / self.hop
        self.detrend = sampling.detrend
        #: The number of later segments that one overlaps.
        self.neighbours = min((self.segment - 1) // self.hop, self.count - 1)

        correlation = self.lag_weights()
        self.bandwidth = float(1 / (2 * np.sum(correlation**2) - 1))
        self.shared = correlation[:: self.hop][: self.neighbours + 1] ** 2
        self.dof = float(self._dof(self.count - np.arange(self.neighbours + 1)))

    def _dof(self, pairs: Array) -> Any:
        """Return the degrees of freedom from the number of pairs of segments j hops apart."""
        used = pairs[..., 0]
        return np.maximum(2.0, 2 * used**2 / (used + 2 * pairs[..., 1:] @ self.shared[1:]))

    def lag_weights(self) -> Array:
        """Return the autocorrelation of the window."""
        return autocorrelation(unit_window(self.window, self.segment))

    def dof_with_gaps(self, coverage: Coverage) -> tuple[Array, Array]:
        """Return the degrees of freedom of the segments that are complete."""
        dof = self._dof(coverage.pairs)[:, None]
        return dof, dof

    def mirror_overlap(self) -> Array:
        """Return the overlap of the spectral window with its image, over neighbouring segments."""
        window = unit_window(self.window, self.segment)
        total = np.zeros(self.size)
        # The shape for a long record, so that it holds whatever gaps leave of each series.
        for lag in range(0, self.segment, max(self.hop, self.segment // 32)):
            common = window[lag:] * window[: self.segment - lag]
            total += (2 if lag else 1) * np.abs(self.at_twice(common)) ** 2
        return total / total[0]

    def first(self, count: int) -> WelchPlan:
        """Return the plan that sums only the first `count` segments of what it is given."""
        plan = copy.copy(self)
        plan.count = count
        return plan

    def _segments(self, values: Array) -> Array:
        return sliding_window_view(values, self.segment, -1)[:, :: self.hop]

    @functools.cached_property
    def _shapes(self) -> tuple[Array, Array]:
        """The window as a row, and the rows that each segment loses."""
        removed = (
            removed_columns(self.segment, self.detrend)
            if self.detrend
            else np.empty((0, self.segment))
        )
        return unit_window(self.window, self.segment)[None], removed

    def _fourier(self, values: Array, segments: slice) -> Array:
        """Return the transforms of some segments, each detrended and windowed."""
        window, removed = (each.astype(values.dtype) for each in self._shapes)
        values, count = values[:, segments.start * self.hop :], segments.stop - segments.start
        return fft.rfft(windowed(values, window, removed, self.hop, count), self.divisions)

    def sums(self, series: Sequence[Series], pairs: Sequence[tuple[int, int]]) -> list[Array]:
        """Return X conj(Y), summed over segments."""
        window, removed = self._shapes
        sums = power_of_pairs(series, pairs, window, self.divisions, removed, self.hop, self.count)
        return sums or super().sums(series, pairs)

    def complete(self, present: Array) -> Array:
        """Return which segments have no gap."""
        return np.asarray(self._segments(present).all(-1))

    def transform(self, series: Series) -> Array:
        """Return the FFT of each segment, or zero for one with a gap."""
        values, run = series.values, max(1, LONG // self.divisions)
        if self.count <= run:
            transform = self._fourier(values, slice(0, self.count))
        else:
            dtype = np.result_type(values, np.complex64)
            transform = np.empty((len(values), self.count, self.size), dtype)

            def fill(piece: slice) -> None:
                transform[:, piece] = self._fourier(values, piece)

            in_pieces(fill, self.count, run)
        if series.present is not None:
            transform[~self.complete(series.present)[:, : self.count]] = 0
        return transform

    def combine(self, x: Array, y: Array) -> Array:
        """Return X conj(Y), summed over segments."""
        return summed_product(x, y)

    @property
    def samples_in_a_variance(self) -> float:
        """How many samples the mean square under the window amounts to."""
        return float(1 / np.sum(unit_window(self.window, self.segment) ** 4))

    def innovation_variances(self, transform: Array) -> Array:
        """Return what an autoregression of order 2 leaves of each windowed segment's variance."""
        sides = np.where(2 * self.cycles % self.divisions == 0, 1, 2)[:, None]
        waves = sides * np.cos(2 * np.pi * np.outer(self.frequencies, range(3)))
        squares = np.square(transform.view(transform.real.dtype), dtype=float)
        products = matmul(squares.reshape(-1, 2 * self.size), waves.repeat(2, 0))
        c0, c1, c2 = products.T.reshape(3, *transform.shape[:2])
        first = c0 - c1**2 / c0
        return np.where(c0 == 0, 0, np.maximum(first - (c2 - c1**2 / c0) ** 2 / first, 0))

    def variance_sums(self, transforms: Sequence[Array]) -> Array:
        """Return the number of segments, and the sums of those variances and of their products.

        They stand in for the sums of single innovations, and need no more than a segment at a time.
        """
        x, *y = map(self.innovation_variances, transforms)
        terms = [(x > 0) & (y[0] > 0), x, y[0], x * y[0]] if y else [x > 0, x, x**2]
        return np.column_stack(np.broadcast_arrays(*(each.sum(-1) for each in terms))).astype(float)

    def coverage(self, present: Array) -> Coverage:
        """Count the pairs of complete segments, from none to `neighbours` hops apart."""
        return self.coverage_of(self.complete(present))

    def coverage_of(self, complete: Array) -> Coverage:
        """Count the same from a flag for each segment."""
        pairs = np.zeros((len(complete), self.neighbours + 1))
        for hops in range(self.neighbours + 1):
            later = complete[:, hops : hops + self.count]
            pairs[:, hops] = (later & complete[:, : later.shape[1]]).sum(-1)
        return Coverage(pairs)

    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        """Divide by the number of segments used."""
        if coverage is None:
            return sums * (scale / self.count)
        used = coverage.pairs[:, :1]
        return sums * np.where(used > 0, scale / used, np.nan)
