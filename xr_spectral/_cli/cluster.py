"""Where the command computes: on its own threads, or on a dask cluster."""

import contextlib
import logging
import os
import re
import sys
import types
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .._extras import require
from ..core._base.messages import SpectralWarning

# Seconds to wait for a scheduler to answer.
_PATIENCE = 10


@contextlib.contextmanager
def connected(cluster: str | None) -> Iterator[Any]:
    """Yield the client of a scheduler or of so many new workers, or None without a cluster."""
    if cluster is None:
        yield None
        return
    distributed = require("distributed", "cluster", "Clusters")
    if re.fullmatch(r"[-+.\d]*", cluster) and not (cluster.isdigit() and int(cluster)):
        raise ValueError(
            f"--cluster {cluster} is no number of workers. Pass 1 or more, or an address such as "
            "tcp://host:8786."
        )
    if cluster.isdigit():
        local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
        client = distributed.Client(n_workers=int(cluster), threads_per_worker=1, **local)
        client.run(warnings.simplefilter, "ignore", SpectralWarning)  # they reach this process too
    else:
        try:
            client = distributed.Client(cluster, timeout=_PATIENCE)
        except OSError as error:
            raise OSError(
                f"no dask scheduler answers at --cluster {cluster}. Check its address, or pass a "
                "number of local workers."
            ) from error
    with client:
        yield client


def refuse_unless_shared(folder: Path, client: Any) -> None:
    """Refuse a folder that the workers, which write the results, cannot all see."""
    if client is not None and not all(client.run(os.path.isdir, str(folder.absolute())).values()):
        raise OSError(
            f"some workers of --cluster cannot see {folder.absolute().parent}, and they write the "
            "results. Pass -o with a folder that they share with this machine."
        )


@contextlib.contextmanager
def own_threads() -> Iterator[None]:
    """Give dask threads that have all stopped when the block ends, even by an error or Ctrl-C.

    dask's own go on with their tasks, and netCDF crashes if a file is closed while they use it.
    """
    import dask.system

    pool = ThreadPoolExecutor(dask.config.get("num_workers", None) or dask.system.CPU_COUNT)
    try:
        with dask.config.set(pool=pool):
            yield
    finally:
        while True:
            with contextlib.suppress(KeyboardInterrupt):
                pool.shutdown(cancel_futures=True)
                break


def _get_with_progress(client: Any, graph: Any, keys: Any, **options: Any) -> Any:
    from distributed import progress

    futures = client.get(graph, keys, **options | {"sync": False})
    progress(futures, notebook=False, interval=_interval())
    print()
    return client.gather(futures)


def _interval() -> float:
    return 0.1 if sys.stdout.isatty() else 0.5


def compute(write: Callable[[], Any], client: Any) -> None:
    """Call a function that computes, and show its progress.

    It cannot be a delayed task, as dask loses the peer-to-peer rechunks within one.
    """
    if client is None:
        from dask.diagnostics import ProgressBar

        with own_threads(), ProgressBar(dt=_interval()):
            write()
        return
    import dask

    # xarray chooses its locks by whether the scheduler is a method of a client.
    with dask.config.set(scheduler=types.MethodType(_get_with_progress, client)):
        write()
