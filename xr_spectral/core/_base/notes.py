"""What a computation has to tell its caller: marked series by series, counted, and said once."""

from __future__ import annotations

import enum
from collections import Counter
from typing import NamedTuple

import numpy as np

from .tiles import Array, Results


class Note(enum.Enum):
    """A warning. Among results it is the key of a flag for each series."""

    GAPS = (
        'missing values give NaN for {} series. Pass missing="interpolate" to fill the gaps, '
        'missing="skip" to use what is present, or missing="raise" to stop.'
    )
    LONG_GAPS = (
        "gaps that are longer than max_gap, or at an end with no max_gap stated, give NaN "
        'for {} series. Raise max_gap, trim the record, or pass missing="skip".'
    )
    CIRCLES = (
        "missing values give NaN for their whole latitude circle, and for any band that holds it. "
        'Pass missing="interpolate" to fill gaps in time, and fill a land mask first.'
    )
    SPARSE = (
        "too little is present of {} series, which gives NaN. Use fewer lags or a shorter "
        'segment, or pass missing="interpolate".'
    )
    NEGATIVE = (
        "the spectral estimate is negative at some frequencies of {} series; its logarithm "
        "and coherency are NaN there. The Parzen window cannot go negative on complete data."
    )
    ABOVE_ONE = (
        "squared coherency above 1 was reset to 1 for {} series. Use the Parzen window, "
        "a smaller shift, or more smoothing."
    )
    LEAKAGE = (
        "leakage from the ends of the record rules the estimate at short periods for {} series, "
        "as happens on a steep spectrum or a strong trend. Pass prewhiten=True, or use Welch."
    )
    GAP_LIMITS = (
        "{} series have gaps, for which the critical value does not allow. Pass gap_limits=True, "
        "or use the p_value of cross_analysis."
    )
    RANGE = (
        "the result for {} series does not fit in float32. Rescale the data, or convert them "
        'with .astype("float64").'
    )
    #: Holds the number of missing values rather than a flag, and is an error.
    REFUSED = (
        'missing="raise", and {} values are missing or infinite. Pass missing="interpolate" or '
        '"skip", or "propagate" to get NaN for their series.'
    )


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

    def warnings(self) -> list[str]:
        """Return what to warn of, or raise if missing values were refused."""
        if self.notes[Note.REFUSED]:
            raise ValueError(Note.REFUSED.value.format(self.notes[Note.REFUSED]))
        return [note.value.format(self.notes[note]) for note in Note if self.notes[note]]
