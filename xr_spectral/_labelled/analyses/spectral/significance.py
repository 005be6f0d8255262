"""Labelled tests of one series: against red noise, and for lines."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ....core._analyses.significance.bootstrap import LAG1_GRID, SimulatedTest
from ....core._analyses.significance.lines import LineTest
from ....core._analyses.significance.nulls import (
    FITS,
    MAX_TABLE,
    NULLS,
    PENALTIES,
    Null,
    candidates,
)
from ....core._analyses.significance.red_noise import RedNoiseTest
from ....core._base import checks
from ....core._base.messages import Remedy, passing, refusal
from ....core._base.tiles import Array
from ....core._estimators import Method, of_kind, require
from ....core._estimators.base import Ability, Plan
from ....core._estimators.morlet import MorletPlan
from ....core._estimators.multitaper import Multitaper, MultitaperPlan
from ...apply import Output
from ...record import Record
from ...results.labels.attributes import (
    LAG1,
    Attrs,
    Row,
    limit_attrs,
    spectrum_label,
    table,
    titled,
)
from .spectra import estimate_attrs, own_coordinates, spectrum_axis

_PARAMETERS: dict[str, dict[str, Any]] = {
    "ar1-means": {"ar_coefficient": "correlation of instants that are one step apart"},
    "arma11": {
        "ar_coefficient": "autoregressive coefficient",
        "ma_coefficient": "moving-average coefficient",
    },
    "power-law": {"slope": "minus the exponent of frequency"},
    "best": {"best_null": Row("the noise that fits best", None)},
}


def noise_outputs(record: Record, null: Null) -> dict[str, Output]:
    """Describe the parameters of the noise that is fitted to each series."""
    return table(record.attrs, None, lag1=LAG1, **_PARAMETERS.get(null.model, {}))


def _names_of(numbers: Array) -> Array:
    return np.array([*PENALTIES, ""])[np.nan_to_num(numbers, nan=-1).astype(int)]


def with_named_noise(result: xr.Dataset) -> xr.Dataset:
    """Turn the number of each series' best noise into its name, which is empty on land."""
    if "best_null" not in result:
        return result
    named = xr.apply_ufunc(
        _names_of,
        result["best_null"].variable,
        dask="parallelized",
        output_dtypes=[_names_of(np.zeros(1)).dtype],
        keep_attrs=True,
    )
    return result.assign(best_null=named)


def checked_null(record: Record, model: str, fit: str, lag1: float | None) -> Null:
    """Return the noise that a user's arguments describe."""
    null = Null(
        checks.choice("null", model, NULLS),
        checks.choice("fit", fit, FITS),
        checks.lag1(lag1),
        resampled="resample" in record.options,
    )
    if null.lag1 is not None and null.model != "ar1":
        raise refusal(
            f'`lag1={lag1}` describes `null="ar1"`, not {null.model!r}.',
            Remedy("leave one of them out", {"lag1": None}),
        )
    return null


def _check_table_fit(record: Record, plan: Plan, null: Null) -> None:
    asked = (
        "`pool` or `season`" if null.is_plain else f"`null={null.model!r}` with `fit={null.fit!r}`"
    )
    needs_no_table = null.model == "best" or isinstance(plan, MorletPlan)
    if plan.can(Ability.UNEVEN_TIME) or not needs_no_table:
        require(plan.estimator, Ability.CLASSICAL, asked)
    if record.skip and plan.can(Ability.GAP_NOISE) and null.fit == "robust":
        raise refusal(
            f'{asked} cannot use a lag window under `missing="skip"`, whose estimate may be '
            "negative.",
            Remedy("use Welch", {"method": "welch"}),
            passing(missing="interpolate"),
        )
    too_many = null.model != "best" and len(candidates(null)[0].lag1) * plan.size > MAX_TABLE
    if plan.size < 4 or too_many:
        raise refusal(
            f"{asked} cannot be fitted to {plan.size} frequencies. Use an estimator with "
            + ("more." if plan.size < 4 else "fewer, such as a lag window or Welch.")
        )


def _null_of_test(record: Record, plan: Plan, model: str, fit: str, lag1: float | None) -> Null:
    whitened = record.recorded.get("prewhiten", "auto") != "auto"
    null = checked_null(record, model, fit, lag1)._replace(pooled=record.pooled, whitened=whitened)
    if (null.lag1 or 0) < 0 and plan.can(Ability.UNEVEN_TIME):
        raise refusal(f"`lag1={lag1}` has no decay time, which LombScargle needs. Pass 0 or more.")
    if null.from_table:
        _check_table_fit(record, plan, null)
    return null


def _check_simulations(count: int, record: Record, plan: Plan, null: Null) -> None:
    missing = record.preparation.missing
    not_calibrated = {
        f"`null={null.model!r}`": null.model != "ar1",
        f"`missing={missing!r}`": missing in ("skip", "interpolate"),
        "`pool` or `season`": null.pooled,
        "`prewhiten`": null.whitened,
        "uneven time": record.axis.times is not None,
    }
    for option, applies in not_calibrated.items():
        if applies:
            raise refusal(
                f"`simulations={count}` draws complete, even series of AR(1) noise, so it cannot "
                f"be used with {option}.",
                Remedy("leave it out", {"simulations": 0}),
            )
    least, most = (
        math.ceil(1 / (1 - record.confidence) - 1e-9),
        MAX_TABLE // (len(LAG1_GRID) * plan.size),
    )
    if not least <= count <= most:
        raise refusal(
            f"`simulations={count}` does not suit confidence={record.confidence:g} and {plan.size} "
            "frequencies.",
            Remedy(f"pass {least} to {most}; 1000 is usual", {"simulations": least}),
        )


def background_outputs(
    units: str, attrs: Attrs, dim: str | None = "frequency"
) -> dict[str, Output]:
    """Describe the red-noise background, and its threshold at the confidence in `attrs`."""
    threshold = f"{100 * attrs['confidence']:g}% red-noise threshold"
    background = Row("red-noise background", units, kind="density")
    return table(attrs, dim, background=background, threshold=Row(threshold, units))


def red_noise_test(
    record: Record,
    method: Method = "parzen",
    *,
    null: str = "ar1",
    fit: str = "standard",
    lag1: float | None = None,
    simulations: int = 0,
    scaling: str = "density",
) -> xr.Dataset:
    """Test the spectrum against red noise that is fitted to each series.

    The background is what this estimator would give for that noise on average, leakage and
    gaps included. Remove the annual cycle and any trend first. `significant_bands` then says which
    periods matter. A season's red noise has the correlation of its neighbouring samples.

    Parameters
    ----------
    fit : {"standard", "robust"}
        "robust" leaves strong peaks out of the fit, so that they do not lift the background.
    simulations : int
        How many series of noise to calibrate the test on, such as 1000. Without them it is too
        cautious for short records and for periods over a fifth of the record. No p-value is then
        below 1 / (`simulations` + 1). The seed is fixed.

    Returns
    -------
    Dataset
        `spectrum`, `background`, and the `threshold` that the noise stays below with
        probability `confidence`, all densities in one unit. `p_value` is one-sided, for a
        frequency that was chosen beforehand; `p_value_global` is for any peak at all. `lag1`
        describes the noise, with `ar_coefficient` and `ma_coefficient`, or `slope`, or the
        name `best_null`. Against "ar1" there is also the `best_background`, by which
        `significant_bands` checks its verdict. `LombScargle` adds its decay time, `persistence`.

    Examples
    --------
    >>> test = u.sel(lat=15, lon=150).tsa.red_noise_test(fit="robust")
    >>> test.tsa.significant_bands().period.values.round(2)
    array([1.  , 0.33], dtype=float32)
    """
    plan, scale = record.plan(method), record.scaling(scaling)
    noise = _null_of_test(record, plan, null, fit, lag1)
    if noise.from_table:
        record = replace(record, gap_limits=True)
    if noise.is_plain and noise.lag1 is None:
        record = replace(record, neighbours_about=record.detrend or "mean")
    units = scale.density_units(record.product_units)
    test: Attrs = {"confidence": record.confidence, "null": noise.model, "fit": noise.fit}
    if simulations := checks.whole("simulations", simulations, 0):
        _check_simulations(simulations, record, plan, noise)
        test["simulations"] = simulations
    shared = estimate_attrs(record, plan, scale) | test
    limits = limit_attrs(shared.get("dof"), record.confidence)
    spectrum = Output("frequency", spectrum_label(record.subject, units, False, shared, limits))
    outputs = {"spectrum": spectrum} | background_outputs(units, shared)
    outputs |= table(shared, "frequency", p_value="p-value against red noise")
    outputs |= table(shared, None, p_value_global="p-value for any peak at all")
    outputs |= noise_outputs(record, noise)
    outputs |= own_coordinates(record, plan, "")
    if plan.can(Ability.UNEVEN_TIME):
        decay = Row("decay time of the noise", scale.time_unit)
        outputs |= table(record.attrs, None, persistence=decay)
    plain = RedNoiseTest(
        plan,
        record.sampling(),
        scale.density,
        record.confidence,
        noise,
        record.gap_limits,
        record.members,
    )
    if noise.model == "ar1" and noise.lag1 is None and not plan.can(Ability.UNEVEN_TIME):
        plain.keeps_best = plan.size >= 4
    if plain.keeps_best:
        best = Row("background that fits best", units, kind="density")
        outputs |= table(shared, "frequency", best_background=best)
    analysis = (
        SimulatedTest(
            plain, record.sampling(), record.preparation.without_first_steps(), simulations
        )
        if simulations
        else plain
    )
    result = record.run(analysis, outputs, spectrum_axis(plan, scale), plain.conclude_pool)
    return titled(
        with_named_noise(result), "red_noise_test", f"red-noise test{record.subject}", shared
    )


def line_test(record: Record, method: Multitaper | str | None = None) -> xr.Dataset:
    """Test each frequency for a line: a wave of fixed amplitude and phase (Thomson 1982).

    **A line midway between two frequencies can be missed.** Unless its frequency is a multiple
    of 1/n, pass ``Multitaper(fft_length=4 * n)``. Within nw/n of zero the test passes up to twice
    too often.

    Parameters
    ----------
    method : Multitaper, optional
        With two tapers or more. By default ``Multitaper()``; `adaptive` plays no part.

    Returns
    -------
    Dataset
        The wave is ``amplitude * cos(2 pi f t + phase)``, in the series' units and radians,
        with t from the first sample. `statistic` is the F ratio and `p_value` its upper tail.
        All are NaN at zero and Nyquist. `p_value_global` is for a search: any line at all.

    Examples
    --------
    >>> lines = u.sel(lat=15, lon=150).tsa.line_test()
    >>> round(float(lines.p_value.idxmin()), 3)
    1.0
    """
    plan = record.plan(replace(of_kind(method, Multitaper, "line_test"), adaptive=False))
    assert isinstance(plan, MultitaperPlan)
    if plan.count < 2:
        raise refusal(
            f"`method={plan.estimator!r}` has one taper, and line_test needs two.",
            Remedy("pass more tapers, or an nw of at least 1.5", {"method": Multitaper()}),
        )
    scale = record.scaling()
    attrs = scale.plan_attrs(plan) | record.test_attrs
    outputs = table(
        attrs,
        "frequency",
        amplitude=Row(f"line amplitude{record.subject}", record.units[0]),
        phase=Row("phase at the first sample", "rad"),
        statistic="F ratio",
        p_value="p-value against no line",
        p_value_global=Row("p-value for any line at all", dim=None),
    )
    result = record.run(LineTest(plan, record.dtype), outputs, scale.frequency_axis(plan))
    return titled(result, "line_test", f"line test{record.subject}", attrs)
