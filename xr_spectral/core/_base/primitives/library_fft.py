"""FFTs from ducc0 if it is installed, and else from scipy. The two agree to rounding."""

from __future__ import annotations

import functools
import importlib.util
from typing import Any

import numpy as np
import scipy

from ..threads import LONG, in_pieces, lent
from ..tiles import Array


@functools.cache
def _ducc() -> Any:
    """Return ducc0's transforms, or None. It is under the GPL, so it is never required."""
    return importlib.import_module("ducc0").fft if importlib.util.find_spec("ducc0") else None


def _fitted(values: Any, length: int | None, least: Any) -> Array:
    """Return rows of floats, of at `least` some type, cut or padded with zeros to a `length`."""
    values = np.asarray(values)
    dtype = np.result_type(values if values.dtype.kind in "fc" else float, least)
    if length is None or length <= values.shape[-1]:
        return values[..., :length].astype(dtype, copy=False)
    padded = np.empty((*values.shape[:-1], length), dtype)
    padded[..., : values.shape[-1]], padded[..., values.shape[-1] :] = values, 0
    return padded


def _along_rows(values: Array) -> dict[str, Any]:
    return {"axes": (values.ndim - 1,), "nthreads": lent()}


def _in_halves(values: Array, length: int) -> Array:
    """Return `rfft` of one long row from its even and its odd samples, on two threads."""
    half = length // 2
    even, odd = in_pieces(lambda at: rfft(values[0, at.start :: 2], half), 2, 1)
    whole = np.empty(half + 1, even.dtype)
    turn = np.exp(-2j * np.pi * np.arange(LONG) / length)

    def join(piece: slice) -> None:
        twiddle = turn[: piece.stop - piece.start] * np.exp(-2j * np.pi * piece.start / length)
        turned = odd[piece] * twiddle.astype(odd.dtype)
        whole[piece] = even[piece] + turned
        whole[::-1][piece] = (even[piece] - turned).conj()

    in_pieces(join, len(even))
    return whole[None]


def rfft(values: Array, length: int) -> Array:
    """Return the transform of real rows, cut or padded to a `length`, from zero to Nyquist."""
    if _ducc() and values.size:
        return _ducc().r2c(_fitted(values, length, np.float32), **_along_rows(values))
    # scipy gives each thread whole rows.
    if lent() > 1 and values.shape[:-1] == (1,) and values.shape[-1] >= 4 * LONG and not length % 4:
        return _in_halves(values, length)
    return scipy.fft.rfft(values, length, workers=lent())


def irfft(values: Array, length: int) -> Array:
    """Undo `rfft`."""
    if not (_ducc() and values.size):
        return scipy.fft.irfft(values, length, workers=lent())
    values = _fitted(values, length // 2 + 1, np.complex64)
    return _ducc().c2r(values, lastsize=length, forward=False, inorm=2, **_along_rows(values))


def complex_fft(values: Array, length: int, inverse: bool) -> Array:
    """Return the transform of complex rows, or its inverse."""
    if not (_ducc() and values.size):
        return (scipy.fft.ifft if inverse else scipy.fft.fft)(values, length, workers=lent())
    values = _fitted(values, length, np.complex64)
    return _ducc().c2c(values, forward=not inverse, inorm=2 * inverse, **_along_rows(values))


def dct(values: Array, kind: int) -> Array:
    """Return the cosine transform of type 1 or 2, without a factor. It may overwrite `values`."""
    if not (_ducc() and values.size):
        return scipy.fft.dct(values, kind, overwrite_x=True, workers=lent())
    return _ducc().dct(values, kind, out=values, **_along_rows(values))
