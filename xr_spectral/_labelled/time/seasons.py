"""Name seasons, and find their times and their runs in a record."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core._base import checks
from ...core._base.messages import Remedy, refusal
from ...core._base.tiles import Array
from .axis import TimeAxis
from .dates import DAY, first_day

MONTHS = [
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
]
_INITIALS = "".join(name[0] for name in MONTHS)
_SHORTEST = 8


def _month_named(word: str) -> int | None:
    """Return the month with this name, or its first three letters. None of those are initials."""
    found = (i for i, name in enumerate(MONTHS, 1) if word.capitalize() in (name, name[:3]))
    return next(found, None)


def season_name(season: Any) -> str:
    """Return a season as results record it."""
    if not isinstance(season, str):
        return " ".join(map(str, np.ravel(season)))
    return season.capitalize()[:3] if _month_named(season) else season.upper()


def several_seasons(season: Any) -> list[str] | None:
    """Return the names in a list of seasons, or None for one season, which numbers always are."""
    if isinstance(season, str):
        return [name[:3] for name in MONTHS] if season.lower() == "monthly" else None
    names = [] if season is None else np.ravel(np.array(season, object)).tolist()
    if not names or not all(isinstance(name, str) for name in names):
        return None
    if len({tuple(season_months(name)) for name in names}) < len(names):
        raise ValueError(f"season={season!r} names a season twice. Leave one out.")
    return names


def season_months(season: Any) -> list[int]:
    """Return the months, from 1 to 12, that a user's `season` names."""
    if isinstance(season, str):
        if month := _month_named(season):
            return [month]
        starts = [i for i in range(12) if (_INITIALS * 2)[i : i + 12].startswith(season.upper())]
        if len(starts) != 1:
            raise ValueError(
                f"season={season!r} does not name one run of consecutive months. Pass their "
                'initials, such as "DJF", a month, such as "Jan", or numbers, such as [12, 1, 2].'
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


def _months(axis: TimeAxis, span: slice, season: Any) -> Array:
    """Return the month of each sample, counted from January of year 0."""
    if axis.dates is None:
        raise refusal(
            f"season={season!r} needs dates, and none were read from {axis.dim}.",
            Remedy("give it a datetime coordinate, and leave {} out", {"step": ...}),
        )
    return (axis.dates.civil[0] if axis.months is None else axis.months)[span]


def season_times(axis: TimeAxis, span: slice, season: Any) -> Array:
    """Return whether each sample within `span` lies in a season."""
    chosen = np.isin(_months(axis, span, season) % 12 + 1, season_months(season))
    if axis.months is not None and axis.step >= 12:
        raise refusal(
            f"`season={season!r}` needs steps under a year. Leave it out, or pass finer data."
        )
    if (count := np.count_nonzero(chosen)) < 3:
        raise refusal(
            f"`season={season!r}` holds {count} samples of the record, {axis.describe_span()}, and "
            "needs 3. Pass other months, or a longer record."
        )
    return chosen


def season_runs(axis: TimeAxis, span: slice, season: Any) -> Array:
    """Return the positions within `span` of each run of a season, all cut to one length."""
    months, month = season_months(season), _months(axis, span, season)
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
