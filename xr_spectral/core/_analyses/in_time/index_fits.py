"""The same lines for an index against many series, at all lags in a few matrix products.

The residuals are r = y - b a - m 1, where a is x about its mean. Each sum that a fit needs is r'Ar
for a symmetric A: the identity, the Toeplitz matrix G of x's autocovariance, or the diagonal of its
cycle of variance. That expands into y'Ay, and the products of y with Aa and A1, which all series
share. Lags that use nearly the same samples of y also share y'Gy, less what each leaves out.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..._base import fft
from ..._base.form import Series, product
from ..._base.tiles import Array, dot, matmul, row_counts
from .lagged_fits import Line, Memory, centred, overlap, storminess

# The most samples that a lag leaves out of those of its block.
_LEFT_OUT = 256
# G is applied as a matrix to at most so many samples, and by FFT to more.
_BY_MATRIX = 600
# The bytes of vectors that are kept from tile to tile.
_KEPT = 2**26


def residual_form(yy: Array, ya: Array, y1: Array, own: Array, b: Array, m: Array) -> Array:
    """Return r'Ar from y'Ay, y'Aa, y'A1, and the index's `own` a'Aa, a'A1 and 1'A1."""
    return yy + b * (b * own[0] - 2 * ya) + m * (2 * b * own[1] + m * own[2] - 2 * y1)


def _shifted(values: Array, lag: int) -> Array:
    """Return values of x at the times of their partners in y."""
    early, late = overlap(values.shape[-1], lag)
    moved = np.zeros_like(values)
    moved[..., late] = values[..., early]
    return moved


def _alike(masks: Array) -> list[list[int]]:
    """Sort the rows of a mask into blocks, in which each lacks little of what the others have."""
    blocks: list[list[int]] = []
    unions: list[Array] = []
    counts = row_counts(masks)
    for row, mask in enumerate(masks):
        for i in range(len(blocks))[:-13:-1]:  # in monthly data a season recurs in twelve lags
            least, union = counts[[*blocks[i], row]].min(), unions[i] | mask
            if np.count_nonzero(union) - least <= min(_LEFT_OUT, least / 4):
                blocks[i].append(row)
                unions[i] = union
                break
        else:
            blocks.append([row])
            unions.append(mask)
    return blocks


class _Block:
    """What some lags need of the indices. Its arrays have axes for index and lag, in that order."""

    def __init__(self, x: Series, memory: Memory, lags: Array, masks: Array) -> None:
        dtype, n = x.values.dtype, masks.shape[-1]
        (self.times,) = np.nonzero(masks.any(0))
        used, self.memory = masks[:, self.times], memory
        (self.edge,) = np.nonzero(~used.all(0))
        self.left_out = (~used[:, self.edge]).astype(dtype)
        self.on_edge = self._toeplitz(self.times[self.edge], dtype)
        small = len(self.times) <= min(_BY_MATRIX, 15 * n**0.5)
        self.matrix = self._toeplitz(self.times, dtype) if small else None

        def at_lags(values: Array) -> Array:
            return np.stack([_shifted(values, lag)[:, self.times] for lag in lags], 1) * used

        pairs, values = row_counts(used), at_lags(x.values.astype(float))
        self.x_mean = values.sum(-1) / pairs
        a, one = (values - self.x_mean[..., None]) * used, np.broadcast_to(used, values.shape) * 1.0
        images = [(a, one), (self._by_fft(a) * used, self._by_fft(one) * used)]
        diagonals = [one[:1]]
        if memory.cycle is not None:
            diagonals.append(w := at_lags(memory.cycle))
            images.append((w * a, w))
        #: For each A: a'Aa, a'A1 and 1'A1.
        self.own = np.array([[np.vecdot(a, p), np.vecdot(a, q), q.sum(-1)] for p, q in images])
        self.vectors, self.diagonals = (
            np.concatenate(each).reshape(-1, len(self.times)).T.astype(dtype, "C")
            for each in ([v for pair in images for v in pair], diagonals)
        )

    @property
    def size(self) -> int:
        """The bytes that it holds."""
        held = self.vectors, self.diagonals, self.on_edge, self.matrix
        return sum(each.nbytes for each in held if each is not None)

    def _toeplitz(self, times: Array, dtype: np.dtype[np.floating]) -> Array:
        return self.memory.autocovariance.astype(dtype)[:, np.abs(times[:, None] - times)]

    def _transform(self, values: Array) -> Array:
        whole = np.zeros((*values.shape[:-1], self.memory.length), values.dtype)
        whole[..., self._span] = values
        return fft.rfft(whole)

    @property
    def _span(self) -> slice | Array:
        """`times`, as a slice if they have no gap."""
        first, last = self.times[[0, -1]]
        return slice(first, last + 1) if last - first < len(self.times) else self.times

    def _by_fft(self, values: Array) -> Array:
        fourier = self._transform(values) * self.memory.spectrum[:, None]
        return fft.irfft(fourier)[..., self._span]

    def _with_memory(self, z: Array) -> Iterator[Array]:
        """Yield z'Gz at each lag, for one index after another."""
        if self.matrix is not None:
            images = (matmul(z, each) for each in self.matrix)
        elif len(self.edge):
            fourier, spectra = self._transform(z), self.memory.spectrum.astype(z.dtype)
            images = (fft.irfft(fourier * each)[:, self._span] for each in spectra)
        else:
            fourier, weights = self._transform(z), self.memory.periodogram_weights()
            whole = matmul(product(fourier, fourier), weights.T.astype(z.dtype))
            yield from np.repeat(whole.T[..., None], len(self.left_out), -1)
            return
        out = z[:, None, self.edge] * self.left_out
        for image, on_edge in zip(images, self.on_edge, strict=True):
            among = matmul(out.reshape(len(z) * len(self.left_out), len(self.edge)), on_edge)
            among = among.reshape(out.shape) - 2 * image[:, None, self.edge]
            yield dot(z, image)[:, None] + np.vecdot(out, among)

    def sums(self, y: Array) -> tuple[Array, Array, Array]:
        """Return y'Aa and y'A1, y'Ay for a diagonal A, and y'Gy, each with series first."""
        z = centred(y[:, self._span], None, np.array(len(self.times)))[0]
        lags = len(self.left_out)
        return (
            matmul(z, self.vectors).reshape(len(z), len(self.own), 2, -1, lags),
            matmul(z * z, self.diagonals).reshape(len(z), -1, lags),
            np.stack(list(self._with_memory(z)), 1),
        )


@dataclass
class IndexFits:
    """The fits on some indices `x`, which have the same gaps, of series that have one mask."""

    x: Series
    memory: Memory
    lags: Array
    y_present: Array
    _kept: dict[int, _Block] = field(default_factory=dict)

    def __post_init__(self) -> None:
        present = np.ones_like(self.y_present) if self.x.present is None else self.x.present[0]
        self.masks = np.array([_shifted(present, lag) & self.y_present for lag in self.lags])
        self.blocks = _alike(self.masks)

    def _block(self, number: int) -> _Block:
        if (block := self._kept.get(number)) is None:
            rows = self.blocks[number]
            block = _Block(self.x, self.memory, self.lags[rows], self.masks[rows])
            if block.size + sum(each.size for each in list(self._kept.values())) <= _KEPT:
                self._kept[number] = block
        return block

    def lines(self, y: Array) -> tuple[Line, Array]:
        """Return the fits, by series, index and lag; and the series in which rounding rules."""
        found = [(b.own, b.x_mean, *b.sums(y)) for b in map(self._block, range(len(self.blocks)))]
        order = np.argsort(np.concatenate(self.blocks))
        own, x_mean, with_y, squares, with_memory = (
            np.concatenate(each, -1).take(order, -1).astype(float, copy=False)
            for each in zip(*found, strict=True)
        )
        (x_squares, _, pairs), plain = own[0], squares[:, :1]
        b, m = with_y[:, 0, 0] / x_squares, with_y[:, 0, 1] / pairs

        def form(k: int, yy: Array) -> Array:
            return residual_form(yy, with_y[:, k, 0], with_y[:, k, 1], own[k], b, m)

        y_squares, products = plain - m * m * pairs, form(1, with_memory)
        residual = y_squares - b * b * x_squares
        least = 10 * np.finfo(y.dtype).eps ** 0.5
        lost = (residual < least * plain) | (np.abs(products) < least * np.abs(with_memory))
        if self.memory.cycle is not None:
            products *= storminess(form(2, squares[:, 1:]), own[2, 2], residual, pairs)
        line = Line(pairs[None], x_mean[None], x_squares[None], y_squares, b, products)
        return line, lost.any((1, 2))
