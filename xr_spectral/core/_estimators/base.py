"""What an estimator must provide."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np
import scipy.fft

from .._base.form import Coverage, QuadraticForm, Series
from .._base.tiles import Array


class Sampling(NamedTuple):
    """What an estimator must know of a record: its length, and how it is to be read."""

    n: int
    shift: int = 0
    detrend: str | None = None
    skip: bool = False

    @property
    def bandwidth(self) -> float:
        """The default bandwidth, in cycles per sample; it gives 2 n^(3/8) degrees of freedom."""
        return float(self.n ** (-5 / 8))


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

    #: In cycles per sample.
    bandwidth: float

    #: The expected estimate of a flat unit spectrum.
    weight_sum: float = 1.0

    #: Whether the estimate of a complete series can never be negative.
    definite: bool = True

    #: Whether the estimate is a weighted sum of the covariances of an evenly spaced record, which
    #: pools, prewhitening and the fits of a null model rely on.
    classical: bool = True

    def __init__(self, estimator: Estimator, divisions: int) -> None:
        self.estimator, self.divisions = estimator, divisions
        self.size = divisions // 2 + 1

    @property
    def cycles(self) -> Array:
        """The frequencies, in cycles per `divisions` samples."""
        return np.arange(self.size)

    @property
    def frequencies(self) -> Array:
        """The frequencies, in cycles per sample."""
        return self.cycles / self.divisions

    @abstractmethod
    def mirror_overlap(self) -> Array:
        """Return R at each frequency, where the degrees of freedom are dof / (1 + R)."""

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
        return np.asarray(2 * scipy.fft.rfft(folded, self.divisions).real - sequence[:, :1])

    def at_twice(self, sequence: Array) -> Array:
        """Return the sum of sequence[k] exp(-2 i w k) at each frequency w."""
        index = np.arange(len(sequence)) % self.divisions
        folded = np.bincount(index, sequence, self.divisions)
        return np.fft.fft(folded)[2 * np.arange(self.size) % self.divisions]


class Estimator(ABC):
    """Base of the frozen dataclasses that name a way to estimate a spectrum."""

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]

    _shifts: ClassVar[bool] = False
    _skips: ClassVar[bool] = False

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
