"""Run a core job on dask arrays, in bounded memory and with one read of each chunk.

A *column* is one chunk of the grid through all of time, a *stretch* some steps of a column, and a
*slab* some of its whole series. A *strip* is a group of slabs. Tasks are only ever added after the
user's.
"""

from .routes import run
from .stages import with_small_chunks_joined

__all__ = ["run", "with_small_chunks_joined"]
