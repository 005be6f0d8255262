"""Detrending, the annual cycle, gaps, and the forms that values come in."""

import numpy as np
import pandas as pd
import pytest
import scipy.signal
import xarray as xr
from helpers import close, daily, monthly, noise, same, series

import xr_spectral as xrs

PARZEN = xrs.LagWindow("parzen", 20, taper=0.2)


@pytest.mark.parametrize("n", [50, 10_001])
def test_linear_detrend_equals_scipy(n):
    x = noise(n, 3) + np.arange(n)[:, None] * [0.1, -2, 0]
    expected = series(scipy.signal.detrend(x, axis=0)).tsa.spectrum(detrend=None)
    same(series(x).tsa.spectrum(detrend="linear"), expected, 1e-7)


@pytest.mark.parametrize(("freq", "n"), [("MS", 125), ("QS-DEC", 61)])
def test_deseason_removes_the_calendar_means(freq, n):
    x = monthly(noise(n, 2), "1980-05", freq)
    x += 5 * x.time.dt.month
    anomalies = (x.groupby("time.month") - x.groupby("time.month").mean()).drop_vars("month")
    for detrend in ("mean", None):
        same(x.tsa.acf(deseason=True, detrend=detrend), anomalies.tsa.acf())


@pytest.mark.parametrize(
    ("freq", "calendar", "per_year"),
    [
        ("MS", "standard", 12),
        ("D", "standard", 365.2425),
        ("D", "360_day", 360),
        ("6h", "noleap", 1460),
        ("7D", "standard", 365.2425 / 7),
    ],
)
def test_neither_trend_nor_cycle_leaks_into_the_other(freq, calendar, per_year):
    t = np.arange(int(3.4 * per_year)) / per_year
    time = xr.date_range("1990-03-01", periods=len(t), freq=freq, calendar=calendar)
    cycle = 9 * np.sin(2 * np.pi * t + 1) + 2 * np.cos(6 * np.pi * t)
    x = series(280 + cycle + 4 * t, time)
    assert (x.tsa.spectrum(deseason=True, detrend="linear") == 0).all()
    close(x.tsa.autocovariance(deseason=True), series(4 * t, time).tsa.autocovariance())
    rough = series(noise(len(t)), time)
    keywords = {"deseason": True, "detrend": "linear"}
    same((x + rough).tsa.spectrum(**keywords), rough.tsa.spectrum(**keywords))


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("value", [0, 0.1, 101325.3, 1e-20])
def test_a_constant_has_a_zero_spectrum_and_no_correlation(value, dtype):
    x = monthly(np.full(100, value, dtype))
    for keywords in ({}, {"detrend": "linear"}, {"deseason": True}):
        assert (x.tsa.spectrum(**keywords) == 0).all()
        assert x.tsa.acf(**keywords).isnull().all()
    assert x.tsa.red_noise_test().p_value.isnull().all()
    assert x.tsa.spectrum(log=True).isnull().all()


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 9.969209968386869e36])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_gap_gives_nan_and_one_warning_but_land_is_silent(bad, dtype):
    x = series(noise(100, 4).astype(dtype))
    x[:, 0] = bad
    assert x.tsa.spectrum(detrend="linear")[:, 0].isnull().all()
    x[99, 1] = x[3, 2] = bad
    with pytest.warns(xrs.SpectralWarning, match="2 series.*interpolate.*skip") as caught:
        result = x.tsa.spectrum(xrs.Welch(32))
    assert len(caught) == 1
    assert result[:, :3].isnull().all()
    same(result[:, 3], x[:, 3].tsa.spectrum(xrs.Welch(32)), 1e-5)
    with pytest.raises(ValueError, match="102 values"):
        x.tsa.spectrum(missing="raise")
    with xrs.set_options(memory=100), pytest.raises(ValueError, match="102 values"):
        x.chunk(time=10).tsa.acf(3, missing="raise").compute()


def test_interpolate_fills_gaps_up_to_max_gap():
    x = series(noise(100, 3))
    x[[5, 20, 21, 22], 0] = x[10:14, 1] = x[[0, 1, 99], 2] = np.nan
    filled = series(pd.DataFrame(x.values).interpolate(limit_direction="both").values)
    expected = filled.tsa.spectrum()
    same(x.tsa.spectrum(missing="interpolate", max_gap=4), expected)
    for max_gap, lost in [(3, 1), (None, 2)]:
        with pytest.warns(xrs.SpectralWarning, match="max_gap.* 1 series"):
            result = x.tsa.spectrum(missing="interpolate", max_gap=max_gap)
        same(result, expected.where(x.lat != x.lat[lost]))


SKIPPERS = {
    "spectrum": lambda x, y, **k: x.tsa.spectrum(PARZEN, **k),
    "limits": lambda x, y, **k: x.tsa.spectrum(PARZEN, **k).tsa.limits(),
    "welch limits": lambda x, y, **k: x.tsa.spectrum(xrs.Welch(24, 0.75), **k).tsa.limits(),
    "red noise": lambda x, y, **k: x.tsa.red_noise_test(xrs.Welch(24), **k),
    "cross": lambda x, y, **k: y.tsa.cross_analysis(x, PARZEN, shift=2, **k),
    "system": lambda x, y, **k: x.tsa.linear_system(y, xrs.Welch(24), **k),
    "covariance": lambda x, y, **k: x.tsa.cross_covariance(y, 9, taper=0.4, **k),
    "from covariance": lambda x, y, **k: xrs.spectrum_from_covariance(
        x.tsa.autocovariance(19, **k)
    ).tsa.limits(),
    "from spectra": lambda x, y, **k: xrs.cross_analysis_from_spectra(
        x.tsa.spectrum(PARZEN, **k),
        y.where(x.notnull()).tsa.spectrum(PARZEN, **k),
        x.tsa.cross_spectrum(y, PARZEN, **k),
    ),
    "acf": lambda x, y, **k: x.tsa.acf(9, **k),
    "pacf": lambda x, y, **k: x.tsa.pacf(9, **k),
    "ccf": lambda x, y, **k: x.tsa.ccf(y, 2, **k),
    "ar": lambda x, y, **k: x.tsa.ar_fit(4, **k),
    "white": lambda x, y, **k: x.tsa.white_noise_test(9, statistic="ljung-box", **k),
    "size": lambda x, y, **k: x.tsa.effective_sample_size(**k),
}


@pytest.mark.parametrize(
    "keywords", [{}, {"detrend": "linear", "deseason": True}, {"detrend": None}]
)
@pytest.mark.parametrize("name", SKIPPERS)
def test_skipping_a_tail_gives_the_result_of_the_values_alone(name, keywords):
    x, y = monthly(noise(200, 3, ar=0.4) + 1), monthly(noise(200, seed=1))
    x[150:, 0] = x[:, 2] = np.nan
    result = SKIPPERS[name](x, y, missing="skip", **keywords)
    for cell, n in [(0, 150), (1, 200)]:
        alone, own = SKIPPERS[name](x[:n, cell], y[:n], **keywords), result.isel(lat=cell)
        for key in {"dof", "critical_value"} & alone.attrs.keys():
            close(own[key], alone.attrs[key])
        same(own.drop_vars(["dof", "critical_value", "n_valid"], errors="ignore"), alone)


def test_welch_skips_the_segments_that_have_gaps():
    x = noise(200)
    x[45] = np.nan
    whole = [x[start : start + 20] for start in range(0, 181, 10) if start not in (30, 40)]
    expected = np.mean(scipy.signal.periodogram(whole, window="hann")[1], 0)
    spectrum = series(x).tsa.spectrum(xrs.Welch(20), missing="skip")
    close(spectrum[1:-1], expected[1:-1])
    close(spectrum["dof"], 2 * 17**2 / (17 + 2 * 15 / 36))
    assert spectrum.attrs["dof"] > spectrum["dof"]


def test_too_little_data_to_skip_is_nan_with_a_warning():
    x = series(noise(100))
    x[::2] = np.nan
    for method in ("parzen", "welch"):
        with pytest.warns(xrs.SpectralWarning, match="too little"):
            assert x.tsa.spectrum(method, missing="skip").isnull().all()


def test_a_month_that_is_never_present_does_not_upset_the_cycle():
    x = monthly(noise(240))
    x = x.where(x.time.dt.month != 7)
    result = (x + x.time.dt.month**2).tsa.acf(5, missing="skip", deseason=True)
    anomalies = (x.groupby("time.month") - x.groupby("time.month").mean()).drop_vars("month")
    same(result, anomalies.tsa.acf(5, missing="skip"))


@pytest.mark.parametrize(
    ("dtype", "result"),
    [
        ("i2", "f8"),
        ("u1", "f8"),
        ("?", "f8"),
        (">i4", "f8"),
        (">f8", "f8"),
        (">f4", "f4"),
        ("f2", "f4"),
    ],
)
def test_any_real_type(dtype, result):
    values = (
        np.random.default_rng(0).integers(0, 2 if dtype == "?" else 200, (100, 2)).astype(dtype)
    )
    values.flags.writeable = False
    for x in (series(values), series(values).chunk(time=30)):
        assert x.tsa.spectrum().dtype == x.tsa.acf().dtype == result
        close(x.tsa.spectrum(), series(values.astype(float)).tsa.spectrum(), 1e-5)


def test_non_contiguous_and_broadcast_values():
    view = noise(300, 6, 8)[::-3, ::2, 1::3]
    same(series(view).tsa.spectrum(), series(view.copy()).tsa.spectrum())
    repeated = np.broadcast_to(view[:, :1], view.shape)
    same(series(repeated).tsa.spectrum(), series(repeated.copy()).tsa.spectrum())


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("method", ["parzen", "welch", "daniell", "multitaper"])
def test_an_empty_selection_gives_an_empty_result(method, lazy):
    field = monthly(noise(60, 3, 2))
    empty = (field.chunk(time=7) if lazy else field).sel(lat=slice(99, 100))
    assert empty.tsa.spectrum(method).tsa.band_variance().compute().shape == (0, 2)
    assert field[:, 0, 0].tsa.linear_system(empty, method).compute().sizes["lat"] == 0
    assert empty.tsa.pacf(4, missing="skip").compute().shape == (4, 0, 2)


@pytest.mark.parametrize("memory", [None, 10_000])
@pytest.mark.parametrize("detrend", ["mean", "linear"])
@pytest.mark.parametrize("method", ["parzen", "welch", "multitaper", "daniell"])
def test_float32_pressure_keeps_its_small_variations(method, detrend, memory):
    x = daily((101325 + noise(20_000, 2, ar=0.95)).astype("f4"))
    expected = x.astype("f8").tsa.spectrum(method, detrend=detrend)
    with xrs.set_options(memory=memory):
        result = (x.chunk(time=3000) if memory else x).tsa.spectrum(method, detrend=detrend)
    assert result.dtype == "f4"
    close(result, expected, 1e-3, 0)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    ("dtype", "fill", "attrs"),
    [
        ("f4", 1e20, {"_FillValue": 1e20}),
        ("f8", -999, {"missing_value": np.array([-888, -999])}),
        ("i2", -32767, {"_FillValue": -32767, "scale_factor": 0.01, "add_offset": 280.0}),
    ],
)
def test_an_unapplied_fill_value_is_not_data(dtype, fill, attrs, lazy):
    raw = np.round(100 * noise(100, 2))
    clean = raw * attrs.get("scale_factor", 1)
    raw[7, 0], clean[7, 0] = fill, np.nan
    x = series(raw.astype(dtype), **attrs)
    result = (x.chunk(time=30) if lazy else x).tsa.spectrum(missing="skip")
    close(result, series(clean).tsa.spectrum(missing="skip"), 1e-5)
    assert not attrs.keys() & result.attrs.keys()
