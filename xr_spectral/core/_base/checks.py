"""Checks of arguments."""

import datetime
import math
import numbers
import re
from collections.abc import Collection
from typing import Any

import numpy as np

from .messages import Remedy, refusal

#: The largest length, lag count or FFT size accepted: eight years of one-second samples.
MAX_SIZE = 2**28

#: The highest order of an autoregression, whose work grows as its square.
MAX_ORDER = 10_000


def whole(name: str, value: Any, low: int = 1, most: float = MAX_SIZE, samples: int = 0) -> int:
    """Return `value` as an int from `low` to `most`, which may follow from so many `samples`."""
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name}={value!r} is not an integer. Pass a whole number.")
    if int(value) < low:
        raise refusal(
            f"`{name}={value}` is too small.", Remedy(f"pass at least {low}", {name: low})
        )
    if int(value) > most:
        fault = f"too large for {samples} samples" if samples else "past the size limit"
        raise refusal(f"`{name}={value}` is {fault}.", Remedy(f"pass at most {most}", {name: most}))
    return int(value)


def has_unit(value: Any) -> bool:
    """Whether a span carries its unit: text such as "20 days", a timedelta or a pint quantity."""
    if isinstance(value, str):
        return bool(re.fullmatch(r"\s*[-+]?[\d.]+(e[-+]?\d+)?\s*[a-zA-Z]+\s*", value))
    in_time = (
        isinstance(value, datetime.timedelta) or getattr(value, "dtype", np.dtype(int)).kind == "m"
    )
    return in_time or hasattr(value, "magnitude")


def optional_whole(name: str, value: Any, low: int = 1) -> int | None:
    """Like `whole`, but let None through."""
    return None if value is None else whole(name, value, low)


def real(name: str, value: Any) -> float:
    """Return `value` as a finite float."""
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name}={value!r} is not a number. Pass a real number.")
    if not math.isfinite(value):
        raise refusal(f"`{name}={value}` is not finite. Pass a finite number.")
    return float(value)


def positive(name: str, value: Any) -> float:
    """Return `value` as a float above zero."""
    if real(name, value) <= 0:
        raise refusal(f"`{name}={value}` is not positive. Pass a number above 0.")
    return float(value)


def proportion(name: str, value: Any) -> float:
    """Return `value` as a float in [0, 1]."""
    if not 0 <= real(name, value) <= 1:
        raise refusal(f"`{name}={value}` is not a proportion. Pass a number from 0 to 1.")
    return float(value)


def probability(name: str, value: Any) -> float:
    """Return `value` as a float in (0, 1)."""
    if not 0 < real(name, value) < 1:
        raise ValueError(
            f"{name}={value} is not a probability. Pass a number between 0 and 1, not a percentage."
        )
    return float(value)


def flag(name: str, value: Any) -> bool:
    """Return `value` as a bool, refusing strings and other merely truthy things."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name}={value!r} is not a boolean. Pass True or False.")
    return bool(value)


def choice(name: str, value: Any, options: Collection[str | None]) -> Any:
    """Return the option that `value` names, ignoring case."""
    key = value.lower() if isinstance(value, str) else value
    if (key is None or isinstance(key, str)) and key in options:
        return key
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name}={value!r} is not known. Use one of {', '.join(map(repr, options))}.")


def working_dtype(name: str, dtype: Any) -> np.dtype[Any]:
    """Return the precision in which values of `dtype` are analysed."""
    kind = getattr(dtype, "kind", "O")
    if kind == "c":
        raise TypeError(
            f"{name} is complex ({dtype}). Analyse its .real and .imag parts; "
            "their cross spectrum gives the rotary components."
        )
    if kind not in "fiub":
        what = {"M": "dates", "m": "time differences", "O": "objects"}.get(kind, "text")
        raise TypeError(f"{name} holds {what} ({dtype}), not numbers. Convert it to float first.")
    return np.dtype(np.float32 if kind == "f" and dtype.itemsize <= 4 else np.float64)


def overlap(value: Any) -> float:
    """Return the fraction of a segment that it shares with the next."""
    if not 0 <= real("overlap", value) < 1:
        raise ValueError(
            f"overlap={value} is not a fraction of a segment. "
            "Pass a number from 0 to below 1, such as 0.5."
        )
    return float(value)


def lag1(value: Any) -> float | None:
    """Return a stated lag-1 autocorrelation, or None."""
    if value is not None and not -1 < real("lag1", value) < 1:
        raise refusal(f"`lag1={value}` is no autocorrelation. Pass a number between -1 and 1.")
    return None if value is None else float(value)
