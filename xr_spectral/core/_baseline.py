"""The mean, trend and annual cycle, as one least-squares fit that adds up over time."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ._driver import DOT_LENGTH, Array, matmul

#: Annual harmonics fitted to data that have no calendar months or seasons to average over.
HARMONICS = 4


@dataclass(frozen=True)
class Cycle:
    """The annual cycle: `per_year` samples long, as means by class or else as harmonics."""

    per_year: float
    by_class: bool

    def columns(self, position: Array) -> Array:
        """Return regressors that span the cycle and the mean."""
        if self.by_class:
            classes = round(self.per_year)
            return np.asarray(position[:, None] % classes == np.arange(classes), float)
        harmonic = np.arange(1, HARMONICS + 1)
        harmonic = harmonic[2 * harmonic < self.per_year]
        angle = 2 * np.pi * np.outer(position / self.per_year, harmonic)
        return np.column_stack([np.ones(len(position)), np.cos(angle), np.sin(angle)])


@functools.lru_cache(maxsize=256)
def _basis(n: int, cycle: Cycle | None, start: int, stop: int, dtype: Any) -> Array:
    position = np.arange(start, stop)
    level = np.ones(stop - start) if cycle is None else cycle.columns(position)
    return np.column_stack([level, (position - (n - 1) / 2) / n]).astype(dtype, order="F")


class _Normal(NamedTuple):
    """The normal equations with the trend eliminated, for each row or for all."""

    inverse: Array  # of the level columns' Gram matrix
    mixed: Array  # the trend column regressed on the level columns
    spread: Array  # the sum of squares that this leaves of the trend column
    centre: Array  # the mean of the trend column


@dataclass(frozen=True)
class Baseline:
    """What is removed from a record of `n` samples. The last regressor is always the trend."""

    n: int
    detrend: str | None
    cycle: Cycle | None = None

    @property
    def removes_mean(self) -> bool:
        """Whether anything is removed at all."""
        return self.detrend is not None or self.cycle is not None

    @functools.cached_property
    def constant(self) -> Array:
        """The coefficients that give a constant 1."""
        ones = np.zeros(_basis(self.n, self.cycle, 0, 1, float).shape[1])
        ones[: -1 if self.cycle is not None and self.cycle.by_class else 1] = 1
        return ones

    def _pieces(self, start: int, length: int, dtype: Any) -> Iterator[tuple[slice, Array]]:
        for low in range(0, length, DOT_LENGTH):
            high = min(low + DOT_LENGTH, length)
            yield slice(low, high), _basis(self.n, self.cycle, start + low, start + high, dtype)

    def moments(self, values: Array, start: int) -> Array:
        """Return each row's products with the regressors, for a stretch that begins at `start`."""
        total = np.zeros((len(values), len(self.constant)))
        for piece, basis in self._pieces(start, values.shape[-1], values.dtype):
            if self.cycle is None:  # a matrix product has too much overhead for two columns
                total += np.vecdot(values[:, None, piece], basis.T)
            else:
                total += matmul(values[:, piece], basis)
        return total

    def gram(self, present: Array, start: int) -> Array:
        """Return each row's flattened Gram matrix of the regressors over its present samples."""
        total = np.zeros((len(present), len(self.constant) ** 2))
        for piece, basis in self._pieces(start, present.shape[-1], float):
            pairs = (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)
            total += matmul(present[:, piece].astype(float), pairs)
        return total

    def _normal(self, gram: Array) -> _Normal:
        size = len(self.constant)
        gram = gram.reshape(len(gram), size, size)
        # A month that is never present leaves the matrix singular.
        inverse = np.linalg.pinv(gram[:, :-1, :-1], 1e-11, hermitian=True)
        cross = gram[:, -1, :-1]
        mixed = np.vecdot(inverse, cross[:, None])
        spread = gram[:, -1, -1] - np.vecdot(mixed, cross)
        spread[spread <= 1e-11 * gram[:, -1, -1]] = np.inf
        totals = gram @ self.constant
        return _Normal(inverse, mixed, spread, totals[:, -1] / np.vecdot(totals, self.constant))

    @functools.cached_property
    def _complete(self) -> _Normal:
        gram = sum(basis.T @ basis for _, basis in self._pieces(0, self.n, float))
        return self._normal(np.reshape(gram, (1, -1)))

    def solve(self, moments: Array, energy: Array | None, gram: Array | None) -> Array:
        """Return the coefficients to subtract.

        `energy`, the sum of squares, is needed only with a cycle, and `gram` only with gaps.
        """
        coefficients = np.zeros_like(moments)
        if not self.removes_mean:
            return coefficients
        normal = self._complete if gram is None else self._normal(gram)
        level = np.vecdot(normal.inverse, moments[:, None, :-1])
        if self.detrend == "linear" or self.cycle is not None:
            slope = (moments[:, -1] - np.vecdot(normal.mixed, moments[:, :-1])) / normal.spread
            if self.detrend == "linear":
                coefficients[:, -1] = slope
            else:
                # The trend stays in the data, but a strong one would turn the calendar means into
                # a sawtooth. So it is allowed for as its share of the anomalies' variance rises
                # from 10% to 20%; below that, the cycle is the plain calendar means.
                assert energy is not None
                anomalies = energy - np.vecdot(level, moments[:, :-1])
                share = np.nan_to_num(slope**2 * normal.spread / anomalies)
                slope *= np.clip(10 * share - 1, 0, 1)
                level += np.outer(np.nan_to_num(slope * normal.centre), self.constant[:-1])
            level -= normal.mixed * slope[:, None]
        coefficients[:, :-1] = level
        return coefficients

    def subtract(self, values: Array, coefficients: Array, start: int, dtype: Any) -> None:
        """Remove the fit in place, evaluating it in the precision `dtype`."""
        coefficients = coefficients.astype(dtype)
        if self.detrend == "linear" or self.cycle is not None:
            for piece, basis in self._pieces(start, values.shape[-1], np.dtype(dtype)):
                values[:, piece] -= matmul(coefficients, basis.T)
        elif self.detrend == "mean":
            values -= coefficients[:, :1]
