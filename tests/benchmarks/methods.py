"""The speed of the other methods. Run ``python tests/benchmarks/methods.py [WORD ...]``.

It needs the `benchmark` extra. Times are measured as in speed.py, and words choose rows by title.
"""

import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import dask
import nitime.algorithms
import numpy as np
import pandas as pd
import pycwt
import scipy.signal
import xarray as xr
from astropy.timeseries import LombScargle
from speed import CORES, against_peers, agree, cell_by_cell, make_field

import xr_spectral as xrs


def nothing(ours, theirs):
    """The two calls give different things, so only their times are compared."""


def wavelets():
    x, y = (make_field(lat=16, lon=16, seed=seed) for seed in (0, 1))
    periods = x[:, 0, 0].tsa.spectrum("morlet").period.values
    grid = {"dt": 1, "dj": 1 / 8, "s0": 2 / pycwt.Morlet(6).flambda(), "J": len(periods) - 1}

    def same_power(ours, theirs):
        agree(ours.power[::-1][8:40, 400:1000], 2 * theirs[8:40, 400:1000])

    yield (
        "Wavelet power", "pycwt.cwt, cell by cell", lambda: x.tsa.wavelet(),
        cell_by_cell(lambda v: np.abs(pycwt.cwt(v, **grid)[0]) ** 2, x), same_power,
    )  # fmt: skip
    a, b = x[:, :4], y[:, :4]
    pairs = list(zip(a.values.reshape(1440, -1).T, b.values.reshape(1440, -1).T, strict=True))
    yield (
        "Wavelet coherency", "pycwt.wct, cell by cell", lambda: a.tsa.wavelet_coherency(b),
        [lambda: [pycwt.wct(*pair, sig=False, **grid)[0] for pair in pairs]], nothing,
    )  # fmt: skip


def other_estimators():
    times = np.cumsum(np.random.default_rng(0).gamma(3, 1 / 3, 1440))
    uneven = make_field(lat=40, lon=50).assign_coords(time=times)
    frequency = uneven[:, 0, 0].tsa.spectrum("lombscargle").frequency.values[1:]

    def astropy(values):
        return LombScargle(times, values, fit_mean=False, normalization="psd").power(frequency)

    def same_density(ours, theirs):
        agree(ours[1:1000], 2 * np.diff(times).mean() * theirs[:999], 0.02)

    yield (
        "Lomb-Scargle", "astropy, cell by cell", lambda: uneven.tsa.spectrum("lombscargle"),
        cell_by_cell(astropy, uneven), same_density,
    )  # fmt: skip
    batch = make_field(lat=20, lon=25)
    rows = batch.values.reshape(1440, -1).T

    def nitime_psd():
        return nitime.algorithms.multi_taper_psd(rows, 1, NW=4, adaptive=True, jackknife=False)[1]

    yield (
        "Adaptive multitaper", "nitime, the batch at once",
        lambda: batch.tsa.spectrum(xrs.Multitaper(adaptive=True)), [nitime_psd],
        lambda ours, theirs: agree(ours.values.reshape(721, -1).T[:, 1:-1], theirs[:, 1:-1], 0.1),
    )  # fmt: skip
    field = make_field(lat=90)
    yield (
        "Spectrogram", "scipy.signal.spectrogram", lambda: field.tsa.spectrogram(xrs.Welch(256)),
        [lambda: scipy.signal.spectrogram(field.values, 1, "hann", 256, 128, axis=0)[2]],
        lambda ours, theirs: agree(ours[1:-1], np.moveaxis(theirs, -1, 1)[1:-1]),
    )  # fmt: skip


def against_our_own():
    x, y = (make_field(lat=90, seed=seed) for seed in (0, 1))
    yield (
        "`band_power`", "our periodogram", lambda: x.tsa.band_power(period=(24, 84)),
        [lambda: x.tsa.spectrum("periodogram")], nothing,
    )  # fmt: skip
    yield (
        "`prewhiten=True`", "our plain `spectrum`", lambda: x.tsa.spectrum(prewhiten=True),
        [lambda: x.tsa.spectrum()], nothing,
    )  # fmt: skip
    yield (
        "`rotary_spectrum`", "our `cross_analysis`", lambda: x.tsa.rotary_spectrum(y),
        [lambda: x.tsa.cross_analysis(y)], nothing,
    )  # fmt: skip


def space_time():
    axes = {"time": xr.date_range("1980", periods=14_610), "lat": np.arange(-15, 16, 2.5)}
    field = make_field(14_610, 13, 144).assign_coords(axes | {"lon": np.arange(0, 360, 2.5)})
    window = scipy.signal.get_window("hann", 96)[:, None].astype("f4")

    def loop():
        power, starts = np.zeros((96, 144)), range(0, 14_610 - 95, 48)
        for start in starts:
            for row in range(13):
                segment = field.values[start : start + 96, row]
                power += np.abs(np.fft.fft2(window * (segment - segment.mean(0)))) ** 2
        return power * 2 / (len(starts) * 13 * 144**2 * np.sum(window**2))

    def same_level(ours, theirs):
        agree(ours.spectrum.sum(["symmetry", "wavenumber"])[4:-2], theirs.sum(1)[4:47], 0.01)

    yield (
        "`wheeler_kiladis`, 40 years", "a loop of numpy.fft.fft2",
        lambda: field.tsa.wheeler_kiladis(), [loop], same_level,
    )  # fmt: skip


def reading(folder):
    times = pd.date_range("2000", periods=10**6, freq="min")
    values = pd.DataFrame(
        np.random.default_rng(0).standard_normal((10**6, 2)).round(3), columns=["a", "b"]
    )
    spellings = {
        "2000-01-31 13:05": ("time", "%Y-%m-%d %H:%M"),
        "2000-01-31T13:05Z": ("time", "%Y-%m-%dT%H:%MZ"),
        "31/01/2000 13:05": ("time", "%d/%m/%Y %H:%M"),
        "31-Jan-2000 01:05 PM": ("time", "%d-%b-%Y %I:%M %p"),
        "31.01.2000,13:05": ("date,clock", "%d.%m.%Y,%H:%M"),
        "200001311305": ("time", "%Y%m%d%H%M"),
        "2000,01,31,13,05": ("year,month,day,hour,minute", "%Y,%m,%d,%H,%M"),
    }
    rows = values.to_csv(index=False, header=False).splitlines()
    for example, (header, form) in spellings.items():
        path = Path(folder) / "table.csv"
        path.write_text(
            "\n".join([f"{header},a,b", *map("{},{}".format, times.strftime(form), rows)])
        )
        dates = (
            {"parse_dates": ["time"], "date_format": form}
            if header == "time" and "%Y%m" not in form
            else {}
        )
        yield (
            f"`open_series`, a million rows of {example}", "pandas.read_csv",
            lambda path=path: xrs.open_series(path),
            [lambda path=path, dates=dates: pd.read_csv(path, **dates)],
            lambda x, y: agree(x.a, y.a),
        )  # fmt: skip


def import_cost():
    script = (
        "from time import perf_counter as t; a = t(); import xarray; b = t(); "
        "import xr_spectral; print(b - a, t() - b)"
    )
    runs = [subprocess.check_output([sys.executable, "-c", script]).split() for _ in range(9)]
    theirs, ours = np.array(runs, float).min(0)
    print(f"| `import` | {ours:.2f} s | xarray's | {theirs:.2f} s | {theirs / ours:.3g}x |")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with (
        xrs.set_options(workers=CORES),
        dask.config.set(num_workers=CORES),
        tempfile.TemporaryDirectory() as folder,
    ):
        groups = wavelets(), other_estimators(), against_our_own(), space_time(), reading(folder)
        against_peers(row for group in groups for row in group)
    if not sys.argv[1:] or "import" in sys.argv:
        import_cost()
