"""Space-time spectra, against NCL, two-dimensional FFTs and travelling waves."""

import numpy as np
import pytest
import scipy.signal
import scipy.stats
import xarray as xr
from helpers import (
    DATA,
    close,
    daily,
    globe,
    never_compute,
    noise,
    same,
    travelling,
)
from processes import share, within

import xr_spectral as xrs

NCL = xr.load_dataset(DATA / "space_time" / "ncl_spectra.nc")
NCL_WELCH = xrs.Welch(96, 0.5, NCL.window.values)
SHOWN = {"wavenumber": slice(-15, 15)}


def as_ncl(field):
    return field * xr.where(field.lat == 0, np.sqrt(2), 1)


@pytest.mark.parametrize(
    ("name", "rows"), [("equator", [0, 1, 2, 3, 4]), ("no_equator", [0, 1, 3, 4])]
)
def test_diagram_equals_ncl(name, rows):
    ours = as_ncl(NCL.x.isel(lat=rows)).tsa.wheeler_kiladis(NCL_WELCH, detrend="linear").sel(SHOWN)
    factor = 2 * 96**2 / float((NCL.window**2).sum()) / len(rows)
    above = {"frequency": slice(1, None)}
    close(ours.spectrum[above], factor * NCL[f"power_{name}"][above], 1e-12)
    close(ours.background[above], factor * NCL[f"background_{name}"][above], 1e-12)
    close(ours.ratio[above], NCL[f"ratio_{name}"][above], 1e-12)


def test_coherency_equals_ncl():
    x, y = (
        as_ncl(each.copy(data=scipy.signal.detrend(each, 0)) * NCL.record_window)
        for each in (NCL.x, NCL.y)
    )
    inner = {"frequency": slice(2, 47)}
    ours, theirs = x.tsa.space_time_coherency(y, NCL_WELCH).sel(SHOWN).isel(inner), NCL.isel(inner)
    close(ours.squared_coherency, theirs.cross_squared_coherency, 0, 1e-12)
    clear = ours.squared_coherency.values >= 0.05
    close(np.sin(ours.phase.values[clear]), theirs.cross_phase_sine.values[clear], 0, 1e-10)
    close(np.cos(ours.phase.values[clear]), theirs.cross_phase_cosine.values[clear], 0, 1e-10)


ORDERS = {
    "as is": lambda x: x,
    "descending": lambda x: x.isel(lon=slice(None, None, -1), lat=slice(None, None, -1)),
    "from the date line": lambda x: x.assign_coords(lon=(x.lon + 180) % 360 - 180).sortby("lon"),
    "rolled": lambda x: x.roll(lon=5, roll_coords=True),
    "shuffled": lambda x: x.isel(lon=np.random.default_rng(0).permutation(24), lat=[2, 0, 4, 1, 3]),
    "repeated column": lambda x: xr.concat([x, x.isel(lon=[0]).assign_coords(lon=[360.0])], "lon"),
    "transposed": lambda x: x.transpose("lon", "time", "lat"),
    "time backwards": lambda x: x.isel(time=slice(None, None, -1)),
}


@pytest.mark.parametrize("wavenumber", [3, -3])
@pytest.mark.parametrize("order", ORDERS.values(), ids=ORDERS)
def test_east_is_positive_whatever_the_grid(order, wavenumber):
    wave = travelling(globe(288), wavenumber, 8)
    field = order(wave + travelling(wave, -wavenumber, 24) / 2)
    spectrum = field.tsa.space_time_spectrum().sel(lat=0)
    assert spectrum.sel(frequency=1 / 8).idxmax() == wavenumber
    close(spectrum.sel(wavenumber=wavenumber).integrate("frequency"), 0.5)
    diagram = field.tsa.wheeler_kiladis().spectrum.sel(symmetry="symmetric")
    assert diagram.sel(frequency=1 / 8).idxmax() == wavenumber
    later = order(travelling(wave, wavenumber, 8, lag=1))
    pair = field.tsa.space_time_coherency(later).sel(symmetry="symmetric", frequency=1 / 8)
    close(pair.phase.sel(wavenumber=wavenumber), np.pi / 4, 1e-6)
    filtered = field.tsa.wave_filter(wavenumber=(0, 5 * wavenumber), taper=0)
    same(filtered, order(wave))


@pytest.mark.parametrize("lons", [9, 12])
@pytest.mark.parametrize("method", [None, "parzen", "daniell", "multitaper", "periodogram"])
def test_wavenumbers_add_up_to_the_zonal_mean(method, lons):
    x = globe(lons=lons, ar=0.5)
    ours = x.tsa.space_time_spectrum(method)
    assert ours.dims == ("frequency", "lat", "wavenumber")
    close(ours.sum("wavenumber"), x.tsa.spectrum(method or xrs.Welch(96)).mean("lon"))


@pytest.mark.parametrize("keywords", [{"deseason": "standardize"}, {"missing": "interpolate"}])
def test_each_series_is_prepared_before_the_zonal_transform(keywords):
    x = globe(800, lons=8)
    x[100:102, 1, 3] = np.nan if "missing" in keywords else 9
    expected = x.tsa.spectrum(xrs.Welch(96), **keywords).mean("lon")
    close(x.tsa.space_time_spectrum(**keywords).sum("wavenumber"), expected)


def test_opposite_parity_pairs_each_part_with_the_other():
    x = globe()
    y = x * np.sign(x.lat)
    close(x.tsa.space_time_coherency(y, opposite_parity=True).squared_coherency, 1)
    assert x.tsa.space_time_coherency(y).squared_coherency.mean() < 0.2


def test_tests_keep_their_level():
    x, y = (globe(730, (-5, 5), 72, seed) for seed in (1, 2))
    diagram = x.tsa.wheeler_kiladis()
    assert diagram.attrs["dof"] == pytest.approx(43.7, abs=0.05)
    within(share((diagram.p_value < 0.05).where(diagram.p_value.notnull())), 0.03, 0.05)
    p_value = globe(730, (-5, 5), 72, 3, 0.7).tsa.space_time_coherency(y).p_value
    within(share((p_value < 0.05).where(p_value.notnull())), 0.04, 0.06)


CALLS = {
    "spectrum": lambda x: x.tsa.space_time_spectrum(),
    "parzen": lambda x: x.tsa.space_time_spectrum("parzen", missing="interpolate"),
    "diagram": lambda x: x.tsa.wheeler_kiladis(detrend="linear"),
    "coherency": lambda x: x.tsa.space_time_coherency(x**2 + x),
    "filter": lambda x: x.tsa.wave_filter("kelvin"),
}


@pytest.mark.parametrize("memory", [None, 400_000, 20_000])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_lazy_with_one_read_whatever_the_chunks(call, memory):
    x, reads = xr.concat([globe(), globe(seed=1)], "member"), []
    chunked = x.chunk(time=70, lat=2, lon=15, member=1)
    counted = chunked.data.map_blocks(lambda block: reads.append(1) or block, meta=x.values[:0])
    with never_compute(), xrs.set_options(memory=memory):
        lazy = call(chunked.copy(data=counted))
    same(lazy.compute(), call(x))
    assert len(reads) == counted.npartitions


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_float32_and_saving(call, tmp_path):
    result = call(globe().astype("f4"))
    result = result if isinstance(result, xr.Dataset) else result.to_dataset(name="_")
    assert {each.dtype for each in result.data_vars.values()} == {np.dtype("f4")}
    result.to_netcdf(tmp_path / "result.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), result)


@pytest.mark.parametrize("where", [np.s_[5, 1, 3], np.s_[:, 1, 3], np.s_[5, 1, :]])
def test_a_gap_or_land_spoils_its_circle_and_says_so(where):
    x = globe()
    x[where] = np.nan
    with pytest.warns(xrs.SpectralWarning, match="circle"):
        spoiled = x.tsa.space_time_spectrum().isnull()
    assert spoiled.mean(["frequency", "wavenumber"]).values.tolist() == [0, 1, 0, 0, 0]
    with pytest.warns(xrs.SpectralWarning, match="circle"):
        assert x.tsa.wheeler_kiladis().spectrum.isnull().all()
    with pytest.raises(ValueError, match="missing"):
        x.tsa.wave_filter("mjo", missing="raise")


def test_an_empty_circle_is_silent():
    x = globe().where(lambda x: x.lat != 10)
    assert x.tsa.wave_filter("mjo").isnull().mean(["time", "lon"]).values.tolist() == [
        0,
        0,
        0,
        0,
        1,
    ]
    assert x.tsa.wheeler_kiladis(max_latitude=5).spectrum.notnull().all()


def test_a_dataset_maps_over_its_fields():
    data = xr.Dataset({"a": globe().rename(lon="x"), "index": daily(noise(300))})
    data["x"].attrs["units"] = "degrees_east"
    assert list(data.tsa.space_time_spectrum()) == list(data.tsa.wave_filter("mjo")) == ["a"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: x.isel(lon=slice(20)).tsa.space_time_spectrum(), "round the globe"),
        (lambda x: x.drop_isel(lon=5).tsa.wave_filter("mjo"), "round the globe"),
        (lambda x: x.rename(lon="i").tsa.space_time_spectrum(), "lon="),
        (lambda x: x.drop_vars("lon").tsa.space_time_spectrum(), "degrees"),
        (lambda x: x.drop_isel(time=5).tsa.space_time_spectrum(), "evenly spaced"),
        (lambda x: x.tsa.space_time_spectrum(missing="skip"), "interpolate"),
        (lambda x: x.tsa.space_time_spectrum("morlet"), "Welch"),
        (lambda x: x.drop_isel(lat=0).tsa.wheeler_kiladis(), "-10 to pair"),
        (lambda x: x.tsa.wheeler_kiladis(max_latitude=2), "no pair"),
        (lambda x: x.tsa.wheeler_kiladis(independent_latitudes=4), "1 to 3"),
        (lambda x: x.drop_vars("time").tsa.wheeler_kiladis(), "days"),
        (lambda x: x.tsa.space_time_coherency(x.assign_coords(lon=x.lon + 1)), "align"),
        (lambda x: x.tsa.space_time_coherency(x.isel(lat=0)), "one grid"),
        (lambda x: x.tsa.space_time_coherency(x, "periodogram"), "at least 3"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call(globe())
