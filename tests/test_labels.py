"""Coordinates, units and attributes of results, and the Dataset accessor."""

import numpy as np
import pytest
import xarray as xr
from helpers import close, daily, monthly, never_compute, noise, same, series

import xr_spectral as xrs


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


def test_results_record_the_resolved_estimator():
    x = monthly(noise(300))
    for method in ("parzen", "daniell", "periodogram", "welch", "multitaper"):
        spectrum = x.tsa.spectrum(method)
        assert "None" not in spectrum.estimator
        assert spectrum.identical(x.tsa.spectrum(eval(spectrum.estimator, vars(xrs).copy())))


def test_coordinates_off_time_are_kept_and_lazy_ones_are_not_read():
    field = monthly(noise(48, 2, 3)).rename(lat="y", lon="x").drop_vars(["y", "x"])
    lat = xr.Variable(("y", "x"), noise(2, 3), {"units": "degrees_north"})
    field = field.assign_coords(lat=lat, height=2.0, month=field.time.dt.month).chunk(time=12)
    with never_compute():
        result = field.tsa.coherency(field.copy(deep=True) * 2)
    assert set(result.coords) == {"frequency", "period", "lat", "height"}
    assert result.lat.variable.identical(lat)


def test_a_stacked_dimension_survives():
    field = monthly(noise(48, 2, 3))
    stacked = field.stack(cell=("lat", "lon"))
    same(stacked.tsa.spectrum().unstack(), field.tsa.spectrum())
    same(stacked.tsa.spectrum().tsa.limits().unstack(), field.tsa.spectrum().tsa.limits())
    index = field.mean(["lat", "lon"])
    same(index.tsa.ccf(stacked).unstack(), index.tsa.ccf(field))
    same(stacked.tsa.ccf(stacked).unstack(), field.tsa.ccf(field))
    same(stacked.to_dataset(name="a").tsa.acf().a.unstack(), field.tsa.acf())


def test_a_dataset_maps_over_its_series_only():
    a, b = monthly(noise(48, 2)), monthly(noise(48, seed=1))
    data = xr.Dataset(
        {
            "a": a,
            "b": b,
            "edges": (("time", "nv"), noise(48, 2)),
            "time_bnds": (("time", "nv"), noise(48, 2)),
            "date": ("time", np.arange(48), {"units": "YYYYMM"}),
            "note": ("time", ["x"] * 48),
            "area": ("lat", [1.0, 2.0]),
        }
    )
    data.time.attrs["bounds"] = "edges"
    spectra = data.tsa.spectrum("welch", detrend="linear")
    assert list(spectra) == ["a", "b"]
    same(spectra.a, a.tsa.spectrum("welch", detrend="linear"))
    same(spectra.tsa.band_variance(period=(0.5, 2)).b, spectra.b.tsa.band_variance(period=(0.5, 2)))
    same(data.tsa.ccf("b", "a", 4), b.tsa.ccf(a, 4))
    with pytest.raises(AttributeError, match="one variable"):
        data.tsa.red_noise_test()


def test_each_variable_of_a_dataset_keeps_its_own_dof():
    a = series(noise(200))
    b = a.where(np.arange(200) < 90)
    spectra = xr.Dataset({"a": a, "b": b}).tsa.spectrum(missing="skip")
    assert spectra["b_dof"] < spectra["a_dof"]
    close(spectra.b.tsa.limits().upper, b.tsa.spectrum(missing="skip").tsa.limits().upper)


def test_float32_gives_float32_everywhere(sample):
    u, soi = sample.u[:, :2, :2], sample.soi
    test = u.tsa.red_noise_test(missing="skip")
    results = [test, test.spectrum.tsa.limits(), soi.tsa.linear_system(u), u.tsa.ar_fit()]
    results += [u.tsa.fourier_coefficients(), u.tsa.white_noise_test(), soi.tsa.cross_analysis(u)]
    for result in results:
        assert {v.dtype for v in result.values() if v.dtype.kind == "f"} == {np.dtype("f4")}
    assert soi.tsa.coherency(u.astype("f8")).dtype == "f8"


def test_options_are_restored_after_a_block():
    field = series(noise(100, 40)).chunk(time=10)
    plain = field.tsa.spectrum("daniell").chunks
    with xrs.set_options(memory="10kB"):
        with xrs.set_options(workers=1):
            assert field.tsa.spectrum("daniell").chunks != plain
        assert field.tsa.spectrum("daniell").chunks != plain
    assert field.tsa.spectrum("daniell").chunks == plain
