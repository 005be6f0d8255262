"""Turn raw rows into clean ones: gaps handled, baseline removed, magnitude in range."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import _checks, _gaps
from ._baseline import Baseline, Cycle
from ._driver import Array, Results, gather, leading_shape
from ._form import Series

# Columns of a fit: one row of doubles that says how to clean one series.
COUNT, FIRST, LAST, MEAN, SCALE, FLOOR, OFFSET, COEFFICIENTS = range(8)

# Products of single-precision transforms are safe for a root mean square within these bounds.
_SMALL, _LARGE = 1e-10, 1e10


class Window(NamedTuple):
    """Where an array lies in the record.

    After `lead` samples that only help to fill gaps come `length` samples from position `start`.
    The first `own` of those are this window's share; the rest reach into the next one's.
    """

    start: int
    own: int
    length: int
    lead: int = 0


@dataclass
class Block:
    """Contiguous raw rows, with zero in place of what is missing."""

    values: Array
    count: Array
    present: Array | None = None  # given only when gaps are skipped, and there are some
    tame: bool = True  # no row's magnitude threatens single precision

    def take(self, rows: Array) -> Block:
        """Return a copy of some rows."""
        present = None if self.present is None else self.present[rows]
        if present is not None and present.all():
            present = None
        return Block(self.values[rows], self.count[rows], present, self.tame)


def sum_of_squares(values: Array) -> Array:
    """Return each row's sum of squares, as doubles."""
    total = np.zeros(len(values))
    for start in range(0, values.shape[-1], 8192):
        piece = values[:, start : start + 8192]
        total += np.vecdot(piece, piece)
    return total


def merge_surveys(a: Results, b: Results) -> Results:
    """Combine the surveys of two stretches; keys are (input, quantity)."""
    rules = {"first": np.minimum, "last": np.maximum}
    return {key: rules.get(key[1], np.add)(a[key], b[key]) for key in a}


@dataclass(frozen=True)
class Preparation:
    """How records of one length are cleaned before any estimator sees them."""

    baseline: Baseline
    missing: str = "propagate"
    max_gap: int | None = None

    @classmethod
    def checked(
        cls, n: int, detrend: Any, missing: Any, max_gap: Any, cycle: Cycle | None = None
    ) -> Preparation:
        """Build a preparation from a user's arguments."""
        detrend = _checks.choice("detrend", detrend, ("mean", "linear", None))
        missing = _checks.choice("missing", missing, ("propagate", "raise", "interpolate", "skip"))
        max_gap = _checks.optional_whole("max_gap", max_gap)
        if max_gap is not None and missing != "interpolate":
            raise ValueError(
                f"max_gap={max_gap} has no effect with missing={missing!r}. "
                'Pass missing="interpolate", or leave max_gap out.'
            )
        preparation = cls(Baseline(n, detrend, cycle), missing, max_gap)
        if n < preparation.shortest:
            raise ValueError(
                f"the series is too short: it has {n} sample{'s' * (n != 1)}, and at least "
                f"{preparation.shortest} are needed with detrend={detrend!r}. Pass a longer record."
            )
        if n > _checks.MAX_SIZE:
            raise ValueError(
                f"the series has {n} samples, past the size limit of {_checks.MAX_SIZE}. "
                "Average it to a longer step, or analyse it in parts."
            )
        return preparation

    @property
    def n(self) -> int:
        """The length of the record."""
        return self.baseline.n

    @property
    def skip(self) -> bool:
        """Whether gaps are left out of the sums."""
        return self.missing == "skip"

    @property
    def shortest(self) -> int:
        """The fewest samples that leave something after detrending."""
        return 3 if self.baseline.detrend == "linear" else 2

    @property
    def needed(self) -> int:
        """The fewest present samples that give a result."""
        return self.shortest if self.skip else self.n

    @property
    def margin(self) -> int | None:
        """Samples needed on either side of a stretch to fill its gaps; None for all."""
        if self.missing != "interpolate":
            return 0
        return None if self.max_gap is None else self.max_gap + 1

    def load(self, views: Sequence[Array], window: Window, dtype: Any) -> list[Block]:
        """Copy one tile of each input, and deal with its gaps."""
        shape = leading_shape(views)
        blocks = [self._load(gather(view, shape, dtype), window) for view in views]
        masks = [block.present for block in blocks if block.present is not None]
        if len(blocks) == 1 or not masks:
            return blocks
        # Both series of a pair use the same samples, or their coherency could pass 1.
        shared = masks[0] & masks[-1]
        return [Block(b.values * shared, shared.sum(-1), shared, b.tame) for b in blocks]

    def _load(self, values: Array, window: Window) -> Block:
        keep = slice(window.lead, window.lead + window.length)
        block = Block(values[:, keep], np.full(len(values), window.length))
        # One cheap pass finds the rows that need a closer look: gaps fail both comparisons.
        square = sum_of_squares(values) / values.shape[-1]
        (odd,) = np.nonzero(~((square > _SMALL**2) & (square < _LARGE**2)))
        if not len(odd):
            return block
        rows = values[odd]
        gaps = _gaps.absent(rows)
        some = ~gaps.all(-1)
        values[odd[~some]] = 0
        block.count[odd[~some]] = 0
        odd, rows, gaps = odd[some], rows[some], gaps[some]
        if self.missing == "interpolate":
            _gaps.interpolate(rows, gaps, self.max_gap)
        rows[gaps] = 0
        values[odd] = rows
        block.count[odd] -= gaps[:, keep].sum(-1)
        peak = np.abs(rows).max(-1)
        block.tame = bool(np.all((peak == 0) | ((peak > _SMALL) & (peak < _LARGE))))
        if self.skip and (block.count < window.length).any():
            block.present = np.repeat(block.count[:, None] > 0, window.length, 1)
            block.present[odd] = ~gaps[:, keep]
        return block

    def survey(self, values: Array, block: Block, start: int, gram: bool) -> Results:
        """Return what a stretch of the record adds to the fit of its baseline."""
        rows, length = values.shape
        survey = {"count": block.count, "moments": self.baseline.moments(values, start)}
        if values.dtype == float or self.baseline.cycle is not None:
            survey["energy"] = sum_of_squares(values)
        if gram:
            present = np.ones((1, length), bool) if block.present is None else block.present
            seen = block.count > 0
            survey["gram"] = np.broadcast_to(
                self.baseline.gram(present, start), (rows, len(self.baseline.constant) ** 2)
            )
            survey["first"] = np.where(seen, start + present.argmax(-1), self.n)
            survey["last"] = np.where(seen, start + length - 1 - present[:, ::-1].argmax(-1), -1)
        return survey

    def fit(self, survey: Results, dtype: Any, offset: Array | None = None) -> Array:
        """Return the fit of each row from its whole survey.

        `offset` is what was taken from the values before they were surveyed, if anything.
        """
        baseline = self.baseline
        count = np.maximum(survey["count"], 1)
        coefficients = baseline.solve(survey["moments"], survey.get("energy"), survey.get("gram"))
        mean = np.vecdot(survey["moments"], baseline.constant) / count
        fitted = np.vecdot(coefficients, survey["moments"])  # the baseline's sum of squares
        fit = np.zeros((len(count), COEFFICIENTS + coefficients.shape[1]))
        fit[:, SCALE] = 1
        if offset is not None:
            fit[:, OFFSET] = offset
            mean += offset
        else:
            rms = np.sqrt(survey["energy"] / count)
            wild = (rms > 0) & np.isfinite(rms) & ((rms < _SMALL) | (rms > _LARGE))
            fit[wild, SCALE] = 2 ** np.round(np.log2(rms[wild]))
            if baseline.removes_mean:
                # Subtracting a nearby number of the data's own precision is exact.
                fit[:, OFFSET] = mean.astype(dtype)
                coefficients -= np.outer(fit[:, OFFSET], baseline.constant)
                fitted -= count * mean**2
        fit[:, COUNT] = survey["count"]
        fit[:, FIRST] = survey.get("first", 0)
        fit[:, LAST] = survey.get("last", self.n - 1)
        fit[:, MEAN] = mean
        fit[:, COEFFICIENTS:] = coefficients
        if baseline.removes_mean:
            # A residual below the rounding of the data, or of the fit, means a constant series.
            eps = float(np.finfo(dtype).eps)
            grain = max(eps / 2, 16 * float(np.finfo(float).eps))
            fit[:, FLOOR] = count * (grain * mean) ** 2 + (16 * eps) ** 2 * np.abs(fitted)
        return fit

    def clean(self, block: Block, window: Window, fit: Array | None) -> tuple[Series, Array]:
        """Clean a block in place. Without a `fit`, it is the whole record and gives its own."""
        values, present = block.values, block.present
        if fit is None and block.tame and present is None:
            # Any sample is near enough to the mean to keep single precision accurate.
            offset = values[:, 0] * self.baseline.removes_mean
            values -= offset[:, None]
            fit = self.fit(self.survey(values, block, 0, False), values.dtype, offset)
        else:
            if fit is None:
                survey = self.survey(values.astype(float), block, 0, present is not None)
                fit = self.fit(survey, values.dtype)
            values -= fit[:, OFFSET, None].astype(values.dtype)
        precision = values.dtype if present is None else float
        self.baseline.subtract(values, fit[:, COEFFICIENTS:], window.start, precision)
        if present is not None:
            values *= present
        if (fit[:, SCALE] != 1).any():
            values /= fit[:, SCALE, None]
        extent = fit[:, FIRST : LAST + 1] if self.skip else None
        return Series(values, window.start, window.own, present, extent), fit
