"""Spectra from weighted covariances."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._base import checks, fft, primitives
from .._base.form import Coverage, Series
from .._base.tiles import Array
from .base import Ability, Estimator, Plan, Sampling, nearest_dof
from .parts import tapers
from .parts.lagged_products import LaggedProducts


def _parzen(u: Array) -> Array:
    return np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3)


class _Shape(NamedTuple):
    weight: Callable[[Array], Array]  # of lag over cut-off
    square: float  # the integral of its square from -1 to 1
    definite: bool


WINDOWS = {
    "parzen": _Shape(_parzen, 151 / 280, True),
    "tukey": _Shape(lambda u: (1 + np.cos(np.pi * u)) / 2, 3 / 4, False),
    "bartlett": _Shape(lambda u: 1 - u, 2 / 3, True),
    "rectangular": _Shape(np.ones_like, 2, False),
}


@dataclass(frozen=True)
class LagWindow(Estimator):
    """The Fourier transform of covariances that a window brings to zero at a cut-off lag.

    The two-sided density is the sum over ``abs(k) < M`` of ``w(k/M) C(k) exp(+i omega k)``. With
    s the sum of the squared weights, the bandwidth is 1/s cycles per sample, and the degrees of
    freedom are 2n/s, lowered for the taper and rounded.

    Parameters
    ----------
    window : {"parzen", "tukey", "bartlett", "rectangular"}
        The last three leak more; Tukey and rectangular can give negative estimates.
    lags : int, optional
        The cut-off M, from 1 to n. More lags resolve more and are noisier. By default the
        bandwidth is n^(-5/8) cycles per sample.
    taper : float
        The proportion of the series under the split cosine bell, totalled over both ends.
    divisions : int, optional
        Frequencies are j / `divisions` cycles per sample. At least 2M - 1. By default 4M, raised
        to a multiple of 12 so that monthly data have the annual cycle on the grid.

    See Also
    --------
    Daniell, Welch

    References
    ----------
    Jenkins and Watts (1968). Spectral Analysis and its Applications, chapter 6.

    Examples
    --------
    >>> soi.tsa.spectrum(xrs.LagWindow("tukey", lags=48)).attrs["dof"]
    19.0
    """

    window: str = "parzen"
    lags: int | None = None
    _: KW_ONLY
    taper: float = 0.0
    divisions: int | None = None

    _abilities = Ability.USUAL | Ability.SHIFT | Ability.SKIP | Ability.GAP_NOISE

    def __post_init__(self) -> None:
        self._set(
            window=checks.choice("window", self.window, WINDOWS),
            lags=self.lags
            if checks.has_unit(self.lags)
            else checks.optional_whole("lags", self.lags),
            taper=checks.proportion("taper", self.taper),
            divisions=checks.optional_whole("divisions", self.divisions),
        )
        if self.lags and self.divisions and self.divisions < 2 * self.lags - 1:
            raise ValueError(
                f"divisions={self.divisions} is too few for lags={self.lags}. "
                f"Pass at least {2 * self.lags - 1}, or fewer lags."
            )

    def _plan(self, sampling: Sampling) -> LagWindowPlan:
        n, shift, lags = sampling.n, sampling.shift, self.lags
        if lags is None:
            lags = max(1, min(n, round(1 / (sampling.bandwidth * WINDOWS[self.window].square))))
            if self.divisions:
                lags = min(lags, (self.divisions + 1) // 2)
        if lags > n:
            raise ValueError(f"lags={lags} is more than the {n} samples. Pass at most {n}.")
        if abs(shift) >= lags:
            raise ValueError(
                f"shift={shift} is not within the window of lags={lags}. "
                f"Pass a smaller shift, or at least {abs(shift) + 1} lags."
            )
        if lags + abs(shift) > n:
            raise ValueError(
                f"lags={lags} and shift={shift} reach past the {n} samples. Make either smaller."
            )
        divisions = self.divisions or min(12 * -(-lags // 3), checks.MAX_SIZE)
        return LagWindowPlan(replace(self, lags=lags, divisions=divisions), sampling)


@functools.lru_cache(maxsize=8)
def _weights(window: str, lags: int) -> Array:
    return WINDOWS[window].weight(np.arange(lags) / lags)


class LagWindowPlan(Plan):
    """`LagWindow` for one record."""

    dof_shortfall = 1

    def __init__(self, estimator: LagWindow, sampling: Sampling) -> None:
        assert estimator.lags
        assert estimator.divisions
        super().__init__(estimator, estimator.divisions)
        self.n, self.window, self.lags = sampling.n, estimator.window, estimator.lags
        self.taper = estimator.taper
        self.products = LaggedProducts(
            self.n, self.lags - 1, self.taper, sampling.shift, precise=True
        )
        self.definite = WINDOWS[self.window].definite
        self.bandwidth = float(1 / (2 * np.sum(_weights(self.window, self.lags) ** 2) - 1))
        self.dof = float(self.dof_of(self.n, self.n))

    def dof_of(self, count: Any, span: Any) -> Any:
        """Return the degrees of freedom of `count` samples within a tapered `span`."""
        return nearest_dof(2 * count * self.bandwidth * tapers.dof_kept(span, self.taper))

    def _pair_share(self, coverage: Coverage) -> Array:
        """Return h: the share of the samples present that are paired, averaged over the window."""
        pairs = coverage.pairs[:, : self.lags] + np.arange(self.lags)
        one_side = np.vecdot(pairs, _weights(self.window, self.lags) ** 2)[:, None]
        return (2 * one_side - pairs[:, :1]) * self.bandwidth / pairs[:, :1]

    def dof_with_gaps(self, coverage: Coverage) -> tuple[Array, Array]:
        """Return the degrees of freedom with gaps: allowing for lost pairs, and by count alone."""
        count, span = coverage.pairs[:, :1], coverage.span
        return self.dof_of(count / self._pair_share(coverage), span), self.dof_of(count, span)

    def noise_level(self, sums: Array, coverage: Coverage, scale: float, cross: bool) -> Array:
        """Return U, the estimate with one divisor for all lags. It includes what gaps scatter."""
        divisor = self._pair_share(coverage) * coverage.pairs[:, :1]
        return self.density(sums * (scale / divisor), cross, coverage.span)

    def lag_weights(self) -> Array:
        """Return the window times the autocorrelation of the taper."""
        taper = tapers.bell_autocorrelation(self.n, self.taper)[: self.lags]
        return _weights(self.window, self.lags) * taper

    def lag_weights_with_gaps(self, coverage: Coverage) -> tuple[Array, Array]:
        """Return each series' `lag_weights`, for the estimate and for its noise level."""
        lag, pairs = np.arange(self.lags), coverage.pairs[:, : self.lags]
        weights = self.lag_weights() / (1 - lag / self.n) * pairs
        return weights / (pairs + lag), weights / (self._pair_share(coverage) * pairs[:, :1])

    def step_power(self, series: Series) -> Array:
        """Return what the taper leaves of the ends. The corner of Bartlett's window adds to it."""
        power = series.squared_ends() * tapers.bell_end_weight(self.n, self.taper)
        if self.window == "bartlett":
            power = power + 2 * (series.variance - series.level**2) / self.lags
        return np.asarray(power)

    def mirror_overlap(self) -> Array:
        """Return the cosine transform of the squared weights, at twice the frequency."""
        return (2 * self.at_twice(_weights(self.window, self.lags) ** 2).real - 1) * self.bandwidth

    def transform(self, series: Series) -> Any:
        """Transform as for covariances."""
        return self.products.transform(series)

    def sums(self, series: Sequence[Series], pairs: Sequence[tuple[int, int]]) -> list[Array]:
        """Return the sums of lagged products of each pair."""
        return self.products.sums(series, pairs)

    def combine(self, x: Any, y: Any) -> Array:
        """Return the sums of lagged products."""
        return self.products.combine(x, y)

    def coverage(self, present: Array) -> Coverage:
        """Count the pairs that are present."""
        return self.products.coverage(present)

    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        """Weight the covariances and transform them."""
        covariance = self.products.estimate(sums, coverage, scale, cross)
        density = self.density(covariance, cross, self.n if coverage is None else coverage.span)
        if self.definite and coverage is None and not cross:
            # Only rounding can take these below zero.
            np.maximum(density, 0, out=density)
        return density

    def density(self, covariance: Array, cross: bool, span: Any) -> Array:
        """Return the density from the covariances of a tapered stretch of `span` samples."""
        weights = _weights(self.window, self.lags) / tapers.power_kept(span, self.taper)
        # One unknown lag leaves every frequency unknown, though an FFT may sidestep it at some.
        covariance[np.isnan(covariance.sum(-1))] = np.nan
        if not cross:
            weighted = covariance * (2 * weights)
            if self.divisions % 2 == 0:
                return primitives.cosine_sums(weighted, self.divisions // 2)
            weighted[:, 0] /= 2
            return np.ascontiguousarray(fft.rfft(weighted, self.divisions).real)
        circle = np.zeros((len(covariance), self.divisions))
        weights = np.concatenate([weights[..., :0:-1], weights], -1)
        circle[:, -np.array(self.products.lag_range(cross)) % self.divisions] = covariance * weights
        return fft.rfft(circle)
