"""Bad input is refused at the call, in words that name the argument and the remedy."""

import numpy as np
import pytest
import xarray as xr
from helpers import daily, monthly, never_compute, noise, series

import xr_spectral as xrs

X = monthly(noise(60, 2)).chunk(time=12)
SPECTRUM, CROSS, COV = X.tsa.spectrum(), X.tsa.cross_spectrum(X), X.tsa.autocovariance(9)
NOLEAP = series(noise(90), xr.date_range("1980", periods=90, calendar="noleap"))
HOURLY = monthly(noise(300), freq="h")
UNNORMALIZED = xrs.SmoothedPeriodogram(normalize=False)


def spectra(**changed):
    return xrs.cross_analysis_from_spectra(SPECTRUM, X.tsa.spectrum(**changed), CROSS)


VALUE_ERRORS = [
    ("window='hann' is not known", lambda: xrs.LagWindow("hann")),
    ("lags=0 is too small", lambda: xrs.LagWindow(lags=0)),
    ("taper=1.5", lambda: xrs.LagWindow(taper=1.5)),
    ("taper=nan", lambda: xrs.Periodogram(taper=np.nan)),
    ("divisions=18.*19", lambda: xrs.LagWindow(lags=10, divisions=18)),
    ("divisions=1000000000000.*limit", lambda: xrs.LagWindow(divisions=10**12)),
    ("fft_length=1000000000000.*limit", lambda: xrs.Welch(fft_length=10**12)),
    ("width=0 ", lambda: xrs.Daniell(0)),
    ("width=30.*1/m", lambda: xrs.Daniell(30)),
    ("shape=-1", lambda: xrs.Daniell(shape=-1)),
    ("fft_length=90.*multiple", lambda: xrs.Daniell(divisions=40, fft_length=90)),
    ("span=0", lambda: xrs.SmoothedPeriodogram(span=(3, 0))),
    ("central weight", lambda: xrs.SmoothedPeriodogram([1, 0, 1])),
    ("edges='wrap'", lambda: xrs.SmoothedPeriodogram(edges="wrap")),
    ("overlap=128.*fraction", lambda: xrs.Welch(256, 128)),
    ("window='nonsense'", lambda: xrs.Welch(window="nonsense")),
    ("3 weights.*segment=4", lambda: xrs.Welch(4, window=[1, 2, 1])),
    ("fft_length=8", lambda: xrs.Welch(16, fft_length=8)),
    ("nw=0", lambda: xrs.Multitaper(0)),
    ("tapers=9", lambda: xrs.Multitaper(4, 9)),
    ("method='burg'.*'parzen'", lambda: X.tsa.spectrum("burg")),
    ("lags=61.*at most 60", lambda: X.tsa.spectrum(xrs.LagWindow(lags=61))),
    ("fft_length=50", lambda: X.tsa.spectrum(xrs.Periodogram(fft_length=50))),
    ("span=61", lambda: X.tsa.spectrum(xrs.SmoothedPeriodogram(span=61))),
    ("segment=61", lambda: X.tsa.spectrum(xrs.Welch(61))),
    ("nw=30", lambda: X.tsa.spectrum(xrs.Multitaper(30))),
    ("dim='z'", lambda: X.tsa.spectrum(dim="z")),
    ("looks like time.*dim=", lambda: X.drop_vars("time").rename(time="n").tsa.spectrum()),
    ("could be time", lambda: X.drop_vars("lat").rename(lat="TIME").tsa.spectrum()),
    ("too short.* 1 sample,", lambda: X[:1].tsa.spectrum()),
    ("too short.* 0 samples", lambda: X[:0].tsa.acf()),
    ("too short.*linear", lambda: X[:2].tsa.spectrum(detrend="linear")),
    ("detrend='constant'.*'mean'", lambda: X.tsa.spectrum(detrend="constant")),
    ("scaling='spectrum'", lambda: X.tsa.spectrum(scaling="spectrum")),
    ("confidence=95.*percentage", lambda: X.tsa.spectrum(confidence=95)),
    ("time_unit='week'", lambda: X.tsa.spectrum(time_unit="week")),
    ("no coordinate.*step=", lambda: X.drop_vars("time").tsa.spectrum(time_unit="day")),
    ("step=-1", lambda: X.tsa.spectrum(step=-1)),
    ("step=2 contradicts", lambda: X.tsa.spectrum(step=2, time_unit="sample")),
    ("missing='drop'", lambda: X.tsa.spectrum(missing="drop")),
    ("max_gap=3 has no effect", lambda: X.tsa.spectrum(max_gap=3)),
    ("skip.*Multitaper.*interpolate", lambda: X.tsa.spectrum("multitaper", missing="skip")),
    ("skip.*fourier", lambda: X.tsa.fourier_coefficients(missing="skip")),
    ("two years.*1.92", lambda: X[:23].tsa.spectrum(deseason=True)),
    ("needs dates", lambda: X.drop_vars("time").tsa.spectrum(deseason=True)),
    ("no annual cycle", lambda: X[::12].tsa.spectrum(deseason=True)),
    ("dimension named 'frequency'.*rename", lambda: X.rename(lat="frequency").tsa.spectrum()),
    ("dimension named 'lag'", lambda: X.rename(lat="lag").tsa.acf()),
    ("coordinate named 'period'", lambda: X.assign_coords(period="past").tsa.spectrum()),
    ("lags=60.*at most 59", lambda: X.tsa.acf(60)),
    ("lags=0", lambda: X.tsa.pacf(0)),
    ("order=60", lambda: X.tsa.ar_fit(60)),
    ("statistic='q'", lambda: X.tsa.white_noise_test(statistic="q")),
    ("2 degrees of freedom.*Smooth", lambda: X.tsa.coherency(X, "periodogram")),
    ("2 degrees of freedom", lambda: X.tsa.linear_system(X, xrs.Welch(60))),
    ("2 degrees of freedom", lambda: X.tsa.coherency(X, xrs.Daniell(1.9 / 60, fft_length=60))),
    ("shift=2.*Welch", lambda: X.tsa.coherency(X, "welch", shift=2)),
    ("shift=-9.*10 lags", lambda: X.tsa.coherency(X, xrs.LagWindow(lags=9), shift=-9)),
    ("shift=60", lambda: X.tsa.coherency(X, "daniell", shift=60)),
    ("phase_range='degrees'", lambda: X.tsa.cross_analysis(X, phase_range="degrees")),
    ("1980-01 to 1984-12 and 1980-03 to 1984-12.*inner", lambda: X.tsa.ccf(X[2:])),
    ("do not overlap", lambda: X[:20].tsa.ccf(X[30:], join="inner")),
    ("join='outer'", lambda: X.tsa.ccf(X, join="outer")),
    ("different steps: 1 month and 1 day", lambda: X.tsa.ccf(daily(noise(60)))),
    ("different calendars", lambda: NOLEAP.tsa.ccf(daily(noise(91)))),
    ("different times", lambda: X[::3].tsa.ccf(X[1::3], join="inner")),
    ("different times", lambda: HOURLY[::6].tsa.ccf(HOURLY[3::6])),
    ("has dates and other has no time", lambda: X.tsa.ccf(X.drop_vars("time"))),
    ("different lengths", lambda: X.tsa.ccf(X[1:], step=1)),
    ("grids do not align: lat", lambda: X.tsa.ccf(X.assign_coords(lat=[0, 11]))),
    ("grids do not align: lat has 2", lambda: X.tsa.ccf(X[:, :1])),
    ("y='v'", lambda: X.to_dataset(name="u").tsa.ccf("u", "v")),
    ("needs a spectrum", lambda: X.tsa.band_variance()),
    ("needs a spectrum", lambda: X.tsa.coherency(X).tsa.limits()),
    ("dof attribute", lambda: SPECTRUM.drop_attrs().tsa.limits()),
    ("converted", lambda: SPECTRUM.assign_coords(frequency=SPECTRUM.frequency / 9).tsa.limits()),
    ("both name a band", lambda: SPECTRUM.tsa.band_variance(period=(1, 2), frequency=(1, 2))),
    ("period=.*not a band", lambda: SPECTRUM.tsa.band_variance(period=(-1, 2))),
    ("outside the spectrum", lambda: SPECTRUM.tsa.band_variance(frequency=(7, 9))),
    ("was selected", lambda: SPECTRUM[:20].tsa.band_variance(frequency=(1, 5))),
    ("holds none", lambda: SPECTRUM.tsa.peak_period(frequency=(1.01, 1.02))),
    ("normalize=False", lambda: X.tsa.spectrum(UNNORMALIZED).tsa.band_variance()),
    ("needs the series", lambda: xrs.spectrum_from_covariance(COV, "welch")),
    ("lags=11.*0 to 9", lambda: xrs.spectrum_from_covariance(COV, xrs.LagWindow(lags=11))),
    ("it has 1 to 9", lambda: xrs.spectrum_from_covariance(COV[1:])),
    ("one by one", lambda: xrs.spectrum_from_covariance(COV[::2])),
    ("lags=10.*5 samples", lambda: xrs.spectrum_from_covariance(COV, n_samples=5)),
    ("taper=0.2 differs", lambda: xrs.spectrum_from_covariance(COV, xrs.LagWindow(taper=0.2))),
    ("kind 'autocovariance'", lambda: xrs.cross_spectrum_from_covariance(COV)),
    ("kind 'pacf'", lambda: xrs.ar_fit_from_acf(X.tsa.pacf())),
    ("it has 0 to 9", lambda: xrs.cross_spectrum_from_covariance(COV.drop_attrs())),
    ("lag 0 cannot be found", lambda: xrs.cross_spectrum_from_covariance([1.0, 2.0])),
    ("syy is logged", lambda: spectra(log=True)),
    ("scaling='density'.*'angular'", lambda: spectra(scaling="angular")),
    ("estimator=.*same settings", lambda: spectra(method="tukey")),
    ("dof=2.*3", lambda: xrs.cross_analysis_from_spectra(SPECTRUM, SPECTRUM, CROSS, dof=2)),
    ("dof is not recorded", lambda: xrs.cross_analysis_from_spectra([1.0], [1.0], [1j])),
    ("different frequencies",
     lambda: xrs.cross_analysis_from_spectra(SPECTRUM[1:], SPECTRUM[:-1], CROSS[1:])),
    ("n_samples", lambda: xrs.linear_system_from_spectra([1.0], [1.0], [1j], dof=9)),
    ("Nyquist", lambda: xrs.linear_system_from_spectra(SPECTRUM[:9], SPECTRUM[:9], CROSS[:9])),
    ("order=3", lambda: xrs.ar_fit_from_acf([1, 0.5, 0.2], 3)),
    ("at lag 0, not 1", lambda: xrs.ar_fit_from_acf(xr.DataArray([4, 2.0], {"lag": [0, 1]}))),
    ("alpha=5", lambda: xrs.fdr(X, 5)),
    ("probabilities", lambda: xrs.fdr([0.5, 2])),
    ("dim='z'", lambda: xrs.fdr(X, dim="z")),
    ("prewhiten=16.*at most 15", lambda: X.tsa.spectrum(prewhiten=16)),
    ("pool='time'.*lat", lambda: X.tsa.spectrum(pool="time")),
    ("season='J'", lambda: X.tsa.spectrum(season="J")),
    ("season=.*consecutive", lambda: X.tsa.spectrum(season=[1, 3])),
    ("runs of 3 samples", lambda: X.tsa.spectrum(season="DJF")),
    ("season='JJA' needs dates", lambda: X.tsa.spectrum(season="JJA", step=1)),
    ("no run", lambda: NOLEAP.tsa.spectrum(season="DJF")),
    ("12 hours", lambda: X.tsa.spectrum(deseason="daily")),
    ("null='pink'", lambda: X.tsa.red_noise_test(null="pink")),
    ("robust.*Welch", lambda: X.tsa.red_noise_test(fit="robust", missing="skip")),
    ("skip.*mean_spectrum", lambda: X.tsa.mean_spectrum("lat", missing="skip")),
    ("weights has negative", lambda: X.tsa.mean_spectrum("lat", weights=X.lat - 1)),
    ("dim='frequency'", lambda: SPECTRUM.tsa.mean("frequency")),
    ("independent=3", lambda: SPECTRUM.tsa.mean("lat", independent=3)),
    ("dof=0.5", lambda: SPECTRUM.tsa.limits(dof=0.5)),
    ("skip.*band_power", lambda: X.tsa.band_power(missing="skip")),
    ("period=.*needs 2", lambda: X.tsa.band_coherency(X, period=(2, 3))),
    ("workers=0", lambda: xrs.set_options(workers=0)),
    ("memory='lots'", lambda: xrs.set_options(memory="lots")),
]  # fmt: skip

TYPE_ERRORS = [
    ("lags=2.5", lambda: xrs.LagWindow(lags=2.5)),
    ("lags=True", lambda: X.tsa.acf(True)),
    ("taper='a'", lambda: X.tsa.autocovariance(taper="a")),
    ("shift=1.5", lambda: X.tsa.coherency(X, shift=1.5)),
    ("log='no'", lambda: X.tsa.spectrum(log="no")),
    ("deseason='yes'", lambda: X.tsa.spectrum(deseason="yes")),
    ("detrend=True", lambda: X.tsa.spectrum(detrend=True)),
    ("method=96", lambda: X.tsa.spectrum(96)),
    ("no argument 'lags'.*LagWindow", lambda: X.tsa.spectrum(lags=9)),
    ("no argument 'join'", lambda: X.tsa.acf(join="inner")),
    ("complex.*real", lambda: (X * 1j).tsa.spectrum()),
    ("text", lambda: series(list("abc")).tsa.spectrum()),
    ("holds dates", lambda: X.time.tsa.spectrum()),
    ("neither dates nor numbers", lambda: series([1, 2], ["a", "b"]).tsa.spectrum()),
    ("other is a ndarray", lambda: X.tsa.coherency(noise(60))),
    ("real values", lambda: CROSS.tsa.band_variance()),
    ("period='27'", lambda: SPECTRUM.tsa.band_variance(period="27")),
    ("step=.*timedelta.*not a number", lambda: X.tsa.spectrum(step=np.timedelta64(1, "D"))),
    ("period=4", lambda: SPECTRUM.tsa.band_variance(period=4)),
    ("sxy is float64", lambda: xrs.cross_analysis_from_spectra(SPECTRUM, SPECTRUM, CROSS.real)),
]


@pytest.mark.parametrize(
    ("error", "message", "call"),
    [pytest.param(ValueError, *case, id=case[0]) for case in VALUE_ERRORS]
    + [pytest.param(TypeError, *case, id=case[0]) for case in TYPE_ERRORS],
)
def test_refused_at_the_call(error, message, call):
    with never_compute(), pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("name", ["wavelet", "line_test", "fourier_coefficients", "band_power"])
def test_a_method_is_not_advised_to_skip_gaps_if_it_cannot(name):
    with pytest.warns(xrs.SpectralWarning, match="interpolate") as caught:
        getattr(series(np.r_[noise(200), np.nan]).tsa, name)()
    assert "skip" not in str(caught[0].message)


def test_a_wavelet_advises_no_remedy_that_it_refuses():
    with pytest.warns(xrs.SpectralWarning, match="interpolate") as caught:
        series(np.r_[noise(200), np.nan]).tsa.wavelet()
    assert "skip" not in str(caught[0].message)
