"""Speed against other libraries, and how it scales. Run ``python tests/benchmarks/speed.py``.

It needs the `test` extra, and about 6 GB of memory. Each time is the best of several runs, and
ours alternate with the peer's so that both meet the same load. Words after the command choose
the rows whose titles hold them, or the tables "million" and "scaling". Set WITHOUT_FAST=1 to hide
ducc0.
"""

import functools
import os
import platform
import sys
import time
import tracemalloc
import warnings

import dask
import numpy as np
import pandas as pd
import scipy.fft
import scipy.signal
import xarray as xr
import xrft
from statsmodels.tsa import stattools

import xr_spectral as xrs

if os.environ.get("WITHOUT_FAST"):
    sys.modules["ducc0"] = None

CORES = 2
PERIODOGRAM = xrs.Periodogram(taper=1.0)
PARZEN = xrs.LagWindow("parzen", 96)
WELCH = xrs.Welch(256)
CALLS = {
    "Periodogram": lambda x: x.tsa.spectrum(PERIODOGRAM, detrend="linear"),
    "Parzen": lambda x: x.tsa.spectrum(PARZEN, detrend="linear"),
    "Welch": lambda x: x.tsa.spectrum(WELCH),
    "acf": lambda x: x.tsa.acf(40),
}


def make_field(n=1440, lat=180, lon=180, seed=0):
    values = np.random.default_rng(seed).standard_normal((n, lat, lon), dtype="f4")
    return xr.DataArray(values, {"time": np.arange(n, dtype=float)}, ("time", "lat", "lon"))


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def best(call, repeats=5):
    return min(seconds(call) for _ in range(repeats))


def agree(ours, theirs, tolerance=2e-3):
    """Check two results along their first axis, relative to the typical value."""
    ours, theirs = np.asarray(ours), np.asarray(theirs)
    assert ours.shape == theirs.shape
    np.testing.assert_allclose(ours, theirs, tolerance, tolerance * np.abs(theirs).mean())


def along_time(function, size, *fields):
    """Glue a function of the last axis into apply_ufunc, as users do."""
    return xr.apply_ufunc(
        function,
        *fields,
        input_core_dims=[["time"]] * len(fields),
        output_core_dims=[["out"]],
        dask="parallelized",
        output_dtypes=["f4"],
        dask_gufunc_kwargs={"output_sizes": {"out": size}},
    ).transpose("out", ...)


def eager_and_dask(function, *fields):
    chunked = [field.chunk(lat=12) for field in fields]
    return [lambda: function(*fields), lambda: function(*chunked).compute()]


def cell_by_cell(function, field):
    return [lambda: np.apply_along_axis(function, 0, field.values)]


def comparisons(field, other):
    """Yield a title, the peer's, our call, the peer's calls, and a check."""

    def power_spectrum(x):
        settings = {"detrend": "linear", "window": "hann", "window_correction": True}
        return xrft.power_spectrum(x, dim="time", real_dim="time", **settings)

    def periodogram():
        return field.tsa.spectrum(PERIODOGRAM, detrend="linear")

    def same_periodogram(ours, theirs):
        # Our bell is a Hann window sampled half a step later than scipy's, hence the tolerance.
        agree(ours[1:-1], theirs.transpose("freq_time", ...)[1:-1], 3e-2)

    def same_transform(_, transform):
        ours = field.tsa.spectrum("periodogram", detrend=None)
        agree(ours, 2 * np.abs(transform) ** 2 / len(field))

    def same_as_direct_sum(ours, _):
        x = scipy.signal.detrend(field.values[:, 0, 0].astype(float))
        lags = np.arange(-95, 96)
        covariance = np.correlate(x, x, "full")[len(x) - 1 + lags] / len(x)
        u = np.abs(lags) / 96
        weights = np.where(u < 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3)
        waves = np.cos(2 * np.pi * np.outer(ours.frequency, lags))
        agree(ours[:, 0, 0], 2 * waves @ (weights * covariance))

    def same_inside(ours, theirs):
        agree(ours[1:-1], theirs[1:-1])

    def welch(x):
        return along_time(lambda v: scipy.signal.welch(v, nperseg=256)[1], 129, x)

    def coherence(x, y):
        return along_time(lambda a, b: scipy.signal.coherence(a, b, nperseg=256)[1], 129, x, y)

    with_xrft = eager_and_dask(power_spectrum, field)
    yield (
        "Periodogram, linear detrend, taper", "xrft.power_spectrum",
        periodogram, with_xrft, same_periodogram,
    )  # fmt: skip
    yield (
        "Periodogram again", "bare scipy.fft.rfft(workers=2)",
        periodogram, [lambda: scipy.fft.rfft(field.values, axis=0, workers=CORES)],
        same_transform,
    )  # fmt: skip
    yield (
        "Parzen, 96 lags, linear detrend", "that xrft call",
        lambda: field.tsa.spectrum(PARZEN, detrend="linear"), with_xrft, same_as_direct_sum,
    )  # fmt: skip
    yield (
        "Welch(256)", "scipy.signal.welch in apply_ufunc",
        lambda: field.tsa.spectrum(WELCH), eager_and_dask(welch, field), same_inside,
    )  # fmt: skip
    yield (
        "Coherency of two fields, Welch(256)", "scipy.signal.coherence in apply_ufunc",
        lambda: field.tsa.coherency(other, WELCH), eager_and_dask(coherence, field, other),
        agree,
    )  # fmt: skip
    yield (
        "acf(40)", "statsmodels, cell by cell",
        lambda: field.tsa.acf(40), cell_by_cell(lambda v: stattools.acf(v, nlags=40), field),
        agree,
    )  # fmt: skip
    yield (
        "pacf(40)", "statsmodels (ldb), cell by cell",
        lambda: field.tsa.pacf(40),
        cell_by_cell(lambda v: stattools.pacf(v, 40, method="ldb")[1:], field), agree,
    )  # fmt: skip


def against_peers(rows):
    print("| Ours | Time | Against | Time | Ratio |\n" + "|---" * 5 + "|")
    for title, peer, ours, theirs, check in rows:
        if sys.argv[1:] and not any(word in title for word in sys.argv[1:]):
            continue
        result = ours()
        for call in theirs:
            check(result, call())
        mine, others = [], []
        while len(others) < 9 and sum(others) < 4:
            mine.append(best(ours, 3))
            others.append(min(seconds(call) for call in theirs))
        mine, other = min(*mine, best(ours, 3)), min(others)
        print(
            f"| {title} | {mine:.2f} s | {peer} | {other:.2f} s | {other / mine:.3g}x |", flush=True
        )


def one_long_series():
    x = make_field(10**7, 1, 1).squeeze()
    x = x.assign_coords(time=pd.date_range("2000", periods=len(x), freq="s"))
    print("\n| One series of 10 million | One core | Two cores |\n|---|---|---|")
    for title, call in CALLS.items():
        times = []
        for workers in (1, CORES):
            with xrs.set_options(workers=workers):
                times.append(f"{best(functools.partial(call, x), 3):.2f} s")
        print(f"| {title} | {' | '.join(times)} |", flush=True)


def overhead(call):
    """Return the peak memory of a call beyond its result, in MB."""
    tracemalloc.start()
    result = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - result.nbytes) / 1e6


def scaling():
    def with_land():
        field = make_field()
        return field.where((field.lat % 60 >= 36) | (field.lon % 90 >= 45))

    def time_last():
        field = make_field().transpose("lat", "lon", "time")
        return field.copy(data=np.ascontiguousarray(field.values))

    def dated(n, freq):
        return (
            make_field(n, 1, 1)
            .squeeze()
            .assign_coords(time=pd.date_range("2000", periods=n, freq=freq))
        )

    cases = {
        "The field": make_field,
        "float64": lambda: make_field().astype("f8"),
        "Time last": time_last,
        "30% land": with_land,
        "A prime length, 1439": lambda: make_field(1439),
        "Ten times the series": lambda: make_field(lat=1800),
        "Ten times the length": lambda: make_field(14_400),
        "One series of 300": lambda: dated(300, "MS"),
    }
    print(f"\n| Input | {' | '.join(CALLS)} | Most extra memory |\n" + "|---" * 6 + "|")
    for title, make in cases.items():
        x = make()
        bound = [lambda call=call, x=x: call(x) for call in CALLS.values()]
        times = " | ".join(
            f"{1000 * best(call, 3 if x.size > 1e8 else 7):.4g} ms" for call in bound
        )
        print(f"| {title} | {times} | {max(map(overhead, bound)):.0f} MB |", flush=True)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="xrft|statsmodels")
    print(f"{platform.machine()}, {os.cpu_count()} cores ({CORES} used), numpy {np.__version__}, "
          f"scipy {scipy.__version__}\n")  # fmt: skip
    with xrs.set_options(workers=CORES), dask.config.set(num_workers=CORES):
        against_peers(comparisons(make_field(), make_field(seed=1)))
        if not sys.argv[1:] or "million" in sys.argv:
            one_long_series()
        if not sys.argv[1:] or "scaling" in sys.argv:
            scaling()
