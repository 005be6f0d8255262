"""Labelled composites: the mean of a series or a field over groups of times."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ....core._analyses.in_time.regression import Composite
from ....core._base import checks
from ....core._base.messages import Remedy, refusal
from ....core._base.tiles import Array
from ... import units as udunits
from ...options import Span
from ...record import Record
from ...results.labels.attributes import DOF, Row, table, titled
from ...values import unpacked
from .regression import chosen_lags, line_settings

_MOST_GROUPS = 100
_WITH_BINS = "Pass `bins=`, the edges of some intervals."


def _edges(labels: xr.DataArray, bins: Any) -> Array:
    """Return the edges that a user's `bins` stand for, as in xarray's ``groupby_bins``."""
    if not np.ndim(bins):
        count = checks.whole("bins", bins, 2, _MOST_GROUPS)
        if labels.chunks is not None:
            raise refusal(
                f"`bins={bins}` needs the range of lazy labels. Load them, or pass edges."
            )
        return pd.cut(labels.values.ravel(), count, retbins=True)[1]
    edges = np.asarray(bins)
    if edges.dtype.kind not in "fiu" or edges.ndim > 1 or not (np.diff(edges) > 0).all():
        raise refusal(f"`bins={bins!r}` does not rise. Pass edges such as [-inf, -0.5, 0.5, inf].")
    if not 2 <= len(edges) <= _MOST_GROUPS + 1:
        raise refusal(f"`bins=` has {len(edges)} edges. Pass 2 to {_MOST_GROUPS + 1}.")
    return edges.astype(float)


def _by_interval(labels: xr.DataArray, bins: Any) -> tuple[Any, list[str]]:
    if labels.dtype.kind not in "fiu":
        raise refusal(
            f"`bins={bins!r}` needs numbers, and the labels are {labels.dtype}. Leave it out."
        )
    edges = _edges(labels, bins)
    digits = next(d for d in range(6, 18) if len({f"{e:.{d}g}" for e in edges}) == len(edges))
    texts = [f"{edge:.{digits}g}" for edge in edges]
    # Edges get the labels' precision, so that a value of 0.1 in float32 does not lie above 0.1.
    own = edges.astype(labels.dtype) if labels.dtype.kind == "f" else edges
    below = sum((labels.data > edge).astype(int) for edge in own)
    names = [f"({low}, {high}]" for low, high in itertools.pairwise(texts)]
    return np.where(below < len(edges), below - 1, -1), names


def _by_value(labels: xr.DataArray) -> tuple[Array, list[Any]]:
    if labels.chunks is not None:
        raise refusal(
            "the groups of lazy labels are unknown.",
            Remedy("call .load() on them, or pass {}", {"bins": ...}),
        )
    values = pd.Series(labels.values.ravel().astype(str if labels.dtype.kind == "S" else object))
    numbers, found = pd.factorize(values.mask(values == ""), sort=True)
    names = found.tolist()
    if not all(isinstance(name, str) for name in names):
        if odd := [name for name in names if not isinstance(name, int | float) or name % 1]:
            raise refusal(f"the labels hold {odd[0]!r}, which names no group. {_WITH_BINS}")
        names = list(map(int, names))
    if not 0 < len(names) <= _MOST_GROUPS:
        raise refusal(f"the labels have {len(names)} values, not 1 to {_MOST_GROUPS}. {_WITH_BINS}")
    return numbers.reshape(labels.shape), names


def numbered_groups(labels: xr.DataArray, bins: Any) -> xr.DataArray:
    """Return the number of each time's group, or -1, with the groups' names as an attribute."""
    if sum(size > 1 for size in labels.shape) > 1:
        raise ValueError(
            f"composite takes one series of labels, and these are on {labels.dims}. Call it on the "
            "labels, and pass the field: labels.tsa.composite(field)."
        )
    labels = udunits.magnitudes(labels)
    if labels.dtype.kind in "fiu":  # a fill value is no label
        labels = unpacked(labels, checks.working_dtype("labels", labels.dtype))
    if bins is not None:
        numbers, names = _by_interval(labels, bins)
    elif labels.dtype.kind == "b":
        numbers, names = np.where(labels.data, 0, -1), ["true"]
    else:
        numbers, names = _by_value(labels)
    numbered = labels.copy(data=numbers.astype("f4")).drop_encoding()
    numbered.attrs = {k: v for k, v in labels.attrs.items() if k == "long_name"} | {"groups": names}
    return numbered


def _refuse_empty(record: Record, numbers: Array, names: list[Any]) -> None:
    """Refuse a group that has none of the times, or all of them."""
    used = numbers.ravel()[slice(None) if record.chosen is None else record.chosen]
    where = "" if record.chosen is None else f" in {record.options['season']}"
    for number, name in enumerate(names):
        if (count := np.count_nonzero(used == number)) in (0, len(used)):
            raise refusal(
                f"the group {name!r} has {'all' if count else 'none'} of the {len(used)} times"
                f"{where}, so there is nothing to compare. Change the labels or `bins`, or set "
                "that label to NaN with .where()."
            )


def composite(
    record: Record, lags: int | Span = 0, *, bins: int | Sequence[float] | None = None
) -> xr.Dataset:
    """Average another series or a field over each group of times that these labels mark.

    Labels that are true mark one group. Whole numbers or words mark one for each value, and NaN or
    empty text none. The limits are those of a `regression` on the group's indicator, so the days of
    one event do not count as independent. `detrend`, `deseason` and `missing` act on `other` alone.

    Parameters
    ----------
    lags : int, span or a sequence of them
        As for `regression`. At a positive lag, `other` is taken after the times of the group.
    bins : sequence of float or int, optional
        The edges of intervals, each of which is a group and holds its upper edge; or the number of
        equal ones. Labels that are fractions need them.

    Returns
    -------
    Dataset
        On `group` and `lag`: `anomaly`, with `_lower` and `_upper`, which is the group's mean less
        that of all times, or of all in the season; its two-sided `p_value` and `dof`; and the
        `count` of samples in the group's mean.

    Examples
    --------
    >>> wind = u.sel(lat=0, lon=180)
    >>> warm = (soi < -1).tsa.composite(wind, deseason=True, detrend="linear").squeeze()
    >>> print(f"{warm.anomaly:.1f} ({warm.anomaly_lower:.1f} to {warm.anomaly_upper:.1f})")
    2.5 (1.6 to 3.3)
    """
    (labels, other), at = record.inputs, chosen_lags(record, lags)
    names, labels = labels.attrs["groups"], labels.fillna(-1)  # as where rows are absent
    if labels.chunks is None and bins is None and (labels >= 0).any():
        held = np.unique(labels.values[labels.values >= 0]).astype(int)  # where the two overlap
        numbers = np.where(labels >= 0, np.searchsorted(held, labels.values), -1)
        names, labels = [names[i] for i in held], labels.copy(data=numbers.astype("f4"))
    if labels.chunks is None:
        _refuse_empty(record, labels.values, names)
    attrs, (by, title) = record.test_attrs, record.titles
    if title is not None:
        attrs["tsa_series"] = str(title) if by is None else f"{title} by {by}"
    subject = f" of {attrs['tsa_series']}" if "tsa_series" in attrs else ""
    outputs = table(
        attrs,
        ["group", "lag"],
        anomaly=Row(
            f"composite anomaly{subject}", udunits.of_difference(record.units[1]), limits=True
        ),
        p_value="p-value against no anomaly",
        dof=DOF,
        count="samples in the group",
    )
    group = xr.Variable("group", np.array(names), {"long_name": str(by or "group")})
    axes = {"group": group} | record.scaling().lag_axis(at)
    analysis = Composite(len(names), *line_settings(record, at))
    result = replace(record, inputs=[labels, other]).run_at_lags(analysis, outputs, axes, at)
    return titled(result, "composite", f"composite{subject}", attrs, "anomaly")
