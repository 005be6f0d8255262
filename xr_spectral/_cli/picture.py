"""The command's figure: a row for each of the first few results."""

from collections.abc import Sequence
from pathlib import Path

from .._labelled.results.labels.collect import Result
from .summary import Summary

_MOST_RESULTS = 6


def _layout(shown: Result) -> tuple[int, int, float]:
    """Return the rows and columns of a result's panels, and their height in inches."""
    if shown.attrs.get("tsa_result") == "cross_analysis":
        return 3, 1, 6.4
    return (1, 2, 4.6) if "symmetry" in shown.dims else (1, 1, 3.8)


def draw(summaries: Sequence[Summary], path: Path) -> None:
    """Save the figure."""
    from matplotlib.figure import Figure

    answers = [each.answer for each in summaries[:_MOST_RESULTS]]
    layouts = [_layout(each.shown) for each in answers]
    heights = [height for _, _, height in layouts]
    width = 9 if any(columns > 1 for _, columns, _ in layouts) else 7
    figure = Figure(figsize=(width, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(len(answers), height_ratios=heights)
    for index, (answer, (rows, columns, _)) in enumerate(zip(answers, layouts, strict=True)):
        axes = (
            grid[index]
            .subgridspec(rows, columns)
            .subplots(sharex=True, sharey=columns > 1, squeeze=False)
            .ravel()
        )
        answer.shown.tsa.plot(ax=axes if len(axes) > 1 else axes[0], **answer.options)
        if answer.remark:
            first, *rest = axes[0].get_title().split("\n")
            second = ", ".join([*rest, answer.remark])
            axes[0].title.set_text("\n".join(filter(None, [first, second])))
    figure.savefig(path, dpi=130)
