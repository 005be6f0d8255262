"""What a computation has to tell its caller: marked series by series, counted, and said once."""

from __future__ import annotations

import enum
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from .messages import CALLER, Message, Remedy, passing
from .tiles import Array, Results

_DROP_ENDS = Remedy("filter with {}", {"ends": "drop"}, of="filter")
_FILL, _SKIP = passing(missing="interpolate"), passing(missing="skip")
_WITHOUT_LEAKAGE = (
    Remedy("estimate the spectrum with {}", {"prewhiten": "auto"}, of="spectrum"),
    Remedy("with {}", {"method": "welch"}, of="spectrum"),
)


class Note(enum.Enum):
    """A warning: what happened, and then each remedy. Among results it is the key of a flag."""

    GAPS = (
        "missing values give NaN for {} series",
        _DROP_ENDS,
        passing("to fill the gaps", missing="interpolate"),
        passing("to use what is present", missing="skip"),
    )
    LONG_GAPS = (
        "gaps that are longer than `max_gap`, or at an end with no `max_gap` stated, give NaN "
        "for {} series",
        _DROP_ENDS,
        Remedy("raise {}", {"max_gap": ...}),
        "trim the record",
        passing("without `max_gap`", missing="skip", max_gap=None),
    )
    CIRCLES = (
        "missing values give NaN for their whole latitude circle, and for any band that holds it",
        _DROP_ENDS,
        passing("to fill gaps in time, and fill a land mask first", missing="interpolate"),
    )
    NEAR_GAPS = (
        "{} series have gaps, and the filter gives NaN as far around them as its weights reach",
        _DROP_ENDS,
        passing("to fill them", missing="interpolate"),
        Remedy("raise {}", {"max_gap": ...}),
    )
    SINGULAR = (
        "the samples that are present of {} series cannot tell the waves apart, which gives NaN",
        "fit fewer periods",
    )
    INSEPARABLE = (
        "the samples that are present of {} series can hardly tell some of the waves apart, so "
        "their amplitudes, and predictions within the gaps, may be far too large",
        "fit fewer of them",
        "for tides, load the record, so that they are chosen for its gaps",
    )
    SPARSE = (
        "too little is present of {} series, which gives NaN",
        "use fewer lags or a shorter segment",
        _FILL,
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
        passing(prewhiten="auto"),
        passing(method="welch"),
    )
    STEEP = (
        "the slope of {} series is above 1.5, where leakage flattens this estimate and its limits "
        "fail",
        *_WITHOUT_LEAKAGE,
    )
    GAP_LIMITS = (
        "{} series have gaps, for which the critical value does not allow",
        passing(gap_limits=True),
        "use the p_value of cross_analysis",
    )
    SMOOTHED = (
        "the shortest periods of {} series, under {steps[3]}, have less than half the power of the "
        "fitted red noise, as after smoothing, or beside a strong cycle or oscillation. That noise "
        "is then too low at periods of {steps[4]} to {steps[20]}, so a low, broad band there is in "
        "doubt, and so is the short edge of any band. A peak several times as high is not",
        "if the series was smoothed, test it as it was before",
        passing(null="arma11"),
    )
    HEAVY_TAILS = (
        "{} series have rare, large values, as rain has. Then the limits of this spectrum are too "
        "narrow, most of all after log_bins, and compare finds false differences",
        passing(heavy_tails=True),
    )
    STORMY_SEASON = (
        "the variance of {} series changes much with the season. Then the limits of this spectrum "
        "are too narrow, and compare finds false differences",
        passing(deseason="standardize"),
    )
    FILLED = (
        "{} series have long gaps that were filled with straight lines. Near those, coherency is "
        "found far too often",
        "leave those times out of any conclusion",
    )
    SHARED_TREND = (
        "in {} pairs both series hold a trend or a step, with about {percent}% of their variance. "
        "That alone can make them look related",
        passing(detrend="linear"),
        "analyse each side of a step by itself",
    )
    SHARED_CYCLE = (
        "in {} pairs both series hold an annual cycle, with about {percent}% of their variance. "
        "That alone can make them look related",
        passing(deseason=True),
    )
    SHARED_DAY = (
        "in {} pairs both series hold a daily cycle, with about {percent}% of their variance. "
        "That alone can make them look related",
        Remedy("pass {} if the record has two years", {"deseason": "daily"}),
        "subtract the mean of each time of day",
    )
    HEAVY_CORRELATION = (
        "in {} pairs a series has rare, large values, as rain has, so the limits of a large "
        "correlation are too narrow",
        "quote those of the slope, which hold",
    )
    NOT_SURVIVING = (
        "{} series have a band that stands above AR(1) noise, but not above the background that "
        "fits best. Time means, added white noise and long memory all make such false bands",
        Remedy("test with {}", {"null": "best"}, of="red_noise_test"),
        "keep the bands for which survives is 1",
    )
    UNRESOLVED_PEAK = (
        "the peak of {} spectra lies within a bandwidth of zero frequency, so its period is not "
        "resolved",
        "estimate the spectrum with less smoothing",
        passing("to search the shorter periods", period=...),
    )
    CURVED = (
        "{} series curve so much about their trend that a line is a poor summary",
        Remedy("follow the slope through time with {}", {"running": ...}),
        "fit a shorter span",
    )
    NOT_AR1_SIZE = (
        "for {} series this size differs threefold from what their longest periods imply, so they "
        "are far from AR(1) noise",
        "call persistence() instead",
    )
    LEAKY = (
        "{} spectra are so steep that leakage from the ends of the record may rule their short "
        "periods, where they then differ by chance far more than this test allows",
        *_WITHOUT_LEAKAGE,
    )
    NOT_RED = (
        "{} series are not red noise: what an AR(1) model leaves of them is still correlated. "
        "These surrogates then make chance look significant",
        passing(method="phase"),
    )
    RUNAWAY = (
        "the background that was fitted to {} series holds over ten times their variance, as "
        "happens beside a strong line",
        passing(fit="robust"),
        "remove the line first",
    )
    #: Counts the series that were looked at for what is `_BY_CHANCE`, and is no warning.
    TESTED = ("{} series were tested",)
    RANGE = (
        "the result for {} series does not fit in float32, which gives NaN",
        "rescale the data",
        "convert them to float64",
    )
    #: Holds the number of missing values rather than a flag, and is an error.
    REFUSED = (
        '`missing="raise"`, and {} values are missing or infinite',
        _DROP_ENDS,
        _FILL,
        _SKIP,
        passing("to get NaN for their series", missing="propagate"),
    )

    def message(self, count: int, percent: int = 0) -> Message:
        """Return the message for `count` series, which may quote a `percent` of their variance."""
        (problem, *remedies), (step, unit) = self.value, CALLER.get().step
        is_word = unit.endswith(("year", "month", "day", "hour", "minute", "second", "sample"))
        unit = "" if unit == "1" else f" {unit}{'s' * is_word}"
        steps = {k: f"{k * step:.3g}{unit}" for k in (3, 4, 20)}
        return Message(problem.format(count, steps=steps, percent=percent) + ".", remedies)


class Percent(NamedTuple):
    """Among results, the key of the percentage that a note quotes, which is 0 unless it applies."""

    note: Note


#: On a map, a note is given only if it applies to more than this share, which chance would give.
_BY_CHANCE = {
    **dict.fromkeys([Note.SMOOTHED, Note.HEAVY_TAILS, Note.LEAKY, Note.LEAKAGE], 0.01),
    **dict.fromkeys([Note.NOT_RED, Note.STORMY_SEASON], 0.01),
    **dict.fromkeys([Note.SHARED_TREND, Note.SHARED_CYCLE, Note.SHARED_DAY], 0.1),
    Note.HEAVY_CORRELATION: 0.1,
    Note.NOT_SURVIVING: 0.03,
    **dict.fromkeys([Note.UNRESOLVED_PEAK, Note.CURVED, Note.NOT_AR1_SIZE], 0.1),
}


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
    notes: Counter[Any]

    def warnings(self) -> list[Message]:
        """Return what to warn of, or raise if missing values were refused."""
        if self.notes[Note.REFUSED]:
            raise ValueError(Note.REFUSED.message(self.notes[Note.REFUSED]))
        tested, counts = self.notes[Note.TESTED], self.notes
        told = (n for n in Note if counts[n] and counts[n] >= _BY_CHANCE.get(n, 0) * tested)
        return [
            note.message(counts[note], counts[Percent(note)] // counts[note])
            for note in told
            if note is not Note.TESTED
        ]
