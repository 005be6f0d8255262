"""What the command says of spectra, and of the tests of their peaks."""

from typing import Any

import numpy as np
import xarray as xr

from ..._plot.figures.significance import NULL_NAMES
from ..._plot.parts.text import duration, probability, rounded
from ...core._statistics.bands import summits
from .. import words
from ..answer import (
    LEVEL,
    Answer,
    at_greatest,
    cells,
    first_map,
    how_many_pass,
    mean_of,
    mean_remark,
)

_BY_PERIOD = {"x": "period"}
_AS_VARIANCE = {"x": "period", "variance_preserving": True}
# So many bands or lines are named.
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
    if top == 0 or frequency[top] < 1.5 * spectrum.attrs.get("bandwidth", 0):
        beyond = words.period(1 / (1.5 * spectrum.attrs["bandwidth"]), spectrum) if top else ""
        unresolved = f", over {beyond}, which this estimator does not resolve" if top else ""
        return f"is highest at the longest periods{unresolved}"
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
        return Answer(
            [f"the mean spectrum {_shape(mean)}"], mean, _AS_VARIANCE, mean_remark(result), True
        )
    result = result.compute()
    return Answer([f"the spectrum {_shape(result)}"], result, _AS_VARIANCE)


def _map_of_periods(test: xr.Dataset, first: xr.Dataset, what: str) -> Answer:
    """Say how many series have a band or a line, and map the period of the `first`."""
    first = first.compute()
    found = first[["period"]]
    tested, passed = int(test["p_value_global"].count()), int(found["period"].count())
    lines = [
        f"{passed} of {tested} have {what}, where chance would give at most {LEVEL * tested:.0f}"
    ]
    if passed and "survives" in first and first["survives"].count() and test.null != "best":
        lines.append(f"in {int(first['survives'].sum())} it survives the best background")
    if passed:
        quartiles = np.nanpercentile(found["period"], [25, 50, 75], method="nearest")
        low, middle, high = (words.period(each, test) for each in quartiles)
        spread = f"and half lie from {low} to {high}" if low != high else "as are most"
        lines.append(f"their median period is {middle}, {spread}")
    else:  # the figure still shows which series were tested
        found = test[["p_value_global"]].compute().assign_attrs(tsa_main="p_value_global")
    return Answer(lines, first_map(found, cells(test)))


def _band(band: xr.Dataset, noise: str) -> str:
    short, long, top = (rounded(band[f"{end}period"], 2) for end in ("shortest_", "longest_", ""))
    where = duration(float(long), band.attrs["time_unit"])
    if short != long:
        where = f"{short} to {where}, greatest at {top},"
    verdict = {
        0: ", but does not survive the best background",
        1: ", and survives the best background",
    }
    return (
        f"variance at {where} stands above {noise} "
        f"({probability(float(band['p_value_global']))}, allowing for the search)"
        f"{'' if band.attrs['null'] == 'best' else verdict.get(band['survives'].item(), '')}"
    )


def red_noise_test(test: xr.Dataset) -> Answer:
    """Say which bands stand above the noise, if any."""
    noise = NULL_NAMES[test.attrs["null"]]
    if cells(test):
        first = test.tsa.significant_bands(1).isel(band=0, drop=True)
        return _map_of_periods(test, first, f"a band above {noise}")
    test = test.compute()
    bands = test.tsa.significant_bands()
    lines = [_band(bands.sel(band=number), noise) for number in bands["band"].values[:_MOST_PEAKS]]
    if rest := bands["fraction"].values[_MOST_PEAKS:].tolist():
        lines.append(f"smaller bands: {len(rest)}, whose excess is {sum(rest):.1%} of the variance")
    longest = words.period(bands["longest_resolved_period"], test)
    none = (
        f"no band of periods stands above {noise}, allowing for the search; periods over {longest} "
        "are not resolved"
    )
    return Answer(lines or [none], test, _BY_PERIOD)


def line_test(test: xr.Dataset) -> Answer:
    """List the largest lines."""
    if cells(test):
        return _map_of_periods(test, test.tsa.peaks(1).isel(peak=0, drop=True), "a line")
    test = test.compute()
    peaks = test.tsa.peaks().sortby("amplitude", ascending=False)
    lines = [
        f"a line at {duration(float(line['period']), test.attrs['time_unit'])} has an amplitude of "
        f"{rounded(line['amplitude'])}{words.units_of(line['amplitude'])} "
        f"({probability(float(line['p_value_global']))}, allowing for the search)"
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
    return Answer(
        lines,
        both.assign_attrs(long_name="spectral density"),
        _AS_VARIANCE,
        mean_remark(result),
        True,
    )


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
