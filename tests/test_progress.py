"""Long work in memory shows its progress to a person, and stops when it is told to."""

import io
import sys
import threading

import numpy as np
import pytest
from helpers import noise, series

import xr_spectral as xrs
from xr_spectral import _progress
from xr_spectral.core._engine.driver import map_tiles


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "option", "patience", "shown"),
    [
        (Terminal, True, 0, True),
        (io.StringIO, True, 0, False),
        (Terminal, False, 0, False),
        (Terminal, True, 60, False),
    ],
)
def test_only_long_work_in_a_terminal_shows_progress(stream, option, patience, shown, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(_progress, "_PATIENCE", patience)
    with xrs.set_options(progress=option):
        series(noise(1000, 2000)).tsa.spectrum()
    assert ("%" in sys.stderr.getvalue()) == shown
    assert "\n" not in sys.stderr.getvalue()


def test_ctrl_c_leaves_the_remaining_tiles_undone():
    started, released = [], threading.Event()

    def tile(rows):
        started.append(1)
        if rows[0, 0] == 0:
            raise KeyboardInterrupt
        released.wait(30)
        return {}

    with pytest.raises(KeyboardInterrupt):
        map_tiles(tile, [np.arange(100.0)[:, None]], rows=1, workers=2)
    assert len(started) <= 3
    released.set()
