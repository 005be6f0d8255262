"""Values and units as files hold them."""

import warnings

import cf_units
import pint_xarray
import pytest
import xarray as xr
from inputs import (
    MONTHS,
    NOISE,
    assert_same_spectrum,
    saved,
    series,
)
from numpy.testing import assert_allclose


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
