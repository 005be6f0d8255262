"""Equatorial waves: their dispersion curves, and the filter that keeps one kind."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ....core._analyses.spectral import space_time as core
from ....core._base import checks
from ....core._base.messages import warn
from ....core._base.tiles import Array
from ....core._engine.row_job import RowJob
from ....core._statistics.equatorial_waves import Wave, checked_mode, wave_frequency, wave_named
from ...apply import Output, apply
from ...options import Band
from ...record import Record
from ...results.bands import parsed_band
from ...results.labels.attributes import Attrs, label
from .zonal import Fields

_ROUNDING = 1e-9


def _labelled(name: str, values: Any, attrs: Attrs) -> xr.DataArray:
    if not isinstance(values, xr.DataArray):
        values = np.asarray(values)
        if values.ndim > 1:
            raise ValueError(
                f"{name} has {values.ndim} axes. Pass a number, a list or a DataArray."
            )
        dims = (name,) * values.ndim
        values = xr.DataArray(values, {name: (dims, values, attrs)}, dims)
    if values.dtype.kind not in "fiu":
        raise TypeError(f"{name} holds {values.dtype}, not real numbers. Pass numbers.")
    return values.astype(float)


def dispersion(
    wave: str,
    wavenumber: ArrayLike | xr.DataArray,
    depth: ArrayLike | xr.DataArray,
    *,
    mode: int | None = None,
) -> xr.DataArray:
    """Return the frequency of a free equatorial wave, in a fluid at rest (Matsuno 1966).

    Parameters
    ----------
    wave : str
        "kelvin", "equatorial_rossby" or "er", "mixed_rossby_gravity" or "mrg",
        "eastward_inertio_gravity" or "eig", "westward_inertio_gravity" or "wig".
    wavenumber : float, sequence or DataArray
        Waves around the equator. Eastward is positive.
    depth : float, sequence or DataArray
        The equivalent depth, in metres.
    mode : int, optional
        The meridional mode. By default the lowest: 0 for "eig", and 1 for "er" and "wig".

    Returns
    -------
    DataArray
        In cycles per day, on `depth` and `wavenumber`. NaN where the wave does not go that way.

    Examples
    --------
    >>> round(1 / float(xrs.dispersion("kelvin", 5, 25)), 1)  # days
    5.9
    """
    kind = wave_named(wave)
    chosen = checked_mode(kind, mode)
    k = _labelled("wavenumber", wavenumber, {"long_name": "zonal wavenumber", "units": "1"})
    h = _labelled("depth", depth, {"long_name": "equivalent depth", "units": "m"})
    if not bool(((h > 0) & np.isfinite(h)).all()):
        raise ValueError(f"depth={h.values} is not above zero and finite. Pass metres above 0.")
    h, k = xr.broadcast(*xr.align(h, k, join="exact"))
    attrs = {"long_name": "frequency", "units": "day^-1", "wave": kind.name}
    frequency = wave_frequency(k.values, h.values, kind, chosen)
    return xr.DataArray(frequency, {**h.coords, **k.coords}, h.dims, "frequency", attrs)


def _range(name: str, pair: Any, least: float) -> tuple[float, float]:
    """Return two limits in rising order. None leaves an end open."""
    try:
        first, second = [] if isinstance(pair, str) else pair
        low, high = sorted(
            [float(least if first is None else first), float(np.inf if second is None else second)]
        )
    except (TypeError, ValueError):
        raise TypeError(f"{name}={pair!r} is not a range. Pass two numbers.") from None
    if not least <= low <= high:
        raise ValueError(f"{name}={pair!r} is not a range. Pass two numbers, from {least:g} up.")
    return low, high


class _Region(NamedTuple):
    """A part of the wavenumber-frequency plane. Periods are in the record's unit of time."""

    wave: Wave | None
    limits: dict[str, tuple[float, float]]
    step: float
    days_a_step: float

    def holds(self, k: Array, cycles: Array) -> Array:
        """Return whether it holds each wavenumber, in a column, and frequency per sample."""
        first, last = self.limits.get("wavenumber", (-np.inf, np.inf))
        with np.errstate(divide="ignore"):
            high, low = self.step / np.array(self.limits.get("period", (0, np.inf)), float)
        if self.wave is not None and "depth" in self.limits:
            mode = checked_mode(self.wave, None)
            slow, fast = (
                wave_frequency(k, np.array(h), self.wave, mode) for h in self.limits["depth"]
            )
            low, high = (
                np.maximum(low, slow * self.days_a_step),
                np.minimum(high, fast * self.days_a_step),
            )
        within = (cycles >= low * (1 - _ROUNDING)) & (cycles <= high * (1 + _ROUNDING))
        return np.asarray(within & (k >= first - _ROUNDING) & (k <= last + _ROUNDING))


def preset_holds(wave: str, k: Array, per_day: Array) -> Array:
    """Return whether a wave's preset holds each wavenumber, in a column, and frequency."""
    kind = wave_named(wave)
    limits = {"wavenumber": kind.wavenumber, "period": kind.period, "depth": kind.depth}
    return _Region(
        kind, {key: pair for key, pair in limits.items() if pair is not None}, 1, 1
    ).holds(k, per_day)


def _region(fields: Fields, wave: Any, given: dict[str, Any]) -> _Region:
    """Return the preset's limits, with those that are `given` in their place."""
    kind, scale = None if wave is None else wave_named(wave), fields.record.scaling()
    limits, days = {}, np.nan
    if kind is not None:
        days = fields.days_a_step(f"wave={wave!r}")
        period = [each * scale.step / days for each in kind.period]
        limits = {"wavenumber": kind.wavenumber, "period": period, "depth": kind.depth}
    limits |= {name: pair for name, pair in given.items() if pair is not None}
    least = {"wavenumber": -np.inf, "period": 0, "depth": 0}
    ranges = {k: _range(k, pair, least[k]) for k, pair in limits.items() if pair is not None}
    if not ranges:
        raise ValueError(
            'wave_filter has no limits. Pass a wave such as "kelvin", wavenumber= or period=.'
        )
    if "depth" in ranges and (kind is None or kind.mode is None):
        raise ValueError(
            f"depth={given['depth']!r} needs a wave with a dispersion curve, not wave={wave!r}. "
            'Pass one such as "kelvin", or leave depth out.'
        )
    if "depth" in ranges and not 0 < ranges["depth"][0] <= ranges["depth"][1] < np.inf:
        raise ValueError(
            f"depth={given['depth']!r} is not a range. Pass two depths above 0 metres."
        )
    return _Region(kind, ranges, scale.step, days)


def wave_filter(
    record: Record,
    wave: str | None = None,
    *,
    wavenumber: Band = None,
    period: Band = None,
    frequency: Band = None,
    depth: tuple[float, float] | None = None,
    taper: float = 0.05,
    lon: Hashable | None = None,
) -> xr.DataArray:
    """Keep the part of this field that lies in a region of wavenumber and frequency.

    A limit that you state replaces the preset's, and includes its ends. The presets are
    customary values, on which authors differ: the manual and the result's attributes give them.

    Parameters
    ----------
    wave : str, optional
        "kelvin", "er", "mrg", "eig", "wig", "mjo" or "td", or a long name as in `dispersion`.
    wavenumber : pair of float, optional
        Eastward is positive.
    depth : pair of float, optional
        The equivalent depths, in metres, of the two dispersion curves that bound the region.
    taper : float
        The proportion of the record under the split cosine bell, which is not undone.

    Returns
    -------
    DataArray
        With the field's dimensions, coordinates and units. It is not split by symmetry.

    Examples
    --------
    >>> round(float(tropics.tsa.wave_filter("kelvin").var()), 1)
    0.5
    """
    if frequency is not None:
        low, high, _ = parsed_band(period, frequency)
        period = 1 / high, 1 / low if low else None
    given = {"wavenumber": wavenumber, "period": period, "depth": depth}
    taper, fields = checks.proportion("taper", taper), Fields(record, lon)
    region, circle, field = _region(fields, wave, given), fields.circle, record.inputs[0]
    m, cycles = np.arange(circle.size // 2 + 1)[:, None], np.arange(record.n // 2 + 1) / record.n
    east, west = region.holds(m, cycles), region.holds(-m, cycles)
    weights = core.coefficient_weights(east, west, record.n, circle.size)
    if not weights.any():
        raise ValueError(
            f"the limits {region.limits} hold no coefficient. This record has wavenumbers up to "
            f"{circle.size // 2}, and periods from {2 * region.step:g} to "
            f"{record.n * region.step:g}: widen them, or pass a longer record."
        )
    if 0 < (shortest := region.limits.get("period", (0,))[0]) < 2 * region.step * (1 - _ROUNDING):
        warn(
            f"the filter reaches a period of {shortest:g}, and the record only "
            f"{2 * region.step:g}, so part of the wave is missing. Use data with a shorter step."
        )
    first, last = np.flatnonzero(weights.any(-1))[[0, -1]]
    kept = slice(first, last + 1)

    outputs = dict.fromkeys("CD", Output(record.dim, {}))
    rows = xr.Variable((circle.dim,), np.arange(last + 1 - first))
    series = fields.record_of(fields.coefficients(kept))
    filtered = series.run(core.WaveFilter(weights[kept], taper), outputs, {}, columns=[rows])
    back = functools.partial(core.circles_from, wavenumbers=kept, size=circle.size)
    job, output = RowJob(back, record.dtype, record.dtype), {"values": Output(circle.dim, {})}
    values = apply(job, [filtered["C"], filtered["D"]], circle.dim, output, {})["values"].variable

    attrs: Attrs = {"taper": taper} | ({"wave": region.wave.name} if region.wave else {})
    for name, ends in region.limits.items():
        attrs |= {
            f"{name}_{k}": v for k, v in zip(("min", "max"), ends, strict=True) if np.isfinite(v)
        }
    name = region.wave.name.replace("_", " ") if region.wave else "filtered"
    title = f"{name} part{record.subject}"
    units = "1" if record.options.get("cycle") == "standardize" else field.attrs.get("units")
    values = values.isel({circle.dim: circle.as_given}).transpose(*field.dims)
    result = xr.DataArray(values, field.coords, name=field.name)
    return record.in_given_order(result).assign_attrs(
        label("wave_filter", title, units, attrs, record.attrs)
    )
