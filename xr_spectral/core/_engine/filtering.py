"""The job that filters series, whole or a stretch of time at a time."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import fft
from .._base.notes import Note, Outcome
from .._base.primitives import gather
from .._base.threads import LONG
from .._base.tiles import TILE_BYTES, Array, Results, narrowed, row_counts
from .._filters.base import Filter, PassBand, gain_of, mirrored_length
from .._preparation.baseline import Baseline, remove_baseline
from .._preparation.cleaning import Preparation
from .._preparation.gaps import Raw, interpolate, screen
from .._statistics.distributions.coherency import phase_of
from .driver import map_tiles


def mirrored(values: Array, length: int) -> Array:
    """Return rows with their mirror images, round a circle of `length`. No end is repeated."""
    n = values.shape[-1]
    if length == n:
        return values
    before = (length - n) // 2
    after = length - n - before
    return np.concatenate(
        [values, values[:, n - 2 : n - 2 - after : -1], values[:, before:0:-1]], -1
    )


@dataclass(frozen=True)
class Filtering:
    """Gives the filtered "values", or for an `envelope` their "amplitude" and "phase"."""

    method: Filter
    band: PassBand
    reach: int
    ends: str
    envelope: bool
    preparation: Preparation
    dtype: Any

    @property
    def times(self) -> range:
        """The samples that the result has."""
        lost = self.reach if self.ends == "drop" else 0
        return range(lost, self.preparation.n - lost)

    @property
    def _gaps_stay_local(self) -> bool:
        return self.method._finite and not self.preparation.baseline.removes_mean

    @property
    def streams(self) -> bool:
        """Whether each value needs only the samples within `reach` of it."""
        return self._gaps_stay_local and not self.preparation.needs_whole_record

    def __call__(self, *arrays: Array, workers: int = 1, sum_over: int = 0) -> Outcome:
        """Filter whole series."""
        return self.stretch(arrays[0], 0, self.times, workers)

    def stretch(self, array: Array, start: int, times: range, workers: int = 1) -> Outcome:
        """Return the result at some `times`, from the samples that begin at `start`."""
        rows = TILE_BYTES // (3 * array.shape[-1] * np.dtype(self.dtype).itemsize)
        tile = functools.partial(self._tile, start, times)
        return map_tiles(tile, [array], max(rows, 16 if array.shape[-1] < LONG else 1), workers)

    def _about_level(self, raw: Raw) -> tuple[Array, Array | None, Results]:
        """Take each row's level out in place. Return it, the gaps that stay local, and notes."""
        preparation, n = self.preparation, raw.values.shape[-1]
        count, present = raw.count, raw.present
        if not self._gaps_stay_local:
            series = preparation.without_first_steps().prepare(raw, self.dtype)
            count, present = series.count[:, 0], None
            notes = preparation.notes([series.count])
        elif preparation.missing == "raise":
            notes = {Note.REFUSED: n - count}
        else:
            if preparation.missing == "interpolate" and present is not None:
                gaps = ~present
                interpolate(raw.values, gaps, preparation.gaps.max_gap)
                present, count = ~gaps, n - row_counts(gaps)
            notes = {Note.NEAR_GAPS: (count > 0) & (count < n)}
        if preparation.baseline.removes_mean:
            return np.zeros((1, 1)), None, notes
        level = remove_baseline(Baseline(n, "mean"), raw.values, present, count, self.dtype).mean
        raw.values[count == 0] = np.nan
        return level[:, None], None if present is None else ~present, notes

    def _length(self, n: int, times: range) -> int:
        """Return the length of the circle. Mirrors are needed only for values near the ends."""
        inner = range(self.reach, self.preparation.n - self.reach)
        if self.method._finite and (
            self.ends != "keep" or (times[0] in inner and times[-1] in inner)
        ):
            return mirrored_length(n, 0)
        length = self.method._length(self.band, n, self.dtype)
        # The weights of a Hilbert transform fall slowly, so it takes the whole mirror image.
        return 2 * n - 2 if self.envelope and not self.method._finite and length > n else length

    def _tile(self, start: int, times: range, view: Array) -> Results:
        from scipy.ndimage import maximum_filter1d

        raw = screen(gather(view, view.shape[:-1], self.dtype))
        raw = self.preparation.begun(raw, self.dtype)
        level, gaps, notes = self._about_level(raw)
        length, dtype = self._length(view.shape[-1], times), raw.values.dtype
        own = slice(times.start - start, times.stop - start)

        fourier = fft.rfft(mirrored(raw.values, length))
        gain = gain_of(self.method, self.band, length).astype(dtype)
        values = fft.irfft(fourier * gain, length)[:, own]
        if self.band.passes_zero:
            values += level.astype(dtype)
        if gaps is not None:
            values[maximum_filter1d(gaps, 2 * self.reach + 1)[:, own]] = np.nan
        if self.ends == "nan":
            values[:, : max(self.reach - times.start, 0)] = np.nan
            values[:, max(self.preparation.n - self.reach - times.start, 0) :] = np.nan
        if not self.envelope:
            return narrowed({"values": values}, self.dtype) | notes

        fourier *= self.method._quadrature(self.band, length).astype(fourier.dtype)
        analytic = values + 1j * fft.irfft(fourier, length)[:, own]
        amplitude, phase = np.abs(analytic), phase_of(analytic, True, self.dtype)
        phase[~(amplitude > 0)] = np.nan
        return narrowed({"amplitude": amplitude, "phase": phase}, self.dtype) | notes
