"""Pools, seasons and means of spectra."""

import numpy as np
import pytest
import scipy.signal
import scipy.stats
import xarray as xr
from processes import (
    INNER,
    ar,
    ar_density,
    coverage,
    covers,
    dated,
    label,
    rare,
    share,
)

import xr_spectral as xrs

pytestmark = pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")


@pytest.mark.parametrize("method", ["parzen", "welch", "multitaper"])
def test_pool(method):
    x, y = ar(0.6, (60, 8, 300), 30), ar(0.6, (60, 8, 300), 31)
    covers(coverage(x.tsa.spectrum(method, pool="member"), lambda f: ar_density(0.6, f)))
    rare(share(x.tsa.cross_analysis(y, method, pool="member").p_value.sel(INNER) < 0.05))


def test_season():
    x = dated(ar(0.5, (100, 3652), 32), "D")
    offset = label(np.random.default_rng(33).normal(0, 5, (100, 10))[:, x.time.dt.year - 1981])
    x = x.where(x.time.dt.season == "JJA", 10 * x) + offset
    spectrum = x.tsa.spectrum(season="JJA")
    covers(coverage(spectrum, lambda f: ar_density(0.5, f), {"frequency": slice(0.08, 0.42)}))


def test_mean_of_independent_spectra():
    spectrum = ar(0.6, (80, 6, 300), 34).tsa.spectrum()
    covers(coverage(spectrum.tsa.mean("member"), lambda f: ar_density(0.6, f)))
    weights = xr.DataArray([8.0, 4, 1, 1, 1, 1], dims="member")
    covers(coverage(spectrum.tsa.mean("member", weights=weights), lambda f: ar_density(0.6, f)))
    twins = xr.concat([spectrum, spectrum], "member").tsa.mean("member", independent=6)
    covers(coverage(twins, lambda f: ar_density(0.6, f)))


def test_limits_warn_of_a_plain_mean_and_a_ratio():
    spectrum = ar(0.6, (4, 300), 35).assign_coords(cell=range(4)).tsa.spectrum()
    with xr.set_options(keep_attrs=True):
        mean, ratio = spectrum.mean("cell"), spectrum[0] / spectrum[1]
    for stale in (mean, ratio):
        with pytest.warns(xrs.SpectralWarning, match="mean|dof"):
            stale.tsa.limits()
    factor = (mean.tsa.limits(dof=70).upper / mean).sel(frequency=0.25, method="nearest")
    assert float(factor) == pytest.approx(70 / scipy.stats.chi2.ppf(0.025, 70), rel=1e-3)


def test_limits_follow_concat_selection_scaling_and_saving(tmp_path):
    method = xrs.LagWindow("parzen", 30)
    parts = [ar(0.6, (3, n), 36).tsa.spectrum(method, detrend=None) for n in (150, 1200)]
    xr.concat([part.assign_coords(dof=part.attrs["dof"]) for part in parts], "run").to_netcdf(
        tmp_path / "runs.nc"
    )
    with xr.set_options(keep_attrs=True):
        chosen = 100 * xr.load_dataarray(tmp_path / "runs.nc").isel(cell=1).sel(INNER)
    for run, part in enumerate(parts):
        expected = 100 * part.tsa.limits().upper.isel(cell=1).sel(INNER)
        np.testing.assert_allclose(chosen.tsa.limits().upper.isel(run=run), expected, rtol=1e-6)


@pytest.mark.parametrize("common", [0.0, 0.5, 1.0])
def test_mean_spectrum_of_correlated_cells(common):
    shared = ar(0.6, (60, 360), 37)
    x = np.sqrt(1 - common) * ar(0.6, (60, 16, 360), 38) + np.sqrt(common) * shared
    covers(coverage(x.tsa.mean_spectrum("member"), lambda f: ar_density(0.6, f)))


def test_a_pool_is_the_mean_of_the_members_that_have_a_result():
    x = label(np.random.default_rng(0).random((2, 4, 100)))  # which has no heavy tails
    x[0, 1] = np.nan
    pooled, each = x.tsa.spectrum(pool="member"), x.tsa.spectrum()
    np.testing.assert_allclose(pooled, each.mean("member"))
    np.testing.assert_allclose(pooled["dof"], np.array([3, 4]) * each.attrs["dof"])
    assert pooled.attrs["dof"] == 4 * each.attrs["dof"]
    weights = xr.DataArray([1.0, 2, 0, 5], dims="member")
    expected = each.weighted(weights).mean("member")
    np.testing.assert_allclose(x.tsa.mean_spectrum("member", weights=weights), expected)
    logged = x.tsa.spectrum(log=True).tsa.mean("member", weights=weights)
    np.testing.assert_allclose(np.exp(logged), expected)


def test_a_season_is_a_pool_of_its_runs():
    x = dated(ar(0.5, (1, 1461), 0), "D")[0]
    winters = [
        x.sel(time=slice(f"{year}-12", f"{year + 1}-02"))[:90] for year in (1981, 1982, 1983)
    ]
    expected = np.mean([winter.tsa.spectrum() for winter in winters], 0)
    for season in ("djf", [12, 1, 2]):
        only_winter = x.where(x.time.dt.season == "DJF")
        np.testing.assert_allclose(only_winter.tsa.spectrum(season=season), expected)
