"""What the command says of trends, of persistence, and of any method in running windows."""

from __future__ import annotations

from typing import Any

import xarray as xr

from ..._labelled.globe import area_weights
from ..._labelled.results.fdr import fdr
from ..._plot.kinds import main_variable
from ..._plot.parts.text import probability, rounded
from .. import words
from ..answer import (
    LEVEL,
    Answer,
    at_greatest,
    cells,
    first_map,
    first_steps,
    mean_of,
)


def trend(result: xr.Dataset) -> Answer:
    """Give the slope with its limits, or for a grid the share of it that has a trend."""
    result, dims = result.compute(), cells(result)
    if not dims:
        chance = float(result["p_value"])
        doubt = "" if chance < LEVEL else ", which chance could give"
        said = f"the trend is {words.with_limits(result, 'slope')}, {probability(chance)}"
        return Answer([said + doubt], result)
    slope, passed = result["slope"], fdr(result["p_value"], LEVEL)
    rising, falling = (
        float(mean_of((passed & each).where(slope.notnull()), dims))
        for each in (slope > 0, slope < 0)
    )
    whole, top = (
        "series" if area_weights(result, dims) is None else "area",
        at_greatest(result, abs(slope)),
    )
    lines = [
        f"{rising + falling:.0%} of the {whole} passes the false-discovery test at {LEVEL:.0%}: "
        f"{rising:.0%} rises and {falling:.0%} falls",
        f"the mean trend is {rounded(mean_of(slope, dims))}{words.units_of(slope)}",
        f"the steepest is{words.where(top, dims)}: {words.with_limits(top, 'slope')}",
    ]
    return Answer(lines, first_map(result, dims), averages=True)


def persistence(result: xr.Dataset) -> Answer:
    """Give the decorrelation time, and for one series its mean with limits."""
    result, dims = result.compute(), cells(result)
    time, size = (result[name].median() for name in ("decorrelation_time", "effective_size"))
    said = f"the {'median ' * bool(dims)}decorrelation time is {words.period(time, result)}, "
    lines = [f"{said}which leaves {rounded(size)} independent samples"]
    if not dims:
        lines.append(f"the mean is {words.with_limits(result, 'average')}")
    return Answer(lines, first_map(result, dims))


def running(result: Any) -> Answer:
    """Give the range of the main variable over the windows, as a mean over any series."""
    data, dims = main_variable(result), cells(result)
    length = words.period(result.attrs["running"], result)
    lines = [
        f"{result.sizes['window']} windows of {length}, which are not independent where they "
        f"overlap"
    ]
    shown = mean_of(data, dims) if dims else result.compute()
    values = main_variable(shown)
    rest = [dim for dim in values.dims if dim != "window" and shown.sizes[dim] > 1]
    if not rest:
        ends = (at_greatest(values.to_dataset(name="value"), sign * values) for sign in (-1, 1))
        low, high = (
            f"{rounded(end['value'])}{words.units_of(data)} about "
            f"{words.stamp(end['window'].values[()], result)}"
            for end in ends
        )
        lines.append(f"the {words.quantity(data)} runs from {low} to {high}")
    spare = [dim for dim in rest if dim != "frequency"] if len(rest) > 1 else []
    return Answer(lines, first_steps(shown, spare), averages=bool(dims))
