"""What regressions and composites cost. Run ``python tests/benchmarks/lags.py``.

An index against a float32 field of 1440 months by 4000 cells. Each figure is processor time on one
thread, the best of several, over that of the field's default spectrum or of a peer.
"""

import time

import numpy as np
import scipy.signal
import xarray as xr

import xr_spectral as xrs


def cpu(call, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def main():
    shocks = np.random.default_rng(0).standard_normal((1440, 4001))
    values = scipy.signal.lfilter([1], [1, -0.7], shocks, axis=0).astype("f4")
    dates = {"time": xr.date_range("1900", periods=1440, freq="MS")}
    index = xr.DataArray(values[:, 0], dates)
    field = xr.DataArray(np.ascontiguousarray(values[:, 1:]), dates, ("time", "cell"))
    phase = index.copy(data=(np.cumsum(abs(values[:, 0])) // 3 % 8).astype(int)).rename("phase")

    def loop(x):
        return [xr.corr(x, field.shift(time=-lag), "time") for lag in range(-30, 31)]

    winter = index.where(index.time.dt.season == "DJF")
    jobs = {
        "`regression(lags=30)`": (lambda: index.tsa.regression(field, 30), lambda: loop(index)),
        "The same in DJF": (
            lambda: index.tsa.regression(field, 30, season="DJF"),
            lambda: loop(winter),
        ),
        "The same in twelve months": (
            lambda: index.tsa.regression(field, 30, season="monthly"),
            None,
        ),
        "`composite` of eight groups": (
            lambda: phase.tsa.composite(field),
            lambda: field.groupby(phase).mean(),
        ),
    }
    print("| Job | Spectra | xarray's time over ours |\n|---|---|---|")
    for title, (ours, peer) in jobs.items():
        unit, own = cpu(field.tsa.spectrum, 9), cpu(ours)
        ratio = "" if peer is None else f"{cpu(peer, 2) / own:.2g}"
        print(f"| {title} | {own / unit:.1f} | {ratio} |", flush=True)


if __name__ == "__main__":
    with xrs.set_options(workers=1):
        main()
