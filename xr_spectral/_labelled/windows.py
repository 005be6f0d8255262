"""The windows of `running=`, each of which is read as a record of its own."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..core._base import checks
from ..core._base.messages import Remedy, refusal
from ..core._engine.prepared import Prepared
from ..core._preparation.baseline import Baseline
from ..core._preparation.steps import Gaps
from .apply import Output, apply
from .options import OPTIONS, Options
from .record import Record
from .time.dates import DAY, YEAR_DAYS
from .time.find import time_coordinates
from .time.spans import in_unit_of
from .units import TIME_UNITS

_MOST_WINDOWS = 10_000


def _length_and_step(record: Record, running: Any) -> tuple[float, float]:
    """Return both in steps of the record."""
    given = in_unit_of(record.attrs, {"running": running})["running"]
    length, *step = (checks.positive("running", each) for each in np.ravel(np.array(given, object)))
    if len(step) > 1:
        raise refusal(f"`running={running!r}` is not a length and a step.", "pass one, or both")
    length /= record.step[0]
    if step:
        return length, step[0] / record.step[0]
    year = YEAR_DAYS[record.axis.calendar] * DAY / (record.axis.seconds or np.nan)
    if length / 10 >= 0.999 * year and year >= 1:
        return length, round(length / 10 / year) * year
    return length, max(round(length / 10), 1)


def _slices(record: Record, running: Any) -> list[slice]:
    (length, step), n, times = _length_and_step(record, running), record.n, record.axis.times
    if round(length) > n:
        longest = f"{n * record.step[0]:.4g} {record.step[1]}"
        raise refusal(
            f"`running={running!r}` is longer than the record.", f"pass at most {longest}"
        )
    if step < 0.999 or (n - length) / step > _MOST_WINDOWS:
        raise refusal(
            f"`running={running!r}` moves by under a sample, or gives over {_MOST_WINDOWS} "
            f"windows.",
            "pass a longer step as the second of a pair",
        )
    starts = np.round(np.arange(0, n - round(length) + 0.5, step)).astype(int)
    edges = np.column_stack([starts, starts + round(length)])
    return [
        slice(*each)
        for each in (edges if times is None else np.searchsorted(times, edges - 0.5)).tolist()
    ]


def _without_cycle(record: Record, labels: int) -> list[xr.DataArray]:
    """Return the inputs as whole series, after the steps that take the whole record."""
    cycle = record.preparation.baseline.cycle
    if cycle is None and not record.preparation.first_steps:
        return record.whole_series()
    job = Prepared(
        record.preparation.changed(Baseline(record.n, None, cycle), Gaps("skip")), record.dtype
    )
    outputs = {"values": Output(record.dim, {})}
    return record.inputs[:labels] + [
        x.copy(data=apply(job, [x], record.dim, outputs, {})["values"].data)
        for x in record.inputs[labels:]
    ]


def _middles(record: Record, slices: list[slice]) -> xr.Variable:
    """Return the middle of each window: a stamp like those of the record, or else a position."""
    first, last = np.array([(each.start, each.stop - 1) for each in slices]).T
    attrs = {"long_name": "middle of the window"}
    if not (found := time_coordinates(record.inputs[0], record.dim)):
        return xr.Variable(
            "window", (first + last) / 2 * record.step[0], attrs | {"units": record.step[1]}
        )
    stamps = found[0].values
    if stamps.dtype.kind in "SUT" or isinstance(stamps[0], str):
        return xr.Variable("window", stamps[(first + last) // 2], attrs)
    attrs |= {k: v for k, v in found[0].attrs.items() if k in ("units", "calendar")}
    return xr.Variable("window", stamps[first] + (stamps[last] - stamps[first]) / 2, attrs)


def windows_of(
    record: Record, asked: Options, labels: int, read: Callable[..., Record]
) -> tuple[list[Record], xr.Variable]:
    """Return the record of each window, and their coordinate. The first inputs may be `labels`."""
    slices, time = _slices(record, asked.running), record.time_axis()
    series = [
        x.drop_vars([k for k, v in x.coords.items() if record.dim in v.dims]).assign_coords(time)
        for x in _without_cycle(record, labels)
    ]
    done: dict[str, Any] = {k: v.default for k, v in OPTIONS.items() if "step" in v.metadata}
    unit = record.step[1] if record.step[1] in TIME_UNITS else asked.time_unit
    own = replace(asked, dim=record.dim, time_unit=unit, deseason=False, **done)
    length = (slices[0].stop - slices[0].start) * record.step[0]
    recorded = record.recorded | {"running": float(f"{length:.6g}")}
    windows = []
    for each in slices:
        with within_windows(asked.running):
            window = read([x.isel({record.dim: each}) for x in series], own)
        windows.append(replace(window, options=recorded, units=record.units, titles=record.titles))
    return windows, _middles(record, slices)


@contextlib.contextmanager
def within_windows(running: Any) -> Iterator[None]:
    """Say, of a refusal within the block, that its record is a window."""
    try:
        yield
    except ValueError as error:
        if running is None:
            raise
        first = error.args[0]
        problem = getattr(first, "problem", first)
        remedies = (*getattr(first, "remedies", ()), Remedy("lengthen {}", {"running": ...}))
        raise refusal(f"in a window of `running={running!r}`, {problem}", *remedies) from None
