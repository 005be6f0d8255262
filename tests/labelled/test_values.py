"""The forms that values come in."""

import numpy as np
import pytest
from helpers import close, monthly, noise, same, series

import xr_spectral as xrs

PARZEN = xrs.LagWindow("parzen", 20, taper=0.2)


@pytest.mark.parametrize(
    ("dtype", "result"),
    [
        ("i2", "f8"),
        ("u1", "f8"),
        ("?", "f8"),
        (">i4", "f8"),
        (">f8", "f8"),
        (">f4", "f4"),
        ("f2", "f4"),
    ],
)
def test_any_real_type(dtype, result):
    values = (
        np.random.default_rng(0).integers(0, 2 if dtype == "?" else 200, (100, 2)).astype(dtype)
    )
    values.flags.writeable = False
    for x in (series(values), series(values).chunk(time=30)):
        assert x.tsa.spectrum().dtype == x.tsa.acf().dtype == result
        close(x.tsa.spectrum(), series(values.astype(float)).tsa.spectrum(), 1e-5)


def test_non_contiguous_and_broadcast_values():
    view = noise(300, 6, 8)[::-3, ::2, 1::3]
    same(series(view).tsa.spectrum(), series(view.copy()).tsa.spectrum())
    repeated = np.broadcast_to(view[:, :1], view.shape)
    same(series(repeated).tsa.spectrum(), series(repeated.copy()).tsa.spectrum())


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("method", ["parzen", "welch", "daniell", "multitaper"])
def test_an_empty_selection_gives_an_empty_result(method, lazy):
    field = monthly(noise(60, 3, 2))
    empty = (field.chunk(time=7) if lazy else field).sel(lat=slice(99, 100))
    assert empty.tsa.spectrum(method).tsa.band_variance().compute().shape == (0, 2)
    assert field[:, 0, 0].tsa.linear_system(empty, method).compute().sizes["lat"] == 0
    assert empty.tsa.pacf(4, missing="skip").compute().shape == (4, 0, 2)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    ("dtype", "fill", "attrs"),
    [
        ("f4", 1e20, {"_FillValue": 1e20}),
        ("f8", -999, {"missing_value": np.array([-888, -999])}),
        ("i2", -32767, {"_FillValue": -32767, "scale_factor": 0.01, "add_offset": 280.0}),
    ],
)
def test_an_unapplied_fill_value_is_not_data(dtype, fill, attrs, lazy):
    raw = np.round(100 * noise(100, 2))
    clean = raw * attrs.get("scale_factor", 1)
    raw[7, 0], clean[7, 0] = fill, np.nan
    x = series(raw.astype(dtype), **attrs)
    result = (x.chunk(time=30) if lazy else x).tsa.spectrum(missing="skip")
    close(result, series(clean).tsa.spectrum(missing="skip"), 1e-5)
    assert not attrs.keys() & result.attrs.keys()
