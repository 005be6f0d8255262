"""Figures show the result's own numbers, with units, on the axes that they are given."""

import functools

import cartopy.crs
import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.integrate
import xarray as xr
from helpers import close, noise, series
from inputs import HOURS
from matplotlib.contour import ContourSet
from matplotlib.dates import date2num
from matplotlib.quiver import Quiver
from numpy.testing import assert_allclose

import xr_spectral as xrs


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
    limits = spectrum.tsa.limits(0.9).isel(frequency=slice(1, None))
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
    strong = result.p_value < 0.05
    assert 0 < strong.mean() < 1
    close(lines[1].get_ydata(), result.gain.where(strong))
    with pytest.raises(ValueError, match="three"):
        result.tsa.plot(ax=axes[0])


def test_stems_have_their_null_band(sample, wind):
    system, acf = sample.soi.tsa.linear_system(wind), wind.tsa.acf()
    for result, values, error in [
        (acf, acf, (acf.standard_error * np.sqrt(2 * (acf**2).cumsum().shift(lag=1) - 1)).max()),
        (ccf := sample.soi.tsa.ccf(wind), ccf, 348**-0.5 * ccf.attrs["tsa_widening"]),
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


def test_each_hue_has_a_line_and_a_band_that_differ_in_grey_too(sample):
    spectra = sample.u.sel(lat=0, lon=[150, 210, 270]).tsa.spectrum()
    lines = spectra.tsa.plot(hue="lon")
    close([line.get_ydata() for line in lines], spectra[1:].T)
    assert [line.get_label() for line in lines] == ["lon = 150", "lon = 210", "lon = 270"]
    assert [line.get_linestyle() for line in lines] == ["-", "--", "--"]
    close(band(lines[0].axes)[1], spectra[1:, -1].tsa.limits().upper.max())


def test_named_stations_get_lines_and_their_names_stay_plain(sample):
    stations = sample.u.sel(lat=0, lon=[150, 210]).assign_coords(lon=["$a^$", "b"])
    lines = stations.assign_attrs(long_name=r"$\frac$").tsa.acf().tsa.plot()
    assert len(lines) == 2
    lines[0].figure.canvas.draw()


def test_levels_limits_and_bandwidth(wind):
    spectrum = wind.tsa.spectrum()
    ax = spectrum.tsa.plot(confidence=[0.99, 0.9], ax=plt.figure().gca())[0].axes
    bar, *bands = ax.collections
    assert len(bands) == 2
    close(band(ax)[1], spectrum.tsa.limits(0.99).upper[1:].max())
    close(np.ptp(bar.get_segments()[0][:, 0]), spectrum.attrs["bandwidth"])
    assert len(spectrum.tsa.plot(limits=False, ax=plt.figure().gca())[0].axes.collections) == 1


def test_a_test_is_drawn_at_other_levels_as_if_it_were_made_at_them(sample, wind):
    def last_line(result, **options):
        return result.tsa.plot(ax=plt.figure().gca(), **options)[0].axes.lines[-1].get_ydata()

    gappy = wind.where(wind.time.dt.year != 2000)
    keywords = {"missing": "skip", "gap_limits": True}
    for make in (gappy.tsa.red_noise_test, functools.partial(sample.soi.tsa.coherency, gappy)):
        expected = last_line(make(confidence=0.99, **keywords))
        close(last_line(make(**keywords), confidence=[0.9, 0.99]), expected, 1e-5)
    sample.soi.tsa.ccf_test(wind).tsa.plot(confidence=0.99, ax=plt.figure().gca())
    close(band(plt.gca())[1], sample.soi.tsa.ccf_test(wind, confidence=0.99).threshold.max(), 0.01)


def test_period_ticks_are_round(wind):
    ax = wind.tsa.spectrum().tsa.plot(x="period")[0].axes
    ax.figure.canvas.draw()
    assert {"0.5", "1", "2", "5", "10"} <= {label.get_text() for label in ax.get_xticklabels()}


def test_parts_of_a_pair_name_their_series_and_the_leader(sample, wind):
    x, y = (each.assign_attrs(long_name=name) for each, name in ((sample.soi, "SOI"), (wind, "u")))
    ax = x.tsa.cross_analysis(y).phase.tsa.plot()[0].axes
    assert "SOI leads" in ax.get_ylabel()
    assert "SOI and u" in ax.get_title()
    system = x.tsa.linear_system(y)
    ax = system.impulse_response.tsa.plot(ax=plt.figure().gca())[0].axes
    close(band(ax)[1], 1.959964 * system.impulse_response_se, 1e-6)


def test_ar_fit_with_gaps_has_each_lags_own_band(wind):
    fit = wind.where(wind.time.dt.year % 3 > 0).tsa.ar_fit(missing="skip")
    close(band(fit.tsa.plot()[0].axes)[1], 1.959964 * fit.standard_error.max(), 1e-6)


def test_a_section_has_significance_as_a_contour(sample):
    test = sample.u.sel(lon=180).tsa.red_noise_test()
    mesh = test.tsa.plot(x="period")
    close(mesh.get_array().data, test.spectrum[1:].T)
    (contour,) = mesh.axes.findobj(ContourSet)
    assert contour.get_paths()[0].contains_point((1, 20))
    assert not test.tsa.plot(limits=False, ax=plt.figure().gca()).axes.findobj(ContourSet)


@pytest.mark.parametrize("projection", [None, cartopy.crs.Robinson(200)])
def test_a_map_is_stippled_by_the_false_discovery_rule(sample, projection):
    result = sample.soi.tsa.band_coherency(sample.u, period=(2, 7)).transpose("lon", "lat")
    ax = plt.figure().add_subplot(projection=projection)
    close(result.tsa.plot(ax=ax).get_array().data, result.squared_coherency.T)
    marked = xrs.fdr(result.p_value).to_series()
    assert set(map(tuple, ax.collections[-1].get_offsets().data)) == set(marked.index[marked])


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
def test_wavelets_have_a_cone_and_arrows(calendar):
    time = xr.date_range("2000", periods=256, freq="MS", calendar=calendar)
    x, y = (series(np.cos(2 * np.pi * (np.arange(256) - lag) / 16), time) for lag in (0, 4))
    result = x.tsa.wavelet_coherency(y, xrs.Morlet(period=(1, 2)))
    ax = (mesh := result.tsa.plot()).axes
    close(mesh.get_array().data, result.squared_coherency)
    assert (ax.get_yscale(), ax.get_ylabel(), ax.yaxis_inverted()) == ("log", "period [year]", True)
    assert sum(bool(each.get_hatch()) for each in ax.collections) == 1
    (arrows,) = ax.findobj(Quiver)
    assert np.median(arrows.V) > 0.99
    assert np.ptp(arrows.X) > 0.8 * np.ptp(ax.get_xlim())


def test_the_symmetries_lie_side_by_side_with_their_curves(tropics):
    diagram = tropics.tsa.wheeler_kiladis(time_unit="hour")
    left, right = diagram.tsa.plot().axs[0]
    assert (left.get_title(), right.get_title()) == ("symmetric", "antisymmetric")
    assert left.collections[0].norm is right.collections[0].norm
    shown = diagram.ratio.sel(symmetry="symmetric", wavenumber=slice(-15, 15))[1:]
    close(left.collections[0].get_array().data, shown)
    (kelvin,) = (line for line in left.lines if line.get_label() == "Kelvin")
    close(24 * kelvin.get_ydata(), xrs.dispersion("kelvin", kelvin.get_xdata(), 12))


def test_a_grid_has_a_panel_for_each(sample):
    spectra = sample.u.sel(lat=[0, 5], lon=[150, 210, 270]).tsa.spectrum()
    grid = spectra.tsa.plot(row="lat", col="lon")
    close(grid.axs[1, 2].lines[0].get_ydata(), spectra[1:, 1, 2])
    assert grid.axs[1, 2].get_title() == "lat = 5, lon = 270"
    assert spectra.tsa.plot(hue="lat", col="lon", col_wrap=2).axs.shape == (2, 2)
    with pytest.raises(ValueError, match="hue='z'"):
        spectra.tsa.plot(hue="z")


FIGURES = {
    "ccf": lambda soi, u: soi.tsa.ccf(u[:, 0]),
    "red noise": lambda soi, u: u[:, 0].tsa.red_noise_test(),
    "coherency": lambda soi, u: soi.tsa.coherency(u[:, 0]),
    "cross analysis": lambda soi, u: soi.tsa.cross_analysis(u[:, 0]),
    "rotary": lambda soi, u: u[:, 0].tsa.rotary_spectrum(u[:, 9]),
    "section": lambda soi, u: u.tsa.spectrum(),
    "wavelet": lambda soi, u: soi.tsa.wavelet_coherency(u[:, 0]),
    "profile": lambda soi, u: u.tsa.band_power(period=(2, 7)),
}


@pytest.mark.parametrize("make", FIGURES.values(), ids=FIGURES)
def test_at_one_columns_width_nothing_is_cut_off_or_covered(make, sample):
    with plt.rc_context({"figure.figsize": (3.4, 2.8), "font.size": 9}):
        make(sample.soi, sample.u.sel(lat=0)).tsa.plot()
        figure = plt.gcf()
        figure.canvas.draw()
    for ax in figure.axes:
        words = [
            ax.title,
            ax.xaxis.label,
            ax.yaxis.label,
            *filter(None, [ax.get_legend()]),
        ]
        for box in (each.get_window_extent() for each in words):
            assert not box.width or all(figure.bbox.padded(1).contains(*at) for at in box.corners())
            assert not box.overlaps(ax.bbox.padded(-1))


def test_colour_takes_xarrays_keywords(sample, tropics):
    spectra = sample.u.sel(lon=180).tsa.spectrum()
    mesh = spectra.tsa.plot(robust=True, levels=5, cbar_kwargs={"label": "power"})
    close(mesh.norm.boundaries, np.geomspace(*np.percentile(spectra[1:], [2, 98]), 5), 1e-5)
    assert mesh.colorbar.ax.get_ylabel() == "power"
    waves = tropics.convert_calendar("noleap").tsa.wave_filter("kelvin").sel(lat=0)
    close(waves.tsa.plot(figsize=(4, 4)).axes.get_ylim(), [2001, 2003], 1e-5)


def test_xlim_reaches_further_wavenumbers(tropics):
    mesh = tropics.sel(lat=0).tsa.space_time_spectrum().tsa.plot(xlim=(-18, 18), ylim=(0, 0.3))
    assert mesh.get_array().shape == (48, 37)
    assert (mesh.axes.get_xlim(), mesh.axes.get_ylim()) == ((-18, 18), (0, 0.3))


def test_three_dimensions_without_frequency_give_a_histogram(tropics):
    with pytest.warns(xrs.SpectralWarning, match="isel"):
        counts, *_ = tropics.tsa.wave_filter("kelvin").tsa.plot()
    assert counts.sum() == tropics.size


def test_the_wavelet_figure_of_dates_with_a_time_zone():
    mesh = series(noise(240), HOURS.tz_localize("UTC")).tsa.wavelet().tsa.plot()
    assert_allclose(mesh.axes.get_xlim(), date2num(HOURS[[0, -1]]), atol=0.1)
