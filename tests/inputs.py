"""Small inputs in the forms that models and people write, and what tests ask of them."""

import cProfile
import io
import pstats
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from xr_spectral._cli import main

NOISE = np.random.default_rng(0).standard_normal(4000).round(3)
HOURS = pd.date_range("2020-01-01", periods=240, freq="h")
DAYS = pd.date_range("1999-01-01", "2006-12-31")
MONTHS = pd.date_range("1990-01-01", periods=120, freq="MS")
YEARS = pd.date_range("1950-01-01", periods=60, freq="YS")


def series(time, dim="time", **time_attrs):
    """The same noise on any axis, so that two such series agree at lag 0."""
    values = NOISE[: len(time)].copy()
    return xr.DataArray(values, dims=dim, coords={dim: (dim, time, time_attrs)}, name="temp")


def step(data, **keywords):
    attrs = data.tsa.spectrum(**keywords).attrs
    return pytest.approx(attrs["time_step"], rel=1e-3), attrs["time_unit"]


def lead(x, y):
    """The number of samples by which x leads y."""
    return int(x.tsa.ccf(y, 4, join="inner").idxmax("lag"))


def assert_same_spectrum(got, expected, **keywords):
    got, expected = got.tsa.spectrum(**keywords), expected.tsa.spectrum(**keywords)
    assert_allclose(got.frequency, expected.frequency, rtol=1e-6)
    assert_allclose(got, expected, rtol=1e-4)
    assert expected.notnull().all()


def assert_same_series(got, expected):
    """The same values at the same dates, whatever the time dimension is called."""
    assert_allclose(got, expected, atol=1e-6)
    assert float(expected.tsa.ccf(got, 1, missing="skip").sel(lag=0)) == pytest.approx(1)


def saved(data, path, **keywords):
    data.to_netcdf(path, **keywords)
    return path


def run(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main(list(map(str, arguments)))
    return SimpleNamespace(returncode=status, stdout=out.getvalue(), stderr=err.getvalue())


def wrf(hours=slice(None)):
    """Time has no coordinate of its own: the dates are in XTIME, and as characters in Times."""
    text = np.array(HOURS.strftime("%Y-%m-%d_%H:%M:%S"), "S19")
    variables = {"T2": ("Time", NOISE[:240], {"units": "K"}), "Times": ("Time", text)}
    return xr.Dataset(variables, {"XTIME": ("Time", HOURS)}).isel(Time=hours)


def cesm():
    """Monthly means from January 1990, each stamped at the instant when its month has ended."""
    edges = xr.date_range("1990-01-01", periods=121, freq="MS", calendar="noleap")
    data = series(edges[1:], bounds="time_bnds").assign_attrs(cell_methods="time: mean")
    data.time.encoding["units"] = "days since 1990-01-01"
    bounds = np.stack([edges[:-1], edges[1:]], axis=1)
    return data.to_dataset().assign(time_bnds=(("time", "nbnd"), bounds))


def dates(count, freq="D", start="2000-01-01"):
    return pd.date_range(start, periods=count, freq=freq)


def stored(path, values, **attrs):
    """Write daily values and their attributes just as they are given."""
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", len(values))
        time = file.createVariable("time", "f8", ("time",))
        time.units, time[:] = "days since 2000-01-01", np.arange(len(values))
        variable = file.createVariable("v", values.dtype, ("time",))
        variable.set_auto_maskandscale(False)
        variable[:] = values
        variable.setncatts(attrs)
    return path


def calls(function):
    """Count the calls that a function makes, which measures work without a clock."""
    with cProfile.Profile() as profile:
        function()
    return pstats.Stats(profile).total_calls
