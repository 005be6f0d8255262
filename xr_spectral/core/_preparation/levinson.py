"""Autoregressions from autocorrelations (Box and Jenkins 1976, appendix A3.2)."""

import numpy as np

from .._base.tiles import Array, Results


def durbin_levinson(acf: Array) -> Results:
    """Fit autoregressions of rising order to rows of autocorrelations from lag 1.

    A row stops, and is NaN from there on, where its partial autocorrelation reaches 1 in size.
    """
    # With lags along the first axis, every step works on contiguous runs of all the series.
    r = np.ascontiguousarray(acf.T)
    pacf, ratio, weights = np.empty_like(r), np.empty_like(r), np.zeros_like(r)
    error = np.ones(r.shape[1])
    valid = np.ones(r.shape[1], bool)
    order = np.zeros(r.shape[1], np.int32)
    for k in range(len(r)):
        partial = (r[k] - np.einsum("kr,kr->r", weights[:k], r[:k][::-1])) / error
        valid &= np.abs(partial) < 1
        order += valid
        partial = np.where(valid, partial, 0)
        weights[:k] -= partial * weights[:k][::-1]
        weights[k] = pacf[k] = partial
        ratio[k] = error = error * (1 - partial**2)
    stopped = np.arange(len(r))[:, None] >= order
    pacf[stopped] = ratio[stopped] = weights[stopped] = np.nan
    return {
        "pacf": pacf.T,
        "coefficients": weights.T,
        "error_variance_ratio": ratio.T,
        "valid_order": order,
    }
