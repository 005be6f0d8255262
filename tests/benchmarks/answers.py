"""The cost of tests, fits and wavelets. Run ``python tests/benchmarks/answers.py [WORD ...]``.

The unit is the CPU time of the default ``spectrum()`` of as many series, of 1440 float32 samples of
AR(1) noise of 0.6, on one thread. Each time is the best of five, and the two alternate.
"""

import sys
import time
import warnings

import numpy as np
import scipy.signal
import xarray as xr

import xr_spectral as xrs


def red_field(count, seed=0):
    white = np.random.default_rng(seed).standard_normal((1440, count))
    values = scipy.signal.lfilter([1], [1, -0.6], white, axis=0).astype("f4")
    months = xr.date_range("1900", periods=1440, freq="MS")
    return xr.DataArray(values, {"time": months}, ("time", "cell"))


def with_gaps(field):
    missing = np.random.default_rng(1).random(field.shape) < 0.1
    missing[[0, -1]] = False
    return field.where(~missing)


def on_uneven_time(field):
    return field.assign_coords(time=np.cumsum(np.random.default_rng(0).gamma(3, 1 / 3, 1440)))


INDEX = red_field(1, 9)[:, 0]
#: For each call: the series to use, how they are changed first, and the call.
CALLS = {
    '`red_noise_test("lombscargle", missing="skip")`, 10% gaps': (
        400,
        with_gaps,
        lambda x: x.tsa.red_noise_test("lombscargle", missing="skip"),
    ),
    '`red_noise_test("lombscargle")`, uneven time': (
        4000,
        on_uneven_time,
        lambda x: x.tsa.red_noise_test("lombscargle"),
    ),
    "`wavelet_band_power(period=(2, 7))`": (
        4000,
        None,
        lambda x: x.tsa.wavelet_band_power(period=(2, 7)),
    ),
    "`wavelet_coherency` of an index with a field": (300, None, INDEX.tsa.wavelet_coherency),
    '`spectrum("morlet")`': (2000, None, lambda x: x.tsa.spectrum("morlet")),
    '`red_noise_test(fit="robust")`': (4000, None, lambda x: x.tsa.red_noise_test(fit="robust")),
    '`spectrum("autoregressive")`': (4000, None, lambda x: x.tsa.spectrum("autoregressive")),
    '`spectrum(missing="interpolate", gap_limits=True)`': (
        4000,
        with_gaps,
        lambda x: x.tsa.spectrum(missing="interpolate", gap_limits=True),
    ),
    "`red_noise_test()`": (8000, None, lambda x: x.tsa.red_noise_test()),
    "`band_power`": (8000, None, lambda x: x.tsa.band_power(period=(2, 7))),
    "`band_coherency`": (4000, None, lambda x: INDEX.tsa.band_coherency(x, period=(2, 7))),
    "`coherency`": (4000, None, INDEX.tsa.coherency),
    "`cross_analysis`": (4000, None, INDEX.tsa.cross_analysis),
    "`ccf_test`": (4000, None, INDEX.tsa.ccf_test),
    "`spectrum(pool=)`": (4000, None, lambda x: x.tsa.spectrum(pool="cell")),
    "`slope` of a spectrum": (8000, lambda x: x.tsa.spectrum(), lambda s: s.tsa.slope()),
    "`log_bins` of a spectrum": (8000, lambda x: x.tsa.spectrum(), lambda s: s.tsa.log_bins()),
    "`compare`, for each of its two spectra": (
        8000,
        lambda x: x.tsa.spectrum(),
        lambda s: s[:, :4000].tsa.compare(s[:, 4000:]),
    ),
}


def cpu_seconds(call, argument):
    start = time.process_time()
    call(argument)
    return time.process_time() - start


def main(words):
    print("| Call | Spectra |\n|---|---|")
    many = red_field(8000)
    for title, (count, change, call) in CALLS.items():
        if words and not any(word in title for word in words):
            continue
        field = red_field(count) if change is None else change(red_field(count))
        runs = [
            (cpu_seconds(call, field) / count, cpu_seconds(lambda x: x.tsa.spectrum(), many) / 8000)
            for _ in range(5)
        ]
        ours, unit = np.min(runs, 0)
        print(f"| {title} | {ours / unit:.3g} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with xrs.set_options(workers=1):
        main(sys.argv[1:])
