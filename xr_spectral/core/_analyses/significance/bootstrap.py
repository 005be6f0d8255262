"""Calibrate the red-noise test on simulated noise, which is fitted just as the data are."""

import functools
import threading
from typing import Any, NamedTuple

import numpy as np

from ..._base.ar1 import ar1_series
from ..._base.form import Series
from ..._base.tiles import Array, Results, even_slices
from ..._engine.analysis import Analysis
from ..._engine.pipeline import Pipeline
from ..._estimators import make_plan
from ..._estimators.base import Estimator, Sampling
from ..._preparation.cleaning import Preparation
from ..._statistics import red_noise
from .nulls import Null
from .red_noise import RedNoiseTest

#: The lag-1 autocorrelations that are simulated.
LAG1_GRID = np.tanh(np.arange(-0.9, 2.41, 0.15))
_LOCK = threading.Lock()


class _Simulated(NamedTuple):
    """For each lag-1 autocorrelation, what the test found. The last axes are in rising order."""

    fitted: Array  # the median of atanh(lag1)
    ratios: Array  # of spectrum to background, at each frequency
    surprise: Array  # minus the least p-value


@functools.lru_cache(maxsize=2)
def _simulated(
    estimator: Estimator, sampling: Sampling, preparation: Preparation, null: Null, count: int
) -> _Simulated:
    test = RedNoiseTest(make_plan(estimator, sampling), sampling, 1.0, 0.95, null, False)
    job, random, rows = Pipeline(test, preparation, float), np.random.default_rng(0), []
    for lag1 in LAG1_GRID if null.lag1 is None else [null.lag1]:
        found = []
        for some in even_slices(count, max(1, 2**21 // sampling.n)):
            white = random.standard_normal((some.stop - some.start, sampling.n))
            each = job(ar1_series(white, np.full((len(white), 1), lag1))).results
            found.append(
                [each["lag1"], each["spectrum"] / each["background"], test.least(each["p_value"])]
            )
        fitted, ratios, least = map(np.concatenate, zip(*found, strict=True))
        rows.append(
            (np.arctanh(np.median(fitted)), np.sort(ratios.T.astype(np.float32)), np.sort(-least))
        )
    return _Simulated._make(map(np.array, zip(*rows, strict=True)))


class SimulatedTest(Analysis):
    """A test whose p-values are ranks among `count` series of the noise that is most alike."""

    def __init__(
        self, test: RedNoiseTest, sampling: Sampling, preparation: Preparation, count: int
    ) -> None:
        self.test, self.count, self.redundancy = test, count, test.redundancy
        self.settings: Any = test.plan.estimator, sampling, preparation, test.null, count

    def __call__(self, *series: Series) -> Results:
        """Test as usual, and then replace the p-values and the threshold."""
        test, count = self.test, self.count
        results = test(*series)
        if not len(results["lag1"]):
            return results
        with _LOCK:  # so that only one thread simulates
            table = _simulated(*self.settings)
        row = np.abs(np.arctanh(results["lag1"])[:, None] - table.fitted).argmin(-1)
        ratio, least = results["spectrum"] / results["background"], test.least(results["p_value"])
        starts = (row[:, None] * test.plan.size + np.arange(test.plan.size)) * count
        as_high = red_noise.count_at_least(table.ratios, starts, count, ratio)
        if test.starts_empty:
            as_high[:, 0] = count
        as_low = red_noise.count_at_least(table.surprise, row * count, count, -least)
        rank = max(1, int((1 - test.confidence) * (count + 1) + 1e-9))
        return results | {
            "p_value": np.where(np.isnan(ratio), np.nan, (1 + as_high) / (count + 1)),
            "p_value_global": np.where(np.isnan(least), np.nan, (1 + as_low) / (count + 1)),
            "threshold": results["background"] * table.ratios[:, :, -rank][row],
        }
