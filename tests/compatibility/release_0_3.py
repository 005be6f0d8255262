"""A call of each method and option that release 0.3.0, commit 57b2f4e, added."""

import xarray as xr
from compatibility.release_0_1 import FILL, GAPPY, PARZEN, SKIP, WELCH, X, Y
from compatibility.release_0_2 import BAND, CELLS, DAYS, MORLET, ONE, TWO

import xr_spectral as xrs


def halves(method):
    return method(CELLS[:60]), method(CELLS[60:])


def compared(method):
    first, second = halves(method)
    return first.tsa.compare(second)


def cycle():
    return GAPPY.tsa.harmonics(count=2, detrend="linear", **SKIP)


def drawn(method):
    return X.tsa.surrogates(3, method, seed=1).compute()


#: One result of each new kind, which is also kept as a saved file.
KINDS = {
    "filter": lambda: Y.tsa.filter(xrs.Lanczos(25), period=(0.5, 2)),
    "response": lambda: X.tsa.filter(period=(1, None)).tsa.response(),
    "envelope": lambda: ONE.tsa.envelope("butterworth", period=(0.7, 1.5)),
    "anomalies": lambda: GAPPY.tsa.anomalies(detrend="linear", **SKIP),
    "baseline": lambda: GAPPY.tsa.baseline(**SKIP),
    "harmonics": cycle,
    "regression": lambda: X.tsa.regression(Y, 3),
    "compare": lambda: compared(lambda x: x.tsa.spectrum(PARZEN)),
    "band_power": lambda: CELLS.tsa.band_power(**BAND),
    "slope": lambda: Y.tsa.spectrum(WELCH).tsa.slope(),
    "log_bins": lambda: Y.tsa.spectrum("periodogram").tsa.log_bins(4),
    "surrogates": lambda: drawn("phase"),
    "peaks": lambda: ONE.tsa.red_noise_test(fit="robust").tsa.peaks(2),
    "wavelet_band_power": lambda: ONE.tsa.wavelet_band_power(MORLET, period=(0.6, 1.5)),
    "red_noise_test": lambda: X.tsa.red_noise_test(PARZEN, lag1=0.3),
}

CALLS = {
    **KINDS,
    "filter stop": lambda: Y.tsa.filter(xrs.Butterworth(2), period=(0.5, 2), stop=True),
    "filter fourier": lambda: GAPPY.tsa.filter("fourier", frequency=(1, 3), **FILL),
    "filter of a Dataset": lambda: TWO.tsa.filter(period=(None, 1), ends="drop", **FILL),
    "harmonics of numbers": lambda: DAYS.tsa.harmonics([30, "Mf"], origin="2001-01-01"),
    "reconstruct harmonics": lambda: cycle().tsa.reconstruct(time=X.time[:14]),
    "regression skip": lambda: X.tsa.regression(GAPPY, 2, deseason=True, **SKIP),
    "compare bands": lambda: compared(lambda x: x.tsa.band_power(**BAND)),
    "surrogates ar1": lambda: drawn("ar1"),
    "surrogates iaaft": lambda: drawn("iaaft"),
    "surrogate_p_value": lambda: xrs.surrogate_p_value(X.max(), drawn("phase").max("time")),
    "peaks of lines": lambda: ONE.tsa.line_test().tsa.peaks(1),
    "red_noise_test simulations": lambda: X.tsa.red_noise_test(PARZEN, simulations=50),
    "red_noise_test pool": lambda: CELLS.tsa.red_noise_test(PARZEN, pool="lon"),
    "red_noise_test season": lambda: DAYS.tsa.red_noise_test(WELCH, season="JJA"),
    "wavelet lag1": lambda: ONE.tsa.wavelet(MORLET, lag1=0.5),
    "space_time_spectrum season": lambda: xr.DataArray(
        DAYS.values.reshape(500, 3), {"time": DAYS.time[:500], "lon": [0, 120, 240]}
    ).tsa.space_time_spectrum(xrs.Welch(16), season="MAM"),
}
