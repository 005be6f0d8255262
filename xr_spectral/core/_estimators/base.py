"""What an estimator must provide."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._base.form import Coverage, QuadraticForm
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

    def __init__(self, estimator: Estimator, divisions: int) -> None:
        self.estimator, self.divisions = estimator, divisions
        self.size = divisions // 2 + 1

    @property
    def frequencies(self) -> Array:
        """The frequencies, in cycles per sample."""
        return np.arange(self.size) / self.divisions

    @abstractmethod
    def mirror_overlap(self) -> Array:
        """Return R at each frequency, where the degrees of freedom are dof / (1 + R)."""

    def dof_with_gaps(self, coverage: Coverage) -> Array:
        """Return each series' own degrees of freedom, as a column."""
        raise NotImplementedError(f"{type(self).__name__} cannot skip gaps")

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
