"""Tables of what each null model would give, from which a fit chooses."""

import functools
from typing import NamedTuple

import numpy as np

from ..._base.tiles import Array, even_slices
from ..._estimators import make_plan
from ..._estimators.base import Estimator, Sampling
from ..._statistics import red_noise
from ..._statistics.corrections.detrending import expected_when_detrended, share_left

NULLS, FITS = ("ar1", "arma11", "power-law"), ("standard", "robust")

#: The most values in a table.
MAX_TABLE = 2**27


class Null(NamedTuple):
    """The noise that a test holds a spectrum against, and how it is fitted."""

    model: str = "ar1"
    fit: str = "standard"
    #: The lag-1 autocorrelation, if it is stated.
    lag1: float | None = None
    #: Whether the spectrum is a pool's. That is sharp enough to show what detrending removes.
    pooled: bool = False
    #: Whether the series was prewhitened, so that its estimate is free of leakage.
    whitened: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether it is AR(1) noise, fitted to all frequencies."""
        return (self.model, self.fit) == ("ar1", "standard")

    @property
    def from_table(self) -> bool:
        """Whether it is fitted to the spectrum, and not to the series."""
        return self.pooled or self.whitened or not self.is_plain

    @property
    def candidates(self) -> dict[str, Array]:
        """The parameters of the models that a fit chooses from."""
        if self.lag1 is not None:
            return {"lag1": np.array([self.lag1])}
        if self.model == "ar1":
            return {"lag1": np.tanh(np.linspace(-2, 4, 2401 if self.pooled else 601))}
        if self.model == "power-law":
            return {"slope": np.linspace(-1, 4, 251)}
        ar, minus_ma = np.meshgrid(np.arange(61), np.arange(-30, 61))
        red = minus_ma <= ar
        return {
            "ar_coefficient": np.tanh(ar[red] / 20),
            "ma_coefficient": -np.tanh(minus_ma[red] / 20),
        }

    def density(self, models: Array, frequency: Array) -> Array:
        """Return the shape of the true spectrum for each row of parameters."""
        if self.model == "power-law":
            return frequency**-models
        ar, ma = models[:, :1], models[:, 1:] if self.model == "arma11" else 0
        delay = np.exp(-2j * np.pi * frequency)
        return np.abs((1 + ma * delay) / (1 - ar * delay)) ** 2

    def correlation(self, models: Array, n: int, lags: int) -> Array:
        """Return the autocorrelation for each row of parameters."""
        if self.model == "power-law":
            return np.array(
                [red_noise.power_law_correlation(slope, n, lags) for slope in models[:, 0]]
            )
        ma = models[:, 1:] if self.model == "arma11" else np.zeros_like(models)
        return red_noise.arma11_correlation(models[:, :1], ma, lags)


class Table(NamedTuple):
    """The expected estimate of each model at unit variance, and its parameters."""

    shapes: Array
    parameters: dict[str, Array]


@functools.lru_cache(maxsize=2)
def table_of(null: Null, estimator: Estimator, n: int, detrend: str | None) -> Table:
    """Return the table for an estimator and a record."""
    plan, parameters = make_plan(estimator, Sampling(n)), null.candidates
    models, weights = np.column_stack(list(parameters.values())), plan.lag_weights()
    shapes, lag1 = [], []
    for some in even_slices(len(models), max(1, 2**18 // n)):
        correlation = null.correlation(models[some], n, n if null.pooled else max(2, len(weights)))
        if null.whitened:
            shape = null.density(models[some], np.maximum(plan.frequencies, 0.5 / n))
            shape = shape * np.maximum(share_left(plan, n, detrend), 1e-12)
        elif null.pooled:  # detrending may leave only rounding at zero frequency
            shape = expected_when_detrended(plan, n, detrend, correlation)
            shape[:, 0] = np.maximum(shape[:, 0], 1e-12 * shape[:, 1])
        else:
            shape = plan.cosine_sum(correlation[:, : len(weights)] * weights)
        shapes.append(shape)
        lag1.append(correlation[:, 1])
    table, parameters["lag1"] = np.concatenate(shapes), np.concatenate(lag1)
    positive = table.min(-1) > 0
    return Table(table[positive], {name: each[positive] for name, each in parameters.items()})
