"""Global settings."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from dask.utils import parse_bytes

from .core import _checks
from .core._driver import default_workers

_UNCHANGED: Any = type("Unchanged", (), {"__repr__": lambda self: "unchanged"})()


@dataclass
class _Settings:
    workers: int | None = None
    memory: int | None = None

    @property
    def threads(self) -> int:
        return self.workers or default_workers()

    @property
    def budget(self) -> int:
        return self.memory or 400_000_000


SETTINGS = _Settings()


def _bytes(memory: Any) -> int | None:
    if memory is None:
        return None
    try:
        size = parse_bytes(memory) if isinstance(memory, str) else memory
    except ValueError:
        size = 0
    if _checks.real("memory", size) < 1 or (isinstance(memory, str) and not memory[:1].isdigit()):
        raise ValueError(f'memory={memory!r} is not a size. Pass bytes, or a string such as "2GB".')
    return int(size)


class set_options:
    """Set the threads and the memory budget, for good or within a ``with`` block.

    Parameters
    ----------
    workers : int or None
        Threads for data in memory. None, the default, means every core up to 16. Dask input runs
        on dask's own workers.
    memory : int, str or None
        The bytes that one dask thread may hold of a record that is chunked along time, as a
        number or a string such as "2GB". None restores the default of 400 MB. It is read when a
        method is called, not when its result is computed.

    Examples
    --------
    >>> with xrs.set_options(workers=1, memory="2GB"):
    ...     spectrum = u.tsa.spectrum()
    """

    def __init__(
        self, *, workers: int | None = _UNCHANGED, memory: int | str | None = _UNCHANGED
    ) -> None:
        changes = {}
        if workers is not _UNCHANGED:
            changes["workers"] = _checks.optional_whole("workers", workers)
        if memory is not _UNCHANGED:
            changes["memory"] = _bytes(memory)
        self._before = {name: getattr(SETTINGS, name) for name in changes}
        vars(SETTINGS).update(changes)

    def __enter__(self) -> None:
        """Keep the settings for the block."""

    def __exit__(self, *exception: object) -> None:
        """Restore the settings that this call changed."""
        vars(SETTINGS).update(self._before)
