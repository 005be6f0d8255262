"""The chain from raw arrays to results, for a whole record or a stretch at a time."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _notes
from ._analysis import XY, Analysis, Estimates
from ._driver import BATCH_VALUES, TILE_BYTES, Array, Results, leading_shape, map_rows, narrowed
from ._prepare import COUNT, SCALE, Block, Preparation, Window, sum_of_squares


class _Side(NamedTuple):
    """One input's share of a tile's work."""

    transforms: list[Any]
    sums: Results


def _flat(view: Array, shape: tuple[int, ...]) -> Array:
    """Return one row for each series of a tile."""
    tail = view.shape[len(shape) :]
    full = view if view.shape[: len(shape)] == shape else np.broadcast_to(view, shape + tail)
    return full.reshape(math.prod(shape), *tail)


def _spread(part: Array, live: Array) -> Array:
    """Return `part` among rows of zeros, in the places that `live` marks."""
    full = np.zeros((len(live), *part.shape[1:]), part.dtype)
    full[live] = part
    return full


class Pipeline:
    """An analysis of one series or a pair, as a job.

    Calling it analyses whole records. A record that comes in stretches is read twice: `survey`
    each stretch, `fit` their merged surveys, `measure` each stretch, and `conclude` from the
    total of their sums.
    """

    def __init__(self, analysis: Analysis, preparation: Preparation, dtype: Any) -> None:
        self.analysis, self.preparation, self.dtype = analysis, preparation, np.dtype(dtype)
        self.forms = [term.form for term in analysis.terms]

    @property
    def reach(self) -> int | None:
        """Samples past a stretch that its sums need; None if it takes the whole record."""
        reaches = [form.reach for form in self.forms if form.reach is not None]
        if len(reaches) < len(self.forms) or self.preparation.margin is None:
            return None
        return max(reaches)

    def __call__(self, *arrays: Array, workers: int = 1) -> Results:
        """Analyse whole records."""
        n = self.preparation.n
        window = Window(0, n, n)
        inputs = self._matched(arrays)
        shared = self._shared(inputs, (), window)

        def batch(*views: Array) -> Results:
            shape = leading_shape(views)
            tile = functools.partial(self._measure, window, shared, len(views))
            sums = map_rows(tile, views, self._tile_rows(n, views))
            sums = {key: _flat(value, shape) for key, value in sums.items()}
            return self._conclude(sums, [sums[index, "fit"] for index in range(len(views))])

        # Short results are concluded several tiles at a time, but every thread gets its share.
        rows = min(self._batch_rows(), math.prod(leading_shape(inputs)) // (4 * workers))
        rows = max(rows, self._tile_rows(n, inputs))
        return _notes.report(map_rows(batch, inputs, rows, workers))

    def survey(self, window: Window, *arrays: Array) -> Results:
        """Return what a stretch adds to the fits, keyed by (input, quantity)."""
        preparation = self.preparation

        def tile(first: int, *views: Array) -> Results:
            return {
                (index, name): value
                for index, block in enumerate(preparation.load(views, window, self.dtype), first)
                for name, value in preparation.survey(
                    block.values.astype(float), block, window.start, preparation.skip
                ).items()
            }

        groups = [self._matched(arrays)] if preparation.skip else [[array] for array in arrays]
        survey: Results = {}
        for first, group in enumerate(groups):
            rows = max(1, self._tile_rows(window.length, group) // 2)
            survey |= map_rows(functools.partial(tile, first), group, rows)
        return survey

    def fit(self, survey: Results) -> list[Array]:
        """Return each input's fit from the merged survey of the whole record."""
        fits = []
        for index in sorted({key[0] for key in survey}):
            shape = survey[index, "count"].shape
            own = {key[1]: _flat(value, shape) for key, value in survey.items() if key[0] == index}
            if self.preparation.missing == "raise":
                _notes.refuse_gaps(self.preparation.n - own["count"])
            with np.errstate(all="ignore"):
                fit = self.preparation.fit(own, self.dtype)
            fits.append(fit.reshape(*shape, fit.shape[-1]))
        return fits

    def measure(self, window: Window, fits: Sequence[Array], *arrays: Array) -> Results:
        """Return what a stretch adds to the sums."""
        inputs = self._matched(arrays)
        shared = self._shared(inputs, fits, window)
        tile = functools.partial(self._measure, window, shared, len(inputs))
        sums = map_rows(tile, [*inputs, *fits], self._tile_rows(window.length, inputs))
        # The totals last all through the record, so an index keeps one row of them, not one a cell.
        lone = (1,) * (inputs[0].ndim - 1)
        for side in shared.values():
            sums |= {key: part.reshape(lone + part.shape[1:]) for key, part in side.sums.items()}
        return sums

    def conclude(self, fits: Sequence[Array], sums: Results) -> Results:
        """Return the results from the sums of the whole record."""
        scalar = {key: value.ndim < fits[0].ndim for key, value in sums.items()}

        def batch(*views: Array) -> Results:
            shape = leading_shape(views)
            rows = [_flat(view, shape) for view in views]
            own = {k: r[:, 0] if scalar[k] else r for k, r in zip(sums, rows, strict=False)}
            return self._conclude(own, rows[len(sums) :])

        arrays = [value[..., None] if scalar[key] else value for key, value in sums.items()]
        return _notes.report(map_rows(batch, [*arrays, *fits], self._batch_rows()))

    def _matched(self, arrays: Sequence[Array]) -> list[Array]:
        """Give every cell its own copy of an index when gaps are skipped, as its mask is shared."""
        return list(np.broadcast_arrays(*arrays) if self.preparation.skip else arrays)

    def _tile_rows(self, length: int, arrays: Sequence[Array]) -> int:
        size = length * self.dtype.itemsize * max(form.redundancy for form in self.forms)
        rows = int(TILE_BYTES // size)
        largest = max(arrays, key=np.size)
        if largest.strides[-1] > largest.itemsize:
            # Gathering across time fetches whole cache lines, so use all that they hold.
            rows = max(rows, min(16, int(2 * TILE_BYTES // size)))
        return max(rows, 1)

    def _batch_rows(self) -> int:
        return max(1, BATCH_VALUES // max(form.size for form in self.forms))

    def _shared(
        self, arrays: Sequence[Array], fits: Sequence[Array], window: Window
    ) -> dict[int, _Side]:
        """Do once the work on a lone series that is paired with many."""
        cells = [math.prod(array.shape[:-1]) for array in arrays]
        if len(cells) == 1 or cells.count(1) != 1:
            return {}
        index = cells.index(1)
        with np.errstate(all="ignore"):
            (block,) = self.preparation.load([arrays[index]], window, self.dtype)
            fit = fits[index].reshape(1, -1) if fits else None
            return {index: self._side(index, block, window, fit)}

    def _side(self, index: int, block: Block, window: Window, fit: Array | None) -> _Side:
        series, own_fit = self.preparation.clean(block, window, fit)
        sums: Results = {(index, "energy"): sum_of_squares(series.values[:, : window.own])}
        if fit is None:
            sums[index, "fit"] = own_fit
        transforms = []
        for term, (form, pairs) in enumerate(self.analysis.terms):
            last = term == len(self.forms) - 1
            transform = form.transform(
                series if last else series._replace(values=series.values.copy())
            )
            transforms.append(transform)
            if (index, index) in pairs:
                sums[term, (index, index)] = form.combine(transform, transform)
            if self.preparation.skip and index == 0:
                sums[term, "tally"] = form.tally(series)
        return _Side(transforms, sums)

    def _measure(
        self, window: Window, shared: dict[int, _Side], inputs: int, *views: Array
    ) -> Results:
        """Return the sums of one tile. `views` are the inputs, and then their fits if known."""
        preparation = self.preparation
        shape = leading_shape(views)
        own = [index for index in range(inputs) if index not in shared]
        blocks = preparation.load([views[index] for index in own], window, self.dtype)
        # Rows that can give no result, such as land, are dropped before the costly steps.
        rows = math.prod(shape)
        live = np.zeros(rows, bool)
        for block in blocks:
            live |= block.count >= (1 if preparation.skip else window.length)
        thinned = not live.all()

        sides = dict(shared)
        sums = {key: part.copy() for side in shared.values() for key, part in side.sums.items()}
        for index, block in zip(own, blocks, strict=True):
            fit = views[inputs + index] if len(views) > inputs else None
            wide = len(block.count) == rows
            if fit is not None:
                fit = _flat(fit, shape if wide else fit.shape[:-1])
            if thinned and wide:
                fit = None if fit is None else fit[live]
                sides[index] = self._side(index, block.take(live), window, fit)
                sums |= {key: _spread(part, live) for key, part in sides[index].sums.items()}
                if fit is None:
                    sums[index, "fit"][:, COUNT] = block.count
            else:
                sides[index] = self._side(index, block, window, fit)
                sums |= sides[index].sums
        for term, (form, pairs) in enumerate(self.analysis.terms):
            if XY in pairs:
                part = form.combine(sides[0].transforms[term], sides[1].transforms[term])
                sums[term, XY] = _spread(part, live) if thinned else part
        return sums

    def _conclude(self, sums: Results, fits: Sequence[Array]) -> Results:
        estimates = Estimates(self.analysis.terms, sums, fits, self.preparation)
        exact = self.analysis.conclude(estimates)
        results = narrowed(exact, self.dtype)
        if any(((fit[:, SCALE] != 1) & (fit[:, SCALE] != 0)).any() for fit in fits):
            for name, value in exact.items():
                if value.dtype != results[name].dtype and not name.endswith(("p_value", "_upper")):
                    size = np.abs(value).reshape(len(value), -1).max(-1)
                    limits = np.finfo(self.dtype)
                    lost = (size > limits.max) | ((size > 0) & (size < limits.tiny))
                    estimates.note(lost & np.isfinite(size), _notes.RANGE)
        results[_notes.NOTES] = estimates.notes
        if self.preparation.missing == "raise":
            results[_notes.ABSENT] = np.sum([self.preparation.n - fit[:, COUNT] for fit in fits], 0)
        return results
