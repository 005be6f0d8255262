"""Filters in time that shift no phase. Frequencies f are in cycles per sample."""

from __future__ import annotations

from typing import Any

from .._base.calls import made_by_call
from .._base.messages import Message
from .base import Filter, PassBand
from .butterworth import Butterworth
from .fourier import Fourier
from .lanczos import Lanczos

__all__ = ["FILTERS", "Butterworth", "Filter", "Lanczos", "PassBand", "as_filter", "parsed_filter"]

FILTERS: dict[str, Filter] = {
    "lanczos": Lanczos(),
    "butterworth": Butterworth(),
    "fourier": Fourier(),
}


def as_filter(method: Any) -> Filter:
    """Return the filter that `method` is or names."""
    if isinstance(method, Filter):
        return method
    if isinstance(method, str) and method.lower() in FILTERS:
        return FILTERS[method.lower()]
    message = Message(
        f"`method={method!r}` is no filter. Use one of {', '.join(map(repr, FILTERS))}, or a call "
        "such as Lanczos(201). Name the band with `period=`."
    )
    raise (ValueError if isinstance(method, str) else TypeError)(message)


def parsed_filter(text: str) -> Filter:
    """Return the filter that a name, or a call such as "Lanczos(201)", stands for."""
    return as_filter(
        made_by_call(text, [Lanczos, Butterworth], "a filter") if "(" in text else text
    )
