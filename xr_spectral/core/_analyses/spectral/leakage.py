"""Find the series that leak, and mend their spectra by prewhitening.

Peaks hold the variance and leak little, so the prewhitened estimate takes over only at the
frequencies that leakage rules. Several series share one filter, as a filter each moves the phase.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._base.form import Series
from ..._base.notes import Note, mark
from ..._base.tiles import Array, Results, dot
from ..._engine.analysis import Pair, Sums
from ..._estimators.base import Plan, Sampling
from ..._preparation.prewhitening import (
    blunt_filter,
    burg,
    filter_power,
    filter_response,
    filtered_by,
    has_sharp_notch,
    prediction_error_filter,
)
from ..._statistics.corrections import leakage

# The ratio to a rougher estimate than this is noise, so its neighbours are summed first.
_LEAST_DOF = 8
# A filter of higher order is searched for its notches at this order.
_HIGHEST_SEARCHED = 16


class Leakage:
    """The leakage in the estimates of a plan, for a record of `n`.

    A method of one band states the share of each frequency in that `band`.
    """

    def __init__(self, plan: Plan, n: int, scale: float, band: Array | None = None) -> None:
        self.plan, self.scale, self.band = plan, scale, band
        #: Never narrower than that of the default lag window.
        self.bandwidth = max(plan.bandwidth, Sampling(n).bandwidth)
        frequency = plan.frequencies
        self.first = int(np.searchsorted(frequency, 2 * self.bandwidth))
        self.clear = leakage.clear_of_zero(frequency, self.bandwidth)
        self.shape = leakage.leakage_shape(np.maximum(frequency, self.bandwidth))
        self.shape *= scale * plan.weight_sum
        self.neighbours = 1
        if plan.dof < _LEAST_DOF:
            self.neighbours = math.ceil(2 * _LEAST_DOF / plan.dof * plan.bandwidth * plan.divisions)

    def _excess(self, power: Array, density: Array) -> Array:
        """Return e at each frequency above two bandwidths, or for each run of neighbours."""
        if self.band is not None:
            leaked = power * np.sum(self.band * self.clear * self.shape)
            within = dot(density, self.band.astype(density.dtype))[:, None]
            return leakage.in_standard_errors(leaked, within, 2 * self.band.sum())
        shape, density = self.shape[self.first :], density[:, self.first :]
        if self.neighbours > 1:
            starts = np.arange(0, max(len(shape) - self.neighbours, 0) + 1, self.neighbours)
            shape, density = (np.add.reduceat(each, starts, -1) for each in (shape, density))
        return leakage.in_standard_errors(power * shape, density, self.plan.dof)

    def _mean_excess(self, series: Series, density: Array) -> Array:
        """Return the mean of e for each series, and 0 for one that cannot leak.

        The limits allow in another way for what gaps scatter.
        """
        if self.first >= self.plan.size or (power := self.plan.step_power(series)) is None:
            return np.zeros(len(density))
        if self.band is None and self.neighbours == 1:  # a few to a bandwidth are enough
            some = slice(self.first, None, max(1, int(self.plan.bandwidth * self.plan.divisions)))
            excess = leakage.in_standard_errors(self.shape[some], density[:, some], self.plan.dof)
            mean = power[:, 0] * excess.mean(-1)
        elif self.band is None and (runs := (self.plan.size - self.first) // self.neighbours) > 64:
            starts = self.first + self.neighbours * np.arange(0, runs, runs // 16)
            at, ones = (
                starts[:, None] + np.arange(self.neighbours),
                np.ones(self.neighbours, density.dtype),
            )
            excess = leakage.in_standard_errors(
                self.shape[at] @ ones, density.take(at, -1) @ ones, self.plan.dof
            )
            mean = power[:, 0] * excess.mean(-1)
        else:
            mean = self._excess(power, density).mean(-1)
        # L is too high for a series without memory.
        if len(rows := np.flatnonzero(mean > leakage.LEAKS)):
            reflection = burg(series.take(rows).values, 2).reflection
            mean[rows] *= np.abs(reflection).max(-1) > 0.5
        return np.where(_is_complete(series) & (mean > 0), mean, 0)

    def _share(self, series: Series, density: Array) -> Array:
        """Return the weight of the prewhitened estimate at each frequency."""
        if self.first >= self.plan.size or (power := self.plan.step_power(series)) is None:
            return np.zeros(density.shape)
        if self.band is None and self.neighbours == 1:
            excess = leakage.in_standard_errors(power * self.shape, density, self.plan.dof)
        else:
            run = np.maximum(np.arange(self.plan.size) - self.first, 0) // self.neighbours
            excess = self._excess(power, density).take(run, -1, mode="clip")
        return self.clear * leakage.prewhitened_share(np.nan_to_num(excess))

    def _estimates(self, series: Sequence[Series], pairs: Sequence[Pair]) -> dict[Pair, Array]:
        estimates = Sums.of(self.plan, series, pairs).estimates({}, self.scale)
        return dict(zip(pairs, estimates, strict=True))

    def _with_own_spectra(
        self, series: Sequence[Series], estimates: dict[Pair, Array]
    ) -> list[Array]:
        """Return the spectrum of each series, which a cross spectrum does not come with."""
        own = [(i, i) for i in range(len(series))]
        if own[0] not in estimates:
            estimates = self._estimates(series, own)
        return [estimates[pair] for pair in own]

    def _blended(self, series: Sequence[Series], plain: dict[Pair, Array]) -> dict[Pair, Array]:
        """Return the estimates of complete series, prewhitened as far as they leak."""
        spectra = list(zip(series, self._with_own_spectra(series, plain), strict=True))
        worst = np.argmax([self._mean_excess(*each) for each in spectra], 0)
        values = np.stack([each.values for each in series])[worst, np.arange(len(worst))]
        weights = blunt_filter(values, self.bandwidth)
        filtered = [replace(each, values=filtered_by(weights, each.values)) for each in series]
        share = np.max([self._share(*each) for each in spectra], 0)
        recoloured = share / filter_power(weights, self.plan.frequencies)
        whitened = self._estimates(filtered, list(plain))
        return {pair: (1 - share) * plain[pair] + recoloured * whitened[pair] for pair in plain}

    def _is_narrow_band(self, series: Series) -> Array:
        assert series.unfiltered is not None
        assert series.whitening is not None
        weights, values = series.whitening, series.unfiltered.values
        if weights.shape[1] - 1 > _HIGHEST_SEARCHED:
            weights = prediction_error_filter(burg(values, _HIGHEST_SEARCHED).reflection)
        return has_sharp_notch(weights, self.bandwidth)

    def mend(self, series: Sequence[Series], estimates: dict[Pair, Array], notes: Results) -> Array:
        """Replace the `estimates` of the series that need it, or note that they leak.

        Return which were prewhitened for their leakage. A narrow band that was prewhitened with a
        filter of its own is estimated again too, as that filter removes its very signal.
        """
        unfiltered = [each.unfiltered or each for each in series]
        usable = functools.reduce(np.logical_and, map(_is_complete, unfiltered))
        if series[0].whitening is not None:
            again = usable & functools.reduce(np.logical_or, map(self._is_narrow_band, series))
        elif self.plan.step_power(series[0]) is None:
            return np.zeros_like(usable)
        else:
            excess = map(self._mean_excess, series, self._with_own_spectra(series, estimates))
            again = usable & (functools.reduce(np.maximum, excess) > leakage.LEAKS)
            if not series[0].prewhiten_if_leaky:
                mark(notes, Note.LEAKAGE, again)
                notes[Note.TESTED] = usable
                return np.zeros_like(usable)
        if len(rows := np.flatnonzero(again)):
            some = [each.take(rows) for each in unfiltered]
            for pair, old in estimates.items():
                estimates[pair] = np.array(np.broadcast_to(old, (len(again), old.shape[-1])))
            plain = {pair: each[rows] for pair, each in estimates.items()}
            if series[0].whitening is not None:
                plain = self._estimates(some, list(estimates))
            for pair, new in self._blended(some, plain).items():
                estimates[pair][rows] = new
        return again


def _is_complete(series: Series) -> Array:
    return np.asarray((series.count == series.values.shape[-1]) & (series.variance > 0))[:, 0]


def _recolouring(plan: Plan, series: Sequence[Series], pair: Pair) -> Array | None:
    """Return what prewhitening multiplied a spectrum by: abs(A)^2, or Ax conj(Ay)."""
    first, second = (series[i].whitening if series else None for i in pair)
    if first is None or second is None:
        return None
    if pair[0] == pair[1]:
        return filter_power(first, plan.frequencies)
    x, y = (filter_response(weights, plan.frequencies) for weights in (first, second))
    return x * y.conj()


class Estimates(NamedTuple):
    """The spectrum of each pair of inputs, with any prewhitening divided out."""

    values: dict[Pair, Array]
    #: The level of their noise, where skipped gaps make that another.
    noise: dict[Pair, Array]
    #: Whether each series was prewhitened for its leakage. None unless that is allowed.
    mended: Array | None


def estimates_of(
    leaks: Leakage, sums: Sums, series: Sequence[Series], notes: Results, with_noise: bool
) -> Estimates:
    """Return the estimates from some sums. A stream has no `series`, and Welch needs none."""
    plan, scale = leaks.plan, leaks.scale
    values, noise = dict(zip(sums.pairs, sums.estimates(notes, scale), strict=True)), {}
    for (i, j), products in zip(sums.pairs, sums.products, strict=True):
        level = None
        if with_noise and sums.coverage is not None:
            level = plan.noise_level(products, sums.coverage, scale, i != j)
        if (colour := _recolouring(plan, series, (i, j))) is not None:
            values[i, j], level = values[i, j] / colour, None if level is None else level / colour
        if level is not None:
            noise[i, j] = level
    if not series:
        return Estimates(values, noise, None)
    mended = leaks.mend(series, values, notes)[:, None]
    noise = {pair: np.where(mended, values[pair], level) for pair, level in noise.items()}
    may_leak = series[0].prewhiten_if_leaky and plan.step_power(series[0]) is not None
    return Estimates(values, noise, mended if may_leak else None)
