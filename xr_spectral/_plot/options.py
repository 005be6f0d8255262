"""The arguments of ``plot``."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..core._base import checks


@dataclasses.dataclass
class Options:
    """The arguments of ``plot``. All others are the `style` of the main artist."""

    ax: Any = None
    x: Any = "frequency"
    variance_preserving: bool = False
    confidence: float | Sequence[float] | None = None
    xscale: str | None = None
    yscale: str | None = None
    hue: Hashable | None = None
    col: Hashable | None = None
    row: Hashable | None = None
    col_wrap: int | None = None
    limits: bool = True
    add_legend: bool = True
    style: dict[str, Any] = dataclasses.field(default_factory=dict)
    xlim: Any = None
    ylim: Any = None

    def __post_init__(self) -> None:
        self.xlim, self.ylim = self.style.pop("xlim", self.xlim), self.style.pop("ylim", self.ylim)
        checks.flag("variance_preserving", self.variance_preserving)
        checks.flag("limits", self.limits)
        checks.optional_whole("col_wrap", self.col_wrap)
        if self.confidence is not None and not self.levels(xr.DataArray()):
            raise ValueError("confidence is empty. Pass a level, or limits=False for none.")

    @property
    def wavenumbers(self) -> float:
        """The largest zonal wavenumber to draw."""
        return 15 if self.xlim is None else max(map(abs, self.xlim))

    def levels(self, result: xr.DataArray | xr.Dataset) -> list[float]:
        """Return the confidence levels in rising order, by default the result's own."""
        given = result.attrs.get("confidence", 0.95) if self.confidence is None else self.confidence
        return sorted({checks.probability("confidence", each) for each in np.ravel(given).tolist()})

    def drawn_levels(self, result: xr.DataArray | xr.Dataset) -> list[float]:
        """Return the levels that get a band, a threshold or a contour."""
        return self.levels(result) if self.limits else []
