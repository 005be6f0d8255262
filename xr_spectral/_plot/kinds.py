"""Which variable of a result its figure is about."""

from __future__ import annotations

from collections.abc import Hashable

import xarray as xr

from .._labelled.results.labels.collect import Result, variable_of

# For the kinds of result that do not name their main variable in the attribute tsa_main.
_MAIN = {
    "ar_fit": "pacf",
    "band_coherency": "squared_coherency",
    "band_power": "variance",
    "ccf_test": "correlation",
    "cross_analysis": "squared_coherency",
    "fourier_coefficients": "periodogram",
    "line_test": "amplitude",
    "linear_system": "impulse_response",
    "multiple_coherency": "multiple_coherency",
    "red_noise_test": "spectrum",
    "rotary_spectrum": "rotary_coefficient",
    "space_time_coherency": "squared_coherency",
    "wavelet": "power",
    "wavelet_coherency": "squared_coherency",
    "wheeler_kiladis": "ratio",
    "white_noise_test": "statistic",
}


# Kinds whose main variable is named in tsa_main, which `with_main` replaces.
_NAMED = {
    "compare": "ratio",
    "tides": "amplitude",
    "tidal_ellipses": "semi_major",
    "composite": "anomaly",
    "regression": "slope",
    "trend": "slope",
    "slope": "spectrum",
}

# The harmonic that each peak of the calendar belongs to.
_WAVE_OF = {"peak_day": "annual", "peak_hour": "daily", "peak_solar_hour": "daily"}

_OF_PAIRS = (
    "squared_coherency",
    "gain",
    "gain_reverse",
    "phase",
    "amplitude",
    "cospectrum",
    "quadrature",
)
# Where a result has variables that its `p_value` says nothing of: those that each test is about.
_TESTED: dict[str, dict[str, tuple[str, ...]]] = {
    "multiple_coherency": {
        "p_value": ("multiple_coherency",),
        "partial_p_value": ("partial_coherency", "gain", "phase", "lag_time"),
    },
    "cross_analysis": {"p_value": _OF_PAIRS},
    "space_time_coherency": {"p_value": _OF_PAIRS},
    "rotary_spectrum": {"p_value": ("stability", "orientation")},
    "red_noise_test": {"p_value": ("spectrum",)},
    "white_noise_test": {"p_value": ("statistic",)},
}
LAGS = ("lag_time", "nearest_lag")
#: The kinds of variable that mean nothing where their test fails.
TIMINGS = (
    "phase",
    *LAGS,
    "orientation",
    "peak_time",
    "peak_period",
    "greenwich_phase",
    "inclination",
    *_WAVE_OF,
)


def usual_main(result: xr.Dataset) -> str | None:
    """Return the variable that the figure made for this kind of result is about."""
    return (_MAIN | _NAMED).get(result.attrs.get("tsa_result", ""))


def main_variable(result: Result) -> xr.DataArray:
    """Return the variable that stands for a result."""
    if isinstance(result, xr.DataArray):
        return result
    name = result.attrs.get("tsa_main") or _MAIN.get(result.attrs.get("tsa_result", ""))
    values = [key for key in result.data_vars if not str(key).startswith("p_value")]
    if name is not None and name not in result and values:  # the user has kept only a few
        name = values[0]
    if name not in result:
        raise ValueError(
            f"there is no one figure for a Dataset of {list(result.data_vars)}. "
            "Plot one variable: result.tsa.plot(variable=name)."
        )
    return result[name]


def own_p_value(result: Result) -> xr.DataArray | None:
    """Return the p-value of the main variable, if the result has one for each of its values."""
    if isinstance(result, xr.DataArray):
        return None
    data = main_variable(result)
    tested = _TESTED.get(result.attrs.get("tsa_result", ""), {})
    variable = str(data.name).removesuffix("_lower").removesuffix("_upper")
    name = (
        next((k for k, v in tested.items() if variable in (k, *v)), None) if tested else "p_value"
    )
    if name is None or name not in result:
        return None
    return result[name] if {*result[name].dims} == {*data.dims} else None


def with_main(result: Result, name: Hashable) -> Result:
    """Return a Dataset whose figure is about the variable that the user named."""
    if not isinstance(result, xr.Dataset) or name not in result.data_vars:
        choices = (
            f"one of {list(result.data_vars)}"
            if isinstance(result, xr.Dataset)
            else "it on a Dataset"
        )
        raise ValueError(f"variable={name!r} is not a variable of this result. Pass {choices}.")
    if "tsa_result" not in result.attrs:  # the results of several variables
        return variable_of(result, name)
    if "harmonic" in result.dims and (wave := _WAVE_OF.get(str(name))):
        result = result.sel(harmonic=wave)
    spare = [dim for dim in result.dims if dim not in result[name].dims]
    if name != usual_main(result):
        result = result.drop_dims(spare)
    return result.assign_attrs(tsa_main=name)
