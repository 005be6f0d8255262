"""Set-up shared by the tests, the docstrings and the manual's examples."""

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


@pytest.fixture(autouse=True)
def _examples(doctest_namespace, sample):
    """Give the examples their names, and close their figures."""
    doctest_namespace.update(np=np, xr=xr, xrs=xrs, sample=sample, u=sample.u, soi=sample.soi)
    yield
    plt.close("all")
