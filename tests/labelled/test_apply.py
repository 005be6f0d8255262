"""Coordinates, types and attributes of results."""

import numpy as np
import xarray as xr
from helpers import monthly, never_compute, noise, same

import xr_spectral as xrs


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


def test_float32_gives_float32_everywhere(sample):
    u, soi = sample.u[:, :2, :2], sample.soi
    test = u.tsa.red_noise_test(missing="skip", gap_limits=True)
    results = [test, test.spectrum.tsa.limits(), soi.tsa.linear_system(u), u.tsa.ar_fit()]
    results += [u.tsa.fourier_coefficients(), u.tsa.white_noise_test(), soi.tsa.cross_analysis(u)]
    for result in results:
        assert {v.dtype for v in result.values() if v.dtype.kind == "f"} == {np.dtype("f4")}
    assert soi.tsa.coherency(u.astype("f8")).dtype == "f8"
