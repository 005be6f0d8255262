"""What a method gives the engine: a function of prepared series, or of their sums."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.form import Coverage, QuadraticForm, Series
from .._base.notes import Note, mark
from .._base.primitives import ENGINE
from .._base.tiles import Array, Results
from .._estimators.welch import WelchPlan
from .._statistics.corrections.uneven_variance import sums_if_heavy

#: Which two inputs a sum of products combines.
Pair = tuple[int, int]
XX, YY, XY = (0, 0), (1, 1), (0, 1)


class Analysis(ABC):
    """A method, as a function of one tile of each input."""

    #: Working values for each sample of a series, which sets the size of a tile.
    redundancy: float = 1

    #: How many of the last inputs are not series but one number for each, which come as columns.
    columns: int = 0
    #: How many of the first inputs are labels, from which nothing is removed.
    labels: int = 0
    #: Whether a gap that is skipped in one input is skipped in all.
    shares_gaps = True

    @abstractmethod
    def __call__(self, *series: Any) -> Results:
        """Return the named results, and the notes."""


@dataclass
class Sums:
    """The sums of a quadratic form over whole records."""

    form: QuadraticForm
    pairs: Sequence[Pair]
    #: One array for each pair.
    products: list[Array]
    #: The samples in each series of the first input, as a column.
    count: Array
    #: None unless gaps are skipped.
    coverage: Coverage | None
    #: `WelchPlan.variance_sums` or `sums_if_heavy`, if they were asked for.
    variances: Array | None = None

    @classmethod
    def of(
        cls,
        form: QuadraticForm,
        series: Sequence[Series],
        pairs: Sequence[Pair],
        variances: bool = False,
        tails: bool = False,
    ) -> Sums:
        """Transform each series once, and combine the transforms."""
        by_segment = variances and isinstance(form, WelchPlan) and series[0].filled is None
        products = (
            QuadraticForm.sums(form, series, pairs) if by_segment else form.sums(series, pairs)
        )
        sums = cls(form, pairs, products, series[0].count, None)
        if (present := series[0].present) is not None:
            sums.coverage = form.coverage(present[:1] if present.all() else present)
        if by_segment and isinstance(form, WelchPlan):
            sums.variances = form.variance_sums([each.transformed(form) for each in series])
        if tails:
            sums.variances = sums_if_heavy(series[0])
        return sums

    def estimates(self, notes: Results, scale: float = 1.0) -> list[Array]:
        """Return the estimate of each pair times `scale`, and note those that gaps rule out."""
        estimates = [
            self.form.estimate(sums, self.coverage, scale, i != j)
            for sums, (i, j) in zip(self.products, self.pairs, strict=True)
        ]
        for estimate in estimates:
            if estimate.dtype.kind == "c":  # an FFT gives even an unusable series a real end
                estimate[np.isnan(estimate[:, 0])] = complex(np.nan, np.nan)
        if self.coverage is not None:
            mark(notes, Note.SPARSE, np.isnan(estimates[0]) & (self.count > 0))
        return estimates


class AnalysisOfSums(Analysis):
    """A method that starts from the sums of one form. With `Welch`'s it can stream."""

    #: Whether it allows for heavy tails, or for a variance that changes with time.
    uneven_variance = False
    #: Whether it only warns of heavy tails.
    warns_of_tails = False
    #: Whether the sums are all that it needs.
    streams = True

    def __init__(self, form: QuadraticForm, pairs: Sequence[Pair]) -> None:
        self.form, self.pairs, self.redundancy = form, pairs, form.redundancy
        if form.in_one_pass and ENGINE.name == "compiled":  # a tile with gaps must still fit
            self.redundancy = max(1, form.redundancy / 8)

    def __call__(self, *series: Series) -> Results:
        """Sum the products, and conclude."""
        sums = Sums.of(self.form, series, self.pairs, self.uneven_variance, self.warns_of_tails)
        return self.conclude(sums, series)

    @abstractmethod
    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Return the named results, and the notes. A stream has no `series` left to show."""
