"""Find the runs of a season in a record."""

from typing import Any

import numpy as np

from ...core._base import checks
from ...core._base.messages import refusal
from ...core._base.tiles import Array
from .axis import TimeAxis
from .dates import DAY, first_day

_INITIALS = "JFMAMJJASOND"
_SHORTEST = 8


def season_months(season: Any) -> list[int]:
    """Return the months, from 1 to 12, that a user's `season` names."""
    if isinstance(season, str):
        starts = [i for i in range(12) if (_INITIALS * 2)[i : i + 12].startswith(season.upper())]
        if len(starts) != 1:
            raise ValueError(
                f"season={season!r} does not name one run of consecutive months. Pass their "
                'initials, such as "DJF", or their numbers, such as [12, 1, 2].'
            )
        return [(starts[0] + i) % 12 + 1 for i in range(len(season))]
    months = [checks.whole("season", month) for month in np.ravel(season).tolist()]
    if not 0 < len(months) <= 12 or max(months) > 12 or np.any(np.diff(months) % 12 != 1):
        raise ValueError(
            f"season={season!r} is not a run of consecutive months from 1 to 12. "
            "Pass them in order, such as [12, 1, 2]."
        )
    return months


def _month_beyond(axis: TimeAxis, span: slice, end: int) -> int:
    """Return the month of the step before the first sample, or after the last."""
    assert axis.dates is not None
    sample, way = range(axis.n)[span][end], 1 if end else -1
    if axis.months is not None:
        return int(axis.months[sample] + way * axis.step)
    last = axis.dates.take([sample])
    (month,), (day,) = last.civil
    days = day - 1 + (last.second[0] + way * (axis.seconds or 0)) / DAY
    length = np.diff(first_day(month + np.arange(2), last.calendar))[0]
    return int(month + (days >= length - 1e-9) - (days < -1e-9))


def season_runs(axis: TimeAxis, span: slice, season: Any) -> Array:
    """Return the positions within `span` of each run of a season, all cut to one length."""
    months = season_months(season)
    if axis.dates is None:
        raise refusal(
            f"season={season!r} needs dates, and none were read from {axis.dim}. "
            "Give it a datetime coordinate, and leave `step=` out."
        )
    month = (axis.dates.civil[0] if axis.months is None else axis.months)[span]
    year, into = np.divmod(month - (months[0] - 1), 12)
    (inside,) = np.nonzero(into < len(months))
    _, first, lengths = np.unique(year[inside], return_index=True, return_counts=True)
    starts = inside[first]
    before, after = (_month_beyond(axis, span, end) - (months[0] - 1) for end in (0, -1))
    opens = before // 12 != year[0] or before % 12 >= len(months)
    closes = after // 12 != year[-1] or after % 12 >= len(months)
    whole = ((starts > 0) | opens) & ((starts + lengths < len(month)) | closes)
    if not whole.any():
        raise ValueError(
            f"season={season!r} has no run that lies wholly inside the record, "
            f"{axis.describe_span()}. Pass a longer record, or select the season yourself."
        )
    length = lengths[whole].min()
    if length < _SHORTEST:
        raise ValueError(
            f"season={season!r} has runs of {length} samples, and a spectrum needs {_SHORTEST}. "
            "Pass finer data or a longer season, or average the season to one value a year."
        )
    return np.asarray(starts[lengths >= length, None] + np.arange(length))
