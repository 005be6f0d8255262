"""Eastward and westward waves around a latitude circle (Hayashi 1971).

At each time, C + i D is the mean over longitude of z exp(i m lon). C and D are ordinary series, so
any estimator gives their spectra S, from which follows the power at the wavenumbers k = -m and m.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ..._base import fft
from ..._base.form import Series
from ..._base.notes import Note, mark
from ..._base.tiles import Array, Results
from ..._engine.analysis import Analysis, AnalysisOfSums, Sums
from ..._estimators import Plan
from ..._estimators.parts.tapers import tapered
from ..._preparation.gaps import screen
from ..._statistics import space_time as formulas
from ..._statistics.distributions.coherency import coherency_probability, phase_of
from ..._statistics.red_noise import whittle_fit


def _zonal(circles: Array, refuse: bool, notes: Results) -> Array:
    """Return C - i D for each row, or NaN for one that lacks a longitude."""
    raw, size = screen(circles), circles.shape[-1]
    transform = fft.rfft(raw.values) / raw.values.shape[-1]
    transform[raw.count < size] = complex(np.nan, np.nan)
    if refuse:
        notes[Note.REFUSED] = notes.get(Note.REFUSED, 0) + size - raw.count
    else:
        mark(notes, Note.CIRCLES, (raw.count > 0) & (raw.count < size))
    return np.asarray(transform)


def zonal_coefficients(circles: Array, *, wavenumbers: slice, refuse: bool) -> Results:
    """Return C and D at some wavenumbers m."""
    notes: Results = {}
    transform = _zonal(circles, refuse, notes)[:, wavenumbers]
    return {"C": transform.real, "D": -transform.imag, **notes}


def symmetric_parts(north: Array, south: Array, weight: Array, *, refuse: bool) -> Results:
    """Return C and D of (north + south) / 2 and (north - south) / 2, with their power weighted."""
    notes: Results = {}
    a, b = _zonal(north, refuse, notes), _zonal(south, refuse, notes)
    parts = np.empty((len(a), 2, a.shape[-1]), np.result_type(a, b))
    np.add(a, b, out=parts[:, 0])
    np.subtract(a, b, out=parts[:, 1])
    parts *= (np.sqrt(weight[:, None]) / 2).astype(parts.real.dtype)
    np.conjugate(parts, out=parts)
    return {"C": parts.real, "D": parts.imag, **notes}


def circles_from(c: Array, d: Array, *, wavenumbers: slice, size: int) -> Results:
    """Undo `zonal_coefficients`, with nothing at the other wavenumbers."""
    transform = np.zeros((len(c), size // 2 + 1), np.result_type(c, np.complex64))
    transform.real[:, wavenumbers], transform.imag[:, wavenumbers] = c, -d
    return {"values": fft.irfft(transform, size) * size}


def travelling_power(cc: Array, dd: Array, cd: Array, sign: int) -> Array:
    """Return P = S(C, C) + S(D, D) + 2 sign(k) Im S(C, D). Eastward is positive."""
    return cc + dd + 2 * sign * cd.imag


def travelling_cross_power(cc: Array, dd: Array, dc: Array, cd: Array, sign: int) -> Array:
    """Return P_xy = S(Cx, Cy) + S(Dx, Dy) + i sign(k) (S(Dx, Cy) - S(Cx, Dy))."""
    return cc + dd + 1j * sign * (dc - cd)


class TravellingSpectra(AnalysisOfSums):
    """The westward and eastward spectra from C and D, or from those of two fields."""

    def __init__(self, plan: Plan, scale: float, fields: int) -> None:
        own = [(0, 0), (1, 1), (0, 1)]
        more = [(2, 2), (3, 3), (2, 3), (0, 2), (1, 3), (1, 2), (0, 3)]
        super().__init__(plan, own + more if fields == 2 else own)
        self.scale, self.definite = scale, plan.definite

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Return "_x", and for a pair "_y" and "_cross", with the two directions on an axis."""
        results: Results = {}
        s = sums.estimates(results, self.scale)
        for name, first in {"_x": 0, "_y": 3}.items():
            if first < len(s):
                cc, dd, cd = s[first : first + 3]
                power = np.stack([travelling_power(cc, dd, cd, sign) for sign in (-1, 1)], 1)
                # Against a pure wave, rounding alone can leave the other direction below zero.
                results[name] = np.maximum(power, 0) if self.definite else power
                mark(results, Note.NEGATIVE, results[name] < 0)
        if len(s) > 3:
            cc, dd, dc, cd = s[6:]
            both = [travelling_cross_power(cc, dd, dc, cd, sign) for sign in (-1, 1)]
            results["_cross"] = np.stack(both, 1)
        return results


@dataclass(frozen=True)
class Diagram:
    """What is concluded from the mean spectra of a band of latitudes.

    Its methods take rows that hold the axes symmetry, frequency and wavenumber.
    """

    #: In cycles per sample.
    frequency: Array
    longitudes: int
    dof: float

    @property
    def _inner(self) -> Array:
        return (self.frequency > 0) & (self.frequency < 0.5)

    def _shaped(self, rows: Array) -> Array:
        return rows.reshape(len(rows), 2, len(self.frequency), self.longitudes // 2 * 2 + 1)

    def _smoothed(self, rows: Array) -> Array:
        power = self._shaped(rows).copy()
        power[:, :, self._inner] = formulas.one_two_one(power[:, :, self._inner], -2)
        return power

    def wheeler_kiladis(self, rows: Array, *, samples_a_day: float, shapes: Array) -> Results:
        """Return the spectrum, the background that both symmetries share, and the test.

        The test fits one of the `shapes` of red noise to each wavenumber and symmetry by itself, as
        smoothing across wavenumber cannot follow a ridge (Masunaga; Hendon and Wheeler).
        """
        power, spectrum = self._shaped(rows), self._smoothed(rows)
        directed = slice(None) if self.longitudes % 2 else slice(1, -1)
        used, per_day = np.s_[..., 1:, directed], self.frequency[1:] * samples_a_day
        level, background = np.full_like(power, np.nan), np.full_like(power[:, 0], np.nan)
        background[used] = formulas.background(power.mean(1)[used], per_day)
        inner = spectrum[:, :, self._inner, directed].swapaxes(2, 3)
        if inner.size:
            shapes = formulas.one_two_one(shapes[:, self._inner], -1)
            shapes, columns = shapes[shapes.min(-1) > 0], inner.reshape(-1, inner.shape[-1])
            best, height = whittle_fit(columns, shapes, np.ones((1, inner.shape[-1]), bool))
            fitted = (height * shapes[best]).reshape(inner.shape)
            level[:, :, self._inner, directed] = fitted.swapaxes(2, 3)
        return {
            "spectrum": spectrum,
            "background": background,
            "ratio": spectrum / background[:, None],
            "p_value": scipy.special.chdtrc(self.dof, self.dof * np.maximum(spectrum / level, 0)),
        }

    def coherency(self, x: Array, y: Array, cross: Array, *, dtype: Any) -> Results:
        """Return the coherency, its test and the phase."""
        x, y, cross = map(self._smoothed, (x, y, cross))
        squared = np.minimum(np.abs(cross) ** 2 / (x * y), 1)
        squared[~((x > 0) & (y > 0))] = np.nan
        p_value = coherency_probability(squared, self.dof)
        p_value[:, :, ~self._inner] = np.nan
        return {
            "spectrum_x": x,
            "spectrum_y": y,
            "cospectrum": cross.real,
            "quadrature": cross.imag,
            "squared_coherency": squared,
            "phase": np.where(np.isnan(squared), np.nan, phase_of(cross, True, dtype)),
            "p_value": p_value,
        }


def coefficient_weights(east: Array, west: Array, n: int, longitudes: int) -> Array:
    """Return the weight of each coefficient of the FFT of C + i D, in a row for each m.

    `east` and `west` say what is kept, from zero frequency to Nyquist. Where a wave has no
    direction, it has the mean of the two.
    """
    weights = np.concatenate([east, west[:, 1 : (n + 1) // 2][:, ::-1]], -1).astype(np.float32)
    ends = [0] if n % 2 else [0, n // 2]
    weights[:, ends] = (weights[:, ends] + west[:, ends]) / 2
    if longitudes % 2 == 0:
        weights[-1] = (weights[-1] + np.roll(weights[-1, ::-1], 1)) / 2
    return weights


class WaveFilter(Analysis):
    """C and D with some coefficients kept. The last input says which row of `weights` applies."""

    columns, redundancy = 1, 4

    def __init__(self, weights: Array, taper: float) -> None:
        self.weights, self.taper = weights, taper

    def __call__(self, *series: Any) -> Results:
        """Taper, transform, weigh and transform back."""
        c, d, row = series
        fourier = fft.fft(tapered(c.values, self.taper) + 1j * tapered(d.values, self.taper))
        fourier *= self.weights[row[:, 0]]
        filtered = fft.ifft(fourier)
        return {"C": filtered.real, "D": filtered.imag}
