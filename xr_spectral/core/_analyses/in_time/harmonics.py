"""The least-squares fit of a mean, a trend and waves of known periods, on any times."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._base.form import Series
from ..._base.notes import Note
from ..._base.tiles import TILE_BYTES, Array, Results, even_slices, matmul
from ..._engine.analysis import Analysis
from ..._statistics.distributions.coherency import phase_of
from ..._statistics.distributions.harmonics import (
    MOST_NEIGHBOURS,
    explained_squares,
    neighbours,
    noise_moments,
    wave_errors,
    wave_probability,
)
from ..spectral.pairs import bounded

# The samples whose regressors are held at once, and the most bytes that are kept between tiles.
_PIECE, _KEPT = 2048, 2**26
# The series that share the making of regressors.
_SHARING = 64
# Below this ratio of its least eigenvalue to its greatest, X'X counts as singular.
_SINGULAR = 1e-10
# Gaps may multiply the variance of a wave by so much before that is warned of.
_MOST_INFLATED = 100


def cosines_and_sines(t: Array, frequencies: Array) -> Array:
    """Return the cosine and then the sine of each frequency, in a row for each time."""
    angle = 2 * np.pi * (np.outer(t, frequencies) % 1)
    return np.stack([np.cos(angle), np.sin(angle)], -1).reshape(len(t), 2 * len(frequencies))


#: Gives the two regressors of each wave at some times.
Waves = Callable[[Array], Array]
#: The coefficient of each power of the time from the middle of the record.
POWERS = ("mean", "trend", "quadratic_trend", "cubic_trend")


class _Normal(NamedTuple):
    """What the fit needs of the times that are present, with a row for each series or for all."""

    inverse: Array  # of X'X
    #: For each wave, from `noise_moments`.
    trace: Array
    dof: Array


class Fit(NamedTuple):
    """The least-squares fit of some series."""

    normal: _Normal
    present: Array | None
    coefficients: Array
    #: The products X'y.
    moments: Array
    #: For each wave: the coefficients of its cosine and its sine, and their block of (X'X)^-1.
    a: Array
    b: Array
    blocks: Array
    #: For each wave, the residuals' products with cos + i sin of its neighbours.
    near: list[Array]

    def noise_with(self, other: Fit) -> Array:
        """Return the cross spectrum of two fits' residuals near each wave, in units of variance."""
        sums = [np.vecdot(own, its) for own, its in zip(self.near, other.near, strict=True)]
        return np.stack(sums, -1) / self.normal.trace


class Harmonics(Analysis):
    """The waves of some `frequencies` at the times `t`, which count from the origin of phase."""

    def __init__(self, t: Array, frequencies: Array, terms: int, confidence: float) -> None:
        self.t, self.frequencies, self.confidence = t, frequencies, confidence
        self.span, self.middle = np.ptp(t) * len(t) / (len(t) - 1), (t[0] + t[-1]) / 2
        #: The columns of X: the `terms` of the mean and any trend, and then two for each wave.
        self.first = terms
        self.width = self.first + 2 * len(frequencies)
        self.around = [neighbours(each, self.span) for each in frequencies]
        edges = np.cumsum([self.width, *(2 * len(each) for each in self.around)])
        #: The columns after those, which hold the Z of each wave.
        self.z = [slice(*pair) for pair in itertools.pairwise(edges)]
        self._kept: dict[Hashable, Any] = {}
        # Regressors that are too many to keep are made for each tile, so it must not get thinner.
        if 8 * len(t) * edges[-1] > _KEPT:
            tile = min(_SHARING * 8 * len(t), _KEPT)
            self.redundancy = min(1, TILE_BYTES / tile)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": {}}

    def waves(self, t: Array) -> Array:
        """Return the two regressors of each wave, in a row for each time."""
        return cosines_and_sines(t, self.frequencies)

    def _x(self, piece: slice | Array) -> Array:
        t = self.t[piece]
        line = np.vander((t - self.middle) / self.span, self.first, increasing=True)
        return np.column_stack([line, self.waves(t)])

    def _z(self, piece: slice | Array, dtype: Any) -> Array:
        """Return the neighbours of each wave, which are that wave times some slow ones."""
        offsets = np.arange(-MOST_NEIGHBOURS, MOST_NEIGHBOURS + 1) / self.span
        own, slow = (
            cosines_and_sines(self.t[piece], each).astype(dtype).view(np.result_type(dtype, "c8"))
            for each in (self.frequencies, offsets)
        )
        wave = np.repeat(np.arange(len(self.around)), list(map(len, self.around)))
        k = np.rint((np.concatenate(self.around) - self.frequencies[wave]) * self.span).astype(int)
        return (own.take(wave, 1) * slow.take(k + MOST_NEIGHBOURS, 1)).view(dtype)

    def _pieces(self, dtype: Any, with_z: bool = True) -> Iterator[tuple[slice, Array]]:
        """Yield some samples at a time, and their rows of X and perhaps Z."""
        for piece in even_slices(len(self.t), _PIECE):
            if (table := self._kept.get(key := (piece.start, np.dtype(dtype)))) is None:
                table = self._x(piece).astype(dtype, copy=False)
                if with_z:
                    table = np.column_stack([table, self._z(piece, dtype)])
                if with_z and len(self.t) * table[0].nbytes <= _KEPT:
                    self._kept[key] = table
            yield piece, table

    def _products(self, used: Array) -> list[Array]:
        """Return the products of every column with X, and then each Z'Z, over the times `used`."""
        totals: list[Any] = [0] * (1 + len(self.z))
        (times,) = np.nonzero(used)
        for piece in even_slices(len(times), _PIECE):
            rows = np.column_stack([self._x(times[piece]), self._z(times[piece], float)])
            parts = [(rows, rows[:, : self.width]), *((rows[:, z], rows[:, z]) for z in self.z)]
            totals = [total + matmul(a.T, b) for total, (a, b) in zip(totals, parts, strict=True)]
        return totals

    def _products_present(self, present: Array) -> list[Array]:
        """Return the `_products`. Where gaps are few, it is quicker to subtract theirs."""
        if 2 * present.sum() < len(present):
            return self._products(present)
        if "whole" not in self._kept:
            self._kept["whole"] = self._products(np.ones_like(present))
        if present.all():
            return list(self._kept["whole"])
        return [a - b for a, b in zip(self._kept["whole"], self._products(~present), strict=True)]

    def _normal(self, present: Array) -> _Normal:
        distinct: dict[bytes, int] = {}
        which = [
            distinct.setdefault(row.tobytes(), len(distinct)) for row in np.packbits(present, -1)
        ]
        masks = present[np.unique(which, return_index=True)[1]]
        products = self._products if len(present) == 1 else self._products_present
        with_x, *zz = map(np.array, zip(*map(products, masks), strict=True))
        values, vectors = np.linalg.eigh(with_x[:, : self.width])
        values[~(values[:, 0] > _SINGULAR * values[:, -1])] = np.nan
        inverse = (vectors / values[:, None]) @ vectors.swapaxes(1, 2)
        moments = [
            noise_moments(own, with_x[:, z], inverse) for own, z in zip(zz, self.z, strict=True)
        ]
        normal = _Normal(inverse, *np.moveaxis(np.array(moments), 0, -1))
        return normal if len(masks) == 1 else _Normal._make(each[which] for each in normal)

    @functools.cached_property
    def _complete(self) -> _Normal:
        return self._normal(np.ones((1, len(self.t)), bool))

    def fit(self, x: Series) -> Fit:
        """Return the fit of a tile."""
        present = None if x.present is None or x.present.all() else x.present
        normal = self._complete if present is None else self._normal(present)
        y, own = x.values if present is None else x.values.astype(float), slice(self.width)
        parts = (matmul(y[:, at], table[:, own]) for at, table in self._pieces(y.dtype, False))
        moments = np.asarray(sum(part.astype(float) for part in parts))
        coefficients = np.vecdot(normal.inverse, moments[:, None])
        near = np.zeros((len(y), self.z[-1].stop))
        for at, table in self._pieces(y.dtype):
            residual = y[:, at] - matmul(coefficients.astype(y.dtype), table[:, own].T)
            if present is not None:
                residual *= present[:, at]
            near[:, self.width :] += matmul(residual, table[:, self.width :])
        pairs = np.arange(self.first, self.width).reshape(-1, 2)
        return Fit(
            normal,
            present,
            coefficients,
            moments,
            coefficients[:, pairs[:, 0]],
            coefficients[:, pairs[:, 1]],
            normal.inverse[:, pairs[:, :, None], pairs[:, None]],
            [near[:, z][:, ::2] + 1j * near[:, z][:, 1::2] for z in self.z],
        )

    def __call__(self, *series: Series) -> Results:
        """Fit, and conclude."""
        return self.conclude(series[0], self.fit(series[0]))

    def about_line(self, x: Series, fit: Fit) -> Array:
        """Return the sum of squares about the mean and the trend."""
        return (x.variance * x.count)[:, 0] - self._of_trend(fit.moments, fit.present)

    def conclude(self, x: Series, fit: Fit) -> Results:
        """Return each wave with its limits and its test, and the mean and trend beneath them."""
        a, b, dof, coefficients = fit.a, fit.b, fit.normal.dof, fit.coefficients
        noise, explained = fit.noise_with(fit).real, explained_squares(fit.blocks, a, b)
        error, angle = wave_errors(noise[..., None, None] * fit.blocks, a, b, dof, self.confidence)
        amplitude = np.hypot(a, b)
        phase = np.where(amplitude > 0, phase_of(a - 1j * b, True, x.values.dtype), np.nan)
        about_line = self.about_line(x, fit)
        residual = (x.variance * x.count)[:, 0] - np.vecdot(coefficients, fit.moments)
        return {
            **bounded("amplitude", amplitude, np.maximum(amplitude - error, 0), amplitude + error),
            **bounded("phase", phase, phase - angle, phase + angle),
            "peak_time": (-phase / (2 * np.pi)) % 1 / self.frequencies,
            "p_value": wave_probability(explained, noise, dof),
            "dof": dof + 0 * amplitude,
            "fraction": np.minimum(explained / about_line[:, None], 1),
            "total_fraction": np.clip(1 - residual / about_line, 0, 1),
            "mean": x.mean[:, 0] + coefficients[:, 0],
            **{
                name: coefficients[:, k] / self.span**k
                for k, name in enumerate(POWERS[1 : self.first], 1)
            },
            Note.SINGULAR: np.isnan(fit.normal.inverse[:, 0, 0]) & ~np.isnan(x.variance[:, 0]),
            Note.INSEPARABLE: self._is_inflated(x, fit),
        }

    def _is_inflated(self, x: Series, fit: Fit) -> Array:
        """Return where gaps, and not the length of the record, make a wave's variance huge."""
        resolved = np.diff(np.sort(np.r_[0, self.frequencies])).min() * self.span >= 0.99
        variance = np.trace(fit.blocks, axis1=-2, axis2=-1).max(-1) * x.count[:, 0] / 4
        return np.asarray(resolved & (variance > _MOST_INFLATED) & ~np.isnan(x.variance[:, 0]))

    def _of_trend(self, moments: Array, present: Array | None) -> Array | float:
        """Return the sum of squares that the trend alone explains, of rows without their mean."""
        if self.first == 1:
            return 0.0
        line = np.vander((self.t - self.middle) / self.span, self.first, increasing=True)
        used = np.ones((1, len(line))) if present is None else present.astype(float)
        gram = matmul(used, (line[:, :, None] * line[:, None]).reshape(len(line), -1))
        inverse = np.linalg.pinv(gram.reshape(-1, self.first, self.first), hermitian=True)
        own = moments[:, : self.first]
        return np.vecdot(own, np.vecdot(inverse, own[:, None]))


def fitted_waves(
    amplitude: Array, phase: Array, *powers: Array, t: Array, waves: Waves, middle: float
) -> Results:
    """Return the `POWERS` of (t - middle), plus each of the `waves` at its amplitude and phase."""
    phase = np.where(amplitude == 0, 0, phase)
    coefficients = np.ascontiguousarray(amplitude * np.exp(-1j * phase)).view(float)
    total = np.empty((len(amplitude), len(t)))
    for piece in even_slices(len(t), 8 * _PIECE):
        total[:, piece] = matmul(coefficients, waves(t[piece]).T)
    return {"reconstruction": sum(c * (t - middle) ** k for k, c in enumerate(powers)) + total}
