"""Results do not depend on tiles, threads or the layout in memory."""

import gc
import weakref

import numpy as np
import pytest
import scipy.signal
from helpers import close, monthly, noise, same, series
from hypothesis import given
from hypothesis import strategies as st

import xr_spectral as xrs

METHODS = st.sampled_from(
    [
        *("parzen", "bartlett", "daniell", "periodogram", "welch"),
        *(xrs.Multitaper(2), xrs.SmoothedPeriodogram(), xrs.LagWindow("parzen", 7, taper=0.4)),
    ]
)
DETRENDS = st.sampled_from(["mean", "linear", None])


@given(METHODS, DETRENDS, st.permutations(["time", "lat", "lon"]), st.booleans())
def test_axis_order_and_layout_do_not_matter(method, detrend, order, contiguous):
    field = monthly(noise(48, 3, 4))
    moved = field.transpose(*order)
    if contiguous:
        moved = moved.copy(data=np.ascontiguousarray(moved.values))
    result = moved.tsa.spectrum(method, detrend=detrend)
    assert result.dims == tuple("frequency" if dim == "time" else dim for dim in order)
    same(result.isel(lat=2, lon=1), field.isel(lat=2, lon=1).tsa.spectrum(method, detrend=detrend))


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


@pytest.mark.parametrize(
    "call",
    [
        lambda x: x.tsa.spectrum(xrs.Periodogram(taper=0.3), detrend="linear"),
        lambda x: x.tsa.spectrum(xrs.LagWindow("parzen", 96)),
        lambda x: x.tsa.spectrum(xrs.Welch(256)),
        lambda x: x.tsa.ccf(x.roll(time=3), 9),
    ],
)
def test_one_long_series_is_shared_among_threads(call):
    x = series(noise(1_200_000, ar=0.5))
    with xrs.set_options(workers=1):
        alone = call(x)
    with xrs.set_options(workers=3):
        same(call(x), alone)


@pytest.mark.parametrize("lags", [9, 200])
def test_a_long_series_is_correlated_in_blocks(lags):
    x, y = noise(300_001, ar=0.5), noise(300_001, seed=1)
    full = scipy.signal.correlate(y, x) / len(x)
    found = series(x).tsa.cross_covariance(series(y), lags, detrend=None)
    close(found, full[len(x) - 1 - lags : len(x) + lags], floor=1e-9)


def test_an_input_is_freed_without_the_garbage_collector():
    values = noise(50)
    alive = weakref.ref(values)
    gc.disable()
    try:
        series(values).tsa.acf(3)
        del values
        assert alive() is None
    finally:
        gc.enable()
