"""Finding the time of an array, wherever its dates are kept."""

import pandas as pd
import pytest
import xarray as xr
from inputs import (
    HOURS,
    MONTHS,
    series,
    step,
    wrf,
)
from numpy.testing import assert_allclose


def test_lazy_auxiliary_dates_are_read():
    assert step(wrf().chunk().T2) == (1 / 24, "day")


def test_dates_held_as_characters_are_read():
    spectra = wrf().drop_vars("XTIME").tsa.spectrum()
    assert spectra.T2.attrs["time_unit"] == "day"
    assert float(spectra.frequency[-1]) == pytest.approx(12)


def test_year_dimension_from_groupby_is_time():
    monthly = series(pd.date_range("1950", periods=600, freq="MS")).expand_dims(lat=[0.0, 5.0])
    assert step(monthly.groupby("time.year").mean()) == (1, "year")


def test_datatree_gives_a_tree_of_spectra():
    nodes = {"model": series(MONTHS).to_dataset(), "station": series(HOURS).to_dataset()}
    spectra = xr.DataTree.from_dict(nodes).tsa.spectrum()
    for name, data in nodes.items():
        assert_allclose(spectra[name]["temp"], data.temp.tsa.spectrum())
