"""Every Fourier transform of the package, along the last axis and with scipy's conventions."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from . import primitives
from .primitives.library_fft import dct as dct
from .tiles import Array


def fast_length(n: int, real: bool = True) -> int:
    """Return the least length from `n` on that is quick. It is the same for every engine."""
    return int(scipy.fft.next_fast_len(n, real=real))


def frequencies(n: int) -> Array:
    """Return the frequencies of `rfft`, in cycles per sample."""
    return np.fft.rfftfreq(n)


def _floats(values: Any, least: Any) -> Array:
    values = np.asarray(values)
    return values.astype(
        np.result_type(values if values.dtype.kind in "fc" else float, least), copy=False
    )


def rfft(values: Any, length: int | None = None, first: int | None = None) -> Array:
    """Return the transform of real rows, cut or padded to a `length`, or its `first` values."""
    values = _floats(values, np.float32)
    return primitives.real_fft(values, int(length or values.shape[-1]), first)


def irfft(values: Any, length: int | None = None, first: int | None = None) -> Array:
    """Undo `rfft`. By default the `length` is even."""
    values = _floats(values, np.complex64)
    return primitives.inverse_real_fft(values, int(length or 2 * (values.shape[-1] - 1)), first)


def fft(values: Any, length: int | None = None, first: int | None = None) -> Array:
    """Return the transform of complex rows."""
    values = _floats(values, np.complex64)
    return primitives.complex_fft(values, int(length or values.shape[-1]), False, first)


def ifft(values: Any, length: int | None = None, first: int | None = None) -> Array:
    """Undo `fft`."""
    values = _floats(values, np.complex64)
    return primitives.complex_fft(values, int(length or values.shape[-1]), True, first)
