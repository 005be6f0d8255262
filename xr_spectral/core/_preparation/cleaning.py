"""Turn raw rows into prepared series: gaps handled and baseline removed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import checks
from .._base.form import Series
from .._base.notes import Note
from .._base.threads import in_pieces
from .._base.tiles import Array, Results, dot
from .baseline import Baseline
from .cycle import Cycle
from .gaps import Raw, interpolate


def rounding_floor(count: Array, mean: Array, baseline_squares: Array, dtype: Any) -> Array:
    """Return the sum of squares that rounding alone, of the data or of the fit, can leave."""
    eps = float(np.finfo(dtype).eps)
    grain = max(eps / 2, 16 * float(np.finfo(float).eps))
    return np.asarray(count * (grain * mean) ** 2 + (16 * eps) ** 2 * baseline_squares)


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
        detrend = checks.choice("detrend", detrend, ("mean", "linear", None))
        missing = checks.choice("missing", missing, ("propagate", "raise", "interpolate", "skip"))
        max_gap = checks.optional_whole("max_gap", max_gap)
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
        if n > checks.MAX_SIZE:
            raise ValueError(
                f"the series has {n} samples, past the size limit of {checks.MAX_SIZE}. "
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
    def needs_whole_record(self) -> bool:
        """Whether a stretch of the record cannot be prepared by itself."""
        return self.missing == "interpolate" or self.baseline.cycle is not None

    def notes(self, counts: list[Array]) -> Results:
        """Return what to say of series that have `counts` samples, one column for each input."""
        if self.missing == "raise":
            return {Note.REFUSED: np.asarray(sum(self.n - count for count in counts))[:, 0]}
        note = {"skip": Note.SPARSE, "interpolate": Note.LONG_GAPS}.get(self.missing, Note.GAPS)
        lacking = sum((count > 0) & (count < self.needed) for count in counts)
        return {note: np.asarray(lacking)[:, 0] > 0}

    def prepare(self, raw: Raw, dtype: Any) -> Series:
        """Return the series of a tile, whose values it overwrites. The data came as `dtype`."""
        values, count = raw.values, raw.count
        if self.missing == "interpolate" and raw.present is not None:
            gaps = ~raw.present & (count > 0)[:, None]
            interpolate(values, gaps, self.max_gap)
            count = np.where(count > 0, self.n - gaps.sum(-1), 0)
        present = raw.present if self.skip else None
        mean, squares = self._remove_baseline(values, present, count, dtype)
        unusable = count < self.needed
        values[unusable] = mean[unusable] = squares[unusable] = np.nan
        skipped = raw.mask() if self.skip else None
        return Series(values, count[:, None], mean[:, None], (squares / count)[:, None], skipped)

    def _remove_baseline(
        self, values: Array, present: Array | None, count: Array, dtype: Any
    ) -> tuple[Array, Array]:
        """Return each row's mean, and the sum of squares that is left."""
        # Gaps can leave the fit ill-conditioned.
        work = values if present is None else values.astype(float, copy=False)
        # Subtracting a sample is exact, and brings the rest near enough to zero for float32 sums.
        first = work[:, 0] if present is None else work[np.arange(len(work)), present.argmax(-1)]
        first = first * self.baseline.removes_mean

        def centre(piece: slice) -> None:
            work[:, piece] -= first[:, None]

        in_pieces(centre, self.n)
        if present is not None:
            work *= present
        total, baseline_squares = self.baseline.remove(work, present)
        if work is not values:
            values[...] = work
        mean, squares = first + total / count, dot(values, values)
        if self.baseline.removes_mean:
            constant = squares <= rounding_floor(count, mean, baseline_squares, dtype)
            values[constant] = squares[constant] = 0
        return mean, squares
