"""The first law: a file opens as in xarray, but for the differences that `read_as` names.

Set XR_SPECTRAL_DRAWS to try more datasets than the quick share.
"""

import os

import h5netcdf
import netCDF4
import numpy as np
import pytest
import xarray as xr

import xr_spectral as xrs

pytestmark = pytest.mark.filterwarnings(
    "ignore::xarray.SerializationWarning", "ignore:Consolidated", "ignore:the file holds means"
)
DRAWS = int(os.environ.get("XR_SPECTRAL_DRAWS", 60))
CALENDARS = [
    "standard",
    "gregorian",
    "proleptic_gregorian",
    "julian",
    "noleap",
    "366_day",
    "360_day",
]
EPOCHS = [
    "2000-01-01",
    "1850-01-01 06:00:00",
    "0850-01-01",
    "1582-09-20",
    "2290-01-01",
    "1100-02-20",
]
FORMATS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4", "earliest", "latest", "zarr"]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def stored_field(rng, shape):
    """Return values and attributes as a file holds them."""
    dtype = pick(rng, "f4", "f8", "i2", "i4", "i1")
    values = rng.uniform(-100, 100, shape).astype(dtype)
    attrs = {"units": "K", "cell_methods": pick(rng, "time: mean", "area: mean time: point", "")}
    if rng.random() < 0.6:
        attrs[pick(rng, "_FillValue", "missing_value")] = np.array(-120, dtype)[()]
        values[rng.random(shape) < 0.1] = -120
    if dtype[0] == "i" and rng.random() < 0.3 and "missing_value" not in attrs:
        attrs["_Unsigned"] = "true"
    if dtype[0] == "i" and rng.random() < 0.6:
        attrs |= {"scale_factor": np.float32(pick(rng, 0.5, -0.25)), "add_offset": np.float32(3)}
    if rng.random() < 0.3:
        ends = [10, -50] if "_Unsigned" in attrs else [-90, 80]
        attrs["valid_range"] = np.array(ends, dtype)
    return values, attrs


def drawn_dataset(rng):
    """Return a dataset that is not decoded."""
    sizes = {"time": int(rng.integers(9, 40)), "y": int(rng.integers(2, 30)), "x": 20}
    n, (unit, step) = (
        sizes["time"],
        pick(rng, ("days", 1), ("hours", 6), ("days", 5), ("minutes", 10)),
    )
    times = (int(rng.integers(50)) + step * np.arange(n)).astype(pick(rng, "f8", "i4"))
    of_time = {"units": f"{unit} since {pick(rng, *EPOCHS)}", "calendar": pick(rng, *CALENDARS)}
    variables = {"x": ("x", np.arange(20.0))}
    if rng.random() < 0.5:
        start = times - pick(rng, 0, step, step / 2)
        variables["time_bnds"] = (("time", "nv"), np.c_[start, start + step])
        of_time["bounds"] = "time_bnds"
    variables["time"] = ("time", times, of_time | {"long_name": "time"})
    extras = {
        "height": ((), 2.0, {"units": "m"}),
        "lat": (("y", "x"), rng.uniform(-90, 90, (sizes["y"], 20))),
        "depth": ("time", rng.uniform(0, 9, n)),
        "drift": (("time", "x"), rng.uniform(0, 9, (n, 20))),
        "launched": ((), 3.0, {"units": "days since 1990-01-01"}),
    }
    extras = {name: each for name, each in extras.items() if rng.random() < 0.3}
    for name in "ab":
        dims = list(rng.permutation(list(sizes))) if name == "a" else ["time", "y", "x"]
        values, attrs = stored_field(rng, [sizes[dim] for dim in dims])
        variables[name] = (
            dims,
            values,
            attrs | ({"coordinates": " ".join(extras)} if extras else {}),
        )
    if rng.random() < 0.3:
        variables["area"] = ("x", np.ones(20), {"cell_methods": "area: sum"})
        variables["date"] = ("time", np.arange(n, dtype="i4"))
    return xr.Dataset(variables | extras, attrs={"title": "drawn"})


def write(data, path, form, rng):
    """Write a dataset as it is. In HDF5, a part of a field with a fill value may stay unwritten."""
    if form == "zarr":
        data.to_zarr(path, zarr_format=2)
        return
    classic, by_h5py = form.startswith("NETCDF3"), form in ("earliest", "latest")
    unlimited = rng.random() < 0.6 and (not classic or data.a.dims[0] == "time")
    with (
        h5netcdf.File(path, "w", libver=form)
        if by_h5py
        else netCDF4.Dataset(path, "w", format=form) as file
    ):
        for dim, size in data.sizes.items():
            stated = None if unlimited and dim == "time" else size
            if by_h5py:
                file.dimensions[dim] = stated
                if stated is None:
                    file.resize_dimension(dim, size)
            else:
                file.createDimension(dim, stated)
        for name, variable in data.variables.items():
            attrs, zipped = (
                dict(variable.attrs),
                variable.ndim == 3 and not classic and rng.random() < 0.7,
            )
            fill, shuffle = attrs.pop("_FillValue", None), bool(zipped and rng.random() < 0.5)
            chunks = (
                tuple(int(rng.integers(n // 2, n + 1)) or 1 for n in variable.shape)
                if zipped
                else None
            )
            layout = name, variable.dims, variable.dtype
            if by_h5py:
                filters = {"compression": "gzip", "shuffle": shuffle} if zipped else {}
                own = file.create_variable(*layout, fillvalue=fill, chunks=chunks, **filters)
                own.attrs.update(attrs)
            else:
                filters = {
                    "zlib": bool(zipped),
                    "shuffle": shuffle,
                    "fletcher32": bool(zipped and rng.random() < 0.2),
                }
                own = file.createVariable(
                    name,
                    variable.dtype,
                    variable.dims,
                    fill_value=fill,
                    chunksizes=chunks,
                    **filters,
                )
                own.set_auto_maskandscale(False)
                own.setncatts(attrs)
            partly = zipped and fill is not None and rng.random() < 0.4
            part = tuple(
                slice(n // 2 if partly and i == 2 else n) for i, n in enumerate(variable.shape)
            )
            own[part] = variable.values[part]
        file.attrs.update(data.attrs) if by_h5py else file.setncatts(data.attrs)


def outside_range(raw):
    values, ends = raw.values, raw.attrs["valid_range"]
    if "_Unsigned" in raw.attrs:
        values, ends = (
            np.array(each, raw.dtype).view(f"u{raw.dtype.itemsize}") for each in (values, ends)
        )
    return raw.copy(data=(values < ends[0]) | (values > ends[1])).variable


@pytest.mark.parametrize("seed", range(DRAWS))
def test_a_dataset_opens_as_in_xarray(seed, tmp_path):
    rng = np.random.default_rng(seed)
    data, form = drawn_dataset(rng), pick(rng, *FORMATS)
    cuts = np.unique(
        [0, *rng.integers(2, data.sizes["time"] - 2, pick(rng, 0, 0, 1, 3)), data.sizes["time"]]
    )
    paths = [tmp_path / f"{i}.{'zarr' if form == 'zarr' else 'nc'}" for i in range(len(cuts) - 1)]
    for path, start, stop in zip(paths, cuts, cuts[1:], strict=False):
        write(data.isel(time=slice(start, stop)), path, form, rng)

    def by_xarray(**keywords):
        parts = [xr.load_dataset(path, **keywords) for path in paths]
        whole = xr.concat(parts, "time", "minimal", "minimal", "override")
        return whole.assign({k: v.transpose(*data[k].dims) for k, v in whole.items()})

    expected, raw = by_xarray(), by_xarray(decode_cf=False)
    with xrs.open_series(list(rng.permutation(paths))) as opened:
        found = opened.compute()
    read_as = found.attrs.pop("read_as", "")
    assert ("joined" in read_as) == (len(paths) > 1)
    if "middle of their bounds" in read_as:
        start, end = expected.time_bnds.values.T
        expected["time"] = ("time", start + (end - start) / 2, expected.time.attrs)
    for name in (name for name in "ab" if "valid_range" in raw[name].attrs):
        assert "outside the valid range" in read_as
        attrs = {k: v for k, v in expected[name].attrs.items() if k != "valid_range"}
        masked = expected[name].variable.where(~outside_range(raw[name]))
        expected[name] = xr.Variable(masked.dims, masked.values, attrs)
    xr.testing.assert_identical(found, expected)
    assert type(found.time.values[0]) is type(expected.time.values[0])
    assert found.sel(time=slice(*found.time.values[[1, 3]])).sizes["time"] == 3


@pytest.mark.parametrize("form", FORMATS[:5])
@pytest.mark.parametrize("seed", range(3))
def test_a_file_that_is_cut_short_is_refused_before_or_after_it_is_opened(form, seed, tmp_path):
    rng, path = np.random.default_rng(seed), tmp_path / "a.nc"
    write(drawn_dataset(rng), path, form, rng)
    with xrs.open_series(path) as opened:
        os.truncate(path, path.stat().st_size - 8)
        with pytest.raises(OSError, match=r"a\.nc has changed"):
            opened.a.compute()
    with pytest.raises(ValueError, match=r"a\.nc is truncated"):
        xrs.open_series(path)
