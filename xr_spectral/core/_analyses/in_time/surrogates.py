"""Draw surrogates, so that each depends only on the seed, its number and its cell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ..._base import fft
from ..._base.ar1 import ar1_series
from ..._base.notes import Note, Outcome
from ..._base.tiles import TILE_BYTES, Array, even_slices
from ..._engine.driver import reported
from ..._preparation.cleaning import Preparation
from ..._preparation.cycle import inverse_size
from ..._preparation.gaps import Raw, screen
from ..._preparation.prewhitening import lag1_correlation
from ..._statistics import surrogates as formulas

METHODS = ("phase", "ar1", "iaaft")


def uniform_draws(seed: int, number: int, cells: Array, size: int) -> Array:
    """Return `size` uniform numbers for each cell, from its own place in one surrogate's stream."""
    stream = np.random.PCG64DXSM(np.random.SeedSequence(seed, spawn_key=(number,)))
    order, bits, place = np.argsort(cells), np.empty((len(cells), size), np.uint64), 0
    for rows in np.split(order, np.flatnonzero(np.diff(cells[order]) != 1) + 1):
        first = int(cells[rows[0]])
        stream.advance((first - place) * size)
        bits[rows], place = stream.random_raw((len(rows), size)), first + len(rows)
    return ((bits >> 12).view(np.int64) + 0.5) * 2.0**-52


@dataclass(frozen=True)
class Surrogates:
    """The surrogates of one `method`. What the `preparation` removes is put back."""

    preparation: Preparation
    method: str
    seed: int
    shared: bool
    dtype: Any
    #: Whether it checks that the series are red noise, when it draws the first "ar1" surrogate.
    checks_noise: bool = True

    def __call__(self, values: Array, cells: Array, numbers: Array) -> Array:
        """Return a surrogate of each series for each of the `numbers`, on a new first axis."""
        n, shape = values.shape[-1], values.shape[:-1]
        rows, cells = values.reshape(-1, n), np.broadcast_to(cells, shape).ravel()
        result = np.full((len(numbers), *rows.shape), np.nan, self.dtype)
        notes: Counter[Note] = Counter()
        with np.errstate(all="ignore"):
            for part in even_slices(len(rows), max(1, TILE_BYTES // (32 * n))) if len(rows) else ():
                raw = self.preparation.begun(screen(rows[part].astype(float, order="C")), float)
                if len(used := np.flatnonzero(raw.count > 2)):
                    own = np.arange(len(rows))[part][used]
                    drawn = self._drawn(raw.take(used), cells[own], numbers, notes)
                    for index, each in enumerate(drawn):
                        result[index, own] = each
        reported(Outcome({}, notes))
        return result.reshape(len(numbers), *values.shape)

    def _split(self, raw: Raw) -> tuple[Array, Any, Array]:
        """Return a level, a size and a rest of mean zero: each series is level + size rest."""
        present, cycle = raw.mask(), self.preparation.baseline.cycle
        level, size = self.preparation.baseline.fitted(raw.values, raw.present), np.ones((1, 1))
        rest = np.where(present, raw.values - level, 0)
        if cycle is not None and cycle.standardize:
            inverse = inverse_size(
                rest,
                raw.present,
                cycle.time_of_year(self.preparation.baseline.n),
                np.zeros(len(rest)),
            )
            rest, size = rest * inverse, np.where(inverse > 0, 1 / inverse, 0)
        mean = rest.sum(-1, keepdims=True) / raw.count[:, None]
        return np.where(present, level + size * mean, np.nan), size, (rest - mean) * present

    def _drawn(
        self, raw: Raw, cells: Array, numbers: Array, notes: Counter[Note]
    ) -> Iterator[Array]:
        (level, size, rest), present, n = self._split(raw), raw.mask(), self.preparation.baseline.n
        count = raw.count[:, None]
        variance = np.vecdot(rest, rest)[:, None] / count
        lag1 = formulas.unbiased_lag1(np.nan_to_num(lag1_correlation(rest, raw.present)), count)
        if self.method == "ar1" and self.checks_noise and 0 in numbers:
            notes[Note.NOT_RED] += int(formulas.is_not_red(rest, present, lag1).sum())
            notes[Note.TESTED] += len(rest)
        filled = rest if raw.present is None else formulas.filled_as_red_noise(rest, present, lag1)
        # Ranks hang on the last digit, so they are found in double precision.
        plain = self.method == "phase" and raw.present is None
        fourier = fft.rfft(filled).astype(
            np.result_type(self.dtype if plain else float, np.complex64)
        )
        level = level.astype(fourier.real.dtype)

        for number in numbers.tolist():
            width = n if self.method == "ar1" else n // 2 + 1
            uniform = uniform_draws(
                self.seed, number, cells[:1] * 0 if self.shared else cells, width
            )
            if self.method == "ar1":
                series = ar1_series(scipy.special.ndtri(uniform), lag1)
            else:
                series = formulas.with_random_phases(fourier, uniform, n)
            if self.method == "iaaft":
                series = formulas.amplitude_adjusted(series, np.abs(fourier), rest, present)
            elif not plain:
                series = formulas.with_variance(series, present, variance)
            yield level + (series if size.size == 1 else size * series)
