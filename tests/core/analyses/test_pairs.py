"""Sign, bounds, failure flags and matching of pairs."""

import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import xarray as xr
from helpers import SMOOTHERS, close, daily, monthly, never_compute, noise, same, series

import xr_spectral as xrs
from xr_spectral.core._base import fft


def delayed_pair(n=4000):
    x = noise(n + 3)
    return series(x[3:]), series(2 * x[:-3] + 0.2 * noise(n, seed=1))


@pytest.mark.parametrize("method", SMOOTHERS, ids=repr)
def test_a_delay_gives_positive_phase_and_lag(method):
    x, y = delayed_pair()
    result = x.tsa.cross_analysis(y, method)
    assert abs(result.gain.median() - 2) < 0.05
    miss = np.angle(np.exp(1j * (result.phase - 3 * 2 * np.pi * result.frequency).values))
    assert np.median(np.abs(miss)) < 0.04
    assert np.abs(miss).max() < 0.3
    response = x.tsa.linear_system(y, method).impulse_response
    assert response.idxmax() == x.tsa.ccf(y).idxmax() == 3
    assert abs(response.max() - 2) < 0.05
    close(y.tsa.cross_spectrum(x, method), x.tsa.cross_spectrum(y, method).conj())
    close(x.tsa.cross_spectrum(x, method), x.tsa.spectrum(method))


@pytest.mark.parametrize(
    "method",
    [xrs.LagWindow("parzen", 10), xrs.Daniell(0.1), xrs.SmoothedPeriodogram("daniell", 41)],
)
def test_shift_lowers_the_bias_and_keeps_the_phase(method):
    x, y = delayed_pair(400)
    plain, aligned = (x.tsa.cross_analysis(y, method, shift=shift) for shift in (0, 3))
    assert plain.gain.mean() < 1.8 < 1.95 < aligned.gain.mean()
    close(np.exp(1j * aligned.phase), np.exp(6j * np.pi * aligned.frequency), 0.1)


def test_bounds_follow_their_formulas():
    x, y = series(noise(300)), series(noise(300) + noise(300, seed=1))
    r = x.tsa.cross_analysis(y, xrs.LagWindow("parzen", 30), confidence=0.9)
    d, w = r.attrs["dof"], r.squared_coherency
    z, f = scipy.stats.norm.ppf(0.95), scipy.stats.f.ppf(0.9, 2, d - 2)
    e = scipy.stats.t.ppf(0.95, d - 2) * np.sqrt((1 / w - 1) / (d - 2))
    close(w, (r.cospectrum**2 + r.quadrature**2) / (r.spectrum_x * r.spectrum_y))
    close(r.attrs["critical_value"], 2 * f / (d - 2 + 2 * f))
    close(r.squared_coherency_upper, np.tanh(np.arctanh(w**0.5) + z / d**0.5) ** 2)
    close(r.amplitude_lower, r.amplitude * np.exp(-z * np.sqrt((1 / w + 1) / d)))
    close(r.gain_upper, r.amplitude / r.spectrum_x * np.exp(e))
    close(r.gain * r.gain_reverse, w)
    close(r.phase_lower, r.phase - e)
    system = x.tsa.linear_system(y, xrs.LagWindow("parzen", 30), confidence=0.9)
    close(system.noise_spectrum, r.spectrum_y * (1 - w))
    close(
        system.noise_spectrum_upper / system.noise_spectrum,
        (d - 2) / scipy.stats.chi2.ppf(0.05, d - 2),
    )
    close(
        system.noise_spectrum.tsa.limits().upper[10:-10], system.noise_spectrum_upper[10:-10], 1e-3
    )


def test_the_standard_error_is_the_scatter_of_the_impulse_response():
    x, y = series(noise(600, 300)), series(noise(600, 300, seed=1))
    system = x.tsa.linear_system(x + y, xrs.Welch(40))
    scatter = system.impulse_response.sel(lag=[-1, 1, 2]).std()
    assert 0.9 < scatter / system.impulse_response_se.mean() < 1.1


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("method", SMOOTHERS, ids=repr)
def test_phase_keeps_to_its_range_at_the_ends(method, dtype):
    x = series(noise(120, 20).astype(dtype))
    y = (x + 0.1 * series(noise(120, 20, seed=1))).astype(dtype)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xrs.SpectralWarning)
        positive = x.tsa.cross_analysis(y, method, phase_range="positive")
        opposed = x.tsa.cross_analysis(-y, method)
    assert (positive.quadrature[[0, -1]] == 0).all()
    assert (positive.phase[[0, -1]].fillna(0) == 0).all()
    assert 0 <= positive.phase.min() <= positive.phase.max() < 2 * np.pi
    close(opposed.phase[[0, -1]].fillna(np.pi), np.pi, 1e-6)


def test_each_failure_sets_its_own_bit_and_adds_nothing_to_the_response():
    sxx = np.array([1.0, -1, 1, 0, 1, 1, np.nan, 1])
    syy = np.array([1.0, 1, -1, 1, 1, 1, 1, 1])
    sxy = np.array([0.5, 0.5, 0.5, 0.5, 0, 2, 0.5, 0.5]) + 0j
    with pytest.warns(xrs.SpectralWarning) as caught:
        result = xrs.cross_analysis_from_spectra(sxx, syy, sxy, dof=10)
    assert len(caught) == 2
    assert result.status.values.tolist() == [0, 1, 2, 4, 8, 16, 32, 0]
    assert len(result.status.flag_masks) == len(result.status.flag_meanings.split()) == 6
    close(result.squared_coherency, [0.25, *[np.nan] * 4, 1, np.nan, 0.25])
    for name in ("gain", "phase_upper", "amplitude"):
        np.testing.assert_array_equal(result[name].isnull(), result.squared_coherency.isnull())
    with pytest.warns(xrs.SpectralWarning):
        system = xrs.linear_system_from_spectra(sxx, syy, sxy, dof=10, n_samples=100)
    close(system.impulse_response, np.where(system.lag % 2, 0, 1 / 14))
    close(system.impulse_response_se, np.sqrt(2 * 0.75 / 14 / 80))


def test_land_and_constant_cells_leave_the_grid_alone():
    index, field = monthly(noise(120)), monthly(noise(120, 3, seed=1))
    field[:, 0], field[:, 1] = np.nan, 0.1
    result = index.tsa.cross_analysis(field, detrend="linear")
    assert (result.status == [32, 4 + 8, 0]).all()
    assert (result.spectrum_y[:, 1] == 0).all()
    close(result.spectrum_x[:, 0], index.tsa.spectrum(detrend="linear"))
    same(result.isel(lat=2), index.tsa.cross_analysis(field[:, 2], detrend="linear"))
    assert index.tsa.linear_system(field).impulse_response[:, :2].isnull().all()
    assert index.tsa.ccf(field)[:, :2].isnull().all()
    assert field.tsa.ar_fit(3).valid_order.values.tolist() == [0, 0, 3]


@pytest.mark.parametrize("memory", [None, 500])
@pytest.mark.parametrize("factors", [(1e-15, 1e-15), (1e15, 1e15), (1e-30, 1e25)])
@pytest.mark.parametrize("method", ["parzen", "welch", "daniell", "multitaper"])
def test_float32_coherency_does_not_depend_on_magnitude(method, factors, memory):
    x, y = (series(noise(500, 2, seed=seed, ar=0.5).astype("f4")) for seed in (0, 1))
    a, b = x * np.float32(factors[0]), y * np.float32(factors[1])
    with xrs.set_options(memory=memory):
        a, b = (a.chunk(time=100), b.chunk(time=100)) if memory else (a, b)
        same(a.tsa.coherency(b, method), x.tsa.coherency(y, method), 1e-3, 1e-5)
        same(a.tsa.ccf(b), x.tsa.ccf(y), 1e-3, 1e-5)


def test_a_spectrum_that_float32_cannot_hold_is_reported():
    x = series(noise(100).astype("f4"))
    close((x * np.float32(1e-15)).tsa.spectrum() / 1e-30, x.tsa.spectrum(), 1e-4)
    for factor in (1e-25, 1e25):
        with pytest.warns(xrs.SpectralWarning, match="float32"):
            (x * np.float32(factor)).tsa.spectrum()


@pytest.mark.parametrize("swap", [False, True])
def test_an_index_is_transformed_once(monkeypatch, swap):
    index, field = series(noise(2000)), series(noise(2000, 30, 60, seed=1))
    rows, rfft = [], fft.rfft
    monkeypatch.setattr(fft, "rfft", lambda x, *a: rows.append(len(x)) or rfft(x, *a))
    x, y = (field, index) if swap else (index, field)
    assert x.tsa.coherency(y, "daniell").dims == ("frequency", "lat", "lon")
    assert len(rows) > 5
    assert sum(rows) == 1801


def test_an_index_serves_series_so_long_that_a_tile_holds_one():
    index, field = series(noise(600_000)), series(noise(600_000, 3, seed=1))
    method = xrs.SmoothedPeriodogram("daniell", 301)
    close(index.tsa.coherency(field, method)[:, 2], index.tsa.coherency(field[:, 2], method))


def test_other_dimensions_broadcast_by_name():
    x = series(noise(80, 3)).rename(lat="member")
    y = series(noise(80, 4, 2, seed=1)).transpose("lon", "time", "lat")
    result = x.tsa.coherency(y)
    assert result.dims == ("lon", "frequency", "lat", "member")
    same(result.isel(member=1, lat=3, lon=0), x[:, 1].tsa.coherency(y[0, :, 3]))
    for memory in (None, 500):
        with xrs.set_options(memory=memory):
            same(x.chunk(member=2, time=9).tsa.coherency(y.chunk(lat=3, time=20)), result)


def test_an_index_taken_from_the_field_drops_its_place():
    field = monthly(noise(80, 3, 2))
    result = field.isel(lat=1, lon=0).tsa.coherency(field)
    assert result.lat.equals(field.lat)
    close(result[:, 1, 0], 1)
    assert "lat" not in field[:, 0, 0].tsa.ccf(field[:, 1, 0]).coords


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (
            pd.date_range("1990-01", periods=60, freq="MS") + pd.Timedelta(days=14),
            ("1990-01", "ME"),
        ),
        (pd.date_range("1989-12", periods=60, freq="QS-DEC"), ("1990-02", "QE-NOV")),
        (
            pd.date_range("1990-01", periods=60, freq="3MS") + pd.Timedelta(days=14),
            ("1989-12", "3MS"),
        ),
        (pd.date_range("1990", periods=60, freq="YS"), ("1990", "YE")),
        (pd.date_range("1990-01-01 12:00", periods=60), ("1990-01-01", "D")),
        (xr.date_range("1990", periods=60, freq="MS", calendar="360_day"), ("1990-01", "ME")),
        ([199001 + 100 * (k // 12) + k % 12 for k in range(60)], ("1990-01", "ME")),
    ],
)
def test_stamps_of_one_period_are_the_same_sample(first, second):
    x = series(noise(60), first)
    y = monthly(noise(60), *second).rename(time="TIME")[::-1]
    close(x.tsa.ccf(y).sel(lag=0), 1)
    close(x[5:].tsa.ccf(y[4:], join="inner").sel(lag=0), 1)
    assert x[5:].tsa.ccf(y[4:], join="inner").attrs["n_samples"] == 51


def test_the_sample_index_is_coherent_with_the_wind_at_the_date_line(sample):
    coherency = sample.tsa.coherency("soi", "u", deseason=True).sel(lat=0, lon=180)
    enso = coherency.sel(frequency=slice(1 / 7, 1 / 2))
    assert enso.min() > 0.7 > coherency.attrs["critical_value"]


@pytest.mark.parametrize("scaling", ["density", "angular"])
@pytest.mark.parametrize("method", [xrs.LagWindow("parzen", 12, taper=0.2), xrs.Welch(25)])
def test_supplied_spectra_give_what_the_series_give(method, scaling):
    x, y = daily(noise(200), units="K"), daily(noise(200, 3, seed=1), units="m/s").chunk(lat=2)
    keywords = {"method": method, "scaling": scaling}
    spectra = (
        x.tsa.spectrum(**keywords),
        y.tsa.spectrum(**keywords),
        x.tsa.cross_spectrum(y, **keywords),
    )
    for name in ("cross_analysis", "linear_system"):
        with never_compute():
            supplied = getattr(xrs, f"{name}_from_spectra")(*spectra)
        expected = getattr(x.tsa, name)(y, **keywords)
        # Supplied spectra do not say how their window overlaps its image at the two ends.
        same(*(each.drop_vars("p_value", errors="ignore") for each in (supplied, expected)))
        for key, variable in expected.data_vars.items():
            assert supplied[key].units == variable.units


def test_supplied_covariances_give_what_the_series_give():
    x, y = daily(noise(200), units="K"), daily(noise(200, 3, seed=1), units="m/s").chunk(lat=2)
    method = xrs.LagWindow("tukey", 12, taper=0.2)
    with never_compute():
        cov = x.tsa.cross_covariance(y, 20, taper=0.2)
        cross = xrs.cross_spectrum_from_covariance(cov, xrs.LagWindow("tukey", 12), shift=-5)
        fit = xrs.ar_fit_from_acf(y.tsa.acf(9), 4)
    expected = x.tsa.cross_spectrum(y, method, shift=-5)
    same(cross, expected)
    assert cross.attrs | {"long_name": ""} == expected.attrs | {"long_name": ""}
    same(fit, y.tsa.ar_fit(4).drop_vars(["aic", "bic"]))  # those need the variance


def test_the_recursion_stops_for_each_series_by_itself():
    acf = xr.DataArray([[0.9, 0.1, 0.0], [0.5, 0.25, 0.125], [1.2, 0, 0]], dims=("cell", "lag"))
    fit = xrs.ar_fit_from_acf(acf)
    assert fit.valid_order.values.tolist() == [1, 3, 0]
    close(fit.coefficients, [[0.9, np.nan, np.nan], [0.5, 0, 0], [np.nan] * 3])
    close(fit.error_variance_ratio[1], [0.75] * 3)
