"""Labelled surrogate series, and the p-value of a statistic among them."""

from __future__ import annotations

import math
import numbers
import secrets
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...._options import SETTINGS
from ....core._analyses.in_time.surrogates import METHODS, Surrogates
from ....core._base import checks
from ....core._base.messages import passing, refusal
from ....core._base.tiles import even_slices, tile_shape
from ...apply import refuse_clashes
from ...grid import shared_grid
from ...record import Record
from ...results.labels import attributes
from ...results.labels.attributes import label

# So many surrogates share the work of preparing their series.
_TOGETHER = 16
# The most values in all the surrogates of one series.
_MOST_VALUES = 2**29


def checked_seed(seed: Any) -> int:
    """Return a user's seed, or a fresh one. It must fit an attribute of a netCDF file."""
    if seed is None:
        return secrets.randbits(62)
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral):
        raise TypeError(f"seed={seed!r} is not an integer. Pass a whole number, or None.")
    if not 0 <= int(seed) < 2**63:
        raise ValueError(f"seed={seed} is out of range. Pass a whole number from 0 to 2**63 - 1.")
    return int(seed)


def _whole_series(record: Record, cells: int) -> xr.Variable:
    """Return the series as a dask array with time last, and at most so many `cells` in a chunk."""
    values = record.whole_series()[0].variable
    if values.chunks is None:
        values = values.chunk()
    values = values.transpose(..., record.dim)
    extents = tile_shape(values.data.chunksize[:-1], cells)
    chunks = [
        tuple(part.stop - part.start for size in sizes if size for part in even_slices(size, most))
        or (0,)
        for sizes, most in zip(values.data.chunks, extents, strict=False)
    ]
    return values.copy(data=values.data.rechunk((*chunks, -1), method="tasks"))


def _cell_numbers(values: xr.Variable) -> Any:
    """Return the position of each cell, which the order of the dimensions does not change."""
    import dask.array as da

    dims = sorted(values.dims[:-1], key=str)
    shape = [values.sizes[dim] for dim in dims]
    position = xr.Variable(dims, np.arange(math.prod(shape)).reshape(shape))
    return da.from_array(position.transpose(*values.dims[:-1]).values, values.data.chunks[:-1])


def surrogates(
    record: Record,
    count: int,
    method: str = "phase",
    *,
    seed: int | None = None,
    shared: bool = False,
) -> xr.DataArray:
    """Draw random series like this one, on which to try a statistic of your own.

    Each keeps the series' gaps, and the mean and variance of the rest. What `detrend` and
    `deseason` remove is put back, so use them to hold a trend or a cycle fixed. `surrogate_p_value`
    then ranks the statistic. The result is always lazy, so reduce it before you compute it.

    Parameters
    ----------
    count : int
        How many to draw. No p-value is below 1 / (`count` + 1).
    method : {"phase", "ar1", "iaaft"}
        "phase" keeps the periodogram (Ebisuzaki 1997). "ar1" keeps only the lag-1 autocorrelation.
        "iaaft" keeps the values and nearly the periodogram, as suits rain, and is slower (Schreiber
        and Schmitz 1996).
    seed : int, optional
        The same seed gives the same draws on any chunks. Give unrelated series different seeds. In
        a Dataset the variables get `seed`, `seed` + 1 and so on, unless the phases are `shared`.
    shared : bool
        Whether all cells get the same random phases, which keeps their cross spectra.

    Returns
    -------
    DataArray
        With the series' labels, and the dimension `surrogate` first. The attribute `seed` records
        the seed, also one that was drawn.

    Examples
    --------
    >>> wind = u.sel(lat=0, lon=180)
    >>> chance = xr.corr(soi.tsa.surrogates(999, seed=1), wind, "time")
    >>> round(float(xrs.surrogate_p_value(xr.corr(soi, wind), chance)), 3)
    0.002
    """
    import dask.array as da

    most = max(_MOST_VALUES // record.n, 1000)
    count, method = (
        checks.whole("count", count, 1, most, record.n),
        checks.choice("method", method, METHODS),
    )
    if checks.flag("shared", shared) and method != "phase":
        raise refusal(
            f"shared=True shares phases, which method={method!r} does not keep.",
            passing(method="phase"),
        )
    field = record.inputs[0]
    refuse_clashes({*field.coords, *field.dims}, field.dims, ["surrogate"])
    draw = Surrogates(record.preparation, method, checked_seed(seed), bool(shared), record.dtype)

    if method == "ar1" and not record.is_lazy:  # so that any warning comes with the call
        series = field.transpose(..., record.dim).values
        draw(series, np.arange(series[..., 0].size).reshape(series.shape[:-1]), np.zeros(1, int))
        draw = replace(draw, checks_noise=False)
    rows = max(1, SETTINGS.budget // 16 // (record.n * record.dtype.itemsize))
    values = _whole_series(record, max(1, rows // min(count, _TOGETHER)))
    together = max(1, rows // max(1, math.prod(values.data.chunksize[:-1])))
    axes = list(range(1, values.ndim + 1))
    drawn = da.blockwise(
        draw,
        [0, *axes],
        *(values.data, axes),
        *(_cell_numbers(values), axes[:-1]),
        *(da.arange(count, chunks=together), [0]),
        meta=np.empty((0,) * (1 + values.ndim), record.dtype),
        dtype=record.dtype,
    )
    attrs = {k: v for k, v in field.attrs.items() if not str(k).startswith(("valid_", "actual_"))}
    attrs |= {"seed": draw.seed, "surrogate_method": method, "tsa_time": str(record.dim)}
    attrs |= {"tsa_result": "surrogates", "tsa_format": attributes.FORMAT}
    ordered = xr.Variable(("surrogate", *values.dims), drawn).transpose("surrogate", *field.dims)
    result = xr.DataArray(ordered, field.coords, name=field.name, attrs=attrs)
    return record.in_given_order(result.assign_coords(surrogate=np.arange(count)))


def surrogate_p_value(
    observed: xr.DataArray | float, simulated: xr.DataArray, *, alternative: str = "two-sided"
) -> xr.DataArray:
    """Return the chance of a statistic as extreme as the observed one, among surrogates.

    If k of m surrogates reach the observed value, it is (1 + k) / (1 + m). Those that are NaN do
    not count.

    Parameters
    ----------
    observed : DataArray or float
        The statistic of the series.
    simulated : DataArray
        The same statistic of its surrogates, on the dimension `surrogate`.
    alternative : {"two-sided", "greater", "less"}
        Which side counts as extreme. "two-sided" doubles the smaller of the two p-values.

    Returns
    -------
    DataArray
        Without the dimension `surrogate`. NaN where the observed value is.

    Examples
    --------
    >>> simulated = xr.DataArray(np.arange(99), dims="surrogate")
    >>> float(xrs.surrogate_p_value(95, simulated, alternative="greater"))
    0.05
    """
    alternative = checks.choice("alternative", alternative, ("two-sided", "greater", "less"))
    if not isinstance(simulated, xr.DataArray) or "surrogate" not in simulated.dims:
        raise ValueError(
            "simulated is no DataArray on the dimension 'surrogate'. Pass a statistic of the "
            "result of .tsa.surrogates(), reduced over time alone."
        )
    dtype = checks.working_dtype("simulated", simulated.dtype)
    if not isinstance(observed, xr.DataArray):
        observed = xr.DataArray(np.array(observed, dtype))
    if "surrogate" in observed.dims:
        raise ValueError(
            "observed is on the dimension 'surrogate'. Pass the statistic of the series first."
        )
    checks.working_dtype("observed", observed.dtype)
    grid = shared_grid(
        [
            xr.Dataset(coords=each.coords).drop_dims("surrogate", errors="ignore")
            for each in (simulated, observed)
        ],
        [dict(simulated.sizes), dict(observed.sizes)],
    )
    draws, value = simulated.variable, observed.variable
    valid = draws.notnull().sum("surrogate")
    above, below = (
        (1 + k.sum("surrogate")) / (1 + valid) for k in (draws >= value, draws <= value)
    )
    p_value = above if alternative == "greater" else below
    if alternative == "two-sided":
        p_value = (2 * above.where(above < below, below)).clip(max=1)
    p_value = p_value.where(value.notnull() & (valid > 0)).astype(dtype)
    attrs = label("p_value", "p-value among surrogates", "1", {"alternative": alternative})
    return xr.DataArray(xr.Variable(p_value.dims, p_value.data, attrs), grid.coords, name="p_value")
