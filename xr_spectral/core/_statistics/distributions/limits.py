"""The sampling distribution of a spectral estimate: the true density times chi2(d) / d."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ..._base.tiles import Array, Results

# White noise gives such a ratio in `steep_near_zero` for one series in a hundred.
_STEEP = 2.8


def tabulated(point: Callable[[Array], Array], dof: Any) -> Array:
    """Return a positive `point` of a distribution for many degrees of freedom.

    Inverting a distribution is slow. So each distinct value is found once, and if there are
    thousands, a spline through their logarithms gives them to nine digits.
    """
    distinct, index = np.unique(dof, return_inverse=True)
    known = distinct[np.isfinite(distinct) & (distinct > 0)]
    if len(known) < 2048:
        return np.asarray(point(distinct)[index]).reshape(np.shape(dof))
    from scipy.interpolate import CubicSpline

    knots = np.linspace(np.log(known[0]) - 1e-3, np.log(known[-1]) + 1e-3, 1024)
    spline = CubicSpline(knots, np.log(point(np.exp(knots))), extrapolate=False)
    return np.asarray(np.exp(spline(np.log(distinct)))[index]).reshape(np.shape(dof))


def chi_square_point(dof: Any, upper_tail: float) -> Array:
    """Return the point of chi-square over its degrees of freedom with `upper_tail` above it."""
    return tabulated(lambda d: scipy.special.chdtri(d, upper_tail) / d, dof)


def multipliers(dof: Any, confidence: float) -> tuple[Array, Array]:
    """Return the factors that take an estimate to its lower and upper limits."""
    tail = (1 - confidence) / 2
    return 1 / chi_square_point(dof, tail), 1 / chi_square_point(dof, 1 - tail)


def local_dof(dof: Any, mirror_overlap: Array) -> Array:
    """Return d / (1 + R), the degrees of freedom at each frequency, which halve at the ends."""
    return np.maximum(dof / (1 + np.round(mirror_overlap, 10)), 1)


def local_point(dof: Array, mirror_overlap: Array, upper_tail: float) -> Array:
    """Return `chi_square_point` of `local_dof`, for each series and frequency."""
    if dof.shape[-1] != 1:
        return chi_square_point(local_dof(dof, mirror_overlap), upper_tail)
    distinct, index = np.unique(dof[:, 0], return_inverse=True)
    local = local_dof(distinct[:, None], mirror_overlap)
    return chi_square_point(local, upper_tail)[index]


def steep_near_zero(spectrum: Array, in_bandwidths: Array) -> Results:
    """Return factors for the "lower" and "upper" limits within one bandwidth of zero.

    An estimate there is a mean from zero up. If the first bandwidth has R times the power of the
    next two, by more than chance, the truth falls through it as about f^-b, with b = log R / log 3.
    The factors take in that law, from the limits of the mean. The constants are from simulation.
    """
    at = in_bandwidths[in_bandwidths < 1]
    first, beyond = spectrum[:, : len(at)], spectrum[:, (in_bandwidths >= 1) & (in_bandwidths <= 3)]
    ratio = first.mean(-1, keepdims=True) / beyond.mean(-1, keepdims=True)
    exponent = np.where(ratio > _STEEP, np.minimum(np.log(ratio) / np.log(3), 2.2), 0)
    least, most = ((np.maximum(at, 0.05) / crossing) ** -exponent for crossing in (0.08, 0.2))
    lower = np.where(exponent > 0, np.minimum(least * first[:, :1] / first, 1), 1)
    return {"lower": lower, "upper": np.maximum(most, 1)}


def spectrum_limits(
    spectrum: Array,
    dof: Array,
    gap_noise: Array,
    gap_gain: Array,
    *,
    overlap: Array,
    left: Array,
    confidence: float,
    log: bool,
    in_bandwidths: Array | None = None,
) -> Results:
    """Return the limits S (1 + g (d / chi2 - 1)) / B of rows of a spectrum, cut at zero.

    g S is the level of the estimate's noise, and B the share of power that interpolation and
    detrending have `left`. Detrending takes as large a share of the degrees of freedom. Where it
    leaves nothing, the limits are 0 and infinity. If the frequencies are given `in_bandwidths`, the
    limits allow for a spectrum that is steep within the first.
    """
    spectrum = np.exp(spectrum) if log else spectrum
    noise = np.where(gap_noise * spectrum < 0, np.nan, gap_noise * spectrum)
    tail, limits = (1 - confidence) / 2, {}
    overlap, gone = (1 + overlap) / np.maximum(left, 1e-9) - 1, np.flatnonzero(left == 0)
    for side, area, widest in (("lower", tail, 0), ("upper", 1 - tail, np.inf)):
        factor = 1 / local_point(dof, overlap, area)
        limit = np.maximum(spectrum - noise + noise * factor, 0) / (gap_gain * left)
        if in_bandwidths is not None:
            first = slice(np.searchsorted(in_bandwidths, 1))
            limit[:, first] *= steep_near_zero(spectrum, in_bandwidths)[side]
        limit[:, gone] = np.where(np.isnan(spectrum[:, gone]), np.nan, widest)
        limits[side] = np.log(limit) if log else limit
    return limits


def f_point(first: Array, second: Array, lower_tail: float) -> Array:
    """Return a point of F for many pairs of degrees of freedom, as `tabulated` does for one."""
    first, second = np.broadcast_arrays(first, second)
    known = np.isfinite(first + second)
    if np.count_nonzero(known) < 4096:
        return scipy.special.fdtri(first, second, lower_tail)
    from scipy.interpolate import RectBivariateSpline

    logs = np.log(first[known]), np.log(second[known])
    x, y = (np.linspace(each.min() - 0.01, each.max() + 0.01, 40) for each in logs)
    table = np.log(scipy.special.fdtri(np.exp(x)[:, None], np.exp(y), lower_tail))
    point = np.full(first.shape, np.nan)
    point[known] = np.exp(RectBivariateSpline(x, y, table, kx=5, ky=5).ev(*logs))
    return point
