"""Thomson's (1982) test for a line: a wave of fixed amplitude and phase."""

from typing import Any

import numpy as np

from ..._base.form import Series
from ..._base.primitives.twins import summed_product
from ..._base.tiles import Array, Results
from ..._engine.analysis import Analysis
from ..._estimators.multitaper import MultitaperPlan
from ..._statistics.distributions.coherency import phase_of


def harmonic_regression(eigencoefficients: Array, taper_sums: Array) -> tuple[Array, Array]:
    """Return M = sum(U Y) / sum(U^2) over the tapers, and the F ratio of the line to the rest."""
    energy = np.sum(taper_sums**2)
    mean = np.einsum("rkf,k->rf", eigencoefficients, taper_sums) / energy
    rest = eigencoefficients - mean[:, None] * taper_sums[:, None]
    return mean, (len(taper_sums) - 1) * np.abs(mean) ** 2 * energy / summed_product(rest, rest)


def line_probability(ratio: Array, tapers: int) -> Array:
    """Return the upper tail of F on 2 and 2 K - 2 degrees of freedom."""
    return (1 + ratio / (tapers - 1)) ** (1 - tapers)


class LineTest(Analysis):
    """The amplitude, phase and significance of a line at each frequency."""

    def __init__(self, plan: MultitaperPlan, dtype: Any) -> None:
        self.plan, self.dtype, self.redundancy = plan, dtype, 2 * plan.redundancy

    def __call__(self, *series: Series) -> Results:
        """Regress on the tapers' sums. At zero and Nyquist a wave has no phase, so all is NaN."""
        plan, values = self.plan, series[0].values
        sums = plan.tapers().sum(-1).astype(values.dtype)
        mean, ratio = harmonic_regression(plan.eigencoefficients(values), sums)
        ends = 2 * plan.cycles % plan.divisions == 0
        mean[:, ends] = ratio[:, ends] = np.nan
        p_value = line_probability(ratio, plan.count)
        return {
            "amplitude": 2 * np.abs(mean),
            "phase": np.where(np.isnan(ratio), np.nan, phase_of(mean, True, self.dtype)),
            "statistic": ratio,
            "p_value": p_value,
            "p_value_global": np.minimum(np.fmin.reduce(p_value, -1) * (plan.divisions / 2), 1),
        }
