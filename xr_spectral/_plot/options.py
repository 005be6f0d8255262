"""The arguments of ``plot``."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.time.spans import in_unit_of
from ..core._base import checks
from ..core._base.checks import has_unit
from ..core._base.messages import Remedy, refusal


@dataclasses.dataclass(frozen=True)
class Options:
    """The arguments of ``plot``. All others are the `style` of the main artist."""

    ax: Any = None
    x: Any = "frequency"
    y: Any = None
    variance_preserving: bool = False
    confidence: float | Sequence[float] | None = None
    xscale: str | None = None
    yscale: str | None = None
    xlim: Any = None
    ylim: Any = None
    #: Periods, by their labels.
    marks: Mapping[str, float] = dataclasses.field(default_factory=dict)
    hue: Hashable | None = None
    col: Hashable | None = None
    row: Hashable | None = None
    col_wrap: int | None = None
    limits: bool = True
    add_legend: bool = True
    style: dict[str, Any] = dataclasses.field(default_factory=dict)
    #: Whether `hue` gives more lines than can be told apart.
    many: bool = False

    def __post_init__(self) -> None:
        checks.flag("variance_preserving", self.variance_preserving)
        checks.flag("limits", self.limits)
        checks.optional_whole("col_wrap", self.col_wrap)
        if self.confidence is not None and not self.confidences(xr.DataArray()):
            raise refusal(
                "confidence is empty.", Remedy("pass a level, or {} for none", {"limits": False})
            )

    @property
    def wavenumbers(self) -> float:
        """The largest zonal wavenumber to draw."""
        return max((abs(end) for end in self.xlim or () if end is not None), default=15)

    @property
    def bands(self) -> bool:
        """Whether each line gets its confidence band."""
        return self.limits and not self.many

    @property
    def scales(self) -> dict[str, str]:
        """The `xscale` and `yscale` that the user gave."""
        return {key: value for key in ("xscale", "yscale") if (value := getattr(self, key))}

    def confidences(self, result: xr.DataArray | xr.Dataset) -> list[float]:
        """Return the confidence levels in rising order, by default the result's own."""
        given = result.attrs.get("confidence", 0.95) if self.confidence is None else self.confidence
        return sorted({checks.probability("confidence", each) for each in np.ravel(given).tolist()})

    def drawn_levels(self, result: xr.DataArray | xr.Dataset) -> list[float]:
        """Return the levels that get a band, a threshold or a contour."""
        return self.confidences(result) if self.limits else []

    def require_own_level(self, result: xr.Dataset) -> None:
        """Refuse levels that leave out the one at which a result holds its limits."""
        own = result.attrs.get("confidence", 0.95)
        if self.limits and own not in self.confidences(result):
            raise ValueError(
                f"confidence={self.confidence} lacks the {own} of this result's limits. Pass it "
                "to the method that makes the result, or add that level."
            )


def labelled_marks(mark: Any, attrs: Mapping[Any, Any]) -> dict[str, float]:
    """Return the periods of `mark` by their labels, in the unit of a result with these `attrs`."""
    if not isinstance(mark, Mapping):
        several = [] if mark is None else list(mark) if np.ndim(mark) else [mark]
        mark = {
            each if has_unit(each) else f"{checks.positive('mark', each):.4g}": each
            for each in several
        }
    return {
        str(name): checks.positive("mark", in_unit_of(attrs, {"mark": period})["mark"])
        for name, period in mark.items()
    }
