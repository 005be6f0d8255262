"""The constituents that some samples can tell apart. Time is in days."""

from __future__ import annotations

import numpy as np

from .._base.tiles import Array, even_slices
from .equilibrium_tide import CONSTITUENTS

#: The tides that are large nearly everywhere.
MAJOR = list(CONSTITUENTS)[:8]
# Gaps may correlate two waves by so much, and multiply the variance of a fitted one by so much.
_MOST_ALIKE, _MOST_INFLATED = 0.75, 5


def alias(frequency: float, step: float) -> float:
    """Return the frequency at which samples that are a `step` apart see a wave."""
    return abs(frequency - round(frequency * step) / step) if step else frequency


def are_apart(first: float, second: float, span: float) -> bool:
    """Whether two frequencies differ by a cycle over the record (Rayleigh's criterion)."""
    return abs(first - second) * span >= 0.99


def resolved(span: float, step: float, aliased: bool) -> list[str]:
    """Return the tides below Nyquist that are apart from every more important one, kept or not.

    If the samples are instants at even steps, the quicker tides count as they are `aliased`.
    """
    kept, before = [], [0.0]
    for name, tide in CONSTITUENTS.items():
        seen = 2 * step * tide.frequency < 1 - 1e-9
        if seen and all(are_apart(tide.frequency, other, span) for other in before):
            kept.append(name)
        before.append(alias(tide.frequency, step if aliased else 0))
    return kept


def separable(names: list[str], t: Array) -> list[str]:
    """Return those of some tides that samples at the times `t`, with their gaps, can separate.

    None may look like a more important one, or inflate the variances in the least-squares fit.
    """
    frequencies = np.array([0, *(tide.frequency for tide in CONSTITUENTS.values())])
    frequencies, count = np.r_[frequencies, -frequencies], len(frequencies)
    products = np.zeros((2 * count, 2 * count), complex)
    for piece in even_slices(len(t), 2**14):
        waves = np.exp(2j * np.pi * np.outer(t[piece], frequencies))
        products += waves.conj().T @ waves / len(t)
    alike = np.abs(products[:count]).reshape(count, 2, count).max(1)
    kept, columns = list[str](), [0]
    for row, name in enumerate(CONSTITUENTS, 1):
        if name not in names or alike[row, :row].max() > _MOST_ALIKE:
            continue
        trial = [*columns, row, row + count]
        if np.linalg.eigvalsh(products[np.ix_(trial, trial)])[0] * _MOST_INFLATED > 1:
            kept, columns = [*kept, name], trial
    return kept
