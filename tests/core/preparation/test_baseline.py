"""The mean, trend and annual cycle."""

import numpy as np
import pytest
import scipy.signal
import xarray as xr
from helpers import close, monthly, noise, same, series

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


def test_a_month_that_is_never_present_does_not_upset_the_cycle():
    x = monthly(noise(240))
    x = x.where(x.time.dt.month != 7)
    result = (x + x.time.dt.month**2).tsa.acf(5, missing="skip", deseason=True)
    anomalies = (x.groupby("time.month") - x.groupby("time.month").mean()).drop_vars("month")
    same(result, anomalies.tsa.acf(5, missing="skip"))
