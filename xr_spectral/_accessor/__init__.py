"""The ``.tsa`` accessors. Importing this package registers them."""

from .array import DataArrayAccessor
from .dataset import DatasetAccessor

__all__ = ["DataArrayAccessor", "DatasetAccessor"]
