"""Numbers that are dates, and axes that are regular only on the calendar."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import noise
from inputs import (
    DAYS,
    dates,
    lead,
    series,
    step,
)


def test_absolute_time_axis_in_the_first_century():
    # 10101 is 1 January of year 1, as the units say, and not January of year 101.
    stamps = np.arange(1, 61) * 10000.0 + 101
    data = series(stamps, units="day as %Y%m%d.%f", calendar="proleptic_gregorian")
    assert step(data) == (1, "year")


def test_twelve_digit_stamps_are_dates():
    time = pd.date_range("2020-02-25", periods=480, freq="30min")
    stamps = time.strftime("%Y%m%d%H%M").astype("int64")
    assert step(series(stamps, "TIMESTAMP_START")) == (1 / 48, "day")


def test_depths_are_not_decimal_years():
    core = series(1200 + 0.25 * np.arange(200), "depth")
    assert step(core) == step(series(0.25 * np.arange(200), "depth"))


@pytest.mark.parametrize(
    ("time", "per_year"),
    [(DAYS[DAYS.day.isin([1, 11, 21])], 36), (DAYS[DAYS.day_of_year % 8 == 1], 46)],
    ids=["dekads", "8-day composites that restart each year"],
)
def test_fixed_number_of_samples_a_year(time, per_year):
    data = series(time)
    assert step(data, time_unit="year") == (1 / per_year, "year")
    seasonal = data + 50 * np.sin(2 * np.pi * np.arange(len(time)) / per_year)
    assert float(seasonal.tsa.autocovariance(1, deseason=True)[0]) < 2
    with pytest.raises(ValueError, match="evenly spaced"):
        data.drop_isel(time=50).tsa.spectrum()


def test_leap_years_without_31_december():
    data = series(DAYS[DAYS.day_of_year < 366])
    assert step(data) == (1, "day")
    assert step(data, time_unit="year") == (1 / 365, "year")


def test_logger_clock_that_strays_by_seconds():
    jitter = pd.to_timedelta(np.random.default_rng(1).integers(-2, 3, 600), "s")
    data = series(pd.date_range("2020-01-01", periods=600, freq="min") + jitter)
    assert step(data, time_unit="second") == (60, "second")
    with pytest.raises(ValueError, match="evenly spaced"):
        data.drop_isel(time=50).tsa.spectrum()


@pytest.mark.parametrize("lost", [2**15, 2**18 + 4])
def test_one_lost_second_among_very_many_is_found(lost):
    time = pd.date_range("2000", periods=2**18 + 6, freq="s")
    data = xr.DataArray(np.arange(len(time)) % 7, {"time": time})
    assert step(data) == (1, "second")
    with pytest.raises(ValueError, match="not evenly spaced"):
        data.drop_isel(time=lost).tsa.acf()


def test_a_word_in_the_long_name_does_not_turn_time_round():
    time = ("time", np.arange(300.0), {"units": "s", "long_name": "time of BP reading"})
    values = noise(303)
    first, later = (xr.DataArray(v, {"time": time}) for v in (values[3:], values[:-3]))
    ccf = first.tsa.ccf(later, 5)
    assert (int(ccf.idxmax("lag")), ccf.attrs["time_unit"]) == (3, "second")


AGE_UNITS = {
    1: ["yr BP", "cal. years B.P.", "a b2k", "years before 1950", "years ago", "14C yrBP"],
    1e3: [
        "ka",
        "kyr BP",
        "thousand years BP",
        "thousands of years ago",
        "10^3 yr BP",
        "kiloyears BP",
    ],
    1e6: ["Ma", "million years ago", "Myr BP"],
}


@pytest.mark.parametrize(("years", "units"), [(k, u) for k in AGE_UNITS for u in AGE_UNITS[k]])
def test_ages_in_any_usual_wording(years, units):
    x = series(np.arange(99.0), "time", units=units)
    assert x.tsa.spectrum(time_unit="year").time_step == years
    assert lead(x, x.roll(time=2)) == -2


def test_a_unit_that_is_not_understood_is_kept_whole():
    x = series(np.arange(99.0), "age", units="hundred years BP")
    assert x.tsa.spectrum().time_unit == "hundred years BP"
    with pytest.raises(ValueError, match="hundred"):
        x.tsa.spectrum(time_unit="year")


@pytest.mark.parametrize(("late", "even"), [(30, True), (55, True), (130, False)])
def test_a_logger_may_be_a_minute_late(late, even):
    delay = pd.to_timedelta(np.random.default_rng(0).integers(0, late + 1, 300), "s")
    x = series(dates(300, "10min") + delay)
    if even:
        assert x.tsa.spectrum(time_unit="minute").time_step == 10
    else:
        with pytest.raises(ValueError, match="not evenly spaced"):
            x.tsa.spectrum()
