"""The three classes of ``.tsa``, made from the declarations. accessors.pyi lists their methods."""

from __future__ import annotations

import inspect
from typing import Any

import xarray as xr

from .._labelled import released
from .declare import OfVariables
from .docstrings import documented
from .forms import on_array, on_dataset, on_tree
from .methods import METHODS


class _Accessor:
    def __init__(self, data: Any) -> None:
        self._data = data


class DataArrayAccessor(_Accessor):
    """Spectra and correlations along time, for every series of a DataArray.

    In ``x.tsa.anything(y)``, x is the input. When x leads y, phase, lag and shift are positive.
    Dask input gives a lazy result, and float32 gives float32.
    """


class DatasetAccessor(_Accessor):
    """The methods of ``DataArray.tsa``, for each variable of a Dataset or for a named pair.

    Examples
    --------
    >>> list(sample.tsa.spectrum().data_vars), list(sample.tsa.red_noise_test().children)
    (['u', 'soi'], ['u', 'soi'])
    >>> sample.tsa.coherency("soi", "u").name
    'squared_coherency'
    """


class DataTreeAccessor(_Accessor):
    """The methods of ``Dataset.tsa``, at each node that they suit. The other nodes are left out.

    Examples
    --------
    >>> tree = xr.DataTree.from_dict({"wind": sample[["u"]], "index": sample[["soi"]]})
    >>> tree.tsa.spectrum()["index"]["soi"].dims
    ('frequency',)
    """


def _form(method: Any, form: Any) -> Any:
    """Return a declared method as a function of an accessor. On a Dataset a pair is two names."""
    parameters = list(method.parameters.values())
    by_name = form is not on_array and getattr(method, "other", None)

    def call(accessor: Any, /, *args: Any, **keywords: Any) -> Any:
        if not by_name:
            return form(method, accessor._data, method.bound(args, keywords))
        pair, args = dict(zip("xy", args, strict=False)), args[2:]
        pair |= {name: keywords.pop(name) for name in "xy" if name in keywords}
        if len(pair) < 2:
            raise TypeError(f"{method.name}() of a Dataset needs two variables' names, x and y.")
        arguments = method.bound((pair["y"], *args), keywords)
        return form(method, accessor._data, arguments | {"x": pair["x"]})

    if by_name:
        parameters[:1] = [parameters[0].replace(name=name, annotation="Hashable") for name in "xy"]
    if method.name == "plot" and form is not on_array:
        parameters = [parameters[-1].replace(name=released.PLOT_KEYWORDS)]
    first = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    call.__name__ = call.__qualname__ = method.name
    call.__signature__ = inspect.Signature([first, *parameters])
    call.__wrapped__ = method.function  # for inspect.getsource
    call.__doc__ = documented(method)
    if form is not on_array and not isinstance(method, OfVariables):
        what = "the variables named `x` (the input) and `y`" if by_name else "all that it suits"
        call.__doc__ = f"Apply :py:meth:`xarray.DataArray.tsa.{method.name}` to {what}."
    return call


class _NewAtEachUse:
    """Makes an accessor.

    xarray's own registration caches it on the object that it refers to. That cycle would keep
    every analysed array in memory until Python's garbage collector next ran.
    """

    def __init__(self, accessor: type) -> None:
        self._accessor = accessor

    def __get__(self, data: Any, owner: type) -> Any:
        return self._accessor if data is None else self._accessor(data)


for _kind, _accessor, _on in (
    (xr.DataArray, DataArrayAccessor, on_array),
    (xr.Dataset, DatasetAccessor, on_dataset),
    (xr.DataTree, DataTreeAccessor, on_tree),
):
    _kind.tsa = _NewAtEachUse(_accessor)
    for _method in METHODS.values():
        if _on is not on_array or not isinstance(_method, OfVariables):
            setattr(_accessor, _method.name, _form(_method, _on))
