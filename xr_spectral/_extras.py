"""Import an optional package when it is used."""

from __future__ import annotations

import importlib
from typing import Any


def require(module: str, extra: str, purpose: str) -> Any:
    """Return a module, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} need {module.partition('.')[0]}, which comes with the {extra!r} extra. "
            f'In a clone of xr_spectral, run: pip install ".[{extra}]"'
        ) from error
