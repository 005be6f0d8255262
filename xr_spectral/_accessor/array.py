"""``DataArray.tsa``, put together from the families of methods."""

from __future__ import annotations

import xarray as xr

from .bands import Bands
from .correlations import Correlations
from .pairs import Pairs
from .register import tsa_of
from .results import OnResults
from .space_time import SpaceTime
from .spectra import Spectra
from .time_frequency import TimeFrequency


@tsa_of(xr.DataArray)
class DataArrayAccessor(Spectra, Pairs, Bands, TimeFrequency, SpaceTime, Correlations, OnResults):
    """Spectra and correlations along time, for every series of a DataArray.

    In ``x.tsa.anything(y)``, x is the input. When x leads y, phase, lag and shift are positive.
    Dask input gives a lazy result, and float32 gives float32.
    """
