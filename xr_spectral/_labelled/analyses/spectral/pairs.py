"""Coherency, gain, phase and the linear system of two series."""

from __future__ import annotations

import xarray as xr

from ....core._estimators import Method
from ...record import Record
from . import pair_statistics
from .pair_statistics import FromSeries


def coherency(
    record: Record, method: Method = "parzen", *, shift: int = 0, scaling: str = "density"
) -> xr.DataArray:
    """Estimate the squared coherency: the share of variance that two series have in common.

    Parameters
    ----------
    scaling : {"density", "angular"}
        Whether frequency is in cycles or radians per `time_unit`.

    Returns
    -------
    DataArray
        `squared_coherency`, from 0 to 1. Unrelated series stay below the attribute
        `critical_value` with probability `confidence`.

    Examples
    --------
    >>> coherency = soi.tsa.coherency(u.sel(lat=0, lon=180))
    >>> at_four_years = coherency.sel(frequency=1 / 4, method="nearest")
    >>> print(f"{at_four_years:.2f}, where {coherency.critical_value:.2f} is significant")
    0.87, where 0.31 is significant
    """
    source = FromSeries(record, method, shift, scaling)
    return source.run(pair_statistics.coherency(source.pair))["squared_coherency"]


def cross_analysis(
    record: Record,
    method: Method = "parzen",
    *,
    shift: int = 0,
    phase_range: str = "signed",
    scaling: str = "density",
) -> xr.Dataset:
    """Estimate the spectra, coherency, gain and phase of a pair, with their limits.

    Parameters
    ----------
    phase_range : {"signed", "positive"}
        Phase in (-pi, pi], or in [0, 2 pi). Its limits are not wrapped.

    Returns
    -------
    Dataset
        `spectrum_x`, `spectrum_y`, `cospectrum` and `quadrature`; `amplitude`,
        `squared_coherency`, `gain` (y per x) and `phase` (radians, positive when x leads),
        each with `_lower` and `_upper`; `gain_reverse` (x per y); `p_value`, against no
        coherency; and `status`, whose bits say why a frequency is NaN.

    Examples
    --------
    >>> result = soi.tsa.cross_analysis(soi.roll(time=3), "welch")
    >>> delay = result.phase / (2 * np.pi * result.frequency)
    >>> round(12 * float(delay.sel(frequency=slice(1, 1.5)).mean()))  # months
    3
    """
    source = FromSeries(record, method, shift, scaling)
    return source.run(pair_statistics.cross_analysis(source.pair, phase_range))


def linear_system(
    record: Record, method: Method = "parzen", *, shift: int = 0, scaling: str = "density"
) -> xr.Dataset:
    """Fit ``y[t] = sum(h[k] x[t - k]) + noise[t]`` in the frequency domain.

    Returns
    -------
    Dataset
        `noise_spectrum` with `_lower` and `_upper`, and `status`, on `frequency`.
        `impulse_response` h on `lag`, in units of y per x; negative lags are anticipatory.
        `impulse_response_se` is its standard error at every lag.

    Examples
    --------
    >>> system = soi.tsa.linear_system(2 * soi.roll(time=3))
    >>> int(system.impulse_response.idxmax())
    3
    """
    source = FromSeries(record, method, shift, scaling)
    system = pair_statistics.linear_system(source.pair, source.plan.divisions, source.scaling)
    return source.run(system)
