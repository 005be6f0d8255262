"""Global settings."""

from __future__ import annotations

import contextlib
import os
import platform
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from .core._base import checks
from .core._base.messages import passing, refusal
from .core._base.primitives import ENGINE, compiled
from .core._base.threads import default_workers

_UNCHANGED: Any = type("Unchanged", (), {"__repr__": lambda self: "unchanged"})()


@dataclass
class _Settings:
    workers: int | None = None
    memory: int | None = None
    scratch: Path | None = None
    reads: int = 1
    progress: bool = True
    engine: str = ENGINE.name

    def update(self, changes: dict[str, Any]) -> None:
        vars(self).update(changes)
        ENGINE.name = self.engine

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
    from dask.utils import parse_bytes

    try:
        size = parse_bytes(memory) if isinstance(memory, str) else memory
    except ValueError:
        size = 0
    if checks.real("memory", size) < 1 or (isinstance(memory, str) and not memory[:1].isdigit()):
        raise ValueError(f'memory={memory!r} is not a size. Pass bytes, or a string such as "2GB".')
    return int(size)


def _folder(scratch: Any) -> Path | None:
    if scratch is None:
        return None
    if not isinstance(scratch, str | os.PathLike):
        raise TypeError(f"scratch={scratch!r} is not a path. Pass a folder, or None.")
    return Path(scratch).expanduser().absolute()


def _engine(engine: Any) -> str:
    engine = checks.choice("engine", engine, ("compiled", "numpy", None))
    if engine == "compiled" and not compiled.USABLE:
        raise refusal(
            '`engine="compiled"` needs the kernel, which was not built.',
            "install the package again with a C compiler at hand",
            passing(engine="numpy"),
        )
    return engine or ("compiled" if compiled.USABLE else "numpy")


def show_versions() -> None:
    """Print the engine in use, and the versions of Python and of the packages that matter.

    Examples
    --------
    >>> xrs.show_versions()
    engine: ...
    xarray: ...
    """
    kernel = f"for {compiled.USABLE[0]}" if compiled.USABLE else "not built"
    print(f"engine: {SETTINGS.engine} (the kernel is {kernel}, on {platform.machine()})")
    print(f"python: {platform.python_version()}")
    for name in "xr_spectral xarray dask numpy scipy pandas ducc0 netCDF4 zarr matplotlib".split():  # noqa: SIM905
        with contextlib.suppress(metadata.PackageNotFoundError):
            print(f"{name}: {metadata.version(name)}")


class set_options:
    """Set the threads, memory, disk, progress and engine, for good or within a ``with`` block.

    Parameters
    ----------
    workers : int or None
        Threads for data in memory. None, the default, means every core up to 16. Dask input runs
        on dask's own workers.
    memory : int, str or None
        The bytes that one dask thread may hold of a record that is chunked along time, as a
        number or a string such as "2GB". None restores the default of 400 MB. It is read when a
        method is called, not when its result is computed.
    scratch : path or None
        The folder in which a large record is turned from chunks of time into whole series. It
        needs room for the record, and holds files only during a compute. None restores the
        default: dask's ``temporary-directory``, or else the system's. It too is read at the call.
    reads : {1, 2}
        With 2, `Welch` and the Lanczos filter read a large record a first time to fit its cycle
        or trend, where they would otherwise need scratch space for all of it. The default is 1.
    progress : bool
        Whether work in memory that takes over two seconds shows its progress, in a terminal or a
        notebook. Nothing is ever written to a log. True by default.
    engine : {"compiled", "numpy"} or None
        What runs the inner loops in this process. The two agree to rounding. None, the default,
        means the compiled kernel if it was built.

    Examples
    --------
    >>> with xrs.set_options(workers=1, memory="2GB"):
    ...     spectrum = u.tsa.spectrum()
    """

    def __init__(
        self,
        *,
        workers: int | None = _UNCHANGED,
        memory: int | str | None = _UNCHANGED,
        scratch: str | os.PathLike[str] | None = _UNCHANGED,
        reads: int = _UNCHANGED,
        progress: bool = _UNCHANGED,
        engine: str | None = _UNCHANGED,
    ) -> None:
        changes: dict[str, Any] = {}
        if workers is not _UNCHANGED:
            changes["workers"] = checks.optional_whole("workers", workers)
        if memory is not _UNCHANGED:
            changes["memory"] = _bytes(memory)
        if scratch is not _UNCHANGED:
            changes["scratch"] = _folder(scratch)
        if reads is not _UNCHANGED:
            changes["reads"] = checks.whole("reads", reads, 1, 2)
        if progress is not _UNCHANGED:
            changes["progress"] = checks.flag("progress", progress)
        if engine is not _UNCHANGED:
            changes["engine"] = _engine(engine)
        self._before = {name: getattr(SETTINGS, name) for name in changes}
        SETTINGS.update(changes)

    def __enter__(self) -> None:
        """Keep the settings for the block."""

    def __exit__(self, *exception: object) -> None:
        """Restore the settings that this call changed."""
        SETTINGS.update(self._before)
