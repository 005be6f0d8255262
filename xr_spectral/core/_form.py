"""The interface that every estimator and covariance shares: a quadratic form in the series."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from ._driver import Array


class Series(NamedTuple):
    """A tile of cleaned rows: the whole record, or a stretch of it."""

    values: Array  # zero in the gaps; a form may overwrite them
    start: int  # position in the record of the first column
    own: int  # columns that belong to this stretch; later ones belong to the next
    present: Array | None = None  # None if nothing is missing
    extent: Array | None = None  # first and last present position, when gaps are skipped

    def mask(self) -> Array:
        """Return where samples are present, as a single row if they all are."""
        return np.ones((1, self.values.shape[-1]), bool) if self.present is None else self.present


class Coverage(NamedTuple):
    """How much of each series there is, when gaps are skipped."""

    tally: Array  # the form's own count of terms
    samples: Array  # present samples, as a column
    span: Array  # samples from the first present one to the last, as a column


class Form(ABC):
    """A quadratic form in records of one length.

    Each input is transformed once. Two transforms combine into sums, and the sums of
    consecutive stretches add up to those of the record if `reach` is a number.
    """

    #: Samples past the end of a stretch that its sums need; None if they need the whole record.
    reach: int | None = None

    #: Values in one series' finished estimate.
    size: int

    #: Working values for each sample of a series, which sets the size of a tile.
    redundancy: float = 1

    @abstractmethod
    def transform(self, series: Series) -> Any:
        """Return what `combine` needs to know of a tile."""

    @abstractmethod
    def combine(self, x: Any, y: Any) -> Array:
        """Return each row's sums from two transforms; `y is x` for a series with itself."""

    def tally(self, series: Series) -> Array:
        """Return each row's count of the terms that gaps leave in the sums."""
        raise NotImplementedError(f"{type(self).__name__} cannot skip gaps")

    @abstractmethod
    def finish(self, sums: Array, coverage: Coverage | None, scale: float, cross: bool) -> Array:
        """Return the estimate times `scale`, from the sums of the whole record.

        A form that needs the whole record may overwrite them: no other task shares its sums.
        """


def product(x: Array, y: Array) -> Array:
    """Return X conj(Y), which is real when `y is x`."""
    if y is x:
        power = np.abs(x)
        return np.square(power, out=power)
    return np.asarray(x * y.conj())


def summed_product(x: Array, y: Array) -> Array:
    """Return `product` summed over the middle of three axes."""
    if y is not x:
        return np.asarray(product(x, y).sum(1))
    parts = x.view(x.real.dtype)
    squares = np.einsum("rkf,rkf->rf", parts, parts)
    return np.asarray(squares[:, ::2] + squares[:, 1::2])
