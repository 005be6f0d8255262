"""Tables as agencies publish them, and what is guessed of each."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from helpers import noise
from inputs import HOURS, MONTHS, calls, dates, step
from numpy.testing import assert_allclose, assert_array_equal

import xr_spectral as xrs

NOISE = np.random.default_rng(1).standard_normal(4000).round(2)
DAYS = pd.date_range("2001-01-01", periods=200)


def table(folder, *lines, name="in.txt"):
    """Write lines, and groups of lines, as one text file."""
    flat = [row for line in lines for row in ([line] if isinstance(line, str) else line)]
    path = folder / name
    path.write_text("\n".join(flat) + "\n", encoding="utf-8")
    return path


def holding(data, values):
    """The variable that holds these values and gaps, whatever it is called."""
    for variable in data.data_vars.values():
        if variable.shape == np.shape(values) and np.allclose(variable, values, equal_nan=True):
            return variable
    raise AssertionError(f"none of {list(data.data_vars)} on {dict(data.sizes)} holds the values")


def assert_dated(variable, dates, unit):
    """The samples lie in these months, days or hours."""
    stamps = variable[variable.dims[0]].values
    assert stamps.dtype.kind == "M", f"stamps are {stamps[:3]}"
    assert_array_equal(stamps.astype(f"M8[{unit}]"), dates.values.astype(f"M8[{unit}]"))


def with_gaps(values, *positions):
    values = np.array(values, float)
    values[list(positions)] = np.nan
    return values


def flagged(values, flag):
    return [flag if np.isnan(value) else f"{value:.2f}" for value in values]


def peak(spectrum):
    return 1 / float(spectrum.idxmax("frequency"))


def columns(folder, **values):
    pd.DataFrame(values).to_csv(folder / "table.csv", index=False)
    return folder / "table.csv"


def test_a_huge_flag_is_a_gap(tmp_path):
    index = with_gaps(NOISE[:200], *range(40, 60))
    cells = flagged(index, "9.99999962E+35")  # 1e36, once it has been through float32
    rows = [f"{day:%Y-%m-%d},{cell}" for day, cell in zip(DAYS, cells, strict=True)]
    assert_allclose(xrs.open_series(table(tmp_path, "date,index", rows))["index"], index)


@pytest.mark.parametrize(("flag", "typical"), [("99.00", 2), ("999.0", 15)])
def test_a_buoys_nines_are_gaps(tmp_path, flag, typical):
    values = with_gaps((typical + 0.5 * NOISE[:240]).round(2), *range(1, 240, 6))
    rows = [f"{t:%Y-%m-%dT%H:%M} {v}" for t, v in zip(HOURS, flagged(values, flag), strict=True)]
    assert_allclose(xrs.open_series(table(tmp_path, "time height", rows)).height, values)


def test_minus_999_is_a_gap_in_a_wide_ranging_positive_series(tmp_path):
    flow = with_gaps((20 + 500 * np.abs(NOISE[:200])).round(2), 9, 70)
    rows = [f"{d:%Y-%m-%d},{v}" for d, v in zip(DAYS, flagged(flow, "-999"), strict=True)]
    assert_allclose(xrs.open_series(table(tmp_path, "date,flow", rows)).flow, flow)


def test_year_month_and_day_without_a_header_are_dates(tmp_path):
    rows = [f"{d.year} {d.month:3} {d.day:3} {v:7.2f}" for d, v in zip(DAYS, NOISE, strict=False)]
    data = xrs.open_series(table(tmp_path, rows))
    assert_dated(holding(data, NOISE[:200]), DAYS, "D")
    assert len(data.data_vars) == 1


def test_year_month_and_decimal_year_under_a_loose_comment_are_dates(tmp_path):
    rows = [
        f"{d.year} {d.month:3} {d.year + (d.month - 0.5) / 12:10.4f} {v:7.2f}"
        for d, v in zip(MONTHS, NOISE, strict=False)
    ]
    data = xrs.open_series(table(tmp_path, "# Cape Orrin", "#     fraction   gas", rows))
    assert_dated(holding(data, NOISE[:120]), MONTHS, "M")


def test_overlapping_seasons_are_months(tmp_path):
    letters = "DJFMAMJJASONDJ"
    rows = [
        f"{letters[d.month - 1 : d.month + 2]} {d.year} {v:6.2f}"
        for d, v in zip(MONTHS, NOISE, strict=False)
    ]
    data = xrs.open_series(table(tmp_path, "SEAS YR INDEX", rows))
    assert_dated(data.INDEX, MONTHS, "M")


def test_an_index_file_with_a_span_line_and_a_flag_below(tmp_path):
    index = with_gaps(NOISE[:120], 117, 118, 119)
    cells = np.reshape(flagged(index, "-99.99"), (10, 12))
    rows = [f" {1990 + i} " + " ".join(f"{c:>7}" for c in row) for i, row in enumerate(cells)]
    path = table(tmp_path, " 1990 1999", rows, "  -99.99", "  Orrin Gulf index, version 2")
    assert_dated(holding(xrs.open_series(path), index), MONTHS, "M")


def test_names_and_units_in_two_comment_lines(tmp_path):
    rows = [f"{t:%Y %m %d %H %M} {NOISE[i]:.2f} {NOISE[i + 500]:.2f}" for i, t in enumerate(HOURS)]
    header = ["#YY  MM DD hh mm AIR  SEA", "#yr  mo dy hr mn degC degC"]
    data = xrs.open_series(table(tmp_path, header, rows))
    units = {name: variable.attrs.get("units") for name, variable in data.items()}
    assert units == {"AIR": "degC", "SEA": "degC"}
    assert_allclose(data.SEA, NOISE[500:740])


def test_a_row_of_field_widths_is_not_the_header(tmp_path):
    rows = [f"ORG\t{d:%Y-%m-%d}\t{v}\tA" for d, v in zip(DAYS, NOISE, strict=False)]
    header = ["# Tessel Creek", "agency\tdatetime\tflow\tflow_cd", "5s\t20d\t14n\t10s"]
    data = xrs.open_series(table(tmp_path, header, rows))
    assert list(data.data_vars) == ["flow"]
    assert_allclose(data.flow, NOISE[:200])


def test_a_gap_in_the_first_cell_does_not_make_its_row_the_header(tmp_path):
    rows = [f"{'NaN' if i == 0 else 0.25 * i}\t{2 * i}\t{NOISE[i]}" for i in range(100)]
    data = xrs.open_series(table(tmp_path, "Depth [m]\tAge [ka BP]\td18O", rows))
    assert list(data.data_vars) == ["Depth", "d18O"]
    assert_allclose(data.d18O.sortby("age"), NOISE[:100])


def test_a_doubled_m_is_a_gap(tmp_path):
    speed = with_gaps(5 + NOISE[:240], 7, 100)
    rows = [f"{t:%Y-%m-%dT%H:%M} {v}" for t, v in zip(HOURS, flagged(speed, "MM"), strict=True)]
    assert_allclose(xrs.open_series(table(tmp_path, "time speed", rows)).speed, speed)


def test_a_unit_in_each_cell_is_the_unit_of_the_column(tmp_path):
    rows = [f"{d:%Y-%m-%d},{NOISE[i]} mm,{NOISE[i + 500]}" for i, d in enumerate(DAYS)]
    data = xrs.open_series(table(tmp_path, "date,level,temp", rows))
    assert holding(data, NOISE[:200]).units == "mm"


def test_an_age_column_with_a_prefix_and_a_reversal_is_the_time(tmp_path):
    age = np.cumsum(np.random.default_rng(0).integers(200, 1800, 400))
    age[[50, 51]] = age[[51, 50]]
    rows = [f"{a}\t{np.sin(2 * np.pi * a / 41_000):.3f}" for a in age]
    spectrum = xrs.open_series(table(tmp_path, "gas_ageBP\tCH4", rows)).CH4.tsa.spectrum(
        "lombscargle"
    )
    assert spectrum.attrs["time_unit"] == "year"
    assert peak(spectrum) == pytest.approx(41_000, rel=0.03)


def test_thousands_of_years_written_in_words(tmp_path):
    rows = [f"{2 * i}\t{NOISE[i]}" for i in range(200)]
    data = xrs.open_series(table(tmp_path, "Age (thousand years BP)\td18O", rows))
    assert step(data.d18O, time_unit="year") == (2000, "year")


def test_years_of_the_common_era_are_years(tmp_path):
    rows = [f"{1700 + i},{NOISE[i]}" for i in range(200)]
    data = xrs.open_series(table(tmp_path, "Year (CE),width", rows))
    assert step(data.width) == (1, "year")


def test_a_flag_of_minus_999_among_rainfall_is_a_gap(tmp_path):
    rain = np.random.default_rng(0).gamma(2, 60, 480).round(1)
    rain[[30, 31, 200]] = -999
    read = xrs.open_series(columns(tmp_path, date=dates(480, "MS"), rain=rain))
    assert_array_equal(read.rain.isnull(), rain == -999)


def test_a_decimal_comma_that_first_comes_late_is_one(tmp_path):
    level = (10 + noise(600) / 10).round(3)
    level[:250] = np.nan  # this gauge was put in later
    frame = pd.DataFrame({"date": dates(600), "count": np.arange(600) % 7, "level": level})
    frame.to_csv(tmp_path / "in.csv", sep=";", decimal=",", float_format="%.3f", index=False)
    assert_allclose(xrs.open_series(tmp_path / "in.csv").level, level)


def test_a_measurement_is_not_taken_for_the_clock(tmp_path):
    solids = np.random.default_rng(0).integers(5, 300, 100)
    read = xrs.open_series(columns(tmp_path, date=dates(100), flow=noise(100), SS=solids))
    assert list(read) == ["flow", "SS"]
    assert_array_equal(read.time, dates(100))


def test_a_small_table_of_dates_with_clocks_takes_little_work(tmp_path):
    """Count calls rather than seconds."""
    written = dates(1000, "h").strftime("%d/%m/%Y %H:%M")
    path = columns(tmp_path, time=written, v=noise(1000).round(2))
    assert calls(lambda: xrs.open_series(path)) < 2_000_000


def test_table_with_repeated_years_and_a_decimal_year_column(tmp_path):
    t = np.arange(240)
    columns = {"YEAR": 1950 + t // 12, "MON/MMM": t % 12 + 1, "Dec year": (1950 + t / 12).round(2)}
    pd.DataFrame({**columns, "ONI": noise(240)}).to_csv(tmp_path / "oni.csv", index=False)
    spectrum = xrs.open_series(tmp_path / "oni.csv").ONI.tsa.spectrum()
    assert float(spectrum.frequency.max()) == pytest.approx(6, rel=0.01)


@pytest.mark.parametrize("form", ["%d-%b-%y", "%d/%m/%y", "%y %m %d"])
def test_two_digit_years_keep_the_order_of_the_rows(form, tmp_path):
    time = dates(22_000, "D", "1950-01-01")
    data = xrs.open_series(table(tmp_path, [f"{day:{form}} {i}.5" for i, day in enumerate(time)]))
    assert_dated(holding(data, np.arange(22_000) + 0.5), time, "D")


@pytest.mark.parametrize(
    ("largest", "value", "times", "outcome"),
    [
        (20, 99, 3, "gap"),
        (20, 99, 1, "gap"),
        (40, 99, 1, "kept"),
        (60, 99, 3, "doubt"),
        (90, 99, 3, "kept"),
        (360, 999, 1, "gap"),
        (2000, 999, 40, "doubt"),
        (5e4, -99, 1, "gap"),
        (20, 98, 3, "kept"),
        (300, 32767, 2, "gap"),
    ],
)
def test_a_flag_lies_far_from_the_other_values(largest, value, times, outcome, tmp_path):
    values = np.random.default_rng(0).permutation(np.linspace(0, largest, 200).round(2))
    values[10 : 10 + times] = value
    path = columns(tmp_path, date=DAYS, x=values)
    doubt = pytest.warns(xrs.SpectralWarning, match="na_values")
    with doubt if outcome == "doubt" else contextlib.nullcontext():
        assert xrs.open_series(path).x.isnull().sum() == (times if outcome == "gap" else 0)
    assert xrs.open_series(path, na_values=[]).x.notnull().all()


def test_a_flag_that_only_the_header_states(tmp_path):
    rows = [f"{d:%Y-%m-%d},{-50 if i == 9 else NOISE[i]}" for i, d in enumerate(DAYS)]
    data = xrs.open_series(table(tmp_path, "# missing value: -50", "date,x", rows))
    assert data.read_as == (
        "names from line 2; time from `date`, daily, 2001-01-01 to 2001-07-19; "
        "-50 is missing in `x` (1 value)"
    )


def test_hours_of_sunshine_and_quarters_are_no_parts_of_a_date(tmp_path):
    sun = np.random.default_rng(0).integers(0, 14, 200)
    assert_dated(xrs.open_series(columns(tmp_path, date=DAYS, hours=sun)).hours, DAYS, "h")
    rows = [f"{1950 + i // 4} {i % 4 + 1} {NOISE[i]}" for i in range(200)]
    with pytest.warns(xrs.SpectralWarning, match="time="):
        xrs.open_series(table(tmp_path, rows))


def test_footnotes_remarks_and_a_short_row_of_units(tmp_path):
    rows = [
        f"   {d.year} {d.month:3} {v:6.2f} {v:7.2f}" for d, v in zip(MONTHS, NOISE, strict=False)
    ]
    rows[-1] += "*  Provisional"
    header = ["Orrin", "   yyyy  mm   tmax    rain", "              degC      mm"]
    data = xrs.open_series(table(tmp_path, header, rows[:50], "", header[1], rows[50:]))
    assert (data.tmax.units, data.rain.units) == ("degC", "mm")
    assert_allclose(data.rain, NOISE[:120])


def test_the_four_rows_of_a_loggers_header(tmp_path):
    header = [
        '"TOA5","mast","a","b","c"',
        '"TIMESTAMP","T_Min","T(2)"',
        '"TS","Deg C","Deg C"',
        '"","Min","Smp"',
    ]
    rows = [f'"{t}",{NOISE[i]},{NOISE[i + 9]}' for i, t in enumerate(HOURS)]
    data = xrs.open_series(table(tmp_path, header, rows))
    assert {name: v.units for name, v in data.items()} == {"T_Min": "Deg C", "T(2)": "Deg C"}


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (
            [
                "Age Temp",
                *(f"{i} 1.{i}" for i in range(50)),
                "2. The snow",
                "Age Snow",
                "1 5",
                "2 6",
            ],
            "two tables",
        ),
        (
            [
                f"USC0041{1900 + i}01TMAX-9999   {i:3}  6-9999"
                + " 1" * (i % 9)
                + "  " * (8 - i % 9)
                for i in range(50)
            ],
            "fixed width",
        ),
        ([f"{1900 + i} 1.5 {'   ' if i == 20 else 2.5} 3.5" for i in range(50)], "fixed width"),
    ],
)
def test_a_layout_that_is_not_read_is_named(lines, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        xrs.open_series(table(tmp_path, lines))


@pytest.mark.parametrize(
    ("header", "row", "keywords"),
    [
        ("v,a,b,c", "{1},{0:%d,%Y,%m}", {"time": ["b", "c", "a"]}),
        ("a,v,b", "{0:%j},{1},{0:%Y}", {"time": {"year": 3, "day_of_year": 1}}),
        ("0,1", "{0:%Y-%m-%d},{1}", {"header": 1, "names": ["date", "v"]}),
        ("my notes", "{0:%Y-%m-%d} {1}", {"header": False, "names": ["date", "v [m]"]}),
        ("id,v", "{0:%y%j},{1}", {"date_format": "%y%j"}),
        ("date\tv", "{0:%Y-%m-%d}\t{2}", {"decimal": ","}),
    ],
)
def test_a_keyword_overrules_the_guess(header, row, keywords, tmp_path):
    values = (NOISE[:200] / 9 + 2).round(3)
    rows = [
        row.format(d, v, f"{v:.3f}".replace(".", ",")) for d, v in zip(DAYS, values, strict=True)
    ]
    data = xrs.open_series(table(tmp_path, header, rows), **keywords)
    assert list(data) == ["v"]
    assert_dated(holding(data, values), DAYS, "D")


def test_words_and_numbers_that_are_stated_to_be_missing(tmp_path):
    path = table(tmp_path, "date,a,b", "2000-01-01,0,0", "2000-01-02,NR,2", "2000-01-03,3,3")
    with pytest.raises(ValueError, match="na_values"):
        xrs.open_series(path)
    data = xrs.open_series(path, na_values={"a": ["NR", 0]})
    assert_allclose(data.to_dataarray(), [[np.nan, np.nan, 3], [0, 2, 3]])


@pytest.mark.parametrize(("repeats", "value"), [("mean", 3), ("first", 2)])
def test_samples_that_share_an_age(repeats, value, tmp_path):
    path = table(tmp_path, "age (ka),x", "1,1", "2,2", "2,4", "5,5", "6,7")
    with pytest.warns(xrs.SpectralWarning, match="repeats="):
        xrs.open_series(path)
    assert xrs.open_series(path, repeats=repeats).x.values.tolist() == [1, value, 5, 7]


def test_a_slip_in_the_first_cell_does_not_make_its_row_the_header(tmp_path):
    rows = [f"{depth},{100 * depth},{NOISE[depth]}" for depth in range(2, 40)]
    path = table(tmp_path, "depth,age (yr BP),d18O", ["about 1,100,0.5", *rows])
    with pytest.raises(ValueError, match=r"line 2 .* 'about 1'"):
        xrs.open_series(path)
