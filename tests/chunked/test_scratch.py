"""The bytes of a scratch file, with positional reads and writes and without."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from xr_spectral._chunked import scratch

ROWS = np.arange(8 * 1500 * 3.0).reshape(8, 1500, 3)


@pytest.mark.parametrize("positional", sorted({False, scratch._POSITIONAL}))
def test_threads_write_many_pieces_at_once(positional, tmp_path, monkeypatch):
    monkeypatch.setattr(scratch, "_POSITIONAL", positional)
    file, back = scratch.ScratchFile(tmp_path, named=False), np.empty_like(ROWS)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda i: file.write([(i * ROWS[0].nbytes, ROWS[i])]), range(8)))
    file.read(0, back)
    np.testing.assert_array_equal(back, ROWS)
    with pytest.raises(OSError, match="ended early"):
        file.read(8, back)


@pytest.mark.skipif(not scratch._POSITIONAL, reason="needs pwritev")
def test_a_short_write_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "pwritev", lambda fd, pieces, at: os.pwrite(fd, pieces[0][:7], at))
    file, back = scratch.ScratchFile(tmp_path, named=False), np.empty((5, 3))
    file.write([(0, ROWS[0, :5])])
    file.read(0, back)
    np.testing.assert_array_equal(back, ROWS[0, :5])
