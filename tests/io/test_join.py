"""Joining many files."""

import os

import numpy as np
import pytest
import xarray as xr
from helpers import noise
from inputs import (
    HOURS,
    MONTHS,
    assert_same_series,
    assert_same_spectrum,
    dates,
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


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
def test_a_step_to_a_file_with_a_scalar_time(calendar, tmp_path):
    whole = series(xr.date_range("2000", periods=14, freq="MS", calendar=calendar))
    for index, step in enumerate(whole):
        saved(step, tmp_path / f"{index}.nc")
    joined = xrs.open_series(tmp_path / "*.nc").temp
    assert_allclose(joined, whole)
    assert_same_spectrum(joined, whole)


def test_packing_may_differ_and_a_variable_may_be_absent(tmp_path):
    whole = series(MONTHS)
    packed = {"temp": {"dtype": "i2", "scale_factor": 0.001, "_FillValue": -32768}}
    saved(xr.Dataset({"temp": whole[:60], "rain": whole[:60]}), tmp_path / "b.nc", encoding=packed)
    saved(whole[60:], tmp_path / "a.nc")
    data = xrs.open_series([tmp_path / "a.nc", tmp_path / "b.nc"])
    assert_allclose(data.temp, whole, atol=1e-9)
    assert_allclose(data.rain, whole.where(whole.time < MONTHS[60]))


def test_an_absent_file_is_a_gap_that_is_announced(tmp_path):
    whole = series(MONTHS)
    paths = [saved(whole[:24], tmp_path / "a.nc"), saved(whole[36:], tmp_path / "c.nc")]
    with pytest.warns(xrs.SpectralWarning, match=r"a\.nc and .*c\.nc"):
        joined = xrs.open_series(paths).temp
    assert_allclose(joined, whole.where(whole.time.dt.year != 1992))


def test_two_calendars_are_refused_by_name(tmp_path):
    for year, calendar in ((2000, "noleap"), (2001, "360_day")):
        saved(
            series(xr.date_range(str(year), periods=9, calendar=calendar)), tmp_path / f"{year}.nc"
        )
    with pytest.raises(ValueError, match=r"2000\.nc and .*2001\.nc .* calendar"):
        xrs.open_series(tmp_path / "*.nc")


def test_the_bounds_of_a_running_total_do_not_move_instant_values(tmp_path):
    hours = np.arange(1.0, 241)
    xr.Dataset(
        {
            "t2m": ("time", np.sin(2 * np.pi * hours / 24), {"cell_methods": "time: point"}),
            "tp": ("time", np.cumsum(abs(noise(240))), {"cell_methods": "time: sum"}),
            "time_bnds": (("time", "nv"), np.c_[0 * hours, hours]),
        },
        {"time": ("time", hours, {"units": "hours since 2000-01-01", "bounds": "time_bnds"})},
    ).to_netcdf(tmp_path / "run.nc")
    spectrum = xrs.open_series(tmp_path / "run.nc").t2m.tsa.spectrum(xrs.Welch(96))
    assert_allclose(spectrum.tsa.peak_period(), 1)


def test_files_whose_units_differ_in_case_are_refused(tmp_path):
    for i, units in enumerate(["mW", "MW"]):
        power = ("time", noise(50), {"units": units})
        time = dates(100)[50 * i : 50 * i + 50]
        xr.Dataset({"power": power}, {"time": time}).to_netcdf(tmp_path / f"{i}.nc")
    with pytest.raises(ValueError, match="MW"):
        xrs.open_series(tmp_path / "*.nc")


def test_files_of_one_variable_at_two_levels_are_refused(tmp_path):
    for i, level in enumerate([850.0, 200.0]):
        coords = {"time": dates(100)[50 * i : 50 * i + 50], "plev": ((), level, {"axis": "Z"})}
        xr.Dataset({"u": ("time", noise(50))}, coords).to_netcdf(tmp_path / f"{i}.nc")
    with pytest.raises(ValueError, match="plev"):
        xrs.open_series(tmp_path / "*.nc")


def test_a_file_that_is_opened_again_keeps_its_small_cache(tmp_path, monkeypatch):
    for i in range(6):
        data = xr.Dataset({"v": ("time", noise(10))}, {"time": dates(60)[10 * i : 10 * i + 10]})
        data.to_netcdf(tmp_path / f"{i}.nc", encoding={"v": {"zlib": True}})
    with xr.set_options(file_cache_maxsize=3), xrs.open_series(tmp_path / "*.nc") as data:
        data.v.tsa.spectrum().compute(scheduler="synchronous")
        files = list(xr.backends.file_manager.FILE_CACHE.values())
        sizes = [file["v"].get_var_chunk_cache()[0] for file in files if "v" in file.variables]
    assert 0 < max(sizes) <= 2**20


@pytest.mark.parametrize(("method", "hour"), [("point", 0), ("mean", 12)])
def test_only_means_move_to_the_middle_of_their_bounds(method, hour, tmp_path):
    days = np.arange(1.0, 31)
    x = series(days, units="days since 2000-01-01", bounds="edges")
    data = x.assign_attrs(cell_methods=f"time: {method}").to_dataset()
    data["edges"] = ("time", "nv"), np.c_[days - 1, days]
    assert (xrs.open_series(saved(data, tmp_path / "in.nc")).time.dt.hour == hour).all()


def test_a_file_that_is_written_again_is_new_to_dask(tmp_path):
    names = []
    for second in (1, 2):
        path = saved(second * series(MONTHS), tmp_path / "in.nc")
        os.utime(path, (second, second))
        with xrs.open_series(path) as data:
            names.append(data.temp.data.name)
    assert names[0] != names[1]


def test_two_heights_of_two_variables_are_no_conflict(tmp_path):
    for name, height in {"tas": 2.0, "wind": 10.0}.items():
        saved(series(MONTHS).rename(name).assign_coords(height=height), tmp_path / f"{name}.nc")
    assert set(xrs.open_series(tmp_path / "*.nc").variables) == {"tas", "wind", "time"}
