"""The figures of filters, fits and comparisons show their numbers, also after a round trip."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from helpers import close


def halves(u):
    return u[:174].tsa.spectrum().tsa.compare(u[174:].tsa.spectrum())


#: How to make each result from an index and the wind, and the x and y of its line.
RESULTS = {
    "filter": (lambda soi, u: u.tsa.filter("butterworth", period=(2, 7)), None, None),
    "anomalies": (lambda soi, u: u.tsa.anomalies(), None, None),
    "envelope": (lambda soi, u: u.tsa.envelope(period=(2, 7)), None, "amplitude"),
    "band through time": (lambda soi, u: u.tsa.wavelet_band_power(period=(2, 7)), None, "variance"),
    "harmonics": (lambda soi, u: u.tsa.harmonics(count=3), "period", "amplitude"),
    "regression": (lambda soi, u: soi.tsa.regression(u, 6), "lag_time", "slope"),
    "slope": (lambda soi, u: u.tsa.spectrum("welch").tsa.slope(), "frequency", "spectrum"),
    "bins": (lambda soi, u: u.tsa.spectrum().tsa.log_bins(), "frequency", None),
    "compare": (lambda soi, u: halves(u), "frequency", "ratio"),
    "peaks": (lambda soi, u: u.tsa.red_noise_test().tsa.peaks(2), "period", "spectrum"),
}


@pytest.mark.parametrize(("make", "x", "y"), RESULTS.values(), ids=RESULTS)
def test_one_series_is_a_line_of_its_own_values(make, x, y, sample, tmp_path):
    result = make(sample.soi, sample.u.sel(lat=15, lon=150))
    result.to_netcdf(tmp_path / "saved.nc")
    load = xr.load_dataset if isinstance(result, xr.Dataset) else xr.load_dataarray
    (line,) = load(tmp_path / "saved.nc").tsa.plot()
    line.figure.canvas.draw()
    drawn = result.frequency.values > 0 if x == "frequency" else slice(None)
    close(line.get_ydata(), (result if y is None else result[y]).values[drawn])
    if x is not None:
        close(line.get_xdata(), result[x].values[drawn], 1e-6)


@pytest.mark.parametrize(("make", "x", "y"), RESULTS.values(), ids=RESULTS)
def test_a_row_of_series_is_drawn_too(make, x, y, sample):
    result = make(sample.soi, sample.u.sel(lat=15))
    for options in ({}, {"hue": "lon"}):
        ax = plt.figure().gca()
        result.tsa.plot(ax=ax, **options)
        ax.figure.canvas.draw()
        assert ax.has_data()


def test_a_grid_gives_maps(sample):
    soi, u = sample.soi, sample.u
    for result, name in [
        (u.tsa.harmonics(), "amplitude"),
        (soi.tsa.regression(u), "slope"),
        (u.tsa.spectrum("welch").tsa.slope(), "slope"),
    ]:
        close(result.tsa.plot(ax=plt.figure().gca()).get_array().data, result[name].squeeze())
    grid = soi.tsa.regression(u, 3).sel(lag=[-3, 0]).tsa.plot(col="lag")
    assert [ax.get_title() for ax in grid.axs.flat] == ["lag = -3 months", "lag = 0 months"]


def test_the_day_of_the_peak_has_cyclic_colours(sample):
    mesh = sample.u.tsa.harmonics(count=2).tsa.plot(variable="peak_day")
    assert mesh.cmap.name.startswith("twilight")
    close([mesh.norm.vmin, mesh.norm.vmax], [1, 366.24], 1e-4)


def test_a_ratio_is_drawn_about_one(sample):
    (line,) = halves(sample.soi).tsa.plot()
    assert (line.axes.get_yscale(), line.axes.lines[-1].get_ydata()[0]) == ("log", 1)
    norm = halves(sample.u.sel(lat=0)).tsa.plot(ax=plt.figure().gca()).norm
    close(norm(1), 0.5, 1e-6)


def test_a_fitted_power_law_lies_over_its_spectrum(sample):
    fit = sample.soi.tsa.spectrum().tsa.slope(period=(0.3, 2))
    law = fit.tsa.plot()[0].axes.lines[-1]
    close(-np.polyfit(*np.log(law.get_xydata().T), 1)[0], fit.slope, 1e-4)
    assert law.get_label().startswith(f"slope {fit.slope:.2f}")
