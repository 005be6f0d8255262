"""Labelled modes: the patterns that oscillate in a band, or at each frequency."""

from __future__ import annotations

import functools
import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ....core._analyses.spectral.modes import (
    BandCoefficients,
    SegmentCoefficients,
    analytic_signal,
)
from ....core._base import checks, fft
from ....core._base.messages import Remedy, passing, refusal, warn
from ....core._engine.analysis import Analysis
from ....core._estimators import Method, as_estimator
from ....core._estimators.base import Ability, Plan
from ....core._estimators.multitaper import Multitaper
from ....core._estimators.welch import Welch
from ....core._statistics import modes as formulas
from ...apply import Output, refuse_clashes
from ...globe import area_weights
from ...grid import checked_dims, checked_weights
from ...options import Band
from ...record import Record
from ...results.bands import band_title, parsed_band
from ...results.labels.attributes import Attrs, Row, table, titled
from .decomposition import (
    COLUMN,
    SAMPLE,
    Field,
    decomposed,
    each,
    field_of,
    pattern,
    phase_of_reference,
)

# The longest side of the matrix whose eigenvalues are found. It then takes 2.3 GB.
_LARGEST_SIDE = 12_000
# Coefficients of more bytes than this are worth a warning.
_MANY_BYTES = 8e9


class _Frequencies(NamedTuple):
    """The frequencies that are used, the analysis that gives Z there, and what results record."""

    at: slice
    analysis: Analysis
    #: The columns of Z for one member.
    samples: int
    #: None for a band as a whole.
    plan: Plan | None
    attrs: Attrs


def _frequencies(record: Record, period: Any, frequency: Any, method: Any) -> _Frequencies:
    low, high, band = parsed_band(period, frequency)
    plan: Any = None
    if method is not None or not band:
        estimator = as_estimator(method or "welch")
        if not isinstance(estimator, Welch | Multitaper) or not estimator._can(Ability.CLASSICAL):
            raise refusal(
                f"`method={method!r}` has no segments, nor tapers of equal weight.",
                "use Welch or Multitaper",
            )
        plan = record.plan(estimator)
    grid = (plan.frequencies if plan else fft.frequencies(record.n)) / record.step[0]
    inside = (grid >= low * (1 - 1e-9)) & (grid <= high * (1 + 1e-9)) & ((grid > 0) | bool(plan))
    if not inside.any():
        asked = f"frequency={frequency!r}" if period is None else f"`period={period!r}`"
        raise refusal(
            f"{asked} holds no Fourier frequency. This record has periods from {1 / grid[-1]:g} "
            f"to {1 / grid[1]:g} {record.step[1]}.",
            "widen the band",
            "give it in that unit",
        )
    at, scale = slice(int(inside.argmax()), int(inside.argmax() + inside.sum())), record.scaling()
    if plan is None:
        return _Frequencies(at, BandCoefficients(at), int(inside.sum()), None, band)
    attrs = band | scale.plan_attrs(plan, record.members)
    return _Frequencies(at, SegmentCoefficients(plan, at, scale.density), plan.count, plan, attrs)


def _field(
    record: Record, used: _Frequencies, over: Any, weights: Any, real: bool
) -> tuple[Field, xr.Dataset]:
    """Return a record's coefficients, and the coordinates and attributes of its results."""
    data, axes = record.inputs[0], {}
    spare = {dim: size for dim, size in data.sizes.items() if dim not in (record.dim, *record.pool)}
    over = list(spare) if over is None else checked_dims("over", over, spare)
    refuse_clashes({*data.coords, *data.dims}, data.dims, ["mode", "period", "phase", "series"])
    if used.plan is not None:
        axes = {k: v[used.at] for k, v in record.scaling().frequency_axis(used.plan).items()}
    output = {"z": Output(["frequency", SAMPLE] if used.plan else SAMPLE, {})}
    found = replace(record, pool=()).run(used.analysis, output, axes)
    if record.is_lazy and found["z"].nbytes > _MANY_BYTES:
        warn(
            f"modes holds {found['z'].nbytes / 1e9:.3g} GB of Fourier coefficients until it knows "
            "the patterns. Only a cluster can spill them to disk.",
            Remedy("narrow {}", {"period": ...}),
            "coarsen the grid",
        )
    areas = area_weights(data, over) if weights is None else None
    weight = checked_weights(areas if weights is None else weights, data, record.dim)
    if {*weight.dims} & {*record.pool} or (weight.chunks is None and not weight.any()):
        raise refusal(
            "weights is zero everywhere, or differs among the members of the pool.",
            "pass the cells' areas",
        )
    named = "stated" if weights is not None else "equal" if areas is None else "area"
    attrs = {"over": " ".join(map(str, over)), "weights": named, "standing_only": int(real)}
    field = field_of(found["z"].variable, over, weight, record.pool, real)
    return field, found.drop_vars("z").assign_attrs(record.test_attrs | used.attrs | attrs)


def _check_count(count: Any, fields: Sequence[Field]) -> int:
    cells, columns = sum(f.cells for f in fields), fields[0].z.sizes[COLUMN]
    if min(cells, columns) > _LARGEST_SIDE:
        raise refusal(
            f"modes would need the eigenvalues of {cells} cells by {columns} coefficients.",
            Remedy("narrow {}", {"period": ...}),
            "coarsen the grid",
        )
    if cells > 1 and all(f.z.chunks is None and f.weights.chunks is None for f in fields):
        cells = sum(int((f.weights > 0).sum(f.over).max()) for f in fields) or cells  # not land
    if cells < 2:
        raise refusal(
            "modes needs a field of two cells or more, and this has one.",
            "call band_power for one series",
        )
    if (count := checks.whole("count", count)) > min(cells, columns):
        raise refusal(
            f"`count={count}` is more modes than {cells} cells and {columns} coefficients have.",
            passing(count=min(cells, columns)),
        )
    return count


def _shares(
    values: xr.Variable, total: Any, squares: Any, samples: Any, real: bool, confidence: float
) -> dict[str, xr.Variable]:
    """Return the share of each mode but the last, which only serves as a neighbour."""
    own, following = (values.isel(mode=part) for part in (slice(-1), slice(1, None)))
    own = own.where(own > 0)
    share = own / total
    known = (share, 1 - share.cumsum("mode"), squares / total**2, samples)
    bounds = functools.partial(formulas.limits_of_share, confidence=confidence)
    limits = each(bounds, [float, float], *known, new=[[], []])
    tie = functools.partial(formulas.chance_of_a_tie, standing=real)
    clear = each(tie, float, own, following, samples) < 1 - confidence
    above = xr.Variable.concat([clear[{"mode": [0]}], clear], "mode").isel(mode=slice(-1))
    shares = dict(zip(("_lower", "_upper", ""), (*limits, share), strict=True))
    return {f"variance_fraction{end}": value for end, value in shares.items()} | {
        "separated": clear & above
    }


def _by_frequency(columns: xr.Variable, record: Record, used: _Frequencies) -> xr.Variable:
    """Undo the setting side by side. The two parts of a standing mode make one complex number."""
    size = used.samples * record.members
    if columns.sizes[COLUMN] > size:
        real, imaginary = (columns.isel({COLUMN: s}) for s in (slice(size), slice(size, None)))
        columns = real + 1j * imaginary
    sizes = {dim: record.sizes[dim] for dim in record.pool} | {SAMPLE: used.samples}
    return columns.unstack({COLUMN: sizes})


def _in_time(coefficients: xr.Variable, record: Record, at: slice) -> dict[str, xr.Variable]:
    function = functools.partial(analytic_signal, n=record.n, at=at)
    coefficients, time = coefficients * math.sqrt(record.members), {record.dim: record.n}
    signal = each(function, complex, coefficients, core=[SAMPLE], new=time, sizes=time)
    return {
        "series": signal.real,
        "envelope": abs(signal),
        "series_phase": each(np.angle, float, signal),
    }


def _labelled(found: dict[str, xr.Variable], grid: xr.Dataset, record: Record) -> xr.Dataset:
    attrs, units, unit = grid.attrs, record.units[0], record.step[1]
    variance, title = record.product_units, band_title(attrs, attrs, "modes") + record.subject
    if "series" in found:
        grid = grid.assign_coords(record.time_axis())
    else:
        variance = record.scaling().density_units(variance)
        units = f"({variance})^0.5"
    rows = table(
        attrs,
        None,
        variance=Row(
            f"variance{record.subject}",
            variance,
            kind="variance" if "series" in found else "density",
        ),
        variance_fraction=Row("share of the variance", limits=True),
        separated="whether the mode is clear of its neighbours",
        period=Row("mean period", unit),
        standing="1 for a seesaw, 0 for a wave that travels",
        amplitude=Row(f"amplitude{record.subject}", units),
        phase=Row(f"phase{record.subject}", "rad"),
        lag_time=Row(f"lag{record.subject}", unit),
        explained="share of the cell's variance",
        series="the mode at its reference cell",
        envelope="envelope",
        series_phase=Row("phase at each time", "rad"),
    )
    order, variables = ("mode", "frequency", *record.inputs[0].dims), {}
    for name in (name for name in rows if name in found):
        value = found[name].transpose(*order, missing_dims="ignore")
        if value.dtype.kind == "f":
            value = value.where(abs(value) < np.finfo(record.dtype).max).astype(record.dtype)
        variables[name] = xr.Variable(
            value.dims, value.data, {**rows[name].attrs, "tsa_input": "the reference cell"}
        )
    result = grid.assign(variables)
    result = result.assign_coords(mode=1 + np.arange(result.sizes["mode"]))
    result = titled(result, "modes", title, {"tsa_time": str(record.dim)}, "amplitude")
    return record.in_given_order(result) if "series" in found else result


def of_records(
    records: Sequence[Record],
    count: int = 3,
    method: Any = None,
    *,
    period: Band = None,
    frequency: Band = None,
    over: Any = None,
    weights: xr.DataArray | None = None,
    standing: bool = False,
) -> list[xr.Dataset]:
    """Return each record's part of their joint `modes`. Phases count from a cell of the first."""
    first, real = records[0], checks.flag("standing", standing)
    used = _frequencies(first, period, frequency, method)
    fields, grids = zip(*(_field(r, used, over, weights, real) for r in records), strict=True)
    if (
        len(
            {
                (r.n, r.members, frozenset(f.total.dims))
                for r, f in zip(records, fields, strict=True)
            }
        )
        > 1
    ):
        raise refusal(
            "the variables differ in their times, or in the dimensions outside `over`.",
            "select variables that agree",
        )
    values, vectors, diagonal, squares = decomposed(fields, _check_count(count, fields) + 1)
    vectors = vectors.where(values > 0).isel(mode=slice(-1))
    patterns = [pattern(field, vectors) for field in fields]
    turn, shared = phase_of_reference(fields[0], patterns[0]), {}
    if used.plan is None:
        coefficients = _by_frequency(vectors.conj() * turn, first, used)
        power = (abs(coefficients) ** 2).sum(first.pool)
        cycles = xr.Variable(SAMPLE, np.arange(used.at.start, used.at.stop))
        periods = first.n * first.step[0] / (power * cycles).sum(SAMPLE, skipna=False)
        shared = {"period": periods, **_in_time(coefficients, first, used.at)}
        mean = _by_frequency(diagonal, first, used)
        mean = (mean.real + mean.imag).sum(first.pool)
        samples = first.members * each(formulas.effective_frequencies, float, mean, core=[SAMPLE])
    else:
        periods = grids[0]["period"].variable.where(grids[0]["frequency"].variable > 0)
        samples = xr.Variable((), used.plan.dof * first.members / 2)
    total = diagonal.sum(COLUMN)
    shared |= _shares(values, total.where(total > 0), squares, samples, real, first.confidence)
    results = []
    for record, field, grid, a in zip(records, fields, grids, patterns, strict=True):
        variance = (field.weights * abs(a) ** 2).sum(field.over)
        variance = variance.where(variance > 0)
        phase = each(np.angle, float, a.conj() * turn + 0.0)
        own = {
            "variance": variance,
            "standing": abs((field.weights * a**2).sum(field.over)) / variance,
            "amplitude": abs(a),
            "phase": phase,
            "lag_time": phase * periods / (2 * np.pi),
            "explained": abs(a) ** 2 / field.power.where(field.power > 0),
        }
        results.append(_labelled(shared | own, grid, record))
    return results


def modes(
    record: Record,
    count: int = 3,
    method: Method | None = None,
    *,
    period: Band = None,
    frequency: Band = None,
    over: Hashable | Iterable[Hashable] | None = None,
    weights: xr.DataArray | None = None,
    standing: bool = False,
    joint: bool = False,
) -> xr.Dataset:
    """Find the patterns that oscillate in a band, or at each frequency, and whether they travel.

    These are EOFs in the frequency domain. Z holds the Fourier coefficients in the band, with a row
    for each cell, and W the weights. A mode is an eigenvector v of ``Z^H W Z``, and its pattern is
    ``Z v``. All the modes add up to the field's sharp band pass. Land stays NaN.

    Parameters
    ----------
    count : int
        How many modes, from the largest.
    method : Welch, Multitaper or str, optional
        Gives modes at each frequency, from the segments or tapers. That is spectral proper
        orthogonal decomposition, or MTM-SVD. Without a band it is Welch by default.
    over : str or sequence of str, optional
        The dimensions of the pattern, by default all but time. Others get modes of their own.
    weights : DataArray, optional
        Never negative. By default the cells' areas, if a dimension is latitude.
    standing : bool
        Whether to allow only seesaws. Those are the EOFs of the band-passed field.
    joint : bool
        Whether the variables of a Dataset share their modes, each scaled by its own variance. Their
        phases then count from a cell of the first.

    Returns
    -------
    Dataset
        For each `mode`, from 1: its weighted `variance`, which at each frequency is a density; its
        `variance_fraction`, with `_lower` and `_upper`; whether it is `separated` from its
        neighbours, without which its pattern may be a mixture; its `period`; and `standing`, which
        is 1 for a seesaw and 0 for a wave that travels.

        For each cell: the `amplitude`, a standard deviation in the field's units; the share of its
        variance that is `explained`; and the `phase` and `lag_time`, which are positive where it
        follows the cell of the greatest weighted amplitude.

        For a band as a whole: the `series` at that cell, with unit variance, which is
        ``envelope * cos(series_phase)``. `reconstruct` gives the field of the modes.

    Examples
    --------
    >>> enso = u.tsa.modes(2, period=(2, 7), deseason=True).sel(mode=1)
    >>> print(f"{enso.variance_fraction:.0%}, at {enso.period:.1f} years")
    60%, at 3.6 years
    """
    if checks.flag("joint", joint):
        raise refusal("`joint=True` needs several variables.", "call modes on their Dataset")
    band = {"period": period, "frequency": frequency}
    return of_records(
        [record], count, method, **band, over=over, weights=weights, standing=standing
    )[0]
