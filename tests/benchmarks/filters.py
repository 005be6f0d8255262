"""Filters and harmonics against their peers. Run ``python tests/benchmarks/filters.py``.

The field has 7300 x 4000 float32 values, with time first. Each figure is the peer's time over ours,
both the best of three in one run. Ours is for the whole method, on one thread and on all.
"""

import time

import numpy as np
import scipy.signal
import xarray as xr

import xr_spectral as xrs


def seconds(call):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def utide_on_every_cell(field, names):
    """Return the seconds for the whole field, from those for a few cells."""
    import utide

    options = {"lat": 21, "constit": names, "nodal": False, "conf_int": "linear", "verbose": False}
    cells = field.values.T[:5].astype(float)
    each = seconds(lambda: [utide.solve(field.time.values, cell, **options) for cell in cells])
    return each / len(cells) * field.shape[1]


def main():
    values = 280 + np.random.default_rng(0).standard_normal((7300, 4000), dtype="f4")
    x = xr.DataArray(values, {"time": xr.date_range("2000", periods=7300)}, ("time", "cell"))
    hourly = x.assign_coords(time=xr.date_range("2000", periods=7300, freq="h"))
    spike = xr.DataArray((np.arange(401) == 200).astype("f4"), dims="time")
    weights = spike.tsa.filter(period=(20, 100), ends="drop").rename(time="window")
    sections = scipy.signal.butter(4, [1 / 100, 1 / 20], "band", output="sos", fs=1)
    tides = ["M2", "S2", "N2", "K2", "K1", "O1", "P1", "Q1"]

    few = x[:, :400]  # the rolling product is slow, and its time is in proportion
    rolled = 10 * seconds(
        lambda: few.rolling(time=201, center=True).construct("window").dot(weights)
    )
    kernel = weights.values[:, None]
    convolved = seconds(lambda: scipy.signal.oaconvolve(values, kernel, "same", axes=0))
    jobs = {
        "Lanczos, 201 weights | the better of a rolling `dot` and `oaconvolve`": (
            min(rolled, convolved),
            lambda: x.tsa.filter(period=(20, 100)),
        ),
        "Butterworth | `sosfiltfilt`": (
            seconds(lambda: scipy.signal.sosfiltfilt(sections, values, axis=0)),
            lambda: x.tsa.filter("butterworth", period=(20, 100)),
        ),
        "Three harmonics, with limits | `polyfit` of as many terms": (
            seconds(lambda: x.polyfit("time", 6)),
            lambda: x.tsa.harmonics(count=3),
        ),
        "Eight tides | UTide, cell by cell": (
            utide_on_every_cell(hourly, tides),
            lambda: hourly.tsa.harmonics(tides, detrend="linear"),
        ),
    }
    print("| Job | Against | One thread | All |\n|---|---|---|---|")
    for title, (theirs, ours) in jobs.items():
        with xrs.set_options(workers=1):
            alone = seconds(ours)
        print(f"| {title} | {theirs / alone:.3g} | {theirs / seconds(ours):.3g} |", flush=True)


if __name__ == "__main__":
    main()
