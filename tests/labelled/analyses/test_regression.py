"""Regression, against scipy, direct sums and known processes."""

import itertools

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from helpers import close, monthly, noise, series
from processes import ar, covers, holds, present, rare, share

from xr_spectral.core._statistics.distributions import slope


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
    fit = series(x).tsa.regression(series(y)).sel(lag=0)
    k = np.arange(1, 150)
    cosines = np.sqrt(2 / 150) * np.cos(np.pi * np.outer(k, np.arange(150) + 0.5) / 150)
    a, b = cosines @ x, cosines @ y
    fits = []
    for r in slope.COEFFICIENTS:
        g = 1 / (1 + r**2 - 2 * r * np.cos(np.pi * k / 150))
        total = np.sum(a * a / g)
        squares = (b - a * np.sum(a * b / g) / total) ** 2 / g
        likelihood = -np.log(g).sum() - np.log(total) - 148 * np.log(squares.sum())
        fits.append((likelihood, g, squares, 1 - a * a / g / total))
    _, g, squares, left = max(fits, key=lambda each: each[0])
    near = abs(k[:, None] - k) <= 4
    weights = (a * a * g / (near @ left)) @ near
    dof = np.sum(weights * left) ** 2 / np.sum(weights**2 * left)
    dof *= np.sqrt(np.sum(a * a * g) * np.sum(a * a / g)) / (a @ a)
    error = np.sqrt(weights @ squares) / (a @ a)
    close(fit.dof, dof, 1e-6)
    close(fit.slope_upper - fit.slope, scipy.stats.t.ppf(0.975, dof) * error, 1e-6)


@pytest.mark.parametrize("kind", ["red", "filtered", "gaps"])
def test_limits_and_test_hold(kind):
    x, e = ar(0.7, (2000, 600), 1), ar(0.7, (2000, 600), 2)
    if kind == "filtered":
        x, e = (each.tsa.filter(period=(10, 40), ends="drop") for each in (x, e))
    if kind == "gaps":
        e = e.where(present(0.2, 5, e.shape, 3))
    rare(share(x.tsa.regression(e, missing="skip").p_value < 0.05))
    covers(holds(x.tsa.regression(2 * x + e, missing="skip"), "slope", 2))
