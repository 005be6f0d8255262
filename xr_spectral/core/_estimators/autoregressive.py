"""The spectrum of a fitted autoregression (Percival and Walden 1993, chapter 9)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .._base import checks, fft
from .._base.form import Coverage, Series
from .._base.primitives.twins import product
from .._base.tiles import Array, Results
from .._preparation.levinson import durbin_levinson
from .._preparation.prewhitening import burg_reflection, prediction_error_filter
from .base import Ability, Estimator, Plan, Sampling
from .parts.tapers import autocorrelation


@dataclass(frozen=True)
class Autoregressive(Estimator):
    """The spectrum of an autoregression that is fitted to each series, at k/n.

    It is smooth where the data are, and still resolves a sharp peak in a short record. The density
    integrates to the variance, unless a peak is narrower than the spacing of the frequencies.
    `order` and `dof` come as coordinates. The limits take the order as known, so with a chosen
    one they are a little narrow. It serves `spectrum` only.

    Parameters
    ----------
    order : int, optional
        From 0 to n/2, and at most 10,000. By default each series gets the one, up to 10 log10(n),
        with the least Akaike information criterion.
    fit : {"burg", "yule-walker"}
        How the coefficients are found. Yule-Walker leaks on a steep spectrum.

    See Also
    --------
    LagWindow, Multitaper

    References
    ----------
    Percival and Walden (1993). Spectral Analysis for Physical Applications, chapter 9.

    Examples
    --------
    >>> int(soi.tsa.spectrum(xrs.Autoregressive()).order)
    4
    """

    order: int | None = None
    fit: str = "burg"

    _abilities = Ability.DENSITY | Ability.EVEN_GRID

    def __post_init__(self) -> None:
        self._set(
            order=checks.optional_whole("order", self.order, 0),
            fit=checks.choice("fit", self.fit, ("burg", "yule-walker")),
        )
        checks.whole("order", self.order or 0, 0, checks.MAX_ORDER)

    def _plan(self, sampling: Sampling) -> Plan:
        n = sampling.n
        if (self.order or 0) > n // 2:
            raise ValueError(
                f"order={self.order} is too high for {n} samples. Pass at most {n // 2}."
            )
        return _AutoregressivePlan(self, n)


def error_ratios(reflection: Array) -> Array:
    """Return E_m over the variance, the product of 1 - k^2, for each order m from 0."""
    return np.cumprod(1 - np.pad(reflection, ((0, 0), (1, 0))) ** 2, -1)


def akaike_order(reflection: Array, n: int) -> Array:
    """Return the order p with the least n ln(E_p) + 2 p (Akaike 1974)."""
    ratios = error_ratios(reflection)
    return (n * np.log(ratios) + 2 * np.arange(ratios.shape[1])).argmin(-1)


def ar_dof(reflection: Array, order: Array, response: Array, frequency: Array, n: int) -> Array:
    """Return n / (1 + 2 sum over m < p of Re(B_m / A_p)^2 E_p / E_m), and at least 1.

    This is 2 over the variance of the logarithm of the estimate, to first order. The backward
    response is B_m = z^(m + 1) conj(A_m), and A_(m+1) = A_m - k B_m.
    """
    ratios, spread = error_ratios(reflection), np.ones(response.shape)
    rows, forward = np.arange(len(order)), np.ones(response.shape, complex)
    inverse = response.conj() / product(response, response)
    for m in range(reflection.shape[1]):
        if not (going := order[rows] > m).all():
            rows, forward, inverse = rows[going], forward[going], inverse[going]
        backward = np.exp(-2j * np.pi * (m + 1) * frequency) * forward.conj()
        weight = 2 * ratios[rows, -1] / ratios[rows, m]
        spread[rows] += weight[:, None] * (backward * inverse).real ** 2
        forward -= reflection[rows, m, None] * backward
    return np.maximum(n / spread, 1)


class _AutoregressivePlan(Plan):
    uniform = False
    own_names: ClassVar = {"dof": True, "order": False}
    redundancy = 8

    def __init__(self, estimator: Autoregressive, n: int) -> None:
        super().__init__(estimator, n)
        self.chooses, self.fit = estimator.order is None, estimator.fit
        self.highest = estimator.order or 0
        if self.chooses:
            self.highest = min(n // 2, int(10 * math.log10(n)))
        self.dof = n / (self.highest + 1)
        self.bandwidth = self.dof / (2 * n)

    def mirror_overlap(self) -> Array:
        return np.zeros(self.size)  # `ar_dof` falls at the ends by itself

    def _reflection(self, values: Array) -> Array:
        if self.fit == "burg":
            return burg_reflection(values, self.highest)
        acf = autocorrelation(values)[:, 1 : self.highest + 1]
        return np.nan_to_num(durbin_levinson(acf)["pacf"])

    def transform(self, series: Series) -> Results:
        n, reflection = self.divisions, self._reflection(series.values.astype(float))
        order = np.full(len(reflection), self.highest)
        if self.chooses:
            order = akaike_order(reflection, n)
            reflection[np.arange(self.highest) >= order[:, None]] = 0
            reflection = reflection[:, : order.max(initial=0)]
        response = fft.rfft(prediction_error_filter(reflection), n)
        usable = np.where(np.isnan(series.variance), np.nan, 1)
        return {
            "density": series.variance
            * error_ratios(reflection)[:, -1:]
            / product(response, response),
            "dof": usable * ar_dof(reflection, order, response, self.frequencies, n),
            "order": usable[:, 0] * order,
        }

    def own_values(self, transform: Results) -> Results:
        return {name: transform[name] for name in self.own_names}

    def combine(self, x: Results, y: Results) -> Array:
        return x["density"]

    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        return sums * scale
