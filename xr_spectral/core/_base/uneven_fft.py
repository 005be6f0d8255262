"""Fourier sums over uneven times, by way of an even grid (Dutt and Rokhlin 1993).

Each value is spread over a few grid points by a Kaiser-Bessel kernel, whose transform is divided
out after the FFT. The error is that of rounding, and the work no longer grows as a square.
"""

from typing import Any

import numpy as np
import scipy

from . import fft
from .tiles import Array


class UnevenFFT:
    """The sums of y exp(-2 pi i j t / `divisions`), for the first `count` j from 0."""

    def __init__(self, t: Array, divisions: int, count: int, dtype: Any) -> None:
        width = 8 if dtype == np.float32 else 16  # each point gains a digit
        shape, size = (
            0.74 * np.pi * width,
            fft.fast_length(max(2 * divisions, 4 * (count - 1))),
        )
        position = (t % divisions * (size / divisions))[:, None]
        points = np.ceil(position - width / 2).astype(int) + np.arange(width)
        inside = np.sqrt(np.maximum(1 - (2 * (points - position) / width) ** 2, 0))
        kernel = (scipy.special.i0(shape * inside) * np.exp(-shape)).astype(dtype)
        where = (points % size).ravel(), np.repeat(np.arange(len(t)), width)
        self._spread = scipy.sparse.csr_array((kernel.ravel(), where), (size, len(t)))
        root = np.sqrt(shape**2 - (np.pi * width * np.arange(count) / size) ** 2)
        self._correction = (root * np.exp(shape) / (width * np.sinh(root))).astype(dtype)

    def __call__(self, rows: Array) -> Array:
        """Return the sums of each row."""
        fourier = fft.rfft((self._spread @ rows.T).T)
        return fourier[:, : len(self._correction)] * self._correction


class EvenFFT:
    """The Fourier sums of rows whose times are 0, `step`, 2 `step` and so on."""

    def __init__(self, step: int, divisions: int, count: int) -> None:
        self._divisions, self._count, self._step = divisions, count, step

    def __call__(self, rows: Array) -> Array:
        """Return the sums of each row."""
        if rows.shape[-1] > self._divisions:  # the waves repeat, so fold the rows
            padded = np.pad(rows, ((0, 0), (0, -rows.shape[-1] % self._divisions)))
            rows = padded.reshape(len(rows), -1, self._divisions).sum(1)
        fourier = fft.rfft(rows, self._divisions)
        if self._step == 1 and self._count <= fourier.shape[-1]:
            return fourier[:, : self._count]
        index = self._step * np.arange(self._count) % self._divisions
        mirrored = 2 * index > self._divisions
        sums = fourier.take(np.where(mirrored, self._divisions - index, index), -1)
        sums.imag *= np.where(mirrored, -1, 1)
        return np.asarray(sums)
