"""Properties that hold for any spectrum."""

import numpy as np
import pytest
from helpers import close, noise, series
from hypothesis import given
from hypothesis import strategies as st

import xr_spectral as xrs

METHODS = st.sampled_from(
    [
        *("parzen", "bartlett", "daniell", "periodogram", "welch"),
        *(xrs.Multitaper(2), xrs.SmoothedPeriodogram(), xrs.LagWindow("parzen", 7, taper=0.4)),
    ]
)
SEEDS = st.integers(0, 999)
DETRENDS = st.sampled_from(["mean", "linear", None])


@pytest.mark.filterwarnings("ignore:leakage from the ends")
@given(
    st.integers(10, 150),
    st.sampled_from(["parzen", "bartlett", "periodogram", "daniell"]),
    st.floats(1e-3, 1e3),
    SEEDS,
)
def test_density_integrates_to_the_variance(half, method, step, seed):
    x = series(noise(2 * half, seed=seed, ar=0.5) + 10)
    close(x.tsa.spectrum(method, step=step).integrate("frequency"), x.var())
    close(x.tsa.spectrum(method, step=step, scaling="angular").tsa.band_variance(), x.var())


@given(METHODS, st.floats(1e-6, 1e6), st.floats(-100, 100), st.floats(0.01, 100), SEEDS)
def test_scaling_by_amplitude_offset_and_step(method, factor, offset, step, seed):
    x = series(noise(64, seed=seed))
    base = x.tsa.spectrum(method)
    close(((x + offset) * factor).tsa.spectrum(method, step=step), base * factor**2 * step)
    angular = x.tsa.spectrum(method, scaling="angular")
    close(angular * 4 * np.pi, base.values)
    close(angular.frequency, 2 * np.pi * base.frequency.values)
    close(angular.period, base.period)
    close(angular.attrs["bandwidth"], 2 * np.pi * base.attrs["bandwidth"])
