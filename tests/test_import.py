"""What importing the package costs, and what a missing extra says."""

import subprocess
import sys

import pytest

import xr_spectral as xrs


def test_import_leaves_the_large_packages_for_later():
    script = (
        "import sys, xarray; before = set(sys.modules); import xr_spectral;"
        "late = {'dask', 'scipy.fft', 'scipy.special', 'scipy.signal', 'matplotlib', 'netCDF4'};"
        "print(late & (set(sys.modules) - before))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_a_missing_extra_is_named(sample, monkeypatch, tmp_path):
    sample.to_netcdf(tmp_path / "in.nc", engine="netcdf4")
    (tmp_path / "in.zarr").mkdir()
    (tmp_path / "in.zarr" / "zarr.json").touch()
    for name in ("matplotlib.pyplot", "netCDF4", "h5netcdf", "zarr"):
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match="'plot' extra"):
        sample.soi.tsa.spectrum().tsa.plot()
    for name in ("in.nc", "in.zarr"):
        with pytest.raises(ImportError, match="'io' extra"):
            xrs.open_series(tmp_path / name)
