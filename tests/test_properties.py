"""Properties that hold for any input."""

import ast
import inspect
import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import close, monthly, never_compute, noise, same, series
from hypothesis import given
from hypothesis import strategies as st

import xr_spectral as xrs

METHODS = st.sampled_from(
    [
        *("parzen", "bartlett", "daniell", "periodogram", "welch"),
        *(xrs.Multitaper(2), xrs.SmoothedPeriodogram(), xrs.LagWindow("parzen", 7, taper=0.4)),
    ]
)
SEEDS = st.integers(0, 999)
DETRENDS = st.sampled_from(["mean", "linear", None])


@given(
    st.integers(10, 150),
    st.sampled_from(["parzen", "bartlett", "periodogram", "daniell"]),
    st.floats(1e-3, 1e3),
    SEEDS,
)
def test_density_integrates_to_the_variance(half, method, step, seed):
    x = series(noise(2 * half, seed=seed, ar=0.5) + 10)
    close(x.tsa.spectrum(method, step=step).integrate("frequency"), x.var())
    close(x.tsa.spectrum(method, step=step, scaling="angular").tsa.band_variance(), x.var())


@given(METHODS, st.floats(1e-6, 1e6), st.floats(-100, 100), st.floats(0.01, 100), SEEDS)
def test_scaling_by_amplitude_offset_and_step(method, factor, offset, step, seed):
    x = series(noise(64, seed=seed))
    base = x.tsa.spectrum(method)
    close(((x + offset) * factor).tsa.spectrum(method, step=step), base * factor**2 * step)
    angular = x.tsa.spectrum(method, scaling="angular")
    close(angular * 4 * np.pi, base.values)
    close(angular.frequency, 2 * np.pi * base.frequency.values)
    close(angular.period, base.period)
    close(angular.attrs["bandwidth"], 2 * np.pi * base.attrs["bandwidth"])


@given(METHODS, DETRENDS, st.permutations(["time", "lat", "lon"]), st.booleans())
def test_axis_order_and_layout_do_not_matter(method, detrend, order, contiguous):
    field = monthly(noise(48, 3, 4))
    moved = field.transpose(*order)
    if contiguous:
        moved = moved.copy(data=np.ascontiguousarray(moved.values))
    result = moved.tsa.spectrum(method, detrend=detrend)
    assert result.dims == tuple("frequency" if dim == "time" else dim for dim in order)
    same(result.isel(lat=2, lon=1), field.isel(lat=2, lon=1).tsa.spectrum(method, detrend=detrend))


def cuts(length):
    edges = st.sets(st.integers(1, length - 1), max_size=9)
    return edges.map(lambda inner: tuple(int(n) for n in np.diff([0, *sorted(inner), length])))


CALLS = {
    "parzen": lambda x, y, **k: y.tsa.spectrum(xrs.LagWindow("parzen", 12, taper=0.3), **k),
    "welch": lambda x, y, **k: y.tsa.spectrum(xrs.Welch(10, 0.7), **k),
    "multitaper": lambda x, y, **k: y.tsa.spectrum("multitaper", **k),
    "fourier": lambda x, y, **k: y.tsa.fourier_coefficients(**k),
    "red noise": lambda x, y, **k: y.tsa.red_noise_test(xrs.Welch(8), **k),
    "pacf": lambda x, y, **k: y.tsa.pacf(8, **k),
    "white noise": lambda x, y, **k: y.tsa.white_noise_test(3, **k),
    "ccf": lambda x, y, **k: y.tsa.ccf(x, 9, **k),
    "shifted": lambda x, y, **k: x.tsa.cross_spectrum(y, xrs.LagWindow("tukey", 6), shift=-4, **k),
    "coherency": lambda x, y, **k: y.tsa.coherency(y.shift(lon=1), xrs.Welch(8), **k),
    "system": lambda x, y, **k: x.tsa.linear_system(y, xrs.LagWindow("parzen", 8), **k),
}


@pytest.mark.parametrize("name", CALLS)
@given(
    time=cuts(96),
    lat=cuts(3),
    index_chunk=st.sampled_from([None, 7, 96]),
    memory=st.sampled_from([500, 4000, None]),
    detrend=DETRENDS,
    deseason=st.booleans(),
    missing=st.sampled_from(["propagate", "skip", "interpolate", 2]),
)
def test_chunking_and_budget_do_not_matter(
    name, time, lat, index_chunk, memory, detrend, deseason, missing
):
    index = monthly(noise(96, seed=1))
    field = monthly(noise(96, 3, 4, ar=0.5) + np.arange(96)[:, None, None] / 40 + 20)
    field[:, 0, 0] = np.nan
    field[:, 2, 3] = 5
    field[[0, 30, 31, 60], 1, 1] = field[40:45, 1, 2] = field[80:, 2, 1] = np.nan
    if missing == "skip" and name in ("multitaper", "fourier"):
        missing = "interpolate"
    gaps = {"missing": "interpolate", "max_gap": 2} if missing == 2 else {"missing": missing}
    keywords = {"detrend": detrend, "deseason": deseason, **gaps}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xrs.SpectralWarning)
        expected = CALLS[name](index, field, **keywords)
        with never_compute(), xrs.set_options(memory=memory):
            index = index.chunk(index_chunk) if index_chunk else index
            lazy = CALLS[name](index, field.chunk(time=time, lat=lat), **keywords)
        actual = lazy.compute(scheduler="sync")
    if name in ("coherency", "system", "red noise") and detrend is None and not deseason:
        # What is left of a constant's spectrum away from zero frequency is rounding noise.
        actual, expected = actual.isel(lat=[0, 1]), expected.isel(lat=[0, 1])
    same(actual, expected, 1e-7, 1e-9)
    assert lazy.attrs == expected.attrs


@pytest.mark.parametrize("workers", [1, 3])
def test_many_tiles_give_what_each_series_gives_alone(workers):
    field = series(noise(4000, 21, 37).astype("f4"))
    field[:, :5] = field[:, 9, ::3] = np.nan
    before, index = field.copy(), field.isel(lat=7, lon=7, drop=True)
    with xrs.set_options(workers=workers):
        results = field.tsa.spectrum(detrend="linear"), field.tsa.pacf(5), index.tsa.ccf(field, 9)
    for lat, lon in [(0, 0), (9, 3), (9, 4), (20, 36), (13, 19)]:
        one = field.isel(lat=lat, lon=lon)
        alone = one.tsa.spectrum(detrend="linear"), one.tsa.pacf(5), index.tsa.ccf(one, 9)
        for result, expected in zip(results, alone, strict=True):
            same(result.isel(lat=lat, lon=lon), expected, 1e-4, 1e-5)
    assert field.identical(before)


def imported(folder):
    """Return the top-level packages, and the sibling layers, that a layer imports."""
    root = Path(xrs.__file__).parent
    names = set()
    for path in (root / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                names |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and (
                node.level == 0 or path.parents[node.level - 1] == root
            ):
                modules = [node.module] if node.module else [alias.name for alias in node.names]
                names |= {module.split(".")[0] for module in modules}
    return names


def test_imports_point_down():
    top = {"_accessor", "_plot", "_batch", "xr_spectral", "matplotlib"}
    assert {"numpy", "scipy"} <= imported("core")
    assert not imported("core") & {"xarray", "dask", "pandas", "_chunked", "_labelled", *top}
    assert not imported("_chunked") & {"xarray", "pandas", "_labelled", *top}
    assert not imported("_labelled") & top


def test_the_public_names_are_the_documented_ones():
    assert {name for name in dir(xrs) if not name.startswith("_")} == {*xrs.__all__, "core"}
    assert {name for name in dir(xrs.core) if not name.startswith("_")} == set(xrs.core.__all__)


def test_signatures_and_docstrings_spell_out_the_shared_keywords():
    accessor = type(series([1, 2]).tsa)
    for name in (name for name in dir(accessor) if not name.startswith("_")):
        method = getattr(accessor, name)
        for parameter in list(inspect.signature(method).parameters)[1:]:
            assert parameter in method.__doc__, (name, parameter)
    assert inspect.signature(accessor.coherency).parameters["join"].default == "exact"
    assert "join" not in inspect.signature(accessor.spectrum).parameters
