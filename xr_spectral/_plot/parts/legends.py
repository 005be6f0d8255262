"""Legends, which go where they cover nothing."""

from __future__ import annotations

import weakref
from collections.abc import Iterable
from typing import Any

# What was drawn with add_legend=False keeps its labels for a legend of the user's own.
_LEFT_OUT: weakref.WeakSet[Any] = weakref.WeakSet()


def leave_out(artists: Iterable[Any]) -> None:
    """Keep some artists out of the legends that later figures put on their axes."""
    _LEFT_OUT.update(artists)


def entries(*axes: Any) -> dict[str, Any]:
    """Return the artists of some axes by their labels, each label once."""
    found: dict[str, Any] = {}
    for ax in axes:
        for artist, label in zip(*ax.get_legend_handles_labels(), strict=True):
            if artist not in _LEFT_OUT:
                found.setdefault(label, artist)
    return found


def legend_within(owner: Any, found: dict[str, Any], width: float, **where: Any) -> Any:
    """Give axes or a figure a legend, in as many columns as fit `width` pixels."""
    style = {"frameon": False, "fontsize": "small", "columnspacing": 1.0, "handletextpad": 0.5}
    for columns in range(min(len(found), 6), 0, -1):
        legend = owner.legend(found.values(), found.keys(), ncols=columns, **style, **where)
        for line in legend.get_lines():  # one of many faint lines would hardly show
            line.set_alpha(1)
        if columns == 1 or legend.get_window_extent().width <= width:
            return legend
        legend.remove()


def legend_above(ax: Any) -> None:
    """Put the legend between the axes and their title, where it can cover nothing."""
    if not (found := entries(ax)):
        return
    before = ax.get_legend().get_window_extent().height if ax.get_legend() else 0
    where = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0}
    height = legend_within(ax, found, ax.bbox.width, **where).get_window_extent().height
    ax.set_title(ax.get_title(), fontsize="medium", pad=3 + height * 72 / ax.figure.dpi)
    if ax.figure.get_layout_engine() is None:  # nothing else will make room
        left, bottom, width, tall = ax.get_position().bounds
        shorter = tall - (height - before) / ax.figure.bbox.height
        ax.set_position([left, bottom, width, max(shorter, tall / 2)])
        ax.set_in_layout(True)
