"""Run a core job on dask arrays in bounded memory."""

from ._planner import run

__all__ = ["run"]
