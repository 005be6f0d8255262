"""Stack files that cover the same times, as the members of an ensemble."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.time.dates import DAY
from ..core._base.messages import refusal
from .join import check_alike, joined
from .part import Part


def _span(part: Part) -> tuple[Any, Any]:
    if part.dates is not None:
        instants = (part.dates.civil[0] * 31 + part.dates.civil[1]) * float(DAY) + part.dates.second
        return instants.min(), instants.max()
    times = part.data[part.dim].values
    return times.min(), times.max()


def _overlap(a: Part, b: Part) -> bool:
    (a_start, a_end), (b_start, b_end) = _span(a), _span(b)
    return bool(set(a.data) & set(b.data) and a_start <= b_end and b_start <= a_end)


def _runs(parts: Sequence[Part]) -> list[list[Part]]:
    """Sort files into runs. Each goes to the run with the likest name that lacks its times."""
    runs: list[list[Part]] = []
    for part in parts:
        free = [run for run in runs if not any(_overlap(part, other) for other in run)]
        likeness = [difflib.SequenceMatcher(None, part.path, run[-1].path).ratio() for run in free]
        if free:
            free[int(np.argmax(likeness))].append(part)
        else:
            runs.append([part])
    return runs


def _labels(names: Sequence[str]) -> list[str]:
    """Return the words in which the names of some files differ."""
    words = [re.split(r"[/\\_.\s]", name) for name in names]
    common = set.intersection(*map(set, words))
    labels = ["_".join(dict.fromkeys(w for w in own if w not in common)) for own in words]
    return labels if all(labels) and len(set(labels)) == len(labels) else list(names)


def stacked(parts: Sequence[Part], members: str) -> xr.Dataset:
    """Return the runs among some files along the new dimension `members`."""
    if not isinstance(members, str) or any(members in part.data.dims for part in parts):
        raise refusal(
            f"`members={members!r}` is not a name for a new dimension. Pass one that the files "
            "lack."
        )
    runs = _runs(parts)
    first, dim = runs[0][0], runs[0][0].dim
    records = [joined(run).rename({} if run[0].dim == dim else {run[0].dim: dim}) for run in runs]
    longest = max(records, key=lambda record: record.sizes[dim])
    for run, record in zip(runs[1:], records[1:], strict=True):
        for name in set(first.data) & set(run[0].data):
            check_alike(name, first, run[0])
        try:
            xr.align(records[0], record, join="exact", exclude=[dim], copy=False)
        except ValueError as error:
            raise ValueError(
                f"{first.path} and {run[0].path} are on different grids. Put them on one."
            ) from error
    for run, record in zip(runs, records, strict=True):
        if not np.isin(record[dim], longest[dim]).all():
            raise ValueError(
                f"{run[0].path} has times that the longest member lacks. Cut the members to one "
                "period, with the same calendar and timestamps."
            )
    labels = xr.Variable(members, _labels([run[0].path for run in runs]))
    return xr.concat(
        records, labels, "all", "different", "equals", join="outer", combine_attrs="override"
    )
