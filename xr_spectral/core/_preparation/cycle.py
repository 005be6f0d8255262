"""The annual and daily cycles: of the mean, as regressors, and of the variance."""

from dataclasses import dataclass

import numpy as np

from .._base.tiles import Array, matmul


@dataclass(frozen=True)
class Cycle:
    """A cycle of `per_year` samples: a mean for each calendar month or season, else harmonics."""

    per_year: float
    calendar_means: bool
    harmonics: int = 4
    #: The samples in a day, if the daily cycle goes too.
    per_day: float | None = None
    #: Whether the anomalies are then divided by their size at that time of year.
    standardize: bool = False

    @property
    def frequencies(self) -> Array:
        """The frequencies of the waves, in cycles per sample."""
        annual = np.arange(1, self.harmonics + 1) / self.per_year
        annual = annual[annual < 0.5]
        if self.per_day is None:
            return np.asarray(annual)
        # The daily cycle changes through the year, which gives each of its harmonics side bands.
        daily = np.add.outer(np.arange(1, 5) / self.per_day, np.arange(-2, 3) / self.per_year)
        return np.r_[annual, daily[daily < 0.5 + 1e-12]]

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
        angle = 2 * np.pi * (np.outer(position, self.frequencies) % 1)
        return np.column_stack([np.ones(len(position)), np.cos(angle), np.sin(angle)])

    def time_of_year(self, n: int) -> Array:
        """Return each sample's calendar month or season, or else its 24th of the year."""
        parts = round(self.per_year) if self.calendar_means else min(24, int(self.per_year))
        return np.asarray(np.floor(np.arange(n) * parts / self.per_year + 1e-9) % parts, int)


def inverse_size(anomalies: Array, present: Array | None, part: Array, floor: Array) -> Array:
    """Return 1 over the root mean square of each sample's `part` of the year.

    A part whose mean square is at most the row's `floor` is constant, and gives zero.
    """
    members = (part[:, None] == np.arange(part.max() + 1)).astype(float)
    count = members.sum(0) if present is None else matmul(present.astype(float), members)
    mean_square = matmul(np.square(anomalies, dtype=float), members) / count
    scale = np.where(mean_square > floor[:, None], mean_square**-0.5, 0)
    return scale.astype(anomalies.dtype)[:, part]
