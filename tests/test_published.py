"""NAG's worked examples to their printed digits, and results of R, scipy and statsmodels."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy.signal
import scipy.stats
import xrft
from helpers import DATA, NAG, close, noise, peer_input, printed, series
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa import stattools

import xr_spectral as xrs

R_CASES = json.loads((DATA / "r_spec_pgram.json").read_text())["cases"]


def nag_window(example):
    settings = {key: example[key] for key in ("window", "lags", "taper", "divisions")}
    return xrs.LagWindow(**settings)


def test_spectral_ex01_from_data_and_from_covariances():
    example = NAG["spectral_ex01"]
    x, method = series(example["x"]), nag_window(example)
    printed(x.tsa.spectrum(method, detrend=None, scaling="angular"), example["spectrum"], 3)
    cov = x.tsa.autocovariance(30, detrend=None)
    for supplied in (cov, cov.values):
        spectrum = xrs.spectrum_from_covariance(supplied, method, scaling="angular")
        printed(spectrum, example["spectrum"], 3)


def test_g13caf():
    example = NAG["g13caf"]
    x, method = series(example["x"]), nag_window(example)
    cov = x.tsa.autocovariance(99, taper=0.1)
    printed(cov[:24], example["covariances"], 4)
    for spectrum in (
        x.tsa.spectrum(method, scaling="angular"),
        xrs.spectrum_from_covariance(cov, method, scaling="angular"),
        xrs.spectrum_from_covariance(cov.values, method, n_samples=256, scaling="angular"),
    ):
        printed(spectrum, example["spectrum"], 4)
        for key in ("dof", "ci_lower", "ci_upper", "bandwidth"):
            printed(spectrum.attrs[key], example[key], 4)


@pytest.mark.filterwarnings("ignore:leakage from the ends")
def test_spectral_ex02_from_data_and_from_covariances():
    example = NAG["spectral_ex02"]
    x, y, method = series(example["x"]), series(example["y"]), nag_window(example)
    cov = x.tsa.cross_covariance(y, 40, detrend=None)
    for cross in (
        x.tsa.cross_spectrum(y, method, detrend=None, scaling="angular"),
        xrs.cross_spectrum_from_covariance(cov, method, scaling="angular"),
        xrs.cross_spectrum_from_covariance(cov.values, method, scaling="angular"),
    ):
        printed(cross.real, example["cospectrum"], 4)
        printed(cross.imag, example["quadrature"], 4)


def test_spectral_ex03():
    example = NAG["spectral_ex03"]
    cross = np.array(example["cospectrum"]) + 1j * np.array(example["quadrature"])
    spectra = example["spectrum_x"], example["spectrum_y"], cross
    analysis = xrs.cross_analysis_from_spectra(*spectra, dof=example["dof"])
    printed(analysis.squared_coherency, example["squared_coherency"], 4)
    printed(analysis.spectrum_x.attrs["ci_lower"], example["ci_lower"], 5)
    printed(analysis.spectrum_x.attrs["ci_upper"], example["ci_upper"], 4)
    system = xrs.linear_system_from_spectra(*spectra, dof=30, n_samples=example["n_samples"])
    assert list(system.lag) == list(range(-7, 9))
    printed(system.impulse_response.sel(lag=slice(0, 8)), example["causal_response"], 4)


def test_identify_ex01():
    example = NAG["identify_ex01"]
    x = np.sqrt(series(example["x"]))
    acf = x.tsa.acf(30)
    printed(acf[1:], example["acf"], 2)
    for pacf in (x.tsa.pacf(30), xrs.ar_fit_from_acf(acf).pacf, x.tsa.ar_fit(30).pacf):
        printed(pacf, example["pacf"], 2)


@pytest.mark.parametrize("case", R_CASES, ids=lambda case: f"n={len(case['x'])}")
def test_r_spec_pgram(case):
    x, y = series(case["x"]), series(case["y"])
    spans, (taper,) = tuple(case["spans"]), case["taper"]
    method = xrs.SmoothedPeriodogram("modified_daniell", spans, taper=2 * taper)
    result = x.tsa.cross_analysis(y, method, detrend="linear").isel(frequency=slice(1, None))
    close(result.frequency, case["frequency"])
    close(result.attrs["dof"], case["dof"][0])
    # R replaces the value at zero by the mean of those at +-1/n, which is the same real part.
    close(result.spectrum_x / 2, case["spectrum_x"])
    close(result.spectrum_y / 2, case["spectrum_y"])
    close(result.squared_coherency, case["coherency"])
    close(np.exp(1j * result.phase), np.exp(1j * np.array(case["phase"])), floor=1e-9)


@pytest.mark.parametrize("case", R_CASES, ids=lambda case: f"n={len(case['x'])}")
def test_r_acf_with_gaps_and_box_test(case):
    x = series(case["x"])
    for name in ("box-pierce", "ljung-box"):
        test = x.tsa.white_noise_test(10, statistic=name)
        close(test.statistic, case[name.replace("-", "_")][0])
    x[case["gaps"]] = np.nan
    close(x.tsa.acf(10, missing="skip"), case["acf_with_gaps"])


@pytest.mark.parametrize("detrend", ["mean", "linear", None])
@pytest.mark.parametrize(
    ("segment", "overlap", "window", "padded"),
    [
        (64, 0.5, "hann", None),
        (51, 0.75, ("kaiser", 6), 128),
        (40, 0, "boxcar", None),
        (5, 0.5, (1, 2, 4, 2, 1), 9),
    ],
)
def test_welch_equals_scipy(segment, overlap, window, padded, detrend):
    x, y = noise(500, ar=0.5) + 3, noise(500, seed=1) + np.arange(500) / 50
    method = xrs.Welch(segment, overlap, window, fft_length=padded)
    settings = {
        "fs": 4,
        "window": np.array(window) if segment == 5 else window,
        "nperseg": segment,
        "noverlap": int(overlap * segment),
        "nfft": padded,
        "detrend": {"mean": "constant", "linear": "linear", None: False}[detrend],
    }
    ours = {"detrend": detrend, "step": 0.25}
    frequency, density = scipy.signal.welch(x, **settings)
    doubled = np.where((frequency == 0) | (frequency == 2), 2, 1)
    spectrum = series(x).tsa.spectrum(method, **ours)
    close(spectrum.frequency, frequency)
    close(spectrum, density * doubled)
    cross = series(x).tsa.cross_spectrum(series(y), method, **ours)
    close(cross, scipy.signal.csd(x, y, **settings)[1].conj() * doubled)
    coherency = series(x).tsa.coherency(series(y), method, **ours)
    close(coherency[1:], scipy.signal.coherence(x, y, **settings)[1][1:])


def test_periodogram_equals_scipy():
    x = noise(101)
    close(series(x).tsa.spectrum("periodogram"), scipy.signal.periodogram(x)[1])


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_periodogram_equals_xrft():
    x = series(noise(100, 2), 0.5 * np.arange(100))
    theirs = xrft.power_spectrum(x, dim="time", real_dim="time", detrend="linear")
    ours = x.tsa.spectrum("periodogram", detrend="linear")
    close(ours.frequency, theirs.freq_time)
    close(ours[1:-1], theirs[1:-1])
    close(ours[-1], 2 * theirs[-1])


@pytest.mark.parametrize("lags", [3, 25, 199])
def test_correlations_equal_statsmodels_cell_by_cell(lags):
    field = series(noise(200, 2, 3, ar=0.6) + 5)
    index = series(noise(200, seed=1))
    acf, ccf = field.tsa.acf(lags), index.tsa.ccf(field, lags)
    order = min(lags, 60)
    pacf, fit = field.tsa.pacf(order), field.tsa.ar_fit(order)
    test = field.tsa.white_noise_test(order, statistic="ljung-box")
    for cell in np.ndindex(2, 3):
        at, x = dict(zip(("lat", "lon"), cell, strict=True)), field.values[:, *cell]
        close(acf[at], stattools.acf(x, nlags=lags))
        close(pacf[at], stattools.pacf(x, order, method="ldb")[1:])
        close(ccf[at][lags:], stattools.ccf(x, index.values, adjusted=False)[: lags + 1])
        error, coefficients, *_ = stattools.levinson_durbin(
            stattools.acovf(x, nlag=order), order, isacov=True
        )
        close(fit.coefficients[at], coefficients)
        close(fit.error_variance_ratio[at][-1], error / x.var())
        table = acorr_ljungbox(x, [order])
        close([test.statistic[at], test.p_value[at]], table.values[0])
        close([test["mean"][at], test.variance[at]], [x.mean(), x.var(ddof=1)])
    close(acf.standard_error, np.sqrt((200 - np.arange(lags + 1)) / (200 * 202)))


def test_fdr_equals_scipy_and_ignores_nan():
    p = series(np.random.default_rng(0).random((6, 7, 8)) ** 4)
    p[:, :2, :3] = np.nan
    for dim, families in [
        (None, p.values.reshape(1, -1)),
        (["lon", "lat"], p.values.reshape(6, -1)),
    ]:
        expected = np.zeros(families.shape, bool)
        for row, family in zip(expected, families, strict=True):
            tested = ~np.isnan(family)
            row[tested] = scipy.stats.false_discovery_control(family[tested]) <= 0.1
        for data in (p, p.chunk(lat=3)):
            mask = xrs.fdr(data, 0.1, dim=dim)
            assert mask.dims == p.dims
            np.testing.assert_array_equal(mask, expected.reshape(p.shape))


def test_ncl_specx():
    theirs = pd.read_csv(DATA / "peers" / "ncl_specx.csv")[4:-4]
    x, y = peer_input("x"), peer_input("y")
    method, inner = (
        xrs.SmoothedPeriodogram("modified_daniell", 7, taper=0.1),
        {"frequency": slice(5, -4)},
    )
    pair = x.tsa.cross_analysis(y, method, detrend="linear").isel(inner)
    ratio = theirs.spectrum.values / pair.spectrum_x.values
    close(ratio, ratio[0], 1e-7)
    close(ratio, 1, 0.01)
    close(pair.squared_coherency, theirs.coherency, 1e-7)
    close(np.rad2deg(pair.phase), theirs.phase_degrees, 1e-7)
    with pytest.warns(xrs.SpectralWarning, match="strong cycle"):
        test = x.tsa.red_noise_test(method, detrend="linear").isel(inner)
    close(test.background, theirs.background, 0.05)
    close(test.threshold, theirs.threshold, 0.05)


def test_pyleoclim():
    theirs = json.loads((DATA / "peers" / "pyleoclim.json").read_text())
    x = peer_input("x") - peer_input("x").mean()
    close(x.tsa.spectrum(xrs.Welch(100), detrend=None)[1:-1], theirs["welch"][1:-1], 1e-8)
    close(x.tsa.spectrum("periodogram")[1:-1], theirs["periodogram"][1:-1], 1e-8)
    close(x.tsa.spectrum(xrs.Multitaper(4))[1:-1], theirs["mtm"][1:-1], 0.05)
