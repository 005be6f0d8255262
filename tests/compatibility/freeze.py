"""Record the signatures, flags and results of a release.

``PYTHONPATH=tests python -m compatibility.freeze 0_3``, at the commit of that release, wrote its
files in ``tests/data``. They stand for users' programs, so it refuses to write them again.
"""

import importlib
import inspect
import json
import sys
import warnings

import numpy as np
import xarray as xr
from helpers import DATA

import xr_spectral as xrs
from xr_spectral._cli.arguments import _parser


def calls_of(release):
    return importlib.import_module(f"compatibility.release_{release}").CALLS


def kinds_of(release):
    return importlib.import_module(f"compatibility.release_{release}").KINDS


def public_callables():
    owners = {
        "xrs": xrs,
        "core": xrs.core,
        "DataArray.tsa": type(xr.DataArray().tsa),
        "Dataset.tsa": type(xr.Dataset().tsa),
        "DataTree.tsa": type(xr.DataTree().tsa),
    }
    return {
        f"{prefix}.{name}": getattr(owner, name)
        for prefix, owner in owners.items()
        for name in dir(owner)
        if not name.startswith("_") and name not in ("core", "SpectralWarning")
    }


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, repr(p.default)] for p in listed]


def flags():
    """Return the number of values, the choices and the default of each flag of the command."""
    return {
        flag: [action.nargs, action.choices and list(action.choices), action.default]
        for action in _parser()._actions
        for flag in action.option_strings
    }


def quietly(call):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xrs.SpectralWarning)
        result = call()
    return result if isinstance(result, xr.Dataset) else result.to_dataset(name="result")


def result_of(call):
    """Return the values of a call, and its labels as plain data."""
    data = quietly(call)
    values = {key: variable.values for key, variable in data.variables.items()}
    values = {key: v.astype(str) if v.dtype.kind in "OT" else v for key, v in values.items()}
    labels = {
        "coords": sorted(data.coords),
        "attrs": data.attrs,
        "variables": {key: [v.dims, v.attrs] for key, v in data.variables.items()},
    }
    return values, json.loads(json.dumps(labels, default=lambda value: value.tolist()))


def write_rows(path, rows):
    with path.open("x") as file:
        file.write("{\n" + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in rows.items()) + "\n}\n")


if __name__ == "__main__":
    stem = f"release_{sys.argv[1]}"
    listed = {name: parameters(each) for name, each in public_callables().items()}
    write_rows(DATA / f"{stem}_signatures.json", listed)
    write_rows(DATA / f"{stem}_flags.json", flags())
    results = {name: result_of(call) for name, call in calls_of(sys.argv[1]).items()}
    arrays = {f"{name}/{key}": v for name, (own, _) in results.items() for key, v in own.items()}
    labels = json.dumps({name: own for name, (_, own) in results.items()})
    with (DATA / f"{stem}_results.npz").open("xb") as file:
        np.savez_compressed(file, labels=labels, **arrays)
    (saved := DATA / f"{stem}_saved").mkdir()
    for name, call in kinds_of(sys.argv[1]).items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xrs.SpectralWarning)
            call().to_netcdf(saved / f"{name}.nc", engine="scipy")
