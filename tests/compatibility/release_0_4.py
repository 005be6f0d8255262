"""A call of each method and option that release 0.4.0, commit 70b39c2, added."""

import numpy as np
import xarray as xr
from compatibility.release_0_1 import GAPPY, PARZEN, SKIP, X, Y
from compatibility.release_0_2 import BAND, CELLS, DAYS, ONE
from helpers import noise


def level(seed):
    time = xr.date_range("2004", periods=24 * 32, freq="h")
    angle = np.radians(28.9841042 * np.arange(len(time)) + 50 * seed)
    return xr.DataArray(np.cos(angle) + 0.1 * noise(len(time), seed=seed), {"time": time})


NAMES = ["M2", "S2", "K1"]

#: One result of each new kind, which is also kept as a saved file.
KINDS = {
    "significant_bands": lambda: (
        DAYS.copy(data=DAYS + np.sin(np.arange(1500)))
        .tsa.red_noise_test(PARZEN)
        .tsa.significant_bands(1)
    ),
    "red_noise_test": lambda: ONE.tsa.red_noise_test(PARZEN),
    "composite": lambda: (X < 0).assign_attrs(X.attrs).tsa.composite(Y, 1, deseason=True),
    "tides": lambda: level(0).tsa.tides(NAMES),
    "tidal_ellipses": lambda: level(0).tsa.tidal_ellipses(level(1), NAMES),
    "seasons": lambda: X.tsa.ccf(Y, 2, season=["DJF", "JJA"]),
}

CALLS = {
    **KINDS,
    "prediction": lambda: KINDS["tides"]().tsa.reconstruct(time=level(0).time[:30]),
    "heavy_tails": lambda: Y.tsa.spectrum(PARZEN, heavy_tails=True),
    "periods with units": lambda: DAYS.tsa.band_power(period=("20 days", "2 months")),
    "base": lambda: GAPPY.tsa.anomalies(base=("1992", "1996"), detrend="quadratic", **SKIP),
    "standardize": lambda: CELLS.tsa.anomalies(deseason="standardize"),
    "acf in a season": lambda: GAPPY.tsa.acf(3, season="DJF", deseason=True, **SKIP),
    "harmonics in a season": lambda: DAYS.tsa.harmonics(30, season="JJA"),
    "band_coherency": lambda: X.tsa.band_coherency(CELLS, deseason=True, **BAND),
}
