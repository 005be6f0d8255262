"""The methods of ``.tsa``, each declared once. The functions hold their own docstrings."""

from __future__ import annotations

from typing import Any

from .._labelled.analyses.fields import modes, space_time, waves
from .._labelled.analyses.in_time import correlations, filters, tides, trends
from .._labelled.analyses.in_time.composite import composite, numbered_groups
from .._labelled.analyses.in_time.harmonics import harmonics
from .._labelled.analyses.in_time.regression import regression
from .._labelled.analyses.in_time.surrogates import surrogates
from .._labelled.analyses.spectral import (
    bands,
    pairs,
    significance,
    spectra,
    time_frequency,
    vectors,
)
from .._labelled.results.bands import band_variance, peak_period
from .._labelled.results.bins import log_bins
from .._labelled.results.compare import compare
from .._labelled.results.limits import limits
from .._labelled.results.means import mean
from .._labelled.results.peaks import peaks, significant_bands
from .._labelled.results.reconstruct import reconstruct
from .._labelled.results.response import response
from .._labelled.results.slope import slope
from .._plot.figure import plot
from ..core._estimators import Ability, Morlet, Multitaper, Welch
from .declare import Declared, OfResult, OfSeries, OfVariables

# The shared options that each kind of method takes.
_OF_ANY = "dim time_unit step detrend deseason missing resample"
_OF_SERIES = f"{_OF_ANY} max_gap"
_OF_A_RECORD = f"{_OF_SERIES} running"
_OF_LAGS = f"{_OF_A_RECORD} season"
_OF_BANDS = f"{_OF_LAGS} prewhiten pool confidence"
_OF_SPECTRA = f"{_OF_BANDS} gap_limits"
_OF_TIDES = "dim time_unit detrend missing confidence resample running"

_NO_SKIP: dict[Any, str] = {("missing", "skip"): "it needs every sample"}
_NO_FILLING: dict[Any, str] = {("missing", "interpolate"): "filling would flatten the waves"}
_EVERY_TIME: dict[Any, str] = {"season": "it returns every time; select from those"}
_CHANGING = _EVERY_TIME | {"prewhiten": "one filter cannot suit a spectrum that changes with time"}
_WHOLE_YEARS = _NO_FILLING | {
    "deseason": 'it fits the annual cycle itself, as "Sa" and "Ssa"',
    "season": "a part of each year cannot tell the constituents apart; select a span of time",
}

_ANY, _PAIRS, _CLASSICAL = Ability(0), Ability.PAIRS, Ability.CLASSICAL
_PAIR: dict[str, Any] = {"other": "other", "estimator": _PAIRS}
_WAVELET: dict[str, Any] = {"refuses": _CHANGING | _NO_SKIP, "estimator": Morlet}
_AROUND: dict[str, Any] = {
    "takes": f"{_OF_LAGS} confidence",
    "refuses": _NO_SKIP | {"prewhiten": "a filter for each longitude would mix waves"},
    "estimator": _PAIRS,
    "season": "circles",
}
_LAGGED: dict[str, Any] = {"other": "other", "season": "times"}

_DECLARED: list[Declared] = [
    OfSeries(spectra.spectrum, _OF_SPECTRA, estimator=_ANY),
    OfSeries(
        significance.red_noise_test, _OF_SPECTRA, estimator=Ability.RED_NOISE, models_noise=True
    ),
    OfSeries(significance.line_test, f"{_OF_A_RECORD} confidence", _NO_SKIP, estimator=Multitaper),
    OfSeries(bands.band_power, _OF_BANDS, _NO_SKIP),
    OfSeries(
        spectra.mean_spectrum,
        f"{_OF_LAGS} prewhiten confidence",
        _NO_SKIP | {"pool": "add that dimension to `over`"},
        estimator=_CLASSICAL,
    ),
    OfSeries(spectra.fourier_coefficients, _OF_A_RECORD, _NO_SKIP),
    OfSeries(spectra.cross_spectrum, f"{_OF_LAGS} prewhiten pool gap_limits", **_PAIR),
    OfSeries(pairs.coherency, _OF_SPECTRA, **_PAIR),
    OfSeries(pairs.cross_analysis, _OF_SPECTRA, **_PAIR),
    OfSeries(pairs.linear_system, _OF_SPECTRA, other="other", estimator=_PAIRS | _CLASSICAL),
    OfSeries(bands.band_coherency, _OF_BANDS, _NO_SKIP, other="other"),
    OfSeries(vectors.rotary_spectrum, _OF_SPECTRA, other="v", estimator=_PAIRS),
    OfVariables(
        vectors.multiple_coherency, _OF_BANDS, estimator=_PAIRS, picks=vectors.inputs_and_output
    ),
    OfSeries(time_frequency.wavelet, f"{_OF_SERIES} confidence", models_noise=True, **_WAVELET),
    OfSeries(
        time_frequency.wavelet_band_power, f"{_OF_SERIES} confidence", models_noise=True, **_WAVELET
    ),
    OfSeries(time_frequency.wavelet_transform, _OF_SERIES, **_WAVELET),
    OfSeries(
        time_frequency.wavelet_coherency, f"{_OF_SERIES} confidence", other="other", **_WAVELET
    ),
    OfSeries(time_frequency.spectrogram, f"{_OF_SERIES} confidence", _CHANGING, estimator=Welch),
    OfSeries(space_time.space_time_spectrum, **_AROUND),
    OfSeries(space_time.wheeler_kiladis, **_AROUND),
    OfSeries(space_time.space_time_coherency, other="other", **_AROUND),
    OfSeries(
        modes.modes,
        f"{_OF_SERIES} pool confidence",
        _EVERY_TIME | _NO_SKIP | {"prewhiten": "a filter for each cell would distort the pattern"},
        jointly=modes.of_records,
    ),
    OfSeries(waves.wave_filter, _OF_SERIES, _EVERY_TIME | _NO_SKIP),
    OfSeries(filters.filter, _OF_SERIES, _EVERY_TIME | _NO_SKIP, {"detrend": None}),
    OfSeries(filters.envelope, _OF_SERIES, _EVERY_TIME | _NO_SKIP, {"detrend": None}),
    OfSeries(filters.anomalies, f"{_OF_SERIES} base", _EVERY_TIME, {"deseason": True}),
    OfSeries(
        filters.baseline,
        f"{_OF_ANY} base",
        _EVERY_TIME
        | {("missing", "interpolate"): "a baseline has values in the gaps too"}
        | {("deseason", "standardize"): "that divides, so no baseline adds up with it"},
        {"deseason": True},
    ),
    OfSeries(harmonics, f"{_OF_TIDES} step season", _NO_FILLING, fits_dates=True, season="times"),
    OfSeries(tides.tides, _OF_TIDES, _WHOLE_YEARS, fits_dates=True),
    OfSeries(tides.tidal_ellipses, _OF_TIDES, _WHOLE_YEARS, other="v", fits_dates=True),
    OfSeries(surrogates, "dim step detrend deseason resample", _EVERY_TIME, {"missing": "skip"}),
    OfSeries(correlations.autocovariance, _OF_LAGS, season="times"),
    OfSeries(correlations.acf, _OF_LAGS, season="times"),
    OfSeries(correlations.pacf, _OF_A_RECORD),
    OfSeries(correlations.white_noise_test, _OF_A_RECORD, models_noise=True),
    OfSeries(correlations.ar_fit, _OF_A_RECORD),
    OfSeries(correlations.effective_sample_size, _OF_A_RECORD, models_noise=True),
    OfSeries(correlations.cross_covariance, _OF_LAGS, **_LAGGED),
    OfSeries(correlations.ccf, _OF_LAGS, **_LAGGED),
    OfSeries(correlations.ccf_test, f"{_OF_LAGS} confidence", **_LAGGED),
    OfSeries(regression, f"{_OF_LAGS} confidence", **_LAGGED),
    OfSeries(composite, f"{_OF_LAGS} confidence", numbered=numbered_groups, **_LAGGED),
    OfSeries(
        trends.trend,
        "dim time_unit step deseason missing season confidence resample running",
        {
            "detrend": "the trend is what it fits",
            ("missing", "interpolate"): "filled values would count as observed",
        },
        fits_dates=True,
        season="times",
        in_years=True,
    ),
    OfSeries(trends.persistence, f"{_OF_LAGS} confidence", season="times", models_noise=True),
    OfResult(limits, ("spectrum",)),
    OfResult(mean),
    OfResult(band_variance),
    OfResult(peak_period),
    OfResult(slope, ("spectrum",)),
    OfResult(log_bins, ("spectrum",)),
    OfResult(compare, ("spectrum",), ("band_power",), merges=True),
    OfResult(significant_bands, (), ("red_noise_test",)),
    OfResult(peaks, (), ("red_noise_test", "line_test")),
    OfResult(
        reconstruct,
        ("wavelet_transform",),
        ("harmonics", "tides", "tidal_ellipses", "trend", "modes"),
    ),
    OfResult(response, ("filter",), ("envelope",)),
    Declared(plot),
]
METHODS = {each.name: each for each in _DECLARED}
