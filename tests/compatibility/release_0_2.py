"""A call of each method and option that release 0.2.0, commit 4184bce, added."""

import numpy as np
import xarray as xr
from compatibility.release_0_1 import FILL, GAPPY, PARZEN, SKIP, WELCH, X, Y
from helpers import daily, globe, noise

import xr_spectral as xrs

MORLET, BAND, ONE = xrs.Morlet(voices=3, period=(0.5, 2)), {"period": (1, 3)}, Y[:, 0]
CELLS, CORE = Y[:, :2], xrs.load_sample("lr04").d18o[:1000:5]
DAYS, TROPICS, SEGMENTS = daily(noise(1500, ar=0.5)), globe(96, (-5, 0, 5), 6), xrs.Welch(16)
THREE = xr.Dataset({"a": X, "b": ONE.drop_vars(["lat", "lon"]), "c": Y[:, 1].drop_vars("lon")})
TWO = xr.Dataset({"a": GAPPY, "b": X})


def transform():
    return ONE.tsa.wavelet_transform(MORLET)


CALLS = {
    "morlet": lambda: Y.tsa.spectrum(MORLET),
    "lombscargle": lambda: CORE.tsa.spectrum(xrs.LombScargle(50), detrend="linear"),
    "autoregressive": lambda: Y.tsa.spectrum("autoregressive"),
    "adaptive": lambda: Y.tsa.spectrum(xrs.Multitaper(3, adaptive=True)),
    "gap_limits skip": lambda: GAPPY.tsa.spectrum(PARZEN, gap_limits=True, **SKIP),
    "gap_limits interpolate": lambda: GAPPY.tsa.spectrum(WELCH, gap_limits=True, **FILL),
    "prewhiten": lambda: Y.tsa.spectrum(PARZEN, prewhiten=True),
    "pool": lambda: Y.tsa.spectrum(PARZEN, pool="lon"),
    "season": lambda: DAYS.tsa.spectrum(WELCH, season="JJA"),
    "standardize": lambda: Y.tsa.spectrum(PARZEN, deseason="standardize"),
    "Dataset with gap_limits": lambda: TWO.tsa.spectrum(PARZEN, gap_limits=True, **FILL),
    "Dataset band_variance": lambda: TWO.tsa.spectrum(PARZEN, **SKIP).tsa.band_variance(**BAND),
    "Dataset acf": lambda: TWO.tsa.acf(3, **SKIP),
    "DataTree": lambda: xr.DataTree.from_dict({"n": THREE}).tsa.spectrum(PARZEN)["n"].to_dataset(),
    "mean_spectrum": lambda: Y.tsa.mean_spectrum("lon", PARZEN),
    "mean": lambda: CELLS.tsa.spectrum(PARZEN).tsa.mean("lon"),
    "limits with gaps": lambda: GAPPY.tsa.spectrum(PARZEN, gap_limits=True, **SKIP).tsa.limits(),
    "peak_period refined": lambda: Y.tsa.spectrum().tsa.peak_period(refine=True),
    "band_power": lambda: Y.tsa.band_power(**BAND),
    "band_coherency": lambda: X.tsa.band_coherency(Y, **BAND),
    "ccf_test": lambda: X.tsa.ccf_test(Y, 4),
    "cross_analysis with gaps": lambda: X.tsa.cross_analysis(
        GAPPY, PARZEN, gap_limits=True, **SKIP
    ),
    "red_noise_test": lambda: Y.tsa.red_noise_test(PARZEN),
    "red_noise_test robust": lambda: Y.tsa.red_noise_test(WELCH, fit="robust"),
    "red_noise_test arma11": lambda: Y.tsa.red_noise_test(PARZEN, null="arma11"),
    "red_noise_test power-law": lambda: Y.tsa.red_noise_test(WELCH, null="power-law"),
    "red_noise_test uneven": lambda: CORE.tsa.red_noise_test(xrs.LombScargle(50)),
    "red_noise_test lombscargle": lambda: GAPPY.tsa.red_noise_test("lombscargle", **SKIP),
    "line_test": lambda: Y.tsa.line_test(),
    "wavelet": lambda: ONE.tsa.wavelet(MORLET),
    "wavelet_transform": transform,
    "reconstruct": lambda: transform().tsa.reconstruct(period=(0.7, 1.5)),
    "wavelet_coherency": lambda: X.tsa.wavelet_coherency(ONE, MORLET),
    "spectrogram": lambda: ONE.tsa.spectrogram(WELCH),
    "rotary_spectrum": lambda: ONE.tsa.rotary_spectrum(Y[:, 1], PARZEN),
    "multiple_coherency": lambda: THREE.tsa.multiple_coherency(["a", "b"], "c", PARZEN),
    "space_time_spectrum": lambda: TROPICS.tsa.space_time_spectrum(SEGMENTS),
    "wheeler_kiladis": lambda: TROPICS.tsa.wheeler_kiladis(SEGMENTS),
    "space_time_coherency": lambda: TROPICS.tsa.space_time_coherency(
        TROPICS.copy(data=TROPICS.values**2), SEGMENTS
    ),
    "wave_filter": lambda: TROPICS.tsa.wave_filter("kelvin"),
    "dispersion": lambda: xrs.dispersion("er", np.arange(-4, 0), [12, 50]),
}
