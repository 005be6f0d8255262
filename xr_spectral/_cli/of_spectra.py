"""What the command says of spectra, and of the tests of their peaks."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from .._plot.significance import NULL_NAMES
from .._plot.text import duration, probability, rounded
from ..core._base.messages import listed
from ..core._statistics.bands import summits
from . import words
from .answer import (
    LEVEL,
    MEAN_OF_ALL,
    Answer,
    at_greatest,
    cells,
    first_map,
    how_many_pass,
    mean_of,
)

_BY_PERIOD = {"x": "period"}
_AS_VARIANCE = {"x": "period", "variance_preserving": True}
# So many peaks are named.
_MOST_PEAKS = 5

# A density this many times its median is more than the scatter of white noise.
_ABOVE_FLAT = 3


def _shape(spectrum: xr.DataArray) -> str:
    """Describe frequency times density, which is what the figure shows."""
    spectrum = (
        spectrum.isel(frequency=spectrum["frequency"].values > 0).fillna(0).sortby("frequency")
    )
    density, frequency = spectrum.values, spectrum["frequency"].values
    height = density * frequency
    top = int(np.argmax(height))
    if not height[top] > 0:
        return "is zero"
    if top == 0:
        return "is highest at the longest periods"
    # A flat density rises to the right in that figure, and its top there is no peak.
    strong = density > _ABOVE_FLAT * np.median(density)
    if frequency[top] < frequency[-1] / 2 or strong[top]:
        return f"peaks at a period of {words.period(1 / frequency[top], spectrum)}"
    if (peaks := summits(height, 1) & strong)[1:].any():
        period = words.period(1 / frequency[1 + np.argmax((height * peaks)[1:])], spectrum)
        return f"peaks at a period of {period}, and rises again at the shortest periods"
    return "has most variance at the shortest periods, as white noise has"


def spectrum(result: xr.DataArray) -> Answer:
    """Say where a spectrum, or the mean of many, has most variance."""
    if dims := cells(result):
        mean = mean_of(result, dims)
        return Answer([f"the mean spectrum {_shape(mean)}"], mean, _AS_VARIANCE, MEAN_OF_ALL)
    result = result.compute()
    return Answer([f"the spectrum {_shape(result)}"], result, _AS_VARIANCE)


def _periods(peaks: xr.Dataset) -> str:
    return listed(
        [words.period(each, peaks) for each in peaks["period"].values[:_MOST_PEAKS]], "and"
    )


def _map_of_peaks(test: xr.Dataset, what: str) -> Answer:
    """Say how many series have a peak, and map its period where they do."""
    first = test.tsa.peaks(1).isel(peak=0, drop=True)
    found = xr.Dataset(
        {"period": first["period"], "p_value": test["p_value_global"]}, attrs=first.attrs
    ).compute()
    lines = [how_many_pass(found["p_value"], f"have {what}")]
    periods = found["period"].where(found["p_value"] < LEVEL).values
    if (periods := periods[np.isfinite(periods)]).size:
        low, middle, high = (
            words.period(each, test)
            for each in np.percentile(periods, [25, 50, 75], method="nearest")
        )
        spread = f"and half lie from {low} to {high}" if low != high else "as are most"
        lines.append(f"their median period is {middle}, {spread}")
    # Where nothing passes the threshold, the figure still shows that the series was tested.
    if not found["period"].notnull().any():
        found = found.assign_attrs(tsa_main="p_value")
    return Answer(lines, first_map(found, cells(test)))


def red_noise_test(test: xr.Dataset) -> Answer:
    """Say which peak stands above the noise, if any."""
    noise = NULL_NAMES[test.attrs["null"]]
    if cells(test):
        return _map_of_peaks(test, f"a peak above {noise}")
    test = test.compute()
    peaks, chance = test.tsa.peaks(), float(test["p_value_global"])
    search = f"({probability(chance)}, allowing for the search)"
    lines = [f"no peak stands above {noise} {search}"]
    if chance < LEVEL:
        above = test.isel(frequency=test["frequency"].values > 0)
        least = above["p_value"] == above["p_value"].min()
        best = at_greatest(above, (above["spectrum"] / above["background"]).where(least))
        width = test.attrs.get("bandwidth", 0.2 * float(best["frequency"]))
        if (near := np.flatnonzero(abs(peaks["frequency"] - best["frequency"]) <= width)).size:
            lines = [
                f"a peak at {_periods(peaks.isel(peak=near[:1]))} stands above {noise} {search}"
            ]
            peaks = peaks.drop_isel(peak=near[0])
        else:
            lines = [
                f"the spectrum stands above {noise} near {words.period(best['period'], test)} "
                f"{search}"
            ]
    if peaks.sizes["peak"]:
        lines.append(
            "the threshold, which one frequency in twenty passes by chance, is "
            f"{'also ' if chance < LEVEL else ''}passed at {_periods(peaks)}"
        )
    return Answer(lines, test, _BY_PERIOD)


def line_test(test: xr.Dataset) -> Answer:
    """List the largest lines."""
    if cells(test):
        return _map_of_peaks(test, "a line")
    test = test.compute()
    peaks, tests = (
        test.tsa.peaks().sortby("amplitude", ascending=False),
        test.attrs["divisions"] / 2,
    )
    lines = [
        f"a line at {duration(float(line['period']), test.attrs['time_unit'])} has an amplitude of "
        f"{rounded(line['amplitude'])}{words.units_of(line['amplitude'])} "
        f"({probability(tests * float(line['p_value']))}, allowing for the search)"
        for line in (peaks.isel(peak=i) for i in range(min(peaks.sizes["peak"], _MOST_PEAKS)))
    ]
    if peaks.sizes["peak"] > _MOST_PEAKS:
        lines.append(f"and {peaks.sizes['peak'] - _MOST_PEAKS} smaller lines")
    chance = probability(float(test["p_value_global"]))
    none = f"no line stands out ({chance}, allowing for the search)"
    return Answer(lines or [none], test, _BY_PERIOD)


def slope(fit: xr.Dataset) -> Answer:
    """Give the slope with its limits, or its range over a grid."""
    if dims := cells(fit):
        fit = fit.drop_dims("frequency").compute()
        low, middle, high = map(rounded, np.nanpercentile(fit["slope"], [5, 50, 95]))
        return Answer(
            [f"the median slope is {middle}, and nine tenths lie from {low} to {high}"],
            first_map(fit, dims),
        )
    fit = fit.compute()
    longest, shortest = (
        words.period(each, fit) for each in fit["fit"].dropna("frequency")["period"][[0, -1]]
    )
    return Answer(
        [
            f"from {shortest} to {longest}, the density goes as frequency^-slope, with a slope of "
            f"{words.with_limits(fit, 'slope')}"
        ],
        fit,
        _BY_PERIOD,
    )


def rotary_spectrum(result: xr.Dataset) -> Answer:
    """Say which way the vector turns, and where each sense has most variance."""
    senses, dims = ("clockwise", "counterclockwise"), cells(result)
    means = {name: mean_of(result[name], dims) for name in senses}
    variances = {name: float(each.integrate("frequency")) for name, each in means.items()}
    lines = [
        f"the {name} part has {variances[name] / sum(variances.values()):.0%} of the variance, "
        f"and {_shape(each)}"
        for name, each in means.items()
    ]
    if not dims:
        return Answer(lines, result.compute(), _AS_VARIANCE)
    both = xr.concat(list(means.values()), "sense").assign_coords(sense=list(senses))
    return Answer(lines, both.assign_attrs(long_name="spectral density"), _AS_VARIANCE, MEAN_OF_ALL)


def compare(result: xr.Dataset) -> Answer:
    """Say whether two spectra, or two variances in a band, differ, and where most."""
    dims = cells(result)
    if "frequency" not in result.dims:
        result = result.compute()
        if dims:
            return Answer([how_many_pass(result["p_value"], "differ")], first_map(result, dims))
        chance = float(result["p_value"])
        verdict = "they differ" if chance < LEVEL else "no difference is found"
        ratio = f"the {result['ratio'].attrs['long_name']} is {words.with_limits(result, 'ratio')}"
        return Answer([f"{verdict} ({probability(chance)}): {ratio}"], result)
    if dims:
        logged: Any = np.log(result["ratio"].variable)
        typical = np.exp(logged.mean("frequency"))
        typical.attrs = result["ratio"].attrs | {"long_name": "spectral ratio, geometric mean"}
        found = (
            result[["p_value_global"]]
            .rename(p_value_global="p_value")
            .assign(ratio=typical)
            .compute()
        )
        return Answer(
            [how_many_pass(found["p_value"], "differ at some period")], first_map(found, dims)
        )
    result = result.compute()
    chance, most = float(result["p_value_global"]), at_greatest(result, -result["p_value"])
    verdict = "the spectra differ" if chance < LEVEL else "no difference is found"
    lines = [f"{verdict} ({probability(chance)}, allowing for the search)"]
    if chance < LEVEL:
        lines.append(
            f"most clearly at {words.period(most['period'], result)}, where the ratio is "
            f"{words.with_limits(most, 'ratio')}"
        )
    return Answer(lines, result, _BY_PERIOD)
