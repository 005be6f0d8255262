"""The options of plot, and the traps that a figure must not set."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import close, daily, monthly, noise, series
from matplotlib.contour import ContourSet
from processes import power_law

import xr_spectral as xrs


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def members(count, n=300):
    return series(noise(n, count)).drop_vars("lat").rename(lat="member")


def test_xlim_keeps_every_label_inside():
    _, ax = plt.subplots()
    series(noise(2000)).tsa.spectrum("multitaper").tsa.plot(ax=ax, xlim=(0.3, 0.35), mark=[3, 10])
    ax.figure.canvas.draw()
    assert {text.get_text() for text in ax.texts} == {"bandwidth", "3"}
    for text in ax.texts:
        assert all(ax.bbox.contains(*corner) for corner in text.get_window_extent().corners())


@pytest.mark.parametrize("test", [False, True])
def test_xlim_fits_the_values_to_what_is_shown(test):
    x = series(noise(4000, ar=0.99))
    result = x.tsa.red_noise_test("welch") if test else x.tsa.spectrum("welch")
    (line,) = result.tsa.plot(xlim=(0.2, 0.5))
    low, high = line.axes.get_ylim()
    for each in line.axes.lines:
        shown = each.get_ydata()[each.get_xdata() >= 0.2]
        assert shown.min() / 10 < low < shown.min() < shown.max() < high < 10 * shown.max()


@pytest.mark.parametrize("deseason", [False, True])
def test_zeros_do_not_stretch_a_log_axis(deseason):
    spectrum = monthly(noise(600) + 3).tsa.spectrum("periodogram", deseason=deseason)
    assert spectrum.tsa.plot(xscale="linear")[0].axes.get_ylim()[0] > 1e-8


@pytest.mark.parametrize(
    ("null", "name"), [("ar1", "red noise"), ("power-law", "power-law"), ("arma11", "ARMA(1,1)")]
)
def test_the_legend_names_the_null_and_the_threshold_lies_on_top(null, name):
    (line,) = power_law(1, (1, 1024), 0)[0].tsa.red_noise_test(null=null).tsa.plot()
    assert legend(line.axes)[1].startswith(name)
    assert line.axes.lines[-1].zorder > line.zorder


def test_one_marker_for_one_line():
    x = series(noise(1000) + 3 * np.sin(2 * np.pi * 0.2 * np.arange(1000)))
    (line,) = x.tsa.line_test(xrs.Multitaper(fft_length=8000)).tsa.plot()
    close(line.axes.collections[0].get_offsets()[:, 0], [0.2], 1e-3)


def test_lines_drawn_without_a_legend_stay_out_of_the_next_but_keep_their_labels():
    members(3).tsa.spectrum().tsa.plot(hue="member", add_legend=False)
    series(noise(300)).tsa.spectrum().tsa.plot(label="observed")
    assert legend(plt.gca()) == ["observed"]
    assert len(plt.gca().legend().get_texts()) == 4


def test_many_lines_are_thin_within_their_envelope():
    spectra = members(40).tsa.spectrum()
    lines = spectra.tsa.plot(hue="member")
    (observed,) = series(noise(300)).tsa.spectrum().tsa.plot(label="observed", limits=False)
    assert legend(observed.axes) == ["40 series along member", "observed"]
    assert len({line.get_color() for line in [*lines, observed]}) == 2
    heights = observed.axes.collections[-1].get_paths()[0].vertices[:, 1]
    close([heights.min(), heights.max()], [spectra[1:].min(), spectra[1:].max()])


@pytest.mark.parametrize(
    ("options", "place"),
    [({}, 1 / 41), ({"x": "period"}, 41), ({"y": "period"}, 41)],
)
@pytest.mark.parametrize("scaling", ["density", "angular"])
def test_marks_stand_at_their_periods(options, place, scaling):
    (line,) = (
        series(noise(500)).tsa.spectrum(scaling=scaling).tsa.plot(mark={"tilt": 41}, **options)
    )
    turn = 2 * np.pi if scaling == "angular" and not options else 1
    close(line.axes.lines[-1].get_data()["y" in options], place * turn)
    assert line.axes.texts[-1].get_text() == "tilt"


def test_a_mark_beyond_the_result_warns():
    with pytest.warns(xrs.SpectralWarning, match="mark=41000"):
        series(noise(500)).tsa.spectrum().tsa.plot(mark=41000)


def test_a_spectrum_on_its_side_shares_the_axis_of_a_wavelet(sample):
    _, (left, right) = plt.subplots(1, 2, sharey=True)
    sample.soi.tsa.wavelet().tsa.plot(ax=left)
    before, spectrum = left.get_ylim(), sample.soi.tsa.spectrum("morlet")
    (line,) = spectrum.tsa.plot(ax=right, y="period")
    close(line.get_xydata().T, [spectrum, spectrum.period])
    assert right.get_ylim() == before
    assert right.get_xlabel().startswith("spectral density")


def test_levels_fill_contours_except_of_a_phase(sample):
    band = sample.soi.tsa.band_coherency(sample.u, period=(2, 7))
    for result in (band, sample.soi.tsa.wavelet()):
        filled = result.tsa.plot(levels=[0.1, 0.5, 0.9], ax=plt.figure().gca())
        assert isinstance(filled, ContourSet)
        close(filled.levels, [0.1, 0.5, 0.9])
    cells = band.tsa.plot(variable="phase", levels=5, ax=plt.figure().gca())
    close(cells.norm.boundaries, np.linspace(-np.pi, np.pi, 5))
    cells = band.tsa.plot(levels=[0, 0.5, 1], shading="auto", ax=plt.figure().gca())
    close(cells.get_array().data, band.squared_coherency)


def test_a_few_cells_do_not_take_over_a_map():
    field = series(noise(200, 10, 10))
    field[:, 0, :3] *= 100
    variance = field.tsa.band_power(period=(2, 10))
    mesh = variance.tsa.plot()
    assert (mesh.norm.vmax < 2, mesh.colorbar.extend) == (True, "max")
    assert variance.tsa.plot(robust=False, ax=plt.figure().gca()).norm.vmax > 1000


def test_a_map_of_lag_is_in_months_and_fades_where_the_pair_is_not_coherent(sample):
    band = sample.soi.rename("SOI").drop_attrs().tsa.band_coherency(sample.u, period=(2, 7))
    mesh = band.tsa.plot(variable="lag_time")
    close(mesh.get_array().data, 12 * band.lag_time)
    close(mesh.get_alpha() == 1, xrs.fdr(band.p_value))
    assert mesh.colorbar.ax.get_ylabel().endswith("[month]\n> 0: SOI leads")
    alone = band.phase.tsa.plot(ax=plt.figure().gca())
    assert alone.cmap.name.startswith("twilight")
    assert "not tested" in alone.axes.get_title()


def test_waves_have_their_depths_and_a_period_axis(tropics):
    left, right = tropics.tsa.wheeler_kiladis().tsa.plot().axs[0]
    assert {text.get_text() for text in left.texts} == {"12 m", "25 m", "50 m"}
    (periods,) = right.child_axes
    close([1 / float(each.get_text()) for each in periods.get_yticklabels()], periods.get_yticks())


def test_labels_read_as_captions(tropics):
    kelvin = tropics.assign_attrs(units="W m-2").tsa.wave_filter("kelvin").sel(lat=0)
    assert kelvin.tsa.plot().colorbar.ax.get_ylabel() == "Kelvin waves [W m$^{-2}$]"
    (line,) = daily(noise(200)).tsa.spectrum().tsa.plot(ax=plt.figure().gca())
    assert line.axes.get_ylabel() == "spectral density [variance per cycle/day]"


@pytest.mark.parametrize(
    "options", [{"mark": 3}, {"y": "period"}, {"levels": 5}, {"variable": "phase"}]
)
def test_an_option_that_has_no_use_is_refused(options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))}="):
        series(noise(100)).tsa.acf().tsa.plot(**options)
    assert not plt.get_fignums()
