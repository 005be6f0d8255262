"""The comparison of spectra, against the F distribution and known processes."""

import numpy as np
import pytest
import scipy.stats
from helpers import close, monthly, noise, series
from processes import ar, covers, dated, holds, present, rain, rare, share, within

import xr_spectral as xrs


def test_two_like_spectra_have_the_ratio_and_limits_of_f():
    x, y = (
        series(noise(400, seed=seed), units=u).tsa.spectrum("multitaper")
        for seed, u in enumerate(["K", "degC"])
    )
    found, ratio = x.tsa.compare(y).sel(frequency=0.25), (x / y).sel(frequency=0.25).item()
    f = scipy.stats.f(14, 14)
    close([found.ratio, found.ratio_upper], [ratio, ratio / f.ppf(0.025)], 1e-3)
    close(found.p_value, 2 * min(f.cdf(ratio), f.sf(ratio)), 1e-3)


@pytest.mark.parametrize(
    ("first", "second", "n"),
    [
        ("parzen", "parzen", 600),
        ("parzen", "parzen", 1500),
        ("welch", "multitaper", 900),
        ("periodogram", "welch", 600),
    ],
)
def test_false_alarms_at_each_frequency_and_anywhere(first, second, n):
    x, y = ar(0.6, (1500, 600), 1), ar(0.6, (1500, n), 2)
    found = x.tsa.spectrum(first).tsa.compare(y.tsa.spectrum(second))
    within(share(found.p_value < 0.05), 0.04, 0.06)
    rare(share(found.p_value_global < 0.05))


def test_a_larger_variance_is_found_against_a_pool_at_another_step():
    pool = dated(ar(0, (400, 8, 1200), 3), "12h").tsa.spectrum(pool="member")
    found = dated(ar(0, (400, 600), 4), "D").tsa.spectrum().tsa.compare(pool)
    covers(holds(found, "ratio", 2))
    assert share(found.p_value_global < 0.05) > 0.95


def test_series_with_their_own_gaps():
    x, y = (
        ar(0.5, (1000, 600), seed).where(present(0.2, 3, (1000, 600), seed + 9)) for seed in (5, 6)
    )
    keywords = {"missing": "interpolate", "gap_limits": True}
    found = x.tsa.spectrum(**keywords).tsa.compare(y.tsa.spectrum(**keywords))
    rare(share(found.p_value < 0.05))
    close((found.ratio_lower > 1) | (found.ratio_upper < 1), found.p_value < 0.05)


@pytest.mark.parametrize("draw", [lambda *a: ar(0.6, *a), lambda *a: rain(0.3, 0.7, *a)])
def test_bands(draw):
    x, y = (
        draw((2000, n), seed).tsa.band_power(period=(4, 20)) for seed, n in enumerate([900, 1400])
    )
    rare(share(x.tsa.compare(y).p_value < 0.05))
    with pytest.raises(ValueError, match="period_max"):
        x.tsa.compare(y.assign(variance=y.variance.assign_attrs(period_max=30)))


def test_other_units_are_refused():
    x, y = (monthly(noise(200), units=units).tsa.spectrum() for units in ("m", "mm"))
    with pytest.raises(ValueError, match=r"mm\^2"):
        x.tsa.compare(y)


def test_another_unit_of_time_is_converted():
    x = monthly(noise(200), units="m")
    ratio = x.tsa.spectrum().tsa.compare(x.tsa.spectrum(time_unit="month")).ratio
    np.testing.assert_allclose(ratio, 1, 1e-9)


@pytest.mark.parametrize(
    "model",
    [
        lambda x: x.tsa.spectrum(pool="member"),
        lambda x: x.tsa.mean_spectrum("member"),
        lambda x: x.tsa.spectrum().tsa.mean("member"),
    ],
)
def test_the_limits_of_a_plain_ratio_name_compare(model):
    x = ar(0, (1, 10, 600), 7)[0]
    ratio = x[0].tsa.spectrum() / model(x)
    with pytest.raises((ValueError, xrs.SpectralWarning), match="compare"):
        ratio.tsa.limits()
