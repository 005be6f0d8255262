"""Inputs and comparisons that several test files use."""

import json
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import scipy.signal
import xarray as xr

import xr_spectral as xrs

DATA = Path(__file__).parent / "data"
NAG = json.loads((DATA / "nag_examples.json").read_text())

SMOOTHERS = [
    xrs.LagWindow("parzen"),
    xrs.LagWindow("tukey"),
    xrs.LagWindow("bartlett"),
    xrs.Daniell(),
    xrs.SmoothedPeriodogram(),
    xrs.Welch(),
    xrs.Multitaper(),
]


def noise(*shape, seed=0, ar=0.0):
    """Stationary AR(1) noise along the first axis."""
    white = np.random.default_rng(seed).standard_normal((shape[0] + 200, *shape[1:]))
    return scipy.signal.lfilter([1], [1, -ar], white, axis=0)[200:]


def series(values, time=None, **attrs):
    values = np.asarray(values)
    dims = ("time", "lat", "lon")[: values.ndim]
    coords = {dim: 10.0 * np.arange(size) for dim, size in zip(dims, values.shape, strict=True)}
    del coords["time"]
    return xr.DataArray(
        values, coords | ({} if time is None else {"time": time}), dims, attrs=attrs
    )


def monthly(values, start="1980-01", freq="MS", **attrs):
    return series(values, pd.date_range(start, periods=len(values), freq=freq), **attrs)


def daily(values, start="1980-01-01", **attrs):
    return monthly(values, start, "D", **attrs)


def close(actual, expected, rtol=1e-9, floor=1e-12):
    """Compare values, with an absolute floor relative to the largest expected one."""
    expected = np.asarray(expected)
    scale = np.abs(expected[np.isfinite(expected)]).max(initial=0)
    assert np.shape(actual) == expected.shape or not expected.ndim
    np.testing.assert_allclose(actual, expected, rtol, floor * float(scale))


def same(actual, expected, rtol=1e-9, floor=1e-10):
    """Compare two results in their values, dimensions, types and coordinates."""
    if isinstance(expected, xr.DataArray):
        actual, expected = actual.to_dataset(name="_"), expected.to_dataset(name="_")
    assert set(actual.variables) == set(expected.variables)
    for name, variable in expected.variables.items():
        assert actual[name].dims == variable.dims
        assert actual[name].dtype == variable.dtype
        if variable.dtype.kind in "fc":
            close(actual[name].values, variable.values, rtol, floor)
        else:
            np.testing.assert_array_equal(actual[name].values, variable.values)


def printed(actual, table, places):
    """Check that values round to a table that was printed to `places` decimals."""
    np.testing.assert_allclose(actual, table, 0, 0.5001 * 10.0**-places)


def never_compute():
    def scheduler(*args, **kwargs):
        raise AssertionError("a lazy method computed something")

    return dask.config.set(scheduler=scheduler)


def peer_table(name):
    """Return an input or a peer's result from ``data/time_frequency``."""
    return pd.read_csv(DATA / "time_frequency" / f"{name}.csv")


def peer_input(column):
    return series(peer_table("even")[column].values)


def globe(days=300, lats=(-10, -5, 0, 5, 10), lons=24, seed=0, ar=0.0):
    """Daily noise on whole latitude circles."""
    field = daily(noise(days, len(lats), lons, seed=seed, ar=ar), units="K", long_name="heat")
    return field.assign_coords(lat=list(lats), lon=np.arange(lons) * 360 / lons)


def travelling(field, wavenumber, period, lag=0):
    """A wave of unit amplitude on the grid of a field; eastward is positive."""
    day = xr.DataArray(np.arange(field.sizes["time"]) - lag, dims="time")
    return 0 * field + np.cos(
        np.deg2rad(wavenumber * field.lon.astype(float)) - 2 * np.pi * day / period
    )
