"""How the work grows with an archive. Run ``python tests/benchmarks/scale.py [plans model rates]``.

"plans" builds the graphs for hourly ERA5, each in its own process, and computes nothing. "model"
gives small records the ratio of record to slab that a large one has, by a small `memory`. "rates"
computes series of ERA5's length with the default memory, by files and on a cluster.
"""

import contextlib
import logging
import math
import os
import subprocess
import sys
import time
import warnings
from unittest import mock

import dask
import dask.array as da
import numpy as np
import xarray as xr
from archive import peak_memory, pool

import xr_spectral as xrs

HOURS, GLOBE = 394_464, (721, 1440)
CALLS = {
    "`spectrum()`": lambda x: x.tsa.spectrum(),
    "`spectrum(Welch(256))`": lambda x: x.tsa.spectrum(xrs.Welch(256)),
    "`spectrum(Welch(8760))`": lambda x: x.tsa.spectrum(xrs.Welch(8760)),
    "`filter(period=(2, 8))`": lambda x: x.tsa.filter(period=(2, 8)),
}
PLANS = [
    *((call, 24, "files") for call in CALLS),
    ("`spectrum()`", 1, "files"),
    ("`spectrum()`", 24, "cluster"),
    ("`spectrum()`", 1, "cluster"),
]


def hourly(values):
    hours = xr.date_range("1979", periods=len(values), freq="h")
    return xr.DataArray(values, {"time": hours}, ("time", "lat", "lon"))


def cluster():
    from distributed import Client

    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.ERROR}
    return Client(n_workers=2, threads_per_worker=1, **local)


def plan(call, chunk, where):
    field = hourly(da.zeros((HOURS, *GLOBE), chunks=(chunk, -1, -1), dtype="f4"))
    room = mock.patch("shutil.disk_usage", return_value=mock.Mock(free=10**15))
    with room, cluster() if where == "cluster" else contextlib.nullcontext():
        start = time.process_time()
        lazy = CALLS[call](field)
        seconds, peak = time.process_time() - start, peak_memory()
    p = xrs.explain(lazy)
    print(
        f"| {call} | {chunk} h, {where} | {p.route} | {p.scratch_bytes / 1e9:.0f} GB "
        f"| {p.task_bytes / 1e6:.0f} MB | {p.tasks:,} | {p.piece_bytes / 1e3:.0f} kB "
        f"| {seconds:.1f} s, {peak / 1e6:.0f} MB |"
    )


def plans():
    print("| Call | Chunks | Route | Scratch | Each thread | Tasks | Pieces of | The call takes |")
    print("|---|---|---|---|---|---|---|---|", flush=True)
    for number in range(len(PLANS)):
        subprocess.run([sys.executable, __file__, "--plan", str(number)], check=True)


def record(steps, grid, chunk):
    """Chunks that are copied from random places in a pool of noise, and so cost little to read."""
    size = chunk * math.prod(grid)
    chunks = ((chunk,) * (steps // chunk), *((side,) for side in grid))

    def read(block_id):
        start = np.random.default_rng(block_id).integers(size)
        return pool(2 * size)[start : start + size].reshape(chunk, *grid).copy()

    return hourly(da.map_blocks(read, chunks=chunks, meta=np.empty((0, 0, 0), "f4")))


def cost_of_a_task():
    empty = da.zeros(20_000, chunks=1).map_blocks(np.negative).sum()
    start = time.process_time()
    empty.compute(scheduler="sync", optimize_graph=False)
    return (time.process_time() - start) / len(empty.dask)


def model():
    """The slab stays at 4 MB, and the grid grows. dask's own cost is taken out."""
    print(
        "| Record over slab | Record | Stages | Pieces of | Tasks | Our CPU a GB | The system's |"
    )
    print("|---|---|---|---|---|---|---|")
    overhead = cost_of_a_task()
    steps = 4096
    for ratio in (30, 300, 3000):
        cells = ratio * 4_000_000 // (4 * steps)
        field = record(steps, (cells // 500, 500), max(1, steps // ratio))
        with xrs.set_options(memory=16_000_000):
            lazy = field.tsa.spectrum().mean("frequency")
        p, times = xrs.explain(lazy), []
        for _ in range(1 if ratio > 1000 else 3):
            start = np.array(os.times()[:2])
            lazy.compute(scheduler="sync")
            times.append(os.times()[:2] - start - [overhead * p.tasks, 0])
        size = field.nbytes / 1e9
        own, system = np.min(times, 0) / size
        print(
            f"| {ratio} | {size:.2f} GB | {p.stages} | {p.piece_bytes / 1e3:.0f} kB | {p.tasks:,} "
            f"| {own:.1f} s | {system:.1f} s |",
            flush=True,
        )


def rates():
    print("| Where | Stages | Seconds of one core for each GB |\n|---|---|---|")
    field = record(HOURS, (4, 1440), 4109)
    # A record that is small enough to run would need only one stage.
    with mock.patch("xr_spectral._chunked.stages.LEAST_PIECE", 10**9):
        for where in (contextlib.nullcontext, cluster):
            with where():
                lazy, start = field.tsa.spectrum().mean("frequency"), time.perf_counter()
                lazy.compute()
                rate = 2 * (time.perf_counter() - start) / (field.nbytes / 1e9)
            name = "A cluster" if where is cluster else "Threads"
            print(f"| {name} | {xrs.explain(lazy).stages} | {rate:.1f} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", xrs.SpectralWarning)
    dask.config.set(num_workers=2)
    if sys.argv[1:2] == ["--plan"]:
        plan(*PLANS[int(sys.argv[2])])
    else:
        for table in (plans, model, rates):
            if table.__name__ in (sys.argv[1:] or [table.__name__]):
                table()
                print()
