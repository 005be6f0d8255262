"""Sampling distributions of spectral estimates."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from .._base.tiles import Array


def chi_square_point(dof: Any, upper_tail: float) -> Array:
    """Return the point of chi-square over its degrees of freedom with `upper_tail` above it."""
    # The inversion is slow, and a grid holds few distinct values.
    distinct, index = np.unique(dof, return_inverse=True)
    return np.asarray((special.chdtri(distinct, upper_tail) / distinct)[index]).reshape(
        np.shape(dof)
    )


def multipliers(dof: Any, confidence: float) -> tuple[Array, Array]:
    """Return the factors that take an estimate to its lower and upper limits."""
    tail = (1 - confidence) / 2
    return 1 / chi_square_point(dof, tail), 1 / chi_square_point(dof, 1 - tail)


def local_dof(dof: Any, mirror_overlap: Array) -> Array:
    """Return the degrees of freedom at each frequency, which halve at zero and Nyquist."""
    return np.asarray(np.maximum(dof / (1 + np.round(mirror_overlap, 10)), 1))


def local_point(dof: Array, mirror_overlap: Array, upper_tail: float) -> Array:
    """Return `chi_square_point` for each series, whose `dof` is a column, and each frequency."""
    distinct, index = np.unique(dof[:, 0], return_inverse=True)
    local = local_dof(distinct[:, None], mirror_overlap)
    return np.asarray(chi_square_point(local, upper_tail)[index])


def spectrum_limits(
    spectrum: Array, dof: Array, *, overlap: Array, confidence: float, log: bool
) -> dict[str, Array]:
    """Return the limits of rows of a spectrum; `dof` is a column."""
    tail = (1 - confidence) / 2
    lower, upper = (1 / local_point(dof, overlap, area) for area in (tail, 1 - tail))
    if log:
        return {"lower": spectrum + np.log(lower), "upper": spectrum + np.log(upper)}
    spectrum = np.where(spectrum < 0, np.nan, spectrum)
    return {"lower": spectrum * lower, "upper": spectrum * upper}
