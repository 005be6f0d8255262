"""Filters, envelopes and anomalies, against NCL, scipy and known waves."""

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import scipy.signal
import xarray as xr
from dask.callbacks import Callback
from helpers import DATA, close, daily, monthly, noise, printed, same, series
from numpy.testing import assert_array_equal

import xr_spectral as xrs

NCL = pd.read_csv(DATA / "filters" / "ncl_filters.csv")
BANDS = {"low": (10, None), "high": (None, 30), "band": (10, 30)}
METHODS = ["lanczos", "butterworth", "fourier"]


@pytest.mark.parametrize("name", BANDS)
def test_lanczos_equals_ncl(name):
    spike = series(np.arange(161.0) == 80)
    weights = spike.tsa.filter(xrs.Lanczos(61), period=BANDS[name])[50:111]
    printed(weights, pd.read_csv(DATA / "filters" / "ncl_weights.csv")[name], 9)
    close(series(NCL.x).tsa.filter(xrs.Lanczos(61), period=BANDS[name]), NCL[name], 1e-7, 1e-10)


def test_mirrored_ends_gaps_and_response_equal_ncl():
    x, method = series(NCL.x.values.copy()), xrs.Lanczos(61)
    close(x.tsa.filter(method, period=(10, None), ends="keep"), NCL.low_reflected, 1e-7)
    x[200:202] = np.nan
    with pytest.warns(xrs.SpectralWarning, match="NaN as far around them"):
        band = x.tsa.filter(method, period=(10, 30))
    close(band, NCL.band_gap, 1e-7, 1e-10)
    theirs = pd.read_csv(DATA / "filters" / "ncl_response.csv")
    gain = series(NCL.x[:124]).tsa.filter(method, period=(10, 30)).tsa.response()
    close(gain.frequency, theirs.frequency, 1e-7)
    printed(gain, theirs.band, 7)


@pytest.mark.parametrize("order", [1, 4, 9])
@pytest.mark.parametrize("n", [1201, 9000])
@pytest.mark.parametrize("name", BANDS)
def test_butterworth_equals_scipy(name, n, order):
    x = noise(n, ar=0.6) + 5
    edges = {"low": 1 / 10, "high": 1 / 30, "band": [1 / 30, 1 / 10]}[name]
    sections = scipy.signal.butter(order, edges, name, output="sos", fs=1)
    expected = scipy.signal.sosfiltfilt(sections, x, padtype="even", padlen=n - 1)
    close(series(x).tsa.filter(xrs.Butterworth(order), period=BANDS[name]), expected, 0, 1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("period", "gain"), [(20, 0.5), (40, 1), (100, 0.5), (5, 0), (1000, 0)])
def test_a_wave_keeps_its_phase_and_is_halved_at_a_cut_off(method, period, gain):
    wave = daily(np.cos(2 * np.pi * np.arange(2000) / period + 1))
    found = (280 + wave).tsa.filter(method, period=(20, 100))
    np.testing.assert_allclose(found[400:-400], gain * wave[400:-400], atol=0.02)
    response = found.tsa.response().sel(frequency=1 / period, method="nearest")
    np.testing.assert_allclose(found[800:-800], response * wave[800:-800], atol=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_a_band_and_its_stop_add_up_with_the_right_units(method):
    x = monthly(noise(600, 2) + np.linspace(10, 20, 600)[:, None], units="degC").rename("t")
    band, rest = (x.tsa.filter(method, period=(2, 7), stop=s, ends="keep") for s in (False, True))
    close(band + rest, x)
    assert (band.units, rest.units, band.name, band.dims) == ("K", "degC", "t", x.dims)


def test_a_low_pass_keeps_the_warming():
    line = monthly(np.linspace(280, 283, 900))
    close(line.tsa.filter(period=(10, None), ends="drop"), line[120:-120])


def test_ends():
    x = daily(noise(500))
    blank, cut, kept = (x.tsa.filter(period=(20, 100), ends=e) for e in (None, "drop", "keep"))
    assert blank.tsa_filter == "Lanczos(weights=201)"
    assert_array_equal(blank.isnull(), kept.near_end)
    same(blank.dropna("time"), cut)
    close(kept[100:-100], cut)
    with pytest.warns(xrs.SpectralWarning, match='ends="drop"'):
        blank.tsa.spectrum()
    for test in ("red_noise_test", "wavelet", "white_noise_test", "effective_sample_size"):
        with pytest.warns(xrs.SpectralWarning) as caught:
            getattr(cut.tsa, test)()
        assert "is filtered" in str(caught[0].message)


def test_short_gaps_are_filled_and_long_ones_spoil_only_their_surroundings():
    x = daily(noise(500))
    x[100:102] = x[300:320] = np.nan
    with pytest.warns(xrs.SpectralWarning, match="max_gap"):
        found = x.tsa.filter(period=(5, 20), missing="interpolate", max_gap=3)
    close(found[:280], x[:300].interpolate_na("time").tsa.filter(period=(5, 20))[:280])
    assert int(found.isnull().sum()) == 40 + 60
    with pytest.warns(xrs.SpectralWarning, match="give NaN for 1 series"):
        assert x.tsa.filter("butterworth", period=(5, 20)).isnull().all()


@pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")
@pytest.mark.parametrize("ends", ["nan", "drop", "keep"])
@pytest.mark.parametrize("size", [7, 73, 399])
def test_lanczos_streams_to_zarr_in_one_read_without_scratch(ends, size, tmp_path):
    x, reads = daily(noise(400, 3, 2) + 280).rename("t"), []
    x[200, 0, 0] = x[:, 1, 1] = np.nan

    def read(block):
        reads.append(block.size)
        return block

    source = x.chunk(time=size, lat=2)
    source.data = source.data.map_blocks(read, meta=np.empty((0, 0, 0)))
    with xrs.set_options(memory=1000, scratch=tmp_path / "absent"):
        lazy = source.tsa.filter(period=(30, None), ends=ends)
    lazy.to_zarr(tmp_path / "low.zarr", consolidated=False)
    assert sum(reads) == x.size
    expected = x.tsa.filter(period=(30, None), ends=ends)
    close(xr.open_zarr(tmp_path / "low.zarr", consolidated=False).t, expected)


@pytest.mark.parametrize("years", [12, 120])
def test_lanczos_holds_a_few_chunks_however_long_the_record(years, tmp_path):
    held = []

    def count(key, result, graph, state, worker):
        held.append(
            sum(np.ndim(each) == 2 and np.size(each) > 9 for each in state["cache"].values())
        )

    source = daily(noise(365 * years, 2)).chunk(time=73).rename("t")
    source.data = da.random.default_rng(0).normal(size=source.shape, chunks=source.chunks)
    with xrs.set_options(memory=30_000):
        lazy = source.tsa.filter(period=(20, 100))
    with dask.config.set(scheduler="synchronous"), Callback(posttask=count):
        lazy.to_zarr(tmp_path / "band.zarr", consolidated=False)
    assert 4 <= max(held) <= 16


@pytest.mark.parametrize("method", METHODS)
def test_the_envelope_of_a_beat(method):
    t = np.arange(3000)
    amplitude, angle = 2 + np.cos(2 * np.pi * t / 600), 2 * np.pi * t / 40
    x = daily(amplitude * np.cos(angle))
    found, inner = x.tsa.envelope(method, period=(20, 100)), slice(300, -300)
    close(found.amplitude * np.cos(found.phase), x.tsa.filter(method, period=(20, 100)), 0, 1e-9)
    close(found.amplitude[inner], amplitude[inner], 0.02)
    close(np.exp(1j * found.phase[inner]), np.exp(1j * angle[inner]), 0.02)
    close(found.tsa.response(), x.tsa.filter(method, period=(20, 100)).tsa.response())


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "no cut-off"),
        ({"period": (1, None)}, "no cut-off"),
        ({"period": (20, 900)}, "longer than the record"),
        ({"period": (20, 200)}, 'method="butterworth"'),
        ({"period": (20, 200), "method": "fourier", "ends": "nan"}, 'ends="keep"'),
        ({"period": (20, 50), "missing": "skip"}, "interpolate"),
        ({"period": (20, 50), "method": "welch"}, "no filter"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(ValueError, match=message):
        daily(noise(365)).chunk().tsa.filter(**keywords)


def test_other_mistakes_are_named():
    x = daily(noise(365))
    with pytest.raises(ValueError, match="two cut-offs"):
        x.tsa.envelope(period=(20, None))
    with pytest.raises(ValueError, match="Pass 61"):
        xrs.Lanczos(60)
    with pytest.warns(xrs.SpectralWarning, match="about 201"):
        x.tsa.filter(xrs.Lanczos(61), period=(20, 100))


@pytest.mark.parametrize("period", [(10, np.inf), (10, 400)])
def test_a_wavelet_does_not_pass_for_a_low_pass(period):
    transform = series(noise(500)).tsa.wavelet_transform()
    with pytest.warns(xrs.SpectralWarning, match=r"\.tsa\.filter"):
        part = transform.tsa.reconstruct(period=period)
    close(part.period_max, transform.period.max(), 1e-3)


def test_monthly_anomalies_are_from_the_calendar_means():
    x = monthly(noise(240, 2) + 5 * np.sin(np.arange(240) * np.pi / 6)[:, None], units="degC")
    close(x.tsa.anomalies(), x.groupby("time.month") - x.groupby("time.month").mean())
    assert (x.tsa.anomalies().units, x.tsa.baseline().units) == ("K", "degC")


@pytest.mark.parametrize("dated", [monthly, daily])
@pytest.mark.parametrize("detrend", ["mean", "linear"])
@pytest.mark.parametrize("deseason", [False, True])
def test_anomalies_and_baseline_add_up_and_are_what_a_spectrum_sees(dated, detrend, deseason):
    x = dated(noise(900, 2) + np.linspace(280, 290, 900)[:, None])
    x[50:60, 0] = np.nan
    keywords = {"detrend": detrend, "deseason": deseason, "missing": "skip"}
    anomalies, baseline = x.tsa.anomalies(**keywords), x.tsa.baseline(**keywords)
    close(anomalies + baseline, x)
    assert baseline.notnull().all()
    close(anomalies.tsa.acf(detrend=None, missing="skip"), x.tsa.acf(**keywords))


def test_a_month_that_is_never_seen_has_no_baseline():
    x = monthly(noise(120))
    assert_array_equal(
        x.where(x.time.dt.month != 3).tsa.baseline(missing="skip").isnull(), x.time.dt.month == 3
    )
