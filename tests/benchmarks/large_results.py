"""Time and peak memory of waves and wavelets on yearly files, measured as in archive.py.

``python tests/benchmarks/large_results.py FOLDER [CASE ...]`` writes 40 years of daily values on a
2.5-degree globe into FOLDER, once: 0.6 GB. The wavelet has 1 GB of monthly values of its own.
"""

import functools
import tempfile
from pathlib import Path

import dask.array
import numpy as np
import xarray as xr
from archive import CASES, main, opened, write_archive

YEARS = 40
AXES = {"lat": np.arange(-90, 91, 2.5), "lon": np.arange(0, 360, 2.5)}


def written(result):
    with tempfile.TemporaryDirectory() as folder:
        result.to_netcdf(Path(folder) / "result.nc")


def band_variance(paths):
    shape = (1440, round(480 * len(paths) / YEARS), 360)
    values = dask.array.random.default_rng(0).standard_normal(
        shape, chunks=(120, -1, -1), dtype="f4"
    )
    field = xr.DataArray(
        values, {"time": xr.date_range("1900", periods=1440, freq="MS")}, ("time", *AXES)
    )
    written(field.tsa.wavelet().power.tsa.band_variance(period=(2, 7)))


OWN = {
    "read": CASES["read"],
    "wheeler_kiladis": lambda paths: opened(paths).tsa.wheeler_kiladis().compute().close(),
    "wave_filter": lambda paths: written(opened(paths).tsa.wave_filter("kelvin")),
    "wavelet": band_variance,
}

if __name__ == "__main__":
    main(__file__, OWN, functools.partial(write_archive, years=YEARS, axes=AXES), YEARS)
