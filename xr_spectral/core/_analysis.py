"""The interface between the sums of a record and what a method makes of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _notes
from ._driver import Array, Results
from ._form import Coverage, Form
from ._prepare import COUNT, FIRST, FLOOR, LAST, MEAN, SCALE, Preparation

#: Which inputs a sum combines.
XX, YY, XY = (0, 0), (1, 1), (0, 1)


class Term(NamedTuple):
    """A form, and the pairs of inputs on which it is evaluated."""

    form: Form
    pairs: tuple[tuple[int, int], ...] = (XX,)


class Analysis(ABC):
    """A method: the terms that it needs of the record, and its conclusions from them."""

    terms: Sequence[Term]

    @abstractmethod
    def conclude(self, estimates: Estimates) -> Results:
        """Return the named results for a batch of series."""


class Estimates:
    """The sums of a batch of whole records, and what else is known of each series.

    Sums are keyed by (term, pair), (term, "tally") and (input, "energy").
    """

    def __init__(
        self, terms: Sequence[Term], sums: Results, fits: Sequence[Array], preparation: Preparation
    ) -> None:
        self.terms, self.sums, self.fits = terms, sums, fits
        self.skip = preparation.skip
        #: Samples present in each series, as a column.
        self.count = fits[0][:, COUNT, None]
        self.notes = np.zeros(len(self.count), np.uint8)
        self.factors = []
        lacking = {"skip": _notes.SPARSE, "interpolate": _notes.LONG_GAPS}
        for index, fit in enumerate(fits):
            constant = sums[index, "energy"] * fit[:, SCALE] ** 2 <= fit[:, FLOOR]
            usable = fit[:, COUNT] >= preparation.needed
            self.factors.append(np.where(usable, fit[:, SCALE] * ~constant, np.nan)[:, None])
            self.note(~usable & (fit[:, COUNT] > 0), lacking.get(preparation.missing, _notes.GAPS))

    def note(self, condition: Array, note: int) -> None:
        """Leave a note for the series in which `condition` holds anywhere."""
        self.notes |= _notes.mark(condition, note)

    def coverage(self, term: int = 0) -> Coverage | None:
        """Return how much of each series a term could use, if gaps are skipped."""
        if not self.skip:
            return None
        span = self.fits[0][:, LAST, None] - self.fits[0][:, FIRST, None] + 1
        return Coverage(self.sums[term, "tally"], self.count, span)

    def get(self, pair: tuple[int, int] = XX, scale: float = 1.0, term: int = 0) -> Array:
        """Return an estimate: zero for a constant series, and NaN for an unusable one."""
        form = self.terms[term].form
        estimate = form.finish(self.sums[term, pair], self.coverage(term), scale, pair == XY)
        if self.skip:
            self.note(np.isnan(estimate) & (self.count > 0), _notes.SPARSE)
        return self.restore(estimate, self.factors[pair[0]] * self.factors[pair[1]])

    @staticmethod
    def restore(values: Array, factor: Array) -> Array:
        """Multiply rows by their `factor`, widening them if it is more than a mask."""
        (odd,) = np.nonzero(factor[:, 0] != 1)
        if (factor[odd] > 0).any():
            return np.asarray(values * factor)
        values[odd] = values[odd] * factor[odd] + 0.0
        return values

    def mean(self) -> Array:
        """Return the mean of each raw series."""
        return np.where(np.isnan(self.factors[0][:, 0]), np.nan, self.fits[0][:, MEAN])

    def variance(self, index: int = 0) -> Array:
        """Return the mean square of each cleaned series, as a column."""
        square = self.sums[index, "energy"] / self.fits[index][:, COUNT]
        return np.asarray(square[:, None] * self.factors[index] ** 2)

    def per_series(self, **values: Any) -> Results:
        """Return `values` as one entry for each series, and NaN for the unusable ones."""
        usable = self.factors[0] * 0 + 1
        return {name: (value * usable)[:, 0] for name, value in values.items()}
