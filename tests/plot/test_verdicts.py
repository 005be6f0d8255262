"""What figures say of tests, of regions, and of results that went through arithmetic."""

import cartopy.crs
import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from helpers import close

import xr_spectral as xrs


@pytest.mark.filterwarnings("ignore:.* but not above the background")
def test_a_test_shades_and_names_its_bands():
    test = xrs.load_sample("nino3").nino3.tsa.red_noise_test()
    ax, band = test.tsa.plot(x="period")[0].axes, test.tsa.significant_bands().sel(band=1)
    (shade,) = ax.patches
    close(shade.get_bbox().intervalx, [band.shortest_period, band.longest_period])
    assert "3.6" in [each.get_text() for each in ax.texts]


@pytest.mark.parametrize("facets", [{}, {"col": "lag"}])
def test_a_regional_map_shows_its_region(sample, facets):
    fit = sample.soi.tsa.regression(sample.u, 1)
    fit = fit if facets else fit.sel(lag=0)
    fit.tsa.plot(subplot_kws={"projection": cartopy.crs.PlateCarree(180)}, **facets)
    for ax in (ax for ax in plt.gcf().axes if hasattr(ax, "projection")):
        close(np.add(ax.get_xlim(), 180), [fit.lon[0] - 2.5, fit.lon[-1] + 2.5])
        close(ax.get_ylim(), [fit.lat.min() - 2.5, fit.lat.max() + 2.5])


def test_a_regression_along_longitudes_has_lag_upright_and_a_short_title(sample):
    wind = sample.u.sel(lat=0).assign_attrs(long_name="a very long name " * 12)
    ax = sample.soi.tsa.regression(wind, 3).tsa.plot().axes
    assert (ax.get_xlabel()[:3], ax.get_ylabel()[:3]) == ("lon", "lag")
    assert ax.get_title().count("\n") == 1
    assert "lat = 0" in ax.get_title()


@pytest.mark.skipif(
    "units" not in (xr.DataArray(1, attrs={"units": "m"}) - 1).attrs, reason="old xarray"
)
def test_a_residual_or_a_ratio_is_not_titled_as_what_it_was_made_from(sample):
    wind = sample.u.sel(lat=0, lon=180)
    fitted = wind.tsa.harmonics().tsa.reconstruct(time=wind.time)
    ratio = wind.tsa.spectrum() / sample.soi.tsa.spectrum()
    for derived in (wind - wind.tsa.filter(period=(2, 7)), wind - fitted, ratio):
        (line,) = derived.tsa.plot(figsize=(5, 3))
        assert line.axes.get_ylabel().startswith("derived values")
