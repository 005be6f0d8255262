"""The peaks that pass a test, as a short table."""

from __future__ import annotations

import functools
import math

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._engine.row_job import RowJob
from ...core._estimators.base import Ability
from ...core._statistics.bands import ranked_peaks
from ..apply import Output, apply
from . import attributes, needs
from .attributes import label
from .bands import ascending

#: The chance that a search of noise finds any line.
LINE_SEARCH = 0.05


def passing_level(test: xr.Dataset) -> float:
    """Return the p-value below which a peak passes. That of a line allows for the search."""
    if test.attrs["tsa_result"] == "line_test":
        return float(LINE_SEARCH / (test.attrs["divisions"] / 2))
    return float(1 - test.attrs["confidence"])


def steps_in_a_peak(test: xr.Dataset) -> int:
    """Return the frequencies on either side that belong to one peak: half a bandwidth, or one."""
    grid = test["frequency"].values
    plan = attributes.recorded_plan(attributes.recorded(test))
    if plan is None or not plan.can(Ability.EVEN_GRID):
        return 1
    width = plan.bandwidth * attributes.turn(test["p_value"]) / test.attrs["time_step"]
    return max(1, math.ceil(width / 2 / np.abs(np.diff(grid)).min(initial=np.inf) - 1e-6))


def peaks(test: xr.Dataset, count: int | None = None) -> xr.Dataset:
    """List the peaks that pass this `red_noise_test` or `line_test`, the most significant first.

    A peak is a local maximum that is the highest within half a bandwidth. Against red noise it
    passes if it is above the threshold, as one in twenty frequencies is by chance: look at the
    test's `p_value_global` too. A line must pass a search of all frequencies at 5%.

    Parameters
    ----------
    count : int, optional
        How many to list, with NaN for those that are lacking. By default all, which needs one
        series in memory.

    Returns
    -------
    Dataset
        On `peak`: `period`, `frequency`, the height of the `spectrum` or the line's `amplitude`,
        and `p_value`, which is for a frequency that was chosen beforehand.

    Examples
    --------
    >>> test = u.sel(lat=15, lon=150).tsa.red_noise_test(fit="robust")
    >>> test.tsa.peaks().period.values.round(2)
    array([1.  , 0.5 , 0.33, 0.17], dtype=float32)
    """
    attrs, lines = attributes.recorded(test), test.attrs["tsa_result"] == "line_test"
    name = "amplitude" if lines else "spectrum"
    keys = name, "statistic" if lines else name, "p_value"
    columns = [needs.without_own_coordinates(ascending(test[key], "peaks")) for key in keys]
    height, grid = columns[0], columns[0]["frequency"]
    if count is None and (height.size > grid.size or height.chunks is not None):
        raise ValueError(
            "peaks cannot know how many there are in a grid or a lazy result. Pass count=, such "
            "as count=3, or select and compute one series."
        )
    function = functools.partial(
        ranked_peaks,
        frequency=grid.values,
        reach=steps_in_a_peak(test),
        level=passing_level(test),
        count=grid.size if count is None else checks.whole("count", count),
    )
    shared = attributes.series_named(attrs) | {"time_unit": attrs["time_unit"]}
    described = {
        "frequency": ("peak frequency", grid.attrs.get("units")),
        "height": (height.attrs["long_name"], height.attrs.get("units")),
        "p_value": (test["p_value"].attrs["long_name"], "1"),
    }
    outputs = {key: Output("peak", label(key, *text, shared)) for key, text in described.items()}
    job = RowJob(function, checks.working_dtype("the test", height.dtype))
    found = apply(job, columns, "frequency", outputs, {}).rename(height=name)
    period = attributes.turn(test["p_value"]) / found["frequency"].variable
    period.attrs = label("peak_period", "peak period", attrs["time_unit"], shared)
    found = found.assign(period=period)[["period", "frequency", name, "p_value"]]
    if count is None:
        found = found.dropna("peak", subset=["period"])
    found = found.assign_coords(peak=np.arange(1, found.sizes["peak"] + 1))
    return found.assign_attrs(label("peaks", "peaks", None, shared, {"tsa_main": "period"}))
