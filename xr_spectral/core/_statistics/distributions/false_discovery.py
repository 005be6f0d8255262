"""The false discovery rate of many tests (Benjamini and Hochberg 1995)."""

import numpy as np

from ..._base.tiles import Array


def false_discovery_mask(p_value: Array, *, alpha: float) -> dict[str, Array]:
    """Return which p-values of each row the Benjamini-Hochberg rule rejects, ignoring NaN."""
    if ((p_value < 0) | (p_value > 1)).any():
        raise ValueError(
            f"p_value ranges from {np.nanmin(p_value):g} to {np.nanmax(p_value):g}. "
            "Pass probabilities, from 0 to 1."
        )
    ordered = np.sort(p_value, -1)
    tests = np.count_nonzero(~np.isnan(p_value), -1, keepdims=True)
    passes = ordered * tests <= alpha * np.arange(1, p_value.shape[-1] + 1)
    return {"significant": p_value <= ordered.max(-1, keepdims=True, where=passes, initial=-1)}
