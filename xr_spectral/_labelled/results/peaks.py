"""The verdict of a test, as a short table: the bands or the peaks that pass."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ...core._analyses.significance.significant_bands import BandSearch
from ...core._base import checks
from ...core._base.messages import passing, refusal
from ...core._engine.row_job import RowJob
from ...core._estimators.base import Ability, Plan
from ...core._statistics.bands import band_weights, ranked_peaks
from ...core._statistics.red_noise import independent_tests
from ..apply import apply
from .bands import ascending
from .labels import attributes, needs
from .labels.attributes import Attrs, Row, label, table, titled
from .limits import gap_factor, mirror_overlap, recorded_dof


def passing_level(test: xr.Dataset) -> float:
    """Return the p-value below which a peak passes. That of a line allows for the search."""
    tests = test.attrs["divisions"] / 2 if test.attrs["tsa_result"] == "line_test" else 1
    return float(round(1 - test.attrs.get("confidence", 0.95), 12) / tests)


def steps_in_a_peak(test: xr.Dataset) -> int:
    """Return the frequencies on either side that belong to one peak: half a bandwidth, or one."""
    grid = test["frequency"].values
    plan = attributes.recorded_plan(attributes.recorded(test))
    if plan is None or not plan.can(Ability.EVEN_GRID):
        return 1
    width = plan.bandwidth * attributes.turn(test["p_value"]) / test.attrs["time_step"]
    return max(1, math.ceil(width / 2 / np.abs(np.diff(grid)).min(initial=np.inf) - 1e-6))


def _checked_test(test: Any, caller: str, kinds: Sequence[str]) -> tuple[Attrs, Plan]:
    """Return the attributes and the plan of a test, or say which test to call."""
    attrs = attributes.recorded(test)
    is_test = isinstance(test, xr.Dataset) and attrs.get("tsa_result") in kinds
    if not is_test or (plan := attributes.recorded_plan(attrs)) is None:
        raise ValueError(
            f"{caller} needs the whole result of a test, and this is "
            f"{attrs.get('long_name', 'not one')}. Call .tsa.{kinds[0]}().tsa.{caller}() on the "
            "series."
        )
    return attrs, plan


def _span(attrs: Attrs) -> float:
    """Return the length of the record, or of one run of its season."""
    return float((attrs["n_samples"] - attrs.get("uneven", 0)) * attrs["time_step"])


def _room(count: int | None, values: xr.DataArray, caller: str) -> int:
    """Return how many entries the table needs."""
    if count is None and (values.size > values["frequency"].size or values.chunks is not None):
        raise refusal(
            f"{caller} cannot know how many there are in a grid or a lazy result.",
            passing(count=3),
            "select and compute one series",
        )
    return values["frequency"].size if count is None else checks.whole("count", count, 1, 10**5)


def _numbered(found: xr.Dataset, dim: str, count: int | None) -> xr.Dataset:
    found = found.dropna(dim, subset=["period"]) if count is None else found
    return found.assign_coords({dim: np.arange(1, found.sizes[dim] + 1)})


def _columns(test: xr.Dataset, names: Sequence[str], caller: str) -> list[xr.DataArray]:
    return [needs.without_own_coordinates(ascending(test[name], caller)) for name in names]


def _allowing_for_search(p_value: xr.Variable, plan: Plan, lines: bool) -> Any:
    if lines:
        return (p_value * (plan.divisions / 2)).clip(max=1)
    tests = independent_tests(plan.bandwidth, plan.frequencies)
    return (1 - (1 - p_value.astype(float)) ** tests).clip(min=p_value).astype(p_value.dtype)


def peaks(test: xr.Dataset, count: int | None = None) -> xr.Dataset:
    """List the peaks that pass this `red_noise_test` or `line_test`, the most significant first.

    This suits sharp lines. For a broad oscillation, such as El Niño, use `significant_bands`.

    A peak is a local maximum that is the highest within half a bandwidth. Against red noise it
    passes if it is above the threshold, as one in twenty frequencies is by chance, so judge it by
    its `p_value_global`. A run of passing frequencies without a maximum gives its greatest ratio to
    the background. A line must pass a search of all frequencies. No period is longer than the
    record.

    Returns
    -------
    Dataset
        On `peak`: `period`, `frequency`, the height of the `spectrum` or the line's `amplitude`,
        `p_value`, which is for a frequency that was chosen beforehand, and `p_value_global`, which
        allows for the search.

    Examples
    --------
    >>> peaks = u.sel(lat=15, lon=150).tsa.red_noise_test(fit="robust").tsa.peaks()
    >>> peaks.period[peaks.p_value_global < 0.05].values.round(2)
    array([1.  , 0.5 , 0.33], dtype=float32)
    """
    attrs, plan = _checked_test(test, "peaks", ["red_noise_test", "line_test"])
    lines, turn = attrs["tsa_result"] == "line_test", attributes.turn(test["p_value"])
    name = "amplitude" if lines else "spectrum"
    keys = [name, "statistic", "p_value"] if lines else [name, name, "p_value", "background"]
    height, *_ = columns = _columns(test, [key for key in keys if key in test], "peaks")
    function = functools.partial(
        ranked_peaks,
        frequency=height["frequency"].values,
        lowest=turn / _span(attrs),
        reach=steps_in_a_peak(test),
        level=passing_level(test),
        count=_room(count, height, "peaks"),
    )
    shared = attributes.series_named(attrs) | {"time_unit": attrs["time_unit"]}
    outputs = table(
        shared,
        "peak",
        frequency=Row("peak frequency", height["frequency"].attrs.get("units")),
        height=Row(height.attrs["long_name"], height.attrs.get("units")),
        p_value=test["p_value"].attrs["long_name"],
    )
    job = RowJob(function, checks.working_dtype("the test", height.dtype))
    found = apply(job, columns, "frequency", outputs, {}).rename(height=name)
    period, p_value = turn / found["frequency"].variable, found["p_value"].variable
    period.attrs = label("peak_period", "peak period", attrs["time_unit"], shared)
    searched = _allowing_for_search(p_value, plan, lines)
    searched.attrs = label("p_value", "p-value, allowing for the search", "1", shared)
    found = found.assign(period=period, p_value_global=searched)
    found = _numbered(
        found[["period", "frequency", name, "p_value", "p_value_global"]], "peak", count
    )
    return titled(found, "peaks", "peaks", shared, "period")


def _band_search(spectrum: xr.DataArray, attrs: Attrs, plan: Plan, room: int) -> BandSearch:
    step, grid = attrs["time_step"], spectrum["frequency"].values.astype(float)
    frequency, span = grid / attributes.turn(spectrum), _span(attrs)
    bandwidth = np.full(len(grid), plan.bandwidth / step)
    if not plan.can(Ability.EVEN_GRID) and plan.dof_by_frequency is not None:  # a wavelet's grows
        bandwidth = np.interp(frequency * step, plan.frequencies, plan.dof_by_frequency) / (
            2 * span
        )
    own_dof = attributes.series_coordinate(spectrum, "dof")
    return BandSearch(
        frequency,
        bandwidth,
        weights=attributes.sides(spectrum) * band_weights(grid, 0, np.inf),
        lowest=1 / span,
        level=1 - attrs["confidence"],
        tests=independent_tests(plan.bandwidth, plan.frequencies),
        dof=float(attrs["dof"]) if own_dof is None else None,
        floor=1 / (attrs["simulations"] + 1) if "simulations" in attrs else 0,
        count=room,
        overlap=mirror_overlap(spectrum),
        gaps_add_noise=attrs.get("missing") == "skip" and plan.can(Ability.GAP_NOISE),
        is_best=attrs.get("null") == "best",
    )


def _longest_resolved(search: BandSearch, plan: Plan) -> float:
    """Return the period beyond which the estimator blurs a peak into zero frequency."""
    lowest = search.bandwidth[0] if plan.can(Ability.EVEN_GRID) else 0
    return float(1 / max(lowest, search.lowest, search.frequency[0]))


def significant_bands(test: xr.Dataset, count: int | None = None) -> xr.Dataset:
    """List the bands of period that stand above the noise of this `red_noise_test`.

    Frequencies that pass are joined into a band if they lie within a bandwidth of each other. A
    band is listed if noise would seldom show one as high, or as broad, anywhere in the spectrum: at
    the test's `confidence`. No period is longer than the record, or than one run of its season.

    Returns
    -------
    Dataset
        On `band`, the greatest `variance` first. That is the spectrum's excess over the background
        in the band, in the series' units squared, and `fraction` is its share of the variance of
        the whole spectrum. The band runs from `shortest_period` to `longest_period`. `period` and
        `frequency` are where frequency times the excess is greatest. `p_value_global` allows for
        the search. `survives` is 1 if the band overlaps one that stands above the background of
        ``null="best"`` too, and 0, with a warning, if not. It is NaN if the test has no
        `best_background`. A peak beyond `longest_resolved_period` is seldom found.

    Examples
    --------
    >>> one = u.sel(lat=15, lon=150).tsa.red_noise_test().tsa.significant_bands().sel(band=1)
    >>> print(f"{one.period:.1f} year, survives: {bool(one.survives)}")
    1.0 year, survives: True
    """
    attrs, plan = _checked_test(test, "significant_bands", ["red_noise_test"])
    names = ["spectrum", "background", "p_value"]
    names += ["threshold", "best_background"] if {"threshold", "best_background"} <= {*test} else []
    columns = _columns(test, names, "significant_bands")
    spectrum, unit = ascending(test["spectrum"], "significant_bands"), attrs["time_unit"]
    search = _band_search(spectrum, attrs, plan, _room(count, spectrum, "significant_bands"))
    shared = attributes.series_named(attrs)
    shared |= {key: attrs[key] for key in ("time_unit", "confidence", "null") if key in attrs}
    outputs = table(
        shared,
        "band",
        period=Row("period with the greatest excess", unit, kind="peak_period"),
        shortest_period=Row("shortest period in the band", unit, kind="peak_period"),
        longest_period=Row("longest period in the band", unit, kind="peak_period"),
        variance=Row("variance above the noise", attributes.variance_units(spectrum)),
        fraction="variance above the noise, over the total",
        p_value_global="p-value, allowing for the search",
        survives="1 where it stands above the best background too",
    )
    dtype = checks.working_dtype("the test", spectrum.dtype)
    own = [recorded_dof(spectrum, "significant_bands"), gap_factor(spectrum, "gap_gain")]
    found = apply(RowJob(search, dtype, dtype), columns, "frequency", outputs, {}, own)
    found["frequency"] = attributes.turn(spectrum) / found["period"].variable
    units = spectrum["frequency"].attrs.get("units")
    found["frequency"].attrs = label(
        "frequency", "frequency with the greatest excess", units, shared
    )
    if spectrum["frequency"].size < plan.size - 1:  # a part does not tell the whole variance
        found["fraction"] = found["fraction"].where(False)
    longest = np.array(_longest_resolved(search, plan), dtype)
    described = label("peak_period", "longest period that is resolved", unit, shared)
    found["longest_resolved_period"] = xr.Variable((), longest, described)
    return titled(
        _numbered(found, "band", count), "significant_bands", "significant bands", shared, "period"
    )
