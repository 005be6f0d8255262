"""Whether there is room for scratch files, and what to say if there is not."""

import contextlib
import shutil
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import dask
import dask.system

from ..core._base.messages import Message, warn
from .cluster import free_on_workers
from .costs import in_bytes


def _in_memory(folder: Path) -> bool:
    """Whether Linux holds a folder's files in memory."""
    with contextlib.suppress(OSError, StopIteration):
        mounts = [line.split()[1:3] for line in Path("/proc/mounts").read_text().splitlines()]
        kinds = {Path(place): kind for place, kind in mounts}
        folder = folder.resolve()
        return next(kinds[p] for p in (folder, *folder.parents) if p in kinds) == "tmpfs"
    return False


def with_remedy(problem: str) -> Message:
    """Return a problem of the scratch folder, and how to name another."""
    return Message(
        f"{problem} Name a folder on a disk with room in xr_spectral.set_options(scratch=).",
        for_command=f"{problem} Name a folder on a disk with room in `scratch`.",
    )


class Room(NamedTuple):
    """What a job may use: the options of `set_options`, and any cluster."""

    budget: int
    scratch: Path | None
    reads: int
    client: Any

    @property
    def folder(self) -> Path:
        """Where the scratch files of one machine go."""
        default = dask.config.get("temporary-directory", None) or tempfile.gettempdir()
        return (self.scratch or Path(default)).absolute()

    @property
    def threads(self) -> int:
        """How many tasks may run at once."""
        if self.client is None or self.client.asynchronous:
            return int(dask.config.get("num_workers", None) or dask.system.CPU_COUNT)
        return int(sum(self.client.nthreads().values()))

    @property
    def least_stretch(self) -> int:
        """The bytes that are worth a task of a move. A cluster spends more on each."""
        return self.budget // (16 if self.client is None else 4)

    @property
    def _free(self) -> int | None:
        return shutil.disk_usage(self.folder).free if self.folder.is_dir() else None

    def holds(self, size: int) -> bool:
        """Whether `size` bytes fit in the folder. A cluster may yet grow, so it always has room."""
        return self.client is not None or (self._free or 0) >= size

    def lack(self, size: int) -> str | None:
        """Return why the default folder cannot take `size` bytes. Of a named one, raise that."""
        if self.holds(size):
            return None
        free = self._free
        fault = "does not exist" if free is None else f"has {in_bytes(free)} free"
        problem = (
            f"the scratch folder {self.folder} {fault}, and this analysis needs {in_bytes(size)}."
        )
        if self.scratch:
            raise (FileNotFoundError if free is None else OSError)(with_remedy(problem))
        return problem

    def warn_of_doubts(self, size: int) -> None:
        """Warn if `size` bytes would fill the memory, or the disks of a cluster as it is now."""
        if self.client is None:
            if _in_memory(self.folder):
                problem = f"the scratch folder {self.folder} is held in memory (tmpfs)"
                warn(with_remedy(f"{problem}, and this analysis puts {in_bytes(size)} there."))
        elif (free := free_on_workers(self.client)) is not None and free < size:
            warn(
                f"the workers' disks have {in_bytes(free)} free, and this analysis needs "
                f"{in_bytes(size)} of scratch space, so it will stop when they are full.",
                "add workers",
                "start them with a --local-directory on a larger disk",
            )
