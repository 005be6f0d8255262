"""The See Also and References of each method, and the method that each twin is a part of."""

from __future__ import annotations

import textwrap

_WORKS = {
    "Bendat": "Bendat and Piersol (2010). Random Data, 4th ed. Wiley.",
    "Bloomfield": "Bloomfield (2000). Fourier Analysis of Time Series, 2nd ed. Wiley.",
    "Box": "Box, Jenkins, Reinsel and Ljung (2015). Time Series Analysis, 5th ed. Wiley.",
    "Duchon": "Duchon (1979). J. Appl. Meteor. 18, 1016-1022.",
    "Gilman": "Gilman, Fuglister and Mitchell (1963). J. Atmos. Sci. 20, 182-184.",
    "Gonella": "Gonella (1972). Deep-Sea Res. 19, 833-846.",
    "Grinsted": "Grinsted, Moore and Jevrejeva (2004). Nonlin. Processes Geophys. 11, 561-566.",
    "Hayashi": "Hayashi (1971). J. Meteor. Soc. Japan 49, 125-128.",
    "Jenkins": "Jenkins and Watts (1968). Spectral Analysis and its Applications. Holden-Day.",
    "Mann": "Mann and Lees (1996). Climatic Change 33, 409-445.",
    "Müller": "Müller and Watson (2008). Econometrica 76, 979-1016.",
    "North": "North, Bell, Cahalan and Moeng (1982). Mon. Wea. Rev. 110, 699-706.",
    "Percival": "Percival and Walden (1993). Spectral Analysis for Physical Applications. CUP.",
    "Santer": "Santer et al. (2000). J. Geophys. Res. 105, 7337-7356.",
    "Sen": "Sen (1968). J. Amer. Statist. Assoc. 63, 1379-1389.",
    "Schreiber": "Schreiber and Schmitz (2000). Physica D 142, 346-382.",
    "Schureman": "Schureman (1958). Manual of Harmonic Analysis and Prediction of Tides. USC&GS.",
    "Storch": "von Storch and Zwiers (1999). Statistical Analysis in Climate Research. CUP.",
    "Thomson": "Thomson (1982). Proc. IEEE 70, 1055-1096.",
    "Torrence": "Torrence and Compo (1998). Bull. Amer. Meteor. Soc. 79, 61-78.",
    "Towne": "Towne, Schmidt and Colonius (2018). J. Fluid Mech. 847, 821-867.",
    "Trenberth": "Trenberth (1984). Mon. Wea. Rev. 112, 2359-2368.",
    "Wallace": "Wallace and Dickinson (1972). J. Appl. Meteor. 11, 887-892.",
    "Welch": "Welch (1967). IEEE Trans. Audio Electroacoust. 15, 70-73.",
    "Wheeler": "Wheeler and Kiladis (1999). J. Atmos. Sci. 56, 374-399.",
    "Wilks": "Wilks (2016). Bull. Amer. Meteor. Soc. 97, 2263-2273.",
}

#: The methods to learn first. Each comes with its twins, and each of those with its sources.
FAMILIES = {
    "spectrum": {
        "spectrum": "Percival Jenkins",
        "limits": "Jenkins",
        "band_power": "Percival",
        "band_variance": "Percival",
        "peak_period": "Percival",
        "slope": "Percival",
        "log_bins": "Percival",
        "compare": "Jenkins",
        "mean": "Welch",
        "mean_spectrum": "Storch",
        "fourier_coefficients": "Bloomfield",
    },
    "red_noise_test": {
        "red_noise_test": "Gilman Mann",
        "significant_bands": "Gilman Storch",
        "peaks": "Percival",
        "line_test": "Thomson",
        "surrogates": "Schreiber",
    },
    "cross_analysis": {
        "cross_analysis": "Jenkins Bendat",
        "coherency": "Jenkins",
        "cross_spectrum": "Jenkins",
        "band_coherency": "Bendat",
        "linear_system": "Jenkins",
        "multiple_coherency": "Bendat",
        "rotary_spectrum": "Gonella",
    },
    "trend": {"trend": "Müller Sen Santer", "persistence": "Müller Trenberth"},
    "regression": {
        "regression": "Müller Storch",
        "composite": "Müller Storch",
        "ccf_test": "Müller",
        "ccf": "Box",
        "cross_covariance": "Box",
    },
    "acf": {
        "acf": "Box",
        "autocovariance": "Box",
        "pacf": "Box",
        "ar_fit": "Box",
        "white_noise_test": "Box",
        "effective_sample_size": "Storch",
    },
    "filter": {"filter": "Duchon", "envelope": "Bloomfield", "response": "Duchon"},
    "harmonics": {
        "harmonics": "Bloomfield",
        "anomalies": "Storch",
        "baseline": "Storch",
        "tides": "Schureman",
        "tidal_ellipses": "Schureman Gonella",
        "reconstruct": "Bloomfield Torrence",
    },
    "wavelet": {
        "wavelet": "Torrence",
        "wavelet_band_power": "Torrence",
        "wavelet_transform": "Torrence",
        "wavelet_coherency": "Grinsted",
        "spectrogram": "Welch",
    },
    "modes": {"modes": "Wallace North Towne"},
    "wheeler_kiladis": {
        "wheeler_kiladis": "Wheeler",
        "space_time_spectrum": "Hayashi",
        "space_time_coherency": "Hayashi Wheeler",
        "wave_filter": "Wheeler",
    },
    "plot": {"plot": "Wilks"},
}


def further_reading(name: str) -> str:
    """Return the two sections of a method's docstring."""
    (family,) = (each for each in FAMILIES.values() if name in each)
    others = textwrap.fill(", ".join(each for each in family if each != name) or "limits", 92)
    works = "\n\n".join(_WORKS[key] for key in family[name].split())
    return f"See Also\n--------\n{others}\n\nReferences\n----------\n{works}\n\n"
