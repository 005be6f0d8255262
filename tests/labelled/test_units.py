"""The units of results."""

import pytest
from helpers import daily, monthly, noise


@pytest.mark.parametrize(
    ("units", "density", "variance"),
    [
        ("m s-1", "m^2 s^-2 year", "m^2 s^-2"),
        ("m/s", "m^2 s^-2 year", "m^2 s^-2"),
        ("m s**-1", "m^2 s^-2 year", "m^2 s^-2"),
        ("kg/m2/s", "kg^2 m^-4 s^-2 year", "kg^2 m^-4 s^-2"),
        ("W.m^-2", "W^2 m^-4 year", "W^2 m^-4"),
        ("K", "K^2 year", "K^2"),
        ("degC", "degC^2 year", "degC^2"),
        ("degrees C", "degC^2 year", "degC^2"),
        ("mm/year", "mm^2 year^-1", "mm^2 year^-2"),
        ("1/s", "s^-2 year", "s^-2"),
        ("1e-3 kg", "(1e-3 kg)^2 year", "(1e-3 kg)^2"),
        ("mol mol-1", "year", "1"),
        (1, "year", "1"),
        (None, "year", "1"),
    ],
)
def test_units(units, density, variance):
    x = monthly(noise(48), **({} if units is None else {"units": units}))
    assert x.tsa.spectrum().units == density
    assert x.tsa.autocovariance().units == variance
    for keywords in ({}, {"log": True}, {"scaling": "angular"}):
        assert x.tsa.spectrum(**keywords).tsa.band_variance().units == variance


def test_units_of_pairs_and_coordinates():
    x, y = daily(noise(99), units="K"), daily(noise(99, seed=1), units="m s-1")
    result = x.tsa.cross_analysis(y, scaling="angular")
    assert result.cospectrum.units == "K m s^-1 rad^-1 day"
    assert (result.gain.units, result.gain_reverse.units) == ("K^-1 m s^-1", "K m^-1 s")
    assert (result.frequency.units, result.period.units) == ("rad day^-1", "day")
    assert all({"long_name", "units"} <= v.attrs.keys() for v in result.variables.values())
