"""Wavelet power, transforms and coherency. Results have the axes series, frequency and time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._base.form import Series
from .._base.tiles import Array, Results, matmul
from .._engine.analysis import Analysis
from .._estimators.morlet import MorletPlan, padded_length
from .._statistics.coherency import phase_of
from .._statistics.wavelets import scale_box, time_smoothing


def _stacked(plan: MorletPlan, rows: Iterable[Array], count: int, dtype: Any) -> Array:
    """Return what comes a scale at a time as one array."""
    result = np.empty((count, plan.size, plan.n), dtype)
    for j, row in enumerate(rows):
        result[:, j] = row
    return result


def _transform(plan: MorletPlan, values: Array) -> Array:
    dtype = np.result_type(values, np.complex64)
    return _stacked(plan, plan.transforms(values), len(values), dtype)


class WaveletTransform(Analysis):
    """W, in the units of the series."""

    redundancy = 48

    def __init__(self, plan: MorletPlan) -> None:
        self.plan = plan

    def __call__(self, *series: Series) -> Results:
        """Transform one series."""
        return {"wavelet_transform": _transform(self.plan, series[0].values)}


class WaveletPower(Analysis):
    """abs(W)^2 as a density, tested against red noise with 2 degrees of freedom."""

    redundancy = 48

    def __init__(self, plan: MorletPlan, scale: float, confidence: float) -> None:
        self.plan, self.scale, self.confidence = plan, scale, confidence

    def __call__(self, *series: Series) -> Results:
        """Find the power and its p-value a scale at a time, while it is in the cache."""
        (x,), plan = series, self.plan
        noise = plan.red_noise(x, None)
        background = self.scale * noise.expected
        rate = (-1 / background).astype(x.values.dtype)
        power, p_value = (np.empty((len(rate), plan.size, plan.n), rate.dtype) for _ in range(2))
        for j, transform in enumerate(plan.transforms(x.values)):
            row = np.square(np.abs(transform))
            power[:, j] = np.multiply(row, float(self.scale / plan.kept[j]), out=row)
            np.exp(np.multiply(row, rate[:, j, None], out=row), out=p_value[:, j])
        return {
            "power": power,
            "p_value": p_value,
            "background": background,
            "threshold": -np.log(1 - self.confidence) * background,
            **noise.parameters,
        }


class _OneSide(NamedTuple):
    transform: Array
    smoothed_power: Array


class WaveletCoherency(Analysis):
    """Squared coherency and phase, smoothed in time and scale (Torrence and Webster 1999)."""

    redundancy = 96

    def __init__(self, plan: MorletPlan, dtype: Any) -> None:
        self.plan, self.dtype = plan, dtype

    def _in_time(self, rows: Array, scale: float) -> Array:
        length, real = padded_length(self.plan.n, scale), rows.dtype.kind == "f"
        frequency = (scipy.fft.rfftfreq if real else scipy.fft.fftfreq)(length)
        fourier = (scipy.fft.rfft if real else scipy.fft.fft)(rows, length)
        fourier *= (time_smoothing(scale, 2 * np.pi * frequency) / scale).astype(rows.real.dtype)
        back = scipy.fft.irfft if real else scipy.fft.ifft
        return np.asarray(back(fourier, length, overwrite_x=True)[:, : self.plan.n])

    def _smoothed(self, products: Array) -> Array:
        plan = self.plan
        rows = (self._in_time(products[:, j], scale) for j, scale in enumerate(plan.scales))
        result = _stacked(plan, rows, len(products), products.dtype)
        box = scale_box(plan.size, plan.voices, plan.omega).astype(result.real.dtype)
        for parts in result.view(box.dtype):
            parts[...] = matmul(parts.T, box).T
        return result

    def transform(self, series: Series) -> _OneSide:
        """Return what one series adds, at unit variance, which neither result depends on."""
        values = series.values / np.sqrt(series.variance).astype(series.values.dtype)
        transform = _transform(self.plan, values)
        return _OneSide(transform, self._smoothed(np.square(np.abs(transform))))

    def __call__(self, *series: Series) -> Results:
        """Compare two series. An index is transformed once."""
        x, y = (each.transformed(self) for each in series)
        cross = self._smoothed(x.transform * y.transform.conj())
        amplitude = np.abs(cross)
        squared = np.minimum((amplitude / x.smoothed_power) * (amplitude / y.smoothed_power), 1)
        phase = phase_of(cross, True, self.dtype)
        undefined = ~((x.smoothed_power > 0) & (y.smoothed_power > 0))
        squared[undefined] = phase[undefined] = np.nan
        return {"squared_coherency": squared, "phase": phase}


def reconstruction(transform: Array, *, weights: Array) -> Results:
    """Return the weighted sum of Re(W) over periods, which are on the last axis."""
    return {"reconstruction": np.vecdot(transform.real, weights)}
