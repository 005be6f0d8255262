"""``DataArray.tsa``: how the spectrum changes through time."""

from __future__ import annotations

from typing import Unpack

import xarray as xr

from .._labelled.analyses import time_frequency
from .._labelled.record import Record
from .._labelled.results.reconstruct import reconstruct
from ..core._estimators import Morlet, Welch
from .keywords import Band, Family, PairKeywords, SeriesKeywords, documented, reads_series


class TimeFrequency(Family):
    """Wavelets and spectrograms. Time keeps its name and stamps, with `frequency` before it."""

    @reads_series
    def wavelet(
        self,
        method: Morlet | str | None = None,
        *,
        confidence: float = 0.95,
        scaling: str = "density",
        **keywords: Unpack[SeriesKeywords],
    ) -> xr.Dataset:
        """Find the wavelet power at each time and period, and test it against red noise.

        The power is a density, so a band of it integrates to the variance at that time, and its
        mean over time is ``spectrum("morlet")``. The result is over 100 times the input.

        Parameters
        ----------
        {morlet}
        {confidence}
        {scaling}
        {keywords}

        Returns
        -------
        Dataset
            `power`, in the series' units squared times `time_unit`, and its `p_value` at that one
            time and period. `background` and `threshold` are on `frequency`, and `lag1` describes
            the noise. Periods above the coordinate `cone_of_influence` feel the ends of the record
            and are too low; nothing is masked.

        Examples
        --------
        >>> power = xrs.load_sample("nino3").nino3.tsa.wavelet().power
        >>> enso = power.tsa.band_variance(period=(2, 7))
        >>> enso.dims, int(enso.idxmax().dt.year)
        (('time',), 1972)
        """
        return time_frequency.wavelet(Record(self._data, **keywords), method, confidence, scaling)

    @reads_series
    def wavelet_transform(
        self, method: Morlet | str | None = None, **keywords: Unpack[SeriesKeywords]
    ) -> xr.DataArray:
        """Return the wavelet transform W, scaled as by Torrence and Compo (1998).

        Parameters
        ----------
        {morlet}
        {keywords}

        Returns
        -------
        DataArray
            Complex, in the series' units, with `cone_of_influence`. For white noise the mean of
            ``abs(W)**2`` is the variance. The angle grows with time, and is 0 at a crest.

        Examples
        --------
        >>> soi.tsa.wavelet_transform().dims
        ('frequency', 'time')
        """
        return time_frequency.wavelet_transform(Record(self._data, **keywords), method)

    @documented
    def reconstruct(self, *, period: Band = None, frequency: Band = None) -> xr.DataArray:
        """Turn this wavelet transform back into a series, or into its part in a band.

        Only the transform's own periods come back: not the mean, trend or cycle, nor what is longer
        than its longest. The gain is 1 from four steps up, 0.97 at three and 0.5 at two. Adjacent
        bands add up.

        Parameters
        ----------
        {band}

        Returns
        -------
        DataArray
            Real, on time, in the series' units.

        Examples
        --------
        >>> slow = soi.tsa.wavelet_transform().tsa.reconstruct(period=(2, 7))
        >>> bool(0.6 < xr.corr(slow, soi) < 0.9)
        True
        """
        return reconstruct(self._data, period, frequency)

    @reads_series
    def wavelet_coherency(
        self,
        other: xr.DataArray,
        method: Morlet | str | None = None,
        *,
        confidence: float = 0.95,
        **keywords: Unpack[PairKeywords],
    ) -> xr.Dataset:
        """Find the squared coherency and the phase at each time and period.

        The critical value holds clear of the ends. Beyond the cone of influence, and over the last
        octave of the default periods, unrelated series pass it up to four times too often.

        Parameters
        ----------
        {other}
        {morlet}
        {confidence}
        {keywords}

        Returns
        -------
        Dataset
            `squared_coherency`, and `phase` in radians, which is positive when x leads y. The
            coordinates `critical_value` and `dof` are on `frequency`, `cone_of_influence` on time.

        Examples
        --------
        >>> result = soi.tsa.wavelet_coherency(u.sel(lat=0, lon=180))
        >>> round(float(result.critical_value.median()), 2)
        0.74
        """
        record = Record(self._data, other, **keywords)
        return time_frequency.wavelet_coherency(record, method, confidence)

    @reads_series
    def spectrogram(
        self,
        method: Welch | str | None = None,
        *,
        scaling: str = "density",
        **keywords: Unpack[SeriesKeywords],
    ) -> xr.DataArray:
        """Return the periodogram of each of Welch's segments. Their mean is that `spectrum`.

        Parameters
        ----------
        method : Welch, optional
            The segments and their window. By default ``Welch()``.
        {scaling}
        {keywords}

        Returns
        -------
        DataArray
            A density with 2 degrees of freedom, in the series' units squared times `time_unit`,
            stamped at the middle of each segment. A segment with a skipped gap is NaN.

        Examples
        --------
        >>> dict(soi.tsa.spectrogram(xrs.Welch(96)).sizes)
        {'frequency': 49, 'time': 6}
        """
        return time_frequency.spectrogram(Record(self._data, **keywords), method, scaling)
