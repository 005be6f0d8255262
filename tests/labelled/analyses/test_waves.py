"""Dispersion curves and wave filters, against NCL and the equations."""

import numpy as np
import pytest
import xarray as xr
from helpers import (
    DATA,
    close,
    globe,
    same,
)

import xr_spectral as xrs

CURVES = xr.load_dataset(DATA / "space_time" / "ncl_dispersion.nc")
NCL = xr.load_dataset(DATA / "space_time" / "ncl_filter.nc")


@pytest.mark.parametrize(
    ("wave", "mode", "column", "sign", "tolerance"),
    [
        ("kelvin", None, "kelvin", 1, 1e-6),
        ("MRG", None, "mixed_rossby_gravity", -1, 1e-6),
        ("eig", None, "eastward_inertio_gravity", 1, 1e-6),
        ("eig", 2, "inertio_gravity_2", 1, 1e-6),
        ("wig", None, "inertio_gravity_1", -1, 1e-6),
        ("er", None, "equatorial_rossby", -1, 0.018),  # NCL leaves out the cube
    ],
)
def test_curves_equal_ncl(wave, mode, column, sign, tolerance):
    ours = xrs.dispersion(wave, CURVES.wavenumber, CURVES.depth.values, mode=mode)
    close(ours, CURVES[column].where(sign * CURVES.wavenumber >= 0), tolerance)


def test_the_rossby_wave_solves_the_cubic():
    w = xrs.dispersion("er", -7, 25, mode=2).item() * 2 * np.pi / 86400
    c, s, b = np.sqrt(9.80665 * 25), -7 / 6.37122e6, 2 * 7.292e-5 / 6.37122e6
    close(w, np.sort(np.roots([1, 0, -((c * s) ** 2) - 5 * b * c, -b * s * c**2]))[1])


def test_boxes_equal_ncl():
    close(NCL.x.tsa.wave_filter("td", detrend="linear"), NCL.tropical_depression, 0, 1e-6)
    box = NCL.x.tsa.wave_filter(wavenumber=(5, 1), period=(40, 10), detrend="linear")
    close(box, NCL.box, 0, 1e-6)


@pytest.mark.filterwarnings("ignore:the filter reaches")
@pytest.mark.parametrize(
    ("wave", "count"),
    [
        ("kelvin", 610),
        ("equatorial_rossby", 109),
        ("mixed_rossby_gravity", 193),
        ("eastward_inertio_gravity", 477),
        ("westward_inertio_gravity", 349),
    ],
)
def test_presets_equal_ncl_where_both_keep_a_coefficient(wave, count):
    ours, theirs = (
        np.fft.rfft2(each.values.astype(float).T)
        for each in (NCL.x.astype(float).tsa.wave_filter(wave, detrend="linear"), NCL[wave])
    )
    kept, also = abs(ours) > 1e-6, abs(theirs) > 1e-3
    assert kept[:, :-1].sum() + kept[:29, -1].sum() == count
    close(ours[:, :-1][(kept & also)[:, :-1]], theirs[:, :-1][(kept & also)[:, :-1]], 0, 1e-6)


@pytest.mark.parametrize("shape", [(40, 8), (41, 9)])
def test_east_and_west_add_up_to_the_whole(shape):
    x = globe(shape[0], lons=shape[1])
    parts = (x.tsa.wave_filter(wavenumber=k, taper=0, detrend=None) for k in ((1, None), (None, 0)))
    same(sum(parts), x)


def test_a_preset_is_recorded_in_the_unit_of_time():
    x = globe()
    result = x.tsa.wave_filter("kelvin", depth=(50, 12), time_unit="hour")
    same(result, x.tsa.wave_filter("kelvin", depth=(12, 50)))
    assert [result.attrs[key] for key in ("period_min", "depth_max", "units")] == [60, 50, "K"]
    with pytest.warns(xrs.SpectralWarning, match="shorter step"):
        x.tsa.wave_filter("eig")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: x.tsa.wave_filter(), "no limits"),
        (lambda x: x.tsa.wave_filter("mjo", depth=(8, 90)), "curve"),
        (lambda x: x.tsa.wave_filter("kelvin", wavenumber=(-5, -1)), "no coefficient"),
        (lambda x: x.tsa.wave_filter("rossby"), "equatorial_rossby"),
        (lambda x: x.drop_vars("time").tsa.wave_filter("kelvin"), "days"),
        (lambda x: xrs.dispersion("mjo", 1, 25), "no dispersion curve"),
        (lambda x: xrs.dispersion("kelvin", 1, 25, mode=1), "only one"),
        (lambda x: xrs.dispersion("er", -1, 25, mode=0), "at least 1"),
        (lambda x: xrs.dispersion("er", -1, 0), "above 0"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call(globe())
