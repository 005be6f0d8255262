"""The false discovery rate of many tests."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterable
from typing import Any

import xarray as xr

from ...core._base import checks
from ...core._engine.row_job import RowJob
from ...core._statistics.distributions.false_discovery import false_discovery_mask
from ..apply import Output, apply
from .labels.attributes import label


def fdr(
    p_value: xr.DataArray, alpha: float = 0.05, *, dim: Hashable | Iterable[Hashable] | None = None
) -> xr.DataArray:
    """Mark the p-values that stay significant when the false discovery rate is held to `alpha`.

    This is the rule of Benjamini and Hochberg: of m sorted p-values, reject up to the last for
    which ``p[i] <= alpha * i / m``. NaN is not counted as a test, and is never significant.

    Parameters
    ----------
    p_value : DataArray
        Probabilities, such as a map of ``red_noise_test().p_value`` at one frequency.
    alpha : float
        The expected share of false alarms among the marked values.
    dim : str or sequence of str, optional
        The dimensions that make up one family of tests. By default all of them.

    Returns
    -------
    DataArray
        Boolean, with the dimensions of `p_value`.

    Examples
    --------
    >>> xrs.fdr(xr.DataArray([0.001, 0.02, 0.04, 0.5, np.nan])).values
    array([ True,  True, False, False, False])
    """
    alpha = checks.probability("alpha", alpha)
    if isinstance(p_value, xr.Dataset):
        raise TypeError("p_value is a Dataset. Pass its p_value variable.")
    p_value = p_value if isinstance(p_value, xr.DataArray) else xr.DataArray(p_value)
    dtype = checks.working_dtype("p_value", p_value.dtype)
    many = isinstance(dim, Iterable) and not isinstance(dim, str)
    dims: list[Any] = list(p_value.dims if dim is None else dim if many else [dim])  # type: ignore[arg-type]
    if unknown := [d for d in dims if d not in p_value.dims]:
        raise ValueError(f"dim={unknown[0]!r} is not a dimension of p_value. Use {p_value.dims}.")
    attrs = label(
        "fdr", f"significant at a false discovery rate of {alpha:g}", "1", {"alpha": alpha}
    )
    mask = xr.zeros_like(p_value.variable, bool)
    if p_value.size:
        variable = p_value.variable
        if variable.chunks is not None:
            variable = variable.chunk(dict.fromkeys(dims, -1))
        tests = xr.DataArray(
            variable.stack(_test=dims) if dims else variable.set_dims(("_test", *variable.dims))
        )
        job = RowJob(functools.partial(false_discovery_mask, alpha=alpha), dtype)
        result = apply(job, [tests], "_test", {"significant": Output("_test", {})}, {})
        mask = result["significant"].variable.unstack(_test={d: p_value.sizes[d] for d in dims})
    return xr.DataArray(
        mask.transpose(*p_value.dims), p_value.coords, name="significant", attrs=attrs
    )
