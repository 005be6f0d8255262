"""What an estimator must provide."""

from __future__ import annotations

import dataclasses
import enum
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._base import fft
from .._base.ar1 import ar1_correlation
from .._base.form import Coverage, QuadraticForm, Series
from .._base.tiles import Array, Results
from .._preparation.prewhitening import lag1_correlation


class Sampling(NamedTuple):
    """What an estimator must know of a record: its length, and how it is to be read."""

    n: int
    shift: int = 0
    detrend: str | None = None
    skip: bool = False
    #: Whether two series are to be combined.
    pair: bool = False
    #: The time between samples, in the unit in which the user states periods.
    step: float = 1.0
    #: The stamps of an uneven record, from the first and in mean steps.
    times: Array | None = None

    @property
    def bandwidth(self) -> float:
        """The default bandwidth, in cycles per sample; it gives 2 n^(3/8) degrees of freedom."""
        return float(self.n ** (-5 / 8))


class RedNoise(NamedTuple):
    """AR(1) noise like each series of a tile, as an estimator would see it."""

    #: A value for each series, such as "lag1".
    parameters: Results
    #: The expected estimate, and the level of its noise, which differ only through skipped gaps.
    expected: Array
    noise: Array


class Plan(QuadraticForm):
    """An estimator with its defaults resolved for one record.

    `estimate` returns the two-sided density per cycle per sample. Its cross spectrum is X conj(Y).
    """

    #: The estimator, with no setting left to a default rule.
    estimator: Estimator

    #: Frequencies are j / divisions cycles per sample, up to Nyquist.
    divisions: int

    #: Degrees of freedom away from zero and Nyquist.
    dof: float

    #: Whether `dof` and `bandwidth` hold at all frequencies. If not they are typical values, and
    #: the degrees of freedom are `dof_by_frequency`, or else among the `own_values` of each series.
    uniform: bool = True
    dof_by_frequency: Array | None = None

    #: The names of `own_values`, and whether each has a value at every frequency.
    own_names: ClassVar[dict[str, bool]] = {}

    #: In cycles per sample.
    bandwidth: float

    #: The expected estimate of a flat unit spectrum.
    weight_sum: float = 1.0

    #: Whether the estimate of a complete series can never be negative.
    definite: bool = True

    #: By how much `dof` falls short, as it is that of an endless record. A test of a ratio adds it.
    dof_shortfall: float = 0

    def __init__(self, estimator: Estimator, divisions: int) -> None:
        self.estimator, self.divisions = estimator, divisions
        self.size = divisions // 2 + 1

    def can(self, ability: Ability) -> bool:
        """Whether the estimator has an ability."""
        return self.estimator._can(ability)

    @property
    def cycles(self) -> Array:
        """The frequencies, in cycles per `divisions` samples."""
        return np.arange(self.size)

    @property
    def frequencies(self) -> Array:
        """The frequencies, in cycles per sample."""
        return self.cycles / self.divisions

    @property
    def samples_in_a_variance(self) -> float:
        """How many samples each square amounts to, among those that show heavy tails."""
        return 1

    @property
    def classical(self) -> Plan:
        """The sum of covariances that it amounts to, on even time and with fixed weights."""
        return self

    @abstractmethod
    def mirror_overlap(self) -> Array:
        """Return R at each frequency, where the degrees of freedom are dof / (1 + R)."""

    def own_values(self, transform: Any) -> Results:
        """Return what the estimator chose for each series, such as its "dof"."""
        return {}

    def red_noise(
        self, series: Series, coverage: Coverage | None, lag1: float | None = None
    ) -> RedNoise:
        """Fit AR(1) noise to the samples that were observed. Its `lag1` may be stated."""
        variance = series.variance if series.filled is None else series.filled.variance
        if lag1 is not None:
            r = np.where(variance > 0, lag1, np.nan)
        elif series.filled is None:
            r = lag1_correlation(series.values, series.present)
        else:
            r = series.filled.lag1
        levels = [variance * level for level in self.expected_of_ar1(r, coverage)]
        return RedNoise({"lag1": r[:, 0]}, levels[0], levels[-1])

    def expected_of_ar1(self, lag1: Array, coverage: Coverage | None) -> list[Array]:
        """Return the expected estimate at unit variance, and its noise level if that is another."""
        weights = [self.lag_weights()] if coverage is None else self.lag_weights_with_gaps(coverage)
        correlation = ar1_correlation(lag1, weights[0].shape[-1])
        return [self.cosine_sum(correlation * each) for each in weights]

    def lag_weights_with_gaps(self, coverage: Coverage) -> Sequence[Array]:
        """Return each series' `lag_weights`, for the estimate and then for its noise level."""
        return [self.lag_weights()]

    def dof_with_gaps(self, coverage: Coverage) -> tuple[Array, Array]:
        """Return each series' own degrees of freedom, for use with `noise_level` and without."""
        raise NotImplementedError(f"{type(self).__name__} cannot skip gaps")

    def noise_level(
        self, sums: Array, coverage: Coverage, scale: float, cross: bool
    ) -> Array | None:
        """Return the level of the estimate's noise, if skipping makes that another."""
        return None

    def lag_weights(self) -> Array:
        """Return L: the expected estimate is the `cosine_sum` of L times the autocovariance."""
        raise NotImplementedError(f"{type(self).__name__} is no weighted sum of covariances")

    def step_power(self, series: Series) -> Array | None:
        """Return the squared steps that the ends of each series make, if those can leak."""
        return None

    def cosine_sum(self, sequence: Array) -> Array:
        """Return the sum over both signs of k of sequence[abs(k)] cos(w k), for each row."""
        if sequence.shape[-1] > self.divisions:
            padded = np.pad(sequence, ((0, 0), (0, -sequence.shape[-1] % self.divisions)))
            turns = padded.shape[-1] // self.divisions
            folded = padded.reshape(len(padded), turns, self.divisions).sum(1)
        else:
            folded = sequence
        return 2 * fft.rfft(folded, self.divisions).real - sequence[:, :1]

    def at_twice(self, sequence: Array) -> Array:
        """Return the sum of sequence[k] exp(-2 i w k) at each frequency w."""
        index = np.arange(len(sequence)) % self.divisions
        folded = np.bincount(index, sequence, self.divisions)
        return fft.fft(folded)[2 * np.arange(self.size) % self.divisions]


class Ability(enum.Flag):
    """What an estimator is, and what it can do. Refusals and advice follow from these."""

    #: It gives cross spectra.
    PAIRS = enum.auto()
    #: It can be centred on a lag.
    SHIFT = enum.auto()
    #: It can leave gaps out of its sums.
    SKIP = enum.auto()
    #: Skipped gaps then add noise of their own to the estimate.
    GAP_NOISE = enum.auto()
    UNEVEN_TIME = enum.auto()
    #: It can be held against red noise, as it is no model of noise itself.
    RED_NOISE = enum.auto()
    #: It is a weighted sum of the covariances of an evenly spaced record, which pools,
    #: prewhitening and the fits of a null model rely on.
    CLASSICAL = enum.auto()
    #: Its integral is the variance.
    DENSITY = enum.auto()
    #: Its frequencies are evenly spaced, from zero to Nyquist.
    EVEN_GRID = enum.auto()
    #: It detrends each segment of the record by itself.
    SEGMENTS = enum.auto()

    USUAL = PAIRS | RED_NOISE | CLASSICAL | DENSITY | EVEN_GRID


class Estimator(ABC):
    """Base of the frozen dataclasses that name a way to estimate a spectrum."""

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]

    #: What the estimator can do at its default settings.
    _abilities: ClassVar[Ability] = Ability.USUAL

    def _can(self, ability: Ability) -> bool:
        """Whether it has an ability at these settings."""
        return ability in self._abilities

    def _set(self, **fields: Any) -> None:
        """Store the checked form of some fields."""
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    @abstractmethod
    def _plan(self, sampling: Sampling) -> Plan:
        """Resolve the defaults and check the settings against the record."""


def nearest_dof(dof: Any) -> Any:
    """Round degrees of freedom as NAG does: to the nearest integer, and never below 2."""
    return np.maximum(np.floor(dof + 0.5), 2.0)
