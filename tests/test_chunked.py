"""Reads, memory and graph size of chunked records, and a run on a cluster."""

import collections
import threading
import weakref

import dask
import dask.array as da
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from helpers import daily, never_compute, noise, same

import xr_spectral as xrs

STREAMED = {
    "welch": lambda x: x.tsa.spectrum(xrs.Welch(32), detrend="linear"),
    "parzen": lambda x: x.tsa.spectrum(xrs.LagWindow("parzen", 30), deseason=True),
    "acf": lambda x: x.tsa.acf(10, missing="interpolate", max_gap=3),
    "red noise": lambda x: x.tsa.red_noise_test(xrs.Welch(32), missing="skip"),
    "index": lambda x: daily(noise(x.sizes["time"], seed=1)).tsa.coherency(x, xrs.Welch(32)),
}


class Archive:
    """Files that count how often each is read, and how many are in memory at once."""

    def __init__(self, chunks, length=50):
        self.values, self.length = noise(chunks * length, 4, 5), length
        self.reads, self.live, self.most = collections.Counter(), 0, 0
        self.lock = threading.RLock()
        sizes = ((length,) * chunks, (4,), (5,))
        lazy = da.map_blocks(self.read, chunks=sizes, meta=self.values[:0], name=f"read{id(self)}")
        self.eager = daily(self.values)
        self.lazy = self.eager.copy(data=lazy)

    def __dask_tokenize__(self):
        return id(self)

    def read(self, block_id):
        chunk = self.values[block_id[0] * self.length :][: self.length].copy()
        with self.lock:
            self.reads[block_id[0]] += 1
            self.live += 1
            self.most = max(self.most, self.live)
        weakref.finalize(chunk, self.release)
        return chunk

    def release(self):
        with self.lock:
            self.live -= 1


UPSTREAM = {
    "as read": lambda x: x,
    "sliced": lambda x: x.isel(lat=slice(1, None)).assign_coords(height=2),
    "rechunked": lambda x: x.chunk(time=70) if x.chunks else x,
}


@pytest.mark.parametrize("upstream", UPSTREAM)
@pytest.mark.parametrize("name", STREAMED)
def test_sums_read_each_chunk_twice_and_hold_only_a_few(name, upstream):
    archive = Archive(60)
    with xrs.set_options(memory="40kB"), never_compute():
        lazy = STREAMED[name](UPSTREAM[upstream](archive.lazy))
    same(lazy.compute(scheduler="sync"), STREAMED[name](UPSTREAM[upstream](archive.eager)), 1e-8)
    assert set(archive.reads.values()) == {2}
    assert archive.most <= 8


@pytest.mark.parametrize("upstream", UPSTREAM)
def test_slabs_never_hold_the_record(upstream):
    archive = Archive(40)
    with xrs.set_options(memory="160kB"):
        lazy = UPSTREAM[upstream](archive.lazy).tsa.spectrum("multitaper")
    same(
        lazy.compute(scheduler="sync"), UPSTREAM[upstream](archive.eager).tsa.spectrum("multitaper")
    )
    assert set(archive.reads.values()) == {lazy.data.npartitions}
    assert lazy.data.npartitions > 2
    assert archive.most <= 4


@pytest.mark.parametrize(("method", "passes"), [(xrs.Welch(32), 2), ("daniell", 4)])
def test_a_mean_or_an_index_of_the_same_record_costs_one_more_read(method, passes):
    for analyse in (
        lambda x: (x - x.mean("time")).tsa.spectrum(method),
        lambda x: x.mean(["lat", "lon"]).tsa.coherency(x, method),
    ):
        archive = Archive(80)
        with xrs.set_options(memory="450kB"):
            lazy = analyse(archive.lazy)
        same(lazy.compute(scheduler="sync"), analyse(archive.eager))
        assert set(archive.reads.values()) == {passes + 1}
        assert archive.most * 8000 <= 450_000


def test_a_climatology_is_computed_once_and_not_held_with_the_record():
    def anomalies(x):
        months = x.groupby("time.month")
        return (months - months.mean()).tsa.spectrum(xrs.Welch(32))

    archive = Archive(40)
    with xrs.set_options(memory="40kB"):
        lazy = anomalies(archive.lazy)
    same(lazy.compute(scheduler="sync"), anomalies(archive.eager))
    assert set(archive.reads.values()) == {3}


def test_input_that_fits_is_read_once():
    archive = Archive(20)
    archive.lazy.tsa.spectrum(detrend="linear").compute()
    assert set(archive.reads.values()) == {1}


def test_pieces_end_as_the_equal_chunks_that_zarr_needs():
    field = daily(noise(100, 14))
    with xrs.set_options(memory="7kB"):
        result = field.chunk(time=10, lat=7).tsa.spectrum("periodogram")
    assert result.chunks[1] == (3, 3, 3, 3, 2)
    same(result, field.tsa.spectrum("periodogram"))


def test_chunks_across_space_are_kept():
    field = daily(noise(100, 6, 4)).chunk(lat=(1, 5), lon=3)
    assert field.tsa.acf(3).chunks == ((4,), (1, 5), (3, 1))


@pytest.mark.parametrize("method", [xrs.Welch(256), xrs.Multitaper(2)])
def test_tasks_grow_in_proportion_to_chunks(method):
    def tasks(steps):
        values = da.zeros((steps, 180, 360), dtype="f4", chunks=(1, -1, -1))
        return len(xr.DataArray(values, dims=("time", "y", "x")).tsa.spectrum(method).data.dask)

    short, long = tasks(2500), tasks(10_000)
    assert long < 4.4 * short
    assert long < 5 * 10_000


def test_a_plan_that_is_far_too_costly_warns_at_the_call():
    values = da.zeros((8760, 721, 1440), dtype="f4", chunks=(24, -1, -1))
    field = xr.DataArray(values, dims=("time", "y", "x"))
    with pytest.warns(xrs.SpectralWarning, match="reads every chunk .* times.*smaller in space"):
        field.tsa.spectrum("periodogram")
    with pytest.warns(xrs.SpectralWarning, match="needs about"):
        field.tsa.spectrum(xrs.Welch(256))


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_zarr_to_zarr_on_a_cluster(tmp_path):
    field = daily(noise(800, 10, 5).astype("f4"), units="K").rename("t")
    field.chunk(time=50, lat=5).to_zarr(tmp_path / "in.zarr")

    def analyses(x):
        return xr.Dataset(
            {
                "streamed": x.tsa.spectrum(xrs.Welch(32), deseason=True).tsa.band_variance(),
                "slabs": x.tsa.spectrum(xrs.Multitaper(2)),
                "index": x.mean(["lat", "lon"]).tsa.ccf(x, 5),
            }
        )

    expected = analyses(field)
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        dask.config.set({"distributed.worker.profile.enabled": False}),
        LocalCluster(n_workers=2, processes=True, **settings) as cluster,
        Client(cluster),
        xrs.set_options(memory="40kB"),
    ):
        source = xr.open_zarr(tmp_path / "in.zarr").t
        result = analyses(source)
        for name, variable in result.data_vars.items():
            variable.to_zarr(tmp_path / f"{name}.zarr")
        persisted = analyses(source.persist()).compute()
    same(persisted, expected, 1e-3, 1e-5)
    for name in expected:
        same(xr.open_zarr(tmp_path / f"{name}.zarr")[name], expected[name], 1e-3, 1e-5)
