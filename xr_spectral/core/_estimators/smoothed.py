"""The periodogram smoothed over neighbouring Fourier frequencies, as in SPSS, R and NCL."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from .._base import checks
from .._base.primitives.twins import product
from .._base.tiles import Array
from .base import Ability, Estimator, Plan, Sampling
from .parts import tapers
from .parts.smoothing import SmoothingPlan

_WINDOWS = ("hamming", "tukey", "parzen", "bartlett", "daniell", "modified_daniell")


def _sine_ratio(order: float, angle: Array) -> Array:
    """Return sin(order angle / 2) / sin(angle / 2), for angles smaller than 2 pi."""
    turns = angle / (2 * np.pi)
    return order * np.sinc(order * turns) / np.sinc(turns)


def _kernel(window: str, span: int, n: int) -> Array:
    """Return the unnormalised weights of a named window."""
    half = (span - 1) // 2
    if half == 0:
        return np.ones(1)
    angle = 2 * np.pi * np.abs(np.arange(-half, half + 1)) / n
    if window in ("hamming", "tukey"):
        side = 0.23 if window == "hamming" else 0.25
        dirichlet = functools.partial(_sine_ratio, 2 * half + 1)
        wings = dirichlet(angle + np.pi / half) + dirichlet(angle - np.pi / half)
        return (1 - 2 * side) * dirichlet(angle) + side * wings
    if window == "parzen":
        fejer = _sine_ratio(half / 2, angle) ** 2 / (half / 2)
        return (2 + np.cos(angle)) * fejer**2 / half
    if window == "bartlett":
        return _sine_ratio(half, angle) ** 2 / half
    weights = np.ones(len(angle))
    if window == "modified_daniell":
        weights[[0, -1]] = 0.5
    return weights


def _checked_weights(window: Sequence[float]) -> tuple[float, ...]:
    if np.ndim(window) != 1 or not len(window):
        raise TypeError(
            f"window={window!r} is neither a name nor a list of weights. "
            f"Use one of {', '.join(map(repr, _WINDOWS))}, or a sequence of numbers."
        )
    weights = tuple(checks.real("window weight", w) for w in np.asarray(window).tolist())
    if weights[len(weights) // 2] <= 0 or sum(weights) <= 0:
        raise ValueError(
            f"window={weights} cannot smooth. Make its central weight "
            f"(index {len(weights) // 2}) and its sum positive."
        )
    return weights


@dataclass(frozen=True)
class SmoothedPeriodogram(Estimator):
    """The periodogram at k/n, averaged with weights over its neighbours.

    The value at zero frequency is replaced by the next one. With weights w the degrees of freedom
    are ``2 sum(w)^2 / sum(w^2)``, lowered for the taper, and the bandwidth is
    ``sum(w)^2 / sum(w^2) / n`` cycles per sample.

    Parameters
    ----------
    window : str or sequence of float
        SPSS's "hamming", "tukey", "parzen", "bartlett" or "daniell", the "modified_daniell" of
        R and NCL, or the weights themselves. Weight ``len(window) // 2`` is the central one.
    span : int or tuple of int
        The number of frequencies under a named window; an even one is lowered by one. A tuple
        smooths repeatedly. Not used with weights.
    taper : float
        The proportion of the series under the split cosine bell, totalled over both ends.
    normalize : bool
        Whether to divide by the sum of the weights. Without it the result is not a density.
    edges : {"mirror", "repeat"}
        Past Nyquist, use the exact symmetry, or repeat the last value as SPSS's text does.

    See Also
    --------
    Daniell, Periodogram

    References
    ----------
    Bloomfield (2000). Fourier Analysis of Time Series, 2nd ed.

    Examples
    --------
    >>> method = xrs.SmoothedPeriodogram("modified_daniell", 7, taper=0.1)
    >>> round(soi.tsa.spectrum(method, detrend="linear").attrs["dof"], 2)
    12.41
    """

    window: str | Sequence[float] = "hamming"
    span: int | tuple[int, ...] = 5
    _: KW_ONLY
    taper: float = 0.0
    normalize: bool = True
    edges: str = "mirror"

    _abilities = Ability.USUAL | Ability.SHIFT

    def _can(self, ability: Ability) -> bool:
        return super()._can(ability) and (self.normalize or Ability.DENSITY not in ability)

    def __post_init__(self) -> None:
        if isinstance(self.window, str):
            self._set(window=checks.choice("window", self.window, _WINDOWS))
        else:
            self._set(window=_checked_weights(self.window))
        if isinstance(self.span, tuple | list) and self.span:
            self._set(span=tuple(checks.whole("span", span) for span in self.span))
        else:
            self._set(span=checks.whole("span", self.span))
        if isinstance(self.span, tuple) and not isinstance(self.window, str):
            raise ValueError(
                f"span={self.span} cannot repeat a list of weights. Convolve the weights instead."
            )
        self._set(
            taper=checks.proportion("taper", self.taper),
            normalize=checks.flag("normalize", self.normalize),
            edges=checks.choice("edges", self.edges, ("mirror", "repeat")),
        )

    def _plan(self, sampling: Sampling) -> Plan:
        n = sampling.n
        spans = self.span if isinstance(self.span, tuple) else (self.span,)
        named = isinstance(self.window, str)
        count = 1 + sum((span - 1) // 2 * 2 for span in spans) if named else len(self.window)
        if count > n:
            raise ValueError(
                f"{f'span={self.span}' if named else 'window'} covers {count} frequencies, more "
                f"than a series of {n} samples has. Pass a narrower one, or a longer record."
            )
        if isinstance(self.window, str):
            weights = functools.reduce(np.convolve, (_kernel(self.window, s, n) for s in spans))
            weights = (weights + weights[::-1]) / 2  # undo the convolution's rounding
        else:
            weights = np.array(self.window)
        return _SmoothedPlan(self, sampling, weights / weights.sum() if self.normalize else weights)


class _SmoothedPlan(SmoothingPlan):
    def __init__(self, estimator: SmoothedPeriodogram, sampling: Sampling, weights: Array) -> None:
        n = sampling.n
        super().__init__(estimator, sampling, estimator.taper, (n, n), weights)
        self.mirrors = estimator.edges == "mirror" or n % 2 == 1
        ordinates = float(weights.sum() ** 2 / np.sum(weights**2))
        self.bandwidth = ordinates / n
        self.dof = max(2.0, 2 * ordinates * float(tapers.dof_kept(n, self.taper)))

    def unfold(self, index: Array) -> Array:
        if self.mirrors:
            return super().unfold(index)
        return np.where(2 * index > self.n, index - self.n - 1, index)

    def ordinates(self, x: Array, y: Array) -> Array:
        values = product(x, y)
        values[:, 0] = values[:, 1].real
        return values

    def mirror_overlap(self) -> Array:
        bins = np.arange(self.size)
        padded = np.r_[self.weights, 0.0]

        def weight_on(index: int) -> Array:
            offset = index - bins + self.centre
            return padded[np.where((offset >= 0) & (offset < len(self.weights)), offset, -1)]

        # The variance that weights on one and the same ordinate add to the sum of their squares.
        last = self.n // 2
        extra = self.self_overlap(-2 * bins)
        if not self.mirrors:
            shared = (weight_on(last) + weight_on(last + 1)) ** 2
            extra = np.where(2 * bins > last, self.self_overlap(1 - 2 * bins) + shared, extra)
        extra += weight_on(0) * (2 * (weight_on(1) + weight_on(-1)) - weight_on(0))
        return extra / np.sum(self.weights**2)
