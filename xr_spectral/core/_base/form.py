"""What all estimators and covariances share: each is a quadratic form in prepared series."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from . import primitives
from .threads import LONG
from .tiles import DOT_LENGTH, Array


class Transform(Protocol):
    """Whatever turns a tile into what is combined with other tiles."""

    def transform(self, series: Series) -> Any:
        """Return the transform, leaving `series` unchanged."""


class Filled(NamedTuple):
    """What is known of series whose gaps were interpolated."""

    #: False where a value was filled in.
    observed: Array
    #: The mean square and the lag-1 correlation of the rest, as columns.
    variance: Array
    lag1: Array


@dataclass
class Series:
    """A tile of prepared series. Numbers for each series are columns, so that they broadcast."""

    #: Without their baseline. A skipped gap is zero, and an unusable series is all NaN.
    values: Array
    #: Samples that are present, or were filled.
    count: Array
    #: Of the raw series.
    mean: Array
    #: The mean square of the samples that count, before any prewhitening.
    variance: Array
    #: False in the gaps that are skipped; None unless gaps are skipped.
    present: Array | None = None
    #: None unless gaps are interpolated.
    filled: Filled | None = None
    #: The filter that `values` have passed through, if they are prewhitened.
    whitening: Array | None = None
    #: The same series before that filter.
    unfiltered: Series | None = None
    #: Whether those that leak are to be prewhitened, which only their estimate can tell.
    prewhiten_if_leaky: bool = False
    #: The part of the mean that the user chose to leave in.
    level: Array | float = 0.0
    #: The largest square of each row, if that is known.
    peak: Array | None = None

    _transforms: dict[Transform, Any] = field(default_factory=dict, init=False)
    _lock: threading.Lock = field(default_factory=threading.Lock, init=False)

    def take(self, rows: Array) -> Series:
        """Return some series that have no gaps. A lone one stands for all."""
        values, count, mean, variance, level = (
            each[rows if len(each) > 1 else np.zeros_like(rows)]
            for each in (
                self.values,
                self.count,
                self.mean,
                self.variance,
                np.atleast_2d(self.level),
            )
        )
        return Series(values, count, mean, variance, level=level)

    def squared_ends(self) -> Array:
        """Return the sum of the squares of the first and last value about the mean, as a column."""
        ends = self.values[:, [0, -1]].astype(float) - self.level
        return np.sum(ends**2, -1, keepdims=True)

    def transformed(self, form: Transform) -> Any:
        """Return ``form.transform(self)``, made once though an index serves every tile."""
        with self._lock:
            if form not in self._transforms:
                self._transforms[form] = form.transform(self)
            return self._transforms[form]


class Coverage(NamedTuple):
    """What gaps leave of each series."""

    #: Pairs of samples present at each lag, or pairs of complete segments at each number of hops.
    pairs: Array
    #: Samples from the first present one to the last, over which a taper lies.
    span: Array | None = None


class QuadraticForm(ABC):
    """A sum of products of two series of one length, such as a covariance or a periodogram."""

    #: Working values for each sample of a series, which sets the size of a tile.
    redundancy: float = 1
    #: Whether its `sums` of complete series keep no transform, on the compiled engine.
    in_one_pass = False

    @abstractmethod
    def transform(self, series: Series) -> Any:
        """Return what `combine` needs to know of a tile, which it must leave unchanged."""

    @abstractmethod
    def combine(self, x: Any, y: Any) -> Array:
        """Return each row's sums from two transforms; `y is x` for a series with itself."""

    def sums(self, series: Sequence[Series], pairs: Sequence[tuple[int, int]]) -> list[Array]:
        """Return the sums of each pair of inputs. A form may know a quicker way to them."""
        transforms = [each.transformed(self) for each in series]
        return [self.combine(transforms[i], transforms[j]) for i, j in pairs]

    def coverage(self, present: Array) -> Coverage:
        """Count the terms that gaps leave in the sums."""
        raise NotImplementedError(f"{type(self).__name__} cannot skip gaps")

    @abstractmethod
    def estimate(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        """Return the estimate times `scale`, leaving `sums` unchanged."""


def power_of_pairs(
    series: Sequence[Series],
    pairs: Sequence[tuple[int, int]],
    windows: Array,
    length: int,
    removed: Array | None = None,
    hop: int = 1,
    count: int = 1,
) -> list[Array] | None:
    """Return the sums of X conj(Y) over segments and windows, in one pass that keeps no transform.

    That takes one series or two of one type, without gaps. For others return None.
    """
    x, y = series[0].values, series[-1].values
    has_gaps = any(each.present is not None and each.present.strides[-1] for each in series)
    too_long = x.shape[-1] >= LONG or count > DOT_LENGTH // 4
    if len(series) > 2 or has_gaps or x.dtype != y.dtype or too_long or (1, 0) in pairs:
        return None
    shapes = (windows, windows[:0] if removed is None else removed)
    windows, removed = (each.astype(x.dtype, copy=False) for each in shapes)
    sums = primitives.power_sums(x, y, windows, removed, length, hop, count)
    return [sums[min(i if i == j else 2, len(sums) - 1)] for i, j in pairs]
