"""Text tables."""

import numpy as np
import pandas as pd
import pytest
from inputs import (
    DAYS,
    HOURS,
    MONTHS,
    NOISE,
    assert_same_series,
    series,
    step,
)
from numpy.testing import assert_allclose

import xr_spectral as xrs


def table(date="%Y-%m-%d", **keywords):
    frame = pd.DataFrame({"date": MONTHS.strftime(date), "station": "Tromsø", "temp": NOISE[:120]})
    return frame.to_csv(index=False, **{"lineterminator": "\n", **keywords})


TABLES = {
    "plain": table().encode(),
    "byte-order mark and Windows line ends": table(lineterminator="\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": table(sep="\t").encode("utf-16"),
    "semicolons and decimal commas": table("%d.%m.%Y", sep=";", decimal=",").encode(),
    "day first, the only even reading": table("%d/%m/%Y").encode(),
    "title above the header": ("Monthly temperature,,\n\n" + table()).encode(),
    "YYYYMM": table("%Y%m").encode(),
    "year and month": table("%Y|%m").replace("date", "year|month").replace("|", ",").encode(),
}


@pytest.mark.parametrize("spelling", TABLES)
def test_table(spelling, tmp_path):
    (tmp_path / "in.csv").write_bytes(TABLES[spelling])
    data = xrs.open_series([tmp_path / "in.csv"])
    assert_same_series(data["temp"], series(MONTHS))
    assert list(data.tsa.spectrum().data_vars) == ["temp"]


def test_empty_cells_are_gaps(tmp_path):
    cells = [str(value) for value in NOISE[:120]]
    cells[5], cells[9], cells[30] = "", "n/a", "NaN"
    rows = [f"{date:%Y-%m-%d},{cell}" for date, cell in zip(MONTHS, cells, strict=True)]
    (tmp_path / "in.csv").write_text("\n".join(["date,temp", *rows]))
    expected = series(MONTHS)
    expected[[5, 9, 30]] = np.nan
    assert_same_series(xrs.open_series([tmp_path / "in.csv"])["temp"], expected)


def test_flux_tower_table(tmp_path):
    time = pd.date_range("2020-02-25", periods=480, freq="30min")
    expected = series(time)
    expected[[7, 100]] = np.nan
    columns = {
        "TIMESTAMP_START": time.strftime("%Y%m%d%H%M"),
        "TIMESTAMP_END": (time + pd.Timedelta("30min")).strftime("%Y%m%d%H%M"),
        "TA": expected.values,
    }
    text = pd.DataFrame(columns).to_csv(index=False, na_rep="-9999", lineterminator="\n")
    (tmp_path / "in.csv").write_text("# Site: XX-Abc,,\n# Version: 1,,\n" + text)
    data = xrs.open_series([tmp_path / "in.csv"])
    assert_allclose(data["TA"], expected)
    assert step(data["TA"], missing="skip") == (1 / 48, "day")
    assert list(data.tsa.spectrum(missing="skip").data_vars) == ["TA"]


def test_dates_with_two_even_readings_are_refused(tmp_path):
    # Twelve months, or twelve days of January.
    rows = [f"01/{number:02d}/1990,{NOISE[number]}" for number in range(1, 13)]
    (tmp_path / "in.csv").write_text("\n".join(["date,temp", *rows]))
    with pytest.raises(ValueError, match=r"(?is)day.*month|month.*day"):
        xrs.open_series([tmp_path / "in.csv"])


def test_word_among_numbers_is_named(tmp_path):
    text = table().replace(f",{NOISE[40]}\n", f",about {NOISE[40]}\n")
    (tmp_path / "in.csv").write_bytes(text.encode())
    with pytest.raises(ValueError, match="about"):
        xrs.open_series([tmp_path / "in.csv"])


def written(tmp_path, text, encoding="utf-8"):
    (tmp_path / "in.txt").write_text(text, encoding)
    return xrs.open_series(tmp_path / "in.txt")


ROWS = {
    "year and month": ("Year Month temp", "{0:%Y %m} {1}", MONTHS),
    "month names": ("year,month,temp", "{0:%Y,%b},{1}", MONTHS),
    "YYYYMM under a title": ("An index, 1990 on\n\nDate,temp", "{0:%Y%m},{1}", MONTHS),
    "day of year": ("year\tdoy\ttemp", "{0:%Y}\t{0:%j}\t{1}", DAYS[:800]),
    "date and clock": ("date;clock;temp", "{0:%d.%m.%Y;%H:%M};{1}", HOURS),
    "ISO date and clock": ("date,clock,temp", "{0:%Y-%m-%d,%H:%M},{1}", HOURS),
    "a zone": ("time,temp", "{0:%Y-%m-%dT%H:%M}Z,{1}", HOURS),
    "a row of units": ("time,temp\nUTC,degC", "{0:%Y-%m-%d %H:%M},{1}", HOURS),
    "header in a comment": ("# made by hand\n# date temp", "{0:%Y-%m-%d} {1}", DAYS[:99]),
}


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("header", "row", "times"), ROWS.values(), ids=ROWS)
def test_other_spellings_of_time(header, row, times, backwards, tmp_path):
    rows = [row.format(*each) for each in zip(times, NOISE, strict=False)]
    text = "\n".join([header, *rows[:: -1 if backwards else 1], "", ""])
    assert_same_series(written(tmp_path, text, "utf-16").temp, series(times))


def test_a_row_for_each_year(tmp_path):
    header = "Year " + " ".join(MONTHS[:12].strftime("%b"))
    rows = [f"{1990 + i} " + " ".join(map(str, NOISE[12 * i : 12 * i + 12])) for i in range(10)]
    (values,) = written(tmp_path, "\n".join([header, *rows])).values()
    assert_same_series(values, series(MONTHS))


def test_ages_and_a_footer(tmp_path):
    rows = [f"{age},{value}" for age, value in zip(range(0, 200, 2), NOISE, strict=False)]
    data = written(tmp_path, "\n".join(["age [ka BP],d18O [permil]", *rows, "Mean,3"]))
    assert_allclose(data.d18O, NOISE[:100])
    assert data.d18O.tsa.spectrum().attrs["time_unit"] == "kyr"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,a\n2000-01-01,1\n2000-01-02,2\n2000-02-31,3\n", "2000-02-31"),
        ("date,a\n2000-01-01,1\n,2\n2000-01-03,3\n", "line 3"),
        ("date,a\n2000-01-01,1\n2000-01-01,2\n2000-01-02,3\n", "several stations"),
        ("1," * 2**20, "longer than the limit"),
        ("date,a\n", "no rows"),
    ],
    ids=["no such day", "no date", "two values", "long line", "empty"],
)
def test_a_refusal_names_its_cause(text, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        written(tmp_path, text)


@pytest.mark.parametrize(
    ("row", "message"), [("2001-01-01;oops", "oops"), ("2001-13-01;1,5", "13-01")]
)
def test_a_fault_far_down_a_long_table_is_found(row, message, tmp_path):
    stamps = np.datetime_as_string(np.datetime64("2000-01-01T00:00") + np.arange(300_000))
    rows = [f"{stamp};1,5" for stamp in stamps]
    with pytest.raises(ValueError, match=message):
        written(tmp_path, "\n".join(["time;a", *rows[:-9], row, *rows[-9:]]))
