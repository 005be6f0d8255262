"""Global settings."""

from helpers import noise, series

import xr_spectral as xrs


def test_options_are_restored_after_a_block():
    field = series(noise(100, 40)).chunk(time=10)
    plain = field.tsa.spectrum("daniell").chunks
    with xrs.set_options(memory="10kB"):
        with xrs.set_options(workers=1):
            assert field.tsa.spectrum("daniell").chunks != plain
        assert field.tsa.spectrum("daniell").chunks != plain
    assert field.tsa.spectrum("daniell").chunks == plain
