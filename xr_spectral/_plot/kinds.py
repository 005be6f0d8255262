"""Which variable of a result its figure is about."""

from __future__ import annotations

import xarray as xr

from .._labelled.results.collect import Result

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


def main_variable(result: Result) -> xr.DataArray:
    """Return the variable that stands for a result."""
    if isinstance(result, xr.DataArray):
        return result
    name = result.attrs.get("tsa_main") or _MAIN.get(result.attrs.get("tsa_result", ""))
    if name not in result:
        raise ValueError(
            f"there is no one figure for a Dataset of {list(result.data_vars)}. "
            "Plot one variable: result[name].tsa.plot()."
        )
    return result[name]
