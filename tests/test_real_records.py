"""The plain calls on records that are not AR(1) noise: right, or warned of."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from helpers import close
from processes import ar, ar_density, coverage, covers, dated, holds, rain, rare, share, within

import xr_spectral as xrs
from xr_spectral._cli import main

MONTHS = np.arange(600)


def monthly_means(count):
    return ar(np.exp(-1 / 30), (count, 6000), 0).coarsen(time=10).mean()


def test_the_default_spectrum_holds_its_limits_on_a_random_walk():
    covers(coverage(ar(1, (400, 600), 0).tsa.spectrum(), lambda f: ar_density(1, f)))


def test_only_the_series_that_leak_are_prewhitened():
    x = xr.concat([ar(0.5, (30, 600), 0), ar(1, (30, 600), 1)], "cell")
    with pytest.warns(xrs.SpectralWarning, match="leakage"):
        plain = x.tsa.spectrum("parzen")
    default = x.tsa.spectrum()
    close(default[:30], plain[:30], 1e-12)
    assert (default / plain)[30:, -20:].mean() < 0.8


def test_prewhitening_keeps_the_lag_and_the_variance_of_a_narrow_band():
    waves = [(0.7, 41), (0.12, 39.7), (0.05, 53.6)]
    tilt = sum(size * np.cos(2 * np.pi * np.arange(607) / period) for size, period in waves)
    x = xr.DataArray(tilt[7:], dims="time")
    y = 0.1 * ar(0.95, (100, 600), 0) + 0.3 * tilt[:-7]
    band = x.tsa.band_coherency(y, period=(35, 50), prewhiten=True)
    within(float(band.lag_time.median()), 6.3, 7.7)
    close(band.gain.median(), 0.3, 0.2)
    close(x.tsa.spectrum(prewhiten=True).integrate("frequency"), x.var(), 0.35)


@pytest.mark.parametrize("null", ["best", "ar1-means"])
def test_means_of_red_noise_have_no_band_against_their_own_background(null):
    bands = monthly_means(400).tsa.red_noise_test(null=null).tsa.significant_bands(1)
    assert share(bands.period.notnull()) < 0.08


def test_false_bands_of_means_do_not_survive_and_true_ones_do():
    x = monthly_means(300)
    with pytest.warns(xrs.SpectralWarning, match='null="best"'):
        bands = x.tsa.red_noise_test().tsa.significant_bands(1)
    assert share(bands.period.notnull()) > 0.3
    assert share(bands.survives == 1) < 0.08
    x = ar(0.7, (200, 600), 1) + np.cos(2 * np.pi * MONTHS / 9)
    bands = x.tsa.red_noise_test(null="best").tsa.significant_bands(1)
    assert share((abs(bands.period - 9) < 1) & (bands.survives == 1)) > 0.95


def test_a_wavelet_holds_its_level_against_the_best_background():
    power = monthly_means(60).tsa.wavelet(null="best").isel(time=slice(100, -100))
    rare(share(power.p_value.where(power.period < 30, drop=True) < 0.05))


@pytest.mark.parametrize(
    ("shared", "remedy"),
    [
        (2.8 * MONTHS / 600, {"detrend": "linear"}),
        (4 * np.cos(np.pi * MONTHS / 6), {"deseason": True}),
    ],
)
def test_what_was_left_in_both_series_is_named(shared, remedy):
    x, y = (dated(ar(0.7, (600, 600), seed) + shared, "MS") for seed in (1, 2))
    with pytest.warns(xrs.SpectralWarning, match=next(iter(remedy))):
        x.tsa.regression(y)
    rare(share(x.tsa.regression(y, **remedy).p_value < 0.05))


@pytest.mark.filterwarnings("ignore:.* hold a trend")
def test_two_random_walks_are_not_related():
    x, y = ar(1, (1000, 600), 1), ar(1, (1000, 600), 2)
    assert share(x.tsa.regression(y).p_value < 0.05) < 0.08


def test_a_smooth_predictor_keeps_its_power():
    noise, x = ar(0.3, (400, 600), 0), xr.DataArray(np.sin(2 * np.pi * MONTHS / 41), dims="time")
    error = float(x.tsa.regression(noise).slope.std())
    fit = x.tsa.regression(noise + 5 * error * x)
    assert share(fit.p_value < 0.05) > 0.85
    covers(holds(fit, "slope", 5 * error))


def test_a_large_correlation_of_rain_is_warned_of():
    x, e = rain(0.3, 0.8, (50, 600), 0), rain(0.3, 0.8, (50, 600), 1)
    with pytest.warns(xrs.SpectralWarning, match="correlation"):
        x.tsa.regression(x + 0.75 * e)


def test_a_partial_coherency_is_stippled_by_its_own_test():
    rng, grid = np.random.default_rng(0), {"lat": np.arange(8.0), "lon": np.arange(8.0)}
    wind, weather = (
        xr.DataArray(rng.normal(size=(600, 8, 8)), grid, ("time", *grid)) for _ in range(2)
    )
    enso = ar(0, (600,), 1)
    data = xr.Dataset({"wind": wind, "enso": enso, "sst": 3 * enso + weather})
    result = data.tsa.multiple_coherency(["wind", "enso"], "sst").isel(frequency=20)

    def dots(name):
        ax = plt.figure().gca()
        result.sel(input=name).tsa.plot(variable="partial_coherency", ax=ax)
        plt.close()
        scatters = [each for each in ax.collections if type(each).__name__ == "PathCollection"]
        return sum(len(each.get_offsets()) for each in scatters) + sum(
            len(line.get_xdata()) for line in ax.lines
        )

    assert dots("wind") < 8
    assert dots("enso") == 64


def test_values_too_large_for_their_type_give_no_plausible_band():
    x = ar(0, (1100,), 0) + 2 * np.cos(2 * np.pi * np.arange(1100) / 13.66)
    with pytest.warns(xrs.SpectralWarning, match="float64"):
        test = (1e20 * x).astype("f4").tsa.red_noise_test()
    with warnings.catch_warnings(action="ignore"):
        assert test.tsa.significant_bands(1).period.isnull().all()


def test_the_command_names_the_annual_cycle(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    air = 2 * ar(0.8, (3653,), 0) - 9 * np.cos(2 * np.pi * np.arange(3653) / 365.25)
    dated(air, "D").rename("air").to_series().to_csv("air.csv")
    main(["air.csv"])
    assert "annual cycle" in capsys.readouterr().out
