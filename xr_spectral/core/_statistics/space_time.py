"""The smoothing and the test of a wavenumber-frequency diagram (Wheeler and Kiladis 1999).

Frequency is the last axis but one, and wavenumber the last.
"""

import numpy as np

from .._base.tiles import Array


def one_two_one(values: Array, axis: int, passes: int = 1) -> Array:
    """Return the running mean (1, 2, 1) / 4, which is (3, 1) / 4 at the ends and keeps the sum."""
    values = np.moveaxis(values, axis, 0)
    for _ in range(passes if len(values) else 0):
        padded = np.concatenate([values[:1], values, values[-1:]])
        values = (padded[:-2] + 2 * values + padded[2:]) / 4
    return np.moveaxis(values, 0, axis)


def background(power: Array, cycles_per_day: Array) -> Array:
    """Smooth in wavenumber, the more the higher the frequency, and then in frequency."""
    power = power.copy()
    for lowest, further in ((0, 5), (0.1, 5), (0.2, 10), (0.3, 20)):
        rows = cycles_per_day >= lowest - 1e-9
        power[..., rows, :] = one_two_one(power[..., rows, :], -1, further)
    return one_two_one(power, -2, 10)


def smoothed_welch_dof(window: Array, hop: int, segments: int, fft_length: int) -> float:
    """Return the degrees of freedom of Welch's mean after one pass of `one_two_one` in frequency.

    They are 2 K over the sum for abs(j) < K of (1 - abs(j) / K) (6 r_j0 + 8 r_j1 + 2 r_j2) / 16.
    r_jm is the squared correlation of coefficients j hops and m frequencies apart.
    """
    waves = np.exp(-2j * np.pi * np.outer(np.arange(len(window)), np.arange(3)) / fft_length)
    total = 0.0
    for j, lag in enumerate(range(0, min(len(window), segments * hop), hop)):
        common = window[lag:] * window[: len(window) - lag]
        shared = np.abs(common @ waves[: len(common)]) ** 2 @ [6, 8, 2] / 16
        total += (2 if j else 1) * (1 - j / segments) * shared
    return 2 * segments / total
