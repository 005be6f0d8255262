"""``DataArray.tsa``: statistics of a band of frequencies."""

from __future__ import annotations

from typing import Unpack

import xarray as xr

from .._labelled.analyses import bands
from .._labelled.record import Record
from .keywords import Band, CrossKeywords, Family, SpectrumKeywords, reads_series


class Bands(Family):
    """Statistics of a band of frequencies."""

    @reads_series
    def band_power(
        self,
        *,
        period: Band = None,
        frequency: Band = None,
        confidence: float = 0.95,
        **keywords: Unpack[SpectrumKeywords],
    ) -> xr.Dataset:
        """Estimate the variance in a band, with its limits.

        It is the sum of the periodogram there, so adjacent bands add up to the variance.

        Parameters
        ----------
        {band}
        {confidence}
        {keywords}

        Returns
        -------
        Dataset
            `variance`, with `_lower` and `_upper`, in the series' units squared; its `fraction` of
            the series' variance; and its degrees of freedom, `dof`.

        Examples
        --------
        >>> enso = soi.tsa.band_power(period=(2, 7))
        >>> round(float(enso.fraction), 1), bool(enso.variance_lower < enso.variance)
        (0.3, True)
        """
        return bands.band_power(Record(self._data, **keywords), period, frequency, confidence)

    @reads_series
    def band_coherency(
        self,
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
        {keywords}

        Returns
        -------
        Dataset
            `squared_coherency`, `gain` (y per x), `phase` (radians) and `lag_time` (in
            `time_unit`), each with `_lower` and `_upper`; the last two are positive when x leads.
            Also `p_value`, against no coherency, and `dof`. NaN under 3 degrees of freedom.

        Examples
        --------
        >>> enso = soi.tsa.band_coherency(soi.roll(time=3), period=(2, 7))
        >>> round(12 * float(enso.lag_time))  # months
        3
        """
        record = Record(self._data, other, **keywords)
        return bands.band_coherency(record, period, frequency, confidence)
