"""The batch runner, as a user calls it."""

import os
import signal
import subprocess
import sys
import threading
import time

import dask
import numpy as np
import pytest
import xarray as xr
from helpers import close, monthly, noise, same, series
from inputs import dates, run

from xr_spectral._cli import cluster, main


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_runs_on_the_sample(tmp_path, sample):
    run = subprocess.run([sys.executable, "-m", "xr_spectral"], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert "100%" in run.stdout
    assert "u: 286 of 286 series" in run.stdout
    assert "peaks at a period of 1 year" in run.stdout
    assert names(tmp_path) == ["sample_spectrum.nc", "sample_spectrum.png"]
    same(xr.load_dataset("sample_spectrum.nc"), sample.tsa.spectrum(), 1e-4, 1e-6)


def test_needs_no_optional_package(tmp_path):
    absent = ("matplotlib", "netCDF4", "h5netcdf", "cftime", "zarr", "distributed")
    script = (
        f"import runpy, sys; sys.modules.update(dict.fromkeys({absent}));"
        "runpy.run_module('xr_spectral', run_name='__main__')"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert names(tmp_path) == ["sample_spectrum.nc"]


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_many_files_or_a_zarr_store(tmp_path):
    data = xr.Dataset({"a": monthly(noise(48, 3)), "b": monthly(noise(48, seed=1))})
    for year, part in data.groupby("time.year"):
        part.to_netcdf(f"{year}.nc")
    data.to_zarr("all.zarr")
    assert main(["1983.nc", "198[012].nc", "--var", "a", "-o", "out.nc"]) == 0
    same(xr.load_dataset("out.nc"), data[["a"]].tsa.spectrum())
    assert main(["all.zarr/"]) == 0
    same(xr.load_dataset("all_spectrum.nc"), data.tsa.spectrum())


def test_times_that_xarray_cannot_decode_and_gaps(capsys):
    x = series(noise(48, 2), ("time", np.arange(48), {"units": "months since 1960-01-01"}))
    x[3, 0] = np.nan
    x.to_dataset(name="x").to_netcdf("in.nc")
    assert main(["in.nc"]) == 0
    output = capsys.readouterr()
    assert "1 of 2 series, 48 samples every month" in output.out
    assert output.err.startswith("warning: missing values")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.nc"], "does not exist"),
        (["text.nc"], "cannot be read"),
        (["good.nc", "--var", "z"], "--var z"),
        (["good.nc", "--var", "x", "--var", "word"], "text"),
        (["good.nc", "--dim", "z"], "--dim z is not a dimension"),
        (["good.nc", "-o", "./good.nc"], "overwrite"),
        (["good.nc", "-o", "link.nc"], "overwrite"),
        (["good.nc", "-o", "nowhere/out.nc"], "folder"),
        (["uneven.nc"], "--method lombscargle"),
    ],
)
def test_a_failure_is_one_line_and_leaves_nothing(arguments, message, tmp_path, capsys):
    data = xr.Dataset({"x": monthly(noise(48)), "word": ("time", ["a"] * 48)})
    data.to_netcdf("good.nc")
    data.assign_coords(time=np.cumsum(np.abs(noise(48)))).to_netcdf("uneven.nc")
    (tmp_path / "text.nc").write_text("not netCDF")
    (tmp_path / "link.nc").symlink_to("good.nc")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: ")
    assert message in line
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_failure_midway_keeps_the_earlier_output(tmp_path, monkeypatch):
    (tmp_path / "sample_spectrum.nc").write_text("earlier")
    monkeypatch.setattr(
        "xr_spectral.core._base.fft.rfft", lambda x, *a: 1 / 0 if len(x) else np.fft.rfft(x, *a)
    )
    assert main([]) == 1
    assert names(tmp_path) == ["sample_spectrum.nc"]
    assert (tmp_path / "sample_spectrum.nc").read_text() == "earlier"


def test_variables_on_two_time_axes_are_not_saved_on_one(capsys):
    variables = {"a": ("day", noise(400)), "b": ("month", noise(300))}
    xr.Dataset(variables, {"day": dates(400), "month": dates(300, "MS")}).to_netcdf("in.nc")
    assert main(["in.nc", "--var", "a", "--var", "b", "--method", "Welch(64)"]) == 1
    assert "one at a time" in capsys.readouterr().err


def test_two_columns_whose_names_netcdf_would_merge_stay_two(tmp_path):
    rows = [f"{1900 + i},{a},{2 * a}" for i, a in enumerate(noise(80))]
    (tmp_path / "a.csv").write_text("\n".join(["year,Mg/Ca,Mg_Ca", *rows]))
    assert run(tmp_path / "a.csv", "-o", tmp_path / "out.nc").returncode == 0
    result = xr.load_dataset(tmp_path / "out.nc")
    np.testing.assert_allclose(result.Mg_Ca, 4 * result.Mg_Ca_2)


def test_no_thread_outlives_an_interrupt():
    started, finished = threading.Event(), []

    def slow():
        started.set()
        time.sleep(0.3)
        finished.append(True)

    def interrupted():
        started.wait()
        raise KeyboardInterrupt

    both = dask.delayed(list)([dask.delayed(slow)(), dask.delayed(interrupted)()])
    with dask.config.set(num_workers=2), pytest.raises(KeyboardInterrupt):
        cluster.compute(both.compute, None)
    assert finished


def test_a_dry_run_prints_the_plan_and_writes_nothing(tmp_path, capsys):
    monthly(noise(600, 20, 30)).to_dataset(name="t").to_netcdf("in.nc")
    assert main(["in.nc", "--memory", "1MB", "--dry-run"]) == 0
    said = capsys.readouterr().out
    assert "route   rearrange" in said
    assert "would write in_spectrum.nc" in said
    assert names(tmp_path) == ["in.nc"]


@pytest.mark.parametrize("name", ["o.csv", "o.XLSX", "o.pdf", "o.nc.gz"])
def test_netcdf_is_not_written_under_the_name_of_another_format(name, tmp_path, capsys):
    assert main(["-o", name]) == 1
    assert "End it in .nc" in capsys.readouterr().err
    assert names(tmp_path) == []


def test_a_full_disk_is_named(tmp_path):
    pytest.importorskip("resource")
    script = (
        "import resource, runpy; resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000));"
        "runpy.run_module('xr_spectral', run_name='__main__')"
    )
    ended = subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, text=True)
    assert "the disk of sample_spectrum.nc is full" in ended.stderr
    assert (ended.returncode, names(tmp_path)) == (1, [])


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_signal_leaves_nothing(name, tmp_path, monkeypatch):
    def signalled(task, client):
        os.kill(os.getpid(), getattr(signal, name))
        time.sleep(5)

    monkeypatch.setattr(cluster, "compute", signalled)
    before = signal.signal(getattr(signal, name), lambda *_: pytest.fail("it was not handled"))
    try:
        assert (main([]), names(tmp_path)) == (130, [])
    finally:
        signal.signal(getattr(signal, name), before)


def test_a_record_that_a_cluster_must_rearrange():
    field = monthly(noise(600, 20, 30)).rename("t")
    field.to_netcdf("in.nc")
    command = [sys.executable, "-m", "xr_spectral", "in.nc", "--memory", "1MB", "--cluster", "2"]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, "100%" in ended.stdout) == (0, True)
    close(xr.load_dataset("in_spectrum.nc").t, field.tsa.spectrum())
