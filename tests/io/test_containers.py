"""Compressed files, workbooks, URLs, groups, stations and ensembles."""

import bz2
import functools
import gzip
import http.server
import itertools
import lzma
import pickle
import threading
import zipfile

import fsspec
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from inputs import HOURS, MONTHS, NOISE, assert_same_series, saved, series, step
from numpy.testing import assert_allclose, assert_array_equal

import xr_spectral as xrs
from xr_spectral._io import files

TABLE = series(MONTHS).to_dataframe().to_csv().encode()


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_a_compressed_file_whatever_its_suffix(library, tmp_path):
    netcdf = saved(series(MONTHS), tmp_path / "in.nc").read_bytes()
    for content in (TABLE, netcdf):
        (tmp_path / "in.txt").write_bytes(library.compress(content))
        assert_same_series(xrs.open_series(tmp_path / "in.txt").temp, series(MONTHS))
    (tmp_path / "in.txt").write_bytes(library.compress(TABLE)[:-40])
    with pytest.raises(ValueError, match="damaged"):
        xrs.open_series(tmp_path / "in.txt")


def test_the_limit_of_size_holds_for_what_a_file_unpacks_to(tmp_path, monkeypatch):
    monkeypatch.setattr("xr_spectral._io.files.MAX_BYTES", 1000)
    (tmp_path / "in.gz").write_bytes(gzip.compress(b"1,2\n" * 1000))
    with pytest.raises(ValueError, match="unpacks to more than"):
        xrs.open_series(tmp_path / "in.gz")


def test_a_zip_file_that_is_named_as_netcdf(tmp_path):
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        for name in ("temp", "rain"):
            archive.write(saved(series(HOURS).rename(name), tmp_path / "in.nc"), f"{name}.nc")
        archive.writestr("README.txt", "Two variables")
    data = xrs.open_series(tmp_path / "download.nc")
    assert_allclose(data.to_dataarray(), [NOISE[:240]] * 2)


def test_the_sheet_of_a_workbook_is_found_or_named(tmp_path):
    path, frame = tmp_path / "in.xlsx", series(MONTHS).to_dataframe()
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"notes": ["from the mast"]}).to_excel(book, sheet_name="About")
        frame.to_excel(book, sheet_name="Orrin", startrow=2)
    assert_same_series(xrs.open_series(path).temp, series(MONTHS))
    with pd.ExcelWriter(path, mode="a") as book:
        (2 * frame).to_excel(book, sheet_name="Tessel")
    with pytest.raises(ValueError, match=r"Orrin.*Tessel.*sheet="):
        xrs.open_series(path)
    assert_allclose(xrs.open_series(path, sheet="Tessel").temp, 2 * NOISE[:120])


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_urls(tmp_path):
    expected = series(MONTHS)
    (tmp_path / "in.csv").write_bytes(TABLE)
    for path in (tmp_path / "in.csv", saved(expected, tmp_path / "in.nc")):
        fsspec.filesystem("memory").pipe(f"/urls/{path.name}", path.read_bytes())
    for store in (tmp_path / "in.zarr", "memory://urls/in.zarr"):
        expected.to_dataset().to_zarr(store)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        served = f"http://127.0.0.1:{server.server_port}"
        for root, name in itertools.product(
            (tmp_path.as_uri(), "memory://urls", served), ("in.csv", "in.nc", "in.zarr")
        ):
            assert_same_series(xrs.open_series(f"{root}/{name}").temp, expected)
        with pytest.raises(FileNotFoundError, match="absent"):
            xrs.open_series(f"{served}/absent.nc")
        server.shutdown()
    assert_same_series(xrs.open_series("memory://urls/*.csv").temp, expected)


def test_a_group_below_its_time_is_found_or_named(tmp_path):
    path, temp = saved(xr.Dataset(coords={"time": HOURS}), tmp_path / "in.nc"), series(HOURS)
    saved(temp.drop_vars("time"), path, group="mast", mode="a")
    with xrs.open_series(path) as data:
        assert_same_series(data.temp, temp)
    saved(2 * temp.drop_vars("time"), path, group="buoy/top", mode="a")
    with pytest.raises(ValueError, match=r"mast.*group="):
        xrs.open_series(path)
    assert_same_series(xrs.open_series(path, group="buoy/top").temp, 2 * temp)


@pytest.mark.parametrize("layout", ["contiguous", "indexed", "padded"])
def test_each_station_gets_a_series(layout, tmp_path):
    time, level = HOURS[:100].append(HOURS[20:120]), np.r_[NOISE[:100], 50 + NOISE[100:200]]
    data = xr.Dataset(
        {"level": ("obs", level)}, {"time": ("obs", time), "name": ("station", ["a", "b"])}
    )
    if layout == "contiguous":
        data["row_size"] = "station", [100, 100], {"sample_dimension": "obs"}
    elif layout == "indexed":
        data["owner"] = "obs", np.repeat([0, 1], 100), {"instance_dimension": "station"}
        data = data.isel(obs=np.argsort(time.values))
    else:
        data = xr.Dataset(
            {k: (("station", "obs"), data[k].values.reshape(2, 100)) for k in ("level", "time")}
        )
    read = xrs.open_series(saved(data, tmp_path / "in.nc")).level
    assert_array_equal(read.time, HOURS[:120])
    assert_allclose(read, [np.r_[level[:100], [np.nan] * 20], np.r_[[np.nan] * 20, level[100:]]])


def test_runs_of_several_files_are_stacked(tmp_path):
    for run, year in itertools.product((1, 2, 3), ("1990", "1991")):
        saved(run * series(MONTHS).sel(time=year), tmp_path / f"tas_{year}_r{run}.nc")
    with pytest.raises(ValueError, match="members="):
        xrs.open_series(tmp_path / "*.nc")
    data = xrs.open_series(tmp_path / "*.nc", members="run")
    assert data.run.values.tolist() == ["r1", "r2", "r3"]
    assert_allclose(data.temp, np.outer([1, 2, 3], NOISE[:24]))


def test_a_forecast_from_one_start_runs_along_its_steps(tmp_path):
    coords = {"time": HOURS[0], "step": HOURS - HOURS[0], "valid_time": ("step", HOURS)}
    temp = xr.DataArray(NOISE[:240], dims="step", coords=coords, name="temp")
    assert step(temp) == (1 / 24, "day")
    read = xrs.open_series(saved(temp, tmp_path / "in.nc")).temp
    assert step(read, time_unit="day") == (1 / 24, "day")


def test_hours_as_float32_julian_days_are_even_in_a_file_too(tmp_path):
    days = (59_000 + np.arange(240) / 24).astype("float32")
    time = ("time", days, {"units": "days since 1858-11-17 00:00:00"})
    zeta = xr.DataArray(NOISE[:240], dims="time", coords={"time": time}, name="zeta")
    path = saved(zeta, tmp_path / "in.nc")
    assert step(xr.load_dataarray(path)) == (1 / 24, "day")
    assert step(xrs.open_series(path).zeta) == (1 / 24, "day")


@pytest.mark.parametrize("kind", ["gz", "zip", "url"])
def test_a_worker_without_our_copy_makes_its_own(kind, tmp_path, monkeypatch):
    (ours := tmp_path / "ours").mkdir()
    monkeypatch.setattr(files, "_folder", lambda: ours)
    expected, source = series(MONTHS), tmp_path / f"in.{kind}"
    halves = [saved(each, tmp_path / "in.nc").read_bytes() for each in (expected[:9], expected[9:])]
    whole = saved(expected, tmp_path / "in.nc").read_bytes()
    if kind == "zip":
        with zipfile.ZipFile(source, "w") as archive:
            archive.writestr("b.nc", halves[0])
            archive.writestr("a.nc", halves[1])
    elif kind == "gz":
        source.write_bytes(gzip.compress(whole))
    else:
        fsspec.filesystem("memory").pipe(source := "memory://worker/in.nc", whole)
    with xrs.open_series(source) as first, xrs.open_series(source) as second:
        sent, too_late = pickle.dumps(first), pickle.dumps(second)
    for copy in ours.iterdir():
        copy.unlink()
    assert_same_series(pickle.loads(sent).temp.compute(), expected)
    system, path = fsspec.url_to_fs(str(source))
    system.rm(path)
    with pytest.raises(FileNotFoundError, match="a disk that the workers share"):
        pickle.loads(too_late).compute()


def test_stations_that_share_no_times_are_lazy(tmp_path):
    station = np.repeat(np.arange(300), 40)
    minutes = np.tile(np.arange(40), 300) * 300 + station
    times = pd.Timestamp("2000") + pd.to_timedelta(minutes, "min")
    rows = pd.DataFrame({"station": station, "time": times, "level": np.sin(minutes).round(3)})
    rows.sample(frac=1, random_state=0).to_csv(tmp_path / "in.csv", index=False)
    level = xrs.open_series(tmp_path / "in.csv", by="station").level
    assert level.chunks is not None
    found = level.to_series().dropna().sort_index()
    assert_array_equal(found, rows.level)
    assert_array_equal(found.index.get_level_values("time"), times)
