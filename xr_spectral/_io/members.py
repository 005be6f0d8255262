"""Stack files that cover the same times, as the members of an ensemble."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.time.dates import DAY
from .._labelled.time.find import series_variables
from ..core._base.messages import refusal
from .join import check_alike, joined
from .part import Part

# The attributes that name a model, and those that name one of its runs.
_MODEL = ("source_id", "model_id")
_RUN = (
    *("variant_label", "member_id", "ensemble_member", "driving_model_ensemble_member", "member"),
    *("realization", "realization_index", "initialization_index", "initialization_method"),
    *("physics_index", "physics_version", "forcing_index"),
)
_RUN_IN_PATH = re.compile(
    r"(?<![a-z\d])(?:r\d+(?:i\d+p\d+(?:f\d+)?)?|(?:run|ens|mem|member|m|realization)[-_]?\d+)(?![a-z\d])",
    re.I,
)


def _span(part: Part) -> tuple[Any, Any]:
    if part.dates is not None:
        instants = (part.dates.civil[0] * 31 + part.dates.civil[1]) * float(DAY) + part.dates.second
        return instants.min(), instants.max()
    times = part.data[part.dim].values
    return times.min(), times.max()


def _overlap(a: Part, b: Part) -> bool:
    (a_start, a_end), (b_start, b_end) = _span(a), _span(b)
    shared = set(series_variables(a.data, a.dim)) & set(b.data)
    return bool(shared and a_start <= b_end and b_start <= a_end)


def _stated(part: Part, keys: Sequence[str]) -> tuple[str, ...]:
    return tuple(str(part.data.attrs[key]) for key in keys if key in part.data.attrs)


def _by_attributes(part: Part) -> Hashable | None:
    return (_stated(part, _MODEL), run) if (run := _stated(part, _RUN)) else None


def _by_name_of_run(part: Part) -> Hashable | None:
    names = frozenset(_RUN_IN_PATH.findall(part.path))
    return (_stated(part, _MODEL), names) if names else None


def _other_words(part: Part) -> tuple[str, ...]:
    """Return the words of a path, less the dates and the variables that the file holds."""
    years: Any = [] if part.dates is None else np.unique(part.dates.civil[0] // 12)[[0, -1]]
    dates = "|".join(rf"{year:04d}(?:[-_]?\d\d){{0,5}}" for year in years) or "$^"
    path = re.sub(rf"(?<!\d)(?:{dates})(?:-(?:{dates}))?(?!\d)", "", part.path)
    return tuple(w for w in re.split(r"[/\\_.\s]", path) if w and w not in part.data.data_vars)


def _labels(runs: Sequence[Sequence[Part]]) -> list[str]:
    """Return the words in which the paths of some runs differ, or else their first paths."""
    paths = [run[0].path for run in runs]
    for words in (
        [_other_words(run[0]) for run in runs],
        [re.split(r"[/\\_.\s]", p) for p in paths],
    ):
        common = set.intersection(*map(set, words))
        labels = ["_".join(dict.fromkeys(w for w in own if w not in common)) for own in words]
        if all(labels) and len(set(labels)) == len(labels):
            return labels
    return paths


def runs_among(parts: Sequence[Part]) -> dict[str, list[Part]]:
    """Sort files into members, by the first rule under which each member is one record.

    The rules are their attributes; a run's name in their paths; the rest of their paths, but for
    dates and variables; and a member for each file. Members must share some time.
    """
    rules: list[Callable[[Part], Any]] = [_by_attributes, _by_name_of_run, _other_words, id]
    for rule in rules:
        found: dict[Hashable, list[Part]] = {}
        for part in parts:
            found.setdefault(rule(part), []).append(part)
        runs = list(found.values())
        clashes = (_overlap(*pair) for run in runs for pair in itertools.combinations(run, 2))
        meet = all(any(_overlap(a, b) for a in runs[0] for b in run) for run in runs[1:])
        if None not in found and meet and not any(clashes):
            return dict(zip(_labels(runs), runs, strict=True))
    raise refusal(
        f"neither the attributes nor the paths of {parts[0].path} and the other files tell which "
        'member each belongs to. Pass open_series a mapping, such as {"a": ["a_past.nc", '
        '"a_future.nc"], "b": "b_*.nc"}, in place of the paths.'
    )


def stacked(named: Mapping[Any, list[Part]], members: str, changes: list[str]) -> xr.Dataset:
    """Return some runs along the new dimension `members`."""
    runs = list(named.values())
    parts = [part for run in runs for part in run]
    if not isinstance(members, str) or any(members in part.data.dims for part in parts):
        raise refusal(
            f"`members={members!r}` is not a name for a new dimension. Pass one that the files "
            "lack."
        )
    first, dim = runs[0][0], runs[0][0].dim
    records = [
        joined(run, changes).rename({} if run[0].dim == dim else {run[0].dim: dim}) for run in runs
    ]
    longest = max(records, key=lambda record: record.sizes[dim])
    for run, record in zip(runs[1:], records[1:], strict=True):
        for name in set(series_variables(first.data, dim)) & set(run[0].data):
            check_alike(name, first, run[0])
        try:
            xr.align(records[0], record, join="exact", exclude=[dim], copy=False)
        except ValueError as error:
            raise ValueError(
                f"{first.path} and {run[0].path} are on different grids. Put them on one."
            ) from error
    for run, record in zip(runs, records, strict=True):
        times, all_times = record.get_index(dim), longest.get_index(dim)
        if not (times.equals(all_times) or times.isin(all_times).all()):
            raise ValueError(
                f"{run[0].path} has times that the longest member lacks. Cut the members to one "
                "period, with the same calendar and timestamps."
            )
    changes.append(f"{len(runs)} members are stacked along `{members}`")
    # What only describes time, such as its bounds, is the same for all.
    of_time = [k for k, v in longest.data_vars.items() if dim in v.dims]
    of_time = [k for k in of_time if k not in series_variables(longest, dim)]
    records = [record.drop_vars(of_time, errors="ignore") for record in records]
    labels = xr.Variable(members, list(named))
    whole = xr.concat(
        records, labels, "all", "different", "equals", join="outer", combine_attrs="override"
    )
    return whole.assign({name: longest.variables[name] for name in of_time})
