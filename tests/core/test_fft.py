"""The transforms with ducc0 and without, against numpy's."""

import numpy as np
import pytest
import scipy.fft
import xarray as xr

import xr_spectral as xrs
from xr_spectral.core._base import fft, threads
from xr_spectral.core._base.primitives import library_fft


@pytest.fixture(params=["ducc0", "scipy"])
def engine(request, monkeypatch):
    module = pytest.importorskip("ducc0").fft if request.param == "ducc0" else None
    monkeypatch.setattr(library_fft, "_ducc", lambda: module)
    with xrs.set_options(engine="numpy"):
        yield


def close(ours, exact, dtype):
    assert ours.real.dtype == dtype
    np.testing.assert_allclose(ours, exact, 0, 30 * np.finfo(dtype).eps * abs(exact).max())


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize(
    ("n", "length"),
    [(2, None), (90, 64), (90, 135), (1439, None), (14610, None), (7305, None), (2900, 2922)],
)
def test_each_transform(engine, n, length, dtype):
    x = np.random.default_rng(n).standard_normal((2, n, 3)).astype(dtype).swapaxes(1, 2)
    x.flags.writeable = False
    z, exact = x + 1j * x[::-1], x.astype(float)
    close(fft.rfft(x, length), np.fft.rfft(exact, length), dtype)
    close(fft.irfft(z, length), np.fft.irfft(z + 0 * exact, length), dtype)
    close(fft.ifft(z, length), np.fft.ifft(z + 0 * exact, length), dtype)
    close(fft.fft(z.copy(), length), np.fft.fft(z + 0 * exact, length), dtype)
    for kind in (1, 2):
        close(fft.dct(x.copy(), kind), scipy.fft.dct(exact, kind), dtype)


def test_no_rows_whole_numbers_and_a_row_of_nan(engine):
    assert fft.rfft(np.empty((0, 14610), "f4")).shape == (0, 7306)
    np.testing.assert_allclose(fft.rfft([1, 2, 3, 4]), [10, -2 + 2j, -2])
    x = np.ones((9, 14610), "f4")
    x[4] = np.nan
    assert np.isnan(fft.rfft(x)).any(-1).tolist() == [i == 4 for i in range(9)]


def test_one_long_row_on_two_threads(engine):
    x = np.random.default_rng(0).standard_normal((1, 4 * threads.LONG + 4))
    with threads.lend(2):
        close(fft.rfft(x), np.fft.rfft(x), "f8")


CALLS = {
    **{
        name: lambda x, name=name: x.tsa.spectrum(name)
        for name in ("parzen", "periodogram", "daniell", "welch", "multitaper", "lombscargle")
    },
    "coherency": lambda x: x[0].tsa.coherency(x),
    "wavelet": lambda x: x[0].tsa.wavelet_coherency(x[1]).squared_coherency,
    "envelope": lambda x: x.tsa.envelope(period=(10, 30), method="butterworth").amplitude,
    "regression": lambda x: x[0].tsa.regression(x[1:], 3).p_value,
    "surrogates": lambda x: x.tsa.surrogates(2, seed=0),
}


@pytest.mark.parametrize(("dtype", "tolerance"), [("f4", 2e-4), ("f8", 1e-10)])
@pytest.mark.parametrize("name", CALLS)
def test_results_agree_with_ducc0_and_without(name, dtype, tolerance, monkeypatch):
    pytest.importorskip("ducc0")
    values = np.random.default_rng(0).standard_normal((6, 2922)).astype(dtype)
    x = xr.DataArray(values, dims=("cell", "time"))
    with xrs.set_options(workers=1, engine="numpy"):
        fast = CALLS[name](x).compute()
        monkeypatch.setattr(library_fft, "_ducc", lambda: None)
        plain = CALLS[name](x).compute()
    np.testing.assert_allclose(fast, plain, 0, tolerance * float(abs(plain).max()))
