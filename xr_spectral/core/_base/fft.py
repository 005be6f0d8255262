"""Every Fourier transform of the package, along the last axis and with scipy's conventions.

They come from ducc0 if it is installed, and else from scipy. The two agree to rounding.
"""

import functools
import importlib.util
from typing import Any

import numpy as np
import scipy

from .threads import LONG, in_pieces, lent
from .tiles import Array

# scipy is slow on a length with a prime factor from this one up, if it is one of many factors.
_LARGE_PRIME = 300


@functools.cache
def _ducc() -> Any:
    """Return ducc0's transforms, or None. It is under the GPL, so it is never required."""
    return importlib.import_module("ducc0").fft if importlib.util.find_spec("ducc0") else None


def fast_length(n: int, real: bool = True) -> int:
    """Return the least length from `n` on that is quick. It is the same with ducc0 and without."""
    return int(scipy.fft.next_fast_len(n, real=real))


def frequencies(n: int) -> Array:
    """Return the frequencies of `rfft`, in cycles per sample."""
    return np.fft.rfftfreq(n)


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


@functools.lru_cache(maxsize=64)
def _large_prime(n: int) -> int | None:
    """Return the largest prime factor of `n`, if it is quicker to transform by itself."""
    for factor in range(6, min(n // _LARGE_PRIME, 128) + 1):
        prime, rest = divmod(n, factor)
        if not rest and all(prime % k for k in range(2, int(prime**0.5) + 1)):
            return prime
    return None


@functools.lru_cache(maxsize=4)
def _twiddles(n: int, prime: int, dtype: Any) -> Array:
    turns = np.outer(np.arange(n // prime // 2 + 1), np.arange(prime)) / n
    return np.exp(-2j * np.pi * turns).astype(dtype)


def _in_two_steps(values: Array, prime: int) -> Array:
    """Return `rfft` by one step of Cooley and Tukey's recursion, for a length of `prime` times m.

    Its m / 2 short transforms of that prime stay in the cache, and those of 14,610 samples take
    under half as long as scipy's one long convolution.
    """
    n = values.shape[-1]
    m, rows = n // prime, values.reshape(-1, n // prime, prime)
    short = scipy.fft.rfft(rows, axis=1, workers=lent())
    short *= _twiddles(n, prime, short.dtype)
    short = scipy.fft.fft(short, overwrite_x=True, workers=lent()).swapaxes(1, 2)
    # The frequency j m + k is short[j, k], and a real series gives the rest by symmetry.
    half, count = m // 2 + 1, n // 2 // m + 1
    whole = np.empty((len(rows), count, m), short.dtype)
    whole[..., :half] = short[:, :count]
    np.conjugate(short[:, : -count - 1 : -1, m - half : 0 : -1], out=whole[..., half:])
    whole = whole.reshape(*values.shape[:-1], count * m)[..., : n // 2 + 1]
    whole.imag[..., [0] if n % 2 else [0, -1]] = 0
    return whole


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


def rfft(values: Any, length: int | None = None, *, norm: str = "backward") -> Array:
    """Return the transform of real rows, cut or padded to a `length`, from zero to Nyquist."""
    shape = np.shape(values)
    length = length or shape[-1]
    if _ducc() and all(shape):
        values = _fitted(values, length, np.float32)
        return _ducc().r2c(values, inorm=2 * (norm == "forward"), **_along_rows(values))
    if norm == "backward":
        # scipy gives each thread whole rows.
        if lent() > 1 and shape[:-1] == (1,) and shape[-1] >= 4 * LONG and not length % 4:
            return _in_halves(values, length)
        if prime := _large_prime(length):
            return _in_two_steps(_fitted(values, length, np.float32), prime)
    return scipy.fft.rfft(values, length, norm=norm, workers=lent())


def irfft(
    values: Any, length: int | None = None, *, norm: str = "backward", overwrite_x: bool = False
) -> Array:
    """Undo `rfft`. By default the `length` is even."""
    if not (_ducc() and np.size(values)):
        return scipy.fft.irfft(values, length, norm=norm, overwrite_x=overwrite_x, workers=lent())
    length = length or 2 * (np.shape(values)[-1] - 1)
    values, scaled = _fitted(values, length // 2 + 1, np.complex64), 2 * (norm == "backward")
    return _ducc().c2r(values, lastsize=length, forward=False, inorm=scaled, **_along_rows(values))


def _complex(values: Any, length: int | None, forward: bool, norm: str, overwrite: bool) -> Array:
    if not (_ducc() and np.size(values)):
        transform = scipy.fft.fft if forward else scipy.fft.ifft
        return transform(values, length, norm=norm, overwrite_x=overwrite, workers=lent())
    values, scaled = _fitted(values, length, np.complex64), 2 * (forward == (norm == "forward"))
    out = values if overwrite and values.flags.writeable else None
    return _ducc().c2c(values, forward=forward, inorm=scaled, out=out, **_along_rows(values))


def fft(values: Any, length: int | None = None, *, overwrite_x: bool = False) -> Array:
    """Return the transform of complex rows."""
    return _complex(values, length, True, "backward", overwrite_x)


def ifft(
    values: Any, length: int | None = None, *, norm: str = "backward", overwrite_x: bool = False
) -> Array:
    """Undo `fft`."""
    return _complex(values, length, False, norm, overwrite_x)


def dct(values: Array, kind: int) -> Array:
    """Return the cosine transform of type 1 or 2, without a factor. It may overwrite `values`."""
    if not (_ducc() and values.size):
        return scipy.fft.dct(values, kind, overwrite_x=True, workers=lent())
    return _ducc().dct(values, kind, out=values, **_along_rows(values))
