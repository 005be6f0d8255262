"""The command's figure: a row for each of the first few results."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .answer import Answer
from .summary import Summary

_MOST_RESULTS = 6


def _layout(answer: Answer) -> tuple[int, int, float]:
    """Return the rows and columns of a result's panels, and their height in inches."""
    shown = answer.shown
    if "col" in answer.options:
        count = shown.sizes[answer.options["col"]]
        columns = 1 if count == 1 else 2 if count in (2, 4, 8) else 3
        rows = -(-count // columns)
        return rows, columns, 2.4 * rows + 0.6
    if "mode" in shown.dims:
        return 2, shown.sizes["mode"], 5.6
    if shown.attrs.get("tsa_result") == "cross_analysis":
        return 3, 1, 6.4
    return (1, 2, 4.6) if "symmetry" in shown.dims else (1, 1, 3.8)


def draw(summaries: Sequence[Summary], path: Path) -> None:
    """Save the figure."""
    from matplotlib.figure import Figure

    answers = [each.answer for each in summaries]
    answers = answers[: _MOST_RESULTS * (2 if "season" in answers[0].shown.coords else 1)]
    layouts = [_layout(each) for each in answers]
    heights = [height for _, _, height in layouts]
    width = max(
        7,
        3
        + (4 if any("mode" in each.shown.dims for each in answers) else 3)
        * max(columns for _, columns, _ in layouts),
    )
    figure = Figure(figsize=(width, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(len(answers), height_ratios=heights)
    for index, (answer, (rows, columns, _)) in enumerate(zip(answers, layouts, strict=True)):
        alike = "mode" not in answer.shown.dims
        axes = (
            grid[index]
            .subgridspec(rows, columns, height_ratios=None if alike else [3, 1])
            .subplots(sharex=alike, sharey=alike and columns > 1, squeeze=False)
            .ravel()
        )
        if "col" in answer.options:
            axes, spare = np.split(axes, [answer.shown.sizes[answer.options["col"]]])
            for ax in spare:
                ax.remove()
        answer.shown.tsa.plot(ax=axes if len(axes) > 1 else axes[0], **answer.options)
        for ax in axes[1:] if "col" in answer.options else ():
            if ax.get_legend():
                ax.get_legend().remove()
        if answer.remark:
            first, *rest = axes[0].get_title().split("\n")
            second = ", ".join([*rest, answer.remark])
            axes[0].title.set_text("\n".join(filter(None, [first, second])))
    figure.savefig(path, dpi=130)
