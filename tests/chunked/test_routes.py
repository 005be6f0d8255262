"""Reads, memory and graph size of chunked records, and a run on a cluster."""

import collections
import threading
import weakref

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from helpers import close, daily, never_compute, noise, same
from inputs import dates
from numpy.testing import assert_allclose

import xr_spectral as xrs

CALLS = {
    "welch": lambda x: x.tsa.spectrum(xrs.Welch(32), detrend="linear"),
    "welch, skipping": lambda x: x.tsa.spectrum(xrs.Welch(32), missing="skip"),
    "parzen": lambda x: x.tsa.spectrum(xrs.LagWindow("parzen", 30), deseason=True),
    "acf": lambda x: x.tsa.acf(10, missing="interpolate", max_gap=3),
    "red noise": lambda x: x.tsa.red_noise_test(xrs.Welch(32), missing="skip"),
    "index": lambda x: daily(noise(x.sizes["time"], seed=1)).tsa.coherency(x, xrs.Welch(32)),
    "own index": lambda x: x.mean(["lat", "lon"]).tsa.coherency(x, "daniell"),
    "own index, welch": lambda x: x.mean(["lat", "lon"]).tsa.coherency(x, xrs.Welch(32)),
    "two fields": lambda x: x.tsa.cross_analysis(x + x.roll(lon=1) ** 2, xrs.Multitaper(2)),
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
@pytest.mark.parametrize("name", CALLS)
def test_each_chunk_is_read_once_and_only_a_few_are_held(name, upstream):
    archive = Archive(60)
    with xrs.set_options(memory="120kB"), never_compute():
        lazy = CALLS[name](UPSTREAM[upstream](archive.lazy))
    same(lazy.compute(scheduler="sync"), CALLS[name](UPSTREAM[upstream](archive.eager)), 1e-8)
    assert set(archive.reads.values()) == {1}
    assert archive.most <= 8


def test_a_random_input_is_drawn_once():
    def draw(block):
        return np.random.default_rng().standard_normal(block.shape)

    x = daily(noise(400, 5)).chunk(time=50)
    x = x.copy(data=x.data.map_blocks(draw))
    with xrs.set_options(memory="10kB"):
        close(x.tsa.ccf(x, 3).sel(lag=0), 1)


def test_selecting_a_cell_reads_one_column():
    def read(block, block_id=None):
        columns.add(block_id[1])
        return block

    columns, x = set(), daily(noise(400, 6)).chunk(time=50, lat=2)
    x = x.copy(data=x.data.map_blocks(read, meta=np.empty((0, 0))))
    with xrs.set_options(memory="10kB"):
        for method in (xrs.Welch(32), "parzen"):
            x.tsa.spectrum(method).isel(lat=3).compute()
    assert columns == {1}


def test_a_wide_stretch_is_summed_in_parts():
    field, index = daily(noise(900, 41, 60)), daily(noise(900, seed=1))
    with xrs.set_options(memory="60MB"):
        lazy = index.tsa.cross_analysis(field.chunk(time=100), xrs.Welch(16))
    same(lazy, index.tsa.cross_analysis(field, xrs.Welch(16)))


def test_input_that_fits_is_read_once():
    archive = Archive(20)
    archive.lazy.tsa.spectrum(detrend="linear").compute()
    assert set(archive.reads.values()) == {1}


def test_pieces_end_as_the_equal_chunks_that_zarr_needs():
    field = daily(noise(100, 14))
    with xrs.set_options(memory="28kB"):
        result = field.chunk(time=10, lat=7).tsa.spectrum("periodogram")
    assert result.chunks[1] == (3, 3, 3, 3, 2)
    same(result, field.tsa.spectrum("periodogram"))


def test_chunks_across_space_are_kept():
    field = daily(noise(100, 6, 4)).chunk(lat=(1, 5), lon=3)
    assert field.tsa.acf(3).chunks == ((4,), (1, 5), (3, 1))


@pytest.mark.parametrize("method", [xrs.Welch(256), xrs.Multitaper(2)])
def test_tasks_grow_in_proportion_to_chunks(method):
    def tasks(steps):
        values = da.zeros((steps, 90, 180), dtype="f4", chunks=(1, -1, -1))
        return len(xr.DataArray(values, dims=("time", "y", "x")).tsa.spectrum(method).data.dask)

    short, long = tasks(2500), tasks(10_000)
    assert long < 4.4 * short
    assert long < 5 * 10_000


def test_an_empty_last_chunk_is_harmless():
    x = xr.DataArray(noise(600, 8, 8), {"time": dates(600)}, ("time", "lat", "lon"))
    weekly = {"time": slice(0, 553, 7)}  # dask leaves a chunk with no steps at the end
    with xrs.set_options(memory=50_000):
        lazy = x.chunk(time=50).isel(weekly).tsa.spectrum()
    assert_allclose(lazy.compute(), x.isel(weekly).tsa.spectrum())
