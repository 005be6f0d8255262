"""The steps of a record in their order, which every job runs."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from .._base import checks
from .._base.form import Series
from .._base.messages import refusal
from .._base.notes import Note
from .._base.tiles import Array, Results
from .baseline import TERMS, Baseline
from .gaps import Raw
from .steps import Gaps, Removal, Step

Kind = TypeVar("Kind", bound=Step)


@dataclass(frozen=True)
class Preparation:
    """How records of one length are cleaned before any estimator sees them."""

    #: Any that change the values as they came; then `Gaps` and `Removal`; then any others.
    steps: tuple[Step, ...]
    #: What to say of gaps that are left to propagate.
    gaps_note: Note = Note.GAPS

    @classmethod
    def of(cls, baseline: Baseline, gaps: Gaps = Gaps()) -> Preparation:  # noqa: B008
        """Return the handling of gaps and the removal of a baseline, in the right order."""
        cycle, fills = baseline.cycle, gaps.missing == "interpolate"
        again = Removal(Baseline(baseline.n, baseline.detrend or "mean"), again=True)
        # A line drawn across the cycle would be an anomaly, so the cycle goes before the gaps.
        if cycle is not None and fills:
            return cls((Removal(baseline), gaps, again))
        return cls((gaps, Removal(baseline), *[again] * bool(cycle and cycle.standardize)))

    @classmethod
    def checked(cls, n: int, detrend: Any, missing: Any, max_gap: Any) -> Preparation:
        """Build a preparation from a user's arguments."""
        detrend = checks.choice("detrend", detrend, TERMS)
        preparation = cls.of(Baseline(n, detrend), Gaps.checked(missing, max_gap))
        if n < preparation.shortest:
            raise refusal(
                f"the series is too short: it has {n} sample{'' if n == 1 else 's'}, and at least "
                f"{preparation.shortest} are needed with `detrend={detrend!r}`. Pass a longer "
                "record."
            )
        if n > checks.MAX_SIZE:
            raise ValueError(
                f"the series has {n} samples, past the size limit of {checks.MAX_SIZE}. "
                "Average it to a longer step, or analyse it in parts."
            )
        return preparation

    def _step(self, kind: type[Kind]) -> Kind:
        return next(step for step in self.steps if isinstance(step, kind))

    @property
    def first_steps(self) -> tuple[Step, ...]:
        """The steps that change the values as they came."""
        return tuple(itertools.takewhile(lambda s: not isinstance(s, Gaps | Removal), self.steps))

    def changed(self, baseline: Baseline | None = None, gaps: Gaps | None = None) -> Preparation:
        """Return the same steps about another `baseline` or other `gaps`."""
        middle = Preparation.of(baseline or self.baseline, gaps or self.gaps).steps
        rest = self.steps[len(self.first_steps) :]
        last = (step for step in rest if not isinstance(step, Gaps | Removal))
        return replace(self, steps=(*self.first_steps, *middle, *last))

    def without_first_steps(self) -> Preparation:
        """Return what is left to do to series that have been through those."""
        return replace(self, steps=self.steps[len(self.first_steps) :])

    def of_length(self, n: int) -> Preparation:
        """Return the same steps for a stretch of the record."""
        return replace(self, steps=tuple(step.of_length(n) for step in self.steps))

    @property
    def baseline(self) -> Baseline:
        """What is removed."""
        return self._step(Removal).baseline

    @property
    def gaps(self) -> Gaps:
        """What is done about gaps."""
        return self._step(Gaps)

    @property
    def missing(self) -> str:
        """The option of that name."""
        return self.gaps.missing

    @property
    def recorded(self) -> dict[str, Any]:
        """The attributes that tell of the steps in a result."""
        return {name: value for step in self.steps for name, value in step.recorded.items()}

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
        return max(TERMS[self.baseline.detrend] + 1, 2)

    @property
    def needed(self) -> int:
        """The fewest present samples that give a result."""
        return self.shortest if self.skip else self.n

    @property
    def needs_whole_record(self) -> bool:
        """Whether a stretch of the record cannot be prepared by itself."""
        return not all(step.on_a_stretch for step in self.steps)

    def notes(self, counts: list[Array]) -> Results:
        """Return what to say of series that have `counts` samples, one column for each input."""
        if self.missing == "raise":
            return {Note.REFUSED: np.asarray(sum(self.n - count for count in counts))[:, 0]}
        note = {"skip": Note.SPARSE, "interpolate": Note.LONG_GAPS}.get(
            self.missing, self.gaps_note
        )
        lacking = sum((count > 0) & (count < self.needed) for count in counts)
        return {note: np.asarray(lacking)[:, 0] > 0}

    def begun(self, raw: Raw, dtype: Any) -> Raw:
        """Return a tile after the `first_steps`, for a job that fits the baseline by itself."""
        series = _as_series(raw)
        for step in self.first_steps:
            series = step(series, dtype)
        return Raw(series.values, series.count[:, 0], series.present)

    def prepare(self, raw: Raw, dtype: Any) -> Series:
        """Return the series of a tile, whose values it overwrites. The data came as `dtype`."""
        series = _as_series(raw)
        last_removal = [step for step in self.steps if isinstance(step, Removal)][-1]
        for step in self.steps:
            series = step(series, dtype)
            if step is last_removal:
                unusable = series.count[:, 0] < self.needed
                series.values[unusable] = series.mean[unusable] = series.variance[unusable] = np.nan
        return series


def _as_series(raw: Raw) -> Series:
    mean, variance = np.full((2, len(raw.count), 1), np.nan)
    return Series(raw.values, raw.count[:, None], mean, variance, raw.present)
