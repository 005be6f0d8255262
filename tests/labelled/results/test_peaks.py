"""The table of peaks, on known waves."""

import numpy as np
import pytest
from helpers import close, noise, series

import xr_spectral as xrs

WAVES = noise(2000, ar=0.5) + sum(
    a * np.sin(2 * np.pi * np.arange(2000) / p) for a, p in [(1.5, 8), (1, 25)]
)


@pytest.mark.parametrize(
    "test",
    [
        lambda x: x.tsa.red_noise_test(fit="robust"),
        lambda x: x.tsa.red_noise_test("multitaper", fit="robust", confidence=0.9999),
        lambda x: x.tsa.line_test(xrs.Multitaper(fft_length=8000)),
    ],
)
def test_each_wave_is_listed_once_and_a_grid_is_padded(test):
    found = test(series(WAVES)).tsa.peaks()
    close(found.period[:2], [8, 25], 0.04)
    assert not (abs(found.period[2:] / found.period[:2].rename(peak="wave") - 1) < 0.05).any()
    assert (np.diff(found.p_value) >= 0).all()

    grid = test(series(np.c_[WAVES, np.full(2000, np.nan)]))
    with pytest.raises(ValueError, match="count="):
        grid.tsa.peaks()
    padded = grid.tsa.peaks(40)
    close(padded.period.isel(lat=0).dropna("peak"), found.period)
    assert padded.period.isel(lat=1).isnull().all()
