"""Text tables."""

import numpy as np
import pandas as pd
import pytest
from inputs import (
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
