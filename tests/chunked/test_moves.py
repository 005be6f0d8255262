"""Whole series from chunks of time: through scratch files, or on a cluster."""

import collections
import gc
import itertools
import os
import pickle
import shutil
import signal
import tempfile
import time
import warnings
from pathlib import Path
from unittest import mock

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from dask.core import get_deps
from distributed import Client, LocalCluster, WorkerPlugin, get_task_stream
from helpers import daily, noise, same, series

import xr_spectral as xrs
from xr_spectral._chunked import room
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
    monkeypatch.setattr(room.Path, "read_text", lambda _: f"a / ext4 rw\nb {folder} tmpfs rw")
    with pytest.warns(xrs.SpectralWarning, match="tmpfs"):
        FIELD.chunk(time=50).tsa.spectrum(THOMSON)


def test_a_file_that_has_gone_is_an_error_and_never_zeros(folder):
    file = ScratchFile(folder, named=True)
    spilled = pickle.dumps(file)
    sweep(folder)
    assert len(os.listdir(folder)) == 1
    file.close()
    with pytest.raises(OSError, match="scratch="):
        pickle.loads(spilled).write([(0, [np.ones(3)])])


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


WIDE = daily(noise(2400, 10, 5))
MOVES = {
    "two stages": (lambda x: x.tsa.spectrum(THOMSON), "200kB", 2),
    "welch in strips": (lambda x: x.tsa.spectrum(xrs.Welch(128)), "45kB", 1),
    "lanczos in strips": (lambda x: x.tsa.filter(period=(4, 40)), "25kB", 1),
}


@pytest.mark.parametrize("name", MOVES)
def test_a_cluster_moves_the_pieces_of_the_plan(client, name):
    call, memory, stages = MOVES[name]
    with xrs.set_options(memory=memory):
        plan = xrs.explain(lazy := call(WIDE.chunk(time=50)))
    with get_task_stream() as stream:
        same(lazy.compute(), call(WIDE))
    assert plan.stages == stages
    # Each task that sends gives a piece to each task that waits behind the same barrier.
    needs, serves = get_deps(dict(lazy.data.dask))
    barriers = [key for key in needs if "barrier" in str(key)]
    assert sum(len(needs[key]) * len(serves[key]) for key in barriers) == plan.pieces
    assert len(stream.data) <= plan.tasks + 1


def held_by_workers(client):
    def files(dask_worker):
        return [p for p in Path(dask_worker.local_directory).glob("shuffle*/*") if p.is_file()]

    for _ in range(100):
        if not (found := [path for own in client.run(files).values() for path in own]):
            break
        time.sleep(0.05)
    return found


class KillOnce(WorkerPlugin):
    """Kill the first worker that has done its part of sending in a stage."""

    def __init__(self, sends, mark):
        self.sends, self.mark = sends, mark

    def transition(self, key, start, finish, **_):
        if finish == "memory" and key in self.sends and not self.mark.exists():
            self.mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.parametrize("stage", [0, 1])
def test_a_worker_may_die_in_either_stage(client, stage, tmp_path):
    lazy = FIELD.chunk(time=50).tsa.spectrum(THOMSON)
    moves = [name for name in lazy.data.dask._toposort_layers() if name.startswith("rechunk-p2p")]
    sends = {key for key in lazy.data.dask.layers[moves[stage]] if "transfer" in str(key)}
    client.wait_for_workers(2)
    client.register_plugin(KillOnce(sends, tmp_path / "killed"), name="kill")
    try:
        same(lazy.compute(optimize_graph=False), FIELD.tsa.spectrum(THOMSON))
    finally:
        client.wait_for_workers(2)
        client.unregister_worker_plugin("kill")
    assert (len(moves), (tmp_path / "killed").exists(), held_by_workers(client)) == (2, True, [])


def test_small_disks_on_the_workers_warn_at_the_call(client, monkeypatch):
    shared = shutil.disk_usage(tempfile.gettempdir()).free  # two workers, but one disk
    assert room.free_on_workers(client) == pytest.approx(shared, rel=0.4)
    monkeypatch.setattr(room, "free_on_workers", lambda _: 1000)
    with pytest.warns(xrs.SpectralWarning, match="workers' disks have 1 kB free"):
        FIELD.chunk(time=50).tsa.spectrum(THOMSON)


@pytest.mark.parametrize(
    "error", [KeyboardInterrupt(), OSError(28, "No space left on device")], ids=repr
)
@pytest.mark.parametrize("name", MOVES)
@pytest.mark.parametrize("share", [0.2, 0.9])
def test_a_fault_in_any_stage_frees_the_space(folder, monkeypatch, name, error, share):
    def failing(*arguments):
        if next(writes) > share * plan.pieces:
            raise error
        return written(*arguments)

    (call, memory, _), written, writes = MOVES[name], os.pwritev, itertools.count()
    with xrs.set_options(memory=memory):
        plan = xrs.explain(lazy := call(WIDE.chunk(time=50)))
    monkeypatch.setattr(os, "pwritev", failing)
    gc.collect()
    with pytest.raises(type(error), match="is full" if error.args else None) as caught:
        lazy.compute(scheduler="sync")
    assert caught.tb is not None
    assert (os.listdir(folder), [file for file in open_files() if file._file]) == ([], [])


def test_a_result_for_a_cluster_has_its_own_keys_and_says_so_without_one(monkeypatch):
    field = series(noise(400, 6, 6)).chunk(time=50)
    with xrs.set_options(memory=50_000):
        local = field.tsa.spectrum()
        monkeypatch.setattr(
            "xr_spectral._chunked.routes.current_client", lambda: mock.Mock(asynchronous=True)
        )
        remote = field.tsa.spectrum()
    assert local.data.name != remote.data.name
    with pytest.raises(RuntimeError, match="Client"):
        remote.compute()


def test_unknown_chunk_sizes_are_named():
    values = da.arange(100.0, chunks=10)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        xr.DataArray(values[values > 5], dims="time").tsa.spectrum()
