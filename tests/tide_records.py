"""Records of plain waves at the speeds of the tides, for which UTide's fits are kept."""

import numpy as np
import xarray as xr

#: Degrees an hour.
MAIN = {
    "M2": 28.9841042,
    "S2": 30.0,
    "N2": 28.4397295,
    "K2": 30.0821373,
    "K1": 15.0410686,
    "O1": 13.9430356,
    "P1": 14.9589314,
    "Q1": 13.3986609,
}


def record(year, *, gaps=False, uneven=False, days=366, shift=0.0, size=1.0):
    rng = np.random.default_rng(year)
    hours = np.arange(24.0 * days)
    if uneven:
        hours = np.cumsum(rng.uniform(0.3, 1.7, hours.size)).round(1)
    phases = rng.uniform(0, 360, 8) + shift
    waves = np.cos(np.radians(np.outer(hours, list(MAIN.values())) - phases))
    values = size * waves @ np.linspace(1, 0.3, 8) + 0.05 * rng.standard_normal(hours.size)
    if gaps:
        values[(rng.random(hours.size) < 0.1) | (hours // 700 == 3)] = np.nan
    time = np.datetime64(f"{year}-01-01", "s") + (3600 * hours).round().astype("m8[s]")
    return xr.DataArray(values, {"time": time})


#: Years through one cycle of the moon's node, and currents that turn each way.
RECORDS = {
    **{str(year): lambda year=year: [record(year)] for year in (1997, 2002, 2006, 2011)},
    "gaps": lambda: [record(1984, gaps=True)],
    "uneven": lambda: [record(2020, uneven=True)],
    "anticlockwise": lambda: [record(2009), record(2009, shift=60, size=0.6)],
    "clockwise": lambda: [record(2014, gaps=True), record(2014, shift=-130, size=1.4)],
}


def diurnal_year(year):
    """Unit waves at the speeds of O1, Q1, J1 and 2Q1, whose nodal corrections then show."""
    hours = 3.0 * np.arange(2920)
    speeds = [13.9430356, 13.3986609, 15.5854433, 12.8542862]
    time = xr.date_range(str(year), periods=2920, freq="3h")
    return xr.DataArray(np.cos(np.radians(np.outer(hours, speeds))).sum(1), {"time": time})
