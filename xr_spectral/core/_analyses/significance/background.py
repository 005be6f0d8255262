"""Fit a model of noise to a spectrum, or to the series of a wavelet."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._base.form import Series
from ..._base.tiles import Array, Results
from ..._engine.analysis import XX, Sums
from ..._estimators import LagWindow, make_plan
from ..._estimators.base import Ability, Plan, RedNoise, Sampling
from ..._estimators.morlet import MorletPlan
from ..._statistics import red_noise
from ..._statistics.distributions import limits
from ..spectral.estimates import Spectra, estimate_spectra
from ..spectral.leakage import Leakage
from .nulls import Models, Null, Table, table_of

# A background with so many times the variance of its series has run away.
_RUNAWAY = 10


class Fit(NamedTuple):
    """A background for each series."""

    expected: Array
    parameters: Results
    #: The model of each series, and the factor that its density has.
    models: Models
    level: Array


def _nearest(rising: Array, values: Array) -> Array:
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, values)


@dataclass(frozen=True)
class Background:
    """The fit of a `null` to the estimates of a plan, by Whittle's likelihood."""

    null: Null
    plan: Plan
    n: int
    detrend: str | None
    members: int = 1

    def __call__(
        self, spectra: Spectra, weights: Array | None = None, lag1: Array | None = None
    ) -> Fit:
        """Return the background that fits best, or that has the `lag1` of a season's samples.

        Frequencies that gaps have made noisy have lower `weights`. A robust fit leaves out peaks.
        """
        assert spectra.x is not None
        plan = self.plan
        spectrum = spectra.x if spectra.x_gain is None else spectra.x / spectra.x_gain
        # Welch takes each segment's mean out, and with it the lowest frequencies.
        used = plan.frequencies[None] > (plan.bandwidth / 2 if plan.can(Ability.SEGMENTS) else 0)
        weights = used if weights is None else used * weights
        fit = self._fit(False, spectrum, spectra.dof, weights, lag1)
        if spectra.mended is not None and len(rows := np.flatnonzero(spectra.mended > 0.5)):
            dof, weights = (
                each if len(each) == 1 else each[rows] for each in (spectra.dof, weights)
            )
            own = self._fit(
                True, spectrum[rows], dof, weights, None if lag1 is None else lag1[rows]
            )
            for whole, part in zip(_arrays(fit), _arrays(own), strict=True):
                whole[rows] = part
        return (
            fit if spectra.x_gain is None else fit._replace(expected=fit.expected * spectra.x_gain)
        )

    def _fit(
        self, mended: bool, spectrum: Array, dof: Array, weights: Array, lag1: Array | None
    ) -> Fit:
        null = self.null
        table = table_of(null, self.plan.estimator, self.n, self.detrend, mended, self.members)
        best, level = table.fit(spectrum, weights)
        if null.is_plain and null.lag1 is None:
            if lag1 is None:
                lag1 = self._guarded_lag1(spectrum, table, best)
            best = _nearest(table.parameters["lag1"], lag1)
            level = (spectrum / table.shapes[best])[:, weights[0] > 0].mean(-1, keepdims=True)
        if null.fit == "robust":
            weights = np.broadcast_to(weights, spectrum.shape)
            if len(rows := np.flatnonzero(runs_away(level * table.shapes_of(best), spectrum))):
                best[rows], level[rows] = table.fit(spectrum[rows], weights[rows], 2)
            self._refit_without_peaks(table, spectrum, dof, weights, best, level)
        level = np.where(level > 0, level, np.nan)
        chosen = {name: values[best] + 0 * level[:, 0] for name, values in table.parameters.items()}
        return Fit(level * table.shapes_of(best), chosen, table.models.take(best), level)

    def _guarded_lag1(self, spectrum: Array, table: Table, best: Array) -> Array:
        """Return Whittle's choice, unless it is far more persistent than the series is.

        On an oscillation it follows the short periods alone, and runs off towards 1.
        """
        lag1, frequency = table.parameters["lag1"], self.plan.frequencies
        own, models = (red_noise.lag1_of(each, frequency) for each in (spectrum, table.shapes))
        matched = np.interp(own, np.maximum.accumulate(models), lag1)
        return np.where(1 - lag1[best] < (1 - matched) / 2, matched, lag1[best])

    def _refit_without_peaks(
        self, table: Table, spectrum: Array, dof: Array, weights: Array, best: Array, level: Array
    ) -> None:
        """Change `best` and `level` in place, up to four times, for as long as the peaks change."""
        from scipy.ndimage import maximum_filter1d

        plan, fitted = self.plan, weights > 0
        used, rows = fitted.copy(), np.arange(len(spectrum))
        reach = int(np.ceil(plan.bandwidth * plan.divisions - 1e-9))
        tests = red_noise.independent_tests(plan.bandwidth, plan.frequencies)
        lowered = spectrum / limits.local_point(dof, plan.mirror_overlap(), 0.05 / tests)
        for _ in range(4):
            peaks = lowered[rows] > level[rows] * table.shapes_of(best[rows])
            clear = fitted[rows] & ~maximum_filter1d(peaks, 2 * reach + 1)
            again = (3 * clear.sum(-1) >= fitted[rows].sum(-1)) & (clear != used[rows]).any(-1)
            if not len(rows := rows[again]):
                break
            used[rows] = clear[again]
            best[rows], level[rows] = table.fit(spectrum[rows], used[rows] * weights[rows])


def _arrays(fit: Fit) -> list[Array]:
    return [fit.expected, *fit.parameters.values(), *fit.models, fit.level]


def runs_away(background: Array, spectrum: Array) -> Array:
    """Return whether each background holds far more variance than its spectrum."""
    return np.asarray(background.sum(-1) > _RUNAWAY * spectrum.sum(-1))


def wavelet_noise(plan: MorletPlan, series: Series, null: Null, detrend: str | None) -> RedNoise:
    """Return the mean wavelet power of the noise that is fitted to each series.

    Any but plain red noise is fitted to the default spectrum, as a wavelet's is too blunt.
    """
    if null.is_plain:
        return plan.red_noise(series, None, null.lag1)
    window, series = (
        make_plan(LagWindow(), Sampling(plan.n)),
        replace(series, prewhiten_if_leaky=True),
    )
    sums = Sums.of(window, [series], [XX])
    spectra = estimate_spectra(Leakage(window, plan.n, 1), sums, [series], {}, True)
    fit = Background(null, window, plan.n, detrend)(spectra)
    frequency, weights = plan.filter_nodes()
    density = fit.models.density(frequency.ravel()).reshape(-1, *frequency.shape)
    expected = fit.level * np.vecdot(density, weights)
    return RedNoise(fit.parameters, expected, expected)
