"""The autoregressive spectrum, against R and known processes."""

import numpy as np
import pytest
import xarray as xr
from helpers import (
    close,
    noise,
    peer_input,
    peer_table,
    same,
    series,
)
from processes import STEEP, ar, ar_density, coverage, covers

import xr_spectral as xrs


@pytest.mark.parametrize(("order", "column"), [(6, "6"), (None, "aic")])
@pytest.mark.parametrize("fit", ["burg", "yule-walker"])
def test_equals_r(fit, order, column):
    spectrum = peer_input("y").tsa.spectrum(xrs.Autoregressive(order, fit))
    assert spectrum.order == (order or 8)
    factor = 2 if fit == "burg" else 2 * (300 - (order or 8) - 1) / 300
    close(
        spectrum, factor * peer_table("autoregressive")[f"{fit.replace('-', '_')}_{column}"], 1e-8
    )
    assert not {"dof", "bandwidth", "ci_lower", "ci_upper"} & spectrum.attrs.keys()


@pytest.mark.parametrize("fit", ["burg", "yule-walker"])
def test_order_zero_is_flat_and_any_order_integrates_to_the_variance(fit):
    x = series(noise(400, ar=0.6))
    flat = x.tsa.spectrum(xrs.Autoregressive(0, fit))
    close(flat, 2 * x.var().item())
    uniform = series(np.random.default_rng(0).random(400))  # which has no heavy tails
    close(uniform.tsa.spectrum(xrs.Autoregressive(0, fit)).dof, 400)
    close(x.tsa.spectrum(xrs.Autoregressive(5, fit)).integrate("frequency"), x.var().item(), 1e-8)


def test_each_series_has_its_own_order_whatever_its_neighbours():
    x = xr.concat([ar(0, (1, 600), 3), ar(STEEP, (1, 600), 1), ar(0, (1, 600), 1) * np.nan], "cell")
    spectrum = x.tsa.spectrum("autoregressive")
    close(spectrum.order, [0, 4, np.nan])
    same(spectrum.isel(cell=0), x.isel(cell=0).tsa.spectrum("autoregressive"))
    assert spectrum.dof.isel(cell=2).isnull().all()


@pytest.mark.parametrize("process", [0.9, STEEP])
def test_limits_cover_at_a_sufficient_order(process):
    spectrum = ar(process, (1000, 600), 1).tsa.spectrum(xrs.Autoregressive(5))
    covers(coverage(spectrum, lambda f: ar_density(process, f), {}))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: x.tsa.red_noise_test("autoregressive"), "Welch"),
        (lambda x: x.tsa.coherency(x, "autoregressive"), "Welch"),
        (lambda x: x.tsa.spectrum("autoregressive", missing="skip"), "interpolate"),
        (lambda x: x.tsa.spectrum("autoregressive", prewhiten=True), "Welch"),
        (lambda x: x.tsa.spectrum(xrs.Autoregressive(100_001)), "at most 10000"),
        (lambda x: x[:10].tsa.spectrum(xrs.Autoregressive(6)), "at most 5"),
        (lambda x: x.tsa.pacf(150_000), "at most 10000"),
        (lambda x: x.tsa.ar_fit(150_000), "at most 10000"),
        (lambda x: xrs.ar_fit_from_acf(np.zeros(150_000)), "at most 10000"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call(series(noise(200_000)))
