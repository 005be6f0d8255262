"""The variance and the peak in a band."""

import itertools

import numpy as np
import pytest
import scipy.integrate
import scipy.stats
import xarray as xr
from helpers import close, monthly, never_compute, noise
from hypothesis import given
from hypothesis import strategies as st

import xr_spectral as xrs

SPECTRUM = monthly(noise(241, 2, ar=0.6)).tsa.spectrum("daniell")


@given(st.lists(st.floats(0.001, 5.9), min_size=1, max_size=4, unique=True))
def test_adjacent_bands_add_up(cuts):
    edges = [0, *sorted(cuts), np.inf]
    parts = [SPECTRUM.tsa.band_variance(frequency=band) for band in itertools.pairwise(edges)]
    close(sum(parts), SPECTRUM.integrate("frequency"))


def test_a_band_may_start_between_frequencies():
    one = SPECTRUM[:, 0]
    fine = np.linspace(1 / 7, 1 / 2, 200_001)
    expected = scipy.integrate.trapezoid(np.interp(fine, one.frequency, one), fine)
    for band in ({"period": (2, 7)}, {"period": (7, 2)}, {"frequency": (1 / 7, 0.5)}):
        close(one.tsa.band_variance(**band), expected, 1e-7)
    close(one[::-1].swap_dims(frequency="period").tsa.band_variance(period=(2, 7)), expected, 1e-7)


@pytest.mark.parametrize("keywords", [{}, {"scaling": "angular"}, {"log": True}])
def test_a_sinusoid_has_its_variance_at_its_period(keywords):
    t = np.arange(2400) / 12
    x = monthly(3 * np.sin(2 * np.pi * t / 4) + 5 * np.sin(2 * np.pi * t) + 0.01 * noise(2400))
    with never_compute():
        spectrum = x.chunk().tsa.spectrum(xrs.Welch(480), **keywords)
        variance = spectrum.tsa.band_variance(period=(2, 7))
        peaks = [spectrum.tsa.peak_period(period=band) for band in (None, (2, 7), (4, 9))]
    close(variance, 4.5, 1e-3)
    close(peaks, [1, 4, 4])


def test_a_slope_or_a_constant_has_no_peak():
    slope = xr.DataArray([[5.0, 4, 3, 2], [0, 0, 0, 0], [9, 1, 2, 1]], dims=("cell", "frequency"))
    close(slope.assign_coords(frequency=[0, 1, 2, 3]).tsa.peak_period(), [np.nan, np.nan, 0.5])
