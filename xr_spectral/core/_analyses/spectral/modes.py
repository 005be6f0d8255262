"""The Fourier coefficients Z of modes, their products, and the way back to time."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..._base import fft
from ..._base.form import Series
from ..._base.notes import Outcome
from ..._base.tiles import Array, Results, leading_shape
from ..._engine.analysis import Analysis
from ..._estimators.base import Plan

_CELLS_AT_ONCE = 2048


def _amplitude_factors(n: int, at: slice) -> Array:
    """Return sqrt(2), for the negative frequencies; but 1 at Nyquist, which has no twin."""
    return np.where(2 * np.arange(at.start, at.stop) == n, 1, np.sqrt(2))


class BandCoefficients(Analysis):
    """The Fourier coefficients `at` some frequencies, whose squares add up to their variance."""

    def __init__(self, at: slice) -> None:
        self.at = at

    def __call__(self, *series: Series) -> Results:
        """Transform the whole record."""
        values = series[0].values
        n, fourier = values.shape[-1], fft.rfft(values, first=self.at.stop)
        return {
            "z": fourier[:, self.at] * (_amplitude_factors(n, self.at) / n).astype(values.dtype)
        }


class SegmentCoefficients(Analysis):
    """Those of each segment or taper. At each frequency their squares add up to the density."""

    def __init__(self, plan: Plan, at: slice, scale: float) -> None:
        self.plan, self.at, self.scale, self.redundancy = plan, at, scale, plan.redundancy

    def __call__(self, *series: Series) -> Results:
        """Transform each segment, or the record under each taper."""
        fourier = self.plan.transform(series[0])[..., self.at]
        return {"z": fourier.swapaxes(1, 2) * (self.scale / fourier.shape[1]) ** 0.5}


@dataclass(frozen=True)
class Products:
    """The job that sums Y^H Y over cells, where Y is Z times a column of factors."""

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Return the "products", flattened. Cells without a value add nothing."""
        shape, size = leading_shape(arrays), arrays[0].shape[-1]
        z, factors = (np.broadcast_to(each, (*shape, each.shape[-1])) for each in arrays)
        kept = shape[: len(shape) - sum_over]
        products = np.zeros((*kept, size, size), np.result_type(z, float))
        for index in np.ndindex(kept):
            rows, factor = z[index].reshape(-1, size), factors[index].reshape(-1, 1)
            used = np.flatnonzero(factor > 0)
            for some in np.array_split(used, len(used) // _CELLS_AT_ONCE + 1):
                y = rows[some] * factor[some]
                products[index] += y.conj().T @ y
        return Outcome({"products": products.reshape(*kept, size * size)}, Counter())


def analytic_signal(coefficients: Array, n: int, at: slice) -> Array:
    """Return the complex series whose real part has these `BandCoefficients`."""
    whole = np.zeros((*coefficients.shape[:-1], n), complex)
    whole[..., at] = coefficients * n * _amplitude_factors(n, at)
    return fft.ifft(whole)
