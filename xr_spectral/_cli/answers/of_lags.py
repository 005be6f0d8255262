"""What the command says of regressions and composites."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ..._plot.parts.text import place, probability
from .. import words
from ..answer import LEVEL, Answer, at_greatest, cells, first_map, how_many_pass

_MOST_MAPS = 12


def _each(result: xr.Dataset, dims: list[Hashable]) -> list[tuple[str, xr.Dataset]]:
    """Return a result at each step of those `dims` that it has, after the words for that step."""
    dims = [dim for dim in dims if dim in result.dims]
    steps = np.ndindex(*(result.sizes[dim] for dim in dims))
    parts = [result.isel(dict(zip(dims, at, strict=True))) for at in steps]
    return [("".join(f"{place(dim, part)}: " for dim in dims), part) for part in parts]


def _clearest_lag(result: xr.Dataset) -> xr.Dataset:
    """Return the lag at which the series have the smallest p-values, on the whole."""
    evidence: Any = -np.log(result["p_value"].clip(min=1e-30))
    others = [dim for dim in evidence.dims if dim != "lag"]
    size = abs(result["correlation"]) if "correlation" in result else 0  # which breaks a tie
    return result.isel(lag=int((evidence + size).mean(others).fillna(0).argmax("lag")))


def _search(result: xr.Dataset) -> list[str]:
    if result.sizes["lag"] == 1:
        return []
    return [
        f"the lag is the clearest of {result.sizes['lag']}, for which search p does not allow; at "
        f"a positive one, {result.attrs.get('tsa_input', 'the first series')} leads"
    ]


def _figure(result: xr.Dataset, lines: list[str], main: str) -> Answer:
    """Return the answer, with a panel for each season, group and lag as far as they are few."""
    dims = cells(result)
    if not dims:
        if {"season", "group"} <= {*result.dims} and result.sizes["lag"] > 1:
            result = _clearest_lag(result)
        return Answer(lines, result)
    shown = first_map(result, dims)
    panels = [dim for dim in shown[main].dims if dim not in dims and shown.sizes[dim] > 1]
    if "lag" in panels and len(dims) == len(panels) == 1:
        return Answer(lines, shown)  # lag against the one dimension
    if "lag" in panels and (len(panels) > 1 or shown.sizes["lag"] > _MOST_MAPS):
        shown, panels = _clearest_lag(shown), [dim for dim in panels if dim != "lag"]
    if len(panels) > 1:
        shown, panels = shown.isel(season=0), ["group"]
    shown = shown.isel({dim: slice(_MOST_MAPS) for dim in panels})
    one_season = "season" in shown.attrs and "season" not in shown.coords
    options: dict[str, Any] = {"col": panels[0]} if panels else {}
    return Answer(lines, shown, options, f"in {shown.season}" if panels and one_season else "")


def regression(result: xr.Dataset) -> Answer:
    """Give the slope and the correlation at the clearest lag, for a grid where they are closest."""
    result, dims = result.compute(), cells(result)
    lines = [f"the regression is of {result.attrs.get('tsa_series', 'the second on the first')}"]
    for name, part in _each(result, ["season"]):
        fit = _clearest_lag(part)
        top = at_greatest(fit, abs(fit["correlation"]))
        said = (
            f"the correlation is {words.with_limits(top, 'correlation')}, and the slope "
            f"{words.with_limits(top, 'slope')}, {probability(float(top['p_value']))}"
        )
        if dims:
            count = how_many_pass(fit["p_value"], "are related")
            lines += [f"{name}at {place('lag', fit)}, {count}"]
            lines += [f"{name}most so{words.where(top, dims)}, where {said}"]
        else:
            lines += [f"{name}at {place('lag', fit)}, {said}"]
    return _figure(result, lines + _search(result), "slope")


def composite(result: xr.Dataset) -> Answer:
    """Give each group's anomaly at its clearest lag, for a grid where it is greatest."""
    result, dims = result.compute(), cells(result)
    lines = [f"the anomalies are of {result.attrs.get('tsa_series', 'the second by the first')}"]
    for name, part in _each(result, ["season", "group"]):
        mean = _clearest_lag(part)
        top = at_greatest(mean, abs(mean["anomaly"]))
        name += f"at {place('lag', mean)}, " if result["lag"].any() else ""
        said = f"{words.with_limits(top, 'anomaly')} from {int(top['count'])} samples"
        if dims:
            lines += [f"{name}{how_many_pass(mean['p_value'], 'differ from the mean')}"]
            lines += [f"  the greatest anomaly is{words.where(top, dims)}: {said}"]
        else:
            chance = float(top["p_value"])
            doubt = "" if chance < LEVEL else ", which chance could give"
            lines += [f"{name}{said}, {probability(chance)}{doubt}"]
    return _figure(result, lines + _search(result), "anomaly")
