"""Spectra, coherency, wavelets and space-time spectra of xarray data, with confidence limits.

Importing this package registers ``.tsa`` on DataArray, Dataset and DataTree.
"""

from . import core  # noqa: F401
from ._accessor import tsa
from ._explain import explain
from ._io.open import open_series
from ._io.samples import load_sample
from ._labelled.analyses.fields.waves import dispersion
from ._labelled.analyses.in_time.surrogates import surrogate_p_value
from ._labelled.analyses.second_hand.from_covariance import (
    ar_fit_from_acf,
    cross_spectrum_from_covariance,
    spectrum_from_covariance,
)
from ._labelled.analyses.second_hand.from_spectra import (
    cross_analysis_from_spectra,
    linear_system_from_spectra,
)
from ._labelled.results.fdr import fdr
from ._options import set_options, show_versions
from .core._base.messages import SpectralWarning
from .core._estimators import (
    Autoregressive,
    Daniell,
    LagWindow,
    LombScargle,
    Morlet,
    Multitaper,
    Periodogram,
    SmoothedPeriodogram,
    Welch,
)
from .core._filters import Butterworth, Lanczos

__version__ = "0.5.0"

__all__ = [
    "Autoregressive",
    "Butterworth",
    "Daniell",
    "LagWindow",
    "Lanczos",
    "LombScargle",
    "Morlet",
    "Multitaper",
    "Periodogram",
    "SmoothedPeriodogram",
    "SpectralWarning",
    "Welch",
    "ar_fit_from_acf",
    "cross_analysis_from_spectra",
    "cross_spectrum_from_covariance",
    "dispersion",
    "explain",
    "fdr",
    "linear_system_from_spectra",
    "load_sample",
    "open_series",
    "set_options",
    "show_versions",
    "spectrum_from_covariance",
    "surrogate_p_value",
    "tsa",
]
