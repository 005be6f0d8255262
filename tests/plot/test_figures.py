"""Figures show the result's own numbers, with units, on the axes that they are given."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.integrate
from helpers import close


@pytest.fixture
def wind(sample):
    return sample.u.sel(lat=0, lon=180)


def band(ax):
    """Return the lowest and highest point of the last shaded band."""
    heights = np.concatenate([path.vertices[:, 1] for path in ax.collections[-1].get_paths()])
    return heights.min(), heights.max()


def test_spectrum_with_its_band(wind):
    spectrum = wind.chunk().tsa.spectrum()
    _, (other, ax) = plt.subplots(2)
    (line,) = spectrum.tsa.plot(ax=ax, color="red", confidence=0.9)
    assert (line.axes, line.get_color(), list(other.lines)) == (ax, "red", [])
    close(line.get_xydata().T, [spectrum.frequency[1:], spectrum[1:]])
    limits = spectrum[1:].tsa.limits(0.9)
    close(band(ax), [limits.lower.min(), limits.upper.max()])
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert ax.get_xlabel() == "frequency [year$^{-1}$]"
    assert ax.get_ylabel() == "spectral density [m$^{2}$ s$^{-2}$ year]"
    assert "lat = 0, lon = 180" in ax.get_title()


@pytest.mark.parametrize("keywords", [{}, {"scaling": "angular"}, {"log": True}])
def test_area_is_variance_when_it_is_preserved(wind, keywords):
    spectrum = wind.tsa.spectrum(**keywords)
    (line,) = spectrum.tsa.plot(x="period", variance_preserving=True)
    area = -scipy.integrate.trapezoid(line.get_ydata(), np.log(line.get_xdata()))
    close(area, spectrum[1:].tsa.band_variance(), 0.03)
    assert line.axes.get_ylabel().endswith("[m$^{2}$ s$^{-2}$]")


def test_red_noise_test_shows_background_and_threshold(wind):
    test = wind.tsa.red_noise_test()
    (line,) = test.tsa.plot()
    drawn = [each.get_ydata() for each in line.axes.lines]
    close(drawn, [test[name][1:] for name in ("spectrum", "background", "threshold")])


def test_coherency_shows_its_critical_value(sample, wind):
    wind = wind.where(wind.time.dt.year != 2000)
    for other, source in [(wind.fillna(0), "attrs"), (wind, "coords")]:
        coherency = sample.soi.tsa.coherency(other, "welch", missing="skip")
        (line,) = coherency.tsa.plot()
        close(
            line.axes.lines[-1].get_ydata()[0], getattr(coherency, source)["critical_value"], 1e-6
        )


def test_panels_are_solid_only_where_coherency_is_significant(sample, wind):
    result = sample.soi.tsa.cross_analysis(wind)
    _, axes = plt.subplots(3)
    lines = result.tsa.plot(ax=axes)
    assert [line.axes for line in lines] == list(axes)
    strong = result.squared_coherency > result.critical_value
    assert 0 < strong.mean() < 1
    close(lines[1].get_ydata(), result.gain.where(strong))
    with pytest.raises(ValueError, match="three"):
        result.tsa.plot(ax=axes[0])


def test_stems_have_their_null_band(sample, wind):
    system = sample.soi.tsa.linear_system(wind)
    for result, values, error in [
        (acf := wind.tsa.acf(), acf, acf.standard_error.max()),
        (ccf := sample.soi.tsa.ccf(wind), ccf, 348**-0.5),
        (fit := wind.tsa.ar_fit(), fit.pacf, 348**-0.5),
        (system, system.impulse_response, system.impulse_response_se),
    ]:
        (line,) = result.tsa.plot(ax=plt.figure().gca())
        close(line.get_xydata().T, [values.lag_time, values])
        close(band(line.axes)[1], 1.959964 * error, 1e-6)
        assert line.axes.get_xlabel() == "lag [year]"


def test_other_results_are_drawn_too(sample, wind):
    assert len(sample.soi.tsa.cross_spectrum(wind).tsa.plot()) == 2
    assert len(wind.tsa.fourier_coefficients().tsa.plot(ax=plt.figure().gca())) == 1
    mesh = sample.u.tsa.spectrum().tsa.band_variance().tsa.plot(ax=plt.figure().gca())
    assert mesh.get_array().shape == (11, 26)


def test_the_users_style_is_followed(wind):
    with plt.style.context("dark_background"):
        (line,) = wind.tsa.red_noise_test().tsa.plot()
        assert line.get_color() == plt.rcParams["axes.prop_cycle"].by_key()["color"][0]
        assert line.axes.lines[1].get_color() == "white"


def test_a_grid_says_how_to_select_or_reduce(sample):
    with pytest.raises(ValueError, match=r"isel\(lat=0, lon=0\).*band_variance"):
        sample.u.tsa.spectrum().tsa.plot()
    with pytest.raises(ValueError, match="one variable"):
        sample.tsa.spectrum().tsa.plot()
    with pytest.raises(ValueError, match="needs a result"):
        sample.soi.tsa.plot()
    assert not plt.get_fignums()
