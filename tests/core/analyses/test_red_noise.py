"""False alarms of the tests against red noise."""

import numpy as np
import pytest
from processes import (
    INNER,
    ar,
    ar_density,
    power_law,
    rare,
    share,
    within,
)

pytestmark = pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")


def test_no_false_peak_at_six_years_in_very_red_months():
    p_value = ar(0.98, (600, 600), 18).tsa.red_noise_test().p_value
    assert share(p_value.sel(frequency=1 / 72, method="nearest") < 0.05) < 0.08
    rare(share(p_value.sel(INNER) < 0.05))


@pytest.mark.parametrize("method", ["parzen", "welch", "multitaper"])
def test_global_p_value(method):
    x = ar(0.7, (1000, 600), 19)
    p_value = x.tsa.red_noise_test(method).p_value_global
    assert p_value.dims == ("cell",)
    within(share(p_value < 0.05), 0.02, 0.08)
    line = x[:100] + np.sin(2 * np.pi * np.arange(600) / 6.3)
    assert share(line.tsa.red_noise_test(method).p_value_global < 0.05) > 0.9


def test_robust_fit_ignores_a_line():
    x = ar(0.7, (300, 600), 20) + 3 * np.sin(2 * np.pi * np.arange(600) / 10)
    found = x.tsa.red_noise_test(fit="robust").sel(frequency=slice(0.2, 0.45))
    within(float((found.background / ar_density(0.7, found.frequency)).median()), 0.9, 1.15)
    rare(share(found.p_value < 0.05))


@pytest.mark.parametrize("null", ["arma11", "power-law"])
def test_other_nulls(null):
    shape = (500, 600)
    x = ar(0.9, shape, 21) + 1.5 * ar(0, shape, 22) if null == "arma11" else power_law(1, shape, 23)
    found = x.tsa.red_noise_test(null=null)
    rare(share(found.p_value.sel(INNER) < 0.05))
    assert share(found.p_value_global < 0.05) < 0.08


def test_ccf_test_on_red_pairs():
    found = ar(0.9, (1000, 240), 24).tsa.ccf_test(ar(0.8, (1000, 240), 25), 12)
    rare(share(found.p_value < 0.05))
    assert share((abs(found.correlation) > found.threshold) == (found.p_value < 0.05)) > 0.999


def test_p_value_of_coherency_at_nyquist():
    found = ar(0, (2000, 300), 42).tsa.cross_analysis(ar(0, (2000, 300), 43))
    within(share(found.p_value.isel(frequency=-1) < 0.05), 0.025, 0.065)
