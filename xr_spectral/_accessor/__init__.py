"""The ``.tsa`` accessors. Importing this package registers them."""

from ._array import DataArrayAccessor
from ._dataset import DatasetAccessor

__all__ = ["DataArrayAccessor", "DatasetAccessor"]
