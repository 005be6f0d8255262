"""Adaptive weights, padding and the line test, against R and known processes."""

import numpy as np
import pytest
import scipy.signal
import scipy.stats
from helpers import (
    close,
    noise,
    peer_input,
    peer_table,
    series,
)
from processes import INNER, STEEP, ar, ar_density, coverage, covers, rare, share

import xr_spectral as xrs

ADAPTIVE = xrs.Multitaper(adaptive=True)


def test_adaptive_weights_equal_the_peers():
    table = peer_table("multitaper")
    close(peer_input("x").tsa.spectrum(ADAPTIVE), 2 * table.pmtm_x, 2e-4)
    close(peer_input("steep").tsa.spectrum(ADAPTIVE), 2 * table.r_steep, 0.045)


@pytest.mark.filterwarnings("ignore:leakage")
def test_adaptive_weights_stop_leakage():
    x = ar(STEEP, (300, 512), 1)
    adaptive, equal = (
        coverage(x.tsa.spectrum(method), lambda f: ar_density(STEEP, f))
        for method in (ADAPTIVE, xrs.Multitaper())
    )
    assert adaptive > 0.9
    assert equal < 0.6


@pytest.mark.parametrize("r", [0, 0.9])
def test_adaptive_limits_and_test_keep_their_level(r):
    test = ar(r, (600, 500), 1).tsa.red_noise_test(ADAPTIVE)
    covers(coverage(test.spectrum, lambda f: ar_density(r, f)))
    rare(share(test.p_value.sel(INNER) < 0.05))
    assert 2 <= test.dof.min() < test.dof.max() <= 14


def test_one_taper_or_a_constant_needs_no_weights():
    x = series(noise(100))
    close(x.tsa.spectrum(xrs.Multitaper(1, adaptive=True)), x.tsa.spectrum(xrs.Multitaper(1)))
    close((0 * x).tsa.spectrum(ADAPTIVE), 0)


@pytest.mark.parametrize("adaptive", [False, True])
def test_padding_adds_frequencies_between_the_others(adaptive):
    x = series(noise(100))
    plain, padded = (
        x.tsa.spectrum(xrs.Multitaper(adaptive=adaptive, fft_length=m)) for m in (None, 300)
    )
    close(padded[::3], plain)
    close(padded.tsa.limits().upper[::3], plain.tsa.limits().upper)


def test_line_test_equals_r():
    table, lines = peer_table("multitaper")[1:-1], peer_input("x").tsa.line_test()
    assert lines.drop_vars("p_value_global").isel(frequency=[0, -1]).to_dataarray().isnull().all()
    lines = lines.isel(frequency=slice(1, -1))
    close(lines.statistic, table.r_f, 1e-7)
    close(
        lines.amplitude * np.exp(1j * lines.phase),
        2 * (table.r_mean_real + 1j * table.r_mean_imag),
        1e-7,
    )
    close(lines.p_value, scipy.stats.f.sf(table.r_f, 2, 12), 1e-6)


def test_a_line_between_frequencies_needs_padding():
    x = series(3 * np.cos(2 * np.pi * 40.5 / 400 * np.arange(400) + 1) + noise(400))
    assert x.tsa.line_test().statistic.sel(frequency=slice(0.09, 0.11)).max() < 15
    line = x.tsa.line_test(xrs.Multitaper(fft_length=1600)).sel(frequency=40.5 / 400)
    assert line.statistic > 100
    close([line.amplitude, line.phase], [3, 1], 0.08)


def test_line_test_keeps_its_level():
    rare(share(ar(0.9, (300, 500), 1).tsa.line_test().p_value.sel(INNER) < 0.05))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: x.tsa.cross_spectrum(x, ADAPTIVE), "adaptive=True.*Multitaper at its default"),
        (lambda x: x.tsa.line_test(xrs.Multitaper(1)), "two"),
        (lambda x: x.tsa.line_test("welch"), "Multitaper"),
        (lambda x: x.tsa.spectrum(xrs.Multitaper(fft_length=50)), "at least 100"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call(series(noise(100)))
