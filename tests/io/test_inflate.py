"""Compressed chunks are read by our own tasks, and give exactly what netCDF4 gives."""

import os
import sys
import zlib

import netCDF4
import numpy as np
import pytest
import xarray as xr
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import xr_spectral as xrs
from xr_spectral._io import inflate


def write(path, shape=(40, 30, 40), dtype="f4", written=slice(None), attrs=None, **layout):
    values = 1000 * np.random.default_rng(0).random(shape)
    with netCDF4.Dataset(path, "w") as file:
        for name, size in zip(("time", "lat", "lon"), shape, strict=True):
            file.createDimension(name, None if name == "time" else size)
            file.createVariable(name, "f8", name)[:] = np.arange(size)
        order = {"big": ">", "little": "<"}[layout.setdefault("endian", "little")]
        variable = file.createVariable("t", order + dtype, ("time", "lat", "lon"), **layout)
        variable[written] = values[written].astype(dtype)
        variable.setncatts(attrs or {})
    return path


@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(
    dtype=st.sampled_from(["f4", "f8", "i2", "i4", "u1"]),
    chunksizes=st.tuples(st.integers(1, 13), st.integers(1, 7), st.integers(1, 9)),
    shuffle=st.booleans(),
    fletcher32=st.sampled_from([False, False, True]),
    endian=st.sampled_from(["little", "big"]),
    written=st.sampled_from([slice(None), slice(0, 8), slice(6, 13)]),
    attrs=st.sampled_from([{}, {"scale_factor": 0.01, "add_offset": 280.0}]),
    part=st.sampled_from([{}, {"time": slice(2, 11), "lat": 3}, {"lon": slice(None, None, -2)}]),
)
def test_any_layout_gives_what_netcdf_gives(tmp_path_factory, monkeypatch, part, **layout):
    monkeypatch.setattr(inflate, "_LEAST_CHUNK_BYTES", 0)
    path = tmp_path_factory.mktemp("layout") / "t.nc"
    write(path, (13, 7, 9), zlib=True, fill_value=99, **layout)
    with xrs.open_series(path) as ours, xr.open_dataset(path, engine="netcdf4") as theirs:
        assert_array_equal(ours.t.isel(part), theirs.t.isel(part))


def test_the_usual_layout_does_not_wait_for_netcdf(tmp_path, monkeypatch):
    path = write(tmp_path / "t.nc", zlib=True, chunksizes=(1, 30, 40))
    expected = xr.load_dataarray(path)
    monkeypatch.delattr(inflate._Stored, "_by_netcdf")
    with xrs.open_series(path) as data:
        assert_array_equal(data.t, expected)


@pytest.mark.parametrize("fletcher32", [False, True])
def test_a_damaged_chunk_names_its_file(fletcher32, tmp_path):
    path = write(tmp_path / "hurt.nc", zlib=True, chunksizes=(1, 30, 40), fletcher32=fletcher32)
    content = bytearray(path.read_bytes())
    content[-9000:-8900] = bytes(100)
    path.write_bytes(content)
    with xrs.open_series(path) as data, pytest.raises(OSError, match=r"hurt\.nc has a damaged"):
        data.t.compute()


def test_a_file_that_changed_after_it_was_opened_is_refused(tmp_path):
    path = write(tmp_path / "t.nc", zlib=True, chunksizes=(1, 30, 40))
    with xrs.open_series(path) as data:
        os.utime(path, (0, 0))
        with pytest.raises(OSError, match="has changed"):
            data.t.compute()


def test_zlib_stands_in_for_libdeflate(tmp_path, monkeypatch):
    values = np.random.default_rng(0).standard_normal((4, 2000)).astype("f4")
    data = xr.Dataset({"x": (("time", "cell"), values)}, {"time": xr.date_range("2000", periods=4)})
    data.to_netcdf(tmp_path / "a.nc", encoding={"x": {"zlib": True}})
    monkeypatch.setitem(sys.modules, "deflate", None)
    monkeypatch.setattr(inflate, "_inflater", inflate._inflater.__wrapped__)
    monkeypatch.setattr(inflate._Stored, "_by_netcdf", None)
    assert inflate._inflater()[1] is zlib.error
    np.testing.assert_array_equal(xrs.open_series(tmp_path / "a.nc").x, values)
