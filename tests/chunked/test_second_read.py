"""A cycle or a trend that one read fits and a second removes, against the fit in memory."""

from unittest import mock

import numpy as np
import pytest
from helpers import daily, noise, same

import xr_spectral as xrs

DAYS = np.arange(1500)[:, None, None]
VALUES = 280 + noise(1500, 4, 5) + 5 * np.sin(DAYS / 58.13) + DAYS / 1000 * np.arange(5)
VALUES[:, 0, 0], VALUES[:, 0, 1] = np.nan, 271.35  # land, and ice
FIELD, WELCH = daily(VALUES), xrs.Welch(64)
CALLS = {
    "cycle": lambda x: x.tsa.spectrum(WELCH, deseason=True),
    "cycle and trend": lambda x: x.tsa.spectrum(WELCH, deseason=True, detrend="linear"),
    "cycle alone": lambda x: x.tsa.spectrum(WELCH, deseason=True, detrend=None),
    "own index": lambda x: x[:, 2, 2].tsa.coherency(x[:, 1:], WELCH, deseason=True),
    "filter": lambda x: x.tsa.filter(period=(8, 30), deseason=True, detrend="quadratic"),
    "low pass": lambda x: x.tsa.filter(period=(20, None), detrend="linear", ends="keep"),
}


@pytest.mark.parametrize("name", CALLS)
def test_two_reads_give_what_memory_gives(name):
    with xrs.set_options(memory="100kB", reads=2):
        lazy = CALLS[name](FIELD.chunk(time=50))
    plan = xrs.explain(lazy)
    assert (plan.route, plan.reads, plan.scratch_bytes) == ("stream", 2, 0)
    same(lazy, CALLS[name](FIELD), 1e-7, 1e-9)


@pytest.mark.parametrize("name", ["cycle", "filter"])
def test_a_gap_still_spoils_its_series_and_is_told(name):
    gappy = FIELD.copy()
    gappy[700, 3, 3] = np.nan
    with xrs.set_options(memory="100kB", reads=2):
        lazy = CALLS[name](gappy.chunk(time=50))
    with pytest.warns(xrs.SpectralWarning, match="NaN for 1 series"):
        assert lazy.compute()[:, 3, 3].isnull().all()


def test_the_input_is_never_read_twice_in_silence():
    lazy = FIELD.chunk(time=50)
    with xrs.set_options(memory="100kB"):
        assert xrs.explain(CALLS["cycle"](lazy)).reads == 1
        full = mock.patch("shutil.disk_usage", return_value=mock.Mock(free=9))
        with full, pytest.warns(xrs.SpectralWarning, match="read twice"):
            assert xrs.explain(CALLS["cycle"](lazy)).reads == 2


@pytest.mark.parametrize("options", [{"missing": "skip"}, {"missing": "interpolate"}], ids=str)
def test_what_needs_whole_series_is_still_rearranged(options):
    with xrs.set_options(memory="100kB", reads=2):
        plan = xrs.explain(FIELD.chunk(time=50).tsa.spectrum(WELCH, deseason=True, **options))
    assert (plan.route, plan.reads) == ("rearrange", 1)
