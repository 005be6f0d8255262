"""Apply a method of a Dataset throughout a DataTree."""

from __future__ import annotations

from collections.abc import Callable

import xarray as xr

from .._labelled.grid import Unsuited
from .._labelled.results.collect import Result


def at_each_node(
    tree: xr.DataTree, function: Callable[[xr.Dataset], Result], name: str
) -> xr.DataTree:
    """Return the tree of results, without the nodes that the method called `name` does not suit."""
    results = {}
    for node in (node for node in tree.subtree if node.data_vars):
        try:
            result = function(node.to_dataset())
        except Unsuited:
            continue
        except (TypeError, ValueError) as error:
            error.add_note(f"This happened at the node {node.path}.")
            raise
        path = node.relative_to(tree)
        results[path] = result if isinstance(result, xr.Dataset) else result.to_dataset()
    if not results:
        raise ValueError(
            f"{name} finds nothing to work on in any node of the tree. "
            "Name the time dimension with dim=, or check the names of the variables."
        )
    # A child inherits its parent's frequencies, so a parent with others becomes a sibling.
    for path in [p for p in results if any(_clashes(results, p, q) for q in results)]:
        results[f"{path}/own".removeprefix("./")] = results.pop(path)
    return xr.DataTree.from_dict({"/" if p == "." else p: r for p, r in results.items()})


def _clashes(results: dict[str, xr.Dataset], parent: str, child: str) -> bool:
    if parent == child or not (parent == "." or child.startswith(f"{parent}/")):
        return False
    try:
        xr.align(results[parent], results[child], join="exact", copy=False)
    except ValueError:
        return True
    return False
