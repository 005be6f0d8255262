"""What the command says of each result: the record, the method, and then the answer."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._labelled.globe import area_weights
from .._labelled.results.labels.collect import Result
from .._labelled.results.labels.repeated import each_season
from .._plot.kinds import main_variable
from .._plot.parts.text import duration, place, rounded
from ..core._base.messages import listed
from . import words
from .analyses import Series
from .answer import Answer, cells
from .answers import of_bands, of_lags, of_modes, of_planes, of_spectra, of_tides, of_trends
from .cycles import cycles_left_in

_ANSWERS: dict[str, Callable[[Any], Answer]] = {
    "spectrum": of_spectra.spectrum,
    "red_noise_test": of_spectra.red_noise_test,
    "line_test": of_spectra.line_test,
    "slope": of_spectra.slope,
    "rotary_spectrum": of_spectra.rotary_spectrum,
    "compare": of_spectra.compare,
    "band_power": of_bands.band_power,
    "band_coherency": of_bands.band_coherency,
    "cross_analysis": of_bands.cross_analysis,
    "harmonics": of_bands.harmonics,
    "tides": of_tides.tides,
    "tidal_ellipses": of_tides.tides,
    "regression": of_lags.regression,
    "composite": of_lags.composite,
    "modes": of_modes.modes,
    "trend": of_trends.trend,
    "persistence": of_trends.persistence,
    "wavelet": of_planes.wavelet,
    "wavelet_coherency": of_planes.wavelet,
    "wavelet_band_power": of_planes.wavelet_band_power,
    "filter": of_planes.filtered,
    "wheeler_kiladis": of_planes.by_wavenumber,
    "space_time_coherency": of_planes.by_wavenumber,
}


class Summary(NamedTuple):
    """The text on one result, and its answer, which says what to draw."""

    text: str
    answer: Answer


def _estimator(attrs: Mapping[Any, Any]) -> str:
    text = re.sub(r"\d+\.\d{5,}", lambda number: f"{float(number[0]):.4g}", attrs["estimator"])
    if "dof" in attrs:
        text += f": {rounded(attrs['dof'])} degrees of freedom"
        if "ci_lower" in attrs:
            text += f", 95% limits x{attrs['ci_lower']:.2f} to x{attrs['ci_upper']:.2f}"
        if attrs.get("missing") in ("skip", "interpolate"):
            text += " without gaps"
    return text


def _in_runs(result: Result) -> bool:
    """Whether a result's samples are those of one run of a season."""
    of_times = result.attrs.get("tsa_result") in ("trend", "persistence")
    of_times |= bool({"lag", "harmonic"} & {*result.dims, *result.coords})
    return "season" in result.attrs and not of_times


def _overlap(result: Result, x: Series, other: Series) -> list[str]:
    """Say how two records were cut to the times that they share, if they were."""
    shared, lengths = (
        result.attrs.get("n_samples"),
        [each.data.sizes[each.dim] for each in (x, other)],
    )
    if (
        shared is None
        or shared >= max(lengths)
        or _in_runs(result)
        or {"running", "resample"} & {*result.attrs}
    ):
        return []
    spans = []
    for each, length in zip((x, other), lengths, strict=True):
        stamps = np.sort(each.data[each.dim].values)[[0, -1]]
        spans.append(
            f"{each.data.name} has {length}, from "
            f"{' to '.join(words.stamp(s, result) for s in stamps)}"
        )
    return [f"only the overlap of {shared} samples is used: {'; '.join(spans)}"]


def _every(attrs: Mapping[Any, Any]) -> str:
    """Return a record's step, as in "every minute" or "every 3 hours"."""
    step, unit = attrs["time_step"], attrs["time_unit"]
    for longer, shorter, count in (
        ("century", "decade", 10),
        ("decade", "year", 10),
        ("year", "month", 12),
        ("day", "hour", 24),
        ("hour", "minute", 60),
    ):
        if unit == longer and step < 1 and (unit != "year" or abs(12 * step % 1 - 0.5) > 0.499):
            step, unit = round(step * count, 12), shorter
    every = f"every {duration(step, unit).removeprefix('1 ')}"
    return f"{every} on average" if attrs.get("uneven") else every


def _scope(result: Result, answer: Answer) -> list[str]:
    """Say what a mean is taken over, and which step of a further dimension is shown."""
    dims, lines = cells(result), []
    if answer.averages:
        weights = "without weights" if area_weights(result, dims) is None else "weighted by area"
        lines.append(f"means are over {listed(list(map(str, dims)), 'and')}, {weights}")
    what = "this and the figure show" if "wavenumber" in result.dims else "the figure shows"
    for dim in (*dims, *(["season"] if "season" in result.dims else [])):
        if dim in answer.shown.coords and not answer.shown[dim].ndim:
            lines.append(
                f"{what} only {place(dim, answer.shown)}, the first of {result.sizes[dim]}"
            )
    return lines


def summaries_of(result: Result, x: Series, other: Series | None) -> list[Summary]:
    """Summarise a result, or each of its seasons unless their lags make one figure."""
    parts = [result] if "lag" in result.dims else each_season(result)
    return [_summary(part, x, other) for part in parts]


def _summary(result: Result, x: Series, other: Series | None) -> Summary:
    """Summarise a result."""
    result = result.squeeze([dim for dim in cells(result) if result.sizes[dim] == 1])
    main, dims = main_variable(result), cells(result)
    attrs, count = main.attrs, math.prod(main.sizes[dim] for dim in dims)
    valid = int(
        main.variable.notnull().any([d for d in main.dims if d not in dims]).sum().compute()
    )
    head = str(x.data.name) if other is None else f"{x.data.name} with {other.data.name}"
    if "wavenumber" not in main.dims:
        head += f": {valid} of {count} series"
    else:
        head += ": a band round the equator"
    if "n_samples" in attrs:
        head += f", {attrs['n_samples']} samples {_every(attrs)}"
        if "season" in attrs:
            head += f"{' in each' if _in_runs(result) else ', of which those in'} {attrs['season']}"
    lines = [] if other is None else _overlap(result, x, other)
    if "estimator" in attrs:
        lines.append(_estimator(attrs))
    if valid:
        lines += cycles_left_in(x, result)
        kind = result.attrs["tsa_result"]
        answer = (of_trends.running if "window" in result.dims else _ANSWERS[kind])(result)
    else:
        answer = Answer(
            ["there is no result: see the warning, or --missing"],
            main.isel(
                dict.fromkeys(
                    {*dims} | {"season", "group", "constituent", "mode"} & {*main.dims}, 0
                )
            ).compute(),
        )
    return Summary("\n  ".join([head, *lines, *answer.lines, *_scope(result, answer)]), answer)
