"""Write what follows from the declarations but must be a file: the stub, and parts of the manual.

Run it after a method or an option changes. ``test_declarations.py`` checks that they are true.
"""

import inspect
import re
from pathlib import Path

import xr_spectral
from xr_spectral._accessor import accessors
from xr_spectral._accessor.declare import OfResult, OfSeries
from xr_spectral._accessor.further_reading import FAMILIES
from xr_spectral._accessor.methods import METHODS
from xr_spectral._labelled.options import OPTIONS

ROOT = Path(__file__).parents[2]
STUB, PAGE = ROOT / "xr_spectral/_accessor/accessors.pyi", ROOT / "docs/options.md"
QUESTIONS, REFERENCE = ROOT / "docs/questions.md", ROOT / "docs/methods.rst"
# The page says in words which methods take the others.
IN_WORDS = ("dim", "time_unit", "step", "detrend", "max_gap", "join")
COLUMNS = [name for name in OPTIONS if name not in IN_WORDS]
HEAD = """\
# Written by tests/accessor/generated.py, from the declarations in methods.py.
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import xarray as xr

from .._labelled.options import Band, Span
from .._labelled.results.labels.collect import Result
from ..core._estimators import Method, Morlet, Multitaper, Welch
from ..core._filters import Filter
{modules}

_Method = TypeVar("_Method")

def _is(function: object) -> Callable[[_Method], _Method]:
    \"""Names the function behind a method, so that an editor can go to it.\"""
"""


def _module(method):
    """Return the module of a method's function, and the name that the stub gives it."""
    path = method.function.__module__.removeprefix("xr_spectral.")
    return f"{path}._{'_'.join(path.split('.')[-2:]).lstrip('_')}"


def _returns(method, kind):
    own = method.function.__annotations__["return"]
    if own == "Any" or kind == "DataArray":
        return own
    if kind == "DataTree":
        return "xr.DataTree"
    if isinstance(method, OfResult) and method.datasets:
        return "Any"
    if isinstance(method, OfSeries) and method.series_count > 1:
        return own
    return "xr.DataTree" if method.returns_dataset else "xr.Dataset"


def stub():
    paths = sorted({tuple(_module(method).rsplit(".", 2)) for method in METHODS.values()})
    lines = [HEAD.format(modules="\n".join("from ..{} import {} as {}".format(*p) for p in paths))]
    for kind in ("DataArray", "Dataset", "DataTree"):
        lines.append(f"class {kind}Accessor:")
        for name, method in METHODS.items():
            if form := getattr(getattr(accessors, f"{kind}Accessor"), name, None):
                signature = inspect.signature(form)
                plain = [
                    each.replace(annotation=_Text(each.annotation)) if each.name != "self" else each
                    for each in signature.parameters.values()
                ]
                signature = signature.replace(parameters=plain)
                lines.append(f"    @_is({_module(method).rpartition('.')[2]}.{name})")
                lines.append(f"    def {name}{signature} -> {_returns(method, kind)}: ...")
        lines.append("")
    return "\n".join(lines)


class _Text(str):
    __repr__ = str.__str__


def _cell(method, option):
    if option in method.reasons:
        return ""
    lacked = [key[1] for key in method.reasons if isinstance(key, tuple) and key[0] == option]
    return f"not {lacked[0]}" if lacked else "yes"


def page():
    rows = [["Method", *(f"`{name}`" for name in COLUMNS)], ["---"] * (1 + len(COLUMNS))]
    for name, method in METHODS.items():
        if isinstance(method, OfSeries):
            rows.append([f"`{name}`", *(_cell(method, option) for option in COLUMNS)])
    text = PAGE.read_text("utf-8").partition("| Method |")[0]
    return text + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def questions():
    """Link each call to its source. The built manual links it to its reference instead."""

    def link(found):
        name = found["name"]
        source = METHODS[name].function if name in METHODS else getattr(xr_spectral, name)
        return f"{found['text']}(../{source.__module__.replace('.', '/')}.py)"

    call = r"(?P<text>\[`(?P<name>\w+)[^`]*`\])\((reference\.rst|\.\./xr_spectral/\S+?)\)"
    return re.sub(call, link, QUESTIONS.read_text("utf-8"))


def _summary(title, names, linked):
    owners = ["DataArray" if hasattr(accessors.DataArrayAccessor, n) else "Dataset" for n in names]
    entries = "".join(f"   {owner}.tsa.{name}\n" for owner, name in zip(owners, names, strict=True))
    pages = "   :toctree: generated\n   :template: autosummary/accessor_method.rst\n" * linked
    return (
        f"{title}\n{'-' * len(title)}\n\n.. autosummary::\n   :nosignatures:\n{pages}\n{entries}\n"
    )


def reference():
    text = "Methods\n=======\n\n.. currentmodule:: xarray\n\n"
    text += _summary("To learn first", list(FAMILIES), False)
    for name, family in FAMILIES.items():
        text += _summary(f"``{name}``" + " and its parts" * (len(family) > 1), list(family), True)
    return text.rstrip() + "\n"


FILES = {STUB: stub, PAGE: page, QUESTIONS: questions, REFERENCE: reference}

if __name__ == "__main__":
    for path, make in FILES.items():
        path.write_text(make(), "utf-8")
