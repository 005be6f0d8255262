"""Series in, series out: filters, envelopes, anomalies and baselines."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from ....core._base import checks
from ....core._base.messages import passing, refusal
from ....core._engine.filtering import Filtering
from ....core._engine.prepared import Prepared, Removed
from ....core._filters import Filter, PassBand, as_filter
from ....core._filters.fourier import Fourier
from ... import units as udunits
from ...options import Band
from ...record import Record
from ...results.bands import band_as_given
from ...results.labels.attributes import Attrs, label, titled
from ...results.response import pass_band


def _checked_band(
    record: Record, period: Any, frequency: Any, stop: bool
) -> tuple[PassBand, Attrs]:
    step, unit = record.step
    band, attrs = pass_band(period, frequency, checks.flag("stop", stop), step)
    asked = band_as_given(period, frequency)
    periods = f"This record has periods from {2 * step:g} to {record.n * step:g} {unit}"
    if not band.cut_offs:
        raise refusal(
            f"{asked} has no cut-off to filter at. {periods}: pass two in that unit, such as "
            f"`period=({4 * step:.3g}, {max(record.n / 5, 8) * step:.3g})`, or one and None."
        )
    if band.cut_offs[0] * record.n < 1 - 1e-9:
        raise refusal(
            f"{asked} has a cut-off that is longer than the record. {periods}: give the band in "
            "that unit, or leave that end open."
        )
    return band, attrs


def _title(band: PassBand, record: Record) -> str:
    """Return a name such as "20-100 day band pass"."""
    step, unit = record.step
    periods = "-".join(f"{step / edge:.4g}" for edge in reversed(band.cut_offs))
    if len(band.cut_offs) == 2:
        kind = "band stop" if band.stop else "band pass"
    else:
        kind = "low pass" if band.passes_zero else "high pass"
    return f"{periods} {kind}" if unit == udunits.UNKNOWN else f"{periods} {unit} {kind}"


def _job(
    record: Record, method: Any, band: PassBand, ends: str | None, envelope: bool
) -> Filtering:
    method = as_filter(method)._resolved(band)
    ends = checks.choice("ends", ends, ("nan", "drop", "keep", None))
    ends = ends or ("nan" if method._finite else "keep")
    reach, n = method._reach(band), record.n
    if 2 * reach >= n and (method._finite or ends != "keep"):
        remedy = (
            passing(method="butterworth", ends="keep") if method._finite else passing(ends="keep")
        )
        raise refusal(
            f"`method={method!r}` reaches {reach} samples to either side for this band, which "
            f"leaves none of the {n}.",
            "pass a longer record, a shorter cut-off or a wider band",
            remedy,
        )
    if isinstance(method, Fourier) and not method._gain(band, n).any():
        raise refusal(
            f"the band holds none of the Fourier frequencies of {n} samples. Widen it, or pass a "
            "longer record."
        )
    return Filtering(method, band, reach, ends, envelope, record.preparation, record.dtype)


def _filter_attrs(record: Record, job: Filtering) -> Attrs:
    own = {"stop": int(job.band.stop), "ends": job.ends, "tsa_filter": repr(job.method)}
    return own | record.attrs


def _series_label(
    record: Record, kind: str, title: str, keeps_level: bool, *groups: Attrs
) -> Attrs:
    """Label a series that has the input's units, or those of a difference."""
    stated = record.inputs[0].attrs.get("units")
    if record.options.get("cycle") == "standardize":
        stated = "1"
    groups = *groups, {"tsa_time": str(record.dim)}
    if stated is None or keeps_level:
        kept = {k: v for k, v in record.inputs[0].attrs.items() if k in ("units", "units_metadata")}
        return label(kind, title + record.subject, None, kept, *groups)
    is_degrees = udunits.of_series(stated) in ("degC", "degF")
    return label(kind, title + record.subject, record.units[0] if is_degrees else stated, *groups)


def _run(record: Record, job: Filtering, attrs: dict[str, Attrs]) -> xr.Dataset:
    result = record.along_time(job, attrs, slice(job.times.start, job.times.stop))
    if job.ends == "keep":
        position = np.arange(record.n)
        near = np.minimum(position, position[::-1]) < job.reach
        if "near_end" in result.coords:  # of an earlier filter
            near |= result["near_end"].values.astype(bool)
        described = {"long_name": "within the filter's reach of an end"}
        result = result.assign_coords(near_end=xr.Variable((record.dim,), near, described))
    return record.in_given_order(result)


def filter(
    record: Record,
    method: Filter | str = "lanczos",
    *,
    period: Band = None,
    frequency: Band = None,
    stop: bool = False,
    ends: str | None = None,
) -> xr.DataArray:
    """Keep the part of each series that lies in a band of periods.

    ``period=(20, 100)`` is a band pass, ``(10, None)`` a low pass and ``(None, 10)`` a high pass.
    At a cut-off the amplitude is halved. No phase is shifted. Lanczos gives NaN only around a gap;
    with another method, `detrend` or `deseason`, a gap makes the whole series NaN.

    Parameters
    ----------
    stop : bool
        Whether to return the series less that band.

    Returns
    -------
    DataArray
        With the series' dimensions. A filter that passes the longest periods keeps the mean, the
        trend and the units. Any other has the units of a difference. `response` gives its gain.

    Examples
    --------
    >>> enso = soi.tsa.filter(period=(2, 7))
    >>> enso.attrs["tsa_filter"], round(float(xr.corr(enso, soi)), 2)
    ('Lanczos(weights=169)', 0.63)
    """
    band, attrs = _checked_band(record, period, frequency, stop)
    job = _job(record, method, band, ends, envelope=False)
    keeps_level = band.passes_zero and not record.preparation.baseline.removes_mean
    attrs |= _filter_attrs(record, job)
    described = _series_label(record, "filter", _title(band, record), keeps_level, attrs)
    return _run(record, job, {"values": described})["values"].rename(record.inputs[0].name)


def envelope(
    record: Record,
    method: Filter | str = "lanczos",
    *,
    period: Band = None,
    frequency: Band = None,
    ends: str | None = None,
) -> xr.Dataset:
    """Follow the amplitude and the phase of a band through time.

    The series that `filter` gives for the same band is ``amplitude * cos(phase)``.

    Returns
    -------
    Dataset
        `amplitude`, in the units of a difference of the series, and `phase` in radians, which is 0
        at a crest and rises with time.

    Examples
    --------
    >>> annual = u.sel(lat=15, lon=150).tsa.envelope(period=(0.7, 1.5))
    >>> round(float(annual.amplitude.mean()), 1)
    2.1
    """
    band, attrs = _checked_band(record, period, frequency, False)
    if len(band.cut_offs) < 2:
        raise refusal(
            "an envelope needs two cut-offs, and "
            f"{band_as_given(period, frequency)} has "
            f"one. Pass two periods that are both over two steps, {2 * record.step[0]:g} "
            f"{record.step[1]}."
        )
    job = _job(record, method, band, ends, envelope=True)
    attrs |= _filter_attrs(record, job) | {"tsa_time": str(record.dim)}
    span = _title(band, record).removesuffix(" band pass")
    described = {
        "amplitude": _series_label(record, "amplitude", f"{span} amplitude", False, attrs),
        "phase": label("phase", f"phase at {span} periods{record.subject}", "rad", attrs),
    }
    return titled(
        _run(record, job, described),
        "envelope",
        f"{span} envelope{record.subject}",
        attrs,
        "amplitude",
    )


def anomalies(record: Record) -> xr.DataArray:
    """Return the series as every analysis sees it: without its mean, annual cycle or trend.

    For monthly data the cycle is the mean of each calendar month. For finer data it is 4 to 12
    harmonics of the year. Cycle and trend are fitted together, so that neither distorts the other.

    Returns
    -------
    DataArray
        With the series' dimensions, in the units of a difference. Skipped gaps stay NaN.

    Examples
    --------
    >>> wind = u.sel(lat=15, lon=150)
    >>> print(f"{wind.std():.1f} {wind.tsa.anomalies().std():.1f}")
    2.0 1.1
    """
    keeps_level = not record.preparation.baseline.removes_mean and record.base is None
    attrs = _series_label(record, "anomalies", "anomaly", keeps_level, record.attrs)
    result = record.along_time(
        Prepared(record.preparation, record.dtype, record.base), {"values": attrs}
    )
    return record.in_given_order(result)["values"].rename(record.inputs[0].name)


def baseline(record: Record) -> xr.DataArray:
    """Return what `anomalies` removes: the fitted mean, annual cycle and trend.

    The two add up to the series. The baseline has values in skipped gaps too, but do not trust them
    in a season that is missing every year. For monthly data those are NaN.

    Returns
    -------
    DataArray
        With the series' dimensions and units.

    Examples
    --------
    >>> cycle = u.sel(lat=15, lon=150).tsa.baseline()
    >>> print(f"{cycle.min():.1f} to {cycle.max():.1f}")
    -7.1 to -2.2
    """
    attrs = _series_label(record, "baseline", "baseline", True, record.attrs)
    result = record.along_time(
        Removed(record.preparation, record.dtype, record.base), {"values": attrs}
    )
    return record.in_given_order(result)["values"].rename(record.inputs[0].name)
