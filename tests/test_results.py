"""Bands, peaks, the red-noise test, and results that were saved."""

import itertools

import numpy as np
import pytest
import scipy.integrate
import scipy.stats
import xarray as xr
from helpers import DATA, close, daily, monthly, never_compute, noise, same, series
from hypothesis import given
from hypothesis import strategies as st

import xr_spectral as xrs

SPECTRUM = monthly(noise(241, 2, ar=0.6)).tsa.spectrum("daniell")


@given(st.lists(st.floats(0.001, 5.9), min_size=1, max_size=4, unique=True))
def test_adjacent_bands_add_up(cuts):
    edges = [0, *sorted(cuts), np.inf]
    parts = [SPECTRUM.tsa.band_variance(frequency=band) for band in itertools.pairwise(edges)]
    close(sum(parts), SPECTRUM.integrate("frequency"))


def test_a_band_may_start_between_frequencies():
    one = SPECTRUM[:, 0]
    fine = np.linspace(1 / 7, 1 / 2, 200_001)
    expected = scipy.integrate.trapezoid(np.interp(fine, one.frequency, one), fine)
    for band in ({"period": (2, 7)}, {"period": (7, 2)}, {"frequency": (1 / 7, 0.5)}):
        close(one.tsa.band_variance(**band), expected, 1e-7)
    close(one[::-1].swap_dims(frequency="period").tsa.band_variance(period=(2, 7)), expected, 1e-7)


@pytest.mark.parametrize("keywords", [{}, {"scaling": "angular"}, {"log": True}])
def test_a_sinusoid_has_its_variance_at_its_period(keywords):
    t = np.arange(2400) / 12
    x = monthly(3 * np.sin(2 * np.pi * t / 4) + 5 * np.sin(2 * np.pi * t) + 0.01 * noise(2400))
    with never_compute():
        spectrum = x.chunk().tsa.spectrum(xrs.Welch(480), **keywords)
        variance = spectrum.tsa.band_variance(period=(2, 7))
        peaks = [spectrum.tsa.peak_period(period=band) for band in (None, (2, 7), (4, 9))]
    close(variance, 4.5, 1e-3)
    close(peaks, [1, 4, 4])


def test_a_slope_or_a_constant_has_no_peak():
    slope = xr.DataArray([[5.0, 4, 3, 2], [0, 0, 0, 0], [9, 1, 2, 1]], dims=("cell", "frequency"))
    close(slope.assign_coords(frequency=[0, 1, 2, 3]).tsa.peak_period(), [np.nan, np.nan, 0.5])


def test_red_noise_background_is_the_ar1_spectrum():
    x = daily(noise(500, ar=0.7))
    test = x.tsa.red_noise_test("welch", confidence=0.9)
    r = np.sum((x.values[1:] - x.values.mean()) * (x.values[:-1] - x.values.mean())) / 500 / x.var()
    close(test.lag1, r)
    close(
        test.background,
        2 * x.var() * (1 - r**2) / abs(1 - r * np.exp(2j * np.pi * test.frequency)) ** 2,
    )
    close(test.spectrum, x.tsa.spectrum("welch"))
    np.testing.assert_array_equal(test.p_value < 0.1, test.spectrum > test.threshold)
    for index, dof in [(20, test.dof), (-1, test.dof / 2)]:
        close((test.threshold / test.background)[index], scipy.stats.chi2.ppf(0.9, dof) / dof, 1e-6)
    close(x.tsa.effective_sample_size(), 500 * (1 - r) / (1 + r))


def test_limits_do_not_depend_on_the_frequencies_selected():
    whole = SPECTRUM.tsa.limits(0.9)
    for index in (slice(100, None), -1, [0, 7]):
        same(SPECTRUM[index].tsa.limits(0.9), whole.isel(frequency=index))


def every_result(sample):
    x, y = sample.soi, sample.u[:, 4, 5:7].copy()
    y[3, 0] = np.nan
    skip, weights = {"missing": "skip"}, xrs.SmoothedPeriodogram([1, 2, 1])
    spectrum = y.tsa.spectrum(xrs.Welch(48, window=("kaiser", 5.0)), **skip)
    return [
        spectrum,
        spectrum.tsa.limits(),
        spectrum.tsa.band_variance(period=(2, np.inf)),
        spectrum.tsa.peak_period(),
        x.tsa.spectrum(weights, log=True, scaling="angular", detrend=None, time_unit="day"),
        x.tsa.coherency(y, **skip),
        x.tsa.cross_analysis(y, "daniell", missing="interpolate", max_gap=2),
        x.tsa.linear_system(y, time_unit="hour", **skip),
        x.tsa.fourier_coefficients(),
        x.tsa.red_noise_test(deseason=True),
        x.tsa.cross_covariance(y, **skip),
        y.tsa.acf(time_unit="day", **skip),
        x.tsa.white_noise_test(),
        x.tsa.ar_fit(),
        x.tsa.effective_sample_size(),
        xrs.fdr(x.tsa.red_noise_test().p_value),
    ]


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("engine", ["netcdf4", "scipy", "zarr"])
def test_results_survive_a_round_trip(engine, sample, tmp_path):
    for index, result in enumerate(every_result(sample)):
        path = tmp_path / str(index)
        data = result if isinstance(result, xr.Dataset) else result.to_dataset()
        data.to_zarr(path) if engine == "zarr" else data.to_netcdf(path, engine=engine)
        with xr.open_dataset(path, engine=engine, chunks={}) as read:
            xr.testing.assert_identical(read, data)
            if "spectrum" in data:
                same(read.spectrum.tsa.limits(), data.spectrum.tsa.limits())
                same(read.spectrum.tsa.band_variance(), data.spectrum.tsa.band_variance())


def test_a_result_saved_in_format_1_is_still_understood():
    """Never write this file again: it stands for what users have on disk."""
    saved = xr.load_dataset(DATA / "saved_format_1.nc")
    for name in ("parzen", "logged", "gappy"):
        spectrum = saved[name]
        assert spectrum.tsa_format == 1
        close(spectrum.tsa.limits().lower, saved[f"{name}_lower"], 1e-6)
        close(spectrum.tsa.limits().upper, saved[f"{name}_upper"], 1e-6)
        close(spectrum.tsa.band_variance(period=(2, 7)), saved[f"{name}_enso"], 1e-6)
        (line,) = spectrum.tsa.plot()
        close(line.get_ydata(), spectrum[1:])


def test_a_later_format_is_refused():
    with pytest.raises(ValueError, match="Upgrade"):
        series(noise(50)).tsa.spectrum().assign_attrs(tsa_format=2).tsa.limits()
