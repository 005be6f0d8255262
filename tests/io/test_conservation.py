"""The second law: every cell of a table is accounted for.

Set XR_SPECTRAL_DRAWS to try more tables than the quick share.
"""

import os
import warnings

import numpy as np
import pandas as pd
import pytest

import xr_spectral as xrs

DRAWS = int(os.environ.get("XR_SPECTRAL_DRAWS", 120))
#: Measurements that resemble clocks, counts and flags by chance.
MEASURED = [
    lambda rng, n: rng.uniform(0, 1, n).round(2),
    lambda rng, n: rng.normal(10, 3, n).round(2),
    lambda rng, n: rng.integers(0, 24, n),
    lambda rng, n: rng.integers(1, 13, n),
    lambda rng, n: rng.integers(0, 60, n),
    lambda rng, n: rng.integers(0, 2, n),
    lambda rng, n: np.zeros(n),
    lambda rng, n: np.arange(n) % 24 + rng.uniform(0.1, 0.9, n).round(2),
    lambda rng, n: 1990 + np.cumsum(rng.uniform(0, 1, n)).round(1),
    lambda rng, n: np.r_[99.9, 100.5, rng.uniform(97, 101, n - 2).round(1)],
    lambda rng, n: np.r_[999, 1003, rng.integers(985, 1030, n - 2)],
]
NAMES = ["ice", "temp", "Temp", "Mg/Ca", "Mg_Ca", "sun", "rain", "min", "count", "level", "p"]
#: The columns of the time, and the finest step that each set of them can write.
CLOCKS = [
    ({"date": "%Y-%m-%d"}, "D"),
    ({"time": "%Y-%m-%dT%H:%M"}, "10min"),
    ({"stamp": "%Y%m%d%H%M"}, "10min"),
    ({"date": "%Y%m%d", "hhmm": "%H%M"}, "10min"),
    ({"date": "%Y/%m/%d", "clock": "%H:%M"}, "10min"),
    ({"year": "%Y", "month": "%m"}, "MS"),
    ({"year": "%Y", "month": "%m", "day": "%d"}, "D"),
    ({"year": "%Y", "doy": "%j", "hour": "%H"}, "h"),
    (
        {"year": "%Y", "doy": "%j", "month": "%m", "day": "%d", "hour": "%H", "minute": "%M"},
        "10min",
    ),
]
STEPS = ["10min", "h", "D", "MS"]


@pytest.mark.parametrize("seed", range(DRAWS))
def test_every_cell_is_accounted_for(seed, tmp_path):
    rng = np.random.default_rng(seed)
    (forms, finest), n = CLOCKS[seed % len(CLOCKS)], int(rng.integers(30, 200))
    step = rng.choice(STEPS[STEPS.index(finest) :][:2])
    time = pd.date_range(
        pd.Timestamp("1995") + pd.Timedelta(days=int(rng.integers(9000))), periods=n, freq=step
    )
    named, sites = rng.random() < 0.7, ["x"]
    if named and rng.random() < 0.3:
        sites = ["north", "south", "east"]
    rows = n * len(sites)
    cells = {name: np.tile(time.strftime(form), len(sites)) for name, form in forms.items()}
    truth = {}
    for name in rng.choice(NAMES, rng.integers(1, 5), replace=False):
        truth[name] = MEASURED[rng.integers(len(MEASURED))](rng, rows).astype(float).round(2)
        written = np.array([f"{value:g}" for value in truth[name]], object)
        if rng.random() < 0.4:
            gaps = rng.integers(3, rows, rng.integers(1, 4))
            written[gaps], truth[name][gaps] = rng.choice(["NaN", "-9999", "#DIV/0!", "NA"]), np.nan
        cells[name] = written
    if len(sites) > 1:
        cells = {"site": np.repeat(sites, n)} | cells
    table = pd.DataFrame(cells)
    if len(sites) > 1 and rng.random() < 0.5:
        table = table.iloc[np.arange(rows).reshape(len(sites), n).T.ravel()]
    table.to_csv(
        tmp_path / "a.txt", sep=rng.choice([",", ";", "\t", " "]), index=False, header=named
    )

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*though it looks like a flag")
        found = xrs.open_series(tmp_path / "a.txt")
    np.testing.assert_array_equal(found.time, time)
    for number, name in enumerate(table, 1):
        own = name if named else f"column_{number}"
        if name == "min" and own not in found and not truth[name].any():
            assert "`min`" in found.read_as  # it is the minute of every row
        elif name in truth:
            np.testing.assert_array_equal(found[own].values.ravel(), truth[name], found.read_as)
        elif own not in found:
            assert f"`{own}`" in found.read_as


def opened(tmp_path, lines, **keywords):
    (tmp_path / "a.txt").write_text("\n".join(lines) + "\n")
    return xrs.open_series(tmp_path / "a.txt", **keywords)


VALUES = np.random.default_rng(0).normal(10, 3, 240).round(2)
DAYS = pd.date_range("2021-03-01", periods=240)


def test_labels_are_kept_as_they_are_written_with_what_belongs_to_them(tmp_path):
    places = {"007": "Bond,51.5", "NA": "Namib,-24.5"}
    rows = [
        f"{code},{place},{depth},{day:%F},{value + depth}"
        for code, place in places.items()
        for depth in (5, 10)
        for day, value in zip(DAYS[:9], VALUES, strict=False)
    ]
    lines = ["id,name,lat,depth,date,temp", *rows[:-1]]
    table = opened(tmp_path, lines, by=["id", "depth"])
    assert (table.temp.dims, table.name.values.tolist()) == (
        ("id", "depth", "time"),
        ["Bond", "Namib"],
    )
    np.testing.assert_allclose(table.temp.sel(id="NA", depth=10), [*VALUES[:8] + 10, np.nan])
    assert table.lat.sel(id="007") == 51.5
    with pytest.raises(ValueError, match="by="):
        opened(tmp_path, lines, by="id")


def test_long_tables_of_two_years_may_have_other_stations(tmp_path):
    for year, sites in (2001, "ab"), (2002, "bc"):
        rows = [f"{site},{year}-{m:02d}-01,{ord(site) + m}" for site in sites for m in range(1, 13)]
        (tmp_path / f"{year}.csv").write_text("\n".join(["site,date,v", *rows]))
    assert xrs.open_series(tmp_path / "*.csv").v.count("time").values.tolist() == [12, 24, 12]


def test_intervals_under_a_commented_header_are_dated_at_their_middle(tmp_path):
    rows = [f"{a:%FT%T}/{b:%FT%T};{v}" for a, b, v in zip(DAYS, DAYS[1:], VALUES, strict=False)]
    table = opened(tmp_path, ["# Made by a model", "# Interval;ground", *rows])
    np.testing.assert_array_equal(table.ground.time, DAYS[:-1] + pd.Timedelta(hours=12))


@pytest.mark.parametrize("comment", ["# Datum       : MSL", "# Harbour gauge", "# datum=MSL : m"])
def test_a_comment_with_a_word_for_each_column_names_nothing(tmp_path, comment):
    rows = [f"{day:%Y%m%d%H%M}   {value}" for day, value in zip(DAYS, VALUES, strict=True)]
    assert list(opened(tmp_path, [comment, "#------", *rows])) == ["column_2"]


def test_names_that_repeat_under_stations_keep_the_station_and_the_units(tmp_path):
    rows = [f"{day:%F},{v},1{v},2{v},3{v}" for day, v in zip(DAYS, VALUES, strict=True)]
    table = opened(
        tmp_path, [",Oslo,,Bergen,", "date,temp,rain,temp,rain", ",degC,mm,degC,mm", *rows]
    )
    assert list(table) == ["Oslo temp", "Oslo rain", "Bergen temp", "Bergen rain"]
    assert table["Bergen rain"].units == "mm"


def test_a_quoted_name_may_hold_a_line_break(tmp_path):
    rows = [f"{day:%F},{v},1{v}" for day, v in zip(DAYS, VALUES, strict=True)]
    table = opened(tmp_path, ['date,"air', 'temperature","rain', '[mm]"', *rows])
    assert (list(table), table.rain.units) == (["air temperature", "rain"], "mm")


def test_two_times_of_one_day_stay_apart_in_a_sparse_record(tmp_path):
    rows = ["2010-01-01 00:00:00,4", "2010-01-01 06:00:00,7", "2011-01-01 00:00:00,5"]
    assert opened(tmp_path, ["time,v", *rows]).v.values.tolist() == [4, 7, 5]


def test_a_lone_flag_below_a_series_of_wide_range_is_a_gap(tmp_path):
    wind = (18 * np.cos(np.arange(240) / 9) + VALUES - 12).round(2)
    wind[130] = -99.9
    rows = [f"{day:%F},{value}" for day, value in zip(DAYS, wind, strict=True)]
    assert opened(tmp_path, ["date,wind", *rows]).wind.isnull().sum() == 1


@pytest.mark.parametrize("slip", ["OSLO", "Oslo.", "Os lo"])
def test_a_label_that_is_spelled_two_ways_is_doubted(slip, tmp_path):
    rows = [
        f"{name},2000-01-{day},{day / 7}" for name in ("Oslo", "Bergen") for day in range(10, 20)
    ]
    rows[3] = rows[3].replace("Oslo", slip)
    (tmp_path / "long.csv").write_text("\n".join(["station,date,rain", *rows]))
    with pytest.warns(xrs.SpectralWarning, match="spell them alike"):
        assert xrs.open_series(tmp_path / "long.csv").sizes["station"] == 3
