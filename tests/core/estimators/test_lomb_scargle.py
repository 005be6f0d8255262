"""Uneven time, against astropy, REDFIT, scipy and direct sums."""

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.signal
import scipy.stats
import xarray as xr
from helpers import (
    close,
    monthly,
    noise,
    peer_table,
    same,
    series,
)
from processes import (
    INNER,
    ar,
    present,
    rare,
    share,
    uneven_red_noise,
)

import xr_spectral as xrs

TABLE = peer_table("uneven")
X = series(TABLE.x.values, TABLE.time.values)
STEP = np.diff(TABLE.time).mean()


def test_equals_astropy_and_scipy():
    spectrum, table = X.tsa.spectrum(xrs.LombScargle(oversample=2)), peer_table("astropy")
    inner = spectrum[1 : len(table) + 1]
    close(inner.frequency, table.frequency, 1e-8)
    close(inner, 2 * STEP * table.power, 1e-7)
    theirs = scipy.signal.lombscargle(
        TABLE.time.values, (X - X.mean()).values, 2 * np.pi * inner.frequency.values
    )
    close(inner, 2 * STEP * theirs)
    assert (spectrum.attrs["dof"], spectrum.attrs["bandwidth"]) == pytest.approx(
        (2, 1 / (len(X) * STEP))
    )


def test_equals_redfit():
    test, table = (
        X.tsa.red_noise_test(xrs.LombScargle(100, oversample=2), detrend="linear"),
        peer_table("redfit"),
    )
    close(test.spectrum[1:], table.gxx[1:], 1e-7)
    close(test.background[1:], table.grravg[1:], 0.09)
    assert test.lag1 == pytest.approx(0.632, abs=5e-4)
    close(test.persistence, -STEP / np.log(test.lag1.item()))


@pytest.mark.parametrize("detrend", ["mean", "linear", None])
@pytest.mark.parametrize(("segment", "even"), [(None, xrs.Periodogram()), (40, xrs.Welch(40))])
def test_on_even_time_it_is_the_periodogram_or_welch(segment, even, detrend):
    x, y = (monthly(noise(120, 2, seed=seed)) for seed in (1, 2))
    ours = x.tsa.spectrum(xrs.LombScargle(segment, oversample=1), detrend=detrend)
    theirs = x.tsa.spectrum(even, detrend=detrend)
    same(ours.tsa.limits(), theirs.tsa.limits())
    same(
        *(
            x.tsa.cross_spectrum(y, m, detrend=detrend)
            for m in (xrs.LombScargle(segment, oversample=1), even)
        )
    )


def test_a_gap_is_a_dropped_stamp():
    gappy = X.where(np.arange(len(X)) % 7 != 3)
    spectrum = gappy.tsa.spectrum("lombscargle", missing="skip")[1:]
    kept = gappy.dropna("time")
    theirs = scipy.signal.lombscargle(
        kept.time.values, (kept - kept.mean()).values, 2 * np.pi * spectrum.frequency.values
    )
    close(spectrum, 2 * STEP * theirs)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("segment", [None, 20])
def test_background_is_the_expected_estimate(segment, gaps):
    x, method = X[:60], xrs.LombScargle(segment)
    mask = xr.DataArray((np.arange(60) % 7 != 3) | (not gaps), dims="time")
    keywords = {"detrend": "linear", "missing": "skip"}
    test = x.where(mask).tsa.red_noise_test(method, **keywords)
    t = x.time.values
    # The spectra of the columns of a root of the covariance add up to the expectation.
    root = np.linalg.cholesky(np.exp(-abs(t[:, None] - t) / test.persistence.item()))
    expected = series(root, t).where(mask).tsa.spectrum(method, **keywords).sum("lat")
    residual = x[mask] - np.polyval(np.polyfit(t[mask], x[mask], 1), t[mask])
    close(test.background[1:], (expected * (residual**2).mean())[1:], 1e-3)

    def squares(r):
        decay = r ** (np.diff(t[mask]) / np.diff(t).mean())
        return np.sum((residual.values[1:] - decay * residual.values[:-1]) ** 2)

    best = scipy.optimize.minimize_scalar(squares, bounds=(0, 1), options={"xatol": 1e-9})
    close(test.lag1, best.x, 1e-5)


@pytest.mark.parametrize(("segment", "r"), [(None, 0), (None, 0.9), (100, 0.5)])
def test_tests_keep_their_level(segment, r):
    x, y = (uneven_red_noise(r, (300, 400), seed) for seed in (1, 2))
    rare(share(x.tsa.red_noise_test(xrs.LombScargle(segment)).p_value.sel(INNER) < 0.05))
    if segment:
        rare(share(x.tsa.cross_analysis(y, xrs.LombScargle(segment)).p_value.sel(INNER) < 0.05))


def test_x_leads_also_on_ages_and_on_shuffled_dates():
    t = TABLE.time.values
    x, y = (series(np.cos(2 * np.pi * (t - lag) / 20), t) for lag in (0, 2))
    dates = pd.Timestamp("2000") + pd.to_timedelta(t, "D")
    shuffled = np.random.default_rng(0).permutation(len(t))
    for change in (
        lambda v: v,
        lambda v: v.assign_coords(time=("time", 1000 - t, {"units": "yr BP"})),
        lambda v: v.assign_coords(time=dates)[shuffled],
    ):
        phase = change(x).tsa.cross_analysis(change(y), xrs.LombScargle(100)).phase
        close(phase.sel(frequency=0.05, method="nearest"), 2 * np.pi * 2 / 20, 0.05)


def test_the_ice_ages():
    with pytest.warns(xrs.SpectralWarning, match="smoothing"):  # as a stack of cores is
        test = xrs.load_sample("lr04").d18o.tsa.red_noise_test(
            xrs.LombScargle(600), detrend="linear"
        )
    for period in (100, 41, 23):
        peak = test.spectrum.tsa.peak_period(period=(0.8 * period, 1.2 * period))
        close(peak, period, 0.06)
        assert test.p_value.sel(frequency=1 / peak, method="nearest") < 0.05


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: X.tsa.spectrum(), "lombscargle"),
        (lambda: X.tsa.spectrum("lombscargle", missing="interpolate"), "skip"),
        (lambda: X.tsa.spectrum("lombscargle", deseason=True), "climatology"),
        (lambda: X[[0, 1, 1, 2, 3]].tsa.spectrum("lombscargle"), "repeated"),
        (lambda: X.tsa.coherency(X, "lombscargle"), "at least 3"),
        (lambda: X.tsa.coherency(X[1:], xrs.LombScargle(50)), "share their stamps"),
        (lambda: X.tsa.linear_system(X, xrs.LombScargle(50)), "Welch"),
        (lambda: X.tsa.cross_spectrum(X, "lombscargle", shift=1), "shift"),
        (lambda: X.tsa.spectrum(xrs.LombScargle(1000)), "at most"),
        (lambda: series(noise(200_000)).tsa.spectrum("lombscargle"), "size limit"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_hiatus_does_not_hide_a_period_that_both_parts_resolve():
    age = np.cumsum(np.random.default_rng(0).uniform(2, 4, 200))
    age[100:] += 2500
    core = xr.DataArray(
        np.sin(2 * np.pi * age / 23) + 0.3 * noise(200), {"age": ("age", age, {"units": "ka"})}
    )
    with pytest.warns(xrs.SpectralWarning, match="the level is no density"):
        spectrum = core.tsa.spectrum("lombscargle")
    assert spectrum.tsa.peak_period() == pytest.approx(23, rel=0.03)
    assert spectrum.tsa.limits().upper.notnull().all()
    stated = core.tsa.spectrum(xrs.LombScargle(shortest_period=10))[1:]
    assert stated.period[-1] == pytest.approx(10, rel=1e-3)
    peer = scipy.signal.lombscargle(
        age, (core - core.mean()).values, 2 * np.pi * stated.frequency.values
    )
    close(stated, 2 * stated.time_step * peer, 1e-6, 1e-8)


@pytest.mark.parametrize("segment", [None, 50])
@pytest.mark.parametrize("even", [True, False])
def test_the_background_with_gaps_is_that_of_the_samples_present(segment, even):
    x = (
        ar(0.7, (6000, 100), 0) * np.sqrt(1 - 0.7**2)
        if even
        else uneven_red_noise(0.7, (6000, 100), 0)
    )
    x, method = x.where(present(0.2, 3, (1, 100), 1)[0]), xrs.LombScargle(segment)
    keywords = {"missing": "skip", "detrend": "linear"}
    lag1 = 0.7 if even else 0.7 ** float(x.time.diff("time").mean())
    background = x[0].tsa.red_noise_test(method, lag1=lag1, **keywords).background[1:]
    ratio = x.tsa.spectrum(method, **keywords).mean("cell")[1:] / background
    close(ratio, ratio.mean(), 0.06)
