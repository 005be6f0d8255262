"""The ``.tsa`` accessors. Importing this package registers them."""

from __future__ import annotations

from typing import overload

import xarray as xr

from .accessors import DataArrayAccessor, DatasetAccessor, DataTreeAccessor


@overload
def tsa(obj: xr.DataArray) -> DataArrayAccessor: ...
@overload
def tsa(obj: xr.Dataset) -> DatasetAccessor: ...
@overload
def tsa(obj: xr.DataTree) -> DataTreeAccessor: ...
def tsa(
    obj: xr.DataArray | xr.Dataset | xr.DataTree,
) -> DataArrayAccessor | DatasetAccessor | DataTreeAccessor:
    """Return ``obj.tsa``, with a type that editors and type checkers can see.

    Parameters
    ----------
    obj : DataArray, Dataset or DataTree
        The data.

    Returns
    -------
    accessor
        The same as ``obj.tsa``.

    Examples
    --------
    >>> xrs.tsa(soi).spectrum().dims
    ('frequency',)
    """
    if not isinstance(obj, xr.DataArray | xr.Dataset | xr.DataTree):
        raise TypeError(f"obj is a {type(obj).__name__}. Pass a DataArray, Dataset or DataTree.")
    return obj.tsa  # type: ignore[no-any-return]
