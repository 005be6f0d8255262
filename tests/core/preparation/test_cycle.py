"""Sharp, daily and standardized cycles."""

import numpy as np
import pytest
from processes import (
    INNER,
    PER_SAMPLE,
    ar,
    ar_density,
    coverage,
    covers,
    dated,
    rare,
    share,
    within,
)

import xr_spectral as xrs

pytestmark = pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")


def test_a_sharp_annual_cycle_leaves_no_73_day_peak():
    n = 3652
    monsoon = 12 * np.exp(8 * (np.cos(2 * np.pi * np.arange(n) / 365.25) - 1))
    x = dated(ar(0.5, (100, n), 26) + monsoon, "D")
    p_value = x.tsa.red_noise_test("multitaper", deseason=True).p_value
    assert share(p_value.sel(frequency=5 / 365.25, method="nearest") < 0.05) < 0.08


def test_deseason_removes_the_diurnal_cycle():
    n = 2 * 8766
    x = dated(ar(0.8, (10, n), 27) + 4 * np.maximum(0, np.sin(2 * np.pi * np.arange(n) / 24)), "h")
    spectrum = x.tsa.spectrum(xrs.Welch(480), deseason="daily", **PER_SAMPLE)
    lines = spectrum.sel(frequency=[1 / 24, 2 / 24], method="nearest")
    within(float((lines / ar_density(0.8, lines.frequency)).mean()), 0.7, 1.2)


def test_standardize_evens_out_seasonal_variance():
    wet = np.exp(1.5 * np.cos(2 * np.pi * np.arange(600) / 12))
    x, y = (dated(wet * (3 + ar(0, (200, 600), seed)), "MS") for seed in (28, 29))
    covers(coverage(x.tsa.spectrum(deseason="standardize", **PER_SAMPLE), lambda f: 2))
    found = x.tsa.coherency(y, deseason="standardize", **PER_SAMPLE).sel(INNER)
    rare(share(found > found.attrs["critical_value"]))
