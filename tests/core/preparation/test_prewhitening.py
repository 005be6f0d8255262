"""Leakage, and prewhitening against it, by simulation."""

import warnings

import pytest
from helpers import close
from processes import (
    INNER,
    STEEP,
    ar,
    coverage,
    covers,
    power_law,
    rare,
    share,
)

import xr_spectral as xrs
from xr_spectral.core._preparation.prewhitening import burg, burg_reflection

pytestmark = pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")


@pytest.mark.parametrize("method", ["parzen", "welch", "multitaper"])
def test_prewhitened_limits_cover_a_steep_spectrum(method):
    spectrum = power_law(3, (150, 600), 13).tsa.spectrum(method, prewhiten=True)
    covers(coverage(spectrum, lambda f: 2 / f**3))


def test_prewhitened_coherency_of_steep_series():
    x, y = power_law(3, (150, 600), 14), power_law(3, (150, 600), 15)
    rare(share(x.tsa.cross_analysis(y, prewhiten=True).p_value.sel(INNER) < 0.05))


def test_leakage_warns_only_when_it_dominates():
    steep = power_law(3, (5, 600), 16)
    with pytest.warns(xrs.SpectralWarning, match="prewhiten="):
        steep.tsa.spectrum("parzen")
    with warnings.catch_warnings():
        warnings.simplefilter("error", xrs.SpectralWarning)
        steep.tsa.spectrum(prewhiten=True)
        steep.tsa.spectrum()
        steep.tsa.spectrum("welch")
        ar(0.8, (500, 600), 17).tsa.spectrum("parzen")


@pytest.mark.parametrize("coefficients", [0.0, 0.95, STEEP])
def test_burgs_coefficients_from_lagged_products_are_those_from_the_errors(coefficients):
    values = ar(coefficients, (5, 600), 0).values
    close(burg_reflection(values, 20), burg(values, 20).reflection, 0, 1e-8)
