"""Thomson's multitaper estimate."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar

import numpy as np

from .._base import checks, fft
from .._base.ar1 import ar1_correlation
from .._base.form import Coverage, Series, power_of_pairs
from .._base.primitives.twins import product, summed_product
from .._base.tiles import Array, Results
from .base import Ability, Estimator, Plan, Sampling
from .parts.tapers import autocorrelation
from .periodogram import resolve_grid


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
    adaptive : bool
        Whether to weigh down the later tapers where the spectrum is low (Thomson 1982), which
        stops their leakage on a steep one. `dof` is then a coordinate. Not for pairs.
    fft_length : int, optional
        The length of the series once padded with zeros, at least n. Frequencies are then
        j / `fft_length` cycles per sample.

    See Also
    --------
    Welch, Periodogram

    References
    ----------
    Thomson (1982). Proc. IEEE 70, 1055-1096.

    Examples
    --------
    >>> soi.tsa.spectrum(xrs.Multitaper(nw=3)).attrs["dof"]
    10.0
    """

    nw: float = 4.0
    tapers: int | None = None
    _: KW_ONLY
    adaptive: bool = False
    fft_length: int | None = None

    def __repr__(self) -> str:
        # Without the later arguments, unless they are used, so that every release can read it.
        arguments = [f"nw={self.nw!r}", f"tapers={self.tapers!r}"]
        if self.adaptive:
            arguments.append("adaptive=True")
        if self.fft_length:
            arguments.append(f"fft_length={self.fft_length}")
        return f"Multitaper({', '.join(arguments)})"

    def _can(self, ability: Ability) -> bool:
        if self.adaptive and ability & (Ability.PAIRS | Ability.CLASSICAL):
            return False
        return super()._can(ability)

    def __post_init__(self) -> None:
        self._set(
            nw=checks.real("nw", self.nw),
            tapers=checks.optional_whole("tapers", self.tapers),
            adaptive=checks.flag("adaptive", self.adaptive),
            fft_length=checks.optional_whole("fft_length", self.fft_length),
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
        _, length = resolve_grid(n, None, self.fft_length)
        if tapers * length > checks.MAX_SIZE:
            raise ValueError(
                f"{tapers} tapers of {length} samples are past the size limit of {checks.MAX_SIZE} "
                "values. Pass a smaller nw or fft_length, or use Welch."
            )
        return (_AdaptivePlan if self.adaptive else MultitaperPlan)(replace(self, tapers=tapers), n)


@functools.lru_cache(maxsize=4)
def _slepians(n: int, nw: float, count: int, dtype: np.dtype[Any]) -> Array:
    from scipy.signal.windows import dpss

    return np.asarray(dpss(n, nw, count, norm=2), dtype, order="C").reshape(count, n)


@functools.lru_cache(maxsize=4)
def _eigenvalues(n: int, nw: float, count: int) -> Array:
    """Return each taper's share of its energy within nw / n cycles per sample."""
    from scipy.signal.windows import dpss

    return np.minimum(dpss(n, nw, count, return_ratios=True)[1], 1).reshape(count)


def adaptive_weights(level: Array, eigenvalue: Array) -> Array:
    """Return l (S / (l S + (1 - l) v))^2 in a row for each taper, where `level` is S / v."""
    leakage = ((1 - eigenvalue) / np.sqrt(eigenvalue)).astype(level.dtype)
    weights = np.multiply.outer(leakage, 1 / level)
    weights += np.sqrt(eigenvalue).astype(level.dtype)[:, None]
    return np.reciprocal(np.square(weights, out=weights), out=weights)


def adaptive_mean(power: Array, eigenvalue: Array) -> tuple[Array, Array]:
    """Return Thomson's (1982) weighted mean of eigenspectra, and its degrees of freedom.

    `power` has a row for each taper, at unit variance. Each column is iterated until it settles.
    """
    mean = power[:2].mean(0)
    columns, level, moving = np.arange(len(mean)), mean.copy(), mean > 0
    for _ in range(100):
        if 2 * np.count_nonzero(moving) < len(moving):  # go on with the rest only
            mean[columns] = level
            (rest,) = np.nonzero(moving)
            columns, level, moving, power = (
                v.take(rest, -1) for v in (columns, level, moving, power)
            )
        if not len(columns):
            break
        weights = adaptive_weights(level, eigenvalue)
        after = np.where(moving, np.einsum("kf,kf->f", weights, power) / weights.sum(0), level)
        level, moving = after, np.abs(after - level) > 1e-6 * after
    mean[columns] = level
    weights = adaptive_weights(np.where(mean == 0, 1, mean), eigenvalue)
    weights /= weights.sum(0)
    return mean, 2 / np.einsum("kf,kf->f", weights, weights)


class MultitaperPlan(Plan):
    """`Multitaper` for one record, with equal weights."""

    in_one_pass = True

    def __init__(self, estimator: Multitaper, n: int) -> None:
        assert estimator.tapers
        super().__init__(estimator, estimator.fft_length or n)
        self.n, self.nw, self.count = n, estimator.nw, estimator.tapers
        self.redundancy = self.count * self.divisions / n
        self.dof, self.bandwidth = 2.0 * self.count, 2 * self.nw / n

    def mirror_overlap(self) -> Array:
        """Return the overlap of a box with its image, as the spectral window is nearly one."""
        distance = np.minimum(self.frequencies, 0.5 - self.frequencies)
        return np.maximum(0, 1 - 2 * distance / self.bandwidth)

    def tapers(self, dtype: Any = float) -> Array:
        """Return the tapers as rows, each of unit energy."""
        return _slepians(self.n, self.nw, self.count, np.dtype(dtype))

    def lag_weights(self) -> Array:
        """Return the mean autocorrelation of the tapers."""
        return autocorrelation(self.tapers()).mean(0)

    def step_power(self, series: Series) -> Array | None:
        """Return what the tapers leave of the ends."""
        first = np.mean(self.tapers(series.values.dtype)[:, 0] ** 2)
        return first * series.squared_ends()

    def eigencoefficients(self, values: Array) -> Array:
        """Return the FFT of each row under each taper."""
        tapered = values[:, None] * self.tapers(values.dtype)
        return fft.rfft(tapered, self.divisions)

    def transform(self, series: Series) -> Any:
        """Return the eigencoefficients."""
        return self.eigencoefficients(series.values)

    def sums(self, series: Sequence[Series], pairs: Sequence[tuple[int, int]]) -> list[Array]:
        """Return X conj(Y), summed over tapers. Adaptive weights need each taper's own."""
        tapers = self.tapers(series[0].values.dtype)
        sums = power_of_pairs(series, pairs, tapers, self.divisions) if self.in_one_pass else None
        return sums or super().sums(series, pairs)

    def combine(self, x: Any, y: Any) -> Array:
        """Return X conj(Y), summed over tapers."""
        return summed_product(x, y)

    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        """Divide by the number of tapers."""
        return sums * (scale / self.count)


class _AdaptivePlan(MultitaperPlan):
    uniform = in_one_pass = False
    own_names: ClassVar = {"dof": True}

    def __init__(self, estimator: Multitaper, n: int) -> None:
        super().__init__(estimator, n)
        self.redundancy *= 2

    @property
    def classical(self) -> Plan:
        assert isinstance(self.estimator, Multitaper)
        return MultitaperPlan(replace(self.estimator, adaptive=False), self.n)

    def _weighted(self, power: Array, variance: Array) -> Results:
        """Weigh eigenspectra whose axes are series, taper and frequency."""
        columns = np.empty((self.count, len(power), self.size), power.dtype)
        unit = np.where(variance == 0, 1, variance)
        np.multiply(np.moveaxis(power, 1, 0), (1 / unit).astype(power.dtype), out=columns)
        eigenvalues = _eigenvalues(self.n, self.nw, self.count)
        mean, dof = adaptive_mean(columns.reshape(self.count, -1), eigenvalues)
        return {"mean": unit * mean.reshape(-1, self.size), "dof": dof.reshape(-1, self.size)}

    def transform(self, series: Series) -> Results:
        coefficients = self.eigencoefficients(series.values)
        return self._weighted(product(coefficients, coefficients), series.variance)

    def own_values(self, transform: Results) -> Results:
        return {"dof": transform["dof"]}

    def combine(self, x: Results, y: Results) -> Array:
        return x["mean"]

    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        return sums * scale

    def step_power(self, series: Series) -> None:
        return None

    def expected_of_ar1(self, lag1: Array, coverage: Coverage | None) -> list[Array]:
        correlation = ar1_correlation(lag1, self.n)
        power = [self.cosine_sum(correlation * each) for each in autocorrelation(self.tapers())]
        return [self._weighted(np.stack(power, 1), np.ones_like(lag1))["mean"]]
