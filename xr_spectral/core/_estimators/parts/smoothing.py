"""Smoothing of the periodogram over frequency, which two estimators share."""

from __future__ import annotations

import numpy as np

from ..._base import fft
from ..._base.primitives.twins import product
from ..._base.tiles import Array
from ..base import Estimator, Sampling
from ..periodogram import PeriodogramPlan


class SmoothingPlan(PeriodogramPlan):
    """A periodogram averaged with `weights`; index ``len(weights) // 2`` is at the centre."""

    #: Whether the ordinates past Nyquist are the exact mirror image of those before it.
    mirrors = True

    def __init__(
        self,
        estimator: Estimator,
        sampling: Sampling,
        taper: float,
        grid: tuple[int, int],
        weights: Array,
    ) -> None:
        super().__init__(estimator, sampling.n, taper, *grid)
        self.weights, self.shift = weights, sampling.shift
        self.centre = len(weights) // 2
        self.weight_sum = float(weights.sum())
        self.definite = bool((weights >= 0).all())
        if abs(self.shift) >= self.divisions:
            raise ValueError(
                f"shift={self.shift} is too large for {self.divisions} frequency divisions. "
                f"Pass less than {self.divisions} either way."
            )
        if self.shift and len(weights) == 1:
            raise ValueError(
                f"shift={self.shift} has no effect, as {estimator!r} smooths nothing. "
                "Widen the window, or leave shift out."
            )

    def unfold(self, index: Array) -> Array:
        """Return the FFT bin that stands for each index; a negative bin is a conjugate."""
        index = index % self.length
        return np.where(2 * index > self.length, index - self.length, index)

    def ordinates(self, x: Array, y: Array) -> Array:
        """Return the values to be smoothed, from zero to Nyquist."""
        return product(x, y)

    def combine(self, x: Array, y: Array) -> Array:
        """Return the weighted sums of X conj(Y) around each output frequency."""
        count = len(self.weights)
        index = np.arange(self.length // 2 + count) - self.centre
        bins = self.unfold(index)
        extended = np.take(self.ordinates(x, y), np.abs(bins), -1)
        stride = self.length // self.divisions
        if y is x:
            smooth = _correlate(extended, self.weights)[:, ::stride]
            return np.maximum(smooth, 0) if self.definite else smooth
        np.negative(extended.imag, out=extended.imag, where=bins < 0)
        if self.shift:
            # Turning the ordinates by the shift, and the sums back, leaves the weights real.
            turn = np.exp(-2j * np.pi * (self.shift * index % self.length) / self.length)
            extended *= turn
            smooth = _correlate(extended, self.weights)
            smooth *= turn[self.centre :][: smooth.shape[-1]].conj()
        else:
            smooth = _correlate(extended, self.weights)
        smooth = smooth[:, ::stride]
        if np.array_equal(self.weights, self.weights[::-1]) and count % 2:
            # Conjugates cancel at the ends; what rounding leaves would turn a phase of 0 to 2 pi.
            smooth.imag[:, 0] = 0
            if self.mirrors and self.divisions % 2 == 0:
                smooth.imag[:, -1] = 0
        return smooth

    def lag_weights(self) -> Array:
        """Return the periodogram's, times the cosine transform of the weights."""
        offsets = (np.arange(len(self.weights)) - self.centre) % self.length
        window = fft.fft(np.bincount(offsets, self.weights, self.length)).real
        return super().lag_weights() * window[: self.n]

    def self_overlap(self, offset: Array) -> Array:
        """Return the sum of the products of weights whose offsets add up to `offset`."""
        size = 2 * len(self.weights) - 1
        pairs = fft.irfft(fft.rfft(self.weights, size) ** 2, size)
        total = (np.arange(size) - 2 * self.centre) % self.length
        return np.bincount(total, pairs, self.length)[offset % self.length]

    def mirror_overlap(self) -> Array:
        """Return the overlap of the weights with their image about zero or Nyquist."""
        if len(self.weights) == 1:
            return super().mirror_overlap()
        bins = np.arange(self.size) * (self.length // self.divisions)
        return self.self_overlap(-2 * bins) / np.sum(self.weights**2)


def _correlate(values: Array, weights: Array) -> Array:
    """Return the weighted sum of every run of ``len(weights)`` columns."""
    count = len(weights)
    size = values.shape[-1] - count + 1
    if count <= 256:
        from scipy.ndimage import correlate1d

        return correlate1d(values, weights, mode="constant")[:, count // 2 :][:, :size]
    length = fft.fast_length(values.shape[-1], real=False)
    spectrum = fft.fft(values.astype(complex), length) * fft.fft(weights, length).conj()
    smooth = fft.ifft(spectrum)[:, :size]
    return np.asarray(smooth if values.dtype.kind == "c" else smooth.real, values.dtype)
