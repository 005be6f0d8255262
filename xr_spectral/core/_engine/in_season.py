"""Analyse only the times of a season, once the baseline of the whole record is removed."""

from dataclasses import replace

import numpy as np

from .._base.form import Series
from .._base.notes import Note, merged
from .._base.tiles import Array, Results, dot, row_counts
from .._preparation.cleaning import Preparation
from .._preparation.gaps import interpolate
from .analysis import Analysis


class InSeason(Analysis):
    """Another analysis, of series that were prepared with their gaps skipped.

    The first series counts as missing outside the `chosen` times. With `lags`, the last one is its
    partner, at any time. Only gaps at times that are used are treated as the user `asked`.
    """

    shares_gaps = False

    def __init__(
        self, analysis: Analysis, asked: Preparation, chosen: Array, lags: Array | None
    ) -> None:
        self.analysis, self.asked, self.chosen = analysis, asked, chosen
        self.redundancy, self.labels = analysis.redundancy, analysis.labels
        self.partners = None
        if lags is not None:
            self.partners = np.zeros(3 * len(chosen), bool)
            for lag in lags:
                self.partners[len(chosen) + lag :][: len(chosen)] |= chosen
            self.partners = np.split(self.partners, 3)[1]

    def _as_asked(self, series: Series, used: Array) -> tuple[Series, Results]:
        """Fill the gaps, or make NaN of the series that have one at a time that is `used`."""
        if self.asked.skip or series.present is None or series.present.all():
            return series, {}
        values, gaps = series.values.copy(), ~series.present
        if self.asked.missing == "interpolate":
            interpolate(values, gaps, self.asked.gaps.max_gap)
        lacking = row_counts(gaps & used)[:, None]
        values[lacking[:, 0] > 0] = np.nan
        variance = np.where(lacking, np.nan, series.variance)
        notes = self.asked.notes([self.asked.n - lacking])
        if Note.REFUSED not in notes:  # land is no news
            notes = {note: flags & (series.count[:, 0] > 0) for note, flags in notes.items()}
        count = row_counts(~gaps)[:, None]
        return replace(series, values=values, count=count, variance=variance, present=~gaps), notes

    def transform(self, series: Series) -> tuple[Series, Results]:
        """Return the first series in the season, about its mean there."""
        labels = series.present is None
        series, notes = self._as_asked(series, self.chosen)
        present = self.chosen[None] if series.present is None else series.present & self.chosen
        count, values = row_counts(present)[:, None], series.values * present
        if labels:
            return replace(series, count=count, present=present), notes
        mean = values.sum(-1, float, keepdims=True) / count
        values = (values - mean.astype(values.dtype)) * present
        variance = dot(values, values)[:, None] / count
        return Series(values, count, series.mean + mean, variance, present), notes

    def __call__(self, *series: Series) -> Results:
        """Run the analysis on the season."""
        x, notes = series[0].transformed(self)
        if self.partners is None:
            return merged(self.analysis(x), notes)
        y, more = self._as_asked(series[-1], self.partners)
        return merged(self.analysis(x, y), notes, more)
