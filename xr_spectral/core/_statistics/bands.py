"""Integrals and peaks of a spectrum over a band of frequencies."""

from __future__ import annotations

import numpy as np

from .._base.notes import Note
from .._base.tiles import Array, Results


def band_weights(frequency: Array, low: float, high: float) -> Array:
    """Return the weights that integrate a piecewise linear spectrum from `low` to `high`."""
    width = np.diff(frequency)
    start, stop = (np.clip((edge - frequency[:-1]) / width, 0, 1) for edge in (low, high))
    right = width * (stop**2 - start**2) / 2
    left = width * (stop - start) - right
    return np.r_[left, 0] + np.r_[0, right]


def fourier_shares(n: int, low: float, high: float) -> Array:
    """Return the share of each (j -+ 1/2) / n that is in a band and below Nyquist; 0 for j = 0."""
    j = np.arange(n // 2 + 1)
    share = np.minimum(j + 0.5, min(high, 0.5) * n) - np.maximum(j - 0.5, low * n)
    return np.where((j > 0) & (share > 1e-12), share, 0)


def vertex_offset(below: Array, at: Array, above: Array) -> Array:
    """Return the top of the parabola through three evenly spaced values, in steps from `at`."""
    return (below - above) / (2 * (below - 2 * at + above))


def integral(spectrum: Array, *, weights: Array, log: bool) -> Results:
    """Return the weighted sum of each row."""
    return {"band_variance": np.vecdot(np.exp(spectrum) if log else spectrum, weights)}


def peak(
    spectrum: Array, *, frequency: Array, inside: Array, refine: bool, log: bool, bandwidth: float
) -> Results:
    """Return the period of each row's highest local maximum among the frequencies `inside`.

    To `refine` is to move it to the top of a parabola through the logarithms around it.
    """
    padded = np.pad(spectrum, ((0, 0), (1, 1)), constant_values=np.nan)
    # Comparing this way round lets an end of the axis, or a neighbour that is NaN, pass.
    before, after = padded[:, :-2], padded[:, 2:]
    summit = ~(spectrum <= before) & ~(spectrum < after) & inside & ~np.isnan(spectrum)
    summit &= (spectrum > before) | (spectrum > after)
    best = np.where(summit, spectrum, -np.inf).argmax(-1)
    top = frequency[best]
    if refine:
        around = np.take_along_axis(padded, best[:, None] + np.arange(3), -1)
        offset = vertex_offset(*(around if log else np.log(around)).T)
        position = best + np.where(np.isfinite(offset), offset, 0)
        top = np.interp(position, np.arange(len(frequency)), frequency)
    top = np.where(summit.any(-1) & ~np.isposinf(spectrum).any(-1), top, np.nan)
    notes = {Note.UNRESOLVED_PEAK: top < bandwidth * (1 - 1e-6), Note.TESTED: ~np.isnan(top)}
    return {"peak_period": 1 / top, **notes}


def summits(height: Array, reach: int) -> Array:
    """Return where rows have a local maximum that is also the highest within `reach` steps."""
    from scipy.ndimage import maximum_filter1d

    height = np.where(np.isnan(height), -np.inf, height)
    highest = maximum_filter1d(height, 2 * reach + 1, mode="nearest")
    before = np.concatenate([np.full_like(height[..., :1], -np.inf), height[..., :-1]], -1)
    return (height == highest) & (height > before)


def greatest_of_bare_runs(passes: Array, marked: Array, size: Array) -> Array:
    """Return where `size` is greatest in each run of `passes` that holds nothing `marked`."""
    row, at = np.nonzero(passes)
    opens = (np.diff(at, prepend=-2) != 1) | (np.diff(row, prepend=-1) != 0)
    starts, sizes = np.flatnonzero(opens), size[row, at]
    tops = np.lexsort((-sizes, np.cumsum(opens)))[starts]
    tops = tops[~np.logical_or.reduceat(marked[row, at], starts)]
    greatest = np.zeros_like(passes)
    greatest[row[tops], at[tops]] = True
    return greatest


def ranked_peaks(
    height: Array,
    strength: Array,
    p_value: Array,
    background: Array | None = None,
    *,
    frequency: Array,
    lowest: float,
    reach: int,
    level: float,
    count: int,
) -> Results:
    """Return `count` summits of `strength` whose p-value is below `level`, the least first.

    A run of such p-values without a summit gives its greatest ratio to a `background`.
    """
    below = (p_value < level) & (frequency >= lowest * (1 - 1e-9))
    below &= ~np.isinf(height).any(-1, keepdims=True)  # too large for its type
    passes = summits(strength, reach) & below
    if background is not None:
        passes |= greatest_of_bare_runs(below, passes, strength / background)
    order = np.lexsort((-strength, np.where(passes, p_value, np.inf)))[:, :count]
    found = {
        "frequency": np.broadcast_to(frequency, height.shape),
        "height": height,
        "p_value": p_value,
    }
    taken = {
        k: np.take_along_axis(np.where(passes, v, np.nan), order, -1) for k, v in found.items()
    }
    short = ((0, 0), (0, count - order.shape[-1]))
    return {name: np.pad(each, short, constant_values=np.nan) for name, each in taken.items()}
