"""What trends, running windows, resampling and modes cost.

Run ``python tests/benchmarks/trends_and_modes.py``. Each figure is processor time, with ours on one
thread, on a float32 field of 1440 months by 180 x 180. Loops over cells are timed on a sample.
"""

import tracemalloc
import warnings

import numpy as np
import scipy.stats
import xarray as xr
import xeofs
from engines import X
from lags import cpu

import xr_spectral as xrs

YEARS = np.arange(1440) / 12
BAND = {"period": (2, 7)}


def row(ours, against, ratio):
    print(f"| {ours} | {against} | {ratio:.3g} |", flush=True)


def for_each_cell(function, count):
    columns = X.values.reshape(1440, -1).T
    return cpu(lambda: [function(each) for each in columns[:count]], 2) * len(columns) / count


def trends():
    ours = cpu(X.tsa.trend, 3)
    row(
        "`trend()`",
        "xarray's `polyfit`, without limits",
        ours / cpu(lambda: X.polyfit("time", 1), 3),
    )
    loop = for_each_cell(lambda y: scipy.stats.linregress(YEARS, y), 500)
    row("`trend()`", "`linregress`, cell by cell", ours / loop)
    sen = 180 * cpu(lambda: X[:, 0].tsa.trend("sen"), 2)
    loop = for_each_cell(lambda y: scipy.stats.theilslopes(y, YEARS), 10)
    row('`trend("sen")`', "`theilslopes`, cell by cell", sen / loop)


def windows():
    part = X[:, :45]
    for name in ("trend", "persistence", "spectrum"):
        ours = cpu(lambda name=name: getattr(part.tsa, name)(running=(30, 3)), 3)
        slices = [part[start : start + 360] for start in range(0, 1081, 36)]
        plain = cpu(lambda name=name, own=slices: [getattr(x.tsa, name)() for x in own], 3)
        row(f"`{name}(running=)`, 31 windows", "the plain calls on its windows", ours / plain)


def resampling():
    random = np.random.default_rng(0)
    uneven = X.assign_coords(time=np.cumsum(random.gamma(4, 0.25, 1440)))
    plain = {"deseason": False, "detrend": None}
    ours = cpu(lambda: uneven.tsa.anomalies(resample=True, **plain), 3)
    row("`resample=True` alone", "the default spectrum", ours / cpu(X.tsa.spectrum, 3))
    ages = np.cumsum(random.gamma(4, 0.25, (1000, 5000)), -1)
    core = xr.DataArray(random.standard_normal(5000), dims="depth")
    core = core.expand_dims(model=1000).assign_coords(age=(("model", "depth"), ages))
    tracemalloc.start()
    core.tsa.spectrum(dim="age", resample=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"The spectra of 1000 age models of 5000 samples take {peak / 1e6:.0f} MB."


def modes():
    lat, lon = np.arange(-89.5, 90), np.arange(0, 360, 2)
    wave = np.cos(2 * np.pi * YEARS[:, None, None] / 4 - np.radians(lon)).astype("f4")
    field = (X + wave).assign_coords(lat=lat, lon=lon)

    def peer():
        passed = field.tsa.filter(method="fourier", **BAND)
        return xeofs.single.HilbertEOF(3, use_coslat=True, padding=None).fit(passed, "time")

    ours = field.tsa.modes(3, **BAND)
    share = peer().explained_variance_ratio()
    np.testing.assert_allclose(ours.variance_fraction[0], share[0], 0.02)
    time = cpu(lambda: field.tsa.modes(3, **BAND), 3)
    row("`modes(3)` at 2 to 7 years", "the default spectrum", time / cpu(field.tsa.spectrum, 3))
    row("`modes(3)` at 2 to 7 years", "a band pass and xeofs's `HilbertEOF`", time / cpu(peer, 1))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| Ours | Against | Our time over that |\n|---|---|---|")
    with xrs.set_options(workers=1):
        trends()
        windows()
        memory = resampling()
        modes()
    print(f"\n{memory}")
