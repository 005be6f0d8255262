"""Limits and tests with gaps, by simulation."""

import warnings

import numpy as np
import pytest
import xarray as xr
from processes import (
    INNER,
    PER_SAMPLE,
    ar,
    ar_density,
    coverage,
    covers,
    dated,
    present,
    rare,
    share,
    within,
)

import xr_spectral as xrs

pytestmark = pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")


@pytest.mark.parametrize("prewhiten", [{}, {"prewhiten": True}])
def test_skip_limits_cover(prewhiten):
    shape = (200, 600)
    x = ar(0.9, shape, 1).where(present(0.2, 1, shape, 2))
    covers(
        coverage(
            x.tsa.spectrum(missing="skip", gap_limits=True, **prewhiten),
            lambda f: ar_density(0.9, f),
        )
    )


def test_skip_coherency_of_unrelated_series():
    shape = (200, 600)
    mask = present(0.2, 1, shape, 3)
    x, y = ar(0.9, shape, 4).where(mask), ar(0.9, shape, 5).where(mask)
    found = x.tsa.coherency(y, missing="skip", gap_limits=True).sel(INNER)
    assert share(found > found["critical_value"]) < 0.08
    rare(share(x.tsa.cross_analysis(y, missing="skip").p_value.sel(INNER) < 0.05))
    related = x.tsa.cross_analysis(2 * x + y, missing="skip")
    assert share(related.p_value.sel(frequency=slice(0, 0.03)) < 0.05) > 0.9


def test_skip_red_noise_test():
    shape = (200, 600)
    x = ar(0.9, shape, 6).where(present(0.25, 1, shape, 7))
    rare(share(x.tsa.red_noise_test(missing="skip").p_value.sel(INNER) < 0.05))


@pytest.mark.parametrize("method", ["parzen", "multitaper"])
def test_interpolated_limits_cover(method):
    shape = (150, 600)
    x = ar(0.6, shape, 8).where(present(0.3, 1, shape, 9))
    spectrum = x.tsa.spectrum(method, missing="interpolate", gap_limits=True)
    within(coverage(spectrum, lambda f: ar_density(0.6, f)), 0.92, 0.99)


def test_interpolating_across_the_annual_cycle_makes_no_coherency():
    shape = (150, 600)
    mask, cycle = present(0.2, 1, shape, 10), 10 * np.sin(2 * np.pi * np.arange(600) / 12)
    x, y = (dated((ar(0.7, shape, seed) + cycle).where(mask), "MS") for seed in (11, 12))
    found = x.tsa.coherency(
        y, missing="interpolate", gap_limits=True, deseason=True, **PER_SAMPLE
    ).sel(INNER)
    critical = found.coords.get("critical_value", found.attrs["critical_value"])
    rare(share(found > critical))


@pytest.mark.parametrize("missing", ["skip", "interpolate"])
def test_results_with_gaps_merge_as_released_and_their_limits_warn(missing):
    shape = (2, 300)
    a, b = (ar(0.8, shape, seed).where(present(0.2, 1, shape, 45)) for seed in (46, 47))
    both = xr.Dataset({"a": a.tsa.spectrum(missing=missing), "b": b.tsa.spectrum(missing=missing)})
    with pytest.warns(xrs.SpectralWarning, match="gap_limits"):
        both.a.tsa.limits()


@pytest.mark.parametrize("coefficient", [0, 0.6, 0.95])
def test_the_gain_of_interpolation_is_the_power_that_is_left(coefficient):
    shape = (1500, 400)
    x = ar(coefficient, shape, 0)
    filled = x.where(present(0.3, 2, shape, 1)).tsa.spectrum(missing="interpolate", gap_limits=True)
    ratio = (filled / filled.gap_gain).mean("cell") / x.tsa.spectrum().mean("cell")
    np.testing.assert_allclose(ratio[1:], 1, atol=0.06)


def test_supplied_spectra_carry_their_gap_noise():
    mask, keywords = present(0.2, 1, (3, 300), 0), {"missing": "skip", "gap_limits": True}
    x, y = (ar(0.5, (3, 300), seed).where(mask) for seed in (1, 2))
    spectra = x.tsa.spectrum(**keywords), y.tsa.spectrum(**keywords)
    supplied = xrs.cross_analysis_from_spectra(*spectra, x.tsa.cross_spectrum(y, **keywords))
    direct = x.tsa.cross_analysis(y, **keywords)
    for name in ("gain_upper", "squared_coherency_lower", "critical_value"):
        np.testing.assert_allclose(supplied[name], direct[name])
    # A spectrum alone also allows for heavy tails, which cancel in the statistics of a pair.
    alone = spectra[1].tsa.limits(dof=direct.dof)
    np.testing.assert_allclose(direct.spectrum_y.tsa.limits().upper, alone.upper)


def test_coherency_warns_only_when_it_meets_a_gap():
    x = ar(0.5, (2, 300), 0)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        x.tsa.coherency(x[::-1], missing="interpolate")
    with pytest.warns(xrs.SpectralWarning, match="2 series have gaps.*gap_limits"):
        x.where(x.time != 9).tsa.coherency(x[::-1], missing="interpolate")
