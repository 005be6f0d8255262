"""What a computation has to tell its caller: marked series by series, counted, and said once."""

from __future__ import annotations

import enum
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from .messages import refusal
from .tiles import Array, Results

#: Marks the advice for the ends of a filtered series, which is ruled out for any other.
FILTER_ENDS = "ends="
_DROP_ENDS = 'filter with `ends="drop"`'


class Note(enum.Enum):
    """A warning: what happened, and then each remedy. Among results it is the key of a flag."""

    GAPS = (
        "missing values give NaN for {} series",
        _DROP_ENDS,
        'pass `missing="interpolate"` to fill the gaps',
        'pass `missing="skip"` to use what is present',
    )
    LONG_GAPS = (
        "gaps that are longer than `max_gap`, or at an end with no `max_gap` stated, give NaN "
        "for {} series",
        _DROP_ENDS,
        "raise `max_gap`",
        "trim the record",
        'pass `missing="skip"`',
    )
    CIRCLES = (
        "missing values give NaN for their whole latitude circle, and for any band that holds it",
        _DROP_ENDS,
        'pass `missing="interpolate"` to fill gaps in time, and fill a land mask first',
    )
    NEAR_GAPS = (
        "{} series have gaps, and the filter gives NaN as far around them as its weights reach",
        _DROP_ENDS,
        'pass `missing="interpolate"`, with a `max_gap` that covers them',
    )
    SINGULAR = (
        "the samples that are present of {} series cannot tell the waves apart, which gives NaN",
        "fit fewer periods",
    )
    SPARSE = (
        "too little is present of {} series, which gives NaN",
        "use fewer lags or a shorter segment",
        'pass `missing="interpolate"`',
    )
    NEGATIVE = (
        "the spectral estimate is negative at some frequencies of {} series; its logarithm "
        "and coherency are NaN there. The Parzen window cannot go negative on complete data",
    )
    ABOVE_ONE = (
        "squared coherency above 1 was reset to 1 for {} series",
        "use the Parzen window",
        "smooth more",
    )
    LEAKAGE = (
        "leakage from the ends of the record rules the estimate at short periods for {} series, "
        "as happens on a steep spectrum or a strong trend",
        "pass `prewhiten=True`",
        'pass `method="welch"`',
    )
    STEEP = (
        "the slope of {} series is above 1.5, where leakage flattens this estimate and its limits "
        "fail",
        "estimate the spectrum with `prewhiten=True`",
        'with `method="welch"`',
    )
    GAP_LIMITS = (
        "{} series have gaps, for which the critical value does not allow",
        "pass gap_limits=True",
        "use the p_value of cross_analysis",
    )
    SMOOTHED = (
        "the shortest periods of {} series, under 3 steps, have less than half the power of the "
        "fitted red noise, as after smoothing, or beside a strong cycle or oscillation. That noise "
        "is then too low at periods of 4 to 20 steps, so a low, broad band there is in doubt, and "
        "so is the short edge of any band. A peak several times above the background is not",
        "if the series was smoothed, test it as it was before",
        'pass `null="arma11"`',
    )
    HEAVY_TAILS = (
        "{} series have rare, large values, as rain has. Then the limits of this spectrum are too "
        "narrow, most of all after log_bins, and compare finds false differences",
        "pass `heavy_tails=True`",
    )
    LEAKY = (
        "{} spectra are so steep that leakage from the ends of the record may rule their short "
        "periods, where they then differ by chance far more than this test allows",
        "estimate both with `prewhiten=True`",
        'with `method="welch"`',
    )
    NOT_RED = (
        "{} series are not red noise: what an AR(1) model leaves of them is still correlated. "
        "These surrogates then make chance look significant",
        'pass `method="phase"`',
    )
    RUNAWAY = (
        "the background that was fitted to {} series holds over ten times their variance, as "
        "happens beside a strong line",
        'pass `fit="robust"`',
        "remove the line first",
    )
    #: Counts the series that were looked at for what is `_BY_CHANCE`, and is no warning.
    TESTED = ("{} series were tested",)
    RANGE = (
        "the result for {} series does not fit in float32",
        "rescale the data",
        "convert them to float64",
    )
    #: Holds the number of missing values rather than a flag, and is an error.
    REFUSED = (
        '`missing="raise"`, and {} values are missing or infinite',
        _DROP_ENDS,
        'pass `missing="interpolate"`',
        'pass `missing="skip"`',
        'pass `missing="propagate"` to get NaN for their series',
    )

    def text(self, count: int, ruled_out: Collection[str] = ()) -> str:
        """Return the message for `count` series, without remedies that name what is `ruled_out`."""
        problem, *remedies = self.value
        remedies = [each for each in remedies if not any(word in each for word in ruled_out)]
        advice = ", or ".join(remedies)
        sentences = [problem.format(count), advice[:1].upper() + advice[1:]]
        return ". ".join(filter(None, sentences)) + "."


_BY_CHANCE = (Note.SMOOTHED, Note.HEAVY_TAILS, Note.LEAKY, Note.NOT_RED)


def mark(results: Results, note: Note, condition: Array) -> None:
    """Add `note` to `results` for each row in which `condition` holds anywhere."""
    flags = np.asarray(condition.any(tuple(range(1, condition.ndim))))
    results[note] = flags | results.get(note, False)


def merged(*parts: Results) -> Results:
    """Return several sets of results as one, which keeps the notes of them all."""
    results: Results = {}
    for part in parts:
        for key, value in part.items():
            results[key] = (
                value | results[key] if isinstance(key, Note) and key in results else value
            )
    return results


class Outcome(NamedTuple):
    """The results of a job, and how many series each note applies to."""

    results: Results
    notes: Counter[Note]
    #: Options that the method does not take, and so must not be advised.
    ruled_out: Collection[str] = (FILTER_ENDS,)

    def warnings(self) -> list[str]:
        """Return what to warn of, or raise if missing values were refused."""
        if self.notes[Note.REFUSED]:
            raise refusal(Note.REFUSED.text(self.notes[Note.REFUSED], self.ruled_out))
        rare = 0.01 * self.notes[Note.TESTED]  # so many are found on any map, by chance
        silent = {Note.TESTED, *(note for note in _BY_CHANCE if self.notes[note] < rare)}
        told = (note for note in Note if self.notes[note] and note not in silent)
        return [note.text(self.notes[note], self.ruled_out) for note in told]
