"""``Dataset.tsa``, whose methods are derived from those of ``DataArray.tsa``."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, Unpack

import xarray as xr

from .. import _plot
from .._labelled.analyses import vectors
from .._labelled.globe import find_axis
from .._labelled.record import Record
from .._labelled.results import needs
from .._labelled.results.attributes import DENSITIES
from .._labelled.time.find import find_dim, series_variables, with_dates_as_coordinates
from ..core._estimators import Method
from .array import DataArrayAccessor
from .keywords import PairKeywords, reads_series
from .register import tsa_of

R = TypeVar("R")


def _collected(results: dict[Hashable, xr.DataArray], source: xr.Dataset) -> xr.Dataset:
    """Gather the variables' results, keeping apart the coordinates that gaps give to each."""
    for name, result in results.items():
        own = [key for key in (*needs.OWN, "order") if key in result.coords]
        if result.attrs.get("missing") == "skip":
            own += [key for key in ("n_valid", "standard_error") if key in result.coords]
        if own:
            result = result.rename({key: f"{name}_{key}" for key in own})
            result = result.assign_attrs(tsa_prefix=f"{name}_")
            if "tsa_needs" in result.attrs:
                result.attrs |= needs.needed(result)
            results[name] = result
    coordinates = xr.Dataset()
    for result in results.values():
        coordinates = coordinates.assign_coords(result.coords)
    variables = {name: result.variable for name, result in results.items()}
    return coordinates.assign(variables).assign_attrs(source.attrs)


def derived(method: Callable[..., Any], original: Any, summary: str) -> Callable[..., Any]:
    """Give a method the name and signature of the `original` that it maps."""
    functools.update_wrapper(method, original, ("__name__",), ())
    owner = "DataArray" if hasattr(DataArrayAccessor, original.__name__) else "Dataset"
    method.__doc__ = f"{summary}\n\nSee :py:meth:`xarray.{owner}.tsa.{original.__name__}`."
    method.__signature__ = inspect.signature(original)  # type: ignore[attr-defined]
    return method


def _each_series(original: Any, only_fields: bool = False) -> Callable[..., xr.Dataset]:
    def method(self: DatasetAccessor, *args: Any, **keywords: Any) -> xr.Dataset:
        data = with_dates_as_coordinates(self._data)
        dim = find_dim(data, keywords.pop("dim", None), "the Dataset")
        names = series_variables(data, dim)
        if names and only_fields:
            lon = find_axis(data, "lon", keywords.get("lon"))
            names = [name for name in names if lon in data[name].dims]
        if not names:
            raise ValueError(
                f"the Dataset has no numeric variable on {dim!r}, only {list(data.data_vars)}. "
                "Name another dimension with dim=."
            )
        return _collected(
            {name: original(data[name].tsa, *args, dim=dim, **keywords) for name in names}, data
        )

    summary = f"Apply ``{original.__name__}`` to every numeric variable on the time dimension."
    return derived(method, original, summary)


def _with_own_coordinates(data: xr.Dataset, name: Hashable) -> xr.DataArray:
    """Return a variable without the coordinates on frequency that belong to the others."""
    others = [f"{other}_{key}" for other in data.data_vars if other != name for key in needs.OWN]
    stale = [key for key in others if key in data.coords and "frequency" in data[key].dims]
    return data[name].drop_vars(stale, errors="ignore")


def _each_spectrum(original: Any, kinds: Sequence[str] = DENSITIES) -> Callable[..., xr.Dataset]:
    def method(self: DatasetAccessor, *args: Any, **keywords: Any) -> xr.Dataset:
        results = {
            name: original(_with_own_coordinates(self._data, name).tsa, *args, **keywords)
            for name, variable in self._data.data_vars.items()
            if "frequency" in variable.dims
            and variable.attrs.get("tsa_result", "spectrum") in kinds
        }
        if not results:
            raise ValueError(
                f"{original.__name__} finds no {kinds[0]} among {list(self._data.data_vars)}. "
                f"Call .tsa.{kinds[0]}() first."
            )
        return _collected(results, xr.Dataset())

    return derived(method, original, f"Apply ``{original.__name__}`` to every {kinds[0]}.")


def _variable(data: xr.Dataset, argument: str, name: Any) -> xr.DataArray:
    if not isinstance(name, Hashable) or name not in data.variables:
        shown = repr(name) if isinstance(name, Hashable) else type(name).__name__
        raise ValueError(
            f"{argument}={shown} does not name a variable of the Dataset. "
            f"Pass one of {list(data.data_vars)}."
        )
    return data[name]


def _two_names(original: Callable[..., R]) -> Callable[..., R]:
    def method(self: DatasetAccessor, x: Hashable, y: Hashable, *args: Any, **keywords: Any) -> Any:
        data = with_dates_as_coordinates(self._data)
        return original(_variable(data, "x", x).tsa, _variable(data, "y", y), *args, **keywords)

    summary = f"Apply ``{original.__name__}`` to the variables named `x` (the input) and `y`."
    derived(method, original, summary)
    signature = inspect.signature(original)
    first, other, *rest = signature.parameters.values()
    names = [other.replace(name=name, annotation="Hashable") for name in "xy"]
    method.__signature__ = signature.replace(parameters=[first, *names, *rest])  # type: ignore[attr-defined]
    return method


@tsa_of(xr.Dataset)
class DatasetAccessor:
    """The methods of ``DataArray.tsa``, for each variable of a Dataset or for a named pair.

    Examples
    --------
    >>> list(sample.tsa.spectrum().data_vars)
    ['u', 'soi']
    >>> sample.tsa.coherency("soi", "u").name
    'squared_coherency'
    """

    def __init__(self, data: xr.Dataset) -> None:
        self._data = data

    spectrum = _each_series(DataArrayAccessor.spectrum)
    mean_spectrum = _each_series(DataArrayAccessor.mean_spectrum)
    wavelet_transform = _each_series(DataArrayAccessor.wavelet_transform)
    spectrogram = _each_series(DataArrayAccessor.spectrogram)
    space_time_spectrum = _each_series(DataArrayAccessor.space_time_spectrum, only_fields=True)
    wave_filter = _each_series(DataArrayAccessor.wave_filter, only_fields=True)
    autocovariance = _each_series(DataArrayAccessor.autocovariance)
    acf = _each_series(DataArrayAccessor.acf)
    pacf = _each_series(DataArrayAccessor.pacf)
    effective_sample_size = _each_series(DataArrayAccessor.effective_sample_size)

    mean = _each_spectrum(DataArrayAccessor.mean)
    band_variance = _each_spectrum(DataArrayAccessor.band_variance)
    peak_period = _each_spectrum(DataArrayAccessor.peak_period)
    reconstruct = _each_spectrum(DataArrayAccessor.reconstruct, ["wavelet_transform"])

    cross_spectrum = _two_names(DataArrayAccessor.cross_spectrum)
    coherency = _two_names(DataArrayAccessor.coherency)
    cross_analysis = _two_names(DataArrayAccessor.cross_analysis)
    linear_system = _two_names(DataArrayAccessor.linear_system)
    wavelet_coherency = _two_names(DataArrayAccessor.wavelet_coherency)
    space_time_coherency = _two_names(DataArrayAccessor.space_time_coherency)
    rotary_spectrum = _two_names(DataArrayAccessor.rotary_spectrum)
    cross_covariance = _two_names(DataArrayAccessor.cross_covariance)
    band_coherency = _two_names(DataArrayAccessor.band_coherency)
    ccf_test = _two_names(DataArrayAccessor.ccf_test)
    ccf = _two_names(DataArrayAccessor.ccf)

    @reads_series
    def multiple_coherency(
        self,
        inputs: Sequence[Hashable],
        output: Hashable,
        method: Method | None = None,
        *,
        confidence: float = 0.95,
        **keywords: Unpack[PairKeywords],
    ) -> xr.Dataset:
        """Relate one variable to several others, each with the rest held fixed.

        Frequencies at which the inputs are nearly copies of each other give NaN. Within a bandwidth
        of zero and Nyquist, the tests pass too often.

        Parameters
        ----------
        inputs : sequence of str
            The names of q variables. They broadcast against each other and the output.
        output : str
            The name of another.
        {method}
        {confidence}
        {keywords}

        Returns
        -------
        Dataset
            `multiple_coherency`, which is squared, with its `p_value`, and the `noise_spectrum`
            that the inputs leave. On the dimension `input`: the squared `partial_coherency` with
            its `partial_p_value`, `gain` in the output's units per the input's, and `phase`, which
            is positive when the input leads. Noise, gain and phase have `_lower` and `_upper`. The
            attributes `critical_value` and `partial_critical_value` are for complete series.

        Examples
        --------
        >>> data = sample.assign(west=u.sel(lat=0, lon=160, drop=True))
        >>> data.tsa.multiple_coherency(["soi", "west"], "u").partial_coherency.dims
        ('input', 'frequency', 'lat', 'lon')
        """
        names = (
            list(inputs)
            if isinstance(inputs, Iterable) and not isinstance(inputs, str)
            else [inputs]
        )
        data, method = with_dates_as_coordinates(self._data), "parzen" if method is None else method
        series = [
            *(_variable(data, "inputs", name) for name in names),
            _variable(data, "output", output),
        ]
        if not names or len({*names, output}) <= len(names):
            raise ValueError(
                f"inputs={names} must name one variable or more, each once, and not "
                f"output={output!r}. Choose among {list(data.data_vars)}."
            )
        record = Record(*series, method=method, **keywords)
        return vectors.multiple_coherency(record, names, method, confidence)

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
        return _plot.plot(self._data, _plot.Options.from_keywords(options))

    if not TYPE_CHECKING:  # or every misspelt method would pass

        def __getattr__(self, name: str) -> Any:
            hint = ""
            if not name.startswith("_") and hasattr(DataArrayAccessor, name):
                hint = f" It returns a Dataset, so call it on one variable: ds[name].tsa.{name}()."
            raise AttributeError(f"Dataset.tsa has no {name!r}.{hint}")
