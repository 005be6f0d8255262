"""Series and spectra that are not what they seem."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..core._base.messages import Remedy, refusal, warn
from ..core._base.tiles import Array
from .time.axis import TimeAxis
from .time.bounds import CENTRED, method_along
from .time.dates import DAY
from .time.formats.decode import since
from .units import UNKNOWN

_DIRECTION = re.compile(
    r"direction|bearing|heading|azimuth|(?<![a-z])(w?dir|[mp]?wd|mwd|w(ind)?_?dir|drct|dd)(?![a-z])"
)


def _passed_on(values: Array, *, check: Callable[[Array], None]) -> Array:
    if values.size:
        check(values)
    return values


def looked_at(data: xr.DataArray, check: Callable[[Array], None]) -> xr.DataArray:
    """Return data whose values are checked: now, or block by block when they are computed."""
    if data.chunks is None:
        _passed_on(data.values, check=check)
        return data
    look = functools.partial(_passed_on, check=check)
    return data.copy(
        deep=False, data=data.data.map_blocks(look, meta=np.empty((0,) * data.ndim, data.dtype))
    )


def _warn_if_it_wraps(angles: Array, *, axis: int, half_turn: float, name: Any) -> None:
    if (np.abs(np.diff(angles, axis=axis)) > half_turn).any():
        warn(
            f"{name} is a direction that crosses north, where it jumps by a whole turn, and those "
            "jumps rule the result. Analyse its eastward and northward components instead, for "
            "instance with u.tsa.rotary_spectrum(v)."
        )


def watched_for_north(data: xr.DataArray, dim: Hashable) -> xr.DataArray:
    """Return a series that warns if it is a direction, by its units and name, and wraps round."""
    units = re.fullmatch(
        r"(deg(?:rees?)?|°)[ _]?(?:t|true|n|north|from north)?|rad(?:ians?)?",
        str(data.attrs.get("units")).strip().lower(),
    )
    names = f"{data.name} {data.attrs.get('standard_name')} {data.attrs.get('long_name')}".lower()
    if not units or not _DIRECTION.search(names):
        return data
    check = functools.partial(
        _warn_if_it_wraps,
        axis=data.get_axis_num(dim),
        half_turn=180 if units[1] else np.pi,
        name=data.name or "the series",
    )
    return looked_at(data, check)


def _own_unit(data: xr.DataArray, axis: TimeAxis) -> str:
    """Return the unit of a series' results, or "month" if its coordinate counts months."""
    counted = since(data[axis.dim].attrs.get("units"))
    return "month" if counted and counted[0].startswith("month") else axis.step_in(None)[1]


def warn_of_two_units(series: Sequence[xr.DataArray], axes: Sequence[TimeAxis]) -> None:
    """Warn if the series of a pair keep their time in different units."""
    units, used = list(dict.fromkeys(map(_own_unit, series, axes))), axes[0].step_in(None)[1]
    if len(units) > 1 and UNKNOWN not in units:
        warn(
            f"one series keeps its time in the unit {units[0]} and the other in {units[1]}, and "
            f"periods and lags are in {used}.",
            Remedy("state which you mean, as in {}", {"time_unit": used}),
        )


def warn_if_stamped_at_an_edge(data: xr.DataArray, axis: TimeAxis) -> None:
    """Warn of means that have bounds, which a DataArray lacks, and are dated at one of them."""
    time = data.coords.get(axis.dim)
    if time is None or axis.dates is None or "bounds" not in time.attrs | time.encoding:
        return
    if (method := method_along(data, axis.dim)) in (None, "point") or CENTRED in time.encoding:
        return
    at_an_edge = axis.dates.second % min(axis.seconds or DAY, DAY) == 0
    if axis.months is not None:
        at_an_edge &= axis.dates.civil[1] == 1
    if at_an_edge.all():
        warn(
            f"{data.name or 'the series'} holds values (time: {method}) that are stamped at the "
            "start or the end of their interval, so its phases may be half a step off. Only the "
            "bounds of time tell which: open the file with xr_spectral.open_series, or call this "
            "on the Dataset."
        )


def refuse_if_no_density(values: Array, *, definite: bool, caller: str) -> None:
    """Refuse negative values, or for an estimate that may have a few, mostly negative ones."""
    least, most = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
    if least < -1e-4 * abs(most) and (
        definite or np.count_nonzero(values < 0) > values.size / 2 > 8
    ):
        raise refusal(
            f"{caller} needs a density, and this goes down to {least:.3g}, as a logarithm or a "
            f"difference does.",
            Remedy(
                f"call {caller} on the spectrum as it came, and transform the answer; or estimate "
                f"it with {{}}",
                {"log": True},
                of="spectrum",
            ),
        )
