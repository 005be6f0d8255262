"""Slopes and logarithmic bins, against direct sums and known processes."""

import numpy as np
import pytest
import scipy.optimize
import xarray as xr
from helpers import DATA, close, noise, series
from processes import ar, ar_density, coverage, covers, holds, label, power_law, present, within

import xr_spectral as xrs


def test_the_slope_is_where_whittles_criterion_is_least():
    spectrum = power_law(1, (1, 500), 0)[0].tsa.spectrum("multitaper", detrend=None)
    fit = spectrum.tsa.slope(period=(3, 40))
    used = spectrum.sel(frequency=slice(1 / 40, 1 / 3))
    f, h, f0 = used.frequency.values, spectrum.bandwidth / 12**0.5, fit.reference_frequency

    def shape(slope):
        return (((f - h) / f0) ** -slope + ((f + h) / f0) ** -slope) / 2

    def criterion(slope):
        return np.log(np.mean(used.values / shape(slope))) + np.mean(np.log(shape(slope)))

    slope = scipy.optimize.minimize_scalar(criterion, tol=1e-12).x
    close([fit.slope, fit.level], [slope, np.mean(used.values / shape(slope))], 1e-6)
    close(fit.fit.dropna("frequency"), fit.level.item() * (f / f0) ** -slope, 1e-6)


@pytest.mark.parametrize(
    ("slope", "method", "keywords"),
    [
        (0, "periodogram", {}),
        (1, "parzen", {}),
        (1, "multitaper", {}),
        (2.5, "welch", {}),
        (3, "parzen", {"prewhiten": True}),
    ],
)
def test_the_limits_of_a_slope_hold(slope, method, keywords):
    fit = power_law(slope, (1000, 600), 1).tsa.spectrum(method, **keywords).tsa.slope()
    covers(holds(fit, "slope", slope))
    if not keywords:
        covers(holds(fit, "level", 2 * fit.reference_frequency**-slope))


def test_a_slope_is_the_same_logged_angular_or_beside_a_line_that_was_dropped():
    x = power_law(1, (1, 4000), 2)[0]
    plain = x.tsa.spectrum("welch").tsa.slope(period=(3, 50)).slope
    for keywords in ({"log": True}, {"scaling": "angular"}):
        close(x.tsa.spectrum("welch", **keywords).tsa.slope(period=(3, 50)).slope, plain)
    tide = (x + 30 * label(np.sin(2 * np.pi * np.arange(4000) / 5))).tsa.spectrum("welch")
    clear = tide.isel(frequency=abs(tide.frequency - 0.2) > 0.05)
    close(clear.tsa.slope(period=(3, 50)).slope, plain, 0.05)


def test_a_steep_slope_that_leaks_warns():
    with pytest.warns(xrs.SpectralWarning, match="leakage"):
        spectrum = power_law(1.9, (1, 600), 3)[0].tsa.spectrum("multitaper")
    with pytest.warns(xrs.SpectralWarning, match="prewhiten"):
        spectrum.tsa.slope()


@pytest.mark.parametrize("name", ["slope", "log_bins", "compare"])
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda x: x.tsa.spectrum("morlet"), "Morlet"),
        (lambda x: x.tsa.spectrum("autoregressive"), "Autoregressive"),
        (lambda x: x.tsa.spectrum(xrs.SmoothedPeriodogram(normalize=False)), "normalize=False"),
        (lambda x: x.tsa.spectrum().tsa.log_bins(), "binned"),
    ],
)
def test_spectra_whose_errors_are_not_known_are_refused(name, make, message):
    spectrum = make(series(noise(200)))
    with pytest.raises(ValueError, match=message):
        getattr(spectrum.tsa, name)(*([spectrum] if name == "compare" else []))


@pytest.mark.parametrize("method", ["periodogram", "parzen", "welch", "multitaper", "lombscargle"])
def test_bins_keep_the_variance_and_their_limits_hold(method):
    spectrum = ar(0.5, (500, 1000), 4).tsa.spectrum(method)
    binned = spectrum.tsa.log_bins()
    close(binned.tsa.band_variance(), spectrum.tsa.band_variance())
    covers(coverage(binned, lambda f: ar_density(0.5, f), {"frequency": slice(0.005, None)}))
    assert not {"dof", "ci_lower", "bandwidth", "divisions", "estimator"} & binned.attrs.keys()


def test_a_bin_of_a_periodogram_has_two_degrees_of_freedom_for_each_ordinate():
    spectrum = series(noise(1000)).tsa.spectrum("periodogram", log=True)
    one = spectrum.tsa.log_bins(4).sel(frequency=0.1, method="nearest")
    inside = spectrum.sel(frequency=slice(one.bin_lower, one.bin_upper))
    close([one, one.dof], [np.log(np.exp(inside).mean()), 2 * inside.size])


@pytest.mark.parametrize("missing", ["skip", "interpolate"])
@pytest.mark.filterwarnings("ignore:.*negative", "ignore:the slope of . series")
def test_bins_and_slopes_allow_for_gaps(missing):
    x = power_law(1, (1000, 600), 5).where(present(0.15, 1, (1000, 600), 6))
    spectrum = x.tsa.spectrum(missing=missing, gap_limits=True)
    covers(coverage(spectrum.tsa.log_bins(), lambda f: 2 / f))
    within(holds(spectrum.tsa.slope(period=(4, None)), "slope", 1), 0.9, 0.98)


def test_results_that_earlier_releases_saved():
    saved = xr.load_dataset(DATA / "saved_format_1.nc")
    close(saved.logged.tsa.log_bins().tsa.band_variance(), saved.logged.tsa.band_variance(), 1e-6)
    close(saved.parzen.tsa.compare(saved.parzen).ratio, 1)
    fit = saved.parzen.tsa.slope()
    assert fit.slope_lower < fit.slope < fit.slope_upper
