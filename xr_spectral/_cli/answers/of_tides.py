"""What the command says of tides: the table of constituents."""

import math

import numpy as np
import xarray as xr

from ..._plot.figures.tides import largest
from ..._plot.kinds import main_variable
from .. import words
from ..answer import LEVEL, Answer, at_greatest, cells, first_map

_COLUMNS = ("amplitude", "semi_major", "semi_minor", "inclination", "greenwich_phase")


def _table(fit: xr.Dataset) -> list[str]:
    """Return a line for each constituent of one series, with the half-widths of its limits."""
    top = float(main_variable(fit).max())
    decimals = max(0, 3 - math.floor(math.log10(top))) if top > 0 else 1
    hours = 24 * fit["period"].values / fit.attrs["time_scale"]
    columns = [["", *fit["constituent"].values], ["period [hour]", *(f"{h:.3f}" for h in hours)]]
    for name in (name for name in _COLUMNS if name in fit):
        digits = 1 if fit[name].attrs["units"] == "degree" else decimals
        values, errors = fit[name].values, (fit[f"{name}_upper"] - fit[name]).values
        spread = ["" if np.isnan(error) else f"+-{error:.{digits}f}" for error in errors]
        units = words.units_of(fit[name]).strip()
        title = name.replace("_", " ") + (f" [{units}]" if units else "")
        columns += [[title, *(f"{value:.{digits}f}" for value in values)], ["", *spread]]
    columns.append(["", *("may be noise" if p >= LEVEL else "" for p in fit["p_value"].values)])
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def tides(fit: xr.Dataset) -> Answer:
    """Give the table of a gauge, or that of the cell of a grid where the main tide is greatest."""
    fit, dims = fit.compute(), cells(fit)
    main = largest(fit, 1).isel(constituent=0)
    point = at_greatest(fit, main_variable(main))
    lines = _table(point)
    if dims:
        lines.insert(0, f"{main['constituent'].item()} is greatest{words.where(point, dims)}:")
    lines.append("the dates are taken as UTC, and +- gives the 95% limits")
    if "total_fraction" in point:
        lines.append(f"together they explain {float(point['total_fraction']):.1%} of the variance")
    if left_out := fit.attrs["left_out"]:
        lines.append(f"the record is too short or too coarse for {left_out.replace(' ', ', ')}")
    return Answer(lines, first_map(main, dims) if dims else fit)
