"""What open_series must make of files that follow their formats' own rules."""

import datetime
import itertools
import json
import tarfile
import zipfile

import eccodes
import h5netcdf
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import xr_spectral as xrs

DAYS = {"units": "days since 2000-01-01"}


def saved(path, values, times, **attrs):
    path.parent.mkdir(parents=True, exist_ok=True)
    time = ("time", np.asarray(times, float), DAYS | attrs)
    xr.Dataset({"v": ("time", np.asarray(values, float))}, {"time": time}).to_netcdf(path)
    return path


def write_grib(path, starts, steps, kinds=("sfc",)):
    with path.open("wb") as stream:
        for start in starts:
            for step, kind in itertools.product(steps, kinds):
                message = eccodes.codes_grib_new_from_samples(f"regular_ll_{kind}_grib2")
                eccodes.codes_set(message, "dataDate", int(f"{start:%Y%m%d}"))
                eccodes.codes_set(message, "dataTime", 100 * start.hour)
                eccodes.codes_set(message, "step", step)
                eccodes.codes_write(message, stream)
                eccodes.codes_release(message)
    return path


def test_members_in_deep_folders_keep_their_own_files(tmp_path):
    root = tmp_path / "gpfs/projects/climate_dynamics/shared_archive/replicas/esgf/data/CMIP6"
    root = root / "MPI-M/MPI-ESM1-2-LR/extra_long_directory_name"
    paths = []
    for run in (1, 2, 10, 11, 12):
        for kind, span, first in ("historical", "185001-201412", 0), ("ssp585", "201501-210012", 5):
            folder = root / f"{kind}/r{run}i1p1f1/Amon/tas/gn/v20190710"
            name = f"tas_Amon_MPI-ESM1-2-LR_{kind}_r{run}i1p1f1_gn_{span}.nc"
            paths.append(saved(folder / name, [run] * 5, first + np.arange(5)))
    values = xrs.open_series(sorted(map(str, paths)), members="member").v
    np.testing.assert_array_equal(values.min("time"), values.max("time"))


def test_a_monthly_climatology_keeps_its_months(tmp_path):
    def days(year):
        starts = pd.date_range(f"{year}-01-01", periods=13, freq="MS")
        return (starts - pd.Timestamp("2000-01-01")).days.to_numpy(float)

    time = ("time", days(2010)[:-1] + 15, DAYS | {"bounds": "time_bnds"})
    bounds = (("time", "bnds"), np.c_[days(1981)[:-1], days(2010)[1:]])
    data = xr.Dataset({"v": ("time", np.arange(1.0, 13)), "time_bnds": bounds}, {"time": time})
    data.to_netcdf(tmp_path / "a.nc")
    opened = xrs.open_series(tmp_path / "a.nc")
    np.testing.assert_array_equal(opened.time.dt.month, opened.v)


def test_grib_forecasts_of_one_lead_are_dated_when_they_are_valid(tmp_path):
    starts = pd.date_range("2020-01-01", periods=6, freq="12h")
    opened = xrs.open_series(write_grib(tmp_path / "a.grib", starts, [6]))
    np.testing.assert_array_equal(opened[opened.t.dims[0]], starts + pd.Timedelta(hours=6))


def test_stations_may_lie_on_the_second_dimension(tmp_path):
    times = np.arange(20.0)[:, None] + [0, 0.25, 0.5]
    coords = {"time": (("obs", "station"), times, DAYS), "lat": ("station", [1.0, 2, 3])}
    coords["name"] = ("station", ["a", "b", "c"], {"cf_role": "timeseries_id"})
    data = xr.Dataset({"v": (("obs", "station"), times)}, coords, {"featureType": "timeSeries"})
    data.to_netcdf(tmp_path / "a.nc", unlimited_dims=["obs"])
    assert xrs.open_series(tmp_path / "a.nc").v.dims == ("station", "time")


def test_a_ragged_file_is_dated_by_the_variable_that_is_marked_as_time(tmp_path):
    days = np.r_[0:10, 0:8].astype(float)
    variables = {"time_received": ("obs", days + 2, DAYS), "v": ("obs", days)}
    variables["time"] = ("obs", days, DAYS | {"standard_name": "time", "axis": "T"})
    variables["row_size"] = ("station", [10, 8], {"sample_dimension": "obs"})
    xr.Dataset(variables).to_netcdf(tmp_path / "a.nc")
    assert xrs.open_series(tmp_path / "a.nc").time[0] == np.datetime64("2000-01-01")


def test_instants_stay_in_place_beside_a_field_of_cell_areas(tmp_path):
    days = np.arange(1.0, 9)
    variables = {
        "v": (("time", "x"), np.ones((8, 2)), {"cell_methods": "area: mean time: point"}),
        "area": ("x", [1.0, 2.0], {"cell_methods": "area: sum"}),
        "time_bnds": (("time", "nv"), np.c_[days - 1, days]),
    }
    time = ("time", days, DAYS | {"bounds": "time_bnds"})
    xr.Dataset(variables, {"time": time}).to_netcdf(tmp_path / "a.nc")
    assert xrs.open_series(tmp_path / "a.nc").time[0] == np.datetime64("2000-01-02")


def test_a_partly_written_file_in_the_newest_hdf5_layout_keeps_its_chunks_in_place(tmp_path):
    with h5netcdf.File(tmp_path / "a.nc", "w", libver="latest") as file:
        file.dimensions = {"x": 90, "time": None}
        file.resize_dimension("time", 400)
        file.create_variable("time", ("time",), data=np.arange(400.0)).attrs.update(DAYS)
        settings = {"chunks": (30, 100), "compression": "gzip", "fillvalue": np.nan}
        file.create_variable("v", ("x", "time"), "f8", **settings)[:, :100] = np.ones((90, 100))
    assert xrs.open_series(tmp_path / "a.nc").v[:, 100:].isnull().all()


def test_longitudes_can_be_changed_in_place_as_after_xarrays_own_opening(tmp_path):
    coords = {"time": ("time", np.arange(5.0), DAYS), "lon": (("y", "x"), [[90.0, 270.0]])}
    data = xr.Dataset({"v": (("time", "y", "x"), np.ones((5, 1, 2)))}, coords)
    data.to_netcdf(tmp_path / "a.nc", encoding={"lon": {"zlib": True}})
    opened = xrs.open_series(tmp_path / "a.nc")
    opened.lon.values[opened.lon.values > 180] -= 360
    assert opened.lon.values.tolist() == [[90, -90]]


def test_a_workbooks_clock_may_run_to_24_hours(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["date", "time", "v"])
    for i, value in enumerate(np.random.default_rng(0).normal(size=72)):
        book.active.append([datetime.datetime(2000, 1, 1 + i // 24), (i % 24 + 1) / 24, value])
        book.active.cell(i + 2, 2).number_format = "hh:mm"
    book.save(tmp_path / "a.xlsx")
    assert xrs.open_series(tmp_path / "a.xlsx").time[-1] == np.datetime64("2000-01-04")


def test_a_table_in_a_zip_file_may_have_a_name_that_starts_at_the_current_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("./a.csv", "date,v\n2000-01-01,7\n2000-01-02,3\n2000-01-03,5\n")
    assert xrs.open_series(tmp_path / "a.zip").v.values.tolist() == [7, 3, 5]


def test_members_that_no_rule_tells_apart_are_refused_and_can_be_stated(tmp_path):
    files = {
        run: [
            saved(tmp_path / f"{name}.nc", [run] * 5, first + np.arange(5)) for name, first in own
        ]
        for run, own in {1: [("ant", 0), ("bee", 5)], 2: [("cat", 0), ("dog", 5)]}.items()
    }
    with pytest.raises(ValueError, match="mapping"):
        xrs.open_series(tmp_path / "*.nc", members="run")
    assert (xrs.open_series(files, members="run").v == xr.DataArray([1, 2], dims="run")).all()


def test_members_are_found_by_their_attributes(tmp_path):
    for name, run, first in ("ant", 1, 0), ("bee", 2, 5), ("cat", 2, 0), ("dog", 1, 5):
        data = xr.load_dataset(saved(tmp_path / "_", [run] * 5, first + np.arange(5)))
        data.assign_attrs(realization=run).to_netcdf(tmp_path / f"{name}.nc")
    assert xrs.open_series(tmp_path / "*.nc", members="run").v.sum("time").values.tolist() == [
        10,
        20,
    ]


@pytest.mark.parametrize(("steps", "count"), [([3, 6, 9, 12], 12), ([0, 12, 24], 5)])
def test_grib_forecasts_of_several_leads_are_dated_when_they_are_valid(tmp_path, steps, count):
    starts = pd.date_range("2020-01-01", periods=3, freq="12h")
    opened = xrs.open_series(write_grib(tmp_path / "a.grib", starts, steps))
    valid = {start + pd.Timedelta(hours=step) for start in starts for step in steps}
    assert opened.indexes["time"].tolist() == sorted(valid)
    assert (opened.sizes["time"], opened.t[..., 0, 0].count()) == (count, 3 * len(steps))


def test_a_file_that_cannot_be_read_gets_its_true_cause(tmp_path):
    starts = pd.date_range("2020-01-01", periods=4, freq="12h")
    path = write_grib(tmp_path / "a.grib", starts, [0], ["sfc", "pl"])
    with pytest.raises(ValueError, match=r"kind of level.*isobaricInhPa"):
        xrs.open_series(path)
    assert xrs.open_series(path, group="isobaricInhPa").sizes["time"] == 4
    path.write_bytes(write_grib(path, starts, [0]).read_bytes()[:-30])
    with pytest.raises(ValueError, match="truncated"):
        xrs.open_series(path)
    with tarfile.open(tmp_path / "a.tgz", "w:gz") as archive:
        archive.add(path)
    with pytest.raises(ValueError, match="tar archive"):
        xrs.open_series(tmp_path / "a.tgz")
    xr.load_dataset(saved(tmp_path / "a.nc", range(5), range(5))).to_zarr(
        tmp_path / "a.zarr", zarr_format=2, consolidated=False
    )
    layout = tmp_path / "a.zarr/v/.zarray"
    layout.write_text(json.dumps(json.loads(layout.read_text()) | {"compressor": {"id": "rare"}}))
    with pytest.raises(ValueError, match="codec that is not installed"):
        xrs.open_series(tmp_path / "a.zarr")


def test_a_scalar_date_stays_a_scalar(tmp_path):
    coords = {"step": 6.0 * np.arange(9), "time": np.datetime64("2020-12-31", "ns")}
    (data := xr.Dataset({"v": ("step", np.ones(9))}, coords)).to_netcdf(tmp_path / "a.nc")
    xr.testing.assert_identical(xrs.open_series(tmp_path / "a.nc"), data)


def test_dates_on_two_dimensions_are_named_as_unused():
    time = pd.date_range("2021", periods=60, freq="6h").to_numpy() + np.array([[0], [1]], "m8[D]")
    floats = xr.DataArray(
        np.ones((2, 60)), {"time": (("float", "cycle"), time)}, ("float", "cycle")
    )
    with pytest.warns(xrs.SpectralWarning, match="the dates in time"):
        floats.tsa.spectrum(dim="cycle")
