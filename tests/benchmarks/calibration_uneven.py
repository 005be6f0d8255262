"""The rows of the calibration matrix for uneven time: red noise, with ``resample=True``.

Run ``python tests/benchmarks/calibration_uneven.py``.
"""

import warnings

import numpy as np
import xarray as xr
from calibration_matrix import clear_of_ends, outside
from processes import uneven_red_noise

import xr_spectral as xrs

TIMES = {
    "LR04's ages": xrs.load_sample("lr04").age.values.astype(float),
    "Gamma steps": np.cumsum(np.random.default_rng(0).gamma(3, 1 / 3, 1200)),
    "Steps that grow 50 times": np.cumsum(0.1 * 50 ** np.linspace(0, 1, 2000)),
}
EVEN = {"resample": True}


def spectrum_misses(x, memory, longest, shortest):
    """Whether the limits miss the density of the unsampled process, between periods in steps."""
    spectrum = x.tsa.spectrum(**EVEN)
    band = slice(1 / longest / spectrum.time_step, 1 / shortest / spectrum.time_step)
    limits = spectrum.tsa.limits().sel(frequency=band).rename(lower="s_lower", upper="s_upper")
    return outside(limits, "s", 4 * memory / (1 + (2 * np.pi * memory * limits.frequency) ** 2))


def band_alarms(x, y):
    step = x[0].tsa.spectrum(**EVEN).time_step
    return x.tsa.band_coherency(y, period=(6 * step, 20 * step), **EVEN).p_value < 0.05


def any_band(test):
    return test.tsa.significant_bands(1).period.notnull()


def lomb_scargle_alarms(x):
    return x[:200].tsa.red_noise_test("lombscargle").p_value[:, 5:] < 0.05


COLUMNS = {
    "Spectrum, 8 to 50 steps": lambda x, y, m: spectrum_misses(x, m, 50, 8),
    "At 2 to 4 steps": lambda x, y, m: spectrum_misses(x, m, 4, 2),
    "Red noise": lambda x, y, m: x.tsa.red_noise_test(**EVEN).p_value < 0.05,
    "Any band": lambda x, y, m: any_band(x.tsa.red_noise_test(**EVEN)),
    "The same, against AR(1)": lambda x, y, m: any_band(x.tsa.red_noise_test(null="ar1", **EVEN)),
    "Wavelet": lambda x, y, m: clear_of_ends(x[:60].tsa.wavelet(**EVEN)),
    "Coherency": lambda x, y, m: x.tsa.cross_analysis(y, **EVEN).p_value < 0.05,
    "`band_coherency`": lambda x, y, m: band_alarms(x, y),
    "Wavelet coherency": lambda x, y, m: clear_of_ends(
        x[:60].tsa.wavelet_coherency(y[:60], **EVEN)
    ),
    "`regression`": lambda x, y, m: x.tsa.regression(y, **EVEN).p_value < 0.05,
    "Lomb-Scargle": lambda x, y, m: lomb_scargle_alarms(x),
}


def main(count=1000):
    warnings.simplefilter("ignore")
    print(f"| Times | Memory | {' | '.join(COLUMNS)} |\n{'|---' * (len(COLUMNS) + 2)}|")
    for name, times in TIMES.items():
        step = xr.DataArray(np.sin(times), {"time": times}).tsa.spectrum(**EVEN).time_step
        for steps in (0.5, 3):
            r, shape = np.exp(-1 / (steps * step)), (count, len(times))
            x, y = (uneven_red_noise(r, shape, seed, times) for seed in (1, 2))
            rates = (f"{100 * float(f(x, y, steps * step).mean()):.0f}" for f in COLUMNS.values())
            print(f"| {name} | {steps} steps | {' | '.join(rates)} |", flush=True)


if __name__ == "__main__":
    main()
