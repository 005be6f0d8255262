"""A method is declared once, and its forms on DataArray, Dataset and DataTree follow."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Concatenate, Generic, ParamSpec, TypeVar, overload

import xarray as xr

from .._labelled.analyses.surrogates import checked_seed
from .._labelled.grid import Unsuited, named_variable
from .._labelled.results.attributes import DENSITIES
from .._labelled.results.collect import collected, each_variable
from .._labelled.time.find import find_dim, series_variables, time_dims, with_dates_as_coordinates
from .docstrings import documented, spelled_out
from .tree import at_each_node

if TYPE_CHECKING:
    from .methods import DataArrayAccessor, DatasetAccessor, DataTreeAccessor

P = ParamSpec("P")
R = TypeVar("R")


class Declared(Generic[P, R]):
    """A function of a DataArray, as a method of the accessors."""

    #: What the method does on a Dataset, for its docstring.
    on_dataset: str

    def __init__(self, function: Callable[Concatenate[Any, P], R]) -> None:
        self.function, self.name = function, function.__name__
        self._forms: dict[type, Any] = {}

    def of_array(self, data: xr.DataArray, *args: Any, **keywords: Any) -> Any:
        """Call the function."""
        return self.function(data, *args, **keywords)

    def of_dataset(self, data: xr.Dataset, /, *args: Any, **keywords: Any) -> Any:
        """Apply the function to the variables that it suits."""
        raise NotImplementedError

    def of_tree(self, tree: xr.DataTree, *args: Any, **keywords: Any) -> xr.DataTree:
        """Apply `of_dataset` at the nodes that it suits."""
        return at_each_node(tree, lambda data: self.at_node(data, *args, **keywords), self.name)

    def at_node(self, data: xr.Dataset, /, *args: Any, **keywords: Any) -> Any:
        """Return the result at one node of a tree."""
        return self.of_dataset(data, *args, **keywords)

    def signature(self, kind: type) -> inspect.Signature:
        """Return the signature of the method on a `kind` of data."""
        return spelled_out(self.function)

    def docstring(self, kind: type) -> str:
        """Return its docstring."""
        if kind is xr.DataArray:
            return documented(self.function)
        where = self.on_dataset if kind is xr.Dataset else "at every node that it suits"
        return f"Apply ``{self.name}`` {where}.\n\nSee :py:meth:`xarray.DataArray.tsa.{self.name}`."

    def _form(self, kind: type) -> Callable[..., Any]:
        forms = {xr.DataArray: self.of_array, xr.Dataset: self.of_dataset}
        call: Any = forms.get(kind, self.of_tree)
        signature = self.signature(kind)
        known = list(signature.parameters)[1:]
        takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())

        def method(accessor: Any, /, *args: Any, **keywords: Any) -> Any:
            if not takes_any and (unknown := keywords.keys() - known):
                message = (
                    f"{self.name}() has no argument {min(unknown)!r}. It takes {', '.join(known)}."
                )
                if "method" in known:
                    message += (
                        ' Settings such as lags go in the estimator: LagWindow("parzen", 96).'
                    )
                raise TypeError(message)
            return call(accessor._data, *args, **keywords)

        method.__name__ = method.__qualname__ = self.name
        method.__doc__ = self.docstring(kind)
        method.__signature__ = signature  # type: ignore[attr-defined]
        return method

    def bound(self, accessor: Any, owner: Any) -> Any:
        """Return the method of an accessor, or of its class."""
        if owner not in self._forms:
            self._forms[owner] = self._form(getattr(owner, "_kind", xr.DataArray))
        return self._forms[owner].__get__(accessor, owner)


class _OfEachVariable(Declared[P, R]):
    @overload
    def __get__(self, accessor: DataArrayAccessor, owner: type) -> Callable[P, R]: ...
    @overload
    def __get__(self, accessor: DatasetAccessor, owner: type) -> Callable[P, xr.Dataset]: ...
    @overload
    def __get__(self, accessor: DataTreeAccessor, owner: type) -> Callable[P, xr.DataTree]: ...
    def __get__(self, accessor: Any, owner: type) -> Any:
        return self.bound(accessor, owner)

    def _for_variable(self, index: int, keywords: dict[str, Any]) -> dict[str, Any]:
        return keywords

    def _each(self, variables: Iterable[xr.DataArray], args: Any, keywords: Any) -> xr.Dataset:
        results: dict[Hashable, Any] = {}
        reasons = []
        for variable in variables:
            try:
                own = self._for_variable(len(results), keywords)
                results[variable.name] = self.function(variable, *args, **own)
            except Unsuited as reason:
                reasons.append(reason)
        if not results:
            raise reasons[0]
        return collected(results)


class OfSeries(_OfEachVariable[P, R]):
    """A method of one series."""

    on_dataset = "to every numeric variable on the time dimension"

    def of_dataset(self, data: xr.Dataset, /, *args: Any, **keywords: Any) -> xr.Dataset:
        """Apply the function to each variable on time."""
        data = with_dates_as_coordinates(data)
        dim = find_dim(data, keywords.get("dim"), "the Dataset")
        if not (names := series_variables(data, dim)):
            raise Unsuited(
                f"the Dataset has no numeric variable on {dim!r}, only {list(data.data_vars)}. "
                "Name another dimension with dim=."
            )
        results = self._each((data[name] for name in names), args, keywords | {"dim": dim})
        return results.assign_attrs(data.attrs)

    def at_node(self, data: xr.Dataset, /, *args: Any, **keywords: Any) -> xr.Dataset:
        """Leave out a node without time, whatever its only dimension may be."""
        dim, data = keywords.get("dim"), with_dates_as_coordinates(data)
        if not (time_dims(data, only_claims=True) if dim is None else dim in data.dims):
            raise Unsuited("it has no time")
        return self.of_dataset(data, *args, **keywords)


class OfDraws(OfSeries[P, R]):
    """A method of one series with a seed. Variables get their own, unless they share draws."""

    def _for_variable(self, index: int, keywords: dict[str, Any]) -> dict[str, Any]:
        return keywords if keywords.get("shared") else keywords | {"seed": keywords["seed"] + index}

    def of_dataset(self, data: xr.Dataset, /, *args: Any, **keywords: Any) -> xr.Dataset:
        """Draw the seed once for all the variables."""
        keywords["seed"] = checked_seed(keywords.get("seed"))
        return super().of_dataset(data, *args, **keywords)


class OfResult(_OfEachVariable[P, R]):
    """A method of a finished result, which is of one of `kinds`.

    It takes a Dataset of one of the `datasets` kinds as a whole.
    """

    def __init__(
        self,
        function: Callable[Concatenate[Any, P], R],
        kinds: Sequence[str] = DENSITIES,
        datasets: Sequence[str] = (),
    ) -> None:
        super().__init__(function)
        self.kinds, self.datasets = kinds, datasets
        self.on_dataset = " or ".join(
            f"to the result of ``{kind}``" for kind in [*datasets, *kinds[:1]]
        )

    def _suits(self, variable: xr.DataArray) -> bool:
        kind = variable.attrs.get("tsa_result", "spectrum")
        return kind in self.kinds and ("frequency" in variable.dims or kind not in DENSITIES)

    def of_dataset(self, data: xr.Dataset, /, *args: Any, **keywords: Any) -> Any:
        """Apply the function to the Dataset, or to each variable of those kinds."""
        if data.attrs.get("tsa_result") in self.datasets:
            return self.function(data, *args, **keywords)
        if not (variables := list(filter(self._suits, each_variable(data)))):
            first = [*self.kinds, *self.datasets][0]
            raise Unsuited(
                f"{self.name} finds no {first} among {list(data.data_vars)}. Call .tsa.{first}() "
                "first."
            )
        return self._each(variables, args, keywords)


class OfPair(Declared[P, R]):
    """A method of two series. On a Dataset it takes their names."""

    on_dataset = "to the variables named `x` (the input) and `y`"

    @overload
    def __get__(self, accessor: DataArrayAccessor, owner: type) -> Callable[P, R]: ...
    @overload
    def __get__(self, accessor: DatasetAccessor, owner: type) -> Callable[..., R]: ...
    @overload
    def __get__(self, accessor: DataTreeAccessor, owner: type) -> Callable[..., xr.DataTree]: ...
    def __get__(self, accessor: Any, owner: type) -> Any:
        return self.bound(accessor, owner)

    def of_dataset(self, data: xr.Dataset, /, x: Any, y: Any, *args: Any, **keywords: Any) -> Any:
        """Apply the function to two variables."""
        data = with_dates_as_coordinates(data)
        pair = named_variable(data, "x", x), named_variable(data, "y", y)
        return self.of_array(*pair, *args, **keywords)

    def signature(self, kind: type) -> inspect.Signature:
        """Put the two names in place of the other series."""
        signature = super().signature(kind)
        if kind is xr.DataArray:
            return signature
        first, other, *rest = signature.parameters.values()
        names = [other.replace(name=name, annotation="Hashable") for name in "xy"]
        return signature.replace(parameters=[first, *names, *rest])


class OfDataset(Declared[P, R]):
    """A method of a whole Dataset."""

    @overload
    def __get__(self, accessor: DatasetAccessor, owner: type) -> Callable[P, R]: ...
    @overload
    def __get__(self, accessor: DataTreeAccessor, owner: type) -> Callable[P, xr.DataTree]: ...
    def __get__(self, accessor: Any, owner: type) -> Any:
        return self.bound(accessor, owner)

    def of_dataset(self, data: xr.Dataset, /, *args: Any, **keywords: Any) -> Any:
        """Call the function."""
        return self.function(data, *args, **keywords)

    def docstring(self, kind: type) -> str:
        """Return the function's own."""
        return documented(self.function)
