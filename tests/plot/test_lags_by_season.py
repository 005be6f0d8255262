"""Figures of regressions and composites."""

import matplotlib.pyplot as plt
import numpy as np
import pytest


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


def test_month_against_lag(sample):
    acf = sample.soi.tsa.acf(12, season="monthly")
    mesh = acf.tsa.plot(figsize=(5, 4))
    np.testing.assert_allclose(mesh.get_array(), acf)
    assert mesh.axes.get_xlabel() == "lag [month]"
    assert mesh.axes.get_yticklabels()[0].get_text() == "Jan"


def test_a_map_for_each_season_and_lag(sample):
    fit = sample.soi.tsa.regression(sample.u, [6, 0, 3], season=["DJF", "JJA"])
    grid = fit.tsa.plot(variable="correlation")
    assert grid.axs.shape == (3, 2)
    assert grid.axs[0, 1].get_title() == "lag = 0 months, JJA"
    np.testing.assert_allclose(
        grid.axs[0, 1].collections[0].get_array(), fit.correlation.sel(lag=0, season="JJA")
    )


def test_a_composite_has_a_map_or_a_line_for_each_group(sample):
    bins = [-9, -1, 1, 9]
    grid = sample.soi.tsa.composite(sample.u, bins=bins).tsa.plot()
    assert [ax.get_title() for ax in grid.axs.flat] == ["(-9, -1]", "(-1, 1]", "(1, 9]"]
    one = sample.soi.tsa.composite(sample.u[:, 5, 5], 6, bins=bins)
    lines = one.tsa.plot(figsize=(5, 4))
    np.testing.assert_allclose([line.get_ydata() for line in lines], one.anomaly)


@pytest.mark.parametrize("season", [None, ["DJF", "JJA"], "monthly"])
@pytest.mark.parametrize("lags", [0, 2])
def test_every_composite_of_one_series_has_a_figure(sample, season, lags):
    labels = (sample.soi > 0) * 1
    assert labels.tsa.composite(sample.u[:, 5, 5], lags, season=season).tsa.plot(figsize=(9, 6))
