"""The raw periodogram."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from .._base import checks, fft
from .._base.form import Coverage, Series, power_of_pairs
from .._base.primitives.twins import product
from .._base.threads import LONG
from .._base.tiles import Array
from .base import Estimator, Plan, Sampling
from .parts import tapers


def checked_grid(divisions: int | None, fft_length: int | None) -> dict[str, int | None]:
    """Check the two arguments that set a periodogram's frequencies."""
    divisions = checks.optional_whole("divisions", divisions)
    fft_length = checks.optional_whole("fft_length", fft_length)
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

    See Also
    --------
    Welch, Multitaper

    References
    ----------
    Percival and Walden (1993). Spectral Analysis for Physical Applications, chapter 6.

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
            taper=checks.proportion("taper", self.taper),
            **checked_grid(self.divisions, self.fft_length),
        )

    def _plan(self, sampling: Sampling) -> Plan:
        divisions, length = resolve_grid(sampling.n, self.divisions, self.fft_length)
        resolved = replace(self, divisions=divisions, fft_length=length)
        return PeriodogramPlan(resolved, sampling.n, self.taper, divisions, length)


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
        square = tapers.bell(np.arange(self.n), self.n, self.taper) ** 2
        return np.abs(self.at_twice(square) / square.sum()) ** 2

    def lag_weights(self) -> Array:
        """Return the autocorrelation of the taper."""
        return tapers.bell_autocorrelation(self.n, self.taper)

    def step_power(self, series: Series) -> Array:
        """Return what the taper leaves of the ends."""
        return series.squared_ends() * tapers.bell_end_weight(self.n, self.taper)

    def transform(self, series: Series) -> Array:
        """Taper the rows and take their FFT."""
        return fft.rfft(tapers.tapered(series.values, self.taper), self.length)

    def sums(self, series: Sequence[Series], pairs: Sequence[tuple[int, int]]) -> list[Array]:
        """Return X conj(Y) at the output frequencies. A plan that smooths them combines its own."""
        if type(self).combine is PeriodogramPlan.combine and self.n < LONG:
            window = tapers.bell_window(self.n, self.taper)
            if sums := power_of_pairs(series, pairs, window, self.length):
                return [each[:, :: self.length // self.divisions] for each in sums]
        return super().sums(series, pairs)

    def combine(self, x: Array, y: Array) -> Array:
        """Return X conj(Y) at the output frequencies."""
        return product(x, y)[:, :: self.length // self.divisions]

    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        """Divide by n and correct for the taper."""
        return sums * float(scale / (self.n * tapers.power_kept(self.n, self.taper)))
