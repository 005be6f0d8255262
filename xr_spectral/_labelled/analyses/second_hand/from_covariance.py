"""Spectra and autoregressions from covariances or correlations that the user already has."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ....core._analyses.in_time import correlations as core_correlations
from ....core._analyses.spectral import spectra as core_spectra
from ....core._base import checks
from ....core._base.messages import Remedy, refusal
from ....core._engine.row_job import RowJob
from ....core._estimators import LagWindow, LagWindowPlan, Method, Sampling, as_estimator, make_plan
from ...apply import Output, apply
from ...results.labels import attributes, needs
from ...results.labels.attributes import Attrs, Scaling, label, titled
from ..in_time.correlations import ar_outputs
from .supplied import recorded_scaling, supplied

# What a result passes on about the series that it came from.
_INHERITED = ("n_samples", "detrend", "deseason", "cycle", "missing", "max_gap", "tsa_series")


def _first_lag(name: str, values: xr.DataArray, dim: Hashable) -> int | None:
    """Return the lag of the first value, if a coordinate says."""
    if dim not in values.coords:
        return None
    lags = values[dim].values
    if lags.dtype.kind not in "iuf" or not np.array_equal(
        lags, int(lags[0]) + np.arange(len(lags))
    ):
        raise refusal(
            f"{dim} of {name} does not count samples one by one: it starts {lags[:3].tolist()}.",
            Remedy("label it with consecutive integers, and give the spacing as {}", {"step": ...}),
        )
    return int(lags[0])


class _Covariances:
    """Supplied covariances, cut to the lags that a window needs."""

    def __init__(
        self, cov: Any, method: Any, shift: Any, n_samples: Any, dim: Hashable | None, cross: bool
    ) -> None:
        kinds = ["cross_covariance", "ccf"] if cross else ["autocovariance", "acf"]
        cov, self.dim = supplied("cov", cov, dim, "lag", kinds)
        self.dtype = checks.working_dtype("cov", cov.dtype)
        self.attrs, self.cross = attributes.recorded(cov), cross
        window = as_estimator(method)
        if not isinstance(window, LagWindow):
            raise ValueError(
                f"method={method!r} needs the series itself. Use a LagWindow on covariances."
            )
        taper = self.attrs.get("taper", window.taper)
        if window.taper not in (0, taper):
            raise ValueError(
                f"taper={window.taper:g} differs from the {taper:g} that cov was computed with. "
                "Leave it out, or compute cov again with that taper."
            )

        count, shift = cov.sizes[self.dim], checks.whole("shift", shift, -checks.MAX_SIZE)
        first = _first_lag("cov", cov, self.dim)
        if first is None and cross and count % 2 == 0:
            raise ValueError(
                f"cov has {count} values and no lag coordinate, so lag 0 cannot be found. "
                "Pass lags -K to K, or label them."
            )
        if first is None:
            first = -(count // 2) if cross else 0
        last = first + count - 1
        most = last + 1 if first <= 0 else 0
        if cross:
            most = min(last - shift, shift - first) + 1
        lags = window.lags or max(
            min(count, 2), min(most, ((window.divisions or 4 * count) + 1) // 2)
        )
        if lags > most:
            raise ValueError(
                f"lags={lags} needs cov at lags {shift - lags + 1 if cross else 0} to "
                f"{shift + lags - 1}, and it has {first} to {last}. Pass fewer lags, or more "
                "covariances."
            )
        self.n = checks.optional_whole("n_samples", n_samples) or self.attrs.get("n_samples")
        sampling = Sampling(self.n or checks.MAX_SIZE, shift)
        plan = make_plan(replace(window, lags=lags, taper=taper), sampling)
        assert isinstance(plan, LagWindowPlan)
        self.plan, needed = plan, plan.products.lag_range(cross)
        self.cov = cov.isel({self.dim: slice(needed[0] - first, needed[-1] - first + 1)})

    def shared(self, scale: Scaling) -> Attrs:
        attrs = scale.plan_attrs(self.plan) | scale.attrs
        attrs |= {key: self.attrs[key] for key in _INHERITED if key in self.attrs}
        if self.n is None:
            del attrs["dof"]
            return attrs
        return attrs | {"n_samples": self.n}

    def run(self, attrs: Attrs, scale: Scaling, log: bool) -> xr.DataArray:
        name = "cross_spectrum" if self.cross else "spectrum"
        function = functools.partial(
            core_spectra.from_covariance,
            plan=self.plan,
            scale=scale.density,
            cross=self.cross,
            log=log,
        )
        result = apply(
            RowJob(function, self.dtype),
            [self.cov],
            self.dim,
            {name: Output("frequency", attrs)},
            scale.frequency_axis(self.plan),
        )[name]
        count = attributes.series_coordinate(self.cov, "n_valid")
        if count is None:
            return needs.with_needs(result.to_dataset())[name]
        dof = self.plan.dof_of(count.variable, count.variable).astype(self.dtype)
        dof.attrs = dict(needs.coordinate("dof").attrs)
        result = result.drop_vars([count.name]).assign_coords(dof=dof)
        return needs.with_needs(result.to_dataset())[name]


def spectrum_from_covariance(
    cov: xr.DataArray | ArrayLike,
    method: Method = "parzen",
    *,
    n_samples: int | None = None,
    log: bool = False,
    scaling: str = "density",
    confidence: float = 0.95,
    dim: Hashable | None = None,
    time_unit: str | None = None,
    step: float | None = None,
) -> xr.DataArray:
    """Estimate a spectrum from autocovariances.

    Parameters
    ----------
    cov : DataArray or array_like
        Autocovariances from lag 0, such as those of ``.tsa.autocovariance()``.
    method : LagWindow or str
        By default it uses every lag supplied. Its `taper` is the one that the series had: the
        spectrum is corrected for it. A taper that `cov` records is used unasked.
    n_samples : int, optional
        The length of the series; by default, what `cov` records. If it is unknown the result has
        no degrees of freedom or limits.
    log, scaling, confidence
        As for ``.tsa.spectrum()``.
    dim : str, optional
        The lag dimension. By default the only one, or "lag".
    time_unit, step : optional
        The spacing of the series. By default what `cov` records, or else one sample.

    Returns
    -------
    DataArray
        As ``.tsa.spectrum()`` returns, in the units of `cov` per unit of frequency.

    Examples
    --------
    >>> cov = soi.tsa.autocovariance(60)
    >>> xrs.spectrum_from_covariance(cov, xrs.LagWindow("parzen", 48)).attrs["dof"]
    27.0
    """
    log, confidence = checks.flag("log", log), checks.probability("confidence", confidence)
    source = _Covariances(cov, method, 0, n_samples, dim, cross=False)
    scale = recorded_scaling(source.attrs, step, time_unit, scaling)
    limits = attributes.limit_attrs(source.plan.dof, confidence, log) if source.n else {}
    units = scale.density_units(source.attrs.get("units", "1"))
    attrs = attributes.spectrum_label("", units, log, source.shared(scale), limits)
    return source.run(attrs, scale, log)


def cross_spectrum_from_covariance(
    cov: xr.DataArray | ArrayLike,
    method: Method = "parzen",
    *,
    shift: int = 0,
    n_samples: int | None = None,
    scaling: str = "density",
    dim: Hashable | None = None,
    time_unit: str | None = None,
    step: float | None = None,
) -> xr.DataArray:
    """Estimate a cross spectrum from cross covariances.

    Parameters
    ----------
    cov : DataArray or array_like
        The mean of x[t] y[t + k] at each lag k, as from ``.tsa.cross_covariance()``. Without a
        lag coordinate, lag 0 is in the middle.
    method, n_samples, scaling, dim, time_unit, step
        As for `spectrum_from_covariance`.
    shift : int
        The lag on which the window is centred. It lowers bias and keeps the phase.

    Returns
    -------
    DataArray
        Complex: X conj(Y), whose angle is positive when x leads y.

    Examples
    --------
    >>> cov = soi.tsa.cross_covariance(u, 60)
    >>> xrs.cross_spectrum_from_covariance(cov, xrs.LagWindow("parzen", 48)).dims
    ('frequency', 'lat', 'lon')
    """
    source = _Covariances(cov, method, shift, n_samples, dim, cross=True)
    scale = recorded_scaling(source.attrs, step, time_unit, scaling)
    units = scale.density_units(source.attrs.get("units", "1"))
    shared = source.shared(scale) | {"shift": int(shift)}
    return source.run(
        label("cross_spectrum", "cross spectral density", units, shared), scale, False
    )


def ar_fit_from_acf(
    acf: xr.DataArray | ArrayLike, order: int | None = None, *, dim: Hashable | None = None
) -> xr.Dataset:
    """Fit an autoregression to autocorrelations, by the Durbin-Levinson recursion.

    Parameters
    ----------
    acf : DataArray or array_like
        Autocorrelations from lag 0 or 1. Without a lag coordinate, a leading 1 is lag 0.
    order : int, optional
        The highest order. By default the last lag supplied.
    dim : str, optional
        The lag dimension. By default the only one, or "lag".

    Returns
    -------
    Dataset
        As ``.tsa.ar_fit()`` returns.

    Examples
    --------
    >>> xrs.ar_fit_from_acf([0.5, 0.25, 0.125]).pacf.values
    array([0.5, 0. , 0. ])
    """
    acf, dim = supplied("acf", acf, dim, "lag", ["acf", "autocovariance"])
    dtype = checks.working_dtype("acf", acf.dtype)
    first = _first_lag("acf", acf, dim)
    if first is None and acf.chunks is None:
        lead = acf.isel({dim: 0}).values
        first = 0 if np.any(np.isclose(lead, 1, 0, 1e-6)) else 1
    if first not in (0, 1):
        raise ValueError(
            f"acf starts at lag {'unknown' if first is None else first}. "
            f"Give it a {dim!r} coordinate that starts at 0 or 1."
        )
    last = first + acf.sizes[dim] - 1
    order = checks.whole("order", max(last, 1) if order is None else order, 1, checks.MAX_ORDER)
    if order > last:
        raise ValueError(f"order={order} is past the last lag of acf, {last}. Pass more lags.")
    recorded = attributes.recorded(acf)
    scale = recorded_scaling(recorded, None, None)
    attrs = {key: recorded[key] for key in _INHERITED if key in recorded} | scale.attrs
    job = RowJob(functools.partial(core_correlations.ar_fit_from_acf, lag_zero=first == 0), dtype)
    used = acf.isel({dim: slice(order + 1 - first)})
    result = apply(job, [used], dim, ar_outputs(attrs), scale.lag_axis(range(1, order + 1)))
    return titled(result, "ar_fit", "autoregression", attrs)
