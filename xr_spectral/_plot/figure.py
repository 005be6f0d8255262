"""A whole figure: one panel or a grid of them, with titles and a legend."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._labelled.options import Span
from .._labelled.results.labels.attributes import recorded
from .._labelled.results.labels.repeated import with_own_attributes
from .arrange import arranged, lags_in_months
from .choose import IN_COLOUR, Draw, check_options, figure_for
from .figures import maps, modes, pairs, waves
from .kinds import Result, main_variable
from .options import Options, labelled_marks
from .parts import axes, colours, legends, text
from .parts.lines import shade_envelopes
from .parts.ranges import refit, set_ranges

_GRID_KEYWORDS = ("figsize", "size", "aspect", "sharex", "sharey", "subplot_kws")


def _caution(draw: Draw, result: Result) -> str:
    """Return a caution for the colours of a phase or a lag that has come without its test."""
    untested = isinstance(result, xr.DataArray) and text.sign_of(result)
    return "not tested for coherency" if draw in IN_COLOUR and untested else ""


def _panel(draw: Draw, result: Result, options: Options, *title: str) -> Any:
    """Draw one panel, or the three of a cross analysis, and return the main artists."""
    panels = list(np.ravel(options.ax))
    earlier = {artist for ax in panels for artist in ax.get_children()}
    if not main_variable(result).notnull().any():
        drawn = []
        axes.say_empty(panels[0], result)
    elif draw is maps.histogram:
        return draw(result, options)
    else:
        drawn = draw(result, options)
    of_lines = draw not in IN_COLOUR and bool(drawn)
    sideways = of_lines and options.y is not None
    if options.many:
        shade_envelopes(drawn, sideways, options.hue == "window")
    set_ranges(panels[0], options)
    for ax in panels[1:]:  # they have the frequencies in common, and no more
        set_ranges(ax, replace(options, xlim=None) if sideways else replace(options, ylim=None))
    for ax in panels if of_lines else ():
        refit(ax, sideways)
    text.set_title(panels[0], *title, _caution(draw, result))
    if options.add_legend:
        legends.legend_above(panels[0])
    elif options.col is None and options.row is None:
        added = {artist for ax in panels for artist in ax.get_children()} - earlier
        legends.leave_out(each for each in added if each.get_label() != options.style.get("label"))
    return drawn


def _own_axes(draw: Draw, options: Options) -> Any:
    """Return the axes of a figure without `col` and `row`: the user's, new ones, or the current."""
    style, count = options.style, 3 if draw is pairs.cross_analysis else 1
    if "size" in style:  # as in xarray's plots
        height = style.pop("size")
        style["figsize"] = (height * style.pop("aspect", 4 / 3), height)
    size = style.pop("figsize", None)
    if options.ax is not None and size is not None:
        raise ValueError(f"figsize={size} makes a new figure. Leave it or ax out.")
    if options.ax is None and count == 1 and "subplot_kws" in style:
        where = {"subplot_kw": style.pop("subplot_kws"), "figsize": size}
        return axes.pyplot().subplots(**where, **axes.layout())[1]
    if count == 1 and size is None:
        return axes.current(options)
    if options.ax is not None:
        if np.size(options.ax) != count:
            raise ValueError(
                f"ax holds {np.size(options.ax)} axes, and a cross analysis has three panels. Pass "
                'three, or draw one of them: result.tsa.plot(ax=ax, variable="gain").'
            )
        return options.ax
    plt = axes.pyplot()
    width, height = plt.rcParams["figure.figsize"]
    if options.y is not None:
        return plt.subplots(
            1, count, sharey=True, figsize=size or (1.4 * width, height), **axes.layout()
        )[1]
    return plt.subplots(
        count, sharex=True, figsize=size or (width, max(1.4 * height, 5)), **axes.layout()
    )[1]


def _grid(draw: Draw, result: Result, options: Options) -> Any:
    """Draw a panel for each `col` and `row`, and return xarray's FacetGrid or the main artists."""
    if draw is pairs.cross_analysis:
        raise ValueError(
            "a cross analysis has three panels of its own, so col= and row= cannot be used. Pass "
            'hue=, or draw one of them: result.tsa.plot(variable="gain", col=...).'
        )
    dims = [dim for dim in (options.row, options.col) if dim is not None]
    cells = [
        dict(zip(dims, at, strict=True)) for at in np.ndindex(*(result.sizes[d] for d in dims))
    ]
    settings = {key: options.style.pop(key) for key in _GRID_KEYWORDS if key in options.style}
    grid: Any = None
    if options.ax is None:
        where = {"col": options.col, "row": options.row, "col_wrap": options.col_wrap}
        shape = (
            {}
            if "figsize" in settings
            else {"size": 4 if draw is waves.by_wavenumber else 3.2, "aspect": 1.1}
        )
        projection = settings.get("subplot_kws", {}).get("projection")
        if shape and draw is maps.stippled_map and hasattr(projection, "transform_points"):
            aspect = maps.shape_on(projection, main_variable(result.isel(cells[0])), options)
            shape = {
                "size": 0.9 + 3 / max(aspect, 1),
                "aspect": 3 * min(aspect, 1.2) / (0.9 + 3 / max(aspect, 1)),
            }
            settings = {"sharex": False, "sharey": False} | settings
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
    own_legends = options.add_legend and (grid is None or draw is waves.by_wavenumber)
    style = options.style
    if draw in IN_COLOUR:  # one scale for all panels
        style = colours.colour_scale(result, options, draw is maps.stippled_map) | {
            "add_colorbar": False
        }
    each = replace(options, style=style, add_legend=own_legends)
    drawn = []
    for ax, cell in zip(panels, cells, strict=True):
        title = ", ".join(text.place(dim, result.isel(cell)) for dim in cell)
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
    room = int(grid.fig.get_figwidth() * 12)
    heading = textwrap.fill(heading, room, max_lines=2, placeholder="…")
    grid.fig.suptitle(heading, fontsize="medium")
    if options.add_legend and not own_legends and (found := legends.entries(*panels)):
        place = "outside lower center" if axes.layout() else "lower center"
        legends.legend_within(grid.fig, found, grid.fig.bbox.width, loc=place)
    return grid


def plot(
    result: Result,
    *,
    ax: Any = None,
    variable: Hashable | None = None,
    x: Hashable = "frequency",
    y: Hashable | None = None,
    mark: Span | Sequence[Span] | Mapping[str, Span] | None = None,
    levels: int | Sequence[float] | None = None,
    xlim: Any = None,
    ylim: Any = None,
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

    A function of frequency, lag or time is a line, with its limits or its test. With one more
    dimension it is a section in colour, with a contour round what is significant point by
    point. Two dimensions without frequency are a map, on cartopy axes too, stippled where a
    Dataset's `p_value` passes `fdr`. A result that is all NaN draws empty axes that say so.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw, or a sequence with one for each panel. By default the current axes.
    variable : str, optional
        The variable of a Dataset to draw, such as "phase" or "lag_time". Unlike a variable that was
        taken out first, it keeps its limits, and fades where its test fails.
    x : {"frequency", "period"}
        The horizontal axis of a function of frequency. For a map, the name of a coordinate.
    y : {"frequency", "period"}, optional
        Puts that axis upright, so that a spectrum lies on its side. For a map, the name of a
        coordinate.
    mark : span, sequence or mapping, optional
        Periods at which to draw labelled lines, in the result's `time_unit` or as in "41 kyr". The
        keys of a mapping are their labels.
    levels : int or sequence of float, optional
        Fills contours in place of cells: at about so many values, or at these.
    xlim, ylim : pair, optional
        The range of an axis, which for dates may be text. The axis of the values is fitted to what
        is left in view.
    variance_preserving : bool
        Whether to draw frequency times density against log frequency, so that area is variance.
    confidence : float or sequence of float, optional
        The levels of bands, thresholds and contours. By default the result's, or 0.95.
    xscale, yscale : {"linear", "log"}, optional
        By default a spectrum is on logarithmic axes.
    hue : str, optional
        A dimension along which each series gets a line. More than ten are drawn thin, within their
        envelope.
    col, row : str, optional
        Dimensions along which each gets a panel.
    col_wrap : int, optional
        The most panels in a row, with `col` alone.
    limits : bool
        Whether to draw bands, thresholds, contours and stipples.
    add_legend : bool
        Whether to add a legend. It goes above the axes, where it covers nothing.
    **style
        Passed on for the main line or mesh, such as `color` or `cmap`. `figsize` makes a new
        figure. The colours of a map leave out a few extreme cells, unless ``robust=False``.

    Returns
    -------
    list of Line2D, QuadMesh, QuadContourSet or FacetGrid
        As from xarray's plots: the main lines, the colours, or the grid of panels.

    Examples
    --------
    >>> (line,) = soi.tsa.spectrum().tsa.plot(x="period", variance_preserving=True)
    >>> line.axes.get_xlabel()
    'period [year]'
    >>> u.sel(lat=0, lon=[150, 210, 270]).tsa.spectrum().tsa.plot(col="lon").axs.shape
    (1, 3)
    """
    options = Options(
        ax=ax,
        x=x,
        y=y,
        variance_preserving=variance_preserving,
        confidence=confidence,
        xscale=xscale,
        yscale=yscale,
        xlim=None if xlim is None else tuple(xlim),
        ylim=None if ylim is None else tuple(ylim),
        marks=labelled_marks(mark, with_own_attributes(result).attrs),
        hue=hue,
        col=col,
        row=row,
        col_wrap=col_wrap,
        limits=limits,
        add_legend=add_legend,
        style=style if levels is None else style | {"levels": levels},
    )
    if recorded(result).get("tsa_result") == "modes" and variable is None:
        assert isinstance(result, xr.Dataset)
        if result.sizes.get("frequency", 1) == 1:
            return modes.patterns(result.compute(), options)
        variable, hue = "variance", hue or ("mode" if "mode" in result.dims else None)
        options = replace(options, xscale=xscale or "log", yscale=yscale or "log", hue=hue)
    result, options = arranged(with_own_attributes(result), options, variable)
    draw = figure_for(result, options)
    check_options(draw, result, options)
    axes.pyplot()
    result = lags_in_months(result.compute())
    if options.col is not None or options.row is not None:
        return _grid(draw, result, options)
    options = replace(options, ax=_own_axes(draw, options))
    return _panel(draw, result, options, text.subject(result), text.places(result))
