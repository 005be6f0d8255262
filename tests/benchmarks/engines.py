"""The processor time of each job on one thread and on both engines, in bare FFTs of the field.

Run ``python tests/benchmarks/engines.py``. Words after it choose the jobs whose names hold them.
"""

import sys
import time
import warnings

import numpy as np
import scipy.fft
import xarray as xr

import xr_spectral as xrs


def field(n, cells, seed=0):
    values = np.random.default_rng(seed).standard_normal((n, *cells), "f4")
    months = xr.date_range("1900", periods=n, freq="MS" if n < 2000 else "D")
    return xr.DataArray(values, {"time": months}, ("time", "lat", "lon"))


X, Y, LONG = field(1440, (180, 180)), field(1440, (180, 180), 1), field(14610, (31, 103))
INDEX = Y[:, 0, 0].copy()
JOBS = {
    "Periodogram, linear detrend, taper": lambda: X.tsa.spectrum(
        xrs.Periodogram(taper=0.1), detrend="linear"
    ),
    "`Welch(256)`": lambda: X.tsa.spectrum(xrs.Welch(256)),
    "`Multitaper(4)`": lambda: X.tsa.spectrum(xrs.Multitaper(4)),
    "The default spectrum": lambda: X.tsa.spectrum(),
    "Coherency of two fields, `Welch(256)`": lambda: X.tsa.coherency(Y, xrs.Welch(256)),
    "`acf(40)`": lambda: X.tsa.acf(40),
    "A periodogram in series of 14,610": lambda: LONG.tsa.spectrum("periodogram"),
    "The global wavelet spectrum of a twentieth": lambda: X[:, :9].tsa.spectrum("morlet"),
    "Wavelet coherency of a 180th with an index": lambda: INDEX.tsa.wavelet_coherency(X[:, 0]),
    "A band of wavelets of a twentieth": lambda: X[:, :9].tsa.wavelet_band_power(period=(2, 7)),
    "Regression of a tenth at 61 lags": lambda: INDEX.tsa.regression(X[:, :18], 30),
    "The same in DJF": lambda: INDEX.tsa.regression(X[:, :18], 30, season="DJF"),
    "A Lanczos filter": lambda: X.tsa.filter(period=(2, 7)),
    "A Butterworth filter": lambda: X.tsa.filter(period=(2, 7), method="butterworth"),
}


def seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


def on(engine, job):
    with xrs.set_options(engine=engine, workers=1):
        return seconds(job)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| Job | Compiled | numpy |\n|---|---|---|")
    for name, job in JOBS.items():
        if all(word in name for word in sys.argv[1:]):
            runs = [
                (
                    seconds(lambda: scipy.fft.rfft(X.values, axis=0)),
                    on("compiled", job),
                    on("numpy", job),
                )
                for _ in range(4)
            ]
            unit, *times = np.min(runs, 0)
            print(f"| {name} | {' | '.join(f'{each / unit:.2f}' for each in times)} |", flush=True)
    print(f"\nThe unit is {unit:.3f} s.")
