"""The accessor of a Dataset."""

import numpy as np
import pytest
import xarray as xr
from helpers import close, globe, monthly, noise, same, series
from inputs import calls


def test_a_dataset_maps_over_its_series_only():
    a, b = monthly(noise(48, 2)), monthly(noise(48, seed=1))
    data = xr.Dataset(
        {
            "a": a,
            "b": b,
            "edges": (("time", "nv"), noise(48, 2)),
            "time_bnds": (("time", "nv"), noise(48, 2)),
            "date": ("time", np.arange(48), {"units": "YYYYMM"}),
            "note": ("time", ["x"] * 48),
            "area": ("lat", [1.0, 2.0]),
        }
    )
    data.time.attrs["bounds"] = "edges"
    spectra = data.tsa.spectrum("welch", detrend="linear")
    assert list(spectra) == ["a", "b"]
    same(spectra.a, a.tsa.spectrum("welch", detrend="linear"))
    same(spectra.tsa.band_variance(period=(0.5, 2)).b, spectra.b.tsa.band_variance(period=(0.5, 2)))
    same(data.tsa.ccf("b", "a", 4), b.tsa.ccf(a, 4))
    same(data.tsa.red_noise_test()["b"].to_dataset(), b.tsa.red_noise_test())


def test_each_variable_of_a_dataset_keeps_its_own_dof():
    a = series(noise(200))
    b = a.where(np.arange(200) < 90)
    skip = {"missing": "skip", "gap_limits": True}
    spectra = xr.Dataset({"a": a, "b": b}).tsa.spectrum(**skip)
    assert spectra["b_dof"] < spectra["a_dof"]
    assert spectra.b.tsa_needs == "b_dof b_gap_noise"
    close(spectra.b.tsa.limits().upper, b.tsa.spectrum(**skip).tsa.limits().upper)


def test_the_work_on_a_dataset_of_spectra_grows_with_its_variables():
    def work(count):
        series = {f"s{i}": ("time", noise(100, seed=i)) for i in range(count)}
        spectra = xr.Dataset(series).tsa.spectrum(missing="skip", gap_limits=True)
        return calls(spectra.tsa.band_variance)

    work(2)  # imports and caches
    assert work(60) / work(10) < 12


@pytest.mark.parametrize(
    ("name", "argument"),
    [("wave_filter", "kelvin"), ("space_time_spectrum", None), ("mean_spectrum", "lat")],
)
def test_a_tree_leaves_out_the_nodes_that_a_method_does_not_suit(name, argument):
    field = globe().rename("x")
    tree = xr.DataTree.from_dict(
        {"field": field.to_dataset(), "index": field[:, 0, 0].to_dataset()}
    )
    result = getattr(tree.tsa, name)(argument)
    assert list(result.children) == ["field"]
    close(result["field/x"], getattr(field.tsa, name)(argument))
