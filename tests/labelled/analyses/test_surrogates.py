"""What surrogates keep, and the level of the tests that they give."""

import numpy as np
import pytest
import xarray as xr
from helpers import close, monthly, noise, series
from numpy.testing import assert_array_equal
from processes import ar, present, rare, share

import xr_spectral as xrs

each_method = pytest.mark.parametrize("method", ["phase", "ar1", "iaaft"])


@pytest.mark.parametrize("n", [200, 201])
def test_phases_change_and_amplitudes_stay(n):
    x = series(noise(n, 2, ar=0.7) + 10)
    own, shared = (x.tsa.surrogates(3, seed=0, shared=each) for each in (False, True))
    assert own.dims == ("surrogate", "time", "lat")
    fourier = np.fft.rfft(x, axis=0)
    for drawn in (own, shared):
        close(abs(np.fft.rfft(drawn[2], axis=0)), abs(fourier))
        assert abs(xr.corr(drawn, x, "time")).max() < 0.6
    close(np.cov(shared[1].T), np.cov(x.T))
    assert not np.allclose(np.cov(own[1].T), np.cov(x.T))


@each_method
def test_gaps_mean_and_variance_stay(method):
    x = series(np.exp(noise(300, 3, ar=0.5)))
    x[:7, 0] = x[100:130, 0] = x[:, 1] = np.nan
    drawn = x.tsa.surrogates(2, method, seed=1)[1].compute()
    assert_array_equal(drawn.isnull(), x.isnull())
    close(
        [drawn.mean("time"), drawn[:, ::2].var("time").pad(lat=(0, 1))],
        [x.mean("time"), x[:, ::2].var("time").pad(lat=(0, 1))],
    )
    if method == "iaaft":
        close(np.sort(drawn, 0), np.sort(x, 0))
        assert abs(drawn[:, 2].tsa.acf(3) - x[:, 2].tsa.acf(3)).max() < 0.05


@each_method
def test_trend_and_cycle_are_put_back(method):
    month = np.arange(360)
    cycle, size = 0.05 * month + 5 * np.sin(month * np.pi / 6), 2 + np.cos(month * np.pi / 6)
    x = monthly(cycle + size * noise(360))
    drawn = x.tsa.surrogates(
        300, method, seed=2, detrend="linear", deseason="standardize"
    ).compute()
    assert abs(drawn.mean("surrogate") - x.tsa.baseline(detrend="linear")).max() < 0.8
    spread = x.tsa.anomalies(detrend="linear").groupby("time.month").std()
    close(drawn.std("surrogate").groupby("time.month").mean(), spread, 0.1)


@each_method
def test_draws_depend_on_the_seed_alone(method):
    x = series(noise(64, 3, 4))
    expected = x.tsa.surrogates(5, method, seed=7).compute()
    with xrs.set_options(memory=20_000):
        other = (
            x.transpose("lon", "time", "lat")
            .chunk(time=20, lon=3)
            .tsa.surrogates(9, method, seed=7)
        )
    close(other[:5].transpose(*expected.dims), expected)
    fresh = x.tsa.surrogates(2, method)
    close(x.tsa.surrogates(2, method, seed=fresh.seed), fresh)
    assert not np.allclose(fresh, expected[:2])


def test_the_variables_of_a_dataset_draw_apart_unless_they_share():
    data = xr.Dataset(dict.fromkeys("ab", series(noise(100))))
    apart, shared = data.tsa.surrogates(1, seed=0), data.tsa.surrogates(1, shared=True)
    assert not np.allclose(apart.a, apart.b)
    close(shared.a, shared.b)


def test_a_field_is_read_once():
    x, reads = series(noise(200, 6, 5)).chunk(time=50), []
    x.data = x.data.map_blocks(
        lambda block: reads.append(block.size) or block, meta=np.empty((0,) * 3)
    )
    with xrs.set_options(memory=100_000):
        x.tsa.surrogates(20, seed=0).std("time").compute()
    assert sum(reads) == x.size


@pytest.mark.parametrize("method", ["phase", "ar1"])
@pytest.mark.parametrize("lost", [0, 0.2])
def test_a_correlation_of_unrelated_series_passes_rarely(method, lost):
    x, y = ar(0.8, (800, 150), 1).where(present(lost, 3, (800, 150), 2)), ar(0.8, (800, 150), 3)
    simulated = xr.corr(x.tsa.surrogates(39, method, seed=0).compute(), y, "time")
    rare(share(xrs.surrogate_p_value(xr.corr(x, y, "time"), simulated) <= 0.05))


@pytest.mark.parametrize(
    ("alternative", "p"), [("greater", 3 / 5), ("less", 4 / 5), ("two-sided", 1)]
)
def test_p_values_count_ties_and_leave_out_nan(alternative, p):
    simulated = xr.DataArray([1, 2, 3, 4, np.nan], dims="surrogate")
    observed = xr.DataArray([3, np.nan], dims="cell")
    close(xrs.surrogate_p_value(observed, simulated, alternative=alternative), [p, np.nan])
