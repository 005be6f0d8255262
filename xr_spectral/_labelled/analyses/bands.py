"""Labelled statistics of a band of frequencies, from the series."""

from __future__ import annotations

import functools
from typing import Any, Unpack

import xarray as xr

from ...core._analyses.bands import FourierBand
from ...core._analyses.estimates import SpectralAnalysis
from ...core._base import checks
from ...core._base.messages import refusal
from ...core._engine.analysis import XX, XY, YY
from ...core._statistics.detrending import share_left
from .. import units as udunits
from ..apply import Output
from ..keywords import Band, CrossKeywords, SpectrumKeywords
from ..reading import read_record
from ..record import Record
from ..results.attributes import Attrs, bounded, label
from ..results.bands import band_title, parsed_band


def _fourier_band(
    record: Record, caller: str, period: Any, frequency: Any, confidence: float
) -> tuple[FourierBand, Attrs]:
    """Return the band in cycles per sample, and the attributes of its results."""
    confidence = checks.probability("confidence", confidence)
    low, high, band = parsed_band(period, frequency)
    scale, n, least = record.scaling(), record.n, len(record.inputs)
    low, high = max(low * scale.step, 0.5 / n), min(high * scale.step, 0.5)
    if (high - low) * n < least - 1e-9:
        asked = f"frequency={frequency!r}" if period is None else f"`period={period!r}`"
        raise refusal(
            f"{asked} holds {max(high - low, 0) * n:.2g} Fourier frequencies, and {caller} needs "
            f"{least}. This record has periods from {2 * scale.step:g} to {n * scale.step:g} "
            f"{scale.time_unit}: widen the band, give it in that unit, or pass a longer record."
        )
    left = share_left(record.plan("periodogram"), n, record.detrend)
    return FourierBand(n, low, high, confidence, left), band | {
        "confidence": confidence
    } | record.attrs


def _run(
    record: Record, band: FourierBand, conclusion: Any, outputs: dict[str, Output]
) -> xr.Dataset:
    plan, pairs = record.plan("periodogram"), [XX] if len(record.inputs) == 1 else [XX, YY, XY]
    analysis = SpectralAnalysis(
        plan, pairs, 2 / record.n, conclusion, True, record.pooled, True, band.high - band.low
    )
    return record.run(analysis, outputs, {}, analysis.conclude_pool)


def band_power(
    x: xr.DataArray,
    *,
    period: Band = None,
    frequency: Band = None,
    confidence: float = 0.95,
    **keywords: Unpack[SpectrumKeywords],
) -> xr.Dataset:
    """Estimate the variance in a band, with its limits.

    It is the sum of the periodogram there, so adjacent bands add up to the variance. The limits
    allow for heavy tails, as of rain.

    Parameters
    ----------
    {band}
    {confidence}
    {keywords without skip}

    Returns
    -------
    Dataset
        `variance`, with `_lower` and `_upper`, in the series' units squared; its `fraction` of
        the series' variance; its degrees of freedom, `dof`; and the excess `kurtosis` that lowers
        them.

    Examples
    --------
    >>> enso = soi.tsa.band_power(period=(2, 7))
    >>> print(f"{enso.variance:.2f}, or {enso.fraction:.0%} of the total")
    0.30, or 32% of the total
    """
    record = read_record([x], keywords, every_sample_for="band_power", without=["method="])
    band, attrs = _fourier_band(record, "band_power", period, frequency, confidence)
    title = band_title(attrs, attrs, "variance")
    outputs = {
        **bounded("variance", title, record.product_units, attrs, None, record.subject),
        "fraction": Output(None, label("fraction", f"{title} over the total", "1", attrs)),
        "kurtosis": Output(
            None, label("kurtosis", "excess kurtosis of the innovations", "1", attrs)
        ),
        "dof": Output(None, label("dof", "degrees of freedom", "1", attrs)),
    }
    result = _run(record, band, band.power, outputs)
    return result.assign_attrs(label("band_power", title + record.subject, None, attrs))


def band_coherency(
    x: xr.DataArray,
    other: xr.DataArray,
    *,
    period: Band = None,
    frequency: Band = None,
    confidence: float = 0.95,
    **keywords: Unpack[CrossKeywords],
) -> xr.Dataset:
    """Estimate the coherency, gain, phase and delay of a pair in a band as a whole.

    Parameters
    ----------
    {other}
    {band}
    {confidence}
    {keywords without skip}

    Returns
    -------
    Dataset
        `squared_coherency`, `gain` (y per x), `phase` (radians) and `lag_time` (in
        `time_unit`), each with `_lower` and `_upper`; the last two are positive when x leads.
        `opposed` is 1 if the phase is over a quarter of a cycle from zero, and else 0. For such a
        pair `nearest_lag`, also with limits, is the lag of -y, and otherwise it is `lag_time`.
        Also `p_value`, against no coherency, and `dof`. NaN under 3 degrees of freedom.

    Examples
    --------
    >>> enso = soi.tsa.band_coherency(soi.roll(time=3), period=(2, 7))
    >>> round(12 * float(enso.lag_time))  # months
    3
    """
    record = read_record(
        [x, other], keywords, every_sample_for="band_coherency", without=["method="]
    )
    band, attrs = _fourier_band(record, "band_coherency", period, frequency, confidence)
    scale = record.scaling()
    described = {
        "squared_coherency": ("squared coherency", "1"),
        "gain": ("gain", udunits.multiply((record.units[1], 1), (record.units[0], -1))),
        "phase": ("phase", "rad"),
        "lag_time": ("lag", scale.time_unit),
        "nearest_lag": ("lag, in step or opposed", scale.time_unit),
    }
    outputs: dict[str, Output] = {}
    for name, (title, units) in described.items():
        outputs |= bounded(
            name, band_title(attrs, attrs, title), units, attrs, None, record.subject
        )
    outputs["opposed"] = Output(None, label("opposed", "1 where the two are opposed", "1", attrs))
    outputs["p_value"] = Output(None, label("p_value", "p-value against no coherency", "1", attrs))
    outputs["dof"] = Output(None, label("dof", "degrees of freedom", "1", attrs))
    result = _run(record, band, functools.partial(band.coherency, step=scale.step), outputs)
    title = band_title(attrs, attrs, "coherency") + record.subject
    return result.assign_attrs(label("band_coherency", title, None, attrs))
