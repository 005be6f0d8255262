"""The compiled primitives against their numpy twins, for each instruction set."""

import numpy as np
import pytest
import xarray as xr
from helpers import close
from hypothesis import given
from hypothesis import strategies as st

import xr_spectral as xrs
from xr_spectral.core._base.primitives import compiled, twins

pytestmark = pytest.mark.skipif(not compiled.USABLE, reason="the kernel was not built")
TYPES, ROWS = st.sampled_from(["f4", "f8"]), st.integers(1, 40)
LAYOUTS = st.sampled_from(["time last", "time first", "reversed", "strided"])


@pytest.fixture(autouse=True, scope="module", params=compiled.USABLE)
def _instructions(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiled, "kernel", compiled.module_for(request.param))
        yield


def rows(count, n, dtype, layout="time last", seed=0):
    values = np.random.default_rng(seed).standard_normal((2 * count, 2 * n)).astype(dtype)
    own = values[:count, :n].copy()
    views = {"time first": np.asfortranarray(own), "reversed": own[::-1, ::-1]}
    return (views | {"strided": values[::2, ::2]}).get(layout, own)


def agree(name, *arguments):
    ours, defined = (getattr(each, name)(*arguments) for each in (compiled, twins))
    if isinstance(ours, np.ndarray):
        ours, defined = [ours], [defined]
    for a, b in zip(ours, defined, strict=True):
        assert (a.shape, a.dtype) == (b.shape, b.dtype)
        assert np.abs(a - b).max(initial=0) <= 60 * np.finfo(arguments[0].dtype).eps * np.abs(
            b
        ).max(initial=1)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_transforms_of_every_length(dtype):
    values = rows(2, 14621, dtype)
    for n in [*range(1, 2001), 14610, 14621, 101 * 103]:
        agree("real_fft", values[:, :n], n)
        agree("inverse_real_fft", twins.real_fft(values[:, :n], n), n)


@given(
    ROWS, st.integers(1, 300), st.integers(1, 300), TYPES, LAYOUTS, st.none() | st.integers(1, 99)
)
def test_transforms_that_are_cut_or_padded(count, n, length, dtype, layout, first):
    values = rows(count, n, dtype, layout)
    agree("real_fft", values, length, first)
    agree("cosine_sums", values.astype(float), length, first)
    values = values + 1j * rows(count, n, dtype, layout, 1)
    agree("inverse_real_fft", values, length, first)
    for inverse in (False, True):
        agree("complex_fft", values, length, inverse, first)


@given(ROWS, st.integers(3, 60), st.integers(1, 9), st.integers(0, 2), TYPES, LAYOUTS, st.data())
def test_sums_of_power(count, size, segments, terms, dtype, layout, data):
    hop, length = data.draw(st.integers(1, size)), data.draw(st.integers(size, 2 * size))
    x, y = (rows(count, size + hop * segments, dtype, layout, seed) for seed in (0, 1))
    removed = np.linalg.qr(rows(size, 2, dtype))[0].T[:terms]
    for pair in ((x, x), (x, y), (x[:1], y)):
        agree("power_sums", *pair, rows(2, size, dtype), removed, length, hop, segments)


@given(ROWS, st.integers(1, 400), st.integers(-50, 50), st.integers(1, 40), TYPES, LAYOUTS)
def test_lagged_sums(count, n, first, lags, dtype, layout):
    x, y = (rows(count, n, dtype, layout, seed) for seed in (0, 1))
    for pair in ((x, x), (x, y), (x[:1], y)):
        agree("lagged_sums", *pair, first, lags)


@given(ROWS, st.integers(1, 50), st.integers(50, 200), TYPES)
def test_filtered_power(count, bins, size, dtype):
    fourier = rows(count, bins, dtype) + 1j * rows(count, bins, dtype, seed=1)
    agree("filtered_power", fourier, rows(1, bins, dtype)[0], rows(1, size, dtype)[0] ** 2, 30)


@given(ROWS, st.integers(2, 1200), TYPES, LAYOUTS, st.booleans())
def test_copying_and_detrending(count, n, dtype, layout, sloping):
    values, ours = rows(count, n, dtype, layout), np.empty((count, n), dtype)
    compiled.copy_rows(values, ours)
    assert np.array_equal(ours, values)
    defined, error = ours.copy(), 200 * np.finfo(dtype).eps
    close(compiled.remove_line(ours, sloping), twins.remove_line(defined, sloping), error, error)
    np.testing.assert_allclose(ours, defined, 0, error)


def test_angles():
    values = (rows(9, 301, "f4") + 1j * rows(9, 301, "f4", seed=1)).astype("c8")
    values[0, :7] = [0, 1, -1, 1j, -1j, np.nan, complex(1, np.nan)]
    np.testing.assert_allclose(compiled.angle(values), twins.angle(values), 0, 5e-7)


@pytest.mark.parametrize("itemsize", [1, 2, 4, 8])
def test_unshuffling(itemsize):
    data = np.random.default_rng(0).bytes(8 * 333)
    assert np.array_equal(compiled.unshuffled(data, itemsize), twins.unshuffled(data, itemsize))


def test_a_series_does_not_feel_its_lane_or_its_neighbours():
    values = rows(37, 330, "f4")
    wild = np.r_[np.full((3, 330), np.nan, "f4"), values, 1e30 * values]
    assert np.array_equal(compiled.real_fft(wild, 330)[3:40], compiled.real_fft(values, 330))


@given(
    st.sampled_from(
        [
            "real_fft",
            "complex_fft",
            "inverse_real_fft",
            "power_sums",
            "lagged_sums",
            "filtered_power",
            "copy_rows",
            "remove_line",
            "cosine_sums",
            "angle",
        ]
    ),
    st.data(),
)
def test_any_shapes_give_a_result_or_an_error(name, data):
    counts = {"power_sums": (7, 4), "lagged_sums": (3, 1), "filtered_power": (5, 0)}
    arrays, numbers = (counts | {"copy_rows": (2, 0), "angle": (2, 0), "complex_fft": (2, 2)}).get(
        name, (2, 1)
    )
    shapes = st.tuples(st.sampled_from([0, 1, 17]), st.sampled_from([0, 1, 3, 4, 40]))
    given = tuple(np.ones(data.draw(shapes)) for _ in range(arrays))
    whole = [data.draw(st.sampled_from([-(2**62), -1, 0, 1, 4, 2**62])) for _ in range(numbers)]
    try:
        outcome = compiled.kernel.run(name, "d", given, *whole)
    except ValueError as error:
        outcome = error
    assert outcome is None or name in str(outcome)


def test_wrong_types_and_strides_are_errors():
    good, unaligned = np.ones((4, 8)), np.ones(257, "u1")[1:].view("f8").reshape(4, 8)
    for bad in (good.astype("f4"), good[0], unaligned, np.broadcast_to(good, (4, 8))):
        with pytest.raises((ValueError, BufferError)):
            compiled.kernel.run("copy_rows", "d", (good, bad))
    with pytest.raises(TypeError):
        compiled.kernel.run("copy_rows", "d", (good,))


@pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")
@given(
    st.sampled_from(["parzen", "welch", "multitaper", "periodogram", "daniell", "morlet"]),
    st.integers(40, 400),
    TYPES,
    st.permutations(["time", "y", "x"]),
    st.sampled_from(["none", "land", "gaps"]),
    st.sampled_from(["mean", "linear", "cubic", None]),
)
def test_both_engines_give_one_spectrum(method, n, dtype, order, gaps, detrend):
    field = xr.DataArray(rows(35, n, dtype).reshape(5, 7, n), dims=("y", "x", "time"))
    field[1, 2:5, slice(None) if gaps == "land" else slice(9, 9 + 2 * (gaps == "gaps"))] = np.nan
    field = field.transpose(*order).copy(data=np.ascontiguousarray(field.transpose(*order)))
    found = []
    for engine in ("compiled", "numpy"):
        with xrs.set_options(engine=engine):
            found.append(field.tsa.spectrum(method, detrend=detrend, missing="interpolate"))
    np.testing.assert_allclose(*found, 0, 300 * np.finfo(dtype).eps * float(found[1].max()))


def test_the_engine_is_checked_restored_and_shown(capsys):
    with pytest.raises(ValueError, match="engine"):
        xrs.set_options(engine="fortran")
    with xrs.set_options(engine="numpy"):
        xrs.show_versions()
    assert f"numpy (the kernel is for {compiled.USABLE[0]}" in capsys.readouterr().out
