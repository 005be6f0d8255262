"""``DataArray.tsa``: waves that travel round the globe."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Unpack

import xarray as xr

from .._labelled.analyses import space_time, waves
from .._labelled.record import Record
from ..core._estimators import Method
from .keywords import Band, Family, PairKeywords, SeriesKeywords, reads_series


class SpaceTime(Family):
    """Spectra and filters in zonal wavenumber and frequency. Eastward is positive."""

    @reads_series
    def space_time_spectrum(
        self,
        method: Method | None = None,
        *,
        lon: Hashable | None = None,
        **keywords: Unpack[SeriesKeywords],
    ) -> xr.DataArray:
        """Estimate the spectral density of each zonal wavenumber.

        The wave ``cos(k lon - 2 pi f t)`` travels east, and lands at `wavenumber` +k. The sum over
        wavenumbers is the zonal mean of `spectrum`.

        Parameters
        ----------
        {segments}
        {lon}
        {keywords}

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
        return space_time.space_time_spectrum(Record(self._data, **keywords), method, lon)

    @reads_series
    def wheeler_kiladis(
        self,
        method: Method | None = None,
        *,
        lon: Hashable | None = None,
        lat: Hashable | None = None,
        max_latitude: float = 15,
        independent_latitudes: float = 1,
        **keywords: Unpack[SeriesKeywords],
    ) -> xr.Dataset:
        """Compare the tropics' symmetric and antisymmetric waves with a smooth background.

        This is the diagram of Wheeler and Kiladis (1999). Judge a peak by `p_value`, which holds
        each symmetry against its own level. `ratio` is no test: neighbouring latitudes are alike,
        which lifts the whole symmetric part.

        Parameters
        ----------
        {segments}
        {lon}
        {latitudes}
        {keywords}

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
        >>> bool(kelvin.p_value < 0.001)
        True
        """
        record = Record(self._data, **keywords)
        return space_time.wheeler_kiladis(
            record, method, lon, lat, max_latitude, independent_latitudes
        )

    @reads_series
    def space_time_coherency(
        self,
        other: xr.DataArray,
        method: Method | None = None,
        *,
        lon: Hashable | None = None,
        lat: Hashable | None = None,
        max_latitude: float = 15,
        independent_latitudes: float = 1,
        opposite_parity: bool = False,
        confidence: float = 0.95,
        **keywords: Unpack[PairKeywords],
    ) -> xr.Dataset:
        """Find the coherency and phase of two fields on one grid, for each kind of wave.

        Parameters
        ----------
        {other}
        {segments}
        {lon}
        {latitudes}
        opposite_parity : bool
            Whether to pair each symmetry of x with the other one of y, as for convection and
            meridional wind. `symmetry` then names that of x, and the equator is left out.
        {confidence}
        {keywords}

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
        return space_time.space_time_coherency(
            Record(self._data, other, **keywords),
            method,
            lon,
            lat,
            max_latitude,
            independent_latitudes,
            opposite_parity,
            confidence,
        )

    @reads_series
    def wave_filter(
        self,
        wave: str | None = None,
        *,
        wavenumber: Band = None,
        period: Band = None,
        depth: tuple[float, float] | None = None,
        taper: float = 0.05,
        lon: Hashable | None = None,
        **keywords: Unpack[SeriesKeywords],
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
        period : pair of float, optional
            In `time_unit`.
        depth : pair of float, optional
            The equivalent depths, in metres, of the two dispersion curves that bound the region.
        taper : float
            The proportion of the record under the split cosine bell, which is not undone.
        {lon}
        {keywords}

        Returns
        -------
        DataArray
            With the field's dimensions, coordinates and units. It is not split by symmetry.

        Examples
        --------
        >>> round(float(tropics.tsa.wave_filter("kelvin").var()), 1)
        0.5
        """
        limits = {"wavenumber": wavenumber, "period": period, "depth": depth}
        return waves.wave_filter(Record(self._data, **keywords), wave, limits, taper, lon)
