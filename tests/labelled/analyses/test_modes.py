"""Modes, against a direct SVD and waves of known speed; and partial coherency over a band."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import close, globe, monthly, never_compute, noise, same, travelling
from processes import ar, holds, rare, share, within

import xr_spectral as xrs

BAND = {"period": (7.3, 31)}


def field(lons=24, seed=0):
    """Noise, a wave of 20 days that moves east, and land."""
    values = globe(200, (-20, 10, 40), lons, seed, 0.5)
    values = (values + 2 * travelling(values, 1, 20)).assign_attrs(units="K").rename("heat")
    values[:, 0, 1] = np.nan
    return values


def direct(x, standing=False):
    """The singular values and the patterns of the weighted coefficients of the sea."""
    sea = x.stack(cell=["lat", "lon"]).dropna("cell")
    w = np.cos(np.deg2rad(sea.lat.values))
    z = np.sqrt(2) / 200 * np.fft.rfft(sea.values, axis=0)[7:28].T
    z = np.hstack([z.real, z.imag]) if standing else z
    _, s, vh = np.linalg.svd(np.sqrt(w / w.sum())[:, None] * z)
    return s**2, z @ vh.conj().T[:, :3], w


@pytest.mark.parametrize("lons", [4, 24])  # fewer cells than frequencies, and more
@pytest.mark.parametrize("standing", [False, True])
def test_against_a_direct_svd(lons, standing):
    modes = (x := field(lons)).tsa.modes(**BAND, standing=standing)
    values, a, w = direct(x, standing)
    close(modes.variance, values[:3])
    close(modes.variance_fraction, values[:3] / values.sum())
    sea = modes[["amplitude", "phase"]].stack(cell=["lat", "lon"]).dropna("cell")
    reference = a[(w[:, None] * abs(a) ** 2).argmax(0), range(3)]
    close(sea.amplitude * np.exp(-1j * sea.phase), (a * abs(reference) / reference).T, 1e-7, 1e-9)
    close(modes.series.var("time"), 1)
    assert modes.amplitude[:, 0, 1].isnull().all()
    if standing:
        assert {*np.unique(sea.phase)} == {0, np.pi}
        close(modes.standing, 1)


def test_a_wave_of_known_speed():
    wave = field().tsa.modes(2, **BAND).sel(mode=1)
    assert wave.period == pytest.approx(20, rel=0.05)
    assert wave.standing < 0.05
    assert wave.separated
    steps = np.diff(np.unwrap(wave.lag_time[1], period=float(wave.period)))
    assert steps.mean() == pytest.approx(20 / 24, rel=0.05)


@pytest.mark.parametrize(("standing", "count"), [(False, 4), (True, 8)])
def test_all_the_modes_make_the_band_pass(standing, count):
    x = field()
    for band in ((23, 45), (1.9, 2.07)):  # the second holds Nyquist
        modes = x.tsa.modes(count - (standing and band[0] < 2), period=band, standing=standing)
        spectrum = np.fft.rfft(x.values, axis=0)
        periods = 200 / np.maximum(np.arange(101), 1e-9)
        spectrum[(periods < band[0]) | (periods > band[1])] = 0
        close(modes.tsa.reconstruct(), np.fft.irfft(spectrum, axis=0), 1e-6, 1e-9)


@pytest.mark.parametrize("method", [xrs.Welch(50), xrs.Multitaper(4)])
def test_at_each_frequency_they_add_up_to_the_mean_spectrum(method):
    x = field()
    modes = x.tsa.modes(7, method)
    mean = x.tsa.spectrum(method).weighted(np.cos(np.deg2rad(x.lat))).mean(["lat", "lon"])
    close(modes.variance.sum("mode"), mean, 1e-6)
    assert "series" not in modes
    assert 1 / modes.variance.sel(mode=1).idxmax() == pytest.approx(20, rel=0.3)
    same(
        x.tsa.modes(2, method, period=(5, 30)),
        x.tsa.modes(2, method).sel(frequency=slice(1 / 30, 0.2)),
        1e-6,
        1e-8,
    )


@pytest.mark.parametrize("options", [BAND, BAND | {"over": "lon"}, {"method": xrs.Welch(40)}])
def test_the_chunks_change_nothing_and_the_input_is_read_once(options):
    x, reads = field(), []

    def counted(block):
        reads.append(block.size)
        return block

    lazy = x.chunk(time=30, lon=7)
    lazy = lazy.copy(data=lazy.data.map_blocks(counted, meta=np.empty((0, 0, 0))))
    with never_compute(), xrs.set_options(memory="40kB"):
        modes = lazy.tsa.modes(2, **options)
    same(modes.compute(), x.tsa.modes(2, **options), 1e-6, 1e-8)
    assert sum(reads) == x.size


def test_other_dimensions_have_their_own_modes_unless_pooled():
    members = xr.concat([field(seed=seed) for seed in (0, 1)], "member")
    own = members.tsa.modes(**BAND, over=["lat", "lon"])
    same(own.isel(member=1), field(seed=1).tsa.modes(**BAND), 1e-6, 1e-8)
    pooled = members.tsa.modes(42, **BAND, pool="member")
    assert pooled.series.dims == ("mode", "member", "time")
    alone = field(seed=1).tsa.modes(21, **BAND).tsa.reconstruct()
    close(pooled.tsa.reconstruct().isel(member=1), alone, 1e-6, 1e-8)


def test_joint_modes_scale_each_variable_by_its_own_variance():
    x, y = field(), field(12, 1).rename(lon="x")
    joint = xr.Dataset({"a": x, "b": 1000 * y}).tsa.modes(2, **BAND, joint=True)
    scaled = xr.Dataset({"a": x, "b": y}).tsa.modes(2, **BAND, joint=True)
    close(joint["b"].amplitude, 1000 * scaled["b"].amplitude, 1e-7)
    close(joint["a"].series, joint["b"].series)
    twice = xr.Dataset({"a": x, "b": -x}).tsa.modes(2, **BAND, joint=True)
    close(twice["a"].variance_fraction, x.tsa.modes(2, **BAND).variance_fraction)
    close(np.cos(twice["a"].phase - twice["b"].phase)[:, 1], -1)


@pytest.mark.parametrize(
    ("select", "options", "message"),
    [
        ({}, {"period": (110, 190)}, "holds no Fourier frequency"),
        ({"lat": 1, "lon": [2]}, {}, "two cells or more"),
        ({}, {"count": 22}, "count=22 is more modes.*count=21"),
        ({}, {"weights": xr.DataArray([1, -1, 1], dims="lat")}, "negative"),
        ({}, {"weights": xr.DataArray([1, 1], dims="lat")}, "do not align"),
        ({}, {"weights": xr.DataArray([0, 0, 0], dims="lat")}, "zero everywhere"),
        ({}, {"method": "parzen"}, "no segments"),
        ({}, {"joint": True}, "Dataset"),
    ],
)
def test_refusals_come_at_the_call(select, options, message):
    with never_compute(), pytest.raises(ValueError, match=message):
        field().isel(select).chunk().tsa.modes(**(BAND | options))


def two_patterns(sizes, trials=400):
    """Two cells of known variance among ten of weak noise. Their shares are their variances'."""
    scale = np.sqrt(np.r_[sizes, np.full(10, 0.1)])
    return ar(0.5, (trials, 12, 600), 0) * xr.DataArray(scale, dims="member")


@pytest.mark.parametrize("standing", [False, True])
def test_the_limits_hold_and_equal_modes_are_seldom_separated(standing):
    options = {"period": (10, 30), "over": "member", "standing": standing}
    unequal = two_patterns([4, 1]).tsa.modes(2, **options)
    for mode, true in ((1, 4 / 6), (2, 1 / 6)):
        within(holds(unequal.sel(mode=mode), "variance_fraction", true), 0.92, 0.995)
    assert share(unequal.separated.sel(mode=1)) > 0.95
    within(share(two_patterns([2, 2]).tsa.modes(1, **options).separated), 0.01, 0.08)


def test_the_figures():
    modes = field().tsa.modes(2, **BAND)
    first, _ = modes.tsa.plot()
    assert "mode 1: " in first.axes.get_title()
    close(first.get_array().filled(np.nan), modes.amplitude[0])
    ((line,), _) = field()[:, 1].tsa.modes(2, **BAND).tsa.plot()
    assert len(line.figure.axes) == 6
    spod = field().tsa.modes(2, xrs.Welch(50))
    assert len(spod.tsa.plot(figsize=(4, 3))) == 2
    assert len(spod.isel(frequency=2).tsa.plot()) == 2


def three_series(count=600):
    enso, a, b = (ar(0.6, (count, 600), seed) for seed in range(3))
    return xr.Dataset({"enso": enso, "wind": 2 * enso + a, "sst": enso + b})


def test_over_a_band_one_input_is_band_coherency():
    data = three_series(3)
    band = data.tsa.multiple_coherency("wind", "sst", period=(10, 40)).sel(input="wind")
    pair = data.tsa.band_coherency("wind", "sst", period=(10, 40))
    close(band.partial_coherency, pair.squared_coherency)
    for name in ("gain", "phase", "lag_time", "dof"):
        close(band[name], pair[name], 1e-7)


def test_the_partial_test_over_a_band_holds_its_level_and_finds_a_lag():
    data = three_series()
    band = data.tsa.multiple_coherency(["wind", "enso"], "sst", period=(10, 40))
    rare(share(band.partial_p_value.sel(input="wind") < 0.05))
    data["sst"] = data.sst + (data.wind - 2 * data.enso).roll(time=2)
    band = data.tsa.multiple_coherency(["wind", "enso"], "sst", period=(10, 40)).sel(input="wind")
    assert share(band.partial_p_value < 0.05) > 0.95
    assert band.lag_time.mean() == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("lazy", [False, True])
def test_an_outer_join_of_monthly_series(lazy):
    aligned = xr.Dataset({name: monthly(noise(240, seed=i)) for i, name in enumerate("abc")})
    later = aligned.b.assign_coords(time=aligned.time + pd.Timedelta(days=14))
    joined = xr.merge([aligned[["a", "c"]], later], join="outer")
    joined = joined.chunk() if lazy else joined
    for options in ({"period": (1, 3)}, {}):
        expected = aligned.tsa.multiple_coherency(["a", "b"], "c", **options)
        same(joined.tsa.multiple_coherency(["a", "b"], "c", **options), expected)
    same(joined.b.tsa.spectrum(), aligned.b.tsa.spectrum())
    shorter = joined.drop_sel(time=later.time[:24]).tsa.multiple_coherency("b", "c", join="inner")
    assert shorter.n_samples == 216


@pytest.mark.parametrize(
    "options", [{}, {"pool": "lat"}, {"season": "MJJASO"}, {"missing": "interpolate"}]
)
def test_over_a_band_lazily_and_with_the_options_of_band_coherency(options):
    data = xr.Dataset({"x": globe(800, seed=1), "y": globe(800, seed=2)})
    band = data.tsa.multiple_coherency("x", "y", **BAND, **options)
    same(data.chunk(time=90).tsa.multiple_coherency("x", "y", **BAND, **options), band)
    pair = data.tsa.band_coherency("x", "y", **BAND, **options)
    close(band.multiple_coherency, pair.squared_coherency, 1e-7)
    close(band.p_value, pair.p_value, 1e-6)
