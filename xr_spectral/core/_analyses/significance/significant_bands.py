"""The bands of frequency in which a spectrum stands above its background.

S is the spectrum, B the background, d the degrees of freedom and w the bandwidth.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ..._base.notes import Note
from ..._base.tiles import Array, Results
from ..._statistics.distributions import limits
from ..._statistics.red_noise import global_probability, tail_probability

_LEAST_P = 1e-30
# A band is checked against so many of those that stand above the best background.
_MOST_BANDS = 256
_ROOTS = np.linspace(0.05, np.sqrt(-np.log(_LEAST_P)), 2048)


def band_dof(dof: Array, width: Array, bandwidth: Array) -> Array:
    """Return the degrees of freedom of a band's mean: d (0.7 + W/w), or d for a narrow one.

    The 0.7 is from simulation.
    """
    return dof * np.maximum(0.7 + width / bandwidth, 1)


def band_probability(mean_ratio: Array, dof: Array, least: Array, tests: float) -> Array:
    """Return the chance that noise shows, anywhere, such a mean of S/B or such a `least` p-value.

    Each of the independent `tests` of the spectrum is made in both ways.
    """
    broad = scipy.special.chdtrc(dof, dof * mean_ratio)
    return global_probability(np.minimum(broad, least), 2 * tests)


@functools.lru_cache(maxsize=4)
def _ratios_at_roots(dof: float) -> Array:
    return scipy.special.chdtri(dof, np.exp(-(_ROOTS**2))) / dof


def equivalent_ratio(p_value: Array, dof: Array | float) -> Array:
    """Return the value of chi2(d) / d that has a p-value. Without gaps it is S/B itself."""
    p_value = np.maximum(p_value, _LEAST_P)
    if isinstance(dof, float):  # inverting is slow, and one table serves every series
        return np.interp(np.sqrt(-np.log(p_value)), _ROOTS, _ratios_at_roots(dof))
    return scipy.special.chdtri(dof, p_value) / dof


def _ranks(row: Array, size: Array) -> Array:
    """Return the place of each band among those of its `row`, the greatest `size` first."""
    rank = np.empty(len(row), int)
    rank[np.lexsort((-size, row))] = np.arange(len(row)) - np.searchsorted(row, row)
    return rank


@dataclass(frozen=True)
class BandSearch:
    """The first `count` bands of each row. Frequencies rise, and are in cycles per unit of time."""

    frequency: Array
    #: At each frequency: w, and the variance for each unit of density.
    bandwidth: Array
    weights: Array
    #: The lowest frequency that the record resolves.
    lowest: float
    #: The p-value below which a frequency passes, and then a band.
    level: float
    tests: float
    #: The degrees of freedom, if all series and frequencies have the same.
    dof: float | None
    #: The least p-value that the test can give, if it is a rank among simulations.
    floor: float
    count: int
    #: R at each frequency, where the degrees of freedom are d / (1 + R).
    overlap: Array
    gaps_add_noise: bool
    #: Whether the test was against the best background already.
    is_best: bool

    def _joined(self, p_value: Array) -> tuple[Array, Array, Array]:
        """Return the row of each band, and the places of its first and last frequency."""
        row, at = np.nonzero((p_value < self.level) & (self.frequency >= self.lowest * (1 - 1e-9)))
        reach = np.maximum(self.bandwidth, 1.5 * np.gradient(self.frequency)) * (1 + 1e-9)
        apart = np.diff(self.frequency[at], prepend=0) > reach[at]
        first = np.flatnonzero(apart | (np.diff(row, prepend=-1) != 0))
        return row[first], at[first], at[np.r_[first[1:], len(at)][: len(first)] - 1]

    def bands(
        self, spectrum: Array, background: Array, p_value: Array, dof: Array, gap_gain: Array
    ) -> Results:
        """Join the frequencies that pass into bands, and list those that are significant."""
        row, first, last = self._joined(p_value)
        lengths = last - first + 1
        starts, band = np.cumsum(lengths) - lengths, np.repeat(np.arange(len(row)), lengths)
        inside = row[band], first[band] + np.arange(len(band)) - starts[band]

        def in_bands(values: Array) -> Array:
            return np.broadcast_to(values, spectrum.shape)[inside].astype(float)

        s, b, p, d = map(in_bands, (spectrum, background, p_value, dof))
        if self.floor:  # the simulations say only that it is below their least
            beyond = np.flatnonzero(p <= self.floor * 1.001)
            p[beyond] = np.minimum(p[beyond], scipy.special.chdtrc(d[beyond], (d * s / b)[beyond]))
        ratio = np.nan_to_num(equivalent_ratio(p, self.dof or d), nan=1)
        excess = np.nan_to_num((s - b) / in_bands(gap_gain))

        def mean(values: Array) -> Array:
            return np.add.reduceat(values, starts) / lengths

        width = self.frequency[last] - self.frequency[first]
        degrees = band_dof(mean(d), width, mean(self.bandwidth[inside[1]]))
        chance = band_probability(mean(ratio), degrees, np.fmin.reduceat(p, starts), self.tests)
        variance = np.add.reduceat(excess * self.weights[inside[1]], starts)
        height = excess * self.frequency[inside[1]]
        tops = np.where(height == np.maximum.reduceat(height, starts)[band], inside[1], 0)
        found = {
            "period": 1 / self.frequency[np.maximum.reduceat(tops, starts)],
            "shortest_period": 1 / self.frequency[last],
            "longest_period": 1 / self.frequency[first],
            "variance": variance,
            "fraction": variance / np.vecdot(spectrum / gap_gain, self.weights)[row],
            "p_value_global": chance,
        }
        passes = chance < self.level
        rank = _ranks(row, np.where(passes, variance, -np.inf))
        listed = passes & (rank < self.count)
        table = np.full((len(found), len(spectrum), self.count), np.nan)
        table[:, row[listed], rank[listed]] = np.array(list(found.values()))[:, listed]
        return dict(zip(found, table, strict=True))

    def __call__(self, spectrum: Array, background: Array, p_value: Array, *more: Array) -> Results:
        """List the bands, and say which survive.

        After the p-values come the threshold and the best background, if the test has one; and
        then the degrees of freedom and the gap gain.
        """
        *other, dof, gap_gain = more
        tested = ~np.isnan(p_value[:, -1])
        overflows = tested & ~np.isfinite(spectrum.max(-1) - background.max(-1))
        p_value[overflows] = np.nan
        found = self.bands(spectrum, background, p_value, dof, gap_gain)
        listed = ~np.isnan(found["period"])
        survives = np.where(listed, 1.0 if self.is_best else np.nan, np.nan)
        if other and len(rows := np.flatnonzero(listed[:, 0])):
            inputs = (each[rows] for each in (spectrum, background, *other, dof, gap_gain))
            best = self._above_best(*inputs)
            overlaps = (
                best["shortest_period"][:, None] <= found["longest_period"][rows, :, None]
            ) & (best["longest_period"][:, None] >= found["shortest_period"][rows, :, None])
            survives[rows] = np.where(listed[rows], overlaps.any(-1), np.nan)
        notes = {Note.NOT_SURVIVING: (survives == 0).any(-1), Note.RANGE: overflows}
        return {**found, "survives": survives, **notes, Note.TESTED: tested}

    def _above_best(
        self,
        spectrum: Array,
        background: Array,
        threshold: Array,
        best: Array,
        dof: Array,
        gain: Array,
    ) -> Results:
        """Return the bands that stand above the `best` background."""
        noise = best
        if self.gaps_add_noise:  # which the threshold holds
            point = limits.local_point(dof.astype(float), self.overlap, self.level)
            noise = best + np.maximum((threshold - background) / (point - 1) - background, 0)
        local = limits.local_dof(dof.astype(float), self.overlap)
        p_value = tail_probability(spectrum, best, noise, local)
        search = replace(self, floor=0, count=min(len(self.frequency), _MOST_BANDS))
        return search.bands(spectrum, best, p_value, dof, gain)
