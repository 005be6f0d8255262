"""Wavelets and spectrograms, against pycwt, Grinsted, scipy and known processes."""

import numpy as np
import pytest
import scipy.signal
import scipy.stats
import xarray as xr
from helpers import (
    close,
    daily,
    monthly,
    noise,
    peer_input,
    peer_table,
    series,
)
from processes import ar, rare, share, within

import xr_spectral as xrs

PEERS = xrs.Morlet(period=(4, 32))


def at_the_rows_of(table, result):
    return result.isel(time=xr.DataArray(table["sample"].values)).sel(
        frequency=xr.DataArray(1 / table.period.values), method="nearest"
    )


def wave(period, n=1024, lag=0):
    return series(np.cos(2 * np.pi * (np.arange(n) - lag) / period))


def test_transform_equals_pycwt():
    table = peer_table("wavelet")
    transform = at_the_rows_of(table, peer_input("x").tsa.wavelet_transform(PEERS))
    close(transform, table["real"] + 1j * table["imag"], 0, 5e-9)


def test_coherency_equals_grinsted():
    table = peer_table("wavelet")
    result = at_the_rows_of(table, peer_input("x").tsa.wavelet_coherency(peer_input("y"), PEERS))
    close(result.squared_coherency, table.squared_coherency, 0, 2e-8)
    close(result.phase, table.phase, 0, 2e-8)


def test_transform_is_a_convolution_with_zeros_outside_the_record():
    x = noise(200)
    transform = series(x).tsa.wavelet_transform(xrs.Morlet(period=(100, 200)), detrend=None)
    scale = 200 * (6 + np.sqrt(38)) / (4 * np.pi)
    u = np.subtract.outer(np.arange(200), np.arange(200)) / scale
    close(transform[0], np.exp(6j * u - u**2 / 2) @ x / np.sqrt(scale * np.sqrt(np.pi)), 0, 1e-6)


def test_power_is_a_density_whose_mean_is_the_spectrum():
    x = monthly(noise(300, 2, ar=0.5), units="K")
    result, spectrum = x.tsa.wavelet(), x.tsa.spectrum("morlet")
    assert result.power.dims == ("frequency", "time", "lat")
    assert result.power.attrs["units"] == "K^2 year"
    close(result.power.mean("time"), spectrum)
    close(result.background, x.tsa.red_noise_test("morlet").background)
    close(result.p_value, np.exp(-result.power / result.background))
    close(result.cone_of_influence[[0, 12, -1]], [0, 1.0330 / np.sqrt(2), 0], 1e-4)
    assert spectrum.dof.dims == ("frequency",)
    with pytest.raises(ValueError, match="spectrum"):
        result.power.tsa.mean("time")


def test_white_noise_is_flat_up_to_nyquist():
    close(ar(0, (300, 600), 1).tsa.spectrum(xrs.Morlet(period=(2, 8))).mean("cell"), 2, 0.025)


def test_band_variance_of_a_wave():
    power = wave(32).tsa.wavelet().power
    close(power.tsa.band_variance(period=(8, 128))[400:600], 0.5 * 1.03, 2e-3)
    parts = (power.tsa.band_variance(period=band) for band in ((0, 30), (30, None)))
    close(sum(parts), power.tsa.band_variance())
    with pytest.raises(ValueError, match="reaches past"):
        power.tsa.band_variance(period=(8, 1000))


@pytest.mark.parametrize("omega", [6, 12])
@pytest.mark.parametrize("period", [4, 11, 40])
def test_reconstruction_has_unit_gain(period, omega):
    x = wave(period, 2048)
    transform = x.tsa.wavelet_transform(xrs.Morlet(omega))
    close(transform.tsa.reconstruct()[900:1100], x[900:1100], 0, 3e-3)
    with pytest.warns(xrs.SpectralWarning, match="reaches past"):
        parts = [transform.tsa.reconstruct(period=band) for band in ((0, 11.3), (11.3, None))]
    close(sum(parts), transform.tsa.reconstruct())


def test_reconstruction_says_what_it_cannot_do():
    with pytest.warns(xrs.SpectralWarning, match="voices=2"):
        wave(16).tsa.wavelet_transform(xrs.Morlet(voices=2)).tsa.reconstruct()
    transform = wave(16).tsa.wavelet_transform()
    for wrong, message in ((transform[::2], "lacks"), (abs(transform), "complex")):
        with pytest.raises(ValueError, match=message):
            wrong.tsa.reconstruct()


def test_phase_is_positive_when_x_leads_also_on_ages():
    x, y = wave(32), wave(32, lag=4)
    ages = {"time": ("time", np.arange(1024.0), {"units": "ka BP"})}
    for a, b in ((x, y), (x[::-1].assign_coords(ages), y[::-1].assign_coords(ages))):
        result = a.tsa.wavelet_coherency(b)
        close(result.phase.sel(frequency=1 / 32)[400:600], np.pi / 4, 1e-4)
        np.testing.assert_array_equal(result.time, a.time)


@pytest.mark.parametrize("r", [0, 0.9])
def test_tests_keep_their_level_clear_of_the_ends(r):
    x, y = ar(r, (150, 500), 1), ar(r, (150, 500), 2)
    power, pair = x.tsa.wavelet(), x.tsa.wavelet_coherency(y)
    clear = power.period < power.cone_of_influence
    rare(share((power.p_value < 0.05).where(clear)))
    rare(share((pair.squared_coherency > pair.critical_value).where(clear)))
    close(pair.dof.median(), 6.46, 1e-3)
    within(share(x.tsa.red_noise_test("morlet").p_value < 0.05), 0.02, 0.05)


def test_spectrogram_equals_scipy_and_its_mean_is_welch():
    x = daily(noise(500))
    ours = x.tsa.spectrogram(xrs.Welch(64))
    _, middles, theirs = scipy.signal.spectrogram(x.values, 1, "hann", 64, 32)
    close(ours[1:-1], theirs[1:-1])
    np.testing.assert_array_equal(ours.time, x.time[middles.astype(int)])
    close(ours.mean("time"), x.tsa.spectrum(xrs.Welch(64)))
    x[100] = np.nan
    gappy = x.tsa.spectrogram(xrs.Welch(64), missing="skip")
    assert np.flatnonzero(gappy.isnull().all("frequency")).tolist() == [2, 3]
    close(gappy.mean("time"), x.tsa.spectrum(xrs.Welch(64), missing="skip"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: x.tsa.wavelet(xrs.Morlet(4)), "at least 5"),
        (lambda x: x.tsa.wavelet(xrs.Morlet(period=(1, 8))), "from 2 to 100"),
        (lambda x: x.tsa.wavelet(xrs.Morlet(period=(2, 101))), "from 2 to 100"),
        (lambda x: x.tsa.wavelet(xrs.Morlet(period=(8, 8.1))), "fewer than two"),
        (lambda x: x.tsa.wavelet(xrs.Morlet(voices=10**6)), "size limit"),
        (lambda x: x.tsa.wavelet("welch"), "Morlet"),
        (lambda x: x.tsa.wavelet(missing="skip"), "interpolate"),
        (lambda x: x.tsa.spectrum("morlet", missing="skip"), "interpolate"),
        (lambda x: x.tsa.coherency(x, "morlet"), "wavelet_coherency"),
        (lambda x: x.tsa.spectrogram("parzen"), "Welch"),
        (lambda x: xrs.spectrum_from_covariance(x.tsa.autocovariance(), "morlet"), "LagWindow"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call(series(noise(100)))


def test_a_lazy_power_does_not_compute_its_p_value():
    x = series(noise(200, 4))
    lazy = x.chunk(lat=2).tsa.wavelet()
    assert len(lazy.power.data.__dask_graph__()) < len(lazy.p_value.data.__dask_graph__())
    close(lazy.p_value, x.tsa.wavelet().p_value)
