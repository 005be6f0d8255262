"""The methods of ``.tsa``. Each is a function of the labelled layer, with its docstring there."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import xarray as xr

from .._labelled.analyses import (
    bands,
    correlations,
    filters,
    pairs,
    significance,
    space_time,
    spectra,
    time_frequency,
    vectors,
    waves,
)
from .._labelled.analyses.harmonics import harmonics
from .._labelled.analyses.regression import regression
from .._labelled.analyses.surrogates import surrogates
from .._labelled.results import bands as result_bands
from .._labelled.results import limits as result_limits
from .._labelled.results import means
from .._labelled.results import reconstruct as reconstruction
from .._labelled.results.bins import log_bins
from .._labelled.results.compare import compare
from .._labelled.results.peaks import peaks, significant_bands
from .._labelled.results.response import response
from .._labelled.results.slope import slope
from .._plot import figure
from .declare import OfDataset, OfDraws, OfPair, OfResult, OfSeries
from .register import tsa_of


class _OnEveryKind:
    """The methods of DataArray, Dataset and DataTree alike."""

    def __init__(self, data: Any) -> None:
        self._data = data

    spectrum = OfSeries(spectra.spectrum)
    mean_spectrum = OfSeries(spectra.mean_spectrum)
    wavelet_transform = OfSeries(time_frequency.wavelet_transform)
    spectrogram = OfSeries(time_frequency.spectrogram)
    space_time_spectrum = OfSeries(space_time.space_time_spectrum)
    wave_filter = OfSeries(waves.wave_filter)
    filter = OfSeries(filters.filter)
    anomalies = OfSeries(filters.anomalies)
    baseline = OfSeries(filters.baseline)
    surrogates = OfDraws(surrogates)
    autocovariance = OfSeries(correlations.autocovariance)
    acf = OfSeries(correlations.acf)
    pacf = OfSeries(correlations.pacf)
    effective_sample_size = OfSeries(correlations.effective_sample_size)

    cross_spectrum = OfPair(spectra.cross_spectrum)
    coherency = OfPair(pairs.coherency)
    cross_analysis = OfPair(pairs.cross_analysis)
    linear_system = OfPair(pairs.linear_system)
    band_coherency = OfPair(bands.band_coherency)
    wavelet_coherency = OfPair(time_frequency.wavelet_coherency)
    space_time_coherency = OfPair(space_time.space_time_coherency)
    rotary_spectrum = OfPair(vectors.rotary_spectrum)
    cross_covariance = OfPair(correlations.cross_covariance)
    ccf = OfPair(correlations.ccf)
    ccf_test = OfPair(correlations.ccf_test)
    regression = OfPair(regression)

    mean = OfResult(means.mean)
    band_variance = OfResult(result_bands.band_variance)
    log_bins = OfResult(log_bins, ["spectrum"])
    compare = OfResult(compare, ["spectrum"], ["band_power"])
    peak_period = OfResult(result_bands.peak_period)
    reconstruct = OfResult(reconstruction.reconstruct, ["wavelet_transform"], ["harmonics"])
    peaks = OfResult(peaks, [], ["red_noise_test", "line_test"])
    significant_bands = OfResult(significant_bands, [], ["red_noise_test"])
    response = OfResult(response, ["filter"], ["envelope"])


@tsa_of(xr.DataArray)
class DataArrayAccessor(_OnEveryKind):
    """Spectra and correlations along time, for every series of a DataArray.

    In ``x.tsa.anything(y)``, x is the input. When x leads y, phase, lag and shift are positive.
    Dask input gives a lazy result, and float32 gives float32.
    """

    _kind = xr.DataArray

    # These return a Dataset, so a Dataset has no room for one for each of its variables.
    red_noise_test = OfSeries(significance.red_noise_test)
    line_test = OfSeries(significance.line_test)
    fourier_coefficients = OfSeries(spectra.fourier_coefficients)
    band_power = OfSeries(bands.band_power)
    wavelet = OfSeries(time_frequency.wavelet)
    wavelet_band_power = OfSeries(time_frequency.wavelet_band_power)
    envelope = OfSeries(filters.envelope)
    harmonics = OfSeries(harmonics)
    wheeler_kiladis = OfSeries(space_time.wheeler_kiladis)
    white_noise_test = OfSeries(correlations.white_noise_test)
    ar_fit = OfSeries(correlations.ar_fit)
    slope = OfResult(slope)
    limits = OfResult(result_limits.limits)
    plot = OfResult(figure.plot)


@tsa_of(xr.Dataset)
class DatasetAccessor(_OnEveryKind):
    """The methods of ``DataArray.tsa``, for each variable of a Dataset or for a named pair.

    Examples
    --------
    >>> list(sample.tsa.spectrum().data_vars)
    ['u', 'soi']
    >>> sample.tsa.coherency("soi", "u").name
    'squared_coherency'
    """

    _kind = xr.Dataset

    multiple_coherency = OfDataset(vectors.multiple_coherency)

    def plot(self, **options: Any) -> Any:
        """Draw the figure of a result that is a Dataset, such as a test or a wavelet.

        Parameters
        ----------
        **options
            As for :py:meth:`xarray.DataArray.tsa.plot`. A cross analysis has three panels
            (coherency, gain and phase), so its `ax` is a sequence of three axes.

        Returns
        -------
        list of Line2D, QuadMesh or FacetGrid
            The main line of each panel, the mesh, or the grid of panels.

        Examples
        --------
        >>> wind = u.sel(lat=0, lon=180)
        >>> len(soi.tsa.cross_analysis(wind).tsa.plot())
        3
        """
        return figure.plot(self._data, **options)

    if not TYPE_CHECKING:  # or every misspelt method would pass

        def __getattr__(self, name: str) -> Any:
            hint = ""
            if not name.startswith("_") and hasattr(DataArrayAccessor, name):
                hint = f" It returns a Dataset, so call it on one variable: ds[name].tsa.{name}()."
            raise AttributeError(f"Dataset.tsa has no {name!r}.{hint}")


@tsa_of(xr.DataTree)
class DataTreeAccessor(_OnEveryKind):
    """The methods of ``Dataset.tsa``, at each node that they suit. The other nodes are left out.

    Examples
    --------
    >>> tree = xr.DataTree.from_dict({"wind": sample[["u"]], "index": sample[["soi"]]})
    >>> tree.tsa.spectrum()["index"]["soi"].dims
    ('frequency',)
    """

    _kind = xr.DataTree

    multiple_coherency = OfDataset(vectors.multiple_coherency)
