"""Let a caller follow a long computation."""

import contextlib
import contextvars
from collections.abc import Callable, Iterator

#: Told the share of its tiles that a job has finished.
WATCHER: contextvars.ContextVar[Callable[[float], None] | None] = contextvars.ContextVar(
    "watcher", default=None
)


@contextlib.contextmanager
def watched_by(watcher: Callable[[float], None] | None) -> Iterator[None]:
    """Report to `watcher` within the block."""
    before = WATCHER.set(watcher)
    try:
        yield
    finally:
        WATCHER.reset(before)
