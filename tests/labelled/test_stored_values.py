"""Values and units as files hold them."""

import warnings

import cf_units
import numpy as np
import pint_xarray
import pytest
import xarray as xr
from helpers import noise
from inputs import (
    MONTHS,
    NOISE,
    assert_same_spectrum,
    saved,
    series,
    stored,
)
from numpy.testing import assert_allclose

import xr_spectral as xrs


def test_values_outside_the_valid_range_are_missing(tmp_path):
    clean = series(MONTHS) + 285
    flagged = clean.where(clean.time != MONTHS[5], -999).assign_attrs(valid_range=[150.0, 350.0])
    read = xr.load_dataarray(saved(flagged, tmp_path / "in.nc"))
    assert_same_spectrum(read, clean.where(clean.time != MONTHS[5]), missing="skip")
    # Anomalies may inherit the attribute, though they all lie outside its range.
    assert_same_spectrum((clean - 285).assign_attrs(read.attrs), clean)


def test_unwritten_integers_are_missing(tmp_path):
    clean = (100 * series(MONTHS)).round()
    stored = clean.where(clean.time != MONTHS[5], -32767).astype("int16")  # netCDF's default fill
    read = xr.load_dataarray(saved(stored, tmp_path / "in.nc"))
    assert_same_spectrum(read, clean.where(clean.time != MONTHS[5]), missing="skip")


def test_unpacked_values_are_not_unpacked_again():
    clean = series(MONTHS) + 285
    stale = clean.assign_attrs(scale_factor=0.01, add_offset=273.15)
    assert_same_spectrum(stale, clean)
    with pytest.raises(ValueError, match="scale_factor"):  # lazy floats may be packed or not
        stale.chunk().tsa.spectrum()


def spectrum_units(units):
    return series(MONTHS).assign_attrs(units=units).tsa.spectrum().attrs["units"]


def test_digit_of_a_chemical_formula_is_no_power():
    assert "CO2" in spectrum_units("kg CO2 m-2")


def test_superscripts_are_powers():
    assert spectrum_units("W/m²") == "W^2 m^-4 year"


def test_units_of_a_series_without_time_are_udunits():
    spectrum = xr.DataArray(NOISE[:100], dims="time", attrs={"units": "m"}).tsa.spectrum()
    assert spectrum.attrs["time_unit"] == "sample"
    assert cf_units.Unit(spectrum.attrs["units"]) == cf_units.Unit("m2")
    assert cf_units.Unit(spectrum.frequency.attrs["units"]).is_dimensionless()


def test_pint_quantities_keep_their_units():
    wind = series(MONTHS).assign_attrs(units="m/s")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message=".*stripped")
        spectrum = wind.pint.quantify().tsa.spectrum().pint.dequantify()
    unit = pint_xarray.unit_registry.Unit
    assert unit(spectrum.attrs["units"]) == unit("m^2 s^-2 year")
    assert_allclose(spectrum, wind.tsa.spectrum())


def test_the_valid_range_of_packed_floats_is_that_of_the_stored_values(tmp_path):
    values = noise(100).astype("f4")
    attrs = {"add_offset": np.float32(273.15), "valid_range": np.float32([-50, 50])}
    read = xrs.open_series(stored(tmp_path / "in.nc", values, **attrs))
    assert_allclose(read.v, values + 273.15, rtol=1e-6)


@pytest.mark.parametrize("chunks", [None, {}])
def test_anomalies_made_in_place_do_not_lose_values_in_silence(chunks, tmp_path):
    x = xr.load_dataarray(stored(tmp_path / "in.nc", 5 + noise(200), valid_min=0.0))
    x -= x.mean()
    x = x if chunks is None else x.chunk(chunks)
    with pytest.warns(xrs.SpectralWarning, match="valid_min"):
        x.tsa.spectrum("welch", missing="interpolate", max_gap=99).compute()


@pytest.mark.parametrize("phrase", ["m of water equivalent", "standard deviations", "mm water"])
def test_a_phrase_is_squared_as_a_whole(phrase):
    assert spectrum_units(phrase) == f"({phrase})^2 year"


@pytest.mark.parametrize(("units", "squared"), [("N m", "N^2 m^2"), ("counts", "counts^2")])
def test_symbols_side_by_side_are_no_phrase(units, squared):
    assert spectrum_units(units) == f"{squared} year"
