"""Joining many files."""

import numpy as np
import pytest
from inputs import (
    HOURS,
    MONTHS,
    assert_same_series,
    saved,
    series,
    wrf,
)
from numpy.testing import assert_allclose

import xr_spectral as xrs


def test_wrf_files_are_joined_in_order(tmp_path):
    late = saved(wrf(slice(120, None)), tmp_path / "a.nc")
    early = saved(wrf(slice(120)), tmp_path / "b.nc")
    joined = xrs.open_series([late, early]).T2
    assert joined.chunks is not None
    assert_same_series(joined, series(HOURS))


def test_each_file_has_its_own_time_origin(tmp_path):
    whole, paths = series(MONTHS), []
    for year, part in whole.groupby("time.year"):
        time = ("time", np.arange(12.0), {"units": f"months since {year}-01-01"})
        paths.append(saved(part.assign_coords(time=time), tmp_path / f"{year}.nc"))
    assert_same_series(xrs.open_series(paths).temp, whole)


def test_files_in_different_units_are_refused(tmp_path):
    whole = series(MONTHS)
    kelvin = saved((whole[:60] + 273.15).assign_attrs(units="K"), tmp_path / "a.nc")
    celsius = saved(whole[60:].assign_attrs(units="degC"), tmp_path / "b.nc")
    with pytest.raises(ValueError, match="degC"):
        xrs.open_series([kelvin, celsius])


def test_grids_that_differ_by_rounding_are_joined(tmp_path):
    whole = series(MONTHS).expand_dims(lat=[10.1, 10.2])
    rounded = whole.assign_coords(lat=whole.lat.values.astype("f4").astype("f8"))
    paths = [saved(whole[:, :60], tmp_path / "a.nc"), saved(rounded[:, 60:], tmp_path / "b.nc")]
    assert_allclose(xrs.open_series(paths).temp.transpose("lat", ...), whole)
    saved(whole[:, 60:].assign_coords(lat=[10.2, 10.3]), tmp_path / "c.nc")
    with pytest.raises(ValueError, match="lat"):
        xrs.open_series([paths[0], tmp_path / "c.nc"])


def test_files_that_disagree_where_they_overlap_are_named(tmp_path):
    whole = series(MONTHS)
    paths = [saved(whole[:70], tmp_path / "past.nc"), saved(whole[60:] + 1, tmp_path / "future.nc")]
    with pytest.raises(ValueError, match=r"past\.nc|future\.nc"):
        xrs.open_series(paths)
