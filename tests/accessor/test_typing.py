"""Editors and type checkers see the methods through ``xrs.tsa``."""

from pathlib import Path

import mypy.api
import pytest

import xr_spectral as xrs

PROGRAM = """
import xarray as xr
import xr_spectral as xrs

def work(x: xr.DataArray, data: xr.Dataset, tree: xr.DataTree) -> None:
    reveal_type(xrs.tsa(x).spectrum(xrs.Welch(96), deseason=True))
    reveal_type(xrs.tsa(x).wavelet())
    reveal_type(xrs.tsa(data).spectrum())
    reveal_type(xrs.tsa(data).coherency("a", "b"))
    reveal_type(xrs.tsa(tree).spectrum())
    xrs.tsa(x).spectrum(desaeson=True)
    xrs.tsa(data).spectra()
"""


def test_mypy_sees_methods_results_and_mistakes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MYPYPATH", str(Path(xrs.__file__).parents[1]))
    lines = mypy.api.run(["-c", PROGRAM, "--follow-imports=silent", "--no-error-summary"])[
        0
    ].splitlines()
    revealed = [line.split(".")[-1].strip('"') for line in lines if "Revealed" in line]
    assert revealed == ["DataArray", "Dataset", "Dataset", "DataArray", "DataTree"]
    first, second = (line for line in lines if "error:" in line)
    assert "desaeson" in first
    assert "spectra" in second


def test_it_is_the_accessor(sample):
    assert xrs.tsa(sample.soi).spectrum().identical(sample.soi.tsa.spectrum())
    with pytest.raises(TypeError, match="ndarray"):
        xrs.tsa(sample.soi.values)
