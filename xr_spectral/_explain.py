"""Say what a lazy result will cost."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import xarray as xr

if TYPE_CHECKING:
    from ._chunked.costs import Plan


def explain(result: xr.DataArray | xr.Dataset | xr.DataTree, *others: Any) -> Plan:
    """Say what a lazy result will cost, without computing anything.

    Parameters
    ----------
    result : DataArray, Dataset or DataTree
        What a method returned for dask input, or anything made from that.
    *others : DataArray, Dataset or DataTree
        More results, which will be computed together with it.

    Returns
    -------
    Plan
        It prints as a few lines, and has these attributes.

        ``route``
            "join", "stream", "rearrange" or "reread". Of several jobs, it is the last of these
            that any takes.
        ``reads``
            How many times the input is read.
        ``scratch_bytes``
            The most disk in use at once, on all workers together.
        ``task_bytes``
            The most memory of one task, with its input chunks. Its temporaries are estimated.
        ``tasks``
            The tasks in the graph, the input's own included, before dask merges any.
        ``stages``, ``pieces``, ``piece_bytes``
            How many times the record is moved; in how many pieces in all; and the median piece
            of the stage that has the smallest. They are 0 if nothing is moved.

    Notes
    -----
    The plan is that of the whole result, even if you have since selected a part. Memory and disk
    are those of this package's tasks, and not of your own before or after them.

    Examples
    --------
    >>> plan = xrs.explain(u.chunk(time=120).tsa.spectrum())
    >>> plan.route, plan.reads, plan.scratch_bytes
    ('join', 1, 0)
    """
    from ._chunked.costs import plan_of  # work in memory is spared the import of dask

    layers: dict[Hashable, Any] = {}
    for each in (result, *others):
        if not isinstance(each, xr.DataArray | xr.Dataset | xr.DataTree):
            raise TypeError(
                f"result is a {type(each).__name__}. Pass what a method of .tsa returned."
            )
        nodes = [n.to_dataset() for n in each.subtree] if isinstance(each, xr.DataTree) else [each]
        for node in nodes:
            layers |= getattr(node.__dask_graph__(), "layers", {})
    if (plan := plan_of(layers)) is None:
        raise ValueError(
            "result has no analysis left to compute, so it has no plan. Pass what a method of .tsa "
            "returned for dask input, before compute or persist."
        )
    return plan
