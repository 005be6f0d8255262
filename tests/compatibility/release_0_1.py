"""A call of each method of release 0.1.0, commit 78fa287."""

import numpy as np
import xarray as xr

import xr_spectral as xrs


def inputs():
    sample = xrs.load_sample().isel(time=slice(120)).astype(float)
    index, field = sample.soi, sample.u[:, 5, 10:13].copy()
    field[:, 2] = np.nan
    gappy = field.copy()
    gappy[[7, 30, 31, 77], 0] = np.nan
    return index, field, gappy


X, Y, GAPPY = inputs()
PARZEN, WELCH = xrs.LagWindow("parzen", 12, taper=0.2), xrs.Welch(24)
SKIP, FILL = {"missing": "skip"}, {"missing": "interpolate"}


def three_spectra():
    return X.tsa.spectrum(PARZEN), Y.tsa.spectrum(PARZEN), X.tsa.cross_spectrum(Y, PARZEN)


CALLS = {
    **{
        f"spectrum {name}": lambda name=name: Y.tsa.spectrum(name)
        for name in ("parzen", "tukey", "bartlett", "daniell", "periodogram", "welch", "multitaper")
    },
    "spectrum smoothed": lambda: Y.tsa.spectrum(xrs.SmoothedPeriodogram(taper=0.1), log=True),
    "spectrum angular": lambda: Y.tsa.spectrum(PARZEN, scaling="angular", detrend=None),
    "spectrum deseason": lambda: Y.tsa.spectrum(WELCH, deseason=True, detrend="linear"),
    "spectrum float32": lambda: Y.astype("f4").tsa.spectrum(PARZEN, deseason=True),
    "spectrum skip": lambda: GAPPY.tsa.spectrum(PARZEN, **SKIP),
    "spectrum skip welch": lambda: GAPPY.tsa.spectrum(WELCH, **SKIP),
    "spectrum interpolate": lambda: GAPPY.tsa.spectrum(PARZEN, max_gap=2, **FILL),
    "spectrum of a Dataset": lambda: xr.Dataset({"a": GAPPY, "b": X}).tsa.spectrum(PARZEN, **SKIP),
    "cross_spectrum": lambda: X.tsa.cross_spectrum(Y, PARZEN, shift=2),
    "cross_spectrum daniell": lambda: X.tsa.cross_spectrum(Y, "daniell", shift=-1),
    "coherency": lambda: X.tsa.coherency(Y, "multitaper"),
    "coherency skip": lambda: X.tsa.coherency(GAPPY, PARZEN, **SKIP),
    "coherency interpolate": lambda: X.tsa.coherency(GAPPY, WELCH, **FILL),
    "cross_analysis": lambda: X.tsa.cross_analysis(Y, PARZEN, phase_range="positive"),
    "cross_analysis skip welch": lambda: X.tsa.cross_analysis(GAPPY, WELCH, **SKIP),
    "linear_system": lambda: X.tsa.linear_system(Y, WELCH),
    "linear_system skip": lambda: X.tsa.linear_system(GAPPY, PARZEN, **SKIP),
    "fourier_coefficients": lambda: Y.tsa.fourier_coefficients(),
    "red_noise_test": lambda: Y.tsa.red_noise_test(PARZEN),
    "autocovariance": lambda: GAPPY.tsa.autocovariance(9, taper=0.3, **SKIP),
    "cross_covariance": lambda: X.tsa.cross_covariance(Y, 60),
    "acf": lambda: Y.tsa.acf(),
    "acf skip": lambda: GAPPY.tsa.acf(5, deseason=True, **SKIP),
    "pacf": lambda: Y.tsa.pacf(),
    "ccf": lambda: X.tsa.ccf(GAPPY, 4, **SKIP),
    "white_noise_test": lambda: GAPPY.tsa.white_noise_test(statistic="ljung-box", **SKIP),
    "ar_fit": lambda: Y.tsa.ar_fit(3),
    "effective_sample_size": lambda: Y.tsa.effective_sample_size(),
    "limits": lambda: Y.tsa.spectrum(PARZEN).tsa.limits(0.9),
    "band_variance": lambda: Y.tsa.spectrum().tsa.band_variance(period=(2, 7)),
    "peak_period": lambda: Y.tsa.spectrum().tsa.peak_period(),
    "spectrum_from_covariance": lambda: xrs.spectrum_from_covariance(Y.tsa.autocovariance(9)),
    "cross_spectrum_from_covariance": lambda: xrs.cross_spectrum_from_covariance(
        X.tsa.cross_covariance(Y, 9)
    ),
    "cross_analysis_from_spectra": lambda: xrs.cross_analysis_from_spectra(*three_spectra()),
    "linear_system_from_spectra": lambda: xrs.linear_system_from_spectra(*three_spectra()),
    "ar_fit_from_acf": lambda: xrs.ar_fit_from_acf(Y.tsa.acf(4)),
    "fdr": lambda: xrs.fdr(xr.DataArray([0.001, 0.02, 0.04, 0.5, np.nan])),
    "core.spectrum": lambda: xr.DataArray(xrs.core.spectrum(X.values, PARZEN).values),
    "core.cross_spectrum": lambda: xr.DataArray(xrs.core.cross_spectrum(X, Y.T, WELCH).values),
    "core.coherency": lambda: xr.DataArray(xrs.core.coherency(X, Y.T, PARZEN).values),
    "core.autocovariance": lambda: xr.DataArray(xrs.core.autocovariance(X)),
    "core.cross_covariance": lambda: xr.DataArray(xrs.core.cross_covariance(X, Y.T, 3)),
}
