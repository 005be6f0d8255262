"""What the command says of modes."""

from __future__ import annotations

import numpy as np
import xarray as xr

from ..._labelled.globe import dims_holding
from .. import words
from ..answer import Answer, cells, first_map


def _motion(mode: xr.Dataset) -> str:
    """Say whether a mode stands or travels, and which way if its phase rises with longitude."""
    if (standing := float(mode["standing"])) > 0.7:
        return "it stands"
    verb, way = "it travels" if standing < 0.4 else "it partly stands and partly travels", ""
    for lon in dims_holding("lon", mode, mode["amplitude"].dims):
        a = (mode["amplitude"] * np.exp(1j * mode["phase"])).sortby(lon).fillna(0)
        turn = (a.conj() * a.shift({lon: -max(1, a.sizes[lon] // 36)}, 0)).imag
        if abs(turn.sum()) > 0.3 * abs(turn).sum():
            way = " east" if turn.sum() > 0 else " west"
    return verb + way


def modes(result: xr.Dataset) -> Answer:
    """Give each mode's share, its period, and whether it stands or travels."""
    result, lines = result.compute(), []
    for index in range(result.sizes["mode"]):
        mode = result.isel(mode=index)
        share, lower, upper = (
            f"{float(mode[f'variance_fraction{end}']):.0%}" for end in ("", "_lower", "_upper")
        )
        doubt = "" if mode["separated"] else "; it is not separated, and may be a mixture"
        lines.append(
            f"mode {index + 1} has {share} of the variance in the band ({lower} to {upper}), at "
            f"{words.period(mode['period'], result)}; {_motion(mode)}{doubt}"
        )
    return Answer(lines, first_map(result.isel(mode=slice(3)), cells(result)))
