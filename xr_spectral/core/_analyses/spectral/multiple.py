"""The regression of one series on several, frequency by frequency (Brillinger 1981, chapter 8).

A is the matrix of the inputs' spectra S(x_i, x_j), and s the vector S(x_i, y). Both have their own
axes last.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..._base.form import Series
from ..._base.notes import Note, mark
from ..._base.tiles import Array, Results
from ..._engine.analysis import AnalysisOfSums, Sums
from ..._statistics.corrections import gaps
from ..._statistics.corrections.uneven_variance import inflation, innovations, shared_sums
from ..._statistics.distributions import coherency as formulas
from ..._statistics.distributions import limits
from ..._statistics.means import band_dof, pooled_dof, running_mean
from .bands import FourierBand
from .leakage import Leakage, estimates_of
from .pairs import bounded


class System(NamedTuple):
    """A, s and the spectrum of the output."""

    inputs: Array
    cross: Array
    output: Array

    def residual(self, response: Array) -> Array:
        """Return the spectrum of what a `response` h leaves: S_yy - 2 Re(h* s) + h* A h."""
        left = times(self.inputs, response) - 2 * self.cross
        return self.output + np.vecdot(response, left).real


def times(matrix: Array, vector: Array) -> Array:
    """Return each matrix times its vector."""
    return np.einsum("...ij,...j->...i", matrix, vector)


def inverse(matrix: Array, least: float) -> Array:
    """Invert spectral matrices. At a unit diagonal, an eigenvalue below `least` gives NaN."""
    size = np.sqrt(np.einsum("...ii->...i", matrix).real)
    scale = size[..., None] * size[..., None, :]
    usable = np.isfinite(matrix / scale).all((-2, -1), keepdims=True)
    values, vectors = np.linalg.eigh(np.where(usable, matrix / scale, 0))
    values[values[..., 0] < least] = np.nan
    return (vectors / values[..., None, :]) @ vectors.conj().swapaxes(-2, -1) / scale


def critical_multiple_coherency(inputs: int, dof: float, confidence: float) -> float:
    """Return the W that unrelated series stay below: a point of Beta(q, d/2 - q)."""
    return float(scipy.special.betaincinv(inputs, dof / 2 - inputs, confidence))


def regression(
    spectra: System, noise: System | None, dof: Array, confidence: float, dtype: Any
) -> Results:
    """Return all the statistics. Skipped gaps give the spectra a `noise` level U of their own.

    The covariance of h is then that of a sandwich, V' A^-1 U A^-1, with V' the noise level of the
    residual. Without gaps that is V A^-1.
    """
    count, least = spectra.cross.shape[-1], float(np.sqrt(np.finfo(dtype).eps))
    left_over = np.where(dof >= 2 * count + 1, dof - 2 * count, np.nan)
    covariance = inverse(spectra.inputs, least)
    response = times(covariance, spectra.cross)
    response[np.broadcast_to(~(spectra.output > 0) | np.isnan(left_over), response.shape[:-1])] = (
        np.nan
    )
    explained = np.vecdot(spectra.cross, response).real
    multiple = np.minimum(explained / spectra.output, 1)
    residual = level = spectra.output * (1 - multiple)
    power = np.abs(response) ** 2
    variance = residual[..., None] * np.einsum("...ii->...i", covariance).real
    # If the other inputs leave only rounding, nothing can be said of this one.
    left = (power + variance) / np.einsum("...ii->...i", covariance).real
    variance[left < least**1.5 * spectra.output[..., None]] = np.nan
    partial = power / (power + variance)
    if noise is not None:
        level = np.maximum(noise.residual(response), 0)
        explained = np.vecdot(
            spectra.cross, times(inverse(noise.inputs, least), spectra.cross)
        ).real
        sandwich = covariance @ noise.inputs @ covariance
        variance = level[..., None] * np.einsum("...ii->...i", sandwich).real

    factors = (factor * dof / left_over for factor in limits.multipliers(left_over, confidence))
    lower, upper = (np.maximum(residual + level * (factor - 1), 0) for factor in factors)
    error = formulas.phase_error(variance / power, left_over[..., None], confidence)
    gain, phase = np.sqrt(power), formulas.phase_of(response, True, dtype)
    by_input = {
        "partial_coherency": partial,
        "partial_p_value": (variance / (power + variance)) ** (left_over[..., None] / 2),
        **bounded("gain", gain, gain * np.exp(-error), gain * np.exp(error)),
        **bounded("phase", phase, phase - error, phase + error),
    }
    return {
        "multiple_coherency": multiple,
        "p_value": scipy.special.betainc(left_over / 2, count, level / (level + explained)),
        **bounded("noise_spectrum", residual, lower, upper),
        **{name: values.swapaxes(1, 2) for name, values in by_input.items()},
    }


class MultipleCoherency(AnalysisOfSums):
    """The `regression` of the last series on the `count` before it."""

    def __init__(
        self, leaks: Leakage, count: int, confidence: float, dtype: Any, pooled: bool
    ) -> None:
        plan = leaks.plan
        super().__init__(plan, list(itertools.combinations_with_replacement(range(count + 1), 2)))
        self.plan, self.count, self.leaks = plan, count, leaks
        self.confidence, self.dtype, self.pooled = confidence, dtype, pooled
        self.redundancy = max(plan.redundancy, (count + 1) ** 2)

    def _system(self, estimates: Sequence[Any]) -> System:
        q, s = self.count, dict(zip(self.pairs, estimates, strict=True))
        entries = [s[i, j] if i <= j else s[j, i].conj() for i in range(q) for j in range(q)]
        inputs = np.stack(np.broadcast_arrays(*entries), -1, dtype=complex)
        cross = np.stack(np.broadcast_arrays(*(s[i, q] for i in range(q))), -1, dtype=complex)
        return System(inputs.reshape(*inputs.shape[:2], q, q), cross, s[q, q].astype(float))

    def conclude(self, sums: Sums, series: Sequence[Series]) -> Results:
        """Regress, with the degrees of freedom that gaps leave."""
        notes: Results = {}
        plan, found = self.plan, estimates_of(self.leaks, sums, series, notes, True)
        dof = np.full((1, 1), plan.dof)
        if (coverage := sums.coverage) is not None:
            dof = np.where(sums.count > 1, plan.dof_with_gaps(coverage)[0], np.nan)
            mark(notes, Note.SPARSE, dof < 2 * self.count + 1)
        if masks := [each.filled.observed for each in series if each.filled is not None]:
            shares = (gaps.dof_share(mask, masks[-1], plan.bandwidth) for mask in masks[:-1])
            dof = dof * np.min(np.broadcast_arrays(*shares), 0)
        parts = {"dof": dof} | self._shared_variances(series)
        for pair, estimate in found.values.items():
            if pair[0] == pair[1]:
                mark(notes, Note.NEGATIVE, estimate < 0)
            parts[f"spectrum {pair}"] = estimate
        parts |= {f"noise {pair}": level for pair, level in found.noise.items()}
        if not self.pooled:
            return self._regressed(parts) | notes
        usable = ~np.isnan(sum(each[:, :1] for each in parts.values()))
        parts |= {"dof": 1 / dof, "members": np.ones((1, 1))}
        return {name: np.where(usable, each, 0) for name, each in parts.items()} | notes

    def _shared_variances(self, series: Sequence[Series]) -> Results:
        return {}

    def conclude_pool(self, totals: Results) -> Results:
        """Regress on the mean spectra of a pool."""
        means = {name: total / totals["members"] for name, total in totals.items()}
        return self._regressed(means | {"dof": pooled_dof(totals["members"], totals["dof"])})

    def _regressed(self, parts: Results) -> Results:
        spectra, levels = (
            [v for k, v in parts.items() if k.startswith(name)] for name in ("spectrum", "noise")
        )
        noise, dof = self._system(levels) if levels else None, parts["dof"]
        results = regression(self._system(spectra), noise, dof, self.confidence, self.dtype)
        return results | {"dof": dof[:, 0]}


def _left_by(others: list[int], spectra: Array, share: Array, which: int) -> Array:
    """Return the periodogram of what a regression over a band on some `others` leaves of a series.

    `spectra` holds the matrix of all the series at each frequency.
    """
    band = np.einsum("f,...fij->...ij", share, spectra)
    weights = np.zeros(band.shape[:-1], complex)
    weights[..., which] = 1
    if others:
        among = inverse(band[..., others, :][..., others], 1e-12)
        weights[..., others] = -times(among, band[..., others, which])
    return np.abs(np.einsum("...i,...fij,...j->...f", weights.conj(), spectra, weights))


class BandMultipleCoherency(MultipleCoherency):
    """The same over a `band` as a whole, from periodograms, with one response for all of it."""

    def __init__(self, *arguments: Any, band: FourierBand, step: float) -> None:
        super().__init__(*arguments)
        self.band, self.step = band, step

    def _shared_variances(self, series: Sequence[Series]) -> Results:
        """Return the sums that show whether each input is stormy when the output is."""
        *inputs, output = map(innovations, series)
        width = self.band.high - self.band.low
        return {f"shared {i}": shared_sums(x, output, width) for i, x in enumerate(inputs)}

    def _regressed(self, parts: Results) -> Results:
        near, share = self.band.bins()
        q, estimates = (
            self.count,
            [v[:, near] for k, v in parts.items() if k.startswith("spectrum")],
        )
        inputs, cross, output = self._system(estimates)
        spectra = np.zeros(
            (*np.broadcast_shapes(cross.shape[:2], output.shape), q + 1, q + 1), complex
        )
        spectra[..., :q, :q], spectra[..., q, q] = inputs, output
        spectra[..., :q, q], spectra[..., q, :q] = cross, cross.conj()
        dofs, frequencies = [], []
        for i in range(q):
            others = [k for k in range(q) if k != i]
            x, y = (_left_by(others, spectra, share, each) for each in (i, q))
            dofs.append(band_dof(share, running_mean(x), running_mean(y)))
            frequencies.append(self.band.mean_frequency(x, y))
        dof = np.min(dofs, 0) * parts["dof"] / self.plan.dof  # as gaps and a pool change it
        whole = self._system([np.vecdot(share, each)[:, None] for each in estimates])
        results = regression(whole, None, dof, self.confidence, self.dtype) | {"dof": dof}
        widening = np.max(
            np.broadcast_arrays(*(inflation(parts[f"shared {i}"]) for i in range(q))), 0
        )
        tests = regression(
            whole,
            None,
            np.maximum(dof / widening, np.minimum(dof, 2 * q + 1)),
            self.confidence,
            self.dtype,
        )
        results |= {name: tests[name] for name in ("p_value", "partial_p_value")}
        results = {name: each[..., 0] for name, each in results.items()}
        per_radian = self.step / (2 * np.pi * np.column_stack(frequencies))
        for end in ("", "_lower", "_upper"):
            results[f"lag_time{end}"] = results[f"phase{end}"] * per_radian
            results[f"noise_spectrum{end}"] /= share.sum()
        return results
