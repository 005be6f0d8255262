"""Spectra and covariances of plain arrays, with time on the last axis.

This layer needs only numpy and scipy. It takes the same estimators as the accessor.
"""

from ._functions import (
    Estimate,
    autocovariance,
    coherency,
    cross_covariance,
    cross_spectrum,
    spectrum,
)

__all__ = [
    "Estimate",
    "autocovariance",
    "coherency",
    "cross_covariance",
    "cross_spectrum",
    "spectrum",
]
