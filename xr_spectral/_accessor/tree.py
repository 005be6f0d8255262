"""``DataTree.tsa``, whose methods are derived from those of ``Dataset.tsa``."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import xarray as xr

from .._labelled.time.find import find_dim, series_variables, time_dims, with_dates_as_coordinates
from .dataset import DatasetAccessor, derived
from .register import tsa_of


def _has_series(data: xr.Dataset, args: Any, keywords: Any) -> bool:
    data, dim = with_dates_as_coordinates(data), keywords.get("dim")
    if dim is None and time_dims(data, only_claims=True):
        dim = find_dim(data, None, "a node")
    return dim in data.dims and bool(series_variables(data, dim))


def _has_spectra(data: xr.Dataset, args: Any, keywords: Any) -> bool:
    return any("frequency" in variable.dims for variable in data.data_vars.values())


def _has_both(data: xr.Dataset, args: Any, keywords: Any) -> bool:
    given = [
        *args[:2],
        *(keywords[key] for key in ("x", "y", "inputs", "output") if key in keywords),
    ]
    names = [
        name for each in given[:2] for name in (each if isinstance(each, list | tuple) else [each])
    ]
    return all(name in data.variables for name in names)


def _each_node(
    original: Any, suits: Callable[[xr.Dataset, Any, Any], bool]
) -> Callable[..., xr.DataTree]:
    def method(self: DataTreeAccessor, *args: Any, **keywords: Any) -> xr.DataTree:
        results = {}
        for node in self._data.subtree:
            if node.data_vars and suits(data := node.to_dataset(), args, keywords):
                try:
                    result = original(data.tsa, *args, **keywords)
                except (TypeError, ValueError) as error:
                    error.add_note(f"This happened at the node {node.path}.")
                    raise
                path = node.relative_to(self._data)
                results[path] = result if isinstance(result, xr.Dataset) else result.to_dataset()
        if not results:
            raise ValueError(
                f"{original.__name__} finds nothing to work on in any node of the tree. "
                "Name the time dimension with dim=, or check the names of the variables."
            )
        # A child inherits its parent's frequencies, so a parent with others becomes a sibling.
        for path in [p for p in results if any(_clashes(results, p, q) for q in results)]:
            results[f"{path}/own".removeprefix("./")] = results.pop(path)
        return xr.DataTree.from_dict({"/" if p == "." else p: r for p, r in results.items()})

    return derived(method, original, f"Apply ``{original.__name__}`` at every node that it suits.")


def _clashes(results: dict[str, xr.Dataset], parent: str, child: str) -> bool:
    if parent == child or not (parent == "." or child.startswith(f"{parent}/")):
        return False
    try:
        xr.align(results[parent], results[child], join="exact", copy=False)
    except ValueError:
        return True
    return False


_on_series = functools.partial(_each_node, suits=_has_series)
_on_spectra = functools.partial(_each_node, suits=_has_spectra)
_on_pairs = functools.partial(_each_node, suits=_has_both)


@tsa_of(xr.DataTree)
class DataTreeAccessor:
    """The methods of ``Dataset.tsa``, at each node that has time. The other nodes are left out.

    Examples
    --------
    >>> tree = xr.DataTree.from_dict({"wind": sample[["u"]], "index": sample[["soi"]]})
    >>> tree.tsa.spectrum()["index"]["soi"].dims
    ('frequency',)
    """

    def __init__(self, data: xr.DataTree) -> None:
        self._data = data

    spectrum = _on_series(DatasetAccessor.spectrum)
    mean_spectrum = _on_series(DatasetAccessor.mean_spectrum)
    wavelet_transform = _on_series(DatasetAccessor.wavelet_transform)
    spectrogram = _on_series(DatasetAccessor.spectrogram)
    space_time_spectrum = _on_series(DatasetAccessor.space_time_spectrum)
    wave_filter = _on_series(DatasetAccessor.wave_filter)
    autocovariance = _on_series(DatasetAccessor.autocovariance)
    acf = _on_series(DatasetAccessor.acf)
    pacf = _on_series(DatasetAccessor.pacf)
    effective_sample_size = _on_series(DatasetAccessor.effective_sample_size)
    mean = _on_spectra(DatasetAccessor.mean)
    band_variance = _on_spectra(DatasetAccessor.band_variance)
    peak_period = _on_spectra(DatasetAccessor.peak_period)
    reconstruct = _on_spectra(DatasetAccessor.reconstruct)
    cross_spectrum = _on_pairs(DatasetAccessor.cross_spectrum)
    coherency = _on_pairs(DatasetAccessor.coherency)
    cross_analysis = _on_pairs(DatasetAccessor.cross_analysis)
    linear_system = _on_pairs(DatasetAccessor.linear_system)
    wavelet_coherency = _on_pairs(DatasetAccessor.wavelet_coherency)
    space_time_coherency = _on_pairs(DatasetAccessor.space_time_coherency)
    rotary_spectrum = _on_pairs(DatasetAccessor.rotary_spectrum)
    multiple_coherency = _on_pairs(DatasetAccessor.multiple_coherency)
    cross_covariance = _on_pairs(DatasetAccessor.cross_covariance)
    band_coherency = _on_pairs(DatasetAccessor.band_coherency)
    ccf_test = _on_pairs(DatasetAccessor.ccf_test)
    ccf = _on_pairs(DatasetAccessor.ccf)
