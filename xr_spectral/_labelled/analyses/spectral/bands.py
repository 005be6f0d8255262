"""Labelled statistics of a band of frequencies, from the series."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Any

import xarray as xr

from ....core._analyses.spectral.bands import FourierBand
from ....core._analyses.spectral.estimates import SpectralAnalysis
from ....core._analyses.spectral.leakage import Leakage
from ....core._base.messages import refusal
from ....core._engine.analysis import XX, XY, YY
from ....core._statistics.bands import fourier_shares
from ....core._statistics.corrections.detrending import share_left
from ...apply import Output
from ...options import Band
from ...record import Record
from ...results.bands import band_title, parsed_band
from ...results.labels.attributes import DOF, Attrs, Row, table, titled


def fourier_band(
    record: Record, caller: str, period: Any, frequency: Any
) -> tuple[FourierBand, Attrs]:
    """Return the band in cycles per sample, and the attributes of its results."""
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
    left = share_left(replace(record, season_lengths=()).plan("periodogram"), n, record.detrend)
    return FourierBand(n, low, high, record.confidence, left), band | record.test_attrs


def _run(
    record: Record, band: FourierBand, conclusion: Any, outputs: dict[str, Output]
) -> xr.Dataset:
    plan, pairs = (
        replace(record, season_lengths=()).plan("periodogram"),
        [XX] if len(record.inputs) == 1 else [XX, YY, XY],
    )
    leaks = Leakage(plan, record.n, 2 / record.n, fourier_shares(record.n, band.low, band.high))
    analysis = SpectralAnalysis(
        leaks, pairs, conclusion, True, record.pooled, True, band.high - band.low
    )
    return record.run(analysis, outputs, {}, analysis.conclude_pool)


def band_power(record: Record, *, period: Band = None, frequency: Band = None) -> xr.Dataset:
    """Estimate the variance in a band, with its limits.

    It is the sum of the periodogram there, so adjacent bands add up to the variance. The limits
    allow for heavy tails, as of rain.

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
    band, attrs = fourier_band(record, "band_power", period, frequency)
    title = band_title(attrs, attrs, "variance")
    outputs = table(
        attrs,
        None,
        variance=Row(title + record.subject, record.product_units, limits=True),
        fraction=f"{title} over the total",
        kurtosis="excess kurtosis of the innovations",
        dof=DOF,
    )
    result = _run(record, band, band.power, outputs)
    return titled(result, "band_power", title + record.subject, attrs)


def band_coherency(record: Record, *, period: Band = None, frequency: Band = None) -> xr.Dataset:
    """Estimate the coherency, gain, phase and delay of a pair in a band as a whole.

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
    band, attrs = fourier_band(record, "band_coherency", period, frequency)
    step, unit = record.step

    def limited(title: str, units: str) -> Row:
        return Row(band_title(attrs, attrs, title) + record.subject, units, limits=True)

    outputs = table(
        attrs,
        None,
        squared_coherency=limited("squared coherency", "1"),
        gain=limited("gain", record.gain_units),
        phase=limited("phase", "rad"),
        lag_time=limited("lag", unit),
        nearest_lag=limited("lag, in step or opposed", unit),
        opposed="1 where the two are opposed",
        p_value="p-value against no coherency",
        dof=DOF,
    )
    result = _run(record, band, functools.partial(band.coherency, step=step), outputs)
    title = band_title(attrs, attrs, "coherency") + record.subject
    return titled(result, "band_coherency", title, attrs)
