"""Set-up shared by the tests, the docstrings and the manual's examples."""

import warnings

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from hypothesis import settings

import xr_spectral as xrs

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def sample():
    """Return the packaged sample."""
    return xrs.load_sample()


@pytest.fixture(scope="session")
def tropics():
    """Return two years of daily noise with a Kelvin wave: wavenumber 5, and a period of 6 days."""
    axes = {"time": np.arange(730), "lat": np.arange(-10, 11, 5), "lon": np.arange(0, 360, 10)}
    field = xr.DataArray(np.random.default_rng(0).normal(0, 0.5, (730, 5, 36)), axes)
    field += np.cos(np.deg2rad(5 * field.lon) - 2 * np.pi * field.time / 6)
    return field.assign_coords(time=xr.date_range("2001", periods=730)).rename("olr")


@pytest.fixture(autouse=True)
def _examples(doctest_namespace, sample, tropics, request, monkeypatch):
    """Give the examples their names, run a page's in its folder, and close their figures."""
    if request.path.suffix == ".md":
        monkeypatch.chdir(request.path.parent)
        # The manual shows a band that does not survive, and says so.
        warnings.filterwarnings("ignore", ".* but not above the background")
    doctest_namespace.update(np=np, xr=xr, xrs=xrs, sample=sample, u=sample.u, soi=sample.soi)
    doctest_namespace.update(tropics=tropics)
    yield
    plt.close("all")


def pytest_addoption(parser):
    """Let the suite run on either engine."""
    parser.addoption("--engine", choices=("compiled", "numpy"))


def pytest_configure(config):
    """Choose that engine."""
    xrs.set_options(engine=config.getoption("--engine"))
