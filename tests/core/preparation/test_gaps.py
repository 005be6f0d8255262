"""Missing values under each choice of `missing`."""

import numpy as np
import pandas as pd
import pytest
import scipy.signal
from helpers import close, monthly, noise, same, series

import xr_spectral as xrs

PARZEN = xrs.LagWindow("parzen", 20, taper=0.2)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 9.969209968386869e36])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_gap_gives_nan_and_one_warning_but_land_is_silent(bad, dtype):
    x = series(noise(100, 4).astype(dtype))
    x[:, 0] = bad
    assert x.tsa.spectrum(detrend="linear")[:, 0].isnull().all()
    x[99, 1] = x[3, 2] = bad
    with pytest.warns(xrs.SpectralWarning, match="2 series.*interpolate.*skip") as caught:
        result = x.tsa.spectrum(xrs.Welch(32))
    assert len(caught) == 1
    assert result[:, :3].isnull().all()
    same(result[:, 3], x[:, 3].tsa.spectrum(xrs.Welch(32)), 1e-5)
    with pytest.raises(ValueError, match="102 values"):
        x.tsa.spectrum(missing="raise")
    with xrs.set_options(memory=3000), pytest.raises(ValueError, match="102 values"):
        x.chunk(time=10).tsa.spectrum(xrs.Welch(8), missing="raise").compute()


def test_interpolate_fills_gaps_up_to_max_gap():
    x = series(noise(100, 3))
    x[[5, 20, 21, 22], 0] = x[10:14, 1] = x[[0, 1, 99], 2] = np.nan
    filled = series(pd.DataFrame(x.values).interpolate(limit_direction="both").values)
    expected = filled.tsa.spectrum()
    same(x.tsa.spectrum(missing="interpolate", max_gap=4), expected)
    for max_gap, lost in [(3, 1), (None, 2)]:
        with pytest.warns(xrs.SpectralWarning, match="max_gap.* 1 series"):
            result = x.tsa.spectrum(missing="interpolate", max_gap=max_gap)
        same(result, expected.where(x.lat != x.lat[lost]))


def plain_limits(spectrum):
    """Leave out the power that detrending takes, which is that of the whole record's length."""
    return spectrum.assign_attrs(detrend="none", deseason=0).tsa.limits()


SKIPPERS = {
    "spectrum": lambda x, y, **k: x.tsa.spectrum(PARZEN, **k),
    "limits": lambda x, y, **k: plain_limits(x.tsa.spectrum(PARZEN, **k)),
    "welch limits": lambda x, y, **k: x.tsa.spectrum(xrs.Welch(24, 0.75), **k).tsa.limits(),
    "red noise": lambda x, y, **k: x.tsa.red_noise_test(xrs.Welch(24), **k),
    "cross": lambda x, y, **k: y.tsa.cross_analysis(x, PARZEN, shift=2, **k),
    "system": lambda x, y, **k: x.tsa.linear_system(y, xrs.Welch(24), **k),
    "covariance": lambda x, y, **k: x.tsa.cross_covariance(y, 9, taper=0.4, **k),
    "from covariance": lambda x, y, **k: plain_limits(
        xrs.spectrum_from_covariance(x.tsa.autocovariance(19, **k))
    ),
    "from spectra": lambda x, y, **k: xrs.cross_analysis_from_spectra(
        x.tsa.spectrum(PARZEN, **k),
        y.where(x.notnull()).tsa.spectrum(PARZEN, **k),
        x.tsa.cross_spectrum(y, PARZEN, **k),
    ),
    "acf": lambda x, y, **k: x.tsa.acf(9, **k),
    "pacf": lambda x, y, **k: x.tsa.pacf(9, **k),
    "ccf": lambda x, y, **k: x.tsa.ccf(y, 2, **k),
    "ar": lambda x, y, **k: x.tsa.ar_fit(4, **k).drop_vars("standard_error", errors="ignore"),
    "white": lambda x, y, **k: x.tsa.white_noise_test(9, statistic="ljung-box", **k),
    "size": lambda x, y, **k: x.tsa.effective_sample_size(**k),
}


@pytest.mark.parametrize(
    "keywords", [{}, {"detrend": "linear", "deseason": True}, {"detrend": None}]
)
@pytest.mark.filterwarnings("ignore:these limits are those of a complete series")
@pytest.mark.parametrize("name", SKIPPERS)
def test_skipping_a_tail_gives_the_result_of_the_values_alone(name, keywords):
    x, y = monthly(noise(200, 3, ar=0.4) + 1), monthly(noise(200, seed=1))
    x[150:, 0] = x[:, 2] = np.nan
    result = SKIPPERS[name](x, y, missing="skip", **keywords)
    for cell, n in [(0, 150), (1, 200)]:
        alone, own = SKIPPERS[name](x[:n, cell], y[:n], **keywords), result.isel(lat=cell)
        for key in {"dof", "critical_value"} & alone.attrs.keys():
            close(own[key], alone.attrs[key])
        same(own.drop_vars(["dof", "critical_value", "n_valid"], errors="ignore"), alone)


def test_welch_skips_the_segments_that_have_gaps():
    x = noise(200)
    x[45] = np.nan
    whole = [x[start : start + 20] for start in range(0, 181, 10) if start not in (30, 40)]
    expected = np.mean(scipy.signal.periodogram(whole, window="hann")[1], 0)
    spectrum = series(x).tsa.spectrum(xrs.Welch(20), missing="skip")
    close(spectrum[1:-1], expected[1:-1])
    close(spectrum["dof"], 2 * 17**2 / (17 + 2 * 15 / 36))
    assert spectrum.attrs["dof"] > spectrum["dof"]


def test_too_little_data_to_skip_is_nan_with_a_warning():
    x = series(noise(100))
    x[::2] = np.nan
    for method in ("parzen", "welch"):
        with pytest.warns(xrs.SpectralWarning, match="too little"):
            assert x.tsa.spectrum(method, missing="skip").isnull().all()
