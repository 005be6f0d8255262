"""The zone of a file's dates: hours go to UTC, and days stay local with their offset recorded."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._labelled.time.dates import UTC_OFFSET, Dates
from .._labelled.time.formats.zones import offsets_in, written
from ..core._base.messages import refusal, warn
from .part import Part


def in_zone(dates: Dates, zone: Any, source: str, changes: list[str]) -> Dates:
    """Return dates as the result will hold them. A `zone` overrules the offsets that they have."""
    offset = dates.offset if zone is None else offsets_in(zone, dates)
    if offset is not None and np.isnan(offset).any():
        remedy = 'Pass one such as `zone="America/Chicago"` or `zone="UTC-06:00"`.'
        if zone is not None:
            raise refusal(f"`zone={zone!r}` could be any of several zones. {remedy}")
        if dates.second.any():
            warn(
                f"the time zone of {source} is ambiguous, so its times stay as they are written, "
                f"and tides will take them for UTC. {remedy}"
            )
        offset = None
    if offset is None or not offset.any():
        return dates if dates.offset is None else replace(dates, offset=None)
    dates = replace(dates, offset=offset).on_both_clocks()[0]
    zones = " and ".join(f"UTC{written(each)}" for each in np.unique(offset))
    changes.append(
        f"times are converted from {zones} to UTC"
        if dates.offset is None
        else f"dates are local, in {zones}, which `{UTC_OFFSET}` records"
    )
    return dates


def with_zone_recorded(part: Part) -> Part:
    """Return a file whose local dates have their offsets as a coordinate."""
    if part.dates is None or part.dates.offset is None:
        return part
    attrs = {"long_name": "local time less UTC", "units": "hour"}
    data = part.data.assign_coords({UTC_OFFSET: (part.dim, part.dates.offset / 3600, attrs)})
    return part._replace(data=data, dates=replace(part.dates, offset=None))
