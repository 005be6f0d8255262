"""The mean of finished spectra, with its degrees of freedom."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._statistics.means import satterthwaite_dof
from ..grid import checked_dims, checked_weights
from .labels import attributes, needs
from .limits import as_density, gap_factor, recorded_dof

#: Attributes that hold for one number of degrees of freedom only.
SINGLE_DOF = (
    "dof",
    "ci_lower",
    "ci_upper",
    "critical_value",
    "dof_lost",
    "tsa_prefix",
    "tsa_needs",
)


def mean(
    spectrum: xr.DataArray,
    dim: Hashable | Iterable[Hashable],
    *,
    weights: xr.DataArray | None = None,
    independent: float | None = None,
) -> xr.DataArray:
    """Average these spectra, and find the degrees of freedom of the mean.

    NaN is skipped, and logarithms are undone first. For neighbouring cells, which are not
    independent, use `mean_spectrum` on the series.

    Parameters
    ----------
    dim : str or sequence of str
        The dimensions to average over.
    weights : DataArray, optional
        Never negative.
    independent : float, optional
        How many of the spectra count as independent. By default all.

    Returns
    -------
    DataArray
        In the same units, with `dof` as a coordinate (Satterthwaite 1946).

    Examples
    --------
    >>> mean = u.sel(lat=0, lon=[150, 210, 270]).tsa.spectrum().tsa.mean("lon")
    >>> print(f"{mean.dof.median():.0f} degrees of freedom")
    40 degrees of freedom
    """
    attrs = attributes.spectral_attrs(spectrum, "mean", ["spectrum"])
    along = spectrum["frequency"].dims[0] if spectrum["frequency"].ndim else "frequency"
    dims = checked_dims("dim", dim, {d: n for d, n in spectrum.sizes.items() if d != along})
    if attrs.get("tsa_time") in dims:
        raise ValueError(
            f"dim={dim!r} holds the time of this result, whose steps are not independent. "
            "Call .tsa.spectrum() on the series with the same estimator: it is that mean."
        )
    count = math.prod(spectrum.sizes[d] for d in dims)
    if independent is not None and not 1 <= checks.real("independent", independent) <= count:
        raise ValueError(
            f"independent={independent} is not a number of the {count} spectra. "
            f"Pass 1 to {count}, or leave it out if all are independent."
        )
    dof, values = (
        recorded_dof(spectrum, "mean"),
        as_density(spectrum, "mean").variable.astype(float),
    )
    if "tsa_needs" in attrs:
        needs.warn_if_limits_are_in_doubt(spectrum.assign_attrs(gap_limits=1), False)
    density: Any = np.exp(values) if attrs.get("log") else values
    weight = checked_weights(weights, spectrum, along) * density.notnull()
    weight = weight.where(weight >= 0)

    def total(terms: Any) -> Any:
        return (weight * terms).where(weight != 0, 0).sum(dims, skipna=False)

    def ratio(above: Any, below: Any) -> Any:
        return above / below.where(below != 0)

    noise = density * gap_factor(spectrum, "gap_noise")
    members = (weight > 0).sum(dims)
    share = 1 if independent is None else (independent / members.clip(min=1)).clip(max=1)
    squares = total(weight * noise**2 / (dof + 2))
    least = (dof + 0 * weight).where(weight > 0, np.inf).fillna(np.inf).min(dims)
    found = satterthwaite_dof(total(noise), squares.where(squares != 0), share)
    own = {"dof": found.where(found > least, least).where(members > 0)}
    if attributes.series_coordinate(spectrum, "gap_noise") is not None:
        own["gap_noise"] = ratio(total(noise), total(density))
    if attributes.series_coordinate(spectrum, "gap_gain") is not None:
        own["gap_gain"] = ratio(total(gap_factor(spectrum, "gap_gain")), total(1))

    dtype = checks.working_dtype("the spectrum", spectrum.dtype)
    average = ratio(total(density), total(1))
    average = np.log(average) if attrs.get("log") else average
    order = [d for d in spectrum.dims if d not in dims]
    stale = {f"{attrs.get('tsa_prefix', '')}{name}" for name in needs.OWN}
    grid = xr.Dataset(coords=spectrum.coords).drop_dims(dims, errors="ignore")
    result = xr.DataArray(
        xr.Variable(order, average.transpose(*order).data.astype(dtype)),
        grid.drop_vars(stale, errors="ignore").coords,
        name=spectrum.name,
        attrs={key: value for key, value in attrs.items() if key not in SINGLE_DOF},
    )
    for name, variable in own.items():
        data = variable.transpose(*order).data.astype(dtype)
        result.coords[name] = xr.Variable(order, data, dict(needs.coordinate(name).attrs))
    return result.assign_attrs(needs.needed(result))
