"""Regression, against scipy, direct sums and known processes."""

import itertools

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from helpers import close, monthly, noise, series
from processes import ar, covers, holds, present, rare, share


def test_the_slope_is_that_of_the_pairs_present():
    x, y = monthly(noise(200, ar=0.5), units="K"), monthly(noise(200, 2, seed=1), units="m")
    x[10:14] = y[50:55, 0] = np.nan
    fit = x.tsa.regression(y, 3, missing="skip")
    assert fit.slope.units == "m K^-1"
    for lag, cell in itertools.product(fit.lag.values, range(2)):
        pairs = pd.DataFrame({"x": x, "y": y[:, cell].shift(time=-lag)}).dropna()
        close(fit.slope.sel(lag=lag)[cell], scipy.stats.linregress(pairs.x, pairs.y).slope)


def test_the_limits_equal_the_direct_sums():
    x, y = noise(150, ar=0.6), noise(150, seed=1, ar=0.6)
    fit = series(x).tsa.regression(series(y), 4).sel(lag=4)
    a, b, whole = (each - each.mean() for each in (x[:-4], y[4:], x))
    g = np.correlate(whole, whole, "full") / 150
    residual = b - a * (a @ b) / (a @ a)
    dof = 146 / np.sum((g / g.max()) ** 2)
    variance = g[4:-4] @ np.correlate(residual, residual, "full") * (dof + 2) / dof / (a @ a) ** 2
    close(fit.dof, dof)
    close(fit.slope_upper - fit.slope, scipy.stats.t.ppf(0.975, dof) * np.sqrt(variance))


@pytest.mark.parametrize("kind", ["red", "filtered", "gaps"])
def test_limits_and_test_hold(kind):
    x, e = ar(0.7, (2000, 600), 1), ar(0.7, (2000, 600), 2)
    if kind == "filtered":
        x, e = (each.tsa.filter(period=(10, 40), ends="drop") for each in (x, e))
    if kind == "gaps":
        e = e.where(present(0.2, 5, e.shape, 3))
    rare(share(x.tsa.regression(e, missing="skip").p_value < 0.05))
    covers(holds(x.tsa.regression(2 * x + e, missing="skip"), "slope", 2))
