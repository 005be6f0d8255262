"""What the command says of bands, of pairs and of harmonics."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..._labelled.results.bands import band_title
from ..._plot.parts.text import probability, rounded
from ...core._statistics.distributions.coherency import nearest_phase
from .. import words
from ..answer import (
    LEVEL,
    Answer,
    at_greatest,
    cells,
    first_map,
    greatest,
    how_many_pass,
    mean_of,
    mean_remark,
)


def band_power(result: xr.Dataset) -> Answer:
    """Give the variance in a band and its share, or for a grid the mean and the greatest."""
    result, dims = result.compute(), cells(result)
    name, top = words.quantity(result["variance"]), at_greatest(result, result["variance"])
    value = (
        f"{words.with_limits(top, 'variance')}, which is {float(top['fraction']):.0%} of the total"
    )
    if not dims:
        return Answer([f"the {name} is {value}"], result)
    mean = f"{rounded(mean_of(result['variance'], dims))}{words.units_of(result['variance'])}"
    share = mean_of(result["fraction"], dims)
    lines = [
        f"the mean {name} is {mean}, and its mean share {float(share):.0%}",
        f"it is greatest{words.where(top, dims)}: {value}",
    ]
    return Answer(lines, first_map(result, dims), averages=True)


def _relation(point: xr.Dataset, lags: Sequence[Any]) -> list[str]:
    """Describe a pair at one frequency or in one band."""
    chance = float(point["p_value"])
    lines = [
        f"the squared coherency is {words.with_limits(point, 'squared_coherency')}, "
        f"{probability(chance)}"
    ]
    if not chance < LEVEL:
        return [*lines, "that is not significant, so gain and lag mean nothing"]
    return [*lines, words.lead(point, lags), f"the gain is {words.with_limits(point, 'gain')}"]


def band_coherency(result: xr.Dataset) -> Answer:
    """Give the coherency, lag and gain in a band, for a grid where it is most coherent."""
    result, dims = result.compute(), cells(result)
    top = at_greatest(result, result["squared_coherency"])
    first, *rest = _relation(top, [top[f"nearest_lag{end}"] for end in ("", "_lower", "_upper")])
    band = band_title(result.attrs, result.attrs, "band")
    if not dims:
        return Answer([f"in the {band}, {first}", *rest], result)
    count = how_many_pass(result["p_value"], f"are coherent in the {band}")
    return Answer(
        [count, f"most so{words.where(top, dims)}, where {first}", *rest], first_map(result, dims)
    )


def cross_analysis(result: xr.Dataset) -> Answer:
    """Say at which period a pair is most coherent, and who leads there."""
    positive = {"frequency": result["frequency"].values > 0}
    if dims := cells(result):
        mean = mean_of(result["squared_coherency"], dims)
        most = greatest(mean.isel(positive))
        period, value = words.period(most["period"], result), rounded(most)
        line = f"the mean squared coherency is greatest at {period}: {value}"
        return Answer([line], mean, {"x": "period", "limits": False}, mean_remark(result), True)
    result = result.compute()
    above = result.isel(positive)
    top = at_greatest(
        above, above["squared_coherency"].where(above["p_value"] == above["p_value"].min())
    )
    turned = float(top["phase"] - nearest_phase(top["phase"].values))
    phases = [top[f"phase{end}"] - turned for end in ("", "_lower", "_upper")]
    first, *rest = _relation(top, [each * top["period"] / (2 * np.pi) for each in phases])
    share = float((above["p_value"] < LEVEL).mean())
    lines = [
        f"{share:.0%} of the frequencies are coherent, where chance would give {LEVEL:.0%}",
        f"most so at {words.period(top['period'], result)}, where {first}",
    ]
    return Answer([*lines, *rest], result, {"x": "period"})


def _timing(wave: xr.Dataset) -> str:
    name = wave["harmonic"].item()
    if name == "annual":
        return f"on day {float(wave['peak_day']):.0f} of the year"
    if name == "daily":
        return "at {:02d}:{:02d}".format(*divmod(round(60 * float(wave["peak_hour"])) % 1440, 60))
    return f"{words.period(wave['peak_time'], wave)} after the origin"


def harmonics(fit: xr.Dataset) -> Answer:
    """Give the amplitude, the timing and the share of each wave."""
    fit, dims, lines = fit.compute(), cells(fit), []
    for name in fit["harmonic"].values:
        wave = fit.sel(harmonic=name)
        top = at_greatest(wave, wave["amplitude"])
        chance = float(top["p_value"])
        said = f"an amplitude of {words.with_limits(top, 'amplitude')}"
        if chance >= LEVEL:
            said += f", which noise could give ({probability(chance)})"
        else:
            said += f", {float(top['fraction']):.0%} of the variance, and its peak {_timing(top)}"
        if dims:
            lines.append(how_many_pass(wave["p_value"], f"have the wave {name}"))
            lines.append(f"it is greatest{words.where(top, dims)}, with {said}")
        else:
            lines.append(f"{name} has {said}")
    if not dims:
        return Answer(lines, fit)
    largest = int(fit["amplitude"].mean(dims).fillna(0).values.argmax())
    return Answer(lines, first_map(fit.isel(harmonic=largest), dims))
