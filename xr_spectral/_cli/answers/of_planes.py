"""What the command says of results through time, and of those by wavenumber."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from ..._labelled.analyses.fields.waves import preset_holds
from ..._labelled.results.fdr import fdr
from ..._labelled.results.labels.attributes import label, series_named
from ..._labelled.results.labels.collect import Result
from ..._labelled.units import seconds_in
from ..._plot.figures.waves import HIGHEST_DRAWN
from ..._plot.kinds import main_variable
from ..._plot.parts.text import probability, rounded
from ...core._base.messages import listed
from .. import words
from ..answer import (
    LEVEL,
    Answer,
    at_greatest,
    cells,
    first_map,
    first_steps,
    greatest,
    mean_of,
    mean_remark,
)

_WAVES = {
    "symmetric": {"Kelvin": "kelvin", "equatorial Rossby": "er", "the MJO": "mjo"},
    "antisymmetric": {"mixed Rossby-gravity": "mrg", "eastward inertio-gravity": "eig"},
}


def _when(point: Result, result: Result) -> str:
    return words.stamp(point[result.attrs["tsa_time"]].values[()], result)


def wavelet(result: xr.Dataset) -> Answer:
    """Say at which period the power, or the coherency, is greatest."""
    data, dims = main_variable(result), cells(result)
    shown: Result = mean_of(data, dims) if dims else result.compute()
    plane = shown.to_dataset(name=data.name) if isinstance(shown, xr.DataArray) else shown
    clear = plane["period"] < plane["cone_of_influence"]
    inside = plane[data.name].where(clear)
    name = f"{'mean ' if dims else ''}{str(data.name).replace('_', ' ')}"
    if data.name == "power":
        top = at_greatest(plane, inside)
        said = f"is greatest at {words.period(top['period'], result)}, around {_when(top, result)}"
    else:  # at one time, unrelated series come close to 1 too
        mean = inside.mean(result.attrs["tsa_time"])
        most = greatest(mean)
        period = words.period(most["period"], result)
        said = f"averages {rounded(most)} at {period}, and less at other periods"
    lines = [f"away from the ends, the {name} {said}"]
    if dims:
        return Answer(lines, shown, {"limits": False}, mean_remark(result), True)
    share = float((plane["p_value"] < LEVEL).where(clear).mean())
    lines.append(f"{share:.0%} of that area is significant, where chance would give {LEVEL:.0%}")
    return Answer(lines, shown)


def wavelet_band_power(result: xr.Dataset) -> Answer:
    """Say when a band was strongest."""
    dims, name = cells(result), words.quantity(result["variance"])
    if dims:
        mean = mean_of(result["variance"], dims)
        line = f"the mean {name} is greatest around {_when(greatest(mean), result)}"
        return Answer([line], mean, remark=mean_remark(result), averages=True)
    result = result.compute()
    top, share = at_greatest(result, result["variance"]), float((result["p_value"] < LEVEL).mean())
    lines = [
        f"the {name} is greatest around {_when(top, result)}: {words.with_limits(top, 'variance')}",
        f"it stands above red noise {share:.0%} of the time, where chance would give {LEVEL:.0%}",
    ]
    return Answer(lines, result)


def filtered(series: xr.DataArray) -> Answer:
    """Say how large the filtered series is, and map that for a grid."""
    time, dims = series.attrs["tsa_time"], cells(series)
    name = words.quantity(series)
    spread = series.std(time).compute()
    size = f"{rounded(mean_of(spread, dims))}{words.units_of(series)}"
    lines = [
        f"the {name} by {series.attrs['tsa_filter']} has a {'mean ' if dims else ''}standard "
        f"deviation of {size}"
    ]
    if series.attrs["ends"] == "nan":
        lines.append("its ends are blank, as far as the filter reaches")
    if not dims:
        return Answer(lines, series.compute())
    spread.attrs = label(
        "deviation",
        f"{name}, standard deviation",
        series.attrs.get("units"),
        series_named(series.attrs),
    )
    return Answer(lines, first_map(spread, dims), averages=True)


def _strongest(part: xr.Dataset, name: Hashable) -> str:
    symmetry, passed = part["symmetry"].item(), fdr(part["p_value"], LEVEL)
    if not passed.any():
        return f"no {symmetry} wave passes the false-discovery rule"
    top = at_greatest(part, part[name].where(passed))
    k, value = int(top["wavenumber"]), rounded(top[name])
    way = " eastward" if k > 0 else " westward" if k < 0 else ""
    size = f"{value} times the background" if name == "ratio" else f"a squared coherency of {value}"
    return (
        f"the strongest {symmetry} wave is at wavenumber {abs(k)}{way} and "
        f"{words.period(top['period'], part)}, with {size} ({probability(float(top['p_value']))})"
    )


def by_wavenumber(result: xr.Dataset) -> Answer:
    """Name the strongest wave that is drawn of each symmetry, and say how each kind fares."""
    result = first_steps(result, cells(result))
    per_day = (
        result["frequency"].values
        * 86400
        / (seconds_in(result.attrs["time_unit"], 365.25) or np.inf)
    )
    shown = (result["frequency"].values > 0) & (per_day <= HIGHEST_DRAWN)
    drawn, lines = result.sel(wavenumber=slice(-15, 15)).isel(frequency=shown), []
    for symmetry, waves in _WAVES.items():
        part, shares = drawn.sel(symmetry=symmetry).transpose("wavenumber", "frequency"), []
        lines.append(_strongest(part, main_variable(result).name))
        for name, wave in waves.items():
            inside = preset_holds(wave, part["wavenumber"].values[:, None], per_day[shown])
            if inside.any():
                shares.append(f"{np.mean(part['p_value'].values[inside] < LEVEL):.0%} for {name}")
        if shares:
            lines.append(
                f"of each wave's region, the share that passes at {LEVEL:.0%} is "
                f"{listed(shares, 'and')}"
            )
    return Answer(lines, result)
