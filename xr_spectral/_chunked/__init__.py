"""Run a core job on dask arrays, in bounded memory and with one read of each chunk.

A *column* is one chunk of the grid through all of time, a *stretch* some steps of a column, and a
*slab* some of its whole series. Tasks are only ever added after the user's.
"""

from .plan import run

__all__ = ["run"]
