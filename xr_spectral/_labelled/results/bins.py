"""A finished spectrum, averaged in bins of equal width in log frequency."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Hashable

import numpy as np
import xarray as xr

from ...core._base import checks
from ...core._base.tiles import Array, Results
from ...core._engine.row_job import RowJob
from ...core._estimators.base import Ability
from ...core._statistics.neighbours import Windows, covariance_of_sums
from ..apply import Output, apply
from .estimate import Finished
from .labels import attributes, needs
from .limits import left_by_detrending
from .means import SINGLE_DOF


def _sums(rows: Array, *, weights: Array, starts: Array) -> Results:
    return {"_sums": np.add.reduceat(rows * weights, starts, -1)}


class _Bins:
    """The bins of a spectrum, and the weight a of each estimate in its own."""

    def __init__(self, own: Finished, per_decade: float) -> None:
        grid = own.frequency
        with np.errstate(divide="ignore"):
            number = np.round(per_decade * np.log10(grid / attributes.turn(own.density)))
        self.starts = np.flatnonzero(np.r_[True, number[1:] != number[:-1]])
        self.parts = [slice(*ends) for ends in itertools.pairwise([*self.starts, len(grid)])]
        edges = np.r_[grid[0], (grid[1:] + grid[:-1]) / 2, grid[-1]]
        self.edges = edges[[*self.starts, -1]]
        self.weights = np.diff(edges) / np.repeat(
            np.diff(self.edges), np.diff([*self.starts, len(grid)])
        )
        windows = (Windows.on(own.steps[part], self.weights[None, part]) for part in self.parts)
        self.spread = np.concatenate([covariance_of_sums(own.rho, a, a) for a in windows])
        self.dtype = own.dtype

    def mean_of_array(self, values: Array) -> Array:
        return np.asarray(np.add.reduceat(self.weights * values, self.starts))

    def mean(self, values: xr.Variable, squared: bool = False) -> xr.Variable:
        """Return the mean of each bin, under its weights or under their squares."""
        if "frequency" not in values.dims:
            return values
        weights = self.weights
        if squared:
            weights = np.concatenate(
                [weights[p] ** 2 / np.sum(weights[p] ** 2) for p in self.parts]
            )
        job = RowJob(functools.partial(_sums, weights=weights, starts=self.starts), self.dtype)
        outputs = {"_sums": Output("frequency", {})}
        return apply(job, [xr.DataArray(values)], "frequency", outputs, {})["_sums"].variable


def _axis(own: Finished, bins: _Bins) -> dict[Hashable, xr.Variable]:
    frequency, described = bins.mean_of_array(own.frequency), own.density["frequency"].attrs
    with np.errstate(divide="ignore"):
        period = attributes.turn(own.density) / frequency
    return {
        "frequency": xr.Variable("frequency", frequency, described),
        "period": xr.Variable(
            "frequency", period, {"long_name": "period", "units": own.attrs["time_unit"]}
        ),
        "bin_lower": xr.Variable(
            "frequency", bins.edges[:-1], described | {"long_name": "lower edge"}
        ),
        "bin_upper": xr.Variable(
            "frequency", bins.edges[1:], described | {"long_name": "upper edge"}
        ),
    }


def log_bins(spectrum: xr.DataArray, per_decade: float = 10) -> xr.DataArray:
    """Average this spectrum in bins of equal width in log frequency.

    That calms the short periods, and keeps the resolution at the long ones. The variance is kept
    exactly. Zero frequency stands alone, and empty bins are left out. On a steep spectrum the
    limits hold only if it is by `Welch` or prewhitened.

    Parameters
    ----------
    per_decade : float
        The bins in each factor of ten.

    Returns
    -------
    DataArray
        A spectrum in the same units, at the mean frequency of each bin. `dof`, `bin_lower` and
        `bin_upper` are coordinates. `limits`, `band_variance` and `plot` work on it.

    Examples
    --------
    >>> binned = soi.tsa.spectrum("periodogram").tsa.log_bins(5)
    >>> binned.sizes["frequency"], round(float(binned.dof.max()))
    (13, 108)
    """
    own = Finished.of(spectrum, "log_bins", Ability.EVEN_GRID)
    bins, density = _Bins(own, checks.positive("per_decade", per_decade)), own.density.variable
    dof, noise, gain = own.dof_and_gap_factors
    mean = bins.mean(density)
    with np.errstate(all="ignore"):
        shared = own.level_error**2 / 2
        inverse = bins.mean(1 / dof - shared, squared=True) * xr.Variable("frequency", bins.spread)
        described = {"dof": (1 / (inverse + shared)).clip(min=1)}
        if noise.ndim:
            described["gap_noise"] = bins.mean(density * noise) / mean
        if gain.ndim:
            described["gap_gain"] = (mean / bins.mean(density / gain)).where(mean != 0, 1)
    if ((left := bins.mean_of_array(left_by_detrending(own.density))) != 1).any():
        described["detrend_gain"] = xr.Variable("frequency", left)

    gone = {*SINGLE_DOF, "estimator", "bandwidth", "divisions"}
    attrs = {key: value for key, value in attributes.recorded(spectrum).items() if key not in gone}
    attrs |= {"binned_estimator": own.attrs["estimator"], "per_decade": per_decade}
    values = np.log(mean.where(mean > 0)) if attrs.get("log") else mean
    grid = xr.Dataset(coords=own.bare.coords).drop_dims("frequency").assign_coords(_axis(own, bins))
    result = xr.DataArray(values, grid.coords, name=spectrum.name, attrs=attrs)
    for name, variable in described.items():
        ordered = variable.transpose(*result.dims, missing_dims="ignore").astype(own.dtype)
        result.coords[name] = xr.Variable(
            ordered.dims, ordered.data, dict(needs.coordinate(name).attrs)
        )
    # What an earlier mean or ratio has lost must still be missed.
    lost = [k for k in str(own.attrs.get("tsa_needs", "")).split() if k not in spectrum.coords]
    names = [*needs.needed(result).get("tsa_needs", "").split(), *lost]
    return result.assign_attrs(tsa_needs=" ".join(names))
