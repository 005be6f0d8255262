"""A whole figure: one panel or a grid of them, with titles and a legend."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.results.attributes import recorded
from . import axes, colours, maps, pairs, sections, text
from .choose import IN_COLOUR, Draw, figure_for
from .kinds import Result, main_variable
from .options import Options

_GRID_KEYWORDS = ("figsize", "size", "aspect", "sharex", "sharey", "subplot_kws")

# Up to so many series that are named by words get a line each, rather than a section.
_MOST_LINES = 8


def _arranged(result: Result, options: Options) -> tuple[Result, Options]:
    """Check the dimensions that the user named, drop those of length 1, and fill in the rest."""
    if "period" in result.dims and "frequency" in result.coords:
        result = result.swap_dims(period="frequency")
    data = main_variable(result)
    named = {
        key: dim for key in ("hue", "col", "row") if (dim := getattr(options, key)) is not None
    }
    free = [dim for dim in data.dims if dim not in ("frequency", "lag")]
    for key, name in named.items():
        if (
            name in data.coords
            and data[name].ndim == 1
            and data[name].dims[0] in set(free) - {name}
        ):
            free[free.index(data[name].dims[0])] = name
            result = result.swap_dims({data[name].dims[0]: name})
        if name not in free or list(named.values()).count(name) > 1:
            raise ValueError(
                f"{key}={name!r} is not a dimension to spare. Use one of {free}, once."
            )
    free = [dim for dim in free if dim not in named.values()]
    result = result.squeeze([dim for dim in free if result.sizes[dim] == 1])
    free = [dim for dim in free if dim in result.dims]
    if "symmetry" in free and options.hue is None and None in (options.col, options.row):
        return result, replace(options, **{"col" if options.col is None else "row": "symmetry"})  # type: ignore[arg-type]
    spare_one = len(free) == 1 and {"frequency", "lag"} & set(data.dims) and options.hue is None
    if (
        spare_one
        and result.sizes[free[0]] <= _MOST_LINES
        and isinstance(result[free[0]].values[0], str)
    ):
        return result, replace(options, hue=free[0])
    return result, options


def _panel(draw: Draw, result: Result, options: Options, *title: str) -> Any:
    """Draw one panel with its title and legend, and return the main artists."""
    if main_variable(result).notnull().any():
        drawn = draw(result, options)
        if draw is maps.histogram:
            return drawn
        ax = (drawn[0] if isinstance(drawn, list) else drawn).axes
    else:
        drawn, ax = [], axes.current(replace(options, ax=np.ravel(options.ax)[0]))
        axes.say_empty(ax)
    ax.set(
        **{key: value for key in ("xlim", "ylim") if (value := getattr(options, key)) is not None}
    )
    text.set_title(ax, *title)
    if options.add_legend:
        axes.legend_above(ax)
    return drawn


def _shared_colours(draw: Draw, result: Result, options: Options) -> dict[str, Any]:
    """Return the style that gives all panels one scale of colour."""
    if draw in IN_COLOUR:
        return colours.colour_scale(result, options) | {"add_colorbar": False}
    if draw is not maps.stippled_map:
        return options.style
    data, style = main_variable(result), options.style | {"add_colorbar": False}
    style.pop("cbar_kwargs", None)
    if not {"norm", "levels", "center"} & style.keys():
        low, high = np.nanpercentile(data, [2, 98] if style.pop("robust", False) else [0, 100])
        if low < 0 < high:
            low, high, style = min(low, -high), max(-low, high), {"cmap": "RdBu_r"} | style
        style = {"vmin": low, "vmax": high} | style
    return style


def _grid(draw: Draw, result: Result, options: Options) -> Any:
    """Draw a panel for each `col` and `row`, and return xarray's FacetGrid or the main artists."""
    if draw is pairs.cross_analysis:
        raise ValueError(
            "a cross analysis has three panels of its own, so col= and row= cannot be used. Pass "
            "hue=, or plot one variable: result.squared_coherency.tsa.plot(col=...)."
        )
    dims = [dim for dim in (options.row, options.col) if dim is not None]
    cells = [
        dict(zip(dims, at, strict=True)) for at in np.ndindex(*(result.sizes[d] for d in dims))
    ]
    settings = {key: options.style.pop(key) for key in _GRID_KEYWORDS if key in options.style}
    grid: Any = None
    if options.ax is None:
        where = {"col": options.col, "row": options.row, "col_wrap": options.col_wrap}
        shape = {} if "figsize" in settings else {"size": 3.2, "aspect": 1.1}
        grid = xr.plot.FacetGrid(result, **where, **(shape | settings))  # type: ignore[arg-type,type-var]
        grid.fig.set_layout_engine(axes.layout().get("layout", "tight"))
        for spare in grid.axs.flat[len(cells) :]:
            spare.set_visible(False)
    elif np.size(options.ax) != len(cells):
        raise ValueError(
            f"ax holds {np.size(options.ax)} axes, and {dims} makes {len(cells)} panels. Pass as "
            "many, or leave ax out."
        )
    panels = list(np.ravel(options.ax if grid is None else grid.axs))[: len(cells)]
    # Each symmetry has curves of its own, and the user's figure may have no room for a legend.
    own_legends = options.add_legend and (grid is None or draw is sections.by_wavenumber)
    each = replace(options, style=_shared_colours(draw, result, options), add_legend=own_legends)
    drawn = []
    for ax, cell in zip(panels, cells, strict=True):
        title = ", ".join(text.place(dim, result[dim][index]) for dim, index in cell.items())
        above = [text.subject(result)] if grid is None else []
        drawn.append(_panel(draw, result.isel(cell), replace(each, ax=ax), *above, title))
    meshes = [one for one in drawn if not isinstance(one, list)]
    if meshes and options.style.get("add_colorbar", True):
        colours.colour_bar(meshes[0], panels, result, options)
    if grid is None:
        return drawn
    columns = grid.axs.shape[1]
    for index, ax in enumerate(panels):
        if index % columns:
            ax.set_ylabel("")
        if index + columns < len(panels):
            ax.set_xlabel("")
        else:
            ax.tick_params(labelbottom=True)
    heading = ", ".join(filter(None, [text.subject(result), text.places(result)]))
    grid.fig.suptitle(heading, fontsize="medium", wrap=True)
    if options.add_legend and not own_legends and (found := axes.entries(*panels)):
        place = "outside lower center" if axes.layout() else "lower center"
        axes.legend_within(grid.fig, found, grid.fig.bbox.width, loc=place)
    return grid


def plot(
    result: Result,
    *,
    ax: Any = None,
    x: Hashable = "frequency",
    variance_preserving: bool = False,
    confidence: float | Sequence[float] | None = None,
    xscale: str | None = None,
    yscale: str | None = None,
    hue: Hashable | None = None,
    col: Hashable | None = None,
    row: Hashable | None = None,
    col_wrap: int | None = None,
    limits: bool = True,
    add_legend: bool = True,
    **style: Any,
) -> Any:
    """Draw the figure that suits this result, in your matplotlib style.

    A function of frequency or lag is a line, with its limits or its test. With one more
    dimension it is a section in colour, with a contour round what is significant point by
    point. Two dimensions without frequency are a map, on cartopy axes too, stippled where a
    Dataset's `p_value` passes `fdr`. A result that is all NaN draws empty axes that say so.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw, or a sequence with one for each panel. By default the current axes.
    x : {"frequency", "period"}
        The horizontal axis of a function of frequency. For a map, the name of a coordinate.
    variance_preserving : bool
        Whether to draw frequency times density against log frequency, so that area is variance.
    confidence : float or sequence of float, optional
        The levels of bands, thresholds and contours. By default the result's, or 0.95.
    xscale, yscale : {"linear", "log"}, optional
        By default a spectrum is on logarithmic axes.
    hue : str, optional
        A dimension along which each series gets a line.
    col, row : str, optional
        Dimensions along which each gets a panel.
    col_wrap : int, optional
        The most panels in a row, with `col` alone.
    limits : bool
        Whether to draw bands, thresholds, contours and stipples.
    add_legend : bool
        Whether to add a legend. It goes above the axes, where it covers nothing.
    **style
        Passed on for the main line or mesh, such as `color` or `cmap`. `xlim` and `ylim` set
        the range, and `figsize` makes a new figure.

    Returns
    -------
    list of Line2D, QuadMesh or FacetGrid
        As from xarray's plots: the main lines, the mesh, or the grid of panels.

    Examples
    --------
    >>> (line,) = soi.tsa.spectrum().tsa.plot(x="period", variance_preserving=True)
    >>> line.axes.get_xlabel()
    'period [year]'
    >>> u.sel(lat=0, lon=[150, 210, 270]).tsa.spectrum().tsa.plot(col="lon").axs.shape
    (1, 3)
    """
    options = Options(
        ax,
        x,
        variance_preserving,
        confidence,
        xscale,
        yscale,
        hue,
        col,
        row,
        col_wrap,
        limits,
        add_legend,
        style,
    )
    recorded(result)
    result, options = _arranged(result, options)
    draw = figure_for(result, options)
    axes.pyplot()
    result = result.compute()
    if options.col is not None or options.row is not None:
        return _grid(draw, result, options)
    if "size" in options.style:  # as in xarray's plots
        height = options.style.pop("size")
        options.style["figsize"] = (height * options.style.pop("aspect", 4 / 3), height)
    if size := {key: options.style.pop(key) for key in {"figsize"} & options.style.keys()}:
        if options.ax is not None:
            raise ValueError(f"figsize={size['figsize']} makes a new figure. Leave it or ax out.")
        count = 3 if draw is pairs.cross_analysis else 1
        options.ax = axes.pyplot().subplots(count, sharex=True, **size, **axes.layout())[1]
    return _panel(draw, result, options, text.subject(result), text.places(result))
