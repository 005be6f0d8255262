"""The calls whose signatures and results release 0.1.0 fixed.

``python tests/compatibility/released.py`` wrote the two ``release_0_1`` files in ``tests/data``
at commit 78fa287. They stand for users' programs, so it refuses to write them again.
"""

import inspect
import json
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import xr_spectral as xrs

DATA = Path(__file__).parents[1] / "data"
SIGNATURES, RESULTS = DATA / "release_0_1_signatures.json", DATA / "release_0_1_results.npz"


def public_callables():
    owners = {
        "xrs": xrs,
        "core": xrs.core,
        "DataArray.tsa": type(xr.DataArray().tsa),
        "Dataset.tsa": type(xr.Dataset().tsa),
    }
    return {
        f"{prefix}.{name}": getattr(owner, name)
        for prefix, owner in owners.items()
        for name in dir(owner)
        if not name.startswith("_") and name not in ("core", "SpectralWarning")
    }


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, repr(p.default)] for p in listed]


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


def result_of(name):
    """Return the values of a call, and its labels as plain data."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xrs.SpectralWarning)
        result = CALLS[name]()
    data = result if isinstance(result, xr.Dataset) else result.to_dataset(name="result")
    values = {key: variable.values for key, variable in data.variables.items()}
    labels = {
        "coords": sorted(data.coords),
        "attrs": data.attrs,
        "variables": {key: [v.dims, v.attrs] for key, v in data.variables.items()},
    }
    return values, json.loads(json.dumps(labels, default=lambda value: value.tolist()))


if __name__ == "__main__":
    with SIGNATURES.open("x") as file:
        listed = {name: parameters(each) for name, each in public_callables().items()}
        file.write(
            "{\n" + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in listed.items()) + "\n}\n"
        )
    results = {name: result_of(name) for name in CALLS}
    arrays = {f"{name}/{key}": v for name, (own, _) in results.items() for key, v in own.items()}
    labels = json.dumps({name: own for name, (_, own) in results.items()})
    with RESULTS.open("xb") as file:
        np.savez_compressed(file, labels=labels, **arrays)
