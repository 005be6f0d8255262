"""The test of a spectrum against a continuum that is fitted to it."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from .._base.form import Series
from .._base.notes import Note, mark
from .._base.tiles import Array, Results
from .._engine.analysis import XX, Analysis, Sums
from .._estimators import Estimator, Plan, Sampling, make_plan
from .._estimators.base import Ability
from .._statistics import limits, red_noise
from .estimates import estimate_spectra, gap_coordinates

NULLS, FITS = ("ar1", "arma11", "power-law"), ("standard", "robust")

#: The most values in the table of shapes that a null is chosen from.
MAX_TABLE = 2**27


def _candidates(null: str) -> dict[str, Array]:
    """Return the parameters of the models that a fit chooses from."""
    if null == "ar1":
        return {"lag1": np.tanh(np.linspace(-2, 4, 601))}
    if null == "power-law":
        return {"slope": np.linspace(-1, 4, 251)}
    ar, minus_ma = np.meshgrid(np.arange(61), np.arange(-30, 61))
    red = minus_ma <= ar
    return {"ar_coefficient": np.tanh(ar[red] / 20), "ma_coefficient": -np.tanh(minus_ma[red] / 20)}


def table_size(null: str, plan: Plan) -> int:
    """Return the number of values in the table of shapes."""
    return len(next(iter(_candidates(null).values()))) * plan.size


class _Table(NamedTuple):
    shapes: Array  # the expected estimate of each model, at unit variance
    parameters: dict[str, Array]


@functools.lru_cache(maxsize=2)
def _table(null: str, estimator: Estimator, n: int) -> _Table:
    plan, parameters = make_plan(estimator, Sampling(n)), _candidates(null)
    weights, shapes, lag1 = plan.lag_weights(), [], []
    lags = max(2, len(weights))
    for model in np.column_stack(list(parameters.values())):
        if null == "power-law":
            correlation = red_noise.power_law_correlation(model[0], n, lags)[None]
        else:
            ma = model[None, 1:] if null == "arma11" else np.zeros((1, 1))
            correlation = red_noise.arma11_correlation(model[None, :1], ma, lags)
        shapes.append(plan.cosine_sum(correlation[:, : len(weights)] * weights)[0])
        lag1.append(correlation[0, 1])
    positive = np.min(shapes, -1) > 0
    parameters["lag1"] = np.array(lag1)
    return _Table(np.array(shapes)[positive], {k: v[positive] for k, v in parameters.items()})


class RedNoiseTest(Analysis):
    """The spectrum against the estimate that a `null` process would give, leakage included."""

    def __init__(
        self,
        plan: Plan,
        n: int,
        scale: float,
        confidence: float,
        null: str,
        fit: str,
        gap_limits: bool,
    ) -> None:
        self.plan, self.n, self.scale, self.confidence = plan, n, scale, confidence
        self.null, self.fit, self.gap_limits = null, fit, gap_limits
        self.from_table = (null, fit) != ("ar1", "standard")
        self.redundancy = max(plan.redundancy, 2, 4000 / n if self.from_table else 0)
        self.overlap = plan.mirror_overlap()
        self.above_zero = plan.frequencies > 0
        self.tests = red_noise.independent_tests(
            plan.bandwidth / max(1, 2 * plan.frequencies[-1]), self.above_zero.sum()
        )

    def __call__(self, *series: Series) -> Results:
        """Compare the estimate with the background, one frequency at a time and as a whole."""
        (x,) = series
        results: Results = {}
        sums = Sums.of(self.plan, series, [XX])
        spectra = estimate_spectra(self.plan, sums, series, self.scale, results, True)
        assert spectra.x is not None
        mark(results, Note.NEGATIVE, spectra.x < 0)
        dof = limits.local_dof(spectra.dof, self.overlap)
        gain = 1 if spectra.x_gain is None else spectra.x_gain
        if self.from_table:
            background = noise = gain * self._chosen(spectra.x / gain, spectra.dof, results)
        else:
            fitted = self.plan.red_noise(x, sums.coverage)
            background = noise = self.scale * gain * fitted.expected
            if fitted.noise is not fitted.expected:
                noise = self.scale * gain * fitted.noise
            results |= fitted.parameters
            mark(results, Note.SPARSE, np.isnan(results["lag1"]) & (x.variance[:, 0] > 0))
        p_value = red_noise.tail_probability(spectra.x, background, noise, dof, x.values.dtype)
        point = limits.local_point(spectra.dof, self.overlap, 1 - self.confidence)
        return results | {
            "spectrum": spectra.x,
            "background": background,
            "threshold": background + noise * (point - 1),
            "p_value": p_value,
            "p_value_global": red_noise.global_probability(p_value[:, self.above_zero], self.tests),
            **gap_coordinates(spectra, self.gap_limits),
        }

    def _chosen(self, spectrum: Array, dof: Array, results: Results) -> Array:
        """Return the background that fits best, leaving out the peaks if the fit is robust."""
        from scipy.ndimage import maximum_filter1d

        plan = self.plan
        shapes, parameters = _table(self.null, plan.estimator, self.n)
        # Welch takes each segment's mean out, and with it the lowest frequencies.
        fitted = plan.frequencies > (plan.bandwidth / 2 if plan.can(Ability.SEGMENTS) else 0)
        best, level = red_noise.whittle_fit(spectrum, shapes, fitted[None])
        used, rows = np.tile(fitted, (len(spectrum), 1)), np.arange(len(spectrum))
        reach = int(np.ceil(plan.bandwidth * plan.divisions - 1e-9))
        if self.fit == "robust":
            point = limits.local_point(dof, self.overlap, 0.05 / self.tests)
            lowered = spectrum / point
        for _ in range(4 if self.fit == "robust" else 0):
            peaks = lowered[rows] > level[rows] * shapes[best[rows]]
            clear = fitted & ~maximum_filter1d(peaks, 2 * reach + 1)
            again = (3 * clear.sum(-1) >= fitted.sum()) & (clear != used[rows]).any(-1)
            if not len(rows := rows[again]):
                break
            used[rows] = clear[again]
            best[rows], level[rows] = red_noise.whittle_fit(spectrum[rows], shapes, used[rows])
        level = np.where(level > 0, level, np.nan)
        results |= {name: values[best] + 0 * level[:, 0] for name, values in parameters.items()}
        return np.asarray(level * shapes[best])
