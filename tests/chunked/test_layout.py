"""Results do not depend on chunks."""

import warnings

import numpy as np
import pytest
from helpers import monthly, never_compute, noise, same
from hypothesis import given, settings
from hypothesis import strategies as st

import xr_spectral as xrs

DETRENDS = st.sampled_from(["mean", "linear", None])


def cuts(length):
    edges = st.sets(st.integers(1, length - 1), max_size=9)
    return edges.map(lambda inner: tuple(int(n) for n in np.diff([0, *sorted(inner), length])))


CALLS = {
    "parzen": lambda x, y, **k: y.tsa.spectrum(xrs.LagWindow("parzen", 12, taper=0.3), **k),
    "welch": lambda x, y, **k: y.tsa.spectrum(xrs.Welch(10, 0.7), **k),
    "multitaper": lambda x, y, **k: y.tsa.spectrum("multitaper", **k),
    "fourier": lambda x, y, **k: y.tsa.fourier_coefficients(**k),
    "red noise": lambda x, y, **k: y.tsa.red_noise_test(xrs.Welch(8), **k),
    "pacf": lambda x, y, **k: y.tsa.pacf(8, **k),
    "white noise": lambda x, y, **k: y.tsa.white_noise_test(3, **k),
    "ccf": lambda x, y, **k: y.tsa.ccf(x, 9, **k),
    "shifted": lambda x, y, **k: x.tsa.cross_spectrum(y, xrs.LagWindow("tukey", 6), shift=-4, **k),
    "coherency": lambda x, y, **k: y.tsa.coherency(y.shift(lon=1), xrs.Welch(8), **k),
    "pool": lambda x, y, **k: x.tsa.cross_analysis(y, xrs.Welch(8), pool="lat", **k).p_value[1:],
    "region": lambda x, y, **k: y.tsa.mean_spectrum(["lat", "lon"], weights=y.lat + 1, **k),
    "season": lambda x, y, **k: y.tsa.spectrum(xrs.Welch(4), season="MAMJJASON", **k),
    "prewhitened": lambda x, y, **k: y[:, :2].tsa.spectrum(prewhiten=True, **k).tsa.limits(),
    "mean": lambda x, y, **k: y.tsa.spectrum(xrs.Welch(8), gap_limits=True, **k).tsa.mean("lon"),
    "band": lambda x, y, **k: x.tsa.band_coherency(y[:, :2], period=(0.3, 2), **k),
    "ccf test": lambda x, y, **k: x.tsa.ccf_test(y, 3, **k),
    "system": lambda x, y, **k: x.tsa.linear_system(y, xrs.LagWindow("parzen", 8), **k),
}


@pytest.mark.parametrize("name", CALLS)
@settings(max_examples=20)
@given(
    time=cuts(96),
    lat=cuts(3),
    index_chunk=st.sampled_from([None, 7, 96]),
    memory=st.sampled_from([500, 4000, None]),
    detrend=DETRENDS,
    deseason=st.booleans(),
    missing=st.sampled_from(["propagate", "skip", "interpolate", 2]),
)
def test_chunking_and_budget_do_not_matter(
    name, time, lat, index_chunk, memory, detrend, deseason, missing
):
    index = monthly(noise(96, seed=1))
    field = monthly(noise(96, 3, 4, ar=0.5) + np.arange(96)[:, None, None] / 40 + 20)
    field[:, 0, 0] = np.nan
    field[:, 2, 3] = 5
    field[[0, 30, 31, 60], 1, 1] = field[40:45, 1, 2] = field[80:, 2, 1] = np.nan
    if missing == "skip" and name in ("multitaper", "fourier", "region", "band"):
        missing = "interpolate"
    gaps = {"missing": "interpolate", "max_gap": 2} if missing == 2 else {"missing": missing}
    keywords = {"detrend": detrend, "deseason": deseason, **gaps}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xrs.SpectralWarning)
        expected = CALLS[name](index, field, **keywords)
        with never_compute(), xrs.set_options(memory=memory):
            index = index.chunk(index_chunk) if index_chunk else index
            lazy = CALLS[name](index, field.chunk(time=time, lat=lat), **keywords)
        actual = lazy.compute(scheduler="sync")
    if name in ("coherency", "system", "red noise") and detrend is None and not deseason:
        # What is left of a constant's spectrum away from zero frequency is rounding noise.
        actual, expected = actual.isel(lat=[0, 1]), expected.isel(lat=[0, 1])
    same(actual, expected, 1e-7, 1e-9)
    assert lazy.attrs == expected.attrs
