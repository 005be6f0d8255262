"""Files whose zone, intervals, flags or names could be misread in silence."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import zarr
from helpers import close, noise

import xr_spectral as xrs

UTC = pd.date_range("2020-10-25", periods=24 * 14, freq="h", tz="UTC")
LOCAL = UTC.tz_convert("America/New_York")  # through the end of summer time
DAYS = pd.date_range("2001", periods=400)
X = noise(400).round(2)


@pytest.fixture
def read(tmp_path):
    def opened(*lines, **keywords):
        (tmp_path / "a.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return xrs.open_series(tmp_path / "a.txt", **keywords)

    return opened


def rows(times, form, values=X, separator=","):
    return [f"{t:{form}}{separator}{x}" for t, x in zip(times, values, strict=False)]


@pytest.mark.parametrize(
    ("names", "times", "form", "keywords"),
    [
        ("time", LOCAL, "%Y-%m-%dT%H:%M%z", {}),
        ("time", LOCAL, "%m/%d/%Y %H:%M %Z", {}),
        ("date,time", LOCAL, "%Y-%m-%d,%H:%M%z", {}),
        ("datetime,tz_cd", LOCAL, "%Y-%m-%d %H:%M,%Z", {}),
        ("datetime,tz_cd", UTC.tz_convert("America/Chicago"), "%Y-%m-%d %H:%M,%Z", {}),
        ('"Date Time, GMT-04:00"', UTC.tz_convert("Etc/GMT+4"), "%Y/%m/%d %H:%M", {}),
        ("time (AEST)", UTC.tz_convert("Etc/GMT-10"), "%Y-%m-%d %H:%M", {}),
        ("time (LST/LDT)", LOCAL, "%Y-%m-%d %H:%M", {"zone": "America/New_York"}),
        ("time (EST)", UTC.tz_convert("Asia/Kolkata"), "%Y-%m-%d %H:%M", {"zone": 5.5}),
    ],
)
def test_hours_are_in_utc_wherever_the_zone_is_stated(read, names, times, form, keywords):
    data = read(f"{names},level", *rows(times, form), **keywords)
    assert np.array_equal(data.time, UTC.tz_convert(None))
    assert list(data) == ["level"]
    assert "to UTC" in data.read_as


def test_an_ambiguous_zone_warns_and_a_wrong_one_is_refused(read):
    lines = ["time (IST),level", *rows(UTC, "%Y-%m-%d %H:%M")]
    with pytest.warns(xrs.SpectralWarning, match="zone="):
        assert np.array_equal(read(*lines).time, UTC.tz_convert(None))
    with pytest.raises(ValueError, match="zone='Mars'"):
        read(*lines, zone="Mars")


def test_days_stay_local_and_their_tides_are_right(read):
    mornings = pd.date_range("2020-01-01 21:00", periods=400, freq="D", tz="America/New_York")
    series = xr.DataArray(X, {"time": mornings})
    data = read("time,level", *rows(mornings, "%Y-%m-%dT%H:%M%z"))
    assert np.array_equal(data.time, mornings.tz_localize(None))
    assert set(data.utc_offset.values) == {-5, -4}
    close(data.level.tsa.tides("M2").greenwich_phase, series.tsa.tides("M2").greenwich_phase, 1e-6)


def gridded(path, units, times, **attrs):
    x = ("time", X[: len(times)].astype("f4"), attrs)
    xr.Dataset({"x": x}, {"time": ("time", times, {"units": units})}).to_netcdf(path / "a.nc")
    return path / "a.nc"


@pytest.mark.parametrize(
    ("units", "keywords", "first"),
    [
        ("hours since 2019-05-01 06:30:00 0:00", {}, "2019-05-01T06:30"),
        ("hours since 2019-05-01 06:30:00 -6:00", {}, "2019-05-01T12:30"),
        ("hours since 2019-05-01 06:30:00 -6:00", {"zone": "UTC"}, "2019-05-01T06:30"),
        ("hours since 2019-05-01", {"zone": "Asia/Tokyo"}, "2019-04-30T15:00"),
        ("days since 2019-05-01 00:00 +10:00", {}, "2019-05-01"),
    ],
)
def test_the_zone_of_an_origin(tmp_path, units, keywords, first):
    with xrs.open_series(gridded(tmp_path, units, np.arange(50.0)), **keywords) as data:
        assert data.time.values[0] == np.datetime64(first)
        assert ("utc_offset" in data.coords) == units.startswith("days")


def with_bounds(path, method, times):
    time = ("time", times, {"units": "hours since 2024-01-01", "bounds": "b"})
    z = ("time", X[: len(times)], {"cell_methods": method})
    xr.Dataset(
        {"z": z, "b": (("time", "nv"), np.c_[times - 1, times + 1])}, {"time": time}
    ).to_netcdf(path)
    return xrs.open_series(path)


def test_centred_means_do_not_warn_and_a_point_where_sea_is_no_mean(tmp_path):
    with with_bounds(tmp_path / "a.nc", "time: mean", 2.0 * np.arange(200)) as data:
        assert data.z.tsa.harmonics("daily").amplitude.notnull().all()
    moved = xr.load_dataset(tmp_path / "a.nc", decode_times=False)
    moved["b"] -= 1
    moved.z.attrs["cell_methods"] = "area: mean time: point where sea (comment: mean)"
    moved.to_netcdf(tmp_path / "b.nc")
    with xrs.open_series(tmp_path / "b.nc") as data:
        assert data.time.values[0] == np.datetime64("2024-01-01")


def test_means_in_a_ragged_file_are_centred(tmp_path):
    ends = np.r_[1.0:6, 2.0:7]
    variables = {
        "size": ("station", [5, 5], {"sample_dimension": "obs"}),
        "time": ("obs", ends, {"units": "days since 2000-01-01", "bounds": "edges"}),
        "edges": (("obs", "nv"), np.c_[ends - 1, ends]),
        "flow": ("obs", X[:10], {"cell_methods": "time: mean"}),
    }
    xr.Dataset(variables).to_netcdf(tmp_path / "a.nc")
    with xrs.open_series(tmp_path / "a.nc") as data:
        assert data.time.values[0] == np.datetime64("2000-01-01T12")
        close(data.flow[1, 1:], X[5:10])


def test_mpas_means_are_dated_by_their_start_and_end(tmp_path):
    for month in range(1, 5):
        start, end = (np.array([f"0002-{m:02}-01_00:00:00 "], "S") for m in (month, month + 1))
        variables = {"xtime_startMonthly": ("Time", start), "xtime_endMonthly": ("Time", end)}
        variables["ssh"] = ("Time", "nCells"), np.ones((1, 3))
        attrs = {"config_calendar_type": "gregorian_noleap"}
        xr.Dataset(variables, attrs=attrs).to_netcdf(tmp_path / f"{month}.nc")
    with xrs.open_series(str(tmp_path / "*.nc")) as data:
        assert data.Time.dt.day.values.tolist() == [16, 15, 16, 16]
        assert data.Time.dt.calendar == "noleap"


def grib(path, messages):
    eccodes = pytest.importorskip("eccodes")
    with open(path, "wb") as file:
        for start, keys in messages:
            field = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
            when = {"dataDate": int(f"{start:%Y%m%d}"), "dataTime": 100 * start.hour}
            for key, value in (when | keys).items():
                eccodes.codes_set(field, key, value)
            eccodes.codes_write(field, file)
            eccodes.codes_release(field)
    return path


@pytest.mark.parametrize(("ranges", "first"), [("0-6 6-12 12-18", 3), ("0-6 0-12 0-18", 6)])
def test_grib_means_are_centred_and_running_totals_are_not(tmp_path, ranges, first):
    keys = {"productDefinitionTemplateNumber": 8, "stepType": "accum"}
    messages = [(DAYS[0], keys | {"stepRange": each}) for each in ranges.split()]
    with xrs.open_series(grib(tmp_path / "a.grib", messages)) as data:
        assert data.time.dt.hour.values.tolist() == [first, first + 6, first + 12]


def test_files_that_split_a_forecast_are_joined(tmp_path):
    hour = pd.Timedelta("1h")
    for day in DAYS[:2]:
        valid = pd.date_range(day, periods=24, freq="h")
        starts = (valid - 7 * hour).floor("12h") + 6 * hour
        messages = [(s, {"step": (v - s) // hour}) for s, v in zip(starts, valid, strict=True)]
        grib(tmp_path / f"{day.day}.grib", messages)
    with xrs.open_series(str(tmp_path / "*.grib")) as data:
        assert np.array_equal(data.time, pd.date_range("2001", periods=48, freq="h"))
        assert data.t.notnull().all()


def test_minus_one_in_a_count_warns(read):
    counts = np.where(X < -1, -1, np.arange(400) % 90)
    with pytest.warns(xrs.SpectralWarning, match=r"na_values=\[-1\]"):
        read("date,spots", *rows(DAYS, "%Y-%m-%d", counts))


@pytest.mark.parametrize(("stored", "stated"), [("f4", "f8"), ("f8", "f4")])
def test_a_flag_of_another_precision(tmp_path, stored, stated):
    import netCDF4

    xr.Dataset({"x": ("time", np.r_[X[1:], 1e37].astype(stored))}, {"time": DAYS}).to_netcdf(
        tmp_path / "a.nc", encoding={"x": {"_FillValue": None}}
    )
    with netCDF4.Dataset(tmp_path / "a.nc", "a") as file:
        file["x"].setncatts({"missing_value": np.array(1e37, stated)})
    with xrs.open_series(tmp_path / "a.nc") as data:
        assert data.x.isnull().sum() == 1
    close(xr.load_dataset(tmp_path / "a.nc").x.tsa.acf(1, missing="skip"), [1, 0], 0, 0.15)


def test_a_zarr_fill_of_zero_drops_no_time_and_is_warned_of(tmp_path):
    rain = np.maximum(X, 0)
    time = ("time", np.arange(400), {"units": "days since 2001-01-01"})
    fills = {name: {"_FillValue": 0} for name in ("time", "rain")}
    store = tmp_path / "a.zarr"
    xr.Dataset({"rain": ("time", rain)}, {"time": time}).to_zarr(
        store, encoding=fills, zarr_format=2
    )
    with pytest.warns(xrs.SpectralWarning, match="fill_value is 0"):
        assert np.array_equal(xrs.open_series(store).time, DAYS)
    close(xrs.open_series(store, na_values=[]).rain, rain)
    assert xrs.open_series(store, na_values=[0]).rain.isnull().sum() == np.sum(rain == 0)


@pytest.mark.skipif(zarr.__version__ < "3", reason="the format needs zarr 3")
@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_an_absent_chunk_that_reads_as_a_number_is_warned_of(tmp_path):
    packing = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 250, "_FillValue": -32767}
    data, store = xr.Dataset({"x": ("time", 280 + X)}, {"time": DAYS}), tmp_path / "a.zarr"
    data.to_zarr(store, zarr_format=3, encoding={"x": {"chunks": (50,), **packing}})
    (store / "x" / "c" / "3").unlink()
    with pytest.warns(xrs.SpectralWarning, match="absent"):
        xrs.open_series(store)


def test_letters_after_numbers_are_marks(read):
    marks = np.where(np.arange(400) % 50 == 0, "M", "")
    cells = [f"{x:.2f}{mark}" for x, mark in zip(X, marks, strict=True)]
    data = read("date,level", *rows(DAYS, "%Y-%m-%d", cells))
    close(data.level, X)
    assert np.array_equal(data.level_mark, marks)


def test_iaga_2002_keeps_its_names(read):
    head = [" Format      IAGA-2002", "DATE       TIME         DOY     ABCH      ABCF"]
    minutes = pd.date_range("2014-11-01", periods=400, freq="min")
    cells = [f"{20800 + x:.2f}  {52300 - x:.2f}" for x in X]
    data = read(*(f"{line:69}|" for line in head), *rows(minutes, "%F %T.000 %j", cells, "   "))
    assert list(data) == ["ABCH", "ABCF"]


def test_a_title_is_no_name_and_a_serial_number_no_unit(read):
    assert list(read("Darwin pressure", *rows(DAYS, "%F", separator=" "))) == ["column_2"]
    data = read('Date,"Level, m (LGR S/N: 1234567)"', *rows(DAYS, "%F"))
    assert data.Level.units == "m"


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("n", DAYS.to_julian_date()),
        ("n", (DAYS - pd.Timestamp("1970")).total_seconds()),
        ("end_date", (DAYS + pd.Timedelta("1D")).strftime("%Y%m%d")),
        ("yday", DAYS.dayofyear - 1),
    ],
)
def test_a_second_date_is_no_series(read, name, values):
    cells = [f"{value},{x}" for value, x in zip(values, X, strict=True)]
    assert list(read(f"date,{name},x", *rows(DAYS, "%F", cells))) == ["x"]


def test_units_under_two_rows_of_names(read):
    cells = [f"{x},{-x}" for x in X]
    data = read("when,North,South", "date,temp,temp", "UTC,degC,K", *rows(DAYS, "%F", cells))
    assert {name: each.units for name, each in data.items()} == {
        "North temp": "degC",
        "South temp": "K",
    }


def test_a_stray_space_makes_no_station(read):
    lines = rows(DAYS[:40], "%F,North Pier") + rows(DAYS[:40], "%F,Harbour")
    lines[3] = lines[3].replace("North Pier", "North\N{NO-BREAK SPACE} Pier ")
    assert read("date,station,x", *lines).station.values.tolist() == ["North Pier", "Harbour"]


def test_bare_days_count_from_the_epoch_of_their_workbook(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in [("date", "x"), *zip((DAYS - pd.Timestamp("1904")).days, X, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert np.array_equal(xrs.open_series(tmp_path / "a.xlsx").time, DAYS)


@pytest.mark.parametrize(("down", "across"), [("day", "month"), ("month", "day")])
def test_a_calendar_of_days(read, down, across):
    time = pd.date_range("1772-01-01", "1775-12-31")
    air = pd.Series(np.arange(len(time)) % 170, time)
    keys = [time.year, getattr(time, down), getattr(time, across)]
    wide = air.groupby(keys).first().unstack(fill_value=-999)
    data = read(*("".join(f"{v:5}" for v in [*key, *row]) for key, row in wide.iterrows()))
    assert np.array_equal(data.time, time)
    close(data.value, air)


def test_daily_decimal_years_with_gaps(read):
    present = DAYS[X > -1]
    years = present.year + (present.dayofyear - 0.5) / 365
    data = read("year,x", *(f"{year:.4f},{x}" for year, x in zip(years, X[X > -1], strict=True)))
    assert np.array_equal(data.x.dropna("time").time.dt.floor("D"), present)


def test_ring_widths_are_refused_by_name(read):
    widths = "".join(f"{100 + i:6}" for i in range(10))
    with pytest.raises(ValueError, match="Tucson"):
        read(
            *(f"{core:8}{year}{widths}" for core in ("A1", "B2") for year in range(1800, 1900, 10))
        )
