"""Matching the samples of two records."""

import numpy as np
import pandas as pd
import pytest
from inputs import (
    DAYS,
    HOURS,
    MONTHS,
    YEARS,
    assert_same_series,
    cesm,
    dates,
    lead,
    saved,
    series,
    step,
)

import xr_spectral as xrs


def test_stamps_seconds_apart_are_one_sample():
    assert lead(series(HOURS), series(HOURS - pd.Timedelta("2s"))) == 0


def test_rounding_just_short_of_midnight_at_the_end_of_a_month():
    assert lead(series(DAYS), series(DAYS - pd.Timedelta("300ms"))) == 0


def test_last_second_of_an_hour_is_in_that_hour():
    centres, ends = HOURS + pd.Timedelta("30min"), HOURS + pd.Timedelta("59min 59s")
    assert lead(series(centres), series(ends)) == 0


def test_water_years_against_calendar_years_are_refused():
    # October 1949 may open the water year 1950, or stand for the calendar year 1949.
    water = series(YEARS - pd.DateOffset(months=3))
    with pytest.raises(ValueError, match=r"(?i)october|water year|different months"):
        lead(series(YEARS), water)


def test_means_stamped_at_their_end_are_placed_by_their_bounds(tmp_path):
    model = xrs.open_series([saved(cesm(), tmp_path / "model.nc")]).temp
    assert_same_series(model, series(MONTHS + pd.Timedelta("14D")))


def test_spans_one_step_apart_point_to_the_bounds():
    # A DataArray cannot carry its bounds, and join="inner" alone would pair the wrong months.
    with pytest.raises(ValueError, match=r"bounds|time_bnds"):
        series(MONTHS + pd.Timedelta("14D")).tsa.coherency(cesm().temp)


def test_undecoded_times_are_matched_through_their_origins():
    x = series(np.arange(120.0), units="months since jan 1899")
    y = series(np.arange(120.0) - 2, units="months since mar 1899")
    assert lead(x, y) == 0


def test_ages_run_backwards():
    x = series(100.0 * np.arange(200), "age", units="yr BP").assign_attrs(units="K")
    y = x.roll(age=-2)  # what x did, y does two centuries nearer the present
    assert lead(x, y) == 2
    assert step(x) == (100, "year")
    assert x.tsa.spectrum().attrs["units"] == "K^2 year"


@pytest.mark.parametrize(
    ("freq", "early", "steps"),
    [
        ("h", 20, 0),
        ("h", 45, 0),
        ("D", 30, 0),
        ("D", 200, 0),
        ("D", 60, 1),
        ("D", 3600, 1),
        ("10min", 30, 0),
    ],
)
def test_stamps_just_before_the_turn_belong_to_it(freq, early, steps):
    time = dates(200, freq)
    assert lead(series(time - pd.Timedelta(seconds=early)), series(time)) == steps


def test_an_origin_in_the_long_name_counts():
    darwin = series(np.arange(120.0), units="months", long_name="Months Since January 1990")
    later = darwin[12:].assign_coords(
        time=("time", np.arange(108.0), {"long_name": "Months Since January 1991"})
    )
    assert darwin.tsa.spectrum().time_unit == "month"
    for other in (later, series(MONTHS)):
        assert float(
            darwin.tsa.ccf(other, 1, join="inner", time_unit="month").sel(lag=0)
        ) == pytest.approx(1)
