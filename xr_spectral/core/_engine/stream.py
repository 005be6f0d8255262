"""Welch's sums over a record that comes a stretch of time at a time.

Each segment loses its own mean or line, and that takes the record's with it. So a stretch is
prepared as if it were a record, and the sums of the stretches add up to those of the whole.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._base.form import Coverage
from .._base.notes import Outcome, merged
from .._base.primitives import gather
from .._base.tiles import TILE_BYTES, Array, Results, leading_shape
from .._estimators.welch import WelchPlan
from .analysis import AnalysisOfSums, Sums
from .driver import Job, map_tiles
from .pipeline import Pipeline, narrowed_with_care


class Stretch(NamedTuple):
    """The samples from `start` to `stop`, of which the last few belong to the next stretch."""

    start: int
    stop: int
    own_samples: int
    own_segments: int


class Totals(NamedTuple):
    """What adds up over stretches. Every array has all the leading axes, or length 1 on them."""

    #: One array for each pair of inputs.
    products: list[Array]
    #: The samples present, in a column for each input.
    counts: list[Array]
    #: The pairs of complete segments if gaps are skipped, then any sums of their variances.
    segments: list[Array]

    def plus(self, other: Totals) -> Totals:
        """Return the totals of two stretches together, in new arrays of doubles."""
        return Totals._make(
            [np.add(a, b, dtype=np.result_type(a, b, float)) for a, b in zip(*both, strict=True)]
            for both in zip(self, other, strict=True)
        )

    @property
    def arrays(self) -> list[Array]:
        """All the arrays in one list."""
        return [*self.products, *self.counts, *self.segments]

    @classmethod
    def from_arrays(cls, arrays: Sequence[Array], pairs: int, inputs: int) -> Totals:
        """Undo `arrays`."""
        end = pairs + inputs
        return cls(list(arrays[:pairs]), list(arrays[pairs:end]), list(arrays[end:]))


@dataclass(frozen=True)
class Stream:
    """A pipeline in two steps: `add_up` each stretch, and `conclude` from their totals."""

    pipeline: Pipeline
    analysis: AnalysisOfSums
    plan: WelchPlan

    @classmethod
    def of(cls, job: Job) -> Stream | None:
        """Return the stream that does `job`, if there is one."""
        if not isinstance(job, Pipeline) or not isinstance(job.analysis, AnalysisOfSums):
            return None
        if job.preparation.needs_whole_record or not job.analysis.streams:
            return None
        if not isinstance(job.analysis.form, WelchPlan):
            return None
        return cls(job, job.analysis, job.analysis.form)

    @property
    def _variances(self) -> tuple[bool, bool]:
        return self.analysis.uneven_variance, self.analysis.warns_of_tails

    def stretches(self, segments: int) -> list[Stretch]:
        """Cut the record into stretches that each own a number of `segments`."""
        plan, n = self.plan, self.pipeline.preparation.n
        # To count pairs of complete segments, a stretch also sees those that overlap its last.
        borrowed = plan.segment - plan.hop
        if self.pipeline.preparation.skip:
            borrowed += plan.neighbours * plan.hop
        stretches = []
        for first in range(0, plan.count, segments):
            start, owned = first * plan.hop, min(segments, plan.count - first)
            end = start + owned * plan.hop if first + owned < plan.count else n
            stretches.append(Stretch(start, min(n, end + borrowed), end - start, owned))
        return stretches

    def add_up(self, stretch: Stretch, *arrays: Any) -> Totals:
        """Return the totals of one stretch."""
        preparation = self.pipeline.preparation.of_length(stretch.stop - stretch.start)
        pipeline = replace(self.pipeline, preparation=preparation)
        plan, pairs = self.plan.first(stretch.own_segments), self.analysis.pairs
        inputs = pipeline.matched(arrays)
        indices = pipeline.indices(inputs)
        own = slice(stretch.own_samples)
        index_counts = {i: _present(inputs[i][..., own], pipeline) for i in indices}

        def tile(*views: Array) -> Results:
            raw = pipeline.gathered(indices, views)
            counts = index_counts | {i: rows.count_within(own) for i, rows in raw.items()}
            sums = Sums.of(plan, pipeline.prepared(indices, raw), pairs, *self._variances)
            segments = [] if sums.coverage is None else [sums.coverage.pairs]
            if sums.variances is not None:
                segments.append(sums.variances)
            totals = Totals(sums.products, [counts[i] for i in sorted(counts)], segments)
            return dict(enumerate(totals.arrays))

        results = map_tiles(tile, inputs, pipeline.tile_rows()).results
        totals = Totals.from_arrays(list(results.values()), len(pairs), len(inputs))
        # The totals last all through the record, so an index keeps one row and not one a cell.
        for position, pair in enumerate(pairs):
            if indices.keys() >= set(pair):
                sums = totals.products[position]
                totals.products[position] = sums[(slice(1),) * (sums.ndim - 1)].copy()
        return totals

    def conclude(self, totals: Totals, sum_over: int = 0) -> Outcome:
        """Return the results from the totals of the whole record."""
        pairs, preparation = self.analysis.pairs, self.pipeline.preparation

        def tile(*views: Array) -> Results:
            rows = [gather(view, leading_shape(views), view.dtype) for view in views]
            own = Totals.from_arrays(rows, len(pairs), len(totals.counts))
            coverage = Coverage(own.segments[0]) if preparation.skip else None
            variances = own.segments[-1] if any(self._variances) else None
            sums = Sums(self.plan, pairs, own.products, own.counts[0], coverage, variances)
            results = merged(self.analysis.conclude(sums, ()), preparation.notes(own.counts))
            return results if sum_over else narrowed_with_care(results, self.pipeline.dtype)

        rows = max(1, TILE_BYTES // (16 * self.plan.size))
        return map_tiles(tile, totals.arrays, rows, sum_over=sum_over)


def _present(index: Array, pipeline: Pipeline) -> Array:
    """Return the samples present in a lone series, as a column."""
    with np.errstate(all="ignore"):
        return pipeline.gathered({}, [index])[0].count[:, None]
