"""The periodogram of unevenly spaced samples (Lomb 1976; Scargle 1982; Schulz and Mudelsee 2002).

Times t are in mean steps, and frequencies in cycles per mean step.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from .._base import checks
from .._base.form import Coverage, Series
from .._base.messages import passing, warn
from .._base.primitives.twins import summed_product
from .._base.tiles import Array, even_slices, matmul
from .._base.uneven_fft import EvenFFT, UnevenFFT
from .._preparation import uneven
from .base import Ability, Estimator, Plan, RedNoise, Sampling
from .parts import lomb_noise
from .welch import Welch, WelchPlan

#: The most terms, samples times frequencies, in the sums of one series.
MAX_TERMS = 2**34

# Below this ratio of the median step to the mean, the mean no longer says what is resolved.
_HIATUS = 2 / 3

# The values in one table of waves.
_BLOCK = 2**20

# The background is worked out at these steps of ln(persistence), and interpolated between.
_KNOT_STEP = 0.25
# On uneven time with gaps, a sum over more lags than this is slower than one over frequencies.
_MOST_LAGS = 200


@dataclass(frozen=True)
class LombScargle(Estimator):
    """The Lomb-Scargle periodogram, or its mean over segments. It takes unevenly spaced time.

    The step is then the mean one, and frequencies run to half its inverse. Uneven sampling
    scatters the power of long periods over all others, so `limits` bound the expected estimate and
    not the true density. `red_noise_test` allows for that: its background is what red noise would
    give at these very stamps. A pair must share its stamps, and needs segments for coherency.

    Parameters
    ----------
    segment : int, optional
        Samples in a segment, at least 4. Each is detrended by itself, under a Hann window in real
        time, and `dof` is that of `Welch`. By default the whole record with no window, which has 2.
    overlap : float
        The fraction of a segment that it shares with the next, from 0 to below 1.
    oversample : int
        The frequencies to each Fourier frequency of a segment.
    shortest_period : float, optional
        The end of the frequency grid, in `time_unit`. By default twice the mean step. If the median
        step is under two thirds of the mean, as across a hiatus, it is twice the median.
    weights : {"auto", "time", "equal"}
        "time" weights each sample by the time that it stands for, so that a dense stretch does not
        outweigh the rest. "equal" is the classical estimate. "auto" weights by time where that
        median step is so short, unless `shortest_period` is stated.

    See Also
    --------
    Periodogram, Welch

    References
    ----------
    Scargle (1982). Astrophys. J. 263, 835-853.

    Examples
    --------
    >>> d18o = xrs.load_sample("lr04").d18o.sel(age=slice(0, 1000))
    >>> round(float(d18o.tsa.spectrum("lombscargle", detrend="linear").tsa.peak_period()))
    95
    """

    segment: int | None = None
    overlap: float = 0.5
    _: KW_ONLY
    oversample: int = 4
    shortest_period: float | None = None
    weights: str = "auto"

    _abilities = (Ability.USUAL & ~Ability.CLASSICAL) | Ability.SKIP | Ability.UNEVEN_TIME

    def __post_init__(self) -> None:
        self._set(
            segment=checks.optional_whole("segment", self.segment, 4),
            overlap=checks.overlap(self.overlap),
            oversample=checks.whole("oversample", self.oversample),
            weights=checks.choice("weights", self.weights, ("auto", "time", "equal")),
        )
        if self.shortest_period is not None and not checks.has_unit(self.shortest_period):
            self._set(shortest_period=checks.positive("shortest_period", self.shortest_period))

    def __repr__(self) -> str:
        # Without the later arguments, unless they are used, so that every release can read it.
        text = f"segment={self.segment}, overlap={self.overlap}, oversample={self.oversample}"
        if self.shortest_period:
            text += f", shortest_period={self.shortest_period}"
        if self.weights == "time":
            text += ", weights='time'"
        return f"LombScargle({text})"

    def _shortest(self, sampling: Sampling) -> float | None:
        """Return the shortest period, unless it is twice the mean step."""
        if sampling.times is None:
            if self.shortest_period and self.shortest_period < 2 * sampling.step * (1 - 1e-9):
                raise ValueError(
                    f"shortest_period={self.shortest_period:g} is under two steps of an even "
                    f"record, where there are only aliases. Pass at least {2 * sampling.step:g}."
                )
            return self.shortest_period
        median = float(np.median(np.diff(sampling.times)))
        if self.shortest_period or median >= _HIATUS:
            return self.shortest_period
        weighted = "" if self.weights == "equal" else ", and each sample is weighted by its time"
        warn(
            f"the median step is only {median:.2g} of the mean, so periods run down to "
            f"{2 * median * sampling.step:.4g}{weighted}. Sparse stretches alias the shortest, and "
            "across a hiatus the level is no density.",
            "state LombScargle(shortest_period=, weights=) to choose for yourself",
            passing(resample=True),
        )
        return 2 * median * sampling.step

    def _plan(self, sampling: Sampling) -> Plan:
        n, segment = sampling.n, self.segment or sampling.n
        if n < 4:
            raise ValueError(f"LombScargle needs 4 samples, not {n}. Pass a longer record.")
        window, overlap = ("hann", self.overlap) if self.segment else ("boxcar", 0)
        shortest = self._shortest(sampling)
        highest = sampling.step / shortest if shortest else 0.5
        terms = n * self.oversample * segment * highest / (1 - overlap)
        if terms > MAX_TERMS and segment <= n:
            raise ValueError(
                f"segment={self.segment} and oversample={self.oversample} give sums of {terms:.2g} "
                f"terms for {n} samples, past the size limit of {MAX_TERMS:.2g}. Pass a shorter "
                "segment, or less overlap or oversample."
            )
        even = Welch(segment, overlap, window, fft_length=self.oversample * segment)
        segments = even._plan(Sampling(n))
        assert isinstance(segments, WelchPlan)
        by_time = self.weights == "time" or (
            self.weights == "auto" and shortest != self.shortest_period
        )
        resolved = replace(self, shortest_period=shortest, weights="time" if by_time else "auto")
        return _LombScarglePlan(resolved, sampling, segments, highest)


def time_weights(t: Array) -> Array:
    """Return the time that each sample stands for. A hole counts as three of the steps about it."""
    from scipy.ndimage import median_filter

    steps = np.diff(t)
    steps = np.minimum(steps, 3 * median_filter(steps, 11, mode="mirror"))
    return np.asarray(np.r_[steps[0], steps] + np.r_[steps, steps[-1]]) / 2


def hann_window(t: Array, present: Array) -> Array:
    """Return a Hann window over a segment's stamps, with a mean square of 1 where `present`."""
    window = present * (1 - np.cos(2 * np.pi * (len(t) - 1) / len(t) * t / t[-1]))
    return window * np.sqrt(present.sum(-1) / np.vecdot(window, window))[:, None]


def waves(t: Array, spacing: float, index: slice) -> Array:
    """Return exp(-2 pi i f t) at the frequencies f = j `spacing`, with a row for each time."""
    # Products of a coarse and a fine table are quicker than so many sines, and as exact.
    fine, coarse = np.arange(32), np.arange(index.start, index.stop, 32)
    first, second = (np.exp(-2j * np.pi * (np.outer(t, j * spacing) % 1)) for j in (coarse, fine))
    table = (first[:, :, None] * second[:, None]).reshape(len(t), -1)
    return np.ascontiguousarray(table[:, : index.stop - index.start])


def lomb_factors(doubled: Array, count: Array) -> tuple[Array, Array, Array]:
    """Return the turn that makes cosine and sine orthogonal, and 1 over the norm of each.

    `doubled` is the sum of exp(-4 pi i f t) over the `count` samples. Where the sine vanishes, at
    zero and at an even axis's Nyquist frequency, the cosine stands for both.
    """
    size = np.abs(doubled)
    cosines, sines = (count + size) / 2, (count - size) / 2
    alone = sines < 1e-9 * count
    # Half the angle of a complex number, without trigonometry: it bisects that and the real axis.
    larger, smaller = size + np.abs(doubled.real) + 1e-150, np.abs(doubled.imag)
    right = doubled.real >= 0
    turn = np.empty(doubled.shape, complex)
    turn.real = np.where(right, larger, smaller)
    turn.imag = np.copysign(np.where(right, smaller, larger), -doubled.imag)
    turn *= 1 / np.sqrt(larger**2 + smaller**2)
    return turn, np.sqrt((1 + alone) / cosines), np.where(alone, 0, 1 / np.sqrt(sines))


def lomb_transform(sums: Array, factors: tuple[Array, Array, Array]) -> Array:
    """Return X from the sums of y exp(-2 pi i f t), which it overwrites."""
    turn, cosine, sine = factors
    sums *= turn.astype(sums.dtype)
    sums.real *= cosine.astype(sums.real.dtype)
    sums.imag *= sine.astype(sums.real.dtype)
    return sums


class _LombScarglePlan(Plan):
    def __init__(
        self, estimator: LombScargle, sampling: Sampling, segments: WelchPlan, highest: float
    ) -> None:
        super().__init__(estimator, segments.divisions)
        self.size = max(2, int(highest * self.divisions + 1e-9) + 1)
        self.segments, self.windowed = segments, estimator.segment is not None
        self.even, self.detrend, self.step = sampling.times is None, sampling.detrend, sampling.step
        self.times = np.arange(float(sampling.n)) if sampling.times is None else sampling.times
        self.weighted = estimator.weights == "time" and not self.even
        self.weights = time_weights(self.times) if self.weighted else np.ones(sampling.n)
        self.dof = segments.dof
        self.bandwidth = segments.bandwidth if self.windowed else 1 / sampling.n
        self.redundancy = 2 * segments.redundancy
        #: What serves every tile, and is made again on each worker of a cluster.
        self._kept: dict[Hashable, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": {}}

    def mirror_overlap(self) -> Array:
        overlap = np.pad(self.segments.mirror_overlap(), (0, self.size))[: self.size]
        return overlap * (self.even | (self.frequencies < 0.25))

    @property
    def classical(self) -> Plan:
        return self.segments

    def _pieces(self) -> Iterator[tuple[slice, Array]]:
        """Yield the samples of each segment, and their times from its first."""
        for start in range(0, self.segments.count * self.segments.hop, self.segments.hop):
            piece = slice(start, start + self.segments.segment)
            yield piece, self.times[piece] - self.times[start]

    def _window(self, t: Array, present: Array) -> Array:
        return hann_window(t, present) if self.windowed else present.astype(float)

    def _weights(self, piece: slice | Array, present: Array) -> Array:
        """Return the weights of a segment's samples, whose mean is 1 where they are `present`."""
        weights = self.weights[piece] * present
        return np.asarray(weights * (present.sum(-1) / weights.sum(-1))[:, None])

    def _detrended(self, values: Array, t: Array, present: Array, piece: slice | Array) -> Array:
        """Return rows without their weighted trend, times their weights. The map is symmetric."""
        if not self.weighted:
            return uneven.detrended(values, t, present, self.detrend)
        root = np.sqrt(self._weights(piece, present)).astype(values.dtype)
        values = values * root
        for q in uneven.polynomials(t, root, self.detrend):
            values = values - (np.vecdot(values, q)[:, None] * q).astype(values.dtype)
        return np.asarray(values * root)

    def _used(self, present: Array) -> Array:
        """Return which segments hold 4 values, and half as many as the fullest."""
        counts = np.stack([present[:, piece].sum(-1) for piece, _ in self._pieces()], -1)
        return (counts >= 4) & (2 * counts >= counts.max(-1, keepdims=True))

    def _fourier(self, t: Array, multiple: int, dtype: Any) -> Callable[[Array], Array]:
        """Return what gives a segment's Fourier sums, at a `multiple` of each frequency."""
        if self.even:
            return EvenFFT(multiple, self.divisions, self.size)
        return UnevenFFT(multiple * t, self.divisions, self.size, dtype)

    def _sums(self, piece: slice, t: Array, dtype: Any) -> tuple[Any, Any, Any]:
        """Return a segment's Fourier sums, those at twice the frequency, and its `lomb_factors`."""
        key = "segment", 0 if self.even else piece.start, dtype
        if key not in self._kept:
            doubled = self._fourier(t, 2, float)
            weights = self._weights(piece, np.ones((1, len(t)), bool))
            factors = lomb_factors(doubled(weights), np.array(len(t)))
            self._kept[key] = self._fourier(t, 1, dtype), doubled, factors
        return self._kept[key]  # type: ignore[no-any-return]

    def transform(self, series: Series) -> Array:
        values, present = series.values, series.present
        if present is not None and (present.all(-1) | ~present.any(-1)).all():
            present = None
        dtype = np.result_type(values, np.complex64)
        result = np.empty((len(values), self.segments.count, self.size), dtype)
        for k, (piece, t) in enumerate(self._pieces() if len(values) else ()):
            mask = np.ones((1, len(t)), bool) if present is None else present[:, piece]
            y = self._detrended(values[:, piece], t, mask, piece)
            sums, doubled, factors = self._sums(piece, t, values.dtype)
            if present is not None:
                factors = lomb_factors(doubled(self._weights(piece, mask)), mask.sum(-1)[:, None])
            result[:, k] = lomb_transform(sums(y * self._window(t, mask).astype(y.dtype)), factors)
        if present is not None:
            result[~self._used(present)] = 0
        return result

    def combine(self, x: Array, y: Array) -> Array:
        return summed_product(x, y)

    def coverage(self, present: Array) -> Coverage:
        return self.segments.coverage_of(self._used(present))

    def dof_with_gaps(self, coverage: Coverage) -> tuple[Array, Array]:
        return self.segments.dof_with_gaps(coverage)

    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        return self.segments.estimate(sums, coverage, scale / 2, cross)

    def _expected(self, persistence: Array, present: Array) -> Array:
        """Return the expected estimate of unit red noise of each `persistence`, under one mask."""
        total, used = np.zeros((len(persistence), self.size)), self._used(present[None])[0]
        for (piece, t), counts in zip(self._pieces(), used, strict=True):
            mask = present[piece]
            for block in even_slices(self.size, max(32, _BLOCK // len(t))) if counts else ():
                table = waves(t[mask], 1 / self.divisions, block)
                doubled = np.einsum(
                    "t,tf,tf->f", self._weights(piece, mask[None])[0, mask], table, table
                )
                factors = lomb_factors(doubled, np.array(mask.sum()))
                weights = lomb_transform(table, factors).view(float).T
                # X is linear in the segment, and detrending is its own transpose.
                weights = weights * self._window(t, mask[None])[:, mask]
                weights = self._detrended(
                    weights, t[mask], mask[None, mask], piece.start + np.flatnonzero(mask)
                )
                parts = uneven.variance_of_sums(weights, t[mask], persistence)
                total[:, block] += parts[:, ::2] + parts[:, 1::2]
        # Detrending may leave nothing but rounding at zero frequency.
        return np.maximum(total, 1e-300) / (2 * used.sum() or np.nan)

    def _expected_with_gaps(self, persistence: Array, present: Array) -> Array:
        """Return the expected estimate of rows with masks, in descending `persistence`."""
        total, used = np.zeros((len(present), self.size)), self._used(present)
        for (piece, t), rows in zip(self._pieces(), used.T, strict=True):
            if not rows.any():
                continue
            mask, own = present[rows, piece], persistence[rows]
            window, (sums, doubled, _) = (
                self._window(t, mask),
                self._sums(piece, t, np.dtype(float)),
            )
            power, square = lomb_noise.second_moments(
                window, t, own, self.even, self.divisions, self.size
            )
            for q, h in lomb_noise.removed_by_detrending(mask, t, own, self.detrend):
                first, second = sums(window * q), sums(2 * window * h)
                power, square = power - (first * second.conj()).real, square - first * second
            turn, cosine, sine = lomb_factors(doubled(mask.astype(float)), mask.sum(-1)[:, None])
            along = (turn * turn * square).real
            total[rows] += (cosine**2 * (power + along) + sine**2 * (power - along)) / 2
        if self.detrend is not None and not self.windowed:
            total[:, 0] = 0
        count = used.sum(-1, keepdims=True)
        return np.maximum(total, 1e-300) / np.where(count > 0, 2 * count, np.nan)

    def _interpolated(self, persistence: Array) -> Array:
        """Return `_expected` without gaps, from a cubic through its logarithm at four knots."""
        position = np.log(np.maximum(persistence, uneven.LEAST_PERSISTENCE)) / _KNOT_STEP
        knots = np.floor(position).astype(int)[:, None] + np.arange(-1, 3)
        distinct, index = np.unique(knots, return_inverse=True)
        if new := [knot for knot in distinct.tolist() if ("knot", knot) not in self._kept]:
            levels = self._expected(np.exp(_KNOT_STEP * np.array(new)), self.times > -1)
            self._kept |= {("knot", k): row for k, row in zip(new, np.log(levels), strict=True)}
        table = np.array([self._kept["knot", knot] for knot in distinct.tolist()])
        weights = np.zeros((len(knots), len(distinct)))
        for i, own in enumerate(index.reshape(knots.shape).T):
            others = ((position - knots[:, j]) / (i - j) for j in range(4) if j != i)
            weights[np.arange(len(knots)), own] = math.prod(others)
        return np.exp(matmul(weights, table))

    def red_noise(
        self, series: Series, coverage: Coverage | None, lag1: float | None = None
    ) -> RedNoise:
        present = series.present if series.filled is None else series.filled.observed
        present = np.ones(series.values.shape, bool) if present is None else present
        x = uneven.detrended(series.values.astype(float), self.times, present, self.detrend)
        variance = np.vecdot(x * x, self.weights) / np.vecdot(present, self.weights)
        if lag1 is None:
            persistence = uneven.persistence(x, self.times, present)
        else:
            persistence = np.full(len(x), -1 / np.log(max(lag1, 1e-300)))
        persistence = np.where(variance > 0, persistence, np.nan)
        expected = np.full((len(x), self.size), np.nan)
        whole = present.all(-1) | (series.filled is not None)
        if (rows := whole & (variance > 0)).any():
            expected[rows] = self._interpolated(persistence[rows])
        own, gappy = np.maximum(persistence, uneven.LEAST_PERSISTENCE), ~whole & (variance > 0)
        reach = np.inf if self.even else 0 if self.weighted else _MOST_LAGS
        far = gappy & (lomb_noise.horizon(own) > reach)
        for row in np.flatnonzero(far):
            expected[row] = self._expected(own[row, None], present[row])[0]
        if len(rest := np.flatnonzero(gappy & ~far)):
            rest = rest[np.argsort(-own[rest])]
            expected[rest] = self._expected_with_gaps(own[rest], present[rest])
        expected *= variance[:, None]
        parameters = {"lag1": np.exp(-1 / persistence), "persistence": persistence * self.step}
        return RedNoise(parameters, expected, expected)
