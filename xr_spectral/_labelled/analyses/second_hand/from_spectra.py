"""Cross analysis and linear systems from spectra that the user already has."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ....core._analyses.spectral import pairs as core_pairs
from ....core._base import checks
from ....core._base.messages import Remedy, refusal
from ....core._engine.row_job import RowJob
from ....core._statistics.distributions.coherency import critical_coherency
from ...apply import apply
from ...results.labels import attributes, needs
from ...results.labels.attributes import Attrs
from ..spectral import pair_statistics
from ..spectral.pair_statistics import Pair, Statistic
from .supplied import recorded_scaling, supplied

_NAMES = ("sxx", "syy", "sxy")

# Attributes that describe the estimate, and so must agree wherever they are recorded.
_MATCHED = ["scaling", "time_unit", "time_step", "estimator", "divisions", "n_samples", "dof"]
_MATCHED += ["bandwidth", "deseason", "detrend"]


def _agreed(spectra: list[xr.DataArray]) -> Attrs:
    attrs: Attrs = {}
    owner: dict[str, str] = {}
    for name, spectrum in zip(_NAMES, spectra, strict=True):
        own = attributes.recorded(spectrum)
        if own.get("log"):
            raise refusal(
                f"{name} is logged.",
                Remedy("pass the spectrum estimated with {}", {"log": False}, of="spectrum"),
            )
        for key in (key for key in _MATCHED if key in own):
            value: Any = own[key]
            known: Any = attrs.setdefault(key, value)
            owner.setdefault(key, name)
            if known != value and (isinstance(value, str) or not np.isclose(known, value, 1e-6, 0)):
                raise ValueError(
                    f"{owner[key]} has {key}={known!r} and {name} has {value!r}. "
                    "Estimate all three spectra from the same samples, with the same settings."
                )
    return attrs


class _Spectra:
    """Three supplied spectra that belong together."""

    def __init__(
        self, given: tuple[Any, ...], dof: Any, confidence: Any, dim: Hashable | None
    ) -> None:
        self.spectra: list[xr.DataArray] = []
        for name, values in zip(_NAMES, given, strict=True):
            # Arithmetic on a cospectrum and a quadrature spectrum may keep their kind.
            kinds = (
                ["cross_spectrum", "density"] if name == "sxy" else ["spectrum", "cross_spectrum"]
            )
            spectrum, own = supplied(name, values, dim, "frequency", kinds)
            if (spectrum.dtype.kind == "c") != (name == "sxy"):
                raise TypeError(
                    f"{name} is {spectrum.dtype}. Pass the two real spectra first, and then the "
                    "cross spectrum as cospectrum + 1j * quadrature."
                )
            self.spectra.append(
                spectrum.rename({own: "frequency"}) if own != "frequency" else spectrum
            )
        attrs = _agreed(self.spectra)
        dtypes = [
            checks.working_dtype(n, s.real.dtype) for n, s in zip(_NAMES, self.spectra, strict=True)
        ]

        own_dof = [
            c for s in self.spectra if (c := attributes.series_coordinate(s, "dof")) is not None
        ]
        if dof is None and "dof" not in attrs:
            raise refusal(
                "dof is not recorded by any of the spectra.", Remedy("pass it as {}", {"dof": ...})
            )
        attrs["dof"] = checks.real("dof", attrs["dof"] if dof is None else dof)
        core_pairs.require_smoothing(attrs["dof"], "the estimate" if dof is None else f"dof={dof}")
        attrs["confidence"] = checks.probability("confidence", confidence)
        # With gaps, the cross spectrum rests on the fewest samples, and it comes last.
        self.per_series = bool(own_dof) and dof is None
        self.dof = own_dof[-1].variable if self.per_series else xr.Variable((), attrs["dof"])
        noise = [attributes.series_coordinate(s, "gap_noise") for s in self.spectra]
        self.gap_noise = [c.variable for c in noise if c is not None]
        if len(self.gap_noise) < 3:
            self.gap_noise = []
        for spectrum in self.spectra[-1:]:
            needs.warn_if_limits_are_in_doubt(spectrum, dof is not None)
        self.spectra = [
            s.drop_vars([name for name in s.coords if str(name).endswith(needs.OWN)])
            for s in self.spectra
        ]
        self.axes = self._frequencies()
        x, y, cross = (spectrum.attrs.get("units", "1") for spectrum in self.spectra)
        self.pair = Pair(attrs, np.result_type(*dtypes), x, y, cross)

    def _frequencies(self) -> dict[Hashable, xr.Variable]:
        """Return the coordinates along frequency, which the spectra must share."""
        labelled = [s for s in self.spectra if "frequency" in s.coords]
        sizes = [spectrum.sizes["frequency"] for spectrum in self.spectra]
        if len(set(sizes)) > 1:
            raise ValueError(
                f"sxx, syy and sxy have {sizes} frequencies. Estimate them with the same divisions."
            )
        for spectrum in labelled[1:]:
            first, own = labelled[0]["frequency"].values, spectrum["frequency"].values
            if not (same := np.isclose(first, own, 1e-6, 0)).all():
                raise ValueError(
                    f"the spectra have different frequencies: {first[same.argmin()]:g} in one is "
                    f"{own[same.argmin()]:g} in another. Use one step, scaling and divisions."
                )
        return {
            name: coordinate.variable
            for spectrum in reversed(labelled)
            for name, coordinate in spectrum.coords.items()
            if coordinate.dims == ("frequency",)
        }

    def divisions(self, stated: Any) -> int:
        """Return the number of frequencies around the circle, of which the spectra have half."""
        size = self.spectra[0].sizes["frequency"]
        divisions = checks.optional_whole("divisions", stated) or self.pair.attrs.get("divisions")
        grid = self.axes["frequency"].values if "frequency" in self.axes else np.arange(size)
        if size > 1 and not np.allclose(grid, np.linspace(0, grid[-1], size), 0, 1e-3 * grid[-1]):
            raise ValueError(
                f"the frequencies, which start {grid[:3].tolist()}, do not rise evenly from zero. "
                "An impulse response needs every frequency from zero to Nyquist."
            )
        if divisions is None:
            odd = 2 * size - 1
            ends_short = np.isclose(grid[-1] * odd / max(size - 1, 1), [1, 2 * np.pi], 1e-4).any()
            divisions = odd if ends_short or size == 1 else odd - 1
        if divisions // 2 + 1 != size:
            raise ValueError(
                f"divisions={divisions} gives {divisions // 2 + 1} frequencies, and the spectra "
                f"have {size}. Pass every frequency from zero to Nyquist, or the right divisions."
            )
        return int(divisions)

    def run(self, statistic: Statistic, count: xr.Variable | None = None) -> xr.Dataset:
        result = apply(
            RowJob(
                functools.partial(core_pairs.from_supplied, statistic.function), self.pair.dtype
            ),
            self.spectra,
            "frequency",
            statistic.outputs,
            {**self.axes, **(statistic.axes or {})},
            [self.dof, xr.Variable((), 1.0) if count is None else count, *self.gap_noise],
        )
        if self.per_series:
            critical = critical_coherency(self.dof, self.pair.attrs["confidence"])
            if self.gap_noise and statistic.uses_gap_noise:
                critical = critical * self.gap_noise[0] * self.gap_noise[1]
            critical.attrs = dict(needs.coordinate("critical_value").attrs)
            result = result.assign_coords(dof=self.dof, critical_value=critical)
        return statistic.finished(needs.with_needs(result))


def cross_analysis_from_spectra(
    sxx: xr.DataArray | ArrayLike,
    syy: xr.DataArray | ArrayLike,
    sxy: xr.DataArray | ArrayLike,
    *,
    dof: float | None = None,
    confidence: float = 0.95,
    phase_range: str = "signed",
    dim: Hashable | None = None,
) -> xr.Dataset:
    """Find coherency, gain and phase, with their limits, from the three spectra of a pair.

    Parameters
    ----------
    sxx, syy : DataArray or array_like
        The spectra of the input x and the output y, not logged.
    sxy : DataArray or array_like
        Their complex cross spectrum X conj(Y), with the same frequencies, scaling and smoothing.
    dof : float, optional
        The degrees of freedom, at least 3. By default, what the spectra record.
    confidence, phase_range
        As for ``.tsa.cross_analysis()``.
    dim : str, optional
        The frequency dimension. By default the only one, or "frequency".

    Returns
    -------
    Dataset
        As ``.tsa.cross_analysis()`` returns, in the scaling of the inputs.

    Examples
    --------
    >>> spectra = soi.tsa.spectrum(), u.tsa.spectrum(), soi.tsa.cross_spectrum(u)
    >>> xrs.cross_analysis_from_spectra(*spectra).gain.attrs["units"]
    'm s^-1'
    """
    spectra = _Spectra((sxx, syy, sxy), dof, confidence, dim)
    return spectra.run(pair_statistics.cross_analysis(spectra.pair, phase_range))


def linear_system_from_spectra(
    sxx: xr.DataArray | ArrayLike,
    syy: xr.DataArray | ArrayLike,
    sxy: xr.DataArray | ArrayLike,
    *,
    dof: float | None = None,
    n_samples: int | None = None,
    divisions: int | None = None,
    confidence: float = 0.95,
    dim: Hashable | None = None,
    time_unit: str | None = None,
    step: float | None = None,
) -> xr.Dataset:
    """Find the noise spectrum and impulse response from the three spectra of a pair.

    Parameters
    ----------
    sxx, syy, sxy, dof, confidence, dim
        As for `cross_analysis_from_spectra`. The spectra must run from zero to Nyquist.
    n_samples : int, optional
        The length of the series, for the standard error. By default, what the spectra record.
    divisions : int, optional
        The spectra are at j / `divisions` cycles per sample. By default, what they record; failing
        that, the last frequency is taken to be Nyquist unless the coordinate stops short of it.
    time_unit, step : optional
        The spacing of the series, for `lag_time`. By default what the spectra record.

    Returns
    -------
    Dataset
        As ``.tsa.linear_system()`` returns. Positive lags are y's response to earlier x.

    Examples
    --------
    >>> spectra = soi.tsa.spectrum(), u.tsa.spectrum(), soi.tsa.cross_spectrum(u)
    >>> xrs.linear_system_from_spectra(*spectra).impulse_response.dims
    ('lag', 'lat', 'lon')
    """
    spectra = _Spectra((sxx, syy, sxy), dof, confidence, dim)
    attrs = spectra.pair.attrs
    if n_samples is None and "n_samples" not in attrs:
        raise refusal(
            "n_samples is not recorded by any of the spectra.",
            Remedy("pass it as {}", {"n_samples": ...}),
        )
    n = checks.whole("n_samples", attrs["n_samples"] if n_samples is None else n_samples)
    attrs |= {"n_samples": n, "divisions": spectra.divisions(divisions)}
    scaling = recorded_scaling(attrs, step, time_unit)
    # A series with gaps has lost samples in about the proportion that it lost degrees of freedom.
    count = spectra.dof * (n / attrs["dof"])
    return spectra.run(
        pair_statistics.linear_system(spectra.pair, attrs["divisions"], scaling), count
    )
