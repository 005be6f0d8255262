"""Constants, and precision."""

import numpy as np
import pytest
from helpers import close, daily, monthly, noise

import xr_spectral as xrs

PARZEN = xrs.LagWindow("parzen", 20, taper=0.2)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("value", [0, 0.1, 101325.3, 1e-20])
def test_a_constant_has_a_zero_spectrum_and_no_correlation(value, dtype):
    x = monthly(np.full(100, value, dtype))
    for keywords in ({}, {"detrend": "linear"}, {"deseason": True}):
        assert (x.tsa.spectrum(**keywords) == 0).all()
        assert x.tsa.acf(**keywords).isnull().all()
    assert x.tsa.red_noise_test().p_value.isnull().all()
    assert x.tsa.spectrum(log=True).isnull().all()


@pytest.mark.parametrize("memory", [None, 10_000])
@pytest.mark.parametrize("detrend", ["mean", "linear"])
@pytest.mark.parametrize("method", ["parzen", "welch", "multitaper", "daniell"])
def test_float32_pressure_keeps_its_small_variations(method, detrend, memory):
    x = daily((101325 + noise(20_000, 2, ar=0.95)).astype("f4"))
    expected = x.astype("f8").tsa.spectrum(method, detrend=detrend)
    with xrs.set_options(memory=memory):
        result = (x.chunk(time=3000) if memory else x).tsa.spectrum(method, detrend=detrend)
    assert result.dtype == "f4"
    close(result, expected, 1e-3, 0)
