"""What must hold for every method. They are found from the accessor, so a new one is tested too."""

import numpy as np
import pytest
import xarray as xr
from helpers import close, globe, never_compute, same
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import xr_spectral as xrs
from xr_spectral._accessor.declare import OfResult, OfVariables
from xr_spectral._accessor.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")

DAYS = 128
DECLARED = {name: method for name, method in METHODS.items() if name != "plot"}

#: What a parameter of each name is given, if it has no default or one that does nothing.
ARGUMENTS = {"period": (4, 16), "over": "lat", "wave": "kelvin", "lags": 5, "seed": 1, "count": 2}

#: The same for the parameters of one method.
OWN_ARGUMENTS = {
    "slope": {"period": None},
    "multiple_coherency": {"period": None},
    "surrogates": {"shared": True},
    "red_noise_test": {"confidence": 0.7},
    "mean": {"dim": "lat"},
    "harmonics": {"periods": [9, 20], "count": 1},
    "tides": {"constituents": ["Mf", "Mm"]},
    "tidal_ellipses": {"constituents": ["Mf", "Mm"]},
    "anomalies": {"deseason": False},
    "baseline": {"deseason": False, "detrend": "linear"},
}

each_method = pytest.mark.parametrize("name", sorted(DECLARED))
few = settings(max_examples=2, suppress_health_check=list(HealthCheck))


def parameters(name):
    return DECLARED[name].parameters


def call(name, x, y, **more):
    """Run a method on a field x, with y as the other series if it takes one."""
    declared, takes = DECLARED[name], parameters(name)
    given = {key: value for key, value in ARGUMENTS.items() if key in takes}
    given |= OWN_ARGUMENTS.get(name, {})
    if isinstance(declared, OfResult):
        source = [*declared.kinds, *declared.datasets][0]
        x, y = (call(source, *pair, **more) for pair in ((x, y), (y, x)))
    else:
        given |= more
    if name == "composite":  # of x, by labels that no change to the fields touches
        x, y = (y.time.dt.dayofyear // 3 % 4).assign_coords(time=y.time), x
    if isinstance(declared, OfVariables):
        x, given = xr.Dataset({"x": x, "y": y}), given | {"inputs": ["y"], "output": "x"}
    return getattr(x.tsa, name)(**given, **dict.fromkeys({"other", "v"} & takes.keys(), y))


def fields(seed):
    return [globe(DAYS, (-5, 0, 5), 6, seed + i, 0.4).rename("heat") for i in (0, 1)]


def as_dataset(result):
    return result if isinstance(result, xr.Dataset) else result.to_dataset(name="result")


def mixes_cells(name):
    return {"lon", "over"} & parameters(name).keys() or name == "mean"


def takes_welch(name):
    if isinstance(DECLARED[name], OfResult):
        return takes_welch([*DECLARED[name].kinds, *DECLARED[name].datasets][0])
    return "method" in parameters(name) and "Method" in parameters(name)["method"].annotation


def assert_near(single, double):
    """Compare each variable, but for the few values that hang on a tie or a wrapped angle."""
    for key, expected in as_dataset(double).data_vars.items():
        found = as_dataset(single)[key]
        if expected.dtype.kind not in "fc":
            continue
        assert found.dtype.itemsize * 2 == expected.dtype.itemsize, key
        size = abs(expected.where(np.isfinite(expected))).fillna(0)
        floor = 1e-3 * size.mean([dim for dim in size.dims if dim not in ("lat", "lon")])
        if key.startswith(("phase", "lag_time", "nearest_lag")):  # these have no natural zero
            floor = 1e-3 * size.median()
        if key.startswith("orientation"):  # an axis has no sense
            found = found - np.pi * np.round((found - expected) / np.pi)
        near = (abs(found - expected) <= 5e-3 * size + floor + 1e-37) | (found == expected)
        assert (near | (found.isnull() & expected.isnull())).mean() > 0.99, key


@each_method
@pytest.mark.parametrize("odd_one", [None, "tiny cell", "huge cell", "dry day"])
def test_float32_has_the_values_of_float64(name, odd_one):
    x, y = (field.astype("f4") for field in fields(3))
    if odd_one == "dry day":
        x[7, 2] = 1e-20
    elif odd_one:
        x[:, 2, 1] *= 1e-12 if odd_one == "tiny cell" else 1e12
    single, double = call(name, x, y), call(name, x.astype("f8"), y.astype("f8"))
    if odd_one == "huge cell" and mixes_cells(name):
        # Beside it, the other cells are below the rounding of float32. Their total is not.
        single, double = (as_dataset(r)[[next(iter(as_dataset(r)))]] for r in (single, double))
        single, double = (abs(each).max() for each in (single, double))
    assert_near(single, double)


@st.composite
def chunks(draw, length):
    """Sizes that add up to `length`. Equal cuts leave an empty chunk."""
    cuts = draw(st.lists(st.integers(0, length), min_size=2, max_size=3))
    return tuple(np.diff([0, *sorted([*cuts, cuts[0], length // 2]), length]).tolist())


@each_method
@pytest.mark.parametrize("route", ["plain", "stream", "transpose"])
@few
@given(time=chunks(DAYS), other_time=chunks(DAYS), lon=chunks(6), seed=st.integers(0, 99))
def test_lazy_equals_eager_on_any_chunks(name, route, time, other_time, lon, seed):
    x, y = fields(seed)
    more = {"method": xrs.Welch(16)} if route == "stream" and takes_welch(name) else {}
    with never_compute(), xrs.set_options(memory=None if route == "plain" else 24_000):
        lazy = call(name, x.chunk(time=time, lon=lon), y.chunk(time=other_time), **more)
    same(lazy.compute(scheduler="synchronous"), call(name, x, y, **more).compute(), 1e-6, 1e-8)


@each_method
def test_transposed_or_reversed_input_changes_nothing(name):
    x, y = fields(5)
    expected = call(name, x, y)
    turned = call(name, x.transpose("lon", "time", "lat"), y.transpose("lat", "lon", "time"))
    backwards = call(name, *(each.isel(time=slice(None, None, -1)) for each in (x, y)))
    if "time" in backwards.dims:
        backwards = backwards.sortby("time")
    for found in (turned, backwards):
        for key, variable in as_dataset(expected).data_vars.items():
            close(as_dataset(found)[key].transpose(*variable.dims), variable, 1e-7, 1e-9)


@pytest.mark.parametrize("name", [name for name in sorted(DECLARED) if not mixes_cells(name)])
def test_one_cell_alone_equals_that_cell_in_a_grid(name):
    x, y = fields(7)
    x[:, 0, 1:3], x[:, 1, 0], x[5, 2, 0] = np.nan, 1.0, np.nan  # land, a constant and a gap
    cell = {"lat": 0, "lon": 0}
    same(
        call(name, x, y).isel(cell, missing_dims="ignore"),
        call(name, x.isel(cell), y.isel(cell)).drop_vars(["series"] * (name == "trend")),
        1e-7,
        1e-9,
    )


@each_method
def test_a_saved_result_gives_the_same_limits(name, tmp_path):
    result = as_dataset(call(name, *fields(9)))
    if any(variable.dtype.kind == "c" for variable in result.values()):
        result.to_zarr(path := tmp_path / "result.zarr", consolidated=False)
        again = xr.open_zarr(path, consolidated=False, decode_timedelta=False).load()
    else:
        result.to_netcdf(path := tmp_path / "result.nc")
        again = xr.load_dataset(path, decode_timedelta=False)
    for key, variable in result.data_vars.items():
        assert_array_equal(again[key], variable)
        if variable.attrs.get("tsa_result") == "spectrum":
            assert_array_equal(again[key].tsa.limits().upper, variable.tsa.limits().upper)
