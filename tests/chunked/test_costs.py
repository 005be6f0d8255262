"""`explain`, against what a compute reads, writes and holds."""

import collections
import pickle
import statistics
import threading
import tracemalloc
import weakref
from unittest import mock

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from dask.callbacks import Callback
from helpers import daily, never_compute, noise, same

import xr_spectral as xrs
from xr_spectral._chunked import stages
from xr_spectral._chunked.scratch import ScratchFile, Stored

VALUES = (noise(4000, 30, 40) + 3 * np.sin(np.arange(4000) / 58.1)[:, None, None]).astype("f4")
FIELD, INDEX = daily(VALUES + 280), daily(noise(4000, seed=1).astype("f4"))
WELCH, BAND = xrs.Welch(128), {"period": (8, 20)}


def disk(free):
    return mock.patch("shutil.disk_usage", return_value=mock.Mock(free=free))


class Observed(Callback):
    """A lazy copy of the field, and what a compute does with it."""

    def __init__(self, monkeypatch, steps=20):
        self.reads, self.pieces = collections.Counter(), collections.defaultdict(list)
        self.on_disk = self.scratch = self.held = self.tasks = 0
        self.lock, self.task = threading.RLock(), threading.local()
        chunks = ((steps,) * (4000 // steps), (30,), (40,))
        read = da.map_blocks(self.read, chunks=chunks, meta=VALUES[:0], name=f"read{id(self)}")
        self.steps, self.field = steps, FIELD.copy(data=read)
        move = ScratchFile._move

        def counted(file, handle, writes, offset, runs):
            if writes:
                self.add(size := sum(run.nbytes for run in runs))
                weakref.finalize(file, self.add, -size)
                self.pieces[getattr(self.task, "kind", None)].append(size)
            move(file, handle, writes, offset, runs)

        monkeypatch.setattr(ScratchFile, "_move", counted)

    def __dask_tokenize__(self):
        return id(self)

    def read(self, block_id):
        self.reads[block_id[0]] += 1
        return FIELD.values[block_id[0] * self.steps :][: self.steps].copy()

    def add(self, size):
        with self.lock:
            self.on_disk += size
            self.scratch = max(self.scratch, self.on_disk)

    def _pretask(self, key, graph, state):
        self.task.kind = key[0]
        self.given = sum(size_of(state["cache"][each]) for each in state["dependencies"][key])
        tracemalloc.reset_peak()
        self.before = tracemalloc.get_traced_memory()[0]

    def _posttask(self, key, *_):
        self.tasks += 1
        if "finalize" not in str(key):  # which joins the whole result
            taken = tracemalloc.get_traced_memory()[1] - self.before
            self.held = max(self.held, self.given + taken)

    def compute(self, result):
        """Run each task by itself, in turn."""
        tracemalloc.start()
        try:
            with self:
                return dask.compute(result, scheduler="sync", optimize_graph=False)[0]
        finally:
            tracemalloc.stop()


def size_of(value):
    if isinstance(value, dict | list | tuple) and not isinstance(value, Stored):
        return sum(map(size_of, value.values() if isinstance(value, dict) else value))
    return getattr(value, "nbytes", 0)


# The call, the options, and the route, stages and reads that they should take.
ROUTES = {
    "join": (lambda x: x.tsa.spectrum(), {"memory": "100MB"}, ("join", 0, 1)),
    "welch": (lambda x: x.tsa.spectrum(WELCH), {"memory": "8MB"}, ("stream", 0, 1)),
    "lanczos": (lambda x: x.tsa.filter(**BAND), {"memory": "8MB"}, ("stream", 0, 1)),
    "welch in strips": (lambda x: x.tsa.spectrum(WELCH), {"memory": "500kB"}, ("stream", 1, 1)),
    "pair in strips": (
        lambda x: INDEX.tsa.coherency(x, xrs.Welch(64), missing="skip"),
        {"memory": "600kB"},
        ("stream", 1, 1),
    ),
    "lanczos in strips": (lambda x: x.tsa.filter(**BAND), {"memory": "150kB"}, ("stream", 1, 1)),
    "one stage": (lambda x: x.tsa.spectrum(), {"memory": "40MB"}, ("rearrange", 1, 1)),
    "two stages": (lambda x: x.tsa.spectrum("multitaper"), {"memory": "4MB"}, ("rearrange", 2, 1)),
    "two fields": (lambda x: x.tsa.ccf(x**2, 5), {"memory": "4MB"}, ("rearrange", 2, 1)),
    "trend": (lambda x: x.tsa.trend(), {"memory": "4MB"}, ("rearrange", 2, 1)),
    "butterworth": (
        lambda x: x.tsa.filter(method="butterworth", **BAND),
        {"memory": "4MB"},
        ("rearrange", 2, 1),
    ),
    "second read": (
        lambda x: x.tsa.spectrum(WELCH, deseason=True),
        {"memory": "8MB", "reads": 2},
        ("stream", 0, 2),
    ),
    "second read in strips": (
        lambda x: x.tsa.filter(**BAND, detrend="linear"),
        {"memory": "150kB", "reads": 2},
        ("stream", 1, 2),
    ),
}


def check(plan, seen):
    assert set(seen.reads.values()) == {plan.reads}
    assert seen.tasks == pytest.approx(plan.tasks, rel=0.02, abs=5)
    assert plan.scratch_bytes / 3 <= seen.scratch <= plan.scratch_bytes
    assert plan.task_bytes / 4 <= seen.held <= plan.task_bytes + 100_000  # for Python's own objects
    moved = [sizes for kind, sizes in seen.pieces.items() if kind.startswith("park")]
    assert (len(moved), sum(map(len, moved))) == (plan.stages, plan.pieces)
    assert min(map(statistics.median_low, moved), default=0) == plan.piece_bytes


@pytest.mark.parametrize("name", ROUTES)
def test_the_plan_is_what_happens(name, monkeypatch):
    (call, options, route), seen = ROUTES[name], Observed(monkeypatch)
    expected = call(FIELD)
    with xrs.set_options(**options), never_compute():
        plan = xrs.explain(lazy := call(seen.field))
    assert (plan.route, plan.stages, plan.reads) == route
    same(seen.compute(lazy), expected, 1e-4, 1e-4)
    check(plan, seen)


def test_without_room_the_plan_says_how_often_the_input_is_read(monkeypatch):
    seen = Observed(monkeypatch, steps=200)
    with (
        xrs.set_options(memory="8MB"),
        disk(10),
        pytest.warns(xrs.SpectralWarning, match="4 times"),
    ):
        plan = xrs.explain(lazy := seen.field.tsa.acf(5))
    assert (plan.route, plan.reads) == ("reread", 4)
    same(seen.compute(lazy), FIELD.tsa.acf(5), 1e-4, 1e-4)
    check(plan, seen)


@pytest.mark.parametrize("name", ["welch in strips", "lanczos in strips", "two stages"])
def test_threads_stay_within_the_scratch_space(name, monkeypatch):
    (call, options, _), seen = ROUTES[name], Observed(monkeypatch)
    with xrs.set_options(**options), dask.config.set(num_workers=2):
        plan = xrs.explain(lazy := call(seen.field))
        lazy.sum().compute()
    assert 0 < seen.scratch <= plan.scratch_bytes
    assert plan.scratch_bytes < FIELD.nbytes * (2 if plan.stages == 2 else 0.5)


def test_room_for_the_record_alone_is_enough():
    with xrs.set_options(memory="4MB"), disk(FIELD.nbytes):
        plan = xrs.explain(FIELD.chunk(time=20).tsa.spectrum())
    assert (plan.route, plan.stages, plan.scratch_bytes) == ("rearrange", 1, FIELD.nbytes)


def test_results_that_share_a_move_count_it_once():
    lazy = FIELD.chunk(time=20)
    with xrs.set_options(memory="4MB"):
        spectrum, other = lazy.tsa.spectrum(), (2 * lazy).tsa.spectrum()
    alone = xrs.explain(spectrum)
    later = pickle.loads(pickle.dumps(spectrum.tsa.band_variance()))
    assert xrs.explain(spectrum, later).scratch_bytes == alone.scratch_bytes
    tree = xr.DataTree.from_dict(
        {"a": spectrum.to_dataset(name="s"), "b": other.to_dataset(name="s")}
    )
    assert xrs.explain(tree).scratch_bytes == 2 * alone.scratch_bytes
    assert "in two stages" in str(alone)


def test_only_a_lazy_result_has_a_plan():
    for given in (INDEX.tsa.spectrum(), INDEX.chunk(), INDEX.chunk().tsa.spectrum().persist()):
        with pytest.raises(ValueError, match="no plan"):
            xrs.explain(given)
    with pytest.raises(TypeError, match="ndarray"):
        xrs.explain(VALUES)


def globe(steps, chunk):
    values = da.zeros((steps, 721, 1440), chunks=(chunk, -1, -1), dtype="f4")
    hours = xr.date_range("1979", periods=steps, freq="h")
    return xr.DataArray(values, {"time": hours}, ("time", "lat", "lon"))


@pytest.mark.parametrize("method", ["parzen", xrs.Welch(256), xrs.Welch(2048)], ids=str)
def test_years_of_the_hourly_globe_move_in_large_pieces(method):
    field = globe(60_000, 1)
    with disk(10**15):
        plan = xrs.explain(field.tsa.spectrum(method))
    assert plan.piece_bytes >= stages.LEAST_PIECE
    assert plan.tasks < 1.5 * 60_000
    assert plan.task_bytes < 400e6
    assert plan.scratch_bytes < field.nbytes * (1.1 if method == "parzen" else 0.5)


def test_more_than_a_hundred_reads_are_refused_at_the_call():
    with disk(10**9), pytest.raises(OSError, match=r"needs 4\d\d GB.*read \d+ times.*scratch="):
        globe(100_000, 24).tsa.spectrum()


def test_a_chunk_beyond_the_budget_warns():
    with xrs.set_options(memory="1MB"), pytest.warns(xrs.SpectralWarning, match="2.4 MB.*memory="):
        plan = xrs.explain(FIELD.chunk(time=500).tsa.spectrum())
    assert plan.task_bytes > 2.4e6
