"""Write what follows from the declarations but must be a file: the type stub, and a table.

Run it after a method or an option changes. ``test_declarations.py`` checks that both are true.
"""

import inspect
from pathlib import Path

from xr_spectral._accessor import accessors
from xr_spectral._accessor.declare import OfResult, OfSeries
from xr_spectral._accessor.methods import METHODS

ROOT = Path(__file__).parents[2]
STUB, PAGE = ROOT / "xr_spectral/_accessor/accessors.pyi", ROOT / "docs/options.md"
COLUMNS = ["confidence", "deseason", "base", "missing", "gap_limits", "prewhiten", "pool", "season"]
HEAD = """\
# Written by tests/accessor/generated.py, from the declarations in methods.py.
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import xarray as xr

from .._labelled.options import Band, Span
from .._labelled.results.labels.collect import Result
from ..core._estimators import Method, Morlet, Multitaper, Welch
from ..core._filters import Filter
"""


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
    lines = [HEAD]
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
    text = PAGE.read_text().partition("| Method |")[0]
    return text + "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    STUB.write_text(stub())
    PAGE.write_text(page())
