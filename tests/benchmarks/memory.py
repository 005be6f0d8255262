"""Peak memory and time on an archive of yearly files. It writes 3 GB into FOLDER, once.

Run ``python tests/benchmarks/memory.py FOLDER`` on Linux or macOS. Each case has its own process.
"""

import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import xarray as xr

import xr_spectral as xrs

YEARS, GRID = 32, (180, 360)
WELCH, PARZEN, THOMSON = xrs.Welch(256), xrs.LagWindow("parzen", 128), xrs.Multitaper(2)
LINEAR = {"detrend": "linear"}


def index(field):
    return field.isel(lat=slice(85, 95), lon=slice(190, 240)).mean(["lat", "lon"])


CASES = {
    "Welch(256)": lambda x: x.tsa.spectrum(WELCH, **LINEAR),
    "Parzen, 128 lags": lambda x: x.tsa.spectrum(PARZEN, **LINEAR),
    "Multitaper(2)": lambda x: x.tsa.spectrum(THOMSON, **LINEAR),
    "The default, Parzen with 646 lags": lambda x: x.tsa.spectrum(**LINEAR),
    "acf()": lambda x: x.tsa.acf(**LINEAR).sum("lag"),
    "red_noise_test, Welch(256)": lambda x: x.tsa.red_noise_test(WELCH, **LINEAR).drop_vars("lag1"),
    "red_noise_test()": lambda x: x.tsa.red_noise_test(**LINEAR).drop_vars("lag1"),
    "Welch(256), deseason=True": lambda x: x.tsa.spectrum(WELCH, deseason=True, **LINEAR),
    "Multitaper(2), deseason=True": lambda x: x.tsa.spectrum(THOMSON, deseason=True, **LINEAR),
    "Coherency with an index, Welch(256)": lambda x: index(x).tsa.coherency(x, WELCH, **LINEAR),
    "The same, Parzen with 128 lags": lambda x: index(x).tsa.coherency(x, PARZEN, **LINEAR),
    "The same, Multitaper(2)": lambda x: index(x).tsa.coherency(x, THOMSON, **LINEAR),
}


def write_archive(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for year in range(1980, 1980 + YEARS):
        if not (path := folder / f"{year}.nc").exists():
            time = xr.date_range(str(year), periods=365, calendar="noleap")
            values = 280 + np.random.default_rng(year).standard_normal((365, *GRID), dtype="f4")
            xr.Dataset({"t": (("time", "lat", "lon"), values)}, {"time": time}).to_netcdf(path)


def run_case(folder, name):
    field = xr.open_mfdataset(sorted(folder.glob("*.nc")), chunks={"time": 73}).t
    start = time.perf_counter()
    result = CASES[name](field)
    (result.integrate("frequency") if "frequency" in result.dims else result).compute()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    print(f"| {name} | {peak / 1e9:.2f} GB | {time.perf_counter() - start:.0f} s |")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        run_case(Path(sys.argv[1]), sys.argv[2])
    elif len(sys.argv) == 2:
        write_archive(Path(sys.argv[1]))
        print("| Analysis | Peak memory | Time |\n|---|---|---|", flush=True)
        for name in CASES:
            subprocess.run([sys.executable, __file__, sys.argv[1], name], check=True)
    else:
        sys.exit(__doc__)
