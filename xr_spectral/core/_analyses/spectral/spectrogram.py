"""The periodogram of each of Welch's segments."""

import numpy as np

from ..._base.form import Series
from ..._base.primitives.twins import product
from ..._base.tiles import Results
from ..._engine.analysis import Analysis
from ..._estimators.welch import WelchPlan


class Spectrogram(Analysis):
    """The terms of Welch's mean, on the axes series, frequency and segment."""

    def __init__(self, plan: WelchPlan, scale: float) -> None:
        self.plan, self.scale, self.redundancy = plan, scale, plan.redundancy

    def __call__(self, *series: Series) -> Results:
        """Square each segment's transform. One with a skipped gap is NaN."""
        (x,) = series
        transform = self.plan.transform(x)
        power = product(transform, transform)
        power *= self.scale
        if x.present is not None:
            power[~self.plan.complete(x.present)] = np.nan
        return {"spectrogram": power.swapaxes(1, 2)}
