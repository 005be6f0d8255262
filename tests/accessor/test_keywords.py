"""The public names, and their signatures."""

import inspect

from helpers import series

import xr_spectral as xrs


def test_the_public_names_are_the_documented_ones():
    assert {name for name in dir(xrs) if not name.startswith("_")} == {*xrs.__all__, "core"}
    assert {name for name in dir(xrs.core) if not name.startswith("_")} == set(xrs.core.__all__)


def test_signatures_and_docstrings_spell_out_the_shared_keywords():
    accessor = type(series([1, 2]).tsa)
    for name in (name for name in dir(accessor) if not name.startswith("_")):
        method = getattr(accessor, name)
        for parameter in list(inspect.signature(method).parameters)[1:]:
            assert parameter in method.__doc__, (name, parameter)
    assert inspect.signature(accessor.coherency).parameters["join"].default == "exact"
    assert "join" not in inspect.signature(accessor.spectrum).parameters
