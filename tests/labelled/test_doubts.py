"""Series and spectra that are not what they seem, and limits that would miss their level."""

import numpy as np
import pytest
import xarray as xr
from helpers import close, monthly, never_compute, noise
from processes import STEEP, ar, ar_density, coverage, covers, rain, rare, seasonal_deviation, share

import xr_spectral as xrs

HOURS = xr.date_range("2020", periods=480, freq="h")
SWING = xr.DataArray(30 * np.cos(2 * np.pi * np.arange(480) / 24), {"time": HOURS})


def test_an_opposed_pair_has_a_short_lag():
    x = monthly(ar(0.7, (1680,), 0))
    opposed, alike = (x.tsa.band_coherency(y.roll(time=2), period=(2, 7)) for y in (-x, x))
    assert (opposed.opposed, alike.opposed) == (1, 0)
    close(12 * opposed.nearest_lag, 2, 0.05)
    for end in ("", "_lower", "_upper"):
        close(opposed[f"nearest_lag{end}"], alike[f"lag_time{end}"])


@pytest.mark.parametrize(
    "attrs", [{"units": "months since 1980-01-01"}, {"long_name": "Months Since January 1980"}]
)
def test_a_pair_with_two_units_of_time_says_which_it_uses(attrs):
    x = monthly(noise(240))
    y = x.assign_coords(time=("time", np.arange(240.0), attrs))
    with pytest.warns(xrs.SpectralWarning, match=r"year and the other in month.*time_unit"):
        x.tsa.band_coherency(y, period=(2, 7))
    close(y.tsa.band_coherency(x, period=(2, 7), time_unit="year").gain, 1)


def test_a_direction_is_warned_of_only_if_it_crosses_north():
    across, south = (
        ((SWING + mean) % 360).rename("wdir").assign_attrs(units="degrees") for mean in (0, 180)
    )
    close(south.tsa.harmonics("daily").amplitude, 30)
    with never_compute():
        lazy = across.chunk().tsa.spectrum()
    for call in (lambda: across.tsa.harmonics("daily"), lazy.compute):
        with pytest.warns(xrs.SpectralWarning, match=r"components.*rotary_spectrum"):
            call()


def test_means_that_are_stamped_at_an_edge_are_warned_of():
    means = SWING.copy().assign_attrs(cell_methods="area: time: mean")
    means.time.attrs["bounds"] = "time_bnds"
    with pytest.warns(xrs.SpectralWarning, match="open_series"):
        means.tsa.harmonics("daily")
    assert means.assign_attrs(cell_methods="area: mean time: point").tsa.harmonics("daily")


@pytest.mark.parametrize("method", ["limits", "slope", "log_bins", "band_variance"])
@pytest.mark.parametrize("lazy", [False, True])
def test_a_logarithm_is_not_taken_for_a_density(sample, method, lazy):
    spectrum = (sample.soi.chunk() if lazy else sample.soi).tsa.spectrum()
    with pytest.raises(ValueError, match=r"needs a density.*log=True"):
        getattr(spectrum.copy(data=np.log10(spectrum.data)).tsa, method)().compute()


@pytest.mark.parametrize("method", ["parzen", "welch"])
def test_rain_is_warned_of_and_the_remedy_holds_the_level(method):
    x, y = rain(0.3, 0.7, (800, 600), 0), rain(0.3, 0.7, (800, 900), 1)
    for each in (x[:3], x[:3].chunk(time=100)):
        with pytest.warns(xrs.SpectralWarning, match="heavy_tails=True"):
            each.tsa.spectrum(method).compute()
    a, b = (each.tsa.spectrum(method, heavy_tails=True) for each in (x, y))
    rare(share(a.tsa.compare(b).p_value_global < 0.05))
    covers(coverage(a.tsa.log_bins(), lambda f: ar_density(0, f)))
    dry = rain(0.08, 0.6, (200, 3650), 2).tsa.spectrum(method, heavy_tails=True)
    covers(coverage(dry, lambda f: ar_density(0, f)))


@pytest.mark.filterwarnings("ignore:leakage from the ends")
def test_a_comparison_of_spectra_that_leak_is_warned_of():
    x, y = (ar(STEEP, (600,), seed) for seed in (0, 1))
    with pytest.warns(xrs.SpectralWarning, match="so steep"):
        x.tsa.spectrum("parzen").tsa.compare(y.tsa.spectrum("parzen"))
    assert x.tsa.spectrum("welch").tsa.compare(y.tsa.spectrum("welch")).p_value_global > 0.05


def test_red_surrogates_of_an_oscillation_are_warned_of():
    with pytest.warns(xrs.SpectralWarning, match='not red noise.*method="phase"'):
        ar([1.5, -0.9], (200,), 0).tsa.surrogates(2, "ar1").compute()
    assert ar(0.8, (500, 200), 0).tsa.surrogates(1, "ar1").notnull().all()


def test_a_regression_holds_its_level_when_both_series_are_stormy_in_winter():
    x, y = (seasonal_deviation(3, 365, 1825) * ar(0.7, (1000, 1825), seed) for seed in (1, 2))
    rare(share(x.tsa.regression(y).p_value < 0.05))
