"""Composites, against groupby and the regression on an indicator."""

import numpy as np
import pytest
import scipy.signal
import xarray as xr
from helpers import monthly, never_compute, same

N = 480


def red(*shape, seed=0):
    shocks = np.random.default_rng(seed).standard_normal((*shape, N))
    return scipy.signal.lfilter([0.6], [1, -0.8], shocks)


INDEX = monthly(red())
FIELD = xr.DataArray(red(6, seed=1), {"time": INDEX.time}, ("cell", "time"), attrs={"units": "mm"})
PHASE = INDEX.copy(data=np.arange(N) // 5 % 4 + 1).rename("phase")


@pytest.mark.parametrize("lag", [-7, 0, 3])
@pytest.mark.parametrize("season", [None, "NDJFMA"])
def test_it_is_the_mean_of_a_group_less_that_of_all_times(lag, season):
    labels, later = PHASE.where(INDEX > -1), FIELD.where(FIELD < 2).shift(time=-lag)
    if season:
        later = later.where(later.time.dt.month.isin([11, 12, 1, 2, 3, 4]))
    found = labels.tsa.composite(FIELD.where(FIELD < 2), [lag], season=season, missing="skip")
    found = found.sel(lag=lag).transpose("group", "cell")
    groups = later.T.groupby(labels)
    np.testing.assert_allclose(found.anomaly, groups.mean() - later.mean("time"))
    np.testing.assert_array_equal(found["count"], groups.count())
    assert found.group.values.tolist() == [1, 2, 3, 4]
    assert found.anomaly.units == "mm"


def test_its_test_is_that_of_the_regression_on_the_indicator():
    warm = INDEX > 0.5
    mean = warm.tsa.composite(FIELD, 2, deseason=True).isel(group=0)
    fit = warm.astype(float).tsa.regression(FIELD.tsa.anomalies(), 2)
    np.testing.assert_allclose(mean.p_value, fit.p_value)
    np.testing.assert_allclose(mean.anomaly_upper / mean.anomaly, fit.slope_upper / fit.slope)


def test_bins_are_those_of_groupby_bins(tmp_path):
    index = INDEX.round(1).astype("f4")
    for bins in ([-np.inf, -0.5, 0.5, 1.5], 3):
        found = index.tsa.composite(FIELD, bins=bins).sel(lag=0)
        expected = FIELD.T.groupby_bins(index, bins).mean() - FIELD.mean("time")
        np.testing.assert_allclose(found.anomaly.transpose("group", ...), expected)
    index.tsa.composite(FIELD, bins=[-np.inf, 0.1, 9]).to_netcdf(tmp_path / "a.nc")
    saved = xr.load_dataset(tmp_path / "a.nc")
    assert saved.group.values.tolist() == ["(-inf, 0.1]", "(0.1, 9]"]
    assert saved["count"][0, 0, 0] == (index <= np.float32(0.1)).sum()


def test_words_are_sorted_and_empty_ones_belong_to_no_group():
    words = PHASE.copy(data=np.array(["warm", "", "cold", "warm"])[PHASE - 1])
    found = words.tsa.composite(FIELD)
    assert found.group.values.tolist() == ["cold", "warm"]
    np.testing.assert_allclose(found.anomaly[:, 0], (PHASE == 3).tsa.composite(FIELD).anomaly[:, 0])


def test_only_the_labels_of_the_overlap_make_groups():
    found = PHASE.tsa.composite(FIELD[:, 5:15], join="inner")
    same(found.anomaly, PHASE[5:15].tsa.composite(FIELD[:, 5:15]).anomaly)


def test_lazy_labels_stay_lazy():
    with never_compute():
        by_bins = INDEX.chunk(time=100).tsa.composite(FIELD.chunk(cell=2), 1, bins=[-9, 0, 9])
        by_truth = (INDEX > 0).chunk(time=100).tsa.composite(FIELD, 1)
    same(by_bins.anomaly, INDEX.tsa.composite(FIELD, 1, bins=[-9, 0, 9]).anomaly)
    np.testing.assert_allclose(by_truth.anomaly[:, 0], by_bins.anomaly[:, 1])


def test_many_groups_at_many_lags():
    labels = PHASE.copy(data=np.arange(N) % 60)
    found = labels.tsa.composite(FIELD, 30).anomaly.sel(group=59, lag=30)
    later = FIELD.shift(time=-30)
    np.testing.assert_allclose(found, later.where(labels == 59).mean("time") - later.mean("time"))


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        (INDEX, {}, "bins"),
        (PHASE.chunk(), {}, "load"),
        (PHASE.copy(data=np.arange(N)), {}, "480 values"),
        (INDEX > 9, {}, "none of the 480"),
        (INDEX < 9, {}, "all of the 480"),
        (INDEX, {"bins": [0, 8, 9]}, r"\(8, 9\]"),
        (INDEX, {"bins": [1, 0]}, "does not rise"),
        (INDEX.time.dt.month, {"season": "DJF"}, "group 3 has none.*in DJF"),
        (FIELD > 0, {}, "one series"),
    ],
)
def test_refusals(labels, options, message):
    with pytest.raises(ValueError, match=message):
        labels.tsa.composite(FIELD, **options)


@pytest.mark.parametrize("kind", ["red noise", "rain"])
def test_unrelated_series_pass_at_the_level(kind):
    values = red(2000, seed=2)
    values = values if kind == "red noise" else np.maximum(values, 0) ** 2
    field = xr.DataArray(values, {"time": INDEX.time}, ("cell", "time"))
    assert 0.03 < ((INDEX > 1).tsa.composite(field).p_value < 0.05).mean() < 0.075
