"""Attach an accessor to a class of xarray."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T", bound=type)


class _Accessor:
    """Makes a new accessor at each use.

    xarray's own registration caches it on the object that it refers to. That cycle would keep
    every analysed array in memory until Python's garbage collector next ran.
    """

    def __init__(self, accessor: type) -> None:
        self._accessor = accessor

    def __get__(self, data: Any, owner: type) -> Any:
        return self._accessor if data is None else self._accessor(data)


def tsa_of(owner: Any) -> Callable[[T], T]:
    """Return a class decorator that makes the class ``owner.tsa``."""

    def register(accessor: T) -> T:
        owner.tsa = _Accessor(accessor)
        return accessor

    return register
