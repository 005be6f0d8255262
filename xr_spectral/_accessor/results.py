"""``DataArray.tsa``: methods on a finished result."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import xarray as xr

from .. import _plot
from .._labelled.results import bands, means
from .._labelled.results import limits as result_limits
from .keywords import Band, Family, documented


class OnResults(Family):
    """Methods on a finished result."""

    def limits(
        self, confidence: float | None = None, *, dof: float | xr.DataArray | None = None
    ) -> xr.Dataset:
        """Return the confidence limits of this spectrum.

        Unlike the attributes `ci_lower` and `ci_upper`, they widen towards zero and Nyquist, where
        the degrees of freedom fall to half. They use each series' own, and allow for gaps if the
        spectrum was made with ``gap_limits=True``.

        Parameters
        ----------
        confidence : float, optional
            The level. By default the one that the spectrum was made with.
        dof : float or DataArray, optional
            The degrees of freedom, at least 1. By default the coordinate, else the attribute.

        Returns
        -------
        Dataset
            `lower` and `upper`, in the spectrum's units, and logged if it is.

        Examples
        --------
        >>> spectrum = soi.tsa.spectrum()
        >>> limits = spectrum.tsa.limits(0.9)
        >>> bool(((limits.lower < spectrum) & (spectrum < limits.upper)).all())
        True
        """
        return result_limits.limits(self._data, confidence, dof)

    def mean(
        self,
        dim: Hashable | Iterable[Hashable],
        *,
        weights: xr.DataArray | None = None,
        independent: float | None = None,
    ) -> xr.DataArray:
        """Average these spectra, and find the degrees of freedom of the mean.

        NaN is skipped, and logarithms are undone first. For neighbouring cells, which are not
        independent, use `mean_spectrum` on the series.

        Parameters
        ----------
        dim : str or sequence of str
            The dimensions to average over.
        weights : DataArray, optional
            Never negative.
        independent : float, optional
            How many of the spectra count as independent. By default all.

        Returns
        -------
        DataArray
            In the same units, with `dof` as a coordinate (Satterthwaite 1946).

        Examples
        --------
        >>> mean = u.sel(lat=0, lon=[150, 210, 270]).tsa.spectrum().tsa.mean("lon")
        >>> bool((mean.dof >= 18).all())
        True
        """
        return means.mean(self._data, dim, weights, independent)

    @documented
    def band_variance(self, *, period: Band = None, frequency: Band = None) -> xr.DataArray:
        """Return the variance that this spectrum has in a band, or in all.

        The spectrum is taken as linear between its frequencies, so the edges may lie anywhere, and
        adjacent bands add up. Either scaling, logged or not, gives the same answer.

        Parameters
        ----------
        {band}

        Returns
        -------
        DataArray
            In the series' units squared. A cospectrum gives the covariance in the band.

        Examples
        --------
        >>> enso = u.tsa.spectrum(deseason=True).tsa.band_variance(period=(2, 7))
        >>> enso.dims, enso.attrs["units"]
        (('lat', 'lon'), 'm^2 s^-2')
        """
        return bands.band_variance(self._data, period, frequency)

    @documented
    def peak_period(
        self, *, period: Band = None, frequency: Band = None, refine: bool = False
    ) -> xr.DataArray:
        """Return the period of this spectrum's highest peak, within a band if one is given.

        A peak is a local maximum above zero frequency. A spectrum that only slopes through the
        band has none, and gives NaN.

        Parameters
        ----------
        {band}
        refine : bool
            Whether to place the peak between frequencies, by a parabola through its logarithm.
            It does not help `Multitaper`, whose peaks are flat.

        Returns
        -------
        DataArray
            One of the spectrum's own periods unless refined, in its unit of time.

        Examples
        --------
        >>> float(u.sel(lat=15, lon=150).tsa.spectrum().tsa.peak_period())
        1.0
        """
        return bands.peak_period(self._data, period, frequency, refine)

    def plot(
        self,
        *,
        ax: Any = None,
        x: Hashable = "frequency",
        variance_preserving: bool = False,
        confidence: float | Sequence[float] | None = None,
        xscale: str | None = None,
        yscale: str | None = None,
        hue: Hashable | None = None,
        col: Hashable | None = None,
        row: Hashable | None = None,
        col_wrap: int | None = None,
        limits: bool = True,
        add_legend: bool = True,
        **style: Any,
    ) -> Any:
        """Draw the figure that suits this result, in your matplotlib style.

        A function of frequency or lag is a line, with its limits or its test. With one more
        dimension it is a section in colour, with a contour round what is significant point by
        point. Two dimensions without frequency are a map, on cartopy axes too, stippled where a
        Dataset's `p_value` passes `fdr`. A result that is all NaN draws empty axes that say so.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw, or a sequence with one for each panel. By default the current axes.
        x : {"frequency", "period"}
            The horizontal axis of a function of frequency. For a map, the name of a coordinate.
        variance_preserving : bool
            Whether to draw frequency times density against log frequency, so that area is variance.
        confidence : float or sequence of float, optional
            The levels of bands, thresholds and contours. By default the result's, or 0.95.
        xscale, yscale : {"linear", "log"}, optional
            By default a spectrum is on logarithmic axes.
        hue : str, optional
            A dimension along which each series gets a line.
        col, row : str, optional
            Dimensions along which each gets a panel.
        col_wrap : int, optional
            The most panels in a row, with `col` alone.
        limits : bool
            Whether to draw bands, thresholds, contours and stipples.
        add_legend : bool
            Whether to add a legend. It goes above the axes, where it covers nothing.
        **style
            Passed on for the main line or mesh, such as `color` or `cmap`. `xlim` and `ylim` set
            the range, and `figsize` makes a new figure.

        Returns
        -------
        list of Line2D, QuadMesh or FacetGrid
            As from xarray's plots: the main lines, the mesh, or the grid of panels.

        Examples
        --------
        >>> (line,) = soi.tsa.spectrum().tsa.plot(x="period", variance_preserving=True)
        >>> line.axes.get_xlabel()
        'period [year]'
        >>> u.sel(lat=0, lon=[150, 210, 270]).tsa.spectrum().tsa.plot(col="lon").axs.shape
        (1, 3)
        """
        options = _plot.Options(
            ax,
            x,
            variance_preserving,
            confidence,
            xscale,
            yscale,
            hue,
            col,
            row,
            col_wrap,
            limits,
            add_legend,
            style,
        )
        return _plot.plot(self._data, options)
