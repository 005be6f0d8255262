"""The annual cycle, as regressors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.tiles import Array


@dataclass(frozen=True)
class Cycle:
    """A cycle of `per_year` samples: a mean for each calendar month or season, else harmonics."""

    per_year: float
    calendar_means: bool
    harmonics: int = 4

    @property
    def frequencies(self) -> Array:
        """The frequencies of the waves, in cycles per sample."""
        annual = np.arange(1, self.harmonics + 1) / self.per_year
        return np.asarray(annual[annual < 0.5])

    @property
    def constant(self) -> Array:
        """The coefficients that give a constant 1."""
        if self.calendar_means:
            return np.ones(round(self.per_year))
        return np.r_[1.0, np.zeros(2 * len(self.frequencies))]

    def at(self, position: Array) -> Array:
        """Return a column for each regressor. Together they also span the mean."""
        if self.calendar_means:
            months = round(self.per_year)
            return np.asarray(position[:, None] % months == np.arange(months), float)
        angle = 2 * np.pi * np.outer(position, self.frequencies)
        return np.column_stack([np.ones(len(position)), np.cos(angle), np.sin(angle)])
