"""A declared method on a Dataset, which has several series, and throughout a DataTree."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import xarray as xr

from .._labelled.analyses.in_time.surrogates import checked_seed
from .._labelled.grid import Unsuited, named_variable
from .._labelled.results.labels.attributes import DENSITIES
from .._labelled.results.labels.collect import collected, each_variable
from .._labelled.time.bounds import with_means_centred
from .._labelled.time.find import find_dim, series_variables, time_dims, with_dates_as_coordinates
from .._plot.parts.axes import pyplot
from ..core._base.messages import Remedy, refusal
from .declare import Declared, OfResult, OfSeries, OfVariables

Arguments = dict[str, Any]


def _together(method: Declared, results: Mapping[Hashable, Any]) -> Any:
    """Return the results of several variables as a Dataset, or as a tree if each is a Dataset."""
    if not method.returns_dataset or getattr(method, "merges", False):
        return collected(results)
    children: dict[str, Any] = {}
    for name, result in results.items():
        child = str(name).replace("/", "_")  # a slash would start a node of its own
        while child != name and child in (*children, *results):
            child += "_"
        children[child] = result
    return xr.DataTree.from_dict(children)


def _each(method: Declared, variables: Iterable[xr.DataArray], call: Callable[..., Any]) -> Any:
    """Return the results of the variables that a method suits. `call` also gets their number."""
    results: dict[Hashable, Any] = {}
    reasons = []
    for variable in variables:
        try:
            results[variable.name] = call(variable, len(results))
        except Unsuited as reason:
            reasons.append(reason)
    if not results:
        raise reasons[0]
    return _together(method, results)


def _series_in(data: xr.Dataset, dim: Any, centre: bool) -> tuple[list[xr.DataArray], Hashable]:
    data = with_dates_as_coordinates(data)
    dim = find_dim(data, dim, "the Dataset")
    data = with_means_centred(data, dim) if centre else data
    if not (names := series_variables(data, dim)):
        raise Unsuited(
            f"the Dataset has no numeric variable on {dim!r}, only {list(data.data_vars)}. "
            "Name another dimension with dim=."
        )
    return [data[name] for name in names], dim


def on_array(method: Declared, data: xr.DataArray, arguments: Arguments) -> Any:
    """Return a method's result. An index against a Dataset gives one for each variable."""
    other = getattr(method, "other", None)
    if other is None or not isinstance(several := arguments[other], xr.Dataset):
        return method(data, arguments)
    dim = arguments.get("dim") if arguments.get("dim") in several.dims else None
    variables, _ = _series_in(several, dim, False)
    return _each(method, variables, lambda each, _: method(data, arguments | {other: each}))


def _jointly(method: OfSeries, variables: list[xr.DataArray], arguments: Arguments) -> Any:
    """Read the record of each variable as usual, and then analyse them all at once."""
    assert method.jointly is not None
    only_read = functools.wraps(method.function)(lambda record, **own: (record, own))
    read = [replace(method, function=only_read)(each, arguments) for each in variables]
    results = method.jointly([record for record, _ in read], **read[0][1])
    return _together(method, {x.name: r for x, r in zip(variables, results, strict=True)})


def _of_each_series(method: OfSeries, data: xr.Dataset, arguments: Arguments) -> Any:
    variables, dim = _series_in(data, arguments.get("dim"), method.fits_dates)
    if arguments.get("joint") is True:
        return _jointly(method, variables, {k: v for k, v in arguments.items() if k != "joint"})
    seed = checked_seed(arguments.get("seed")) if "seed" in method.parameters else None

    def call(variable: xr.DataArray, number: int) -> Any:
        # Variables get seeds of their own, unless they are to share their draws.
        own = {} if seed is None else {"seed": seed + (0 if arguments.get("shared") else number)}
        return method(variable, arguments | own | {"dim": arguments.get("dim") or dim})

    results = _each(method, variables, call)
    results.attrs = dict(data.attrs)
    return results


def _of_each_result(method: OfResult, data: xr.Dataset, arguments: Arguments) -> Any:
    def suits(variable: xr.DataArray) -> bool:
        kind = variable.attrs.get("tsa_result", "spectrum")
        return kind in method.kinds and ("frequency" in variable.dims or kind not in DENSITIES)

    if data.attrs.get("tsa_result") in method.datasets:
        return method(data, arguments)
    if not (variables := list(filter(suits, each_variable(data)))):
        first = [*method.kinds, *method.datasets][0]
        raise Unsuited(
            f"{method.name} finds no {first} among {list(data.data_vars)}. Call .tsa.{first}() "
            "first."
        )
    return _each(method, variables, lambda each, _: method(each, arguments))


def on_dataset(method: Declared, data: xr.Dataset, arguments: Arguments) -> Any:
    """Return a method's result for each variable, or for the pair that `x` and `y` name."""
    if isinstance(method, OfResult):
        return _of_each_result(method, data, arguments)
    if not isinstance(method, OfSeries) or isinstance(method, OfVariables):
        return method(data, arguments)
    if method.other is None:
        return _of_each_series(method, data, arguments)
    data, arguments = with_dates_as_coordinates(data), dict(arguments)
    x = named_variable(data, "x", arguments.pop("x"))
    return method(x, arguments | {method.other: named_variable(data, "y", arguments[method.other])})


def _at_node(method: Declared, data: xr.Dataset, path: str, arguments: Arguments) -> Any:
    if isinstance(other := arguments.get("other"), xr.DataTree):
        try:
            arguments = arguments | {"other": other[path].to_dataset()}
        except KeyError:
            raise Unsuited("the other tree lacks it") from None
    if isinstance(method, OfSeries) and method.series_count == 1:  # an only dimension may be depth
        dim, data = arguments.get("dim"), with_dates_as_coordinates(data)
        if not (
            time_dims(data, only_claims=True) if dim is None else dim in (*data.dims, *data.coords)
        ):
            raise Unsuited("it has no time")
    return on_dataset(method, data, arguments)


def _clashes(results: dict[str, xr.Dataset], parent: str, child: str) -> bool:
    if parent == child or not (parent == "." or child.startswith(f"{parent}/")):
        return False
    try:
        xr.align(results[parent], results[child], join="exact", copy=False)
    except ValueError:
        return True
    return False


def _one_figure(method: Declared, tree: xr.DataTree, arguments: Arguments) -> Any:
    """Draw a tree of spectra, single or in windows, with the first on top. Others give None."""
    nodes = {
        n.relative_to(tree): list(each_variable(n.to_dataset()))
        for n in tree.subtree
        if n.data_vars
    }
    kinds = {
        (len(own), *{*own[0].dims} - {"window"}, *map(own[0].attrs.get, ("tsa_result", "units")))
        for own in nodes.values()
    }
    if len(kinds) != 1 or kinds.pop()[:-1] != (1, "frequency", "spectrum"):
        return None
    arguments, drawn = dict(arguments), {}
    ax = (
        arguments.pop("ax", None)
        or pyplot().figure(figsize=arguments.pop("figsize", None), layout="constrained").gca()
    )
    for index, (path, (spectrum,)) in enumerate(nodes.items()):
        style = {"ax": ax, "label": path, "color": f"C{index}", "zorder": 3 - index / len(nodes)}
        style["limits"] = index == 0 and "window" not in spectrum.dims
        drawn[path] = method(spectrum, style | arguments)
    return drawn


def on_tree(method: Declared, tree: xr.DataTree, arguments: Arguments) -> Any:
    """Return the tree of results, without the nodes that the method does not suit."""
    if method.name == "plot" and (drawn := _one_figure(method, tree, arguments)):
        return drawn
    results = {}
    for node in (node for node in tree.subtree if node.data_vars):
        path = node.relative_to(tree)
        if method.name == "plot":  # each on a figure of its own
            own = {"figsize": tuple(pyplot().rcParams["figure.figsize"])} | arguments
            data = node.to_dataset()
            if len(data) == 1 and "tsa_result" not in data.attrs:
                own = {"variable": next(iter(data))} | own
            results[path] = method(data, own)
            continue
        try:
            result = _at_node(method, node.to_dataset(), path, arguments)
        except Unsuited:
            continue
        except (TypeError, ValueError) as error:
            error.add_note(f"This happened at the node {node.path}.")
            raise
        if isinstance(result, xr.DataTree):
            results |= {
                f"{path}/{k}".removeprefix("./"): v.to_dataset() for k, v in result.children.items()
            }
        else:
            results[path] = result if isinstance(result, xr.Dataset) else result.to_dataset()
    if not results:
        raise refusal(
            f"{method.name} finds nothing to work on in any node of the tree.",
            Remedy(
                "name the time dimension with {}, or check the names of the variables", {"dim": ...}
            ),
        )
    if method.name == "plot":
        return results
    # A child inherits its parent's frequencies, so a parent with others becomes a sibling.
    for path in [p for p in results if any(_clashes(results, p, q) for q in results)]:
        results[f"{path}/own".removeprefix("./")] = results.pop(path)
    return xr.DataTree.from_dict({"/" if p == "." else p: r for p, r in results.items()})
