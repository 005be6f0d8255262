"""Every way of writing an even time axis gives the same numbers; an uneven one says why not."""

import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import close, monthly, never_compute, noise, same, series

N = 240
COUNT = np.arange(N)
MONTHS = pd.date_range("1980-01", periods=N, freq="MS")
MONTH_DAYS = np.asarray((MONTHS - MONTHS[0]).days)
DAYS = pd.date_range("1980-01-01", periods=N + 1)


def numbers(values, units=None, **attrs):
    return xr.Variable("time", values, attrs | ({"units": units} if units else {}))


def cftimes(calendar, freq, start="1980-01-01"):
    return xr.date_range(start, periods=N, freq=freq, calendar=calendar, use_cftime=True)


MONTHLY = {
    "start": MONTHS,
    "middle": MONTHS + (MONTHS.shift(1) - MONTHS) / 2,
    "end": pd.date_range("1980-01", periods=N, freq="ME"),
    "seconds": MONTHS.values.astype("M8[s]"),
    "periods": MONTHS.to_period("M"),
    "python dates": np.array([datetime.date(d.year, d.month, 15) for d in MONTHS]),
    "mean months": MONTHS[0] + pd.to_timedelta(COUNT * 30.4375, "D"),
    "time zone": MONTHS.tz_localize("Australia/Sydney"),
    **{name: cftimes(name, "ME") for name in ("noleap", "360_day", "all_leap", "julian")},
    "far future": cftimes("standard", "MS", "2290-01-01"),
    "calendar reform": cftimes("standard", "MS", "1575-01-01"),
    "days since": numbers(MONTH_DAYS + 14.5, "days since 1980-01-01"),
    "360-day days since": numbers(30 * COUNT, "days since 0001-01-01", calendar="360_day"),
    "months since": numbers((COUNT + 0.5).astype("f4"), "months since 1960-01-01"),
    "bare days": numbers(MONTH_DAYS, "days"),
    "bare days, no units": MONTH_DAYS,
    "lead times": pd.to_timedelta(MONTH_DAYS, "D"),
    "YYYYMM": np.asarray(MONTHS.year * 100 + MONTHS.month),
    "YYYYMMDD": np.asarray(MONTHS.year * 10_000 + MONTHS.month * 100 + 15),
    "decimal years": np.round(1980 + COUNT / 12, 2),
    "decimal years, centred": numbers((1980 + (COUNT + 0.5) / 12).astype("f4"), "years"),
    "true decimal years": 1980 + MONTH_DAYS / 365.25,
}


@pytest.mark.parametrize("name", MONTHLY)
def test_monthly_axes(name):
    values = noise(N)
    x, expected = series(values, MONTHLY[name]), monthly(values)
    for keywords in ({}, {"deseason": True}, {"time_unit": "month"}):
        result = x.tsa.spectrum(**keywords)
        same(result, expected.tsa.spectrum(**keywords))
        assert result.attrs.pop("year_days", 365) in (360, 365, 365.25, 366)
        assert result.attrs == expected.tsa.spectrum(**keywords).attrs
    same(x[::-1].tsa.fourier_coefficients(), expected.tsa.fourier_coefficients())


STEPS = {
    "seasons": (pd.date_range("1980-02", periods=N, freq="QE-NOV"), 0.25, "year"),
    "years": (pd.date_range("1750", periods=N, freq="YE"), 1, "year"),
    "centuries in ns": (pd.date_range("1700", periods=N, freq="2YS", unit="ns"), 2, "year"),
    "days": (DAYS[:N], 1, "day"),
    "30 days": (pd.date_range("1980", periods=N, freq="30D"), 30, "day"),
    "weeks": (pd.date_range("1980", periods=N, freq="W"), 7, "day"),
    "no 29 February": (DAYS.drop("1980-02-29"), 1, "day"),
    "360-day days": (cftimes("360_day", "D"), 1, "day"),
    "YYYYMMDD": (np.asarray(DAYS.strftime("%Y%m%d").astype(int))[:N], 1, "day"),
    "360-day YYYYMMDD": (19800101 + COUNT // 30 * 100 + COUNT % 30, 1, "day"),
    "local days": (pd.date_range("2020-03", periods=N, tz="Europe/Paris"), 1, "day"),
    "local hours": (pd.date_range("2020-03-25", periods=N, freq="h", tz="CET"), 1 / 24, "day"),
    "minutes": (pd.date_range("1980", periods=N, freq="min"), 1 / 1440, "day"),
    "milliseconds": (pd.date_range("2020", periods=N, freq="5ms"), 0.005, "second"),
    "timedeltas": (pd.to_timedelta(6 * COUNT, "h"), 0.25, "day"),
    "hours since": (numbers(3.0 * COUNT, "hours since 1900-01-01 00:00"), 0.125, "day"),
    "hours as rounded days": (numbers(np.round(40177 + COUNT / 24, 7), "days"), 1 / 24, "day"),
    "float32 days since": (
        numbers((60_000 + COUNT / 24).astype("f4"), "days since 1850-01-01"), 1 / 24, "day",
    ),
    "float32": (numbers((100 + 0.1 * COUNT).astype("f4"), "s"), 0.1, "second"),
    "own unit": (numbers(COUNT, "months"), 1, "month"),
    "metres": (numbers(2.5 * COUNT, "m"), 2.5, "m"),
    "decimal seasons": (1980 + COUNT / 4, 0.25, "year"),
    "large integers": (10**18 + 3 * COUNT, 3, "1"),
    "no units": (0.5 * COUNT, 0.5, "1"),
    "no coordinate": (None, 1, "sample"),
}  # fmt: skip


@pytest.mark.parametrize("name", STEPS)
def test_steps_and_default_units(name):
    time, step, unit = STEPS[name]
    result = series(noise(N), time).tsa.spectrum()
    assert result.attrs["time_unit"] == result.period.units == unit
    same(result, series(noise(N)).tsa.spectrum(step=step), 1e-12)


def test_times_decoded_from_float32_are_even():
    time, step, _ = STEPS["float32 days since"]
    decoded = xr.decode_cf(series(noise(N), time).to_dataset(name="x")).x
    assert decoded.tsa.acf().attrs["time_step"] == step


@pytest.mark.parametrize(
    ("time", "unit", "step"),
    [
        (cftimes("360_day", "D"), "year", 1 / 360),
        (cftimes("noleap", "MS"), "day", 365 / 12),
        (DAYS[:N], "hours", 24),
        (DAYS[:N], "sample", 1),
        (numbers(COUNT, "months"), "year", 1 / 12),
        (COUNT / 4, "hour", 0.25),
    ],
)
def test_time_unit_converts_on_the_calendar(time, unit, step):
    close(series(noise(N), time).tsa.acf(3, time_unit=unit).lag_time, step * np.arange(4))


def test_a_stated_step_ignores_the_coordinate():
    x = series(noise(4), ["a", "c", "b", "b"])
    close(x.tsa.acf(1, step=6, time_unit="hour").lag_time, [0, 6])


@pytest.mark.parametrize("name", ["TIME", "t", "valid_time", "date"])
def test_time_is_found_by_any_name_in_any_position(name):
    field = monthly(noise(48, 2, 3))
    moved = field.transpose("lat", "time", "lon").rename(time=name)
    same(moved.tsa.spectrum(), field.tsa.spectrum().transpose("lat", "frequency", "lon"))
    bare = moved.drop_vars(name)
    if name == "date":
        bare = bare.assign_coords(date=("date", np.arange(48), {"axis": "T"}))
    assert bare.tsa.acf(2).dims == ("lat", "lag", "lon")


def test_dates_may_be_an_auxiliary_coordinate():
    field = monthly(noise(48, 2))
    records = field.rename(time="record").drop_vars("record")
    same(records.assign_coords(when=("record", field.time.values)).tsa.acf(), field.tsa.acf())


def test_shuffled_time_is_sorted_lazily():
    field = monthly(noise(48, 2))
    shuffled = field.isel(time=np.random.default_rng(0).permutation(48)).chunk(time=10)
    with never_compute():
        result = shuffled.tsa.fourier_coefficients()
    same(result, field.tsa.fourier_coefficients())


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (MONTHS.delete(5), "1980-05 is followed by 1980-07.*interpolate.*resample=True"),
        (MONTHS.delete(1), "1980-01 is followed by 1980-03"),
        (MONTHS.insert(3, MONTHS[3]), "1980-04 is repeated.*drop_duplicates"),
        (MONTHS.insert(3, pd.NaT), "1 missing stamps.*position 3"),
        (MONTHS[MONTHS.month.isin([12, 1, 2])], "1980-02 is followed by 1980-12.*3 months"),
        (cftimes("noleap", "D").delete(40), "1980-02-09 is followed by 1980-02-11"),
        (DAYS.drop(["1980-02-29", "1980-05-05"]), "1980-05-04 is followed by 1980-05-06"),
        (pd.date_range("2000", periods=9, freq="h").delete(2), "01:00:00 is followed by .* 03:00"),
        (pd.bdate_range("2024-01-01", periods=30), "2024-01-05 is followed by 2024-01-08"),
        (np.delete(MONTHLY["YYYYMM"], 12), "1980-12 is followed by 1981-02"),
        (np.delete(MONTHLY["decimal years"], 12), "1980-12 is followed by 1981-02"),
        (np.delete(MONTH_DAYS, 12), "335 is followed by 397"),
        (np.cumsum(np.random.default_rng(0).uniform(0.8, 1.2, 50)), "not evenly spaced"),
        (np.cumsum(np.linspace(1, 1.015, 500)), "not evenly spaced"),
        ([0, 1, 2, 4, 5], "2 is followed by 4"),
        ([3, 3, 3], "3 is repeated"),
        ([0, 1, np.nan, 3], "position 2"),
    ],
)
def test_uneven_time_names_the_first_offender(time, message):
    with pytest.raises(ValueError, match=message):
        series(noise(len(time)), time).tsa.spectrum()
