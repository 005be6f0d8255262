"""Whole series from chunks of time: through scratch files, or on a cluster."""

import collections
import gc
import os
import pickle
import signal
import time
import warnings

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from helpers import daily, noise, same, series

import xr_spectral as xrs
from xr_spectral._chunked import transpose
from xr_spectral._chunked.scratch import ScratchFile, sweep

FIELD = daily(noise(800, 10, 5), units="K").rename("t")
THOMSON, WELCH = xrs.Multitaper(2), xrs.Welch(32)
both_routes = pytest.mark.parametrize("method", [WELCH, THOMSON], ids=["stream", "transpose"])


@pytest.fixture
def folder(tmp_path_factory):
    """A scratch folder whose path does not hold the option's name, and a small budget."""
    path = tmp_path_factory.mktemp("parked")
    with xrs.set_options(scratch=path, memory="200kB"):
        yield path


def through(function, *arguments):
    lazy = FIELD.chunk(time=50)
    return lazy.copy(data=lazy.data.map_blocks(function, *arguments, meta=np.empty((0, 0, 0))))


def open_files():
    return [each for each in gc.get_objects() if type(each) is ScratchFile and not each._closed]


@pytest.mark.parametrize("scheduler", ["sync", "threads", "processes"])
def test_files_exist_only_during_a_compute(folder, scheduler):
    lazy = pickle.loads(pickle.dumps(FIELD.chunk(time=50).tsa.spectrum(THOMSON)))
    assert lazy.data.npartitions > 2
    same(lazy.compute(scheduler=scheduler), FIELD.tsa.spectrum(THOMSON))
    same(lazy.compute(), FIELD.tsa.spectrum(THOMSON))
    assert os.listdir(folder) == []


@pytest.mark.parametrize("error", [OSError, KeyboardInterrupt])
def test_a_damaged_file_or_an_interrupt_frees_the_space(folder, error):
    def read(block, block_id=None):
        reads.append(block_id)
        if len(reads) == 12:
            raise error("midway")
        return block

    reads = []
    gc.collect()
    with pytest.raises(error, match="midway") as caught:
        through(read).tsa.spectrum(THOMSON).compute(scheduler="sync")
    assert caught.tb is not None  # as a notebook keeps it
    assert (os.listdir(folder), open_files()) == ([], [])


def test_a_named_folder_must_exist_and_have_room(folder, monkeypatch):
    lazy = FIELD.chunk(time=50)
    with (
        xrs.set_options(scratch=folder / "no"),
        pytest.raises(OSError, match=r"scratch.*not exist"),
    ):
        lazy.tsa.spectrum(THOMSON)
    monkeypatch.setattr("shutil.disk_usage", lambda _: collections.namedtuple("Disk", "free")(9))
    with pytest.raises(OSError, match=r"9 B free.*scratch="):
        lazy.tsa.spectrum(THOMSON)
    same(lazy.tsa.spectrum(WELCH), FIELD.tsa.spectrum(WELCH))
    with xrs.set_options(scratch=None), pytest.warns(xrs.SpectralWarning, match="read again"):
        result = lazy.tsa.spectrum(THOMSON)
    same(result, FIELD.tsa.spectrum(THOMSON))


def test_a_disk_that_fills_up_names_the_option(folder):
    resource = pytest.importorskip("resource")
    lazy, before = FIELD.chunk(time=50).tsa.spectrum(THOMSON), resource.getrlimit(1)
    resource.setrlimit(resource.RLIMIT_FSIZE, (512, before[1]))
    try:
        with pytest.raises(OSError, match="scratch="):
            lazy.compute(scheduler="sync")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert os.listdir(folder) == []


def test_a_folder_in_memory_warns(folder, monkeypatch):
    monkeypatch.setattr(transpose.Path, "read_text", lambda _: f"a / ext4 rw\nb {folder} tmpfs rw")
    with pytest.warns(xrs.SpectralWarning, match="tmpfs"):
        FIELD.chunk(time=50).tsa.spectrum(THOMSON)


def test_a_file_that_has_gone_is_an_error_and_never_zeros(folder):
    file = ScratchFile(folder, named=True)
    spilled = pickle.dumps(file)
    sweep(folder)
    assert len(os.listdir(folder)) == 1
    file.close()
    with pytest.raises(OSError, match="scratch="):
        pickle.loads(spilled).write(0, np.ones(3))


def start_cluster():
    return LocalCluster(host="127.0.0.1", dashboard_address=None, n_workers=2, threads_per_worker=1)


@pytest.fixture(scope="module")
def cluster():
    with dask.config.set({"distributed.worker.profile.enabled": False}), start_cluster() as cluster:
        yield cluster


@pytest.fixture
def client(cluster, folder):
    with Client(cluster) as client:
        yield client


@both_routes
def test_the_input_may_be_rechunked_persisted_or_use_scattered_arguments(client, method):
    expected = FIELD.tsa.spectrum(method)
    moved = FIELD.chunk(lat=2).data.rechunk((50, -1, -1), method="p2p")
    same(FIELD.copy(data=moved).tsa.spectrum(method), expected)
    same(FIELD.chunk(time=50).persist().tsa.spectrum(method), expected)
    doubled = through(np.multiply, client.scatter(np.full(5, 2.0), hash=False))
    same(doubled.tsa.spectrum(method), 4 * expected)


@both_routes
def test_the_input_keeps_its_annotations(client, method, tmp_path):
    def read(block, block_id=None):
        if not (tried := tmp_path / str(block_id[0])).exists():
            tried.touch()
            raise OSError("the first read of each chunk fails")
        return block

    with dask.config.set({"optimization.fuse.active": False}):  # fusion drops annotations
        with dask.annotate(retries=2):
            flaky = through(read)
        same(flaky.tsa.spectrum(method), FIELD.tsa.spectrum(method))


@both_routes
def test_a_warning_on_a_worker_reaches_the_user(client, method):
    gappy = FIELD.copy()
    gappy[500, 3, 4] = np.nan
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gappy.chunk(time=50).tsa.spectrum(method).compute()
        for _ in range(100):  # it may arrive just after the result
            if found := [str(w.message) for w in caught if w.category is xrs.SpectralWarning]:
                break
            time.sleep(0.05)
    assert "missing values give NaN for 1 series" in found[0]


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_zarr_to_zarr(client, tmp_path):
    def analyses(x):
        return {
            "band": x.tsa.spectrum(WELCH, deseason=True).tsa.band_variance(),
            "slabs": x.tsa.spectrum(THOMSON),
            "index": x.mean(["lat", "lon"]).tsa.ccf(x, 5),
        }

    FIELD.chunk(time=50, lat=7).to_zarr(tmp_path / "in.zarr")
    for name, result in analyses(xr.open_zarr(tmp_path / "in.zarr").t).items():
        result.rename(name).to_zarr(tmp_path / name)
        same(xr.open_zarr(tmp_path / name)[name], analyses(FIELD)[name])


def test_a_client_made_after_the_call_uses_named_files(cluster, folder):
    lazy = FIELD.chunk(time=50).tsa.spectrum(THOMSON)
    with Client(cluster):
        same(lazy.compute(), FIELD.tsa.spectrum(THOMSON))
        for _ in range(100):
            if not os.listdir(folder):
                break
            time.sleep(0.05)
    assert os.listdir(folder) == []


@both_routes
def test_a_killed_worker_changes_nothing(client, method, tmp_path):
    def read(block, block_id=None):
        if block_id[0] == 9 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return block

    client.wait_for_workers(2)
    same(through(read).tsa.spectrum(method).compute(), FIELD.tsa.spectrum(method))
    assert (tmp_path / "killed").exists()


def test_a_result_for_a_cluster_has_its_own_keys_and_says_so_without_one(monkeypatch):
    field = series(noise(400, 6, 6)).chunk(time=50)
    with xrs.set_options(memory=50_000):
        local = field.tsa.spectrum()
        for module in ("plan", "transpose"):
            monkeypatch.setattr(f"xr_spectral._chunked.{module}.has_client", lambda: True)
        remote = field.tsa.spectrum()
    assert local.data.name != remote.data.name
    with pytest.raises(RuntimeError, match="Client"):
        remote.compute()


def test_unknown_chunk_sizes_are_named():
    values = da.arange(100.0, chunks=10)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        xr.DataArray(values[values > 5], dims="time").tsa.spectrum()
