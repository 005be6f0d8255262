"""From a user's series and keywords to a `Record`, a step at a time."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..core._base import checks
from ..core._base.messages import Remedy, passing, refusal
from ..core._engine.prepared import Prepared
from ..core._preparation.baseline import Baseline
from ..core._preparation.cleaning import Preparation
from ..core._preparation.steps import Gaps, Prewhitening
from . import released
from . import units as udunits
from .doubts import warn_of_two_units, watched_for_north
from .options import OPTIONS, Options
from .record import PRESENT, Record
from .results.labels.attributes import Attrs
from .time import pairing
from .time.axis import TimeAxis, checked_unit
from .time.find import along_coordinate, find_dim
from .time.outer_joins import on_own_stamps
from .time.read import read_axis
from .time.seasons import season_name, season_runs, season_times, several_seasons
from .time.spans import in_unit_of, samples_within, step_attrs
from .values import unpacked


def read_record(
    inputs: Sequence[Any], asked: Options, *, uneven: bool = False, with_dates: bool = False
) -> Record:
    """Return the whole record of some series, whose time may be `uneven` if the method allows."""
    record = _matched(inputs, asked, uneven, with_dates)
    for step in (_with_first_steps, _with_cycle, _on_uneven_time, _with_base, _with_pool):
        record = step(record, asked)
    return record


def by_season(record: Record, asked: Options, in_runs: bool) -> list[Record]:
    """Return the record of each season that was asked for, or else the one of all times."""
    records = [record]
    if asked.season is not None:
        seasons: list[Any] = several_seasons(asked.season) or [asked.season]
        records = [(_in_runs if in_runs else _at_times)(record, each) for each in seasons]
    lengths = tuple(sorted({each.n for each in records}))
    records = [_with_gap_limits(_with_prewhitening(each, asked), asked) for each in records]
    return [replace(each, season_lengths=lengths) for each in records]


def _prepared(record: Record, baseline: Baseline) -> Record:
    return replace(record, preparation=record.preparation.changed(baseline))


def _with_first_steps(record: Record, asked: Options) -> Record:
    """Add the step of each option that names one, and was passed."""
    steps = [
        option.metadata["step"](value)
        for name, option in OPTIONS.items()
        if "step" in option.metadata and (value := getattr(asked, name)) is not option.default
    ]
    return replace(record, preparation=Preparation((*steps, *record.preparation.steps)))


def _in_order(data: xr.DataArray, axis: TimeAxis, dim: Hashable) -> xr.DataArray:
    """Return a series in order of time, along the dimension `dim`."""
    if axis.order is not None:
        data = data.isel({axis.dim: axis.order})
    if axis.dim == dim:
        return data
    on_time = [name for name, each in data.coords.items() if axis.dim in each.dims or name == dim]
    return data.drop_vars(on_time).rename({axis.dim: dim})


def _with_absent_rows(data: xr.DataArray, axis: TimeAxis, dim: Hashable) -> xr.DataArray:
    """Return a series with NaN, and stamps between their neighbours', where rows were absent."""
    if (places := axis.present) is None:
        return data
    position = np.interp(np.arange(axis.n), places, np.arange(len(places)))
    before = position.astype(int)
    filled = data.isel({dim: before}).assign_coords({PRESENT: (dim, position == before)})
    if dim in data.coords and (stamps := data[dim].values).dtype.kind not in "SUT":
        stamps = stamps[before] + (stamps[np.ceil(position).astype(int)] - stamps[before]) * (
            position - before
        )
        filled = filled.assign_coords({dim: (dim, stamps.astype(data[dim].dtype), data[dim].attrs)})
    return filled.copy(data=filled.variable.where(filled[PRESENT].variable).data)


def _matched(given: Sequence[Any], asked: Options, uneven: bool, with_dates: bool) -> Record:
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
    given = [along_coordinate(data, asked.dim) for data in given]
    dim = find_dim(given[0], asked.dim, first)
    paired = len(given) > 1
    with_dates = (
        with_dates or paired or bool(asked.deseason or asked.base) or asked.season is not None
    )
    as_gaps = str(asked.missing).lower() in ("skip", "interpolate") or asked.season is not None

    inputs, axes = [], []
    for data, dtype in zip(given, dtypes, strict=True):
        own = dim if dim in data.dims else find_dim(data, None, "other")
        data = data if asked.step else on_own_stamps(data, own)
        Preparation.checked(data.sizes[own], asked.detrend, asked.missing, None)
        axis = read_axis(data, own, asked.step, time_unit, uneven, as_gaps, with_dates)
        series = _in_order(unpacked(data, dtype), axis, dim)
        inputs.append(watched_for_north(_with_absent_rows(series, axis, dim), dim))
        axes.append(axis)
    spans = pairing.common_spans(axes, join) if paired else [slice(0, axes[0].n)]
    if paired and time_unit is None and asked.step is None:
        warn_of_two_units(given, axes)
    inputs = [
        data if span.stop - span.start == axis.n else data.isel({dim: span})
        for data, axis, span in zip(inputs, axes, spans, strict=True)
    ]
    n = inputs[0].sizes[dim]
    step = axes[0].step_in(time_unit)
    max_gap = in_unit_of(step_attrs(step, axes[0]), {"max_gap": asked.max_gap})["max_gap"]
    preparation = Preparation.checked(n, asked.detrend, asked.missing, max_gap)
    return Record(
        inputs,
        dim,
        np.result_type(*dtypes),
        axes[0],
        spans[0],
        step=step,
        confidence=checks.probability("confidence", asked.confidence),
        units=[udunits.of_series(data.attrs.get("units")) for data in given],
        titles=[data.attrs.get("long_name", data.name) for data in given],
        detrend=preparation.baseline.detrend,
        preparation=preparation,
        options={"deseason": 0}
        | ({} if asked.resample in (None, False) else {"resample": step[0]}),
    )


def _with_cycle(record: Record, asked: Options) -> Record:
    """Add the annual or daily cycle to what is removed."""
    cycle = record.axis.cycle(record.n, asked.deseason)
    if cycle is None:
        return record
    options: Attrs = record.options | {"deseason": 1}
    if isinstance(asked.deseason, str):
        options["cycle"] = asked.deseason.lower()
    units = ["1"] * len(record.inputs) if cycle.standardize else record.units
    record = replace(record, options=options, units=units)
    return _prepared(record, Baseline(record.n, record.detrend, cycle))


def _on_uneven_time(record: Record, asked: Options) -> Record:
    """Refuse what counts in steps, and leave the trend to the estimator, which knows when."""
    if record.axis.times is None:
        return record
    if record.preparation.missing == "interpolate":
        raise refusal(
            f'`missing="interpolate"` needs even steps, and {record.dim} is uneven.',
            passing("to use what is present", missing="skip"),
            passing(resample=True),
        )
    return _prepared(record, Baseline(record.n, record.detrend and "mean"))


def _with_base(record: Record, asked: Options) -> Record:
    """Find the samples to which the mean and the cycle are fitted."""
    if asked.base is None:
        return record
    base, cycle = samples_within(record.axis, asked.base), record.preparation.baseline.cycle
    least = 2 if cycle is None else math.ceil(0.999 * 2 * cycle.per_year)
    if len(base) < least:
        raise refusal(
            f"`base={asked.base!r}` holds {len(base)} samples of the record, "
            f"{record.axis.describe_span()}, and needs {least}. Pass a longer span within it."
        )
    options = record.options | {"base": " to ".join(map(str, asked.base))}
    return replace(record, base=base, options=options)


def _with_pool(record: Record, asked: Options) -> Record:
    if not (pool := record.other_dims("pool", asked.pool)):
        return record
    return replace(record, pool=pool, options=record.options | {"pool": " ".join(map(str, pool))})


def _at_times(record: Record, season: Any) -> Record:
    """Choose the times of a season, within the whole record."""
    chosen = season_times(record.axis, record.span, season)
    return replace(record, chosen=chosen, options=record.options | {"season": season_name(season)})


def _in_runs(record: Record, season: Any) -> Record:
    """Treat each run of a season as a record, once the cycle of the whole is removed."""
    if record.axis.times is not None:
        raise refusal(
            f"`season={season!r}` needs even steps, and {record.dim} is uneven.",
            passing(resample=True),
            Remedy("leave it out", {"season": None}),
        )
    runs, whole = season_runs(record.axis, record.span, season), record.preparation.baseline
    record = replace(record, runs=runs, options=record.recorded | {"season": season_name(season)})
    if whole.cycle or record.preparation.first_steps:
        baseline = whole if whole.cycle else Baseline(whole.n, None)
        anomalies = Prepared(record.preparation.changed(baseline, Gaps("skip")), record.dtype)
        rest = record.preparation.without_first_steps()
        record = replace(record, anomalies=anomalies, preparation=rest)
    return _prepared(record, Baseline(runs.shape[1], whole.detrend))


def _with_prewhitening(record: Record, asked: Options) -> Record:
    baseline = record.preparation.baseline
    again = baseline.detrend or ("mean" if baseline.cycle else None)
    if (step := Prewhitening.checked(asked.prewhiten, record.n, record.skip, again)) is None:
        return record
    return replace(record, preparation=Preparation((*record.preparation.steps, step)))


def _with_gap_limits(record: Record, asked: Options) -> Record:
    wanted = checks.flag("gap_limits", asked.gap_limits)
    return replace(record, gap_limits=wanted or released.implies_gap_limits(record.recorded))
