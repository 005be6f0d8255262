"""What all figures share: the options, the axes and their labels."""

from __future__ import annotations

import dataclasses
import re
import textwrap
from typing import Any

import numpy as np
import xarray as xr

from ..core._base import checks


@dataclasses.dataclass
class Options:
    """The arguments of ``plot``."""

    ax: Any = None
    x: str = "frequency"
    variance_preserving: bool = False
    confidence: float | None = None
    xscale: str | None = None
    yscale: str | None = None
    style: dict[str, Any] = dataclasses.field(default_factory=dict)

    def __post_init__(self) -> None:
        self.x = checks.choice("x", self.x, ("frequency", "period"))
        checks.flag("variance_preserving", self.variance_preserving)
        if self.confidence is not None:
            checks.probability("confidence", self.confidence)

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> Options:
        """Sort keywords into options and the style of the main line."""
        names = {field.name for field in dataclasses.fields(cls)} - {"style"}
        style = {key: value for key, value in keywords.items() if key not in names}
        return cls(**{key: keywords[key] for key in names & keywords.keys()}, style=style)

    def axes(self) -> Any:
        """Return the axes to draw on, making a figure if there is none."""
        if self.ax is not None:
            return self.ax
        plt = pyplot()
        figure = plt.gcf() if plt.get_fignums() else plt.figure(**self.figure_settings())
        return figure.gca()

    @staticmethod
    def figure_settings() -> dict[str, Any]:
        """Return a layout that keeps labels inside a new figure, unless the user has one."""
        return {} if pyplot().rcParams["figure.autolayout"] else {"layout": "constrained"}


def pyplot() -> Any:
    """Import matplotlib, or say how to get it."""
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("plot needs matplotlib. Install it: pip install matplotlib") from error
    return plt


def ink() -> Any:
    """Return the colour of text in the user's style, for reference lines."""
    return pyplot().rcParams["text.color"]


def axis_label(name: str, units: Any) -> str:
    """Return "name [units]", with powers raised."""
    if units in (None, "", "1"):
        return name
    raised = re.sub(r"\^(-?\d+)", r"$^{\1}$", str(units)).replace("degC", "°C")
    return f"{name} [{raised}]"


def quantity(data: xr.DataArray) -> str:
    """Return what a variable is, without what it was computed from."""
    name = str(data.attrs.get("long_name", data.name or ""))
    return name if data.attrs.get("tsa_result") == "limit" else name.partition(" of ")[0]


def set_title(ax: Any, result: xr.DataArray | xr.Dataset) -> None:
    """Title the axes with the series' name and the place that was selected."""
    subject = str(result.attrs.get("long_name", "")).partition(" of ")[2]
    places = [
        f"{name} = {coordinate.item():.4g}"
        if coordinate.dtype.kind == "f"
        else f"{name} = {coordinate.values}"
        for name, coordinate in sorted(result.coords.items(), key=lambda item: str(item[0]))
        if not coordinate.ndim and not str(name).endswith(("dof", "critical_value", "n_valid"))
    ]
    lines = [*textwrap.wrap(subject, 55), *textwrap.wrap(", ".join(places), 55)]
    ax.set_title("\n".join(lines), fontsize="medium")


def plain_log_ticks(axis: Any, values: Any) -> None:
    """Label a short logarithmic axis with 1, 2, 5, 10 rather than powers of ten."""
    from matplotlib import ticker

    decades = np.log10(values.max() / values.min())
    if values.min() > 1e-4 and values.max() < 1e5:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if decades < 2.7 else (1,)))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())
