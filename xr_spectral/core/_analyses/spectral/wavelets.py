"""Wavelet power, transforms and coherency. Results have the axes series, frequency and time."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..._base import fft
from ..._base.form import Series
from ..._base.notes import Note, mark
from ..._base.primitives.twins import product
from ..._base.tiles import Array, Results, matmul
from ..._engine.analysis import Analysis
from ..._estimators.base import RedNoise
from ..._estimators.morlet import (
    MorletPlan,
    ShortGrid,
    filter_reach,
    on_short_grids,
    padded_length,
    short_grid,
)
from ..._preparation.gaps import runs_of
from ..._statistics.distributions.coherency import phase_of
from ..._statistics.distributions.limits import chi_square_point, multipliers
from ..._statistics.distributions.tails import chi_square_tail
from ..._statistics.wavelets import (
    band_dof_of_scales,
    scale_box,
    squared_correlation,
    time_smoothing,
)
from .pairs import bounded

#: Gives the mean wavelet power of the noise that a test assumes.
Noise = Callable[[MorletPlan, Series], RedNoise]
# Filled gaps of so many samples make coherency of their own.
_LONG_GAP = 4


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
    """abs(W)^2 as a density, and its background. Their test has 2 degrees of freedom."""

    redundancy = 48

    def __init__(
        self, plan: MorletPlan, scale: float, confidence: float, noise: Noise, tested: bool
    ) -> None:
        self.plan, self.scale, self.confidence = plan, scale, confidence
        self.noise, self.tested = noise, tested

    def __call__(self, *series: Series) -> Results:
        """Find the power, and its p-value if it is `tested`, while a scale is in the cache."""
        (x,), plan = series, self.plan
        noise = self.noise(plan, x)
        background = self.scale * noise.expected
        rate = (-1 / background).astype(x.values.dtype)
        names = ["power", "p_value"] if self.tested else ["power"]
        results: Results = {
            name: np.empty((len(rate), plan.size, plan.n), rate.dtype) for name in names
        }
        for j, transform in enumerate(plan.transforms(x.values)):
            row = np.square(np.abs(transform))
            results["power"][:, j] = np.multiply(row, float(self.scale / plan.kept[j]), out=row)
            if self.tested:
                np.exp(np.multiply(row, rate[:, j, None], out=row), out=results["p_value"][:, j])
        threshold = -np.log(1 - self.confidence) * background
        return results | {"background": background, "threshold": threshold} | noise.parameters


class WaveletBandPower(Analysis):
    """The integral of the power over a band at each time, without the power at each period."""

    redundancy = 6

    def __init__(self, plan: MorletPlan, weights: Array, confidence: float, noise: Noise) -> None:
        """Take the `weights` that integrate a two-sided density per cycle per sample."""
        self.plan, self.confidence, self.noise = plan, confidence, noise
        self.used = np.flatnonzero(weights)
        self.weights, self.scales = weights[self.used], plan.scales[self.used]
        self.correlation = squared_correlation(self.scales, plan.omega)

    def _grids(self, dtype: Any) -> list[ShortGrid]:
        """Return the grid of each scale. Those that Nyquist does not cut all share one."""
        plan, reach = self.plan, filter_reach(dtype)
        whole = np.pi * self.scales > plan.omega + reach
        lengths = [
            padded_length(plan.n, self.scales[0] if uncut else scale)
            for scale, uncut in zip(self.scales, whole, strict=True)
        ]
        size = {
            length: len(short_grid(plan.n, length, scale, plan.omega, dtype).record)
            for scale, length in zip(self.scales, lengths, strict=True)
        }
        return [
            short_grid(plan.n, length, scale, plan.omega, dtype, size[length])
            for scale, length in zip(self.scales, lengths, strict=True)
        ]

    def _variance(self, values: Array) -> tuple[Array, Array]:
        """Return the variance at each time, and what each scale adds to its mean."""
        factors, n = self.weights / self.plan.kept[self.used], self.plan.n
        totals: dict[tuple[int, int], Any] = {}
        means = []
        for factor, (grid, fourier) in zip(
            factors, on_short_grids(values, self._grids(values.dtype)), strict=True
        ):
            power, total = grid.power(fourier, factor)
            means.append(total / n)
            key = grid.length, len(grid.record)
            totals[key] = totals.get(key, 0) + power
        variance = sum(
            (total if size == length else fft.irfft(fft.rfft(total) * (length / size), length, n))[
                :, :n
            ]
            for (length, size), total in totals.items()
        )
        return np.maximum(variance, 0), np.stack(means, -1)

    def __call__(self, *series: Series) -> Results:
        """Return the variance with its limits, and its test against red noise."""
        (x,), dtype = series, series[0].values.dtype
        variance, shares = self._variance(x.values)
        dof = band_dof_of_scales(shares, self.correlation)
        lower, upper = (
            variance * np.where(x.variance == 0, 0, f).astype(dtype)
            for f in multipliers(dof, self.confidence)
        )
        noise = self.noise(self.plan, x)
        shares = noise.expected[:, self.used] * self.weights
        background, test_dof = shares.sum(-1), band_dof_of_scales(shares, self.correlation)
        return {
            **bounded("variance", variance, lower, upper),
            "p_value": chi_square_tail(
                variance / background[:, None].astype(dtype), test_dof, dtype
            ),
            "background": background,
            "threshold": background * chi_square_point(test_dof[:, 0], 1 - self.confidence),
            "dof": dof[:, 0],
            **noise.parameters,
        }


class _OneSide(NamedTuple):
    """W on the short grid of each scale, and the power smoothed in time, with scale first."""

    transforms: list[Array]
    power: Array


class WaveletCoherency(Analysis):
    """Squared coherency and phase, smoothed in time and scale (Torrence and Webster 1999)."""

    redundancy = 64

    def __init__(self, plan: MorletPlan, dtype: Any, dof: Array | None) -> None:
        """Take the `dof` at each period and time, if a p-value is wanted."""
        self.plan, self.dtype = plan, dtype
        self.exponent = None if dof is None else ((dof - 2) / 2).astype(dtype)
        self.lengths = [padded_length(plan.n, scale) for scale in plan.scales]
        #: The bins that the smoothing in time leaves, on either side of zero.
        self.bins = [
            min(int((filter_reach(dtype) + 0.5) * length / (2 * np.pi * scale)) + 1, length // 2)
            for scale, length in zip(plan.scales, self.lengths, strict=True)
        ]
        self.responses = [
            (time_smoothing(scale, 2 * np.pi * np.arange(bins + 1) / length) / scale).astype(dtype)
            for scale, length, bins in zip(plan.scales, self.lengths, self.bins, strict=True)
        ]

    def _grid(self, j: int) -> ShortGrid:
        plan = self.plan
        return short_grid(
            plan.n, self.lengths[j], plan.scales[j], plan.omega, self.dtype, 0, self.bins[j]
        )

    def _in_time(self, products: Array, j: int) -> Array:
        """Smooth `products` over the record, from the short grid of scale j to every sample."""
        grid, bins = self._grid(j), self.bins[j]
        response = self.responses[j]
        products *= grid.record
        if products.dtype.kind == "f":
            fourier = fft.rfft(products, first=bins + 1) * response
            return fft.irfft(fourier, grid.length, self.plan.n)
        fourier = fft.fft(products)
        full = np.zeros((len(products), grid.length), fourier.dtype)
        np.multiply(fourier[:, : bins + 1], response, out=full[:, : bins + 1])
        np.multiply(fourier[:, -bins:], response[:0:-1], out=full[:, -bins:])
        return fft.ifft(full, first=self.plan.n)

    def _smoothed_in_time(self, products: Iterable[Array], rows: int, dtype: Any) -> Array:
        result = np.empty((self.plan.size, rows, self.plan.n), dtype)
        for j, each in enumerate(products):
            result[j] = self._in_time(each, j)
        return result

    def transform(self, series: Series) -> _OneSide:
        """Return what one series adds, at unit variance, which neither result depends on."""
        values = series.values / np.sqrt(series.variance).astype(series.values.dtype)
        grids = map(self._grid, range(self.plan.size))
        transforms = [
            grid.transform(each) for grid, each in on_short_grids(values.astype(self.dtype), grids)
        ]
        squares = (product(each, each) for each in transforms)
        return _OneSide(transforms, self._smoothed_in_time(squares, len(values), self.dtype))

    def __call__(self, *series: Series) -> Results:
        """Compare two series. An index is transformed once."""
        plan, (x, y) = self.plan, (each.transformed(self) for each in series)
        rows = np.broadcast_shapes(x.power.shape, y.power.shape)[1]
        products = (a * b.conj() for a, b in zip(x.transforms, y.transforms, strict=True))
        crosses = self._smoothed_in_time(products, rows, x.transforms[0].dtype)
        names = ["squared_coherency", "phase"] + ([] if self.exponent is None else ["p_value"])
        results: Results = {name: np.empty((rows, plan.size, plan.n), self.dtype) for name in names}
        for j, box in enumerate(scale_box(plan.size, plan.voices, plan.omega).astype(self.dtype)):
            cross, x_power, y_power = (
                _across_scales(each, box) for each in (crosses, x.power, y.power)
            )
            squared, phase = results["squared_coherency"][:, j], results["phase"][:, j]
            np.divide(product(cross, cross), x_power * y_power, out=squared)
            np.minimum(squared, 1, out=squared)
            phase[...] = phase_of(cross, True, self.dtype)
            if not (x_power.min(initial=1) > 0 and y_power.min(initial=1) > 0):
                undefined = ~((x_power > 0) & (y_power > 0))
                squared[undefined] = phase[undefined] = np.nan
            if self.exponent is not None:
                np.exp(np.log(1 - squared) * self.exponent[j], out=results["p_value"][:, j])
        for each in series:
            if each.filled is not None:
                row, _, length = runs_of(~each.filled.observed & (each.variance > 0))
                long = np.isin(np.arange(len(each.values)), row[length >= _LONG_GAP])
                mark(results, Note.FILLED, long)
        return results


def _across_scales(values: Array, box: Array) -> Array:
    """Return the sum over the first axis with the weights `box`, which are mostly zero."""
    first, last = np.flatnonzero(box)[[0, -1]]
    parts = values[first : last + 1].view(box.dtype)
    total = matmul(box[None, first : last + 1], parts.reshape(len(parts), -1))
    return total.reshape(parts.shape[1:]).view(values.dtype)


def reconstruction(transform: Array, *, weights: Array) -> Results:
    """Return the weighted sum of Re(W) over periods, which are on the last axis."""
    return {"reconstruction": np.vecdot(transform.real, weights)}
