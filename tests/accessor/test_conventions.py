"""What every method promises: laziness, precision, NaN by cell, saving, and a figure."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from helpers import (
    close,
    monthly,
    never_compute,
    noise,
    same,
)

import xr_spectral as xrs

CALLS = {
    "morlet": lambda x, y: x.tsa.spectrum("morlet"),
    "adaptive": lambda x, y: x.tsa.spectrum(xrs.Multitaper(adaptive=True)),
    "autoregressive": lambda x, y: x.tsa.spectrum("autoregressive"),
    "lombscargle": lambda x, y: x.tsa.red_noise_test(xrs.LombScargle(40)),
    "lombscargle pair": lambda x, y: y.tsa.cross_analysis(x, xrs.LombScargle(40)),
    "wavelet": lambda x, y: x.tsa.wavelet(),
    "reconstruct": lambda x, y: x.tsa.wavelet_transform().tsa.reconstruct(period=(1, 2)),
    "wavelet_coherency": lambda x, y: y.tsa.wavelet_coherency(x),
    "spectrogram": lambda x, y: x.tsa.spectrogram(),
    "line_test": lambda x, y: x.tsa.line_test(),
    "rotary": lambda x, y: x.tsa.rotary_spectrum(y, "welch"),
    "multiple": lambda x, y: xr.Dataset(
        {"x": x, "y": y, "z": y.copy(data=y**2)}
    ).tsa.multiple_coherency(["y", "z"], "x", "welch"),
    "band_power": lambda x, y: x.tsa.band_power(period=(1, 3)),
    "band_coherency": lambda x, y: y.tsa.band_coherency(x, period=(1, 3)),
    "ccf_test": lambda x, y: y.tsa.ccf_test(x),
}
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


@pytest.fixture
def inputs():
    field = monthly(noise(120, 4, 3, ar=0.5), units="K", long_name="heat")
    field[:, 0, :2] = np.nan
    return field, monthly(noise(120, seed=1), units="K", long_name="index")


def variables(result):
    return result.data_vars.values() if isinstance(result, xr.Dataset) else [result]


@each_call
@pytest.mark.parametrize("memory", [None, 4000])
def test_lazy_and_whatever_the_chunks(call, inputs, memory):
    x, y = inputs
    with never_compute(), xrs.set_options(memory=memory):
        lazy = call(x.chunk(time=50, lat=3), y.chunk(time=70))
    same(lazy.compute(), call(x, y), 1e-6, 1e-8)


@each_call
def test_float32_stays_and_a_cell_is_on_its_own(call, inputs):
    x, y = (each.astype("f4") for each in inputs)
    before, result = x.copy(), call(x, y)
    same(x, before)
    assert {v.dtype for v in variables(result) if v.name != "status"} == {np.dtype("f4")}
    same(result.isel(lat=2, lon=1), call(x.isel(lat=2, lon=1), y), 2e-3, 2e-4)
    own = [v for v in variables(result) if v.name not in ("status", "spectrum_x")]
    assert all(v.isel(lat=0, lon=0).isnull().all() for v in own)
    assert all({"long_name", "units"} <= v.attrs.keys() for v in variables(result))


@each_call
def test_saved_and_opened_again_it_still_plots(call, inputs, tmp_path):
    result = call(*inputs)
    result.to_netcdf(tmp_path / "result.nc")
    load = xr.load_dataset if isinstance(result, xr.Dataset) else xr.load_dataarray
    again = load(tmp_path / "result.nc", decode_timedelta=False)
    if "time" in result.coords:  # xarray decodes dates to nanoseconds, whatever was written
        again["time"] = again.time.astype(result.time.dtype)
    same(again, result)
    again.isel(lat=1, lon=1).tsa.plot()
    axes = plt.gcf().axes[0]
    assert "heat" in axes.get_title().replace("\n", " ")
    plt.figure()
    again.isel(lat=0, lon=0).tsa.plot()
    assert "NaN" in plt.gcf().axes[0].texts[0].get_text()


@pytest.mark.parametrize("method", ["morlet", "autoregressive", xrs.Multitaper(adaptive=True)])
def test_each_variable_of_a_tree_keeps_its_own_limits(method, inputs):
    x, y = inputs
    tree = xr.DataTree.from_dict({"a": xr.Dataset({"x": x, "y": y})})
    spectra = tree.tsa.spectrum(method)["a"]
    for name, one in {"x": x, "y": y}.items():
        close(spectra[name].tsa.limits().upper, one.tsa.spectrum(method).tsa.limits().upper)
    parts = tree.tsa.wavelet_transform().tsa.reconstruct()["a"]
    close(parts["y"], y.tsa.wavelet_transform().tsa.reconstruct())
