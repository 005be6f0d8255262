"""The test of a spectrum against a continuum that is fitted to it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.form import Series
from ..._base.notes import Note, mark, merged
from ..._base.tiles import Array, Results
from ..._engine.analysis import XX, AnalysisOfSums, Sums
from ..._estimators.base import Ability, Plan, RedNoise, Sampling
from ..._statistics import red_noise
from ..._statistics.corrections.detrending import share_left
from ..._statistics.distributions import limits
from ..spectral.estimates import Spectra, estimate_spectra, gap_coordinates
from .nulls import Null, table_of

# A background with so many times the variance of its series has run away.
_RUNAWAY = 10


def _nearest(rising: Array, values: Array) -> Array:
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, values)


class RedNoiseTest(AnalysisOfSums):
    """The spectrum against the estimate that a `null` process would give, leakage included."""

    def __init__(
        self,
        plan: Plan,
        sampling: Sampling,
        scale: float,
        confidence: float,
        null: Null,
        gap_limits: bool,
    ) -> None:
        super().__init__(plan, [XX])
        self.plan, self.scale = plan, scale
        self.n, self.detrend = sampling.n, sampling.detrend
        self.confidence, self.null, self.with_gap_coordinates = confidence, null, gap_limits
        self.redundancy = max(plan.redundancy, 2, 4000 / self.n if null.from_table else 0)
        self.overlap = plan.mirror_overlap()
        self.above_zero = plan.frequencies > 0
        self.tests = red_noise.independent_tests(plan.bandwidth, plan.frequencies)
        #: Whether detrending leaves only rounding at the first frequency.
        self.starts_empty = (
            plan.can(Ability.EVEN_GRID) and share_left(plan, self.n, self.detrend)[0] == 0
        )
        self.streams = null.pooled

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Fit the noise to each series and test it, or give each member's share of a pool."""
        notes: Results = {}
        spectra = estimate_spectra(self.plan, sums, series, self.scale, notes, True)
        if self.null.pooled:
            return merged(spectra.as_member(), notes)
        (x,) = series
        if self.null.from_table:
            return merged(
                self._tested(spectra, self._chosen(spectra, notes), x.values.dtype), notes
            )
        noise = self.plan.red_noise(x, sums.coverage, self.null.lag1)
        mark(notes, Note.SPARSE, np.isnan(noise.parameters["lag1"]) & (x.variance[:, 0] > 0))
        factor = self.scale * (1 if spectra.x_gain is None else spectra.x_gain)
        expected = factor * noise.expected
        level = expected if noise.noise is noise.expected else factor * noise.noise
        return merged(
            self._tested(spectra, RedNoise(noise.parameters, expected, level), x.values.dtype),
            notes,
        )

    def conclude_pool(self, totals: Results) -> Results:
        """Fit the noise to the mean spectrum, and test that."""
        notes: Results = {}
        spectra = Spectra.pooled({k: v for k, v in totals.items() if k != "neighbours"})
        lag1 = np.divide(*totals["neighbours"].T) if "neighbours" in totals else None
        return merged(self._tested(spectra, self._chosen(spectra, notes, lag1), float), notes)

    def _tested(self, spectra: Spectra, noise: RedNoise, dtype: Any) -> Results:
        """Compare the estimate with the background, one frequency at a time and as a whole."""
        assert spectra.x is not None
        dof = limits.local_dof(spectra.dof, self.overlap)
        p_value = red_noise.tail_probability(spectra.x, noise.expected, noise.noise, dof, dtype)
        if self.starts_empty:
            p_value[:, 0] = 1 + 0 * p_value[:, 1]
        point = limits.local_point(spectra.dof, self.overlap, 1 - self.confidence)
        results: Results = {
            **noise.parameters,
            "spectrum": spectra.x,
            "background": noise.expected,
            "threshold": noise.expected + noise.noise * (point - 1),
            "p_value": p_value,
            "p_value_global": red_noise.global_probability(self.least(p_value), self.tests),
            **gap_coordinates(spectra, self.with_gap_coordinates),
        }
        mark(results, Note.NEGATIVE, spectra.x < 0)
        if self.null.lag1 is None and self.null.model == "ar1":
            ratio = spectra.x / noise.expected
            if noise.noise is not noise.expected:
                ratio = 1 + (spectra.x - noise.expected) / noise.noise
            results[Note.SMOOTHED] = red_noise.looks_smoothed(ratio, self.plan.frequencies, self.n)
            results[Note.TESTED] = ~np.isnan(ratio[:, -1])
        return results

    def least(self, p_value: Array) -> Array:
        """Return the least p-value above zero frequency."""
        return np.fmin.reduce(p_value[:, int(not self.above_zero[0]) :], -1)

    def _chosen(self, spectra: Spectra, notes: Results, lag1: Array | None = None) -> RedNoise:
        """Return the background that fits best, or that has the `lag1` of a season's samples.

        A robust fit leaves out the peaks.
        """
        assert spectra.x is not None
        plan, gain = self.plan, 1 if spectra.x_gain is None else spectra.x_gain
        spectrum = spectra.x / gain
        shapes, parameters = table_of(self.null, plan.estimator, self.n, self.detrend)
        # Welch takes each segment's mean out, and with it the lowest frequencies.
        fitted = plan.frequencies > (plan.bandwidth / 2 if plan.can(Ability.SEGMENTS) else 0)
        best, level = red_noise.whittle_fit(spectrum, shapes, fitted[None])

        if self.null.is_plain and self.null.lag1 is None:
            if lag1 is None:
                lag1 = self._guarded_lag1(spectrum, shapes, parameters["lag1"], best)
            best = _nearest(parameters["lag1"], lag1)
            level = (spectrum / shapes[best])[:, fitted].mean(-1, keepdims=True)

        def runs_away() -> Array:
            return level[:, 0] * shapes.sum(-1)[best] > _RUNAWAY * spectrum.sum(-1)

        if self.null.fit == "robust":
            if len(rows := np.flatnonzero(runs_away())):
                best[rows], level[rows] = red_noise.whittle_fit(
                    spectrum[rows], shapes, fitted[None], 2
                )
            self._refit_without_peaks(spectrum, spectra.dof, shapes, fitted, best, level)
        notes[Note.RUNAWAY] = runs_away()
        level = np.where(level > 0, level, np.nan)
        background = gain * level * shapes[best]
        chosen = {name: values[best] + 0 * level[:, 0] for name, values in parameters.items()}
        if spectra.x_noise is None:
            return RedNoise(chosen, background, background)
        return RedNoise(chosen, background, background + np.maximum(spectra.x_noise - spectra.x, 0))

    def _guarded_lag1(self, spectrum: Array, shapes: Array, lag1: Array, best: Array) -> Array:
        """Return Whittle's choice, unless it is far more persistent than the series is.

        On an oscillation it follows the short periods alone, and runs off towards 1.
        """
        own, models = (
            red_noise.lag1_of(each, self.plan.frequencies) for each in (spectrum, shapes)
        )
        matched = np.interp(own, np.maximum.accumulate(models), lag1)
        return np.where(1 - lag1[best] < (1 - matched) / 2, matched, lag1[best])

    def _refit_without_peaks(
        self, spectrum: Array, dof: Array, shapes: Array, fitted: Array, best: Array, level: Array
    ) -> None:
        """Change `best` and `level` in place, up to four times, for as long as the peaks change."""
        from scipy.ndimage import maximum_filter1d

        used, rows = np.tile(fitted, (len(spectrum), 1)), np.arange(len(spectrum))
        reach = int(np.ceil(self.plan.bandwidth * self.plan.divisions - 1e-9))
        lowered = spectrum / limits.local_point(dof, self.overlap, 0.05 / self.tests)
        for _ in range(4):
            peaks = lowered[rows] > level[rows] * shapes[best[rows]]
            clear = fitted & ~maximum_filter1d(peaks, 2 * reach + 1)
            again = (3 * clear.sum(-1) >= fitted.sum()) & (clear != used[rows]).any(-1)
            if not len(rows := rows[again]):
                break
            used[rows] = clear[again]
            best[rows], level[rows] = red_noise.whittle_fit(spectrum[rows], shapes, used[rows])
