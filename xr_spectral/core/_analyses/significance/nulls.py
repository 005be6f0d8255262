"""What each model of noise would give an estimator on average, and the choice among them."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from ..._base.tiles import Array, even_slices, matmul
from ..._estimators import make_plan
from ..._estimators.base import Ability, Estimator, Plan, Sampling
from ..._statistics import red_noise
from ..._statistics.corrections.detrending import expected_when_detrended, share_left
from ..spectral.leakage import Leakage

#: What `null="best"` chooses from, and what each adds to -2 log of Whittle's likelihood. The
#: penalties come from simulation: they keep "ar1" for at least 97% of AR(1) series.
PENALTIES = {"ar1": 0, "ar1-means": 4, "power-law": 4, "arma11": 8}
NULLS, FITS = (*PENALTIES, "best"), ("standard", "robust")
#: The most values in a table.
MAX_TABLE = 2**27
# The best background is chosen on so many bands of frequency, which are narrowest near zero.
_BANDS = 48
# It allows for smoothing and leakage up to so many frequencies. A finer estimate has little of the
# first, and the second only raises its level.
_MOST_SMOOTHED = 1500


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
    #: Whether the series was resampled, which smooths it more than means of red noise are.
    resampled: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether it is AR(1) noise, fitted to all frequencies."""
        return (self.model, self.fit) == ("ar1", "standard")

    @property
    def from_table(self) -> bool:
        """Whether it is fitted to the spectrum, and not to the series."""
        return self.pooled or self.whitened or not self.is_plain


class Models(NamedTuple):
    """Some models of noise, one to a row: ARMA(1, 1) processes, and power laws."""

    #: The autocorrelation at lag 1, and the factor by which it decays at each further lag.
    lag1: Array
    decay: Array
    #: Minus the exponent of a power law, and NaN for the others.
    slope: Array

    def take(self, rows: Array | slice) -> Models:
        """Return some of them."""
        return Models._make(each[rows] for each in self)

    def density(self, frequency: Array) -> Array:
        """Return the true spectrum of each, at frequencies above zero."""
        density = red_noise.arma11_density(self.lag1[:, None], self.decay[:, None], frequency)
        laws = ~np.isnan(self.slope)
        density[laws] = frequency ** -self.slope[laws, None]
        return density

    def covariance(self, n: int, lags: int) -> Array:
        """Return the autocovariance that goes with that density, in a record of `n`."""
        covariance = red_noise.arma11_correlation(self.lag1[:, None], self.decay[:, None], lags)
        for row in np.flatnonzero(~np.isnan(self.slope)):
            covariance[row] = red_noise.power_law_covariance(self.slope[row], n, lags)
        return covariance


def _arma11(lag1: Array, decay: Array) -> Models:
    return Models(lag1, decay, np.full(len(lag1), np.nan))


def candidates(null: Null) -> tuple[Models, dict[str, Array]]:
    """Return the models that a fit chooses from, and the parameters that its result names."""
    if null.model == "best":
        families = [candidates(null._replace(model=name))[0] for name in PENALTIES]
        kept = (families[-1].lag1 > 0) & (families[-1].lag1 < families[-1].decay)
        kept |= null.resampled  # red plus white noise, or else any ARMA(1, 1)
        families[-2:] = families[-2].take(slice(50, None, 2)), families[-1].take(kept)
        family = np.repeat(np.arange(len(families)), [len(each.lag1) for each in families])
        return Models._make(map(np.concatenate, zip(*families, strict=True))), {"best_null": family}
    if null.model == "ar1":
        grid = np.tanh(np.linspace(-2, 4, 2401 if null.pooled else 601))
        lag1 = grid if null.lag1 is None else np.array([null.lag1])
        return _arma11(lag1, lag1), {}
    if null.model == "ar1-means":
        decay = np.tanh(np.linspace(0.02, 4, 200))
        return _arma11(red_noise.lag1_of_means(decay), decay), {"ar_coefficient": decay}
    if null.model == "power-law":
        slope = np.linspace(-1, 4, 251)
        return Models(0 * slope, 0 * slope, slope), {"slope": slope}
    first, second = np.meshgrid(np.arange(61), np.arange(-30, 61))
    ar, ma = np.tanh(first[second <= first] / 20), -np.tanh(second[second <= first] / 20)
    return _arma11(red_noise.arma11_lag1(ar, ma), ar), {"ar_coefficient": ar, "ma_coefficient": ma}


class Table:
    """The expected estimate of each model that a null allows, for an estimator and a record.

    The estimates of `mended` series are free of leakage, away from zero frequency.
    """

    def __init__(self, null: Null, plan: Plan, n: int, detrend: str | None, mended: bool) -> None:
        self.null, self.plan, self.n, self.detrend, self.mended = null, plan, n, detrend, mended
        self.models, self.parameters = candidates(null)
        self._fill()

    def _fill(self) -> None:
        some = even_slices(len(self.models.lag1), max(1, 2**18 // self.n))
        parts = zip(*(self._expected(self.models.take(rows)) for rows in some), strict=True)
        shapes, self.parameters["lag1"] = map(np.concatenate, parts)
        positive = shapes.min(-1) > 0
        self.shapes, self.models = shapes[positive], self.models.take(positive)
        self.parameters = {name: each[positive] for name, each in self.parameters.items()}

    @functools.cached_property
    def _left(self) -> Array:
        return np.maximum(share_left(self.plan, self.n, self.detrend), 1e-12)

    def _true(self, models: Models, at: Array | slice = slice(None)) -> Array:
        """Return the densities themselves, less what detrending removes."""
        return models.density(np.maximum(self.plan.frequencies[at], 0.5 / self.n)) * self._left[at]

    @functools.cached_property
    def _weights(self) -> Array:
        return self.plan.lag_weights()

    def _expected(self, models: Models) -> tuple[Array, Array]:
        """Return the expected estimates, and the lag-1 autocorrelations."""
        plan, n, weights = self.plan, self.n, self._weights
        covariance = models.covariance(n, n if self.null.pooled else max(2, len(weights)))
        if self.null.whitened:
            shape = self._true(models)
        elif self.null.pooled:  # detrending may leave only rounding at zero frequency
            shape = expected_when_detrended(plan, n, self.detrend, covariance)
            shape[:, 0] = np.maximum(shape[:, 0], 1e-12 * shape[:, 1])
        else:
            shape = plan.cosine_sum(covariance[:, : len(weights)] * weights)
        if self.mended:
            shape += Leakage(plan, n, 1).clear * (self._true(models) - shape)
        return shape, covariance[:, 1] / covariance[:, 0]

    def shapes_of(self, chosen: Array) -> Array:
        """Return the expected estimate of some models, up to a factor."""
        return self.shapes[chosen]

    def fit(self, spectrum: Array, weights: Array, most: float = np.inf) -> tuple[Array, Array]:
        """Return the most likely model for each row, and its level, as `whittle_fit` does."""
        return red_noise.whittle_fit(spectrum, self.shapes, weights, most)


class BestTable(Table):
    """The models of all families, among which the choice is made with their `PENALTIES`."""

    #: The series that stand behind each spectrum.
    members = 1

    def _fill(self) -> None:
        size = self.plan.size
        self.starts = np.unique(np.ceil(np.linspace(0, 1, _BANDS, False) ** 2 * size)).astype(int)
        self.starts = self.starts[self.starts < size]
        self.widths = np.diff(self.starts, append=size)
        self.smoothed = (
            self.plan.can(Ability.CLASSICAL) and size <= _MOST_SMOOTHED and self.n <= 2**14
        )
        if self.smoothed:
            super()._fill()
            in_bands = np.add.reduceat(self.shapes, self.starts, -1) / self.widths
        else:
            in_bands = self._true(self.models, self.starts + (self.widths - 1) // 2)
            self.parameters["lag1"] = self.models.lag1.copy()
            laws = np.flatnonzero(~np.isnan(self.models.slope))
            covariance = self.models.take(laws).covariance(min(self.n, 2**10), 2)
            self.parameters["lag1"][laws] = covariance[:, 1] / covariance[:, 0]
        logs = np.log(in_bands)
        self.logs = np.ascontiguousarray((logs - logs[:, -1:]).T)
        self.inverses = np.exp(-self.logs)
        self.penalty = np.array(list(PENALTIES.values()))[self.parameters["best_null"]]

    def shapes_of(self, chosen: Array) -> Array:
        """Return the expected estimate of some models, up to a factor."""
        return self.shapes[chosen] if self.smoothed else self._true(self.models.take(chosen))

    def fit(self, spectrum: Array, weights: Array, most: float = np.inf) -> tuple[Array, Array]:
        """Return the model with the least N (ln level + mean ln E) + penalty, and its level."""
        weights = weights.astype(spectrum.dtype)
        total = weights.sum(-1, keepdims=True)
        shares = np.add.reduceat(weights, self.starts, -1) / total
        sums = np.add.reduceat(spectrum * weights, self.starts, -1)
        sums /= sums.sum(-1, keepdims=True)
        samples = self.n * self.members * total / self.plan.size
        logs, inverses = (each.astype(sums.dtype) for each in (self.logs, self.inverses))
        criterion = matmul(sums, inverses)
        criterion *= np.exp(matmul(shares, logs) + (self.penalty / samples).astype(sums.dtype))
        if spectrum.min(initial=0) < 0:  # as skipped gaps allow
            criterion[criterion <= 0] = np.inf
        best = criterion.argmin(-1)
        return best, np.vecdot(spectrum / self.shapes_of(best), weights)[:, None] / total


@functools.lru_cache(maxsize=6)
def table_of(
    null: Null, estimator: Estimator, n: int, detrend: str | None, mended: bool, members: int = 1
) -> Table:
    """Return the table for an estimator and a record, or for a pool of so many `members`."""
    plan = make_plan(estimator, Sampling(n))
    if null.model != "best":
        return Table(null, plan, n, detrend, mended)
    table = BestTable(null, plan, n, detrend, mended)
    table.members = members
    return table
