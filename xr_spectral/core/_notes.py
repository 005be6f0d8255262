"""What a computation has to tell its caller, gathered by series and said once."""

from __future__ import annotations

import numpy as np

from ._checks import warn
from ._driver import Array, Results

#: Keys of the results that `report` consumes.
NOTES, ABSENT = "_notes", "_absent"

GAPS, LONG_GAPS, SPARSE, NEGATIVE, ABOVE_ONE, RANGE = (1 << bit for bit in range(6))

_MESSAGES = {
    GAPS: 'missing values give NaN for {series}. Pass missing="interpolate" to fill the gaps, '
    'missing="skip" to use what is present, or missing="raise" to stop.',
    LONG_GAPS: "gaps that are longer than max_gap, or at an end with no max_gap stated, give NaN "
    'for {series}. Raise max_gap, trim the record, or pass missing="skip".',
    SPARSE: "too little is present of {series}, which gives NaN. Use fewer lags or a shorter "
    'segment, or pass missing="interpolate".',
    NEGATIVE: "the spectral estimate is negative at some frequencies of {series}; its logarithm "
    "and coherency are NaN there. The Parzen window cannot go negative on complete data.",
    ABOVE_ONE: "squared coherency above 1 was reset to 1 for {series}. Use the Parzen window, "
    "a smaller shift, or more smoothing.",
    RANGE: "the result for {series} does not fit in float32. Rescale the data, or convert them "
    'with .astype("float64").',
}


def mark(condition: Array, note: int) -> Array:
    """Return `note` for each row in which `condition` holds anywhere, and zero for the rest."""
    return np.asarray(condition.any(tuple(range(1, condition.ndim))) * np.uint8(note))


def refuse_gaps(absent: Array) -> None:
    """Raise if any series lacks samples; `absent` counts them."""
    if absent.any():
        raise ValueError(
            f'missing="raise", and {int(absent.sum())} values are missing or infinite in '
            f'{np.count_nonzero(absent)} series. Pass missing="interpolate" or "skip", or '
            '"propagate" to get NaN for those series.'
        )


def report(results: Results) -> Results:
    """Turn the notes among `results` into an error or warnings, and return the rest."""
    if ABSENT in results:
        refuse_gaps(results[ABSENT])
    if NOTES in results and results[NOTES].any():
        for note, message in _MESSAGES.items():
            if count := np.count_nonzero(results[NOTES] & note):
                warn(message.format(series=f"{count} series"))
    return {name: value for name, value in results.items() if name not in (NOTES, ABSENT)}
