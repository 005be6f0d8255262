"""The progress of long work in memory, for a person who is watching."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Iterator

from ._options import SETTINGS
from .core._base.progress import watched_by

#: The seconds before anything is shown, and between two updates.
_PATIENCE, _INTERVAL = 2.0, 0.2
_WIDTH = 60


def _someone_is_watching() -> bool:
    """Whether standard error is a terminal or a notebook's cell, and so no log."""
    stream = sys.stderr
    in_notebook = type(stream).__module__.startswith("ipykernel")
    return in_notebook or (stream is not None and stream.isatty())


class _Line:
    """One line that is written over, and wiped at the end."""

    def __init__(self) -> None:
        self.start, self.shown = time.monotonic(), False
        self.due = self.start + _PATIENCE

    def write(self, text: str) -> None:
        print(f"\r{text:{_WIDTH}}\r", end="", file=sys.stderr, flush=True)

    def update(self, share: float) -> None:
        if (now := time.monotonic()) < self.due:
            return
        self.due, self.shown = now + _INTERVAL, True
        left = (now - self.start) * (1 - share) / share
        self.write(f"xr_spectral [{'#' * int(20 * share):20}] {share:4.0%}, {left:.0f} s left")


@contextlib.contextmanager
def progress_shown() -> Iterator[None]:
    """Show the progress of the jobs that run within the block."""
    line = _Line()
    try:
        with watched_by(line.update if SETTINGS.progress and _someone_is_watching() else None):
            yield
    finally:
        if line.shown:
            line.write("")
