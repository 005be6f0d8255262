"""Time and peak memory on a compressed archive of yearly files, on Linux or macOS.

``python tests/benchmarks/archive.py FOLDER [CASE ...]`` writes 2.3 GB of values into FOLDER, once.
They are rounded to 0.01, unless the folder's name ends in "unrounded". Each case runs in its own
process. Its time includes ``open_series``, and is counted in reads: xarray's mean over time of the
same files, without their opening. Set WITHOUT_FAST=1 to hide ducc0, and ENGINE=numpy to do
without the kernel.
"""

import functools
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import dask
import netCDF4
import numpy as np
import xarray as xr

import xr_spectral as xrs
from xr_spectral._cli import main as main_of_command

if os.environ.get("WITHOUT_FAST"):
    sys.modules["ducc0"] = None
xrs.set_options(engine=os.environ.get("ENGINE"))

YEARS = 24
AXES = {"lat": np.arange(-89.5, 90), "lon": np.arange(360.0)}


def write_archive(folder, years=YEARS, axes=AXES):
    grid = tuple(map(len, axes.values()))
    folder.mkdir(parents=True, exist_ok=True)
    encoding = {"t": {"zlib": True, "complevel": 1, "chunksizes": (1, *grid)}}
    for year in range(1980, 1980 + years):
        if not (path := folder / f"{year}.nc").exists():
            days = xr.date_range(str(year), periods=365, calendar="noleap")
            values = 280 + np.random.default_rng(year).standard_normal((365, *grid), dtype="f4")
            if not folder.name.endswith("unrounded"):
                values = values.round(2)
            data = xr.Dataset({"t": (("time", "lat", "lon"), values)}, {"time": days, **axes})
            data.to_netcdf(path, encoding=encoding)


def peak_memory():
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, that figure starts from the parent's.
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


@functools.cache
def pool(size):
    """Noise that each process draws once."""
    return np.random.default_rng(0).standard_normal(size, "f4")


def small_chunk_cache():
    """netCDF keeps up to 64 MB of each open file, whoever reads it, unless it is told not to."""
    netCDF4.set_chunk_cache(2**20)


def opened(paths):
    return xrs.open_series(paths).t


def plain_read(paths):
    small_chunk_cache()
    data = xr.open_mfdataset(paths, chunks={"time": 73}).t
    start = time.perf_counter()
    data.mean("time").compute()
    return {"seconds": time.perf_counter() - start}


def filtered(paths):
    with tempfile.TemporaryDirectory() as folder:
        opened(paths).tsa.filter(period=(20, 100)).to_zarr(Path(folder) / "band.zarr")


def surrogates(paths):
    draws = opened(paths).isel(lat=slice(0, 1), lon=slice(0, 180)).tsa.surrogates(1000, seed=0)
    (draws**3).mean("time").compute()


def spectra(paths, method):
    opened(paths).tsa.spectrum(method, detrend="linear").integrate("frequency").compute()


def regression(paths):
    field = opened(paths)
    index = xr.DataArray(_index(len(field)), {"time": field.time})
    fit = index.tsa.regression(field, 30, season=["DJF", "MAM", "JJA", "SON"])
    (fit.p_value < 0.05).mean("lon").compute()


def composite(paths):
    field = opened(paths)
    phase = xr.DataArray(np.cumsum(abs(_index(len(field)))) // 4 % 8, {"time": field.time})
    phase.tsa.composite(field, [-10, 0, 10], season="NDJFMA").anomaly.compute()


def running(paths):
    opened(paths).tsa.persistence(running=(730, 365), time_unit="day").compute()


def _index(n):
    return np.random.default_rng(0).standard_normal(n, dtype="f4")


def command(paths):
    with tempfile.TemporaryDirectory() as folder:
        assert main_of_command([*map(str, paths), "--detrend", "linear", "-o", folder]) == 0


def on_a_cluster(paths):
    from distributed import Client

    settings = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": "2GB"}
    with Client(host="127.0.0.1", dashboard_address=None, **settings) as client:
        workers = set(client.nthreads())
        start = time.perf_counter()
        spectra(paths, xrs.Multitaper(2))
        seconds = time.perf_counter() - start
        assert set(client.nthreads()) == workers, "a worker was lost"
        return {"seconds": seconds, "peak": max(client.run(peak_memory).values())}


CASES = {
    "read": plain_read,
    "default": lambda paths: spectra(paths, "parzen"),
    "welch": lambda paths: spectra(paths, xrs.Welch(256)),
    "multitaper": lambda paths: spectra(paths, xrs.Multitaper(2)),
    "command": command,
    "cluster": on_a_cluster,
    "filter": filtered,
    "regression": regression,
    "composite": composite,
    "surrogates": surrogates,
    "trend": lambda paths: opened(paths).tsa.trend(deseason=True).compute().close(),
    "persistence": lambda paths: opened(paths).tsa.persistence(deseason=True).compute().close(),
    "running": running,
    "modes": lambda paths: opened(paths).tsa.modes(3, period=(20, 100)).compute().close(),
}


def run_case(cases, folder, name, files):
    """Run one case in this process, and print its seconds and bytes."""
    start = time.perf_counter()
    with dask.config.set(num_workers=2):
        own = cases[name](sorted(folder.glob("*.nc"))[:files]) or {}
    seconds = own.get("seconds", time.perf_counter() - start)
    print("\n", json.dumps([seconds, own.get("peak", peak_memory())]))


def measured(script, folder, name, files):
    arguments = [sys.executable, script, "--one", str(folder), name, str(files)]
    output = subprocess.run(arguments, check=True, stdout=subprocess.PIPE, text=True).stdout
    return json.loads(output.splitlines()[-1])


def main(script, cases, write, files):
    if sys.argv[1:2] == ["--one"]:
        return run_case(cases, Path(sys.argv[2]), sys.argv[3], int(sys.argv[4]))
    if len(sys.argv) < 2:
        sys.exit(f"usage: {script} FOLDER [{' '.join(cases)}]")
    folder = Path(sys.argv[1])
    write(folder)
    read = min(measured(script, folder, "read", files)[0] for _ in range(2))
    print(f"A plain read takes {read:.1f} s.\n")
    print("| Job | Reads | Peak memory | At a tenth of the length |\n|---|---|---|---|", flush=True)
    for name in sys.argv[2:] or cases:
        seconds, peak = measured(script, folder, name, files)
        if seconds < 5 * read:
            seconds, peak = min([seconds, peak], measured(script, folder, name, files))
        short = measured(script, folder, name, max(1, round(files / 10)))[1]
        cells = f"{seconds / read:.2f} | {peak / 1e6:.0f} MB | {short / 1e6:.0f} MB"
        print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main(__file__, CASES, write_archive, YEARS)
