"""The methods of ``.tsa``, each declared once. The functions hold their own docstrings."""

from __future__ import annotations

from typing import Any

from .._labelled.analyses.fields import space_time, waves
from .._labelled.analyses.in_time import correlations, filters, tides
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

Reasons = dict[Any, str]

_NO_SKIP: Reasons = {("missing", "skip"): "it needs every sample"}
_NO_LIMITS: Reasons = {"confidence": "its result has no limits, and no test at a level"}
_OWN_GAP_LIMITS: Reasons = {"gap_limits": "it needs no further coordinates to allow for gaps"}
_ONE_RECORD: Reasons = _OWN_GAP_LIMITS | {
    "prewhiten": "only a spectral density can have the filter divided out again",
    "pool": "its result is of each record by itself; average those",
}
_UNBROKEN: Reasons = {"season": "it needs one unbroken record"}
_OF_LAGS = _ONE_RECORD | _NO_LIMITS
_OF_SERIES = _ONE_RECORD | _NO_LIMITS | {"season": "it returns every time; select from those"}
_THROUGH_TIME = _ONE_RECORD | {
    "prewhiten": "one filter cannot suit a spectrum that changes with time",
    "season": _OF_SERIES["season"],
}
_OF_CIRCLES = _ONE_RECORD | _NO_SKIP | {"prewhiten": "a filter for each longitude would mix waves"}
_OF_FITS = _ONE_RECORD | {
    "deseason": 'that would remove what it fits; add "annual" to the periods',
    ("missing", "interpolate"): "filling would flatten the waves",
}
_OF_TIDES = _OF_FITS | {
    "deseason": 'it fits the annual cycle itself, as "Sa" and "Ssa"',
    "season": "a part of each year cannot tell the constituents apart; select a span of time",
    "step": "it needs the date of every sample",
}
_ANY, _PAIRS, _CLASSICAL = Ability(0), Ability.PAIRS, Ability.CLASSICAL
_AROUND: dict[str, Any] = {"estimator": _PAIRS, "season": "circles"}

_DECLARED: list[Declared] = [
    OfSeries(spectra.spectrum, estimator=_ANY),
    OfSeries(significance.red_noise_test, estimator=Ability.RED_NOISE, models_noise=True),
    OfSeries(significance.line_test, _ONE_RECORD | _UNBROKEN | _NO_SKIP, estimator=Multitaper),
    OfSeries(bands.band_power, _NO_SKIP),
    OfSeries(
        spectra.mean_spectrum,
        _NO_SKIP | {"pool": "add that dimension to `over`"},
        estimator=_CLASSICAL,
    ),
    OfSeries(spectra.fourier_coefficients, _ONE_RECORD | _UNBROKEN | _NO_LIMITS | _NO_SKIP),
    OfSeries(spectra.cross_spectrum, _NO_LIMITS, other="other", estimator=_PAIRS),
    OfSeries(pairs.coherency, other="other", estimator=_PAIRS),
    OfSeries(pairs.cross_analysis, other="other", estimator=_PAIRS),
    OfSeries(pairs.linear_system, other="other", estimator=_PAIRS | _CLASSICAL),
    OfSeries(bands.band_coherency, _NO_SKIP, other="other"),
    OfSeries(vectors.rotary_spectrum, other="v", estimator=_PAIRS),
    OfVariables(
        vectors.multiple_coherency,
        _OWN_GAP_LIMITS,
        estimator=_PAIRS,
        picks=vectors.inputs_and_output,
    ),
    OfSeries(time_frequency.wavelet, _THROUGH_TIME | _NO_SKIP, estimator=Morlet, models_noise=True),
    OfSeries(
        time_frequency.wavelet_band_power,
        _THROUGH_TIME | _NO_SKIP,
        estimator=Morlet,
        models_noise=True,
    ),
    OfSeries(
        time_frequency.wavelet_transform, _THROUGH_TIME | _NO_SKIP | _NO_LIMITS, estimator=Morlet
    ),
    OfSeries(
        time_frequency.wavelet_coherency, _THROUGH_TIME | _NO_SKIP, other="other", estimator=Morlet
    ),
    OfSeries(time_frequency.spectrogram, _THROUGH_TIME, estimator=Welch),
    OfSeries(space_time.space_time_spectrum, _OF_CIRCLES, **_AROUND),
    OfSeries(space_time.wheeler_kiladis, _OF_CIRCLES, **_AROUND),
    OfSeries(space_time.space_time_coherency, _OF_CIRCLES, other="other", **_AROUND),
    OfSeries(waves.wave_filter, _OF_SERIES | _NO_SKIP),
    OfSeries(filters.filter, _OF_SERIES | _NO_SKIP, defaults={"detrend": None}),
    OfSeries(filters.envelope, _OF_SERIES | _NO_SKIP, defaults={"detrend": None}),
    OfSeries(filters.anomalies, _OF_SERIES, ("base",), {"deseason": True}),
    OfSeries(
        filters.baseline,
        _OF_SERIES
        | {("missing", "interpolate"): "a baseline has values in the gaps too"}
        | {("deseason", "standardize"): "that divides, so no baseline adds up with it"},
        ("base",),
        {"deseason": True},
        once_showed=("max_gap",),
    ),
    OfSeries(
        harmonics, _OF_FITS, fits_dates=True, season="times", once_showed=("deseason", "max_gap")
    ),
    OfSeries(tides.tides, _OF_TIDES, fits_dates=True),
    OfSeries(tides.tidal_ellipses, _OF_TIDES, other="v", fits_dates=True),
    OfSeries(
        surrogates,
        _OF_SERIES
        | dict.fromkeys(["missing", "max_gap"], "each surrogate keeps the gaps of its series")
        | {"time_unit": "its result has no periods"},
        defaults={"missing": "skip"},
    ),
    OfSeries(correlations.autocovariance, _OF_LAGS, season="times"),
    OfSeries(correlations.acf, _OF_LAGS, season="times"),
    OfSeries(correlations.pacf, _OF_LAGS | _UNBROKEN),
    OfSeries(correlations.white_noise_test, _OF_LAGS | _UNBROKEN, models_noise=True),
    OfSeries(correlations.ar_fit, _OF_LAGS | _UNBROKEN),
    OfSeries(correlations.effective_sample_size, _OF_LAGS | _UNBROKEN, models_noise=True),
    OfSeries(correlations.cross_covariance, _OF_LAGS, other="other", season="times"),
    OfSeries(correlations.ccf, _OF_LAGS, other="other", season="times"),
    OfSeries(correlations.ccf_test, _ONE_RECORD, other="other", season="times"),
    OfSeries(regression, _ONE_RECORD, other="other", season="times"),
    OfSeries(composite, _ONE_RECORD, other="other", season="times", numbered=numbered_groups),
    OfResult(limits, ("spectrum",)),
    OfResult(mean),
    OfResult(band_variance),
    OfResult(peak_period),
    OfResult(slope, ("spectrum",)),
    OfResult(log_bins, ("spectrum",)),
    OfResult(compare, ("spectrum",), ("band_power",), merges=True),
    OfResult(significant_bands, (), ("red_noise_test",)),
    OfResult(peaks, (), ("red_noise_test", "line_test")),
    OfResult(reconstruct, ("wavelet_transform",), ("harmonics", "tides", "tidal_ellipses")),
    OfResult(response, ("filter",), ("envelope",)),
    Declared(plot),
]
METHODS = {each.name: each for each in _DECLARED}
