"""The mean spectrum of cells that may be correlated."""

from typing import Any

import numpy as np

from ..._base import fft
from ..._base.notes import merged
from ..._base.tiles import Results
from ..._engine.analysis import XX, Analysis, Sums
from ..._preparation.prewhitening import filter_response
from ..._statistics.means import independent_cells
from .estimates import Spectra, SpectralAnalysis

# Fourier coefficients up to this many apart tell how alike the cells are.
_NEIGHBOURS = 4


class MeanSpectrum(Analysis):
    """Each cell's share of a weighted mean spectrum; `conclude_pool` takes their totals."""

    columns = 1  # the weight

    def __init__(self, spectrum: SpectralAnalysis, n: int) -> None:
        self.spectrum, self.n = spectrum, n
        self.redundancy = spectrum.redundancy + 2 * _NEIGHBOURS
        self.apart = range(min(_NEIGHBOURS + 1, (n - 1) // 2))

    def __call__(self, *inputs: Any) -> Results:
        """Return the weighted spectrum, and the weighted products of Fourier coefficients."""
        x, weight = inputs
        notes: Results = {}
        spectra = self.spectrum.spectra(Sums.of(self.spectrum.plan, [x], [XX], True), [x], notes)
        inside = slice(1, (self.n + 1) // 2)
        fourier = fft.rfft(x.values)[:, inside]
        if x.whitening is not None:
            fourier = fourier / filter_response(x.whitening, fft.frequencies(self.n)[inside])
        weight = np.where(weight < 0, np.nan, weight)
        parts = {"x": spectra.x, "x_gain": spectra.x_gain, "dof": spectra.dof, "weight": 1}
        parts |= {"variances": spectra.variances, "observed": spectra.observed}
        for m in self.apart:
            parts[f"products_{m}"] = fourier[:, : fourier.shape[-1] - m] * fourier[:, m:].conj()
        usable = ~np.isnan(x.variance)
        weighted = {k: np.where(usable, weight * v, 0) for k, v in parts.items() if v is not None}
        return merged(weighted, notes)

    def conclude_pool(self, totals: Results) -> Results:
        """Return the mean, with the degrees of freedom that the cells' likeness leaves."""
        plan, weight = self.spectrum.plan, totals["weight"]
        products = [totals[f"products_{m}"] for m in self.apart]
        cells = independent_cells(products, self.n, plan.frequencies, plan.bandwidth)
        dof = np.broadcast_to(totals["dof"] / weight * cells, totals["x"].shape)
        spectra = Spectra(dof, dof, weight, totals["x"] / weight)
        spectra.variances, spectra.observed = (
            totals["variances"],
            totals["observed"] / weight * cells,
        )
        if "x_gain" in totals:
            spectra.x_gain = totals["x_gain"] / weight
        return self.spectrum.conclusion(spectra)
