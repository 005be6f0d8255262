"""The raw periodogram, and the smoothing over frequency that other estimators add to it."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
import scipy.fft

from .. import _checks, _taper
from .._driver import Array
from .._form import Coverage, Series, product
from ._base import Estimator, Plan, Request


def checked_grid(divisions: int | None, fft_length: int | None) -> dict[str, int | None]:
    """Check the two arguments that set a periodogram's frequencies."""
    divisions = _checks.optional_whole("divisions", divisions)
    fft_length = _checks.optional_whole("fft_length", fft_length)
    if divisions and fft_length and fft_length % divisions:
        raise ValueError(
            f"fft_length={fft_length} is not a multiple of divisions={divisions}. "
            f"Pass {-(-fft_length // divisions) * divisions}, or leave it out."
        )
    return {"divisions": divisions, "fft_length": fft_length}


def resolve_grid(n: int, divisions: int | None, fft_length: int | None) -> tuple[int, int]:
    """Return the divisions and the FFT length, which are n unless stated."""
    if fft_length is not None and fft_length < n:
        raise ValueError(
            f"fft_length={fft_length} is less than the {n} samples. Pass at least {n}."
        )
    divisions = divisions or fft_length or n
    return divisions, fft_length or -(-n // divisions) * divisions


@dataclass(frozen=True)
class Periodogram(Estimator):
    """The squared modulus of the discrete Fourier transform, over n.

    It has 2 degrees of freedom and a bandwidth of 1/n cycles per sample, however long the record.
    It suits spectral lines; a continuous spectrum, and any coherency, needs smoothing.

    Parameters
    ----------
    taper : float
        The proportion of the series under the split cosine bell, totalled over both ends.
    divisions : int, optional
        Frequencies are j / `divisions` cycles per sample. By default `fft_length`, else n.
    fft_length : int, optional
        The length of the series once padded with zeros: a multiple of `divisions`, at least n.

    Examples
    --------
    >>> soi.tsa.spectrum(xrs.Periodogram(taper=0.1)).sizes["frequency"]
    175
    """

    _: KW_ONLY
    taper: float = 0.0
    divisions: int | None = None
    fft_length: int | None = None

    def __post_init__(self) -> None:
        self._set(
            taper=_checks.proportion("taper", self.taper),
            **checked_grid(self.divisions, self.fft_length),
        )

    def _plan(self, request: Request) -> Plan:
        divisions, length = resolve_grid(request.n, self.divisions, self.fft_length)
        resolved = replace(self, divisions=divisions, fft_length=length)
        return PeriodogramPlan(resolved, request.n, self.taper, divisions, length)


class PeriodogramPlan(Plan):
    """`Periodogram` for one record."""

    def __init__(
        self, estimator: Estimator, n: int, taper: float, divisions: int, length: int
    ) -> None:
        super().__init__(estimator, divisions)
        self.n, self.taper, self.length = n, taper, length
        self.redundancy = length / n
        self.dof, self.bandwidth = 2.0, 1 / n

    def mirror_overlap(self) -> Array:
        """Return the squared transform of the squared taper, at twice the frequency."""
        square = _taper.bell(np.arange(self.n), self.n, self.taper) ** 2
        return np.asarray(np.abs(self.at_twice(square) / square.sum()) ** 2)

    def transform(self, series: Series) -> Array:
        """Taper the rows and take their FFT."""
        _taper.apply_bell(series.values, 0, self.n, self.taper)
        return np.asarray(scipy.fft.rfft(series.values, self.length))

    def combine(self, x: Array, y: Array) -> Array:
        """Return X conj(Y) at the output frequencies."""
        return product(x, y)[:, :: self.length // self.divisions]

    def finish(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        """Divide by n and correct for the taper."""
        sums *= float(scale / (self.n * _taper.power_kept(self.n, self.taper)))
        return sums


class SmoothingPlan(PeriodogramPlan):
    """A periodogram averaged with `weights`; index ``len(weights) // 2`` is at the centre."""

    #: Whether the ordinates past Nyquist are the exact mirror image of those before it.
    mirrors = True

    def __init__(
        self,
        estimator: Estimator,
        request: Request,
        taper: float,
        grid: tuple[int, int],
        weights: Array,
    ) -> None:
        super().__init__(estimator, request.n, taper, *grid)
        self.weights, self.shift = weights, request.shift
        self.centre = len(weights) // 2
        self.gain = float(weights.sum())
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
        # Turning the ordinates by the shift, and the sums back, leaves the weights real.
        turn = np.exp(-2j * np.pi * (self.shift * index % self.length) / self.length)
        if self.shift:
            extended *= turn
        smooth = _correlate(extended, self.weights)
        if self.shift:
            smooth *= turn[self.centre :][: smooth.shape[-1]].conj()
        smooth = smooth[:, ::stride]
        if np.array_equal(self.weights, self.weights[::-1]) and count % 2:
            # Conjugates cancel at the ends; what rounding leaves would turn a phase of 0 to 2 pi.
            smooth.imag[:, 0] = 0
            if self.mirrors and self.divisions % 2 == 0:
                smooth.imag[:, -1] = 0
        return smooth

    def self_overlap(self, offset: Array) -> Array:
        """Return the sum of the products of weights whose offsets add up to `offset`."""
        size = 2 * len(self.weights) - 1
        pairs = scipy.fft.irfft(scipy.fft.rfft(self.weights, size) ** 2, size)
        total = (np.arange(size) - 2 * self.centre) % self.length
        return np.bincount(total, pairs, self.length)[offset % self.length]

    def mirror_overlap(self) -> Array:
        """Return the overlap of the weights with their image about zero or Nyquist."""
        if len(self.weights) == 1:
            return super().mirror_overlap()
        bins = np.arange(self.size) * (self.length // self.divisions)
        return np.asarray(self.self_overlap(-2 * bins) / np.sum(self.weights**2))


def _correlate(values: Array, weights: Array) -> Array:
    """Return the weighted sum of every run of ``len(weights)`` columns."""
    count = len(weights)
    size = values.shape[-1] - count + 1
    if count <= 256:
        from scipy.ndimage import correlate1d

        return np.asarray(correlate1d(values, weights, mode="constant")[:, count // 2 :][:, :size])
    length = scipy.fft.next_fast_len(values.shape[-1])
    spectrum = scipy.fft.fft(values.astype(complex), length) * scipy.fft.fft(weights, length).conj()
    smooth = scipy.fft.ifft(spectrum)[:, :size]
    return np.asarray(smooth if values.dtype.kind == "c" else smooth.real, values.dtype)
