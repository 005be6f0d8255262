"""Lags in a season, and several seasons at once, against xarray and direct sums."""

import numpy as np
import pytest
import scipy.signal
import scipy.stats
import xarray as xr
from helpers import globe, never_compute, same

import xr_spectral as xrs
from xr_spectral._accessor.methods import METHODS
from xr_spectral._labelled.results.labels.repeated import with_own_attributes
from xr_spectral.core._analyses.in_time import lagged_fits
from xr_spectral.core._statistics.distributions.tails import student_tail


def red(seed, cells=(), n=600, freq="MS", lag1=0.8):
    shocks = np.random.default_rng(seed).standard_normal((*cells, n + 100))
    values = scipy.signal.lfilter([0.6], [1, -lag1], shocks)[..., 100:]
    time = xr.date_range("1960", periods=n, freq=freq)
    return xr.DataArray(values, {"time": time}, ("cell", "time")[-values.ndim :])


X = red(0)
Y = 0.5 * X.roll(time=6) + red(1, [6])
WINTER = X.time.dt.season == "DJF"
DAILY = red(2, n=2200, freq="D")


@pytest.mark.parametrize("lag", [-14, 0, 6])
def test_a_season_chooses_the_times_of_x(lag):
    x, y = X.where(WINTER), Y.shift(time=-lag)
    fit = X.tsa.regression(Y, [lag], season="DJF").sel(lag=lag)
    r = xr.corr(x, y, "time")
    np.testing.assert_allclose(fit.correlation, r)
    np.testing.assert_allclose(X.tsa.ccf(Y, 14, season="DJF").sel(lag=lag), r)
    np.testing.assert_allclose(X.tsa.ccf_test(Y, 14, season="DJF").correlation.sel(lag=lag), r)
    covariance = X.tsa.cross_covariance(Y, 14, season=[12, 1, 2]).sel(lag=lag)
    np.testing.assert_allclose(covariance, xr.cov(x, y, "time", ddof=0))
    skipped = x.tsa.regression(Y, [lag], missing="skip").sel(lag=lag)
    for name in ("slope", "correlation"):
        np.testing.assert_allclose(fit[name], skipped[name], 1e-7)
    assert (fit.slope_upper > skipped.slope_upper).any()  # it knows where the runs are joined


def test_persistence_by_month():
    found = X.tsa.acf(12, season="monthly")
    assert found.season.values[[0, -1]].tolist() == ["Jan", "Dec"]
    march = X.where(X.time.dt.month == 3)
    np.testing.assert_allclose(found.sel(season="Mar", lag=4), xr.corr(march, X.shift(time=-4)))
    same(found.sel(season="Mar", drop=True), X.tsa.acf(12, season="march"))
    with pytest.raises(ValueError, match="stationary"):
        xrs.ar_fit_from_acf(found.sel(season="Mar"))


def test_the_test_of_a_season_is_that_of_the_regression():
    test, fit = X.tsa.ccf_test(Y, 8, season="JJA"), X.tsa.regression(Y, 8, season="JJA")
    np.testing.assert_allclose(test.p_value, fit.p_value)
    assert ((abs(test.correlation) > test.threshold) == (test.p_value < 0.05)).all()
    assert ((fit.correlation_lower * fit.correlation_upper > 0) == (fit.p_value < 0.05)).all()
    assert (test.p_value_global >= test.p_value.min("lag")).all()


def test_the_limits_of_a_correlation_are_fishers_on_white_noise():
    x = red(3, n=5000, lag1=0)
    fit = x.tsa.regression(x + red(4, n=5000, lag1=0)).sel(lag=0)
    fisher = np.tanh(np.arctanh(float(fit.correlation)) + np.array([-1.96, 1.96]) / 4997**0.5)
    np.testing.assert_allclose([fit.correlation_lower, fit.correlation_upper], fisher, atol=1e-3)


STORMY = DAILY * (1 + 0.9 * np.cos(2 * np.pi * np.arange(2200) / 365.25))


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("kept", [0, 2**26])
@pytest.mark.parametrize(
    ("x", "options"),
    [
        (X, {"lags": 200}),
        (X, {"lags": 14, "season": "Jan"}),
        (X, {"lags": [9, -3, 0], "season": "MJJASO", "detrend": None}),
        (DAILY, {"lags": 70, "season": "NDJFMA"}),
        (STORMY, {"lags": 3}),
        (STORMY.where(DAILY > -1.5), {"lags": [2], "missing": "skip"}),
    ],
)
@pytest.mark.filterwarnings("ignore:.* rare, large values")
def test_many_series_at_once_give_what_each_gives(x, options, dtype, kept, monkeypatch):
    monkeypatch.setattr(lagged_fits, "_KEPT", kept)
    y = red(5, [9], x.size).assign_coords(time=x.time) * (1 + abs(x.fillna(0))) + 20
    y[0], y[1], y[2] = np.nan, 1.0, 3 * x.fillna(0) + 1e-3 * y[2]
    if "missing" in options:
        y[3, 100:140] = y[:, 500] = np.nan
    x, y = x.astype(dtype), y.astype(dtype)
    whole = x.tsa.regression(y, **options)
    each = xr.concat([x.tsa.regression(one, **options) for one in y], "cell")
    for name in whole:
        tolerance = 2e-3 if dtype == "f4" else 1e-7
        np.testing.assert_allclose(whole[name], each[name], tolerance, tolerance / 10)


def test_the_table_of_students_tail():
    dof, t = np.geomspace(1, 1e5, 30)[None], np.random.default_rng(0).standard_t(2, (300, 30))
    exact = 2 * scipy.stats.t.sf(abs(t), dof)
    np.testing.assert_allclose(student_tail(t, dof, np.float32), exact, 3e-5, 1e-37)


def test_only_gaps_that_are_used_obey_missing():
    summer_gap, winter_gap = X.where(X.time != X.time[6]), X.where(X.time != X.time[12])
    expected = X.tsa.regression(Y, season="DJF").slope
    same(summer_gap.tsa.regression(Y, season="DJF", missing="raise").slope, expected)
    same(X[WINTER].tsa.regression(Y[WINTER], season="DJF").slope, expected)
    with pytest.warns(xrs.SpectralWarning, match="missing values"):
        assert winter_gap.tsa.regression(Y, season="DJF").slope.isnull().all()
    with pytest.warns(xrs.SpectralWarning, match="missing values"):
        assert X.tsa.ccf(summer_gap, 6, season="DJF").isnull().all()
    with pytest.raises(ValueError, match="1 values"):
        winter_gap.tsa.acf(1, season="Jan", missing="raise")
    filled = X.copy()
    filled[12] = (X[11] + X[13]) / 2
    same(
        winter_gap.tsa.ccf(Y, 2, season="DJF", missing="interpolate"),
        filled.tsa.ccf(Y, 2, season="DJF"),
    )


def test_the_cycle_is_removed_from_the_whole_record():
    y = Y + 9 * np.cos(Y.time.dt.month * np.pi / 6)
    expected = X.tsa.anomalies().tsa.regression(y.tsa.anomalies(), 3, season="MAM")
    same(X.tsa.regression(y, 3, season="MAM", deseason=True).slope, expected.slope)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: X.tsa.regression(Y, [0, 598]), "from -597 to 597"),
        (lambda: X[:40].tsa.ccf(X[:40], 30, season="Jan"), "beyond the record"),
        (lambda: X.tsa.regression(Y, [1, 1]), "each once"),
        (lambda: X.tsa.regression(Y, []), "one lag or more"),
        (lambda: DAILY[:90].tsa.acf(3, season="JJA"), "holds 0 samples"),
        (lambda: X.tsa.acf(3, season=["Jan", "january"]), "twice"),
        (lambda: X.tsa.acf(3, season=["DJF", "winter"]), "winter"),
        (lambda: X[::12].tsa.acf(3, season="Jan"), "under a year"),
        (lambda: X.tsa.autocovariance(3, season="Jan", taper=0.1), "taper=0"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("season", ["DJF", "Jan"])
def test_the_level_of_the_test_and_the_limits_in_a_season(season):
    x, noise = red(6, [1500]), red(7, [1500])
    assert 0.03 < (x.tsa.regression(noise, season=season).p_value < 0.05).mean() < 0.07
    fit = x.tsa.regression(0.6 * x + 0.8 * noise, season=season)
    assert 0.925 < ((fit.correlation_lower < 0.6) & (fit.correlation_upper > 0.6)).mean() < 0.97


@pytest.mark.filterwarnings("ignore:.* rare, large values")
def test_the_limits_of_a_correlation_allow_for_heavy_tails():
    x, rain = red(6, [1500]), (red(7, [1500], lag1=0.5) - 0.2).clip(min=0) ** 2
    fit = x.tsa.regression(0.8 * x + 0.6 * rain / rain.std())
    assert ((fit.correlation_lower < 0.8) & (fit.correlation_upper > 0.8)).mean() > 0.85


@pytest.mark.parametrize(("index", "noise"), [(0.8, 0), (0, 0.8)])
def test_the_limits_of_a_correlation_allow_for_unlike_memories(index, noise):
    x, e = red(6, [1500], lag1=index), red(7, [1500], lag1=noise)
    fit = x.tsa.regression(0.8 * x / x.std() + 0.6 * e / e.std())
    assert 0.92 < ((fit.correlation_lower < 0.8) & (fit.correlation_upper > 0.8)).mean() < 0.975


def test_harmonics_of_a_season():
    hours = xr.date_range("2001", "2003", freq="3h")
    size = xr.DataArray(np.where(hours.month.isin([6, 7, 8]), 5.0, 1.0), {"time": hours})
    x = size * (3 + np.cos(2 * np.pi * (hours.hour.values - 15) / 24))
    fit = x.tsa.harmonics("daily", season=["JJA", "DJF"])
    np.testing.assert_allclose(fit.amplitude[:, 0], [5, 1])
    np.testing.assert_allclose(fit["mean"], [15, 3])
    np.testing.assert_allclose(fit.peak_hour, 15)
    assert fit.tsa.reconstruct(time=x.time[:4]).dims == ("season", "time")


def test_the_mean_spectrum_of_a_season_counts_its_runs():
    cells = red(8, [5], 3650, "D", 0.3)
    mean = cells.tsa.mean_spectrum("cell", season="JJA")
    pooled = cells.tsa.spectrum(pool="cell", season="JJA")
    np.testing.assert_allclose(mean, pooled)
    assert 0.7 < mean.dof.median() / pooled.dof <= 1
    copies = xr.concat([cells[0]] * 5, "cell").tsa.mean_spectrum("cell", season="JJA")
    assert 0.7 < 5 * copies.dof.median() / pooled.dof < 1.3


def test_a_diagram_of_a_season_is_the_mean_over_its_runs():
    field = globe(730, (-5, 5), 8).assign_coords(time=xr.date_range("2001", periods=730))
    runs = [field.sel(time=slice(f"{year}-05", f"{year}-10")) for year in (2001, 2002)]
    found, each = (
        field.tsa.wheeler_kiladis(season="MJJASO"),
        [x.tsa.wheeler_kiladis() for x in runs],
    )
    np.testing.assert_allclose(found.spectrum, (each[0].spectrum + each[1].spectrum) / 2)
    assert found.dof == 2 * each[0].dof
    pair = field.tsa.space_time_coherency(field, season="MJJASO")
    np.testing.assert_allclose(pair.cospectrum, found.spectrum)


SEASONAL = [k for k, v in METHODS.items() if "season" in v.parameters]


@pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")
@pytest.mark.parametrize("name", SEASONAL)
def test_every_method_takes_several_seasons(name):
    from accessor import test_declarations as declared

    with never_compute():
        lazy = declared.call(name, declared.X.chunk(time=70), season=["AMJJAS", "ONDJFM"])
    both, one = lazy.compute(), declared.call(name, season="ONDJFM")
    main = next(iter(one.data_vars)) if isinstance(one, xr.Dataset) else None
    both, one = (each if main is None else each[main] for each in (both, one))
    assert both.dims == ("season", *one.dims)
    if one.attrs.get("estimator") == both.attrs.get("estimator"):
        np.testing.assert_allclose(both.sel(season="ONDJFM"), one, 1e-6, 1e-12)


@pytest.mark.parametrize("method", ["parzen", "periodogram", "daniell", "welch", "multitaper"])
@pytest.mark.filterwarnings("ignore:leakage from the ends")
def test_spectra_of_unequal_seasons_share_their_frequencies(method, tmp_path):
    DAILY.rename("x").tsa.spectrum(method, season=["DJF", "MJJASO"]).to_netcdf(tmp_path / "a.nc")
    both = xr.load_dataarray(tmp_path / "a.nc")
    limits = both.tsa.limits()
    for season in both.season.values:
        own = both.sel(season=season)
        estimator = eval(with_own_attributes(own).estimator, vars(xrs))
        alone = DAILY.tsa.spectrum(estimator, season=season)
        np.testing.assert_allclose(own, alone)
        np.testing.assert_allclose(limits.upper.sel(season=season), alone.tsa.limits().upper)
        np.testing.assert_allclose(own.tsa.limits().lower, alone.tsa.limits().lower)
    with pytest.raises(ValueError, match="drop=True"):
        both.isel(season=0, drop=True).tsa.limits()


@pytest.mark.filterwarnings("ignore:the shortest periods")
def test_the_bands_of_several_seasons():
    wave = 2 * np.sin(np.arange(2200) * 2 * np.pi / 10) * (DAILY.time.dt.season == "JJA")
    test = (DAILY + wave).tsa.red_noise_test(season=["DJF", "JJA"])
    bands = test.tsa.significant_bands()
    assert bands.period.sel(season="JJA")[0] == pytest.approx(10, rel=0.1)
    assert bands.period.sel(season="DJF").isnull().all()


@pytest.mark.parametrize("method", ["regression", "cross_analysis"])
def test_the_field_is_read_once_for_all_seasons(method):
    reads = []

    def counted(block):
        reads.extend([1] * bool(block.size))
        return block

    field = red(9, [40], 2200, "D").chunk(time=200)
    field = field.copy(data=field.data.map_blocks(counted, meta=np.empty((0, 0))))
    with xrs.set_options(memory=400_000):
        getattr(DAILY.tsa, method)(field, season=["DJF", "MAM", "JJA"]).compute()
    assert len(reads) == 11
