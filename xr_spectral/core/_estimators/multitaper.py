"""Thomson's multitaper estimate."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.fft

from .._base import checks
from .._base.form import Coverage, Series, summed_product
from .._base.tiles import Array
from .base import Estimator, Plan, Sampling
from .tapers import autocorrelation


@dataclass(frozen=True)
class Multitaper(Estimator):
    """The mean of the periodograms under orthogonal Slepian (DPSS) tapers, at k/n.

    The degrees of freedom are twice the number of tapers, and the bandwidth is 2 `nw` / n cycles
    per sample.

    Parameters
    ----------
    nw : float
        The time-half-bandwidth product: at least 0.5, and below n/2.
    tapers : int, optional
        The number of tapers, at most 2 `nw`; later ones leak. By default 2 `nw` - 1.

    Examples
    --------
    >>> soi.tsa.spectrum(xrs.Multitaper(nw=3)).attrs["dof"]
    10.0
    """

    nw: float = 4.0
    tapers: int | None = None

    def __post_init__(self) -> None:
        self._set(
            nw=checks.real("nw", self.nw), tapers=checks.optional_whole("tapers", self.tapers)
        )
        if not 0.5 <= self.nw <= checks.MAX_SIZE:
            raise ValueError(f"nw={self.nw:g} is out of range. Pass at least 0.5; 2 to 4 is usual.")
        if self.tapers and self.tapers > 2 * self.nw:
            raise ValueError(
                f"tapers={self.tapers} is more than nw={self.nw:g} keeps within the band. "
                f"Pass at most {int(2 * self.nw)}, or a larger nw."
            )

    def _plan(self, sampling: Sampling) -> Plan:
        n = sampling.n
        if 2 * self.nw >= n:
            raise ValueError(
                f"nw={self.nw:g} is too large for {n} samples. "
                f"Pass less than {n / 2:g}, or a longer record."
            )
        tapers = self.tapers or max(1, int(2 * self.nw) - 1)
        if tapers * n > checks.MAX_SIZE:
            raise ValueError(
                f"{tapers} tapers of {n} samples are past the size limit of {checks.MAX_SIZE} "
                "values. Pass a smaller nw, or use Welch."
            )
        return _MultitaperPlan(replace(self, tapers=tapers), n)


@functools.lru_cache(maxsize=4)
def _slepians(n: int, nw: float, count: int, dtype: np.dtype[Any]) -> Array:
    from scipy.signal.windows import dpss

    return np.asarray(dpss(n, nw, count, norm=2), dtype, order="C")


class _MultitaperPlan(Plan):
    def __init__(self, estimator: Multitaper, n: int) -> None:
        assert estimator.tapers
        super().__init__(estimator, n)
        self.nw, self.count = estimator.nw, estimator.tapers
        self.redundancy = self.count
        self.dof, self.bandwidth = 2.0 * self.count, 2 * self.nw / n

    def mirror_overlap(self) -> Array:
        # The spectral window is nearly a box, so its overlap with its image falls linearly.
        distance = np.minimum(self.frequencies, 0.5 - self.frequencies)
        return np.maximum(0, 1 - 2 * distance / self.bandwidth)

    def _tapers(self, dtype: Any = float) -> Array:
        return _slepians(self.divisions, self.nw, self.count, np.dtype(dtype))

    def lag_weights(self) -> Array:
        return np.asarray(autocorrelation(self._tapers()).mean(0))

    def step_power(self, series: Series) -> Array:
        first = np.mean(self._tapers(series.values.dtype)[:, 0] ** 2)
        return np.asarray(first * series.squared_ends())

    def transform(self, series: Series) -> Array:
        values = series.values
        return np.asarray(scipy.fft.rfft(values[:, None] * self._tapers(values.dtype)))

    def combine(self, x: Array, y: Array) -> Array:
        return summed_product(x, y)

    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        return sums * (scale / self.count)
