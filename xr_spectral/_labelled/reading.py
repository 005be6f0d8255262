"""From a user's series and keywords to a `Record`, a step at a time."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..core._base import checks
from ..core._base.messages import refusal, warn
from ..core._base.notes import FILTER_ENDS
from ..core._engine.prepared import Prepared
from ..core._estimators import as_estimator
from ..core._estimators.base import Ability
from ..core._preparation.baseline import Baseline
from ..core._preparation.cleaning import Preparation
from . import units as udunits
from .doubts import warn_of_two_units, watched_for_north
from .keywords import Keywords
from .record import Record
from .results.attributes import Attrs
from .time import pairing
from .time.axis import TimeAxis, checked_unit
from .time.find import find_dim
from .time.read import read_axis
from .time.seasons import season_runs
from .values import unpacked


def read_record(
    inputs: Sequence[Any],
    keywords: Mapping[str, Any],
    method: Any = None,
    *,
    every_sample_for: str | None = None,
    uneven: bool = False,
    with_dates: bool = False,
    without: Sequence[str] = (),
) -> Record:
    """Return the record of some series.

    A method says here what it needs. With its estimator, `method`, time may be uneven and gaps may
    be skipped if the estimator can do that. One that cannot skip gaps gives its name as
    `every_sample_for`. One without an estimator may accept `uneven` time, or ask `with_dates`.
    `without` names further options that it lacks, so that no warning advises them.
    """
    asked, ruled_out = Keywords(**keywords), list(without)
    can_skip = every_sample_for is None
    if method is not None:
        estimator = as_estimator(method)
        uneven = estimator._can(Ability.UNEVEN_TIME)
        can_skip = can_skip and estimator._can(Ability.SKIP)
    if not can_skip:
        ruled_out.append('missing="skip"')
    record = _matched(inputs, asked, uneven, with_dates)
    if not any(data.attrs.get("ends") == "nan" for data in inputs):
        ruled_out.append(FILTER_ENDS)
    if every_sample_for and record.skip:
        raise refusal(
            f'`missing="skip"` cannot be used by {every_sample_for}, which needs every sample. '
            'Pass `missing="interpolate"`.'
        )
    record = _prepared(record, ruled_out=tuple(ruled_out))
    for step in (_with_cycle, _on_uneven_time, _with_pool, _with_season, _with_prewhitening):
        record = step(record, asked)
    return _with_gap_limits(record, asked)


def _prepared(record: Record, **changes: Any) -> Record:
    return replace(record, preparation=replace(record.preparation, **changes))


def _in_order(data: xr.DataArray, axis: TimeAxis, dim: Hashable) -> xr.DataArray:
    """Return a series in order of time, along the dimension `dim`."""
    if axis.order is not None:
        data = data.isel({axis.dim: axis.order})
    if axis.dim == dim:
        return data
    on_time = [name for name, each in data.coords.items() if axis.dim in each.dims or name == dim]
    return data.drop_vars(on_time).rename({axis.dim: dim})


def _matched(given: Sequence[Any], asked: Keywords, uneven: bool, with_dates: bool) -> Record:
    """Read the time of each series, and cut them to the samples that they share."""
    if not isinstance(given[-1], xr.DataArray):
        raise TypeError(
            f"other is a {type(given[-1]).__name__}, not a DataArray. Pass the second series "
            "as a DataArray, before the method or lags."
        )
    given = [udunits.magnitudes(data) for data in given]
    for data in given:
        if np.isnan(data.size):
            raise ValueError(
                f"the sizes of the chunks of {data.name or 'the data'} are unknown, as after a "
                "selection by a lazy mask. Call .compute_chunk_sizes() on the dask array first."
            )
    time_unit = checked_unit(asked.time_unit)
    join = checks.choice("join", asked.join, ("exact", "inner"))
    first = "the data" if given[0].name is None else repr(given[0].name)
    dtypes = [checks.working_dtype("other" if i else first, x.dtype) for i, x in enumerate(given)]
    dim = find_dim(given[0], asked.dim, first)
    paired = len(given) > 1
    with_dates = with_dates or paired or asked.deseason is not False or asked.season is not None

    inputs, axes = [], []
    for data, dtype in zip(given, dtypes, strict=True):
        own = dim if dim in data.dims else find_dim(data, None, "other")
        Preparation.checked(data.sizes[own], asked.detrend, asked.missing, asked.max_gap)
        axis = read_axis(data, own, asked.step, time_unit, uneven=uneven, with_dates=with_dates)
        inputs.append(watched_for_north(_in_order(unpacked(data, dtype), axis, dim), dim))
        axes.append(axis)
    spans = pairing.common_spans(axes, join) if paired else [slice(0, axes[0].n)]
    if paired and time_unit is None and asked.step is None:
        warn_of_two_units(given, axes)
    inputs = [
        data if span.stop - span.start == axis.n else data.isel({dim: span})
        for data, axis, span in zip(inputs, axes, spans, strict=True)
    ]
    n = inputs[0].sizes[dim]
    preparation = Preparation.checked(n, asked.detrend, asked.missing, asked.max_gap)
    return Record(
        inputs,
        dim,
        np.result_type(*dtypes),
        axes[0],
        spans[0],
        step=axes[0].step_in(time_unit),
        units=[udunits.of_series(data.attrs.get("units")) for data in given],
        titles=[data.attrs.get("long_name", data.name) for data in given],
        detrend=preparation.baseline.detrend,
        preparation=preparation,
        options={"deseason": 0},
    )


def _with_cycle(record: Record, asked: Keywords) -> Record:
    """Add the annual or daily cycle to what is removed."""
    cycle = record.axis.cycle(record.n, asked.deseason)
    if cycle is None:
        return record
    options: Attrs = {"deseason": 1}
    if isinstance(asked.deseason, str):
        options["cycle"] = asked.deseason.lower()
    units = ["1"] * len(record.inputs) if cycle.standardize else record.units
    record = replace(record, options=options, units=units)
    return _prepared(record, baseline=Baseline(record.n, record.detrend, cycle))


def _on_uneven_time(record: Record, asked: Keywords) -> Record:
    """Refuse what counts in steps, and leave the trend to the estimator, which knows when."""
    if record.axis.times is None:
        return record
    if record.preparation.missing == "interpolate" or asked.season is not None:
        option = 'missing="interpolate"' if asked.season is None else f"season={asked.season!r}"
        raise refusal(
            f"`{option}` needs even steps, and {record.dim} is uneven. Leave it out; "
            '`missing="skip"` uses the samples that are present.'
        )
    ruled_out = (*record.preparation.ruled_out, 'missing="interpolate"')
    baseline = Baseline(record.n, record.detrend and "mean")
    return _prepared(record, baseline=baseline, ruled_out=ruled_out)


def _with_pool(record: Record, asked: Keywords) -> Record:
    if not (pool := record.other_dims("pool", asked.pool)):
        return record
    return replace(record, pool=pool, options=record.options | {"pool": " ".join(map(str, pool))})


def _with_season(record: Record, asked: Keywords) -> Record:
    """Treat each run of a season as a record, once the cycle of the whole is removed."""
    if (season := asked.season) is None:
        return record
    runs, whole = season_runs(record.axis, record.span, season), record.preparation.baseline
    anomalies = Prepared(Preparation(whole, "skip"), record.dtype) if whole.cycle else None
    name = season.upper() if isinstance(season, str) else " ".join(map(str, np.ravel(season)))
    options = record.options | {"season": name}
    record = replace(record, runs=runs, anomalies=anomalies, options=options)
    return _prepared(record, baseline=Baseline(runs.shape[1], whole.detrend))


def _with_prewhitening(record: Record, asked: Keywords) -> Record:
    preparation = record.preparation.prewhitened(asked.prewhiten)
    if not preparation.prewhiten:
        return record
    options = record.options | {"prewhiten": preparation.prewhiten}
    return replace(record, preparation=preparation, options=options)


def _with_gap_limits(record: Record, asked: Keywords) -> Record:
    """Allow for gaps if asked, and under any option that no program for 0.1 can have passed."""
    later_options = {"cycle", "pool", "season", "prewhiten"} & record.options.keys()
    wanted = checks.flag("gap_limits", asked.gap_limits)
    return replace(record, gap_limits=wanted or bool(later_options))


def warn_if_filtered(series: xr.DataArray, caller: str) -> None:
    """Warn a `caller` whose model of the noise a filtered series does not fit."""
    if "tsa_filter" in series.attrs:
        warn(
            f"this series is filtered, so it is neither white nor red noise, and {caller} will "
            f"mistake the filter for the data. Call {caller} on the series before it was filtered."
        )
