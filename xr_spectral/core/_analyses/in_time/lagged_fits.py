"""The least-squares line of y[t + k] on x[t] at each lag k, and the noise about it.

The noise is judged on the pairs that are present, one after another. Nearby lags judge it on the
same samples of y, so that a field needs few cosine transforms. An index against many series then
takes a few matrix products.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base import fft
from ..._base.tiles import Array, dot, even_slices, matmul, row_counts
from ..._preparation.gaps import runs_of
from ..._statistics.distributions.slope import (
    COEFFICIENTS,
    cosines,
    likeliest_shape,
    noise_weights,
    shapes_of,
)

# Nearby lags leave out up to this share of the record, or of a season, when they judge the noise.
_LEFT_OUT = 1 / 16
# The values that the lags of one block may hold, and the bytes that are kept from tile to tile.
_AT_ONCE, _KEPT = 2**20, 2**27


class Line(NamedTuple):
    """The sums of a fit over the pairs that are present. The last axis is that of the lags."""

    pairs: Array
    x_mean: Array
    #: The sums of squares about the means.
    x_squares: Array
    y_squares: Array
    slope: Array
    #: The variance of the slope times `x_squares`, and its degrees of freedom.
    noise: Array
    dof: Array


def centred(values: Array, present: Array | None, count: Array) -> tuple[Array, Array]:
    """Return rows about their means, with zeros in their gaps, and those means."""
    if present is None:
        mean = values.mean(-1)
        return values - mean[:, None], mean
    mean = dot(values, present.astype(values.dtype)) / count
    return (values - mean[:, None].astype(values.dtype)) * present, mean


def at_partners(values: Array, lag: int) -> Array:
    """Return values of x at the times of their partners in y, and zero elsewhere."""
    n, moved = values.shape[-1], np.zeros_like(values)
    moved[..., max(lag, 0) : n + min(lag, 0)] = values[..., max(-lag, 0) : n - max(lag, 0)]
    return moved


def noise_window(chosen: Array, lag: int) -> Array:
    """Return the times of y on which a lag judges the noise: those that nearby lags all use."""
    runs = runs_of(chosen[None])
    group, years = int(_LEFT_OUT * runs.length.mean()), int(_LEFT_OUT * len(runs.start) / 2)
    if group < 2 and years and not np.ptp(apart := np.diff(runs.start[1:])):
        # In a season of months, the lags that are whole years apart use the same months.
        year = int(apart[0])
        middle = round(lag // year / (2 * years + 1)) * (2 * years + 1) * year + lag % year
        if abs(middle) + years * year < len(chosen) / 2:
            earliest, latest = (at_partners(chosen, middle + k * year) for k in (-years, years))
            return earliest & latest & at_partners(chosen, lag)
    if lag == 0 or group < 2 or abs(lag) > len(chosen) / 2:
        return at_partners(chosen, lag)
    last = -(-abs(lag) // group) * group
    sign = 1 if lag > 0 else -1
    return at_partners(chosen, sign * last) & at_partners(chosen, sign * (last - group + 1))


def _quick_length(count: int) -> int:
    return count if count <= 64 else fft.fast_length(count, real=False)


def _mirrored(count: Array | int, length: int) -> Array:
    """Return positions up to a `length`, which turn back at the end of so many samples."""
    position = np.arange(length)
    return np.minimum(position, 2 * count - 1 - position)


def _predictor_cosines(values: Array) -> Array:
    """Return the cosines of x. One that is constant here, and not elsewhere, counts as white."""
    constant = (values == values[:, :1]).all(-1)
    transform = cosines(values)
    transform[constant] = 1
    return transform


def _sums(x: Array, y: Array, sines: Array) -> Array:
    return np.array([dot(x, y), dot(x * sines, y)])


def _noise_of_rows(x: Array, residual: Array, window: Array) -> tuple[Array, Array]:
    """Return the noise and its degrees of freedom, for rows that may each have their own window."""
    noise, dof = np.full((2, len(residual)), np.nan)
    count = row_counts(window)
    if len(window) > 1:
        x, residual = (np.broadcast_to(each, window.shape)[window] for each in (x, residual))
    distinct, which = np.unique(count, return_inverse=True)
    lengths = np.array([_quick_length(each) for each in distinct.tolist()], int)[which]
    for length in np.unique(lengths[count > 2]).tolist():
        if len(window) > 1:
            rows = (lengths == length) & (count > 2)
            at = (np.cumsum(count) - count)[rows, None] + _mirrored(count[rows, None], length)
        else:
            rows, at = slice(None), np.flatnonzero(window)[_mirrored(count, length)]
        a, e = _predictor_cosines(x.take(at, -1)), cosines(residual.take(at, -1))
        shapes = shapes_of(length, e.dtype)
        sums = (_sums(*pair, shapes.sines) for pair in ((a, a), (a, e), (e, e)))
        best, slope = likeliest_shape(shapes, *sums)
        weights, dof[rows] = noise_weights(a, shapes.inverse[best])
        e -= slope[:, None].astype(e.dtype) * a
        noise[rows] = dot(weights * e, e)
    return noise, dof


def storminess(weighted: Array, weights: Array, squares: Array, pairs: Array) -> Array:
    """Return the residuals' mean square, weighted by x's variance, over the plain one; or 1."""
    return np.fmax(weighted / weights * pairs / squares, 1)


class Predictors(NamedTuple):
    """Some rows of x."""

    values: Array
    present: Array
    #: How their variance follows a cycle, if it does.
    cycle: Array | None


def lines(x: Predictors, y: Array, y_present: Array, lags: Array, chosen: Array) -> Line:
    """Return the fit of each row of y on that of x, with any gaps, one lag at a time."""
    found = []
    for lag in lags.tolist():
        both = at_partners(x.present, lag) & y_present
        pairs = row_counts(both)
        a, x_mean = centred(at_partners(x.values, lag), both, pairs)
        b = centred(y, both, pairs)[0]
        squares = dot(a, a)
        slope = dot(a, b) / squares
        residual = b - slope[:, None].astype(b.dtype) * a
        window = both & noise_window(chosen, lag)
        window = np.where(2 * row_counts(window)[:, None] > pairs[:, None], window, both)
        noise, dof = _noise_of_rows(a, residual, window)
        if x.cycle is not None:
            w = at_partners(x.cycle, lag) * both
            noise *= storminess(dot(w, residual**2), w.sum(-1), dot(residual, residual), pairs)
        found.append((pairs, x_mean, squares, dot(b, b), slope, noise, dof))
    return Line._make(np.stack(each, -1) for each in zip(*found, strict=True))


class _Block:
    """What the lags that share a `window` need of some indices, in a row for each index and lag."""

    def __init__(self, x: Predictors, lags: Array, masks: Array, window: Array) -> None:
        (self.times,) = np.nonzero(masks.any(0))
        dtype, count = x.values.dtype, int(window.sum())
        self.window = np.flatnonzero(window[self.times])[_mirrored(count, _quick_length(count))]
        used = np.tile(masks[:, self.times], (len(x.values), 1))

        def at_lags(values: Array) -> Array:
            moved = np.stack([at_partners(values, lag)[:, self.times] for lag in lags], 1)
            return moved.reshape(used.shape) * used

        self.pairs = row_counts(used)
        a, self.x_mean = centred(at_lags(x.values.astype(float)), used, self.pairs)
        #: For the pairs, and perhaps for those weighted by x's cycle: w, w a, and three sums.
        self.weighted = [
            (w.T.astype(dtype), (w * a).T.astype(dtype), w.sum(-1), dot(w, a), dot(w * a, a))
            for w in ([used * 1.0] if x.cycle is None else [used * 1.0, at_lags(x.cycle)])
        ]
        self.x = _predictor_cosines(a[:, self.window].astype(dtype))
        self.shapes = shapes_of(len(self.window), dtype)
        self.xx = _sums(self.x, self.x, self.shapes.sines)[:, None]
        self.with_sines = np.concatenate([self.x, self.x * self.shapes.sines]).T.copy()
        self._weights: dict[int, tuple[Array, ...]] = {}

    @property
    def size(self) -> int:
        """The bytes that it may come to hold."""
        return self.x.nbytes * (7 + 2 * len(COEFFICIENTS))

    def _under(self, shape: int) -> tuple[Array, ...]:
        if shape not in self._weights:
            w, dof = noise_weights(self.x, self.shapes.inverse[shape][None])
            self._weights[shape] = w.T.copy(), (w * self.x).T.copy(), dot(w * self.x, self.x), dof
        return self._weights[shape]

    def _noise(self, y: Array) -> tuple[Array, Array, Array]:
        """Return the noise, its degrees of freedom, and the noise if nothing were fitted."""
        xy = matmul(y, self.with_sines).reshape(len(y), 2, -1).swapaxes(0, 1).astype(float)
        yy = _sums(y, y, self.shapes.sines)[..., None]
        best, slope = likeliest_shape(self.shapes, self.xx, xy, yy)
        noise, dof, total = np.empty((3, *best.shape))
        for shape in np.unique(best).tolist():
            (rows,) = np.nonzero((best == shape).any(-1))
            (w, wx, wxx, degrees), own, b = self._under(shape), y[rows], slope[rows]
            squares, here = matmul(own * own, w), best[rows] == shape
            left = squares + b * (b * wxx - 2 * matmul(own, wx))
            for whole, part in ((noise, left), (dof, degrees), (total, squares)):
                whole[rows] = np.where(here, part, whole[rows])
        return noise, dof, total

    def lines(self, y: Array) -> tuple[Line, Array]:
        """Return the fits of many series, and those of them in which rounding rules."""
        z = centred(y.take(self.times, -1), None, self.pairs)[0]
        squares = z * z
        (w, wa, pairs, _, x_squares), *stormy = self.weighted
        plain, mean = matmul(squares, w).astype(float), matmul(z, w) / pairs
        slope, y_squares = matmul(z, wa) / x_squares, plain - pairs * mean**2
        residual = y_squares - slope**2 * x_squares
        noise, dof, total = self._noise(cosines(z.take(self.window, -1)))
        least = 10 * np.finfo(y.dtype).eps ** 0.5
        lost = ((residual < least * plain) | (noise < least * total)).any(-1)
        for w, wa, weight, of_a, of_squares in stormy:
            weighted = matmul(squares, w) + slope * (slope * of_squares - 2 * matmul(z, wa))
            weighted += mean * (2 * slope * of_a + mean * weight - 2 * matmul(z, w))
            noise *= storminess(weighted, weight, residual, pairs)
        of_x = self.pairs[None], self.x_mean[None], x_squares[None]
        return Line(*of_x, y_squares, slope, noise, dof), lost


class IndexFits:
    """The fits on some indices `x`, which have the same gaps, of series that have one mask."""

    def __init__(self, x: Predictors, y_present: Array, lags: Array, chosen: Array) -> None:
        self.x, self.y_present, self.lags = x, y_present, lags
        self.masks = np.array([at_partners(x.present[0], lag) & y_present for lag in lags])
        self.windows = self.masks & np.array([noise_window(chosen, lag) for lag in lags])
        self.windows = np.where(
            2 * row_counts(self.windows)[:, None] > row_counts(self.masks)[:, None],
            self.windows,
            self.masks,
        )
        alike: dict[bytes, list[int]] = {}
        for row, window in enumerate(self.windows):
            alike.setdefault(window.tobytes(), []).append(row)
        most = max(1, _AT_ONCE // x.values.size)
        self.blocks = [
            rows[part] for rows in alike.values() for part in even_slices(len(rows), most)
        ]
        self._kept: dict[int, _Block] = {}

    def _block(self, number: int) -> _Block:
        if (block := self._kept.get(number)) is None:
            rows = self.blocks[number]
            block = _Block(self.x, self.lags[rows], self.masks[rows], self.windows[rows[0]])
            if block.size + sum(each.size for each in list(self._kept.values())) <= _KEPT:
                self._kept[number] = block
        return block

    def lines(self, y: Array) -> tuple[Line, Array]:
        """Return the fits, by series, index and lag; and the series in which rounding rules."""
        found, lost = zip(*(self._block(i).lines(y) for i in range(len(self.blocks))), strict=True)
        order, count = np.argsort(np.concatenate(self.blocks)), len(self.x.values)
        line = Line._make(
            np.concatenate([part.reshape(len(part), count, -1) for part in parts], -1)[..., order]
            for parts in zip(*found, strict=True)
        )
        return line, np.any(lost, 0)
