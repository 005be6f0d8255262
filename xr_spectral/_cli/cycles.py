"""Whether a cycle that was left in holds much of the variance, which the command then says."""

from __future__ import annotations

import warnings

import numpy as np
import xarray as xr

from .analyses import Series

# A cycle with this share of the variance is named.
_MUCH = 0.2
# A grid is judged by so many of its series, and only if they lie in so many bytes.
_SERIES, _MOST_BYTES = 64, 2e8
_CYCLES = {"annual": ("1 year", "--deseason"), "daily": ("1 day", "--deseason daily")}


def cycles_left_in(series: Series, result: xr.DataArray | xr.Dataset) -> list[str]:
    """Return a sentence for each cycle that rules a spectrum, whose window may blur its period."""
    data, dim, attrs = *series, result.attrs
    if attrs.get("tsa_result") not in ("spectrum", "red_noise_test") or data.nbytes > _MOST_BYTES:
        return []
    others, lines = [each for each in data.dims if each != dim], []
    most = round(_SERIES ** (1 / max(len(others), 1)))
    data = data.isel({each: slice(None, None, -(-data.sizes[each] // most)) for each in others})
    for name, (period, flag) in _CYCLES.items():
        if attrs.get("cycle") or (attrs.get("deseason") and name == "annual") or "season" in attrs:
            continue
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                fit = data.tsa.harmonics(name, dim=dim, missing="skip", detrend="linear").compute()
        except ValueError:  # the record has no dates, or does not resolve this cycle
            continue
        share = float(
            fit["fraction"].where(fit["p_value"] < 0.05, 0).where(fit["fraction"] >= 0).mean()
        )
        if np.nan_to_num(share) >= _MUCH:
            lines.append(
                f"the {name} cycle, with a period of {period}, holds {share:.0%} of the "
                f"variance{' on average' * bool(others)}; {flag} removes it"
            )
    return lines
