"""Labelled spectra in wavenumber and frequency."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ....core._analyses.spectral.pairs import require_smoothing
from ....core._analyses.spectral.space_time import Diagram, TravellingSpectra
from ....core._base import checks
from ....core._base.ar1 import ar1_correlation
from ....core._base.tiles import Results
from ....core._engine.row_job import RowJob
from ....core._estimators import Method, Plan, Welch
from ....core._estimators.welch import WelchPlan, unit_window
from ....core._statistics.corrections.detrending import expected_when_detrended
from ....core._statistics.distributions.coherency import critical_coherency
from ....core._statistics.space_time import smoothed_welch_dof
from ... import globe
from ... import units as udunits
from ...apply import Output, apply, refuse_clashes
from ...record import Record, of
from ...results.labels.attributes import Attrs, Row, limit_attrs, spectrum_label, table, titled
from .zonal import Fields

_DIMS: list[Hashable] = ["symmetry", "frequency", "wavenumber"]
_DIRECTION, _CELL, _RUN = "_direction", "_cell", "_run"


def _plan(record: Record, method: Any) -> Plan:
    """Return the plan, by default for segments of 96 days."""
    if method is None:
        seconds = record.axis.seconds or np.inf
        segment = round(96 * 86400 / seconds) if seconds <= 86400 * (1 + 1e-9) else None
        if "season" in record.options:
            segment = min(segment or record.n, *record.season_lengths)
        method = Welch(segment if segment and segment <= record.n else None)
    return record.plan_for(method, record.sampling()._replace(pair=True))


def _by_wavenumber(
    fields: Fields, series: list[xr.DataArray], plan: Plan, over: list[Hashable]
) -> xr.Dataset:
    """Return the spectra of C and D from the most westward wavenumber on, summed `over` rows."""
    record = replace(fields.record_of(series), pool=over)
    lon, size, scale = fields.circle.dim, fields.circle.size, record.scaling()
    names = ["_x", "_y", "_cross"] if len(series) > 2 else ["_x"]
    halves = record.run(
        TravellingSpectra(plan, scale.density, len(series) // 2),
        dict.fromkeys(names, Output([_DIRECTION, "frequency"], {})),
        scale.frequency_axis(plan),
        dict,
    )
    refuse_clashes({*halves.variables, *halves.dims} - {lon}, list(halves.dims), ["wavenumber"])
    wavenumber = np.arange(-(size // 2), size // 2 + 1)
    # With an even number of longitudes, the first and last wavenumber are one wave.
    share = xr.Variable(
        (lon,), np.where(2 * np.abs(wavenumber) == size, 0.5, 1).astype(record.dtype)
    )
    result = halves.drop_vars(names)
    for name in names:
        west, east = (halves[name].variable.isel({_DIRECTION: side}) for side in (0, 1))
        result[name] = xr.Variable.concat([west.isel({lon: slice(None, 0, -1)}), east], lon) * share
    attrs = {"long_name": "zonal wavenumber", "units": "1", "comment": "eastward is positive"}
    result = result.rename_dims({lon: "wavenumber"}) if lon != "wavenumber" else result
    return result.assign_coords(wavenumber=("wavenumber", wavenumber, attrs))


def _as_pool_of_runs(record: Record) -> Record:
    """Return a record whose season's runs, if it has any, lie along a dimension of their own."""
    if record.runs is None:
        return record
    time, inputs = record.dim, []
    for given in record.inputs:
        field = given.drop_vars([name for name, each in given.coords.items() if time in each.dims])
        if record.anomalies is not None:
            outputs = {"values": Output(time, {})}
            field = apply(record.anomalies, [field], time, outputs, {})["values"]
        runs = [field.isel({time: slice(run[0], run[-1] + 1)}) for run in record.runs]
        inputs.append(xr.concat(runs, _RUN))
    return replace(record, inputs=inputs, pool=[_RUN], runs=None, anomalies=None)


def space_time_spectrum(
    record: Record, method: Method | None = None, *, lon: Hashable | None = None
) -> xr.DataArray:
    """Estimate the spectral density of each zonal wavenumber.

    The wave ``cos(k lon - 2 pi f t)`` travels east, and lands at `wavenumber` +k. The sum over
    wavenumbers is the zonal mean of `spectrum`.

    Parameters
    ----------
    method : estimator or str, optional
        Any that gives cross spectra. By default `Welch` with 96-day segments, or ``Welch()`` if the
        step is over a day or the record is shorter. A shorter season is one segment.

    Returns
    -------
    DataArray
        With `frequency` for time and `wavenumber` for longitude, in the field's units squared
        times `time_unit`, with `dof` and `bandwidth`.

    Examples
    --------
    >>> spectrum = tropics.tsa.space_time_spectrum().sum("lat")
    >>> int(spectrum.sel(frequency=1 / 6).idxmax())
    5
    """
    fields = Fields(record := _as_pool_of_runs(record), lon)
    plan, scale, runs = _plan(record, method), record.scaling(), record.members
    result = _by_wavenumber(fields, fields.coefficients(), plan, list(record.pool))["_x"]
    result = (result / runs if record.pool else result).rename("spectrum")
    units, limits = (
        scale.density_units(record.product_units),
        limit_attrs(plan.dof * runs, record.confidence),
    )
    result.attrs = spectrum_label(
        record.subject, units, False, scale.plan_attrs(plan, runs), record.attrs, limits
    )
    return result


class _Band:
    """The mean spectra of a band of latitudes, split by symmetry."""

    def __init__(
        self,
        fields: Fields,
        method: Any,
        lat: Hashable | None,
        max_latitude: float,
        independent: float,
        opposite: bool = False,
    ) -> None:
        record = fields.record
        band = globe.band(record.inputs[0], lat, max_latitude, not opposite)
        fields.require_in_all(band.dim)
        if not 1 <= checks.real("independent_latitudes", independent) <= len(band.weights):
            raise ValueError(
                f"independent_latitudes={independent} is not a number of the {len(band.weights)} "
                f"rows from the equator northward. Pass 1 to {len(band.weights)}."
            )
        self.record, self.plan = record, (plan := _plan(record, method))
        dof = plan.dof
        if isinstance(plan, WelchPlan):
            window = unit_window(plan.window, plan.segment)
            dof = smoothed_welch_dof(window, plan.hop, plan.count, plan.divisions)
        self.diagram = Diagram(
            plan.frequencies, fields.circle.size, float(independent * dof * record.members)
        )
        self.attrs: Attrs = record.scaling().plan_attrs(plan) | record.attrs
        self.attrs |= {"dof": self.diagram.dof, "max_latitude": float(max_latitude)}
        self.attrs |= {"independent_latitudes": float(independent)}
        series = [each for field in record.inputs for each in fields.parts(field, band)]
        if opposite:
            series[2:] = [each.isel(symmetry=slice(None, None, -1)) for each in series[2:]]
        self._spectra = functools.partial(
            _by_wavenumber, fields, series, plan, [band.dim, *record.pool]
        )

    def concluded(self, function: Callable[..., Results], outputs: dict[str, Output]) -> xr.Dataset:
        """Apply a method of `diagram` to the spectra, which are small by now."""
        spectra = self._spectra().assign_coords(symmetry=["symmetric", "antisymmetric"])
        axes = {k: v for k, v in spectra.coords.variables.items() if {*v.dims} & {*_DIMS}}
        rest, rows = spectra.drop_vars(list(axes)).coords, []
        for each in spectra.data_vars.values():
            whole = each.variable.chunk(dict.fromkeys(_DIMS, -1)) if each.chunks else each.variable
            rows.append(xr.DataArray(whole.stack({_CELL: _DIMS}) / self.record.members, rest))
        return apply(RowJob(function, self.record.dtype), rows, _CELL, outputs, axes)


def wheeler_kiladis(
    record: Record,
    method: Method | None = None,
    *,
    lon: Hashable | None = None,
    lat: Hashable | None = None,
    max_latitude: float = 15,
    independent_latitudes: float = 1,
) -> xr.Dataset:
    """Compare the tropics' symmetric and antisymmetric waves with a smooth background.

    This is the diagram of Wheeler and Kiladis (1999). Judge a peak by `p_value`, which holds
    each wavenumber of each symmetry against red noise that is fitted to it. `ratio` is no test:
    neighbouring latitudes are alike, which lifts the whole symmetric part.

    Parameters
    ----------
    method : estimator or str, optional
        Any that gives cross spectra. By default `Welch` with 96-day segments, or ``Welch()`` if the
        step is over a day or the record is shorter. A shorter season is one segment.

    Returns
    -------
    Dataset
        `spectrum`, `ratio` and `p_value` on `symmetry`, `frequency` and `wavenumber`, where
        eastward is positive, and the `background` of both symmetries. The densities are in the
        field's units squared times `time_unit`. The attribute `dof` is that of the test.

    Examples
    --------
    >>> diagram = tropics.tsa.wheeler_kiladis()
    >>> kelvin = diagram.sel(symmetry="symmetric", wavenumber=5, frequency=1 / 6)
    >>> print(f"{kelvin.ratio:.0f} times the background, p = {kelvin.p_value:.3f}")
    27 times the background, p = 0.000
    """
    fields = Fields(_as_pool_of_runs(record), lon)
    samples_a_day = 1 / fields.days_a_step("wheeler_kiladis")
    band = _Band(fields, method, lat, max_latitude, independent_latitudes)
    units, attrs = record.scaling().density_units(record.product_units), band.attrs
    attrs |= {"confidence": record.confidence}
    outputs = table(
        attrs,
        _DIMS,
        spectrum=Row(f"spectral density{record.subject}", units, kind="density"),
        background=Row(f"background{record.subject}", units, _DIMS[1:], "density"),
        ratio=f"spectrum over background{record.subject}",
        p_value="p-value against a smooth spectrum",
    )
    lag1 = np.tanh(np.arange(-50, 251) / 100)[:, None]
    shapes = expected_when_detrended(
        band.plan, record.n, record.detrend, ar1_correlation(lag1, record.n)
    )
    function = functools.partial(
        band.diagram.wheeler_kiladis, samples_a_day=samples_a_day, shapes=shapes
    )
    title = f"Wheeler-Kiladis diagram{record.subject}"
    return titled(band.concluded(function, outputs), "wheeler_kiladis", title, attrs)


def space_time_coherency(
    record: Record,
    method: Method | None = None,
    *,
    lon: Hashable | None = None,
    lat: Hashable | None = None,
    max_latitude: float = 15,
    independent_latitudes: float = 1,
    opposite_parity: bool = False,
) -> xr.Dataset:
    """Find the coherency and phase of two fields on one grid, for each kind of wave.

    Parameters
    ----------
    method : estimator or str, optional
        Any that gives cross spectra. By default `Welch` with 96-day segments, or ``Welch()`` if the
        step is over a day or the record is shorter. A shorter season is one segment.
    opposite_parity : bool
        Whether to pair each symmetry of x with the other one of y, as for convection and
        meridional wind. `symmetry` then names that of x, and the equator is left out.

    Returns
    -------
    Dataset
        The densities `spectrum_x`, `spectrum_y`, `cospectrum` and `quadrature`, then
        `squared_coherency`, `phase` and `p_value`, on `symmetry`, `frequency` and `wavenumber`.
        The phase is positive when x leads y in time, whichever way the wave travels.

    Examples
    --------
    >>> result = tropics.tsa.space_time_coherency(tropics.roll(time=1))
    >>> kelvin = result.sel(symmetry="symmetric", wavenumber=5, frequency=1 / 6)
    >>> round(float(kelvin.phase * 6 / (2 * np.pi)), 1)  # days
    1.0
    """
    opposite = checks.flag("opposite_parity", opposite_parity)
    fields = Fields(_as_pool_of_runs(record), lon)
    band = _Band(fields, method, lat, max_latitude, independent_latitudes, opposite)
    require_smoothing(band.diagram.dof, f"method={band.plan.estimator!r}")
    attrs = band.attrs | {"confidence": record.confidence, "opposite_parity": int(opposite)}
    attrs["critical_value"] = float(critical_coherency(band.diagram.dof, record.confidence))
    density = record.scaling().density_units
    x_units, y_units = (density(udunits.multiply((units, 2))) for units in record.units)
    cross_units = density(record.product_units)
    outputs = table(
        attrs,
        _DIMS,
        spectrum_x=Row(f"spectral density{of(record.titles[0])}", x_units, kind="density"),
        spectrum_y=Row(f"spectral density{of(record.titles[1])}", y_units, kind="density"),
        cospectrum=Row(f"cospectrum{record.subject}", cross_units, kind="density"),
        quadrature=Row(f"quadrature spectrum{record.subject}", cross_units, kind="density"),
        squared_coherency=f"squared coherency{record.subject}",
        phase=Row(f"phase{record.subject}", "rad"),
        p_value="p-value against no coherency",
    )
    result = band.concluded(functools.partial(band.diagram.coherency, dtype=record.dtype), outputs)
    title = f"space-time coherency{record.subject}"
    return titled(result, "space_time_coherency", title, attrs)
