"""The Morlet wavelet (Torrence and Compo 1998).

Scales s are in samples, and w is in radians per sample.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._base import checks, fft, primitives
from .._base.ar1 import ar1_spectrum
from .._base.form import Coverage, Series
from .._base.messages import Remedy, refusal
from .._base.tiles import Array
from .base import Ability, Estimator, Plan, Sampling

#: The most values, periods times samples, in the transform of one series.
MAX_VALUES = 2**30

#: The most periods. Smoothing across them is work that grows as their square.
MAX_PERIODS = 4096


@dataclass(frozen=True)
class Morlet(Estimator):
    """The Morlet wavelet, at periods that are evenly spaced in their logarithm.

    It serves `wavelet`, `wavelet_transform` and `wavelet_coherency`. In `spectrum` and
    `red_noise_test` it gives the global wavelet spectrum: the mean of the power over all times,
    with `dof` as a coordinate. The series counts as zero outside the record.

    Parameters
    ----------
    omega : float
        The radians of the wave in one scale, at least 5. More is sharper in period and blunter in
        time.
    voices : int
        The periods to an octave.
    period : pair of float, optional
        The shortest and the longest period, in `time_unit`; either may be None. By default from two
        steps to the tip of the cone of influence, which is 0.37 of the record if `omega` is 6.

    See Also
    --------
    Welch, Multitaper

    References
    ----------
    Torrence and Compo (1998). Bull. Amer. Meteor. Soc. 79, 61-78.

    Examples
    --------
    >>> soi.tsa.spectrum(xrs.Morlet(voices=1, period=(1, 8))).period.values.round(3)
    array([8., 4., 2., 1.])
    """

    omega: float = 6
    voices: int = 8
    _: KW_ONLY
    period: tuple[float | None, float | None] | None = None

    _abilities = Ability.RED_NOISE | Ability.DENSITY

    def __post_init__(self) -> None:
        self._set(
            omega=checks.real("omega", self.omega), voices=checks.whole("voices", self.voices)
        )
        if self.omega < 5:
            raise ValueError(
                f"omega={self.omega:g} gives a wavelet whose mean is not zero. Pass at least 5."
            )
        if self.period is None or (
            np.iterable(self.period) and any(map(checks.has_unit, self.period))
        ):
            return
        if not isinstance(self.period, tuple | list | np.ndarray) or len(self.period) != 2:
            raise TypeError(
                f"period={self.period!r} is not a range. Pass (shortest, longest), such as (2, 7)."
            )
        ends = [None if end is None else checks.positive("period", end) for end in self.period]
        if ends[0] and ends[1] and ends[0] >= ends[1]:
            raise ValueError(f"period={self.period!r} is not a range. Pass the shortest first.")
        self._set(period=tuple(ends))

    def _plan(self, sampling: Sampling) -> Plan:
        n, step = sampling.n, sampling.step
        shortest, longest = self.period or (None, None)
        shortest = shortest or 2 * step
        longest = longest or step * fourier_factor(self.omega) * (n - 1) / math.sqrt(8)
        if shortest < 2 * step * (1 - 1e-9) or longest > n * step * (1 + 1e-9):
            raise ValueError(
                f"period={self.period} reaches past what the record holds. Pass periods from "
                f"{2 * step:.6g} to {n * step:.6g}, in the unit of time."
            )
        count = math.floor(self.voices * math.log2(longest / shortest) + 1e-6) + 1
        if count < 2:
            raise ValueError(
                f"period=({shortest:.6g}, {longest:.6g}) holds fewer than two periods at "
                f"voices={self.voices}. Widen it, or pass more voices or a longer record."
            )
        if count > MAX_PERIODS or count * n > MAX_VALUES:
            raise refusal(
                f"voices={self.voices} gives {count} periods of {n} samples, past the size limit "
                f"of {MAX_PERIODS} periods and {MAX_VALUES} values.",
                Remedy(
                    "pass fewer voices or a narrower {}, or average the series to a longer step",
                    {"period": ...},
                ),
            )
        periods = shortest / step * 2 ** (np.arange(count)[::-1] / self.voices)
        return MorletPlan(replace(self, period=(shortest, longest)), n, periods)


def fourier_factor(omega: float) -> float:
    """Return the period of the wave that a scale answers to most, over that scale."""
    return 4 * math.pi / (omega + math.sqrt(2 + omega**2))


def wavelet_filter(scale: float, w: Array, omega: float) -> Array:
    """Return the Fourier transform of the wavelet, at unit energy, for w above zero."""
    return np.sqrt(2 * scale) * np.pi**0.25 * np.exp(-((scale * w - omega) ** 2) / 2)


def share_below_nyquist(scale: Array, omega: float, power: int = 1) -> Array:
    """Return the share of a `power` of the squared filter that sampling keeps."""
    return (1 + scipy.special.erf(math.sqrt(power) * (np.pi * scale - omega))) / 2


def equivalent_bandwidth(scale: Array, omega: float) -> Array:
    """Return the equivalent bandwidth of the squared filter, in cycles per sample."""
    kept, kept_of_square = (share_below_nyquist(scale, omega, power) for power in (1, 2))
    return kept**2 / (kept_of_square * scale * math.sqrt(2 * math.pi))


def cone_of_influence(n: int, omega: float) -> Array:
    """Return the period, in samples, above which each time feels the ends of the record."""
    distance = np.minimum(np.arange(n), np.arange(n)[::-1])
    return fourier_factor(omega) * distance / math.sqrt(2)


def reconstruction_factor(omega: float, voices: int) -> float:
    """Return what the sum over periods of Re(W) / sqrt(s) is multiplied by to give the series."""
    u = np.linspace(max(1, omega - 9), omega + 9, 4001)
    integral = np.trapezoid(np.exp(-((u - omega) ** 2) / 2) / u, u)
    return float(math.log(2) / (voices * math.pi**0.25 / math.sqrt(2) * integral))


def padded_length(n: int, scale: float) -> int:
    """Return a quick FFT length at which the wavelet does not wrap around; scales share a few."""
    room = 2 ** (math.ceil(2 * math.log2(max(7 * scale, n / 32))) / 2)
    return fft.fast_length(n + math.ceil(room))


class ShortGrid(NamedTuple):
    """The few points round the padded record that hold all of abs(W)^2 at one scale.

    The filter passes only some bins, so products of two transforms vary slowly.
    """

    length: int
    bins: slice
    filter: Array
    #: Weights of the points, whose sum with such a product is its sum over the record.
    record: Array

    def transform(self, fourier: Array) -> Array:
        """Return W at the points, turned by an angle that is the same for every series."""
        size = len(self.record)
        return fft.ifft(fourier[:, self.bins] * (size * self.filter), size)

    def power(self, fourier: Array, factor: float = 1, keep: bool = True) -> tuple[Array, Array]:
        """Return a `factor` times abs(W)^2 at the points, if it is to `keep` that; and its sum."""
        weights, first = self.filter * math.sqrt(factor), len(self.record) * keep
        return primitives.filtered_power(fourier[:, self.bins], weights, self.record, first)


def filter_reach(dtype: Any) -> float:
    """Return the u beyond which exp(-u^2 / 2) is lost in the rounding of `dtype`."""
    return 5.5 if dtype == np.float32 else 7.0


def filter_bins(length: int, scale: float, omega: float, reach: float) -> slice:
    """Return the bins of an FFT in which the filter is not nil."""
    low, high = ((omega + side) / scale * length / (2 * np.pi) for side in (-reach, reach))
    return slice(max(1, math.ceil(low)), min(length // 2, math.floor(high)) + 1)


@functools.lru_cache(maxsize=512)
def short_grid(
    n: int, length: int, scale: float, omega: float, dtype: Any, least: int = 0, more: int = 0
) -> ShortGrid:
    """Return a grid of at `least` so many points, on which sums over the record are exact.

    So is their Fourier transform, for `more` bins on either side of zero.
    """
    bins = filter_bins(length, scale, omega, filter_reach(dtype))
    needed = max(2 * (bins.stop - bins.start + more) + 1, least)
    size = min(fft.fast_length(needed), length)
    w = 2 * np.pi * np.arange(bins.start, bins.stop) / length
    record = (np.arange(length) < n).astype(float)
    if size < length:
        record = fft.irfft(fft.rfft(record)[: size // 2 + 1], size)
    weights = wavelet_filter(scale, w, omega) / length
    return ShortGrid(length, bins, weights.astype(dtype), record.astype(dtype))


def on_short_grids(values: Array, grids: Iterable[ShortGrid]) -> Iterator[tuple[ShortGrid, Array]]:
    """Yield each grid, and the transform of some rows at its length."""
    fourier, transformed_at = values, 0
    for grid in grids:
        if grid.length != transformed_at:
            fourier, transformed_at = fft.rfft(values, grid.length), grid.length
        yield grid, fourier


class MorletPlan(Plan):
    """`Morlet` for one record. Its periods descend, so that its frequencies ascend."""

    uniform = False
    redundancy = 3

    def __init__(self, estimator: Morlet, n: int, periods: Array) -> None:
        super().__init__(estimator, n)
        self.n, self.size, self.periods = n, len(periods), periods
        self.omega, self.voices = estimator.omega, estimator.voices
        self.scales = periods / fourier_factor(self.omega)
        #: What abs(W)^2 is divided by, so that white noise is flat.
        self.kept = share_below_nyquist(self.scales, self.omega)
        bandwidths = equivalent_bandwidth(self.scales, self.omega)
        self.dof_by_frequency = 2 * np.sqrt(1 + (n * bandwidths) ** 2)
        self.dof = float(np.median(self.dof_by_frequency))
        independent_bands = np.trapezoid(1 / bandwidths, self.frequencies)
        self.bandwidth = float(0.5 / max(independent_bands, 1 / 3))

    @property
    def cycles(self) -> Array:
        """The frequencies, in cycles per record."""
        return self.n / self.periods

    def mirror_overlap(self) -> Array:
        """Return zero: the wavelet has no image at negative frequencies."""
        return np.zeros(self.size)

    @functools.cached_property
    def _filters(self) -> list[tuple[int, slice, Array]]:
        """For each scale: the FFT length, the bins where the filter is not nil, and the filter."""
        filters = []
        for scale in self.scales:
            length = padded_length(self.n, scale)
            bins = filter_bins(length, scale, self.omega, filter_reach(float))
            w = 2 * np.pi * np.arange(bins.start, bins.stop) / length
            filters.append((length, bins, wavelet_filter(scale, w, self.omega)))
        return filters

    def transforms(self, values: Array) -> Iterator[Array]:
        """Yield W of some rows at each scale. The caller may overwrite it."""
        fourier, transformed_at = values, 0
        for length, bins, weights in self._filters:
            if length != transformed_at:
                fourier, transformed_at = fft.rfft(values, length), length
            filtered = np.zeros((len(values), bins.stop), fourier.dtype)
            np.multiply(fourier[:, bins], weights.astype(values.dtype), out=filtered[:, bins])
            yield fft.ifft(filtered, length, self.n)

    def transform(self, series: Series) -> Any:
        """Return the sum over time of abs(W)^2 at each scale."""
        values = series.values
        grids = (
            short_grid(self.n, padded_length(self.n, s), s, self.omega, values.dtype)
            for s in self.scales
        )
        sums = [
            grid.power(fourier, keep=False)[1] for grid, fourier in on_short_grids(values, grids)
        ]
        return np.maximum(np.stack(sums, -1), 0)

    def combine(self, x: Any, y: Any) -> Array:
        """Return the sums that `transform` has already made."""
        return np.asarray(x)

    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        """Return the mean power."""
        return sums * (scale / (self.n * self.kept))

    def filter_nodes(self) -> tuple[Array, Array]:
        """Return frequencies and weights that average a density under each squared filter."""
        nodes, weights = np.polynomial.legendre.leggauss(32)
        low, high = self.omega - 4.5, np.minimum(self.omega + 4.5, np.pi * self.scales)[:, None]
        u = low + (high - low) * (nodes + 1) / 2
        weights = weights * np.exp(-((u - self.omega) ** 2))
        return u / (2 * np.pi * self.scales[:, None]), weights / weights.sum(-1, keepdims=True)

    def expected_of_ar1(self, lag1: Array, coverage: Coverage | None) -> list[Array]:
        """Return the density of the noise, averaged under each squared filter."""
        frequency, weights = self.filter_nodes()
        return [np.vecdot(ar1_spectrum(1.0, lag1[..., None], frequency), weights)]
