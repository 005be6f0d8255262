"""Labelled tides: amplitudes and Greenwich phases, and the ellipses of currents."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ....core._analyses.in_time.tides import Ellipses, Tides
from ....core._base.messages import Remedy, listed, refusal, warn
from ....core._base.tiles import Array
from ....core._preparation.baseline import TERMS
from ....core._statistics.constituent_choice import MAJOR, alias, are_apart, resolved, separable
from ....core._statistics.equilibrium_tide import CONSTITUENTS, EPOCH
from ...record import Record
from ...results.labels.attributes import Row, label, table
from ...time.bounds import method_along
from ...time.clock import Clock, clock_of
from ...time.dates import DAY
from ..spectral.vectors import in_one_unit
from .wave_fits import clock_attrs, fitted, line_rows, require_enough, shared_rows

_PHASE = Row("Greenwich phase lag", "degree", limits=True)


def _clock(record: Record) -> Clock:
    """Return the clock of the equilibrium tide, or refuse a record that has no real dates."""
    axis = record.axis
    if axis.dates is None or axis.seconds is None:
        raise refusal(
            f"tides need dates, and none were read from {record.dim}.",
            "give it a datetime coordinate in UTC",
            "call harmonics for phases from an origin of your own",
            for_command=f"tides need dates, and none were read from {record.dim}. If it counts "
            "from one, say so as in --date-format 'days since 1900-01-01'.",
        )
    # Real dates that happen to lack 29 February are read as years of 365 days.
    real = any(
        c.dtype.kind == "M" for c in record.inputs[0].coords.values() if record.dim in c.dims
    )
    if axis.calendar != "standard" and not real:
        raise refusal(
            f"{record.dim} has the calendar {axis.calendar}, whose dates say nothing of the moon.",
            'call harmonics(["M2", "S2"]) for plain waves of those periods',
        )
    clock = replace(clock_of(axis, record.step[0], EPOCH), calendar="standard")
    return clock if axis.dates.offset is None else replace(clock, monthly=0)


def _named(constituents: Any, step: float, span: float) -> list[str]:
    """Return the constituents that a user names, which a `step` in days must be able to see."""
    known, names = {name.lower(): name for name in CONSTITUENTS}, []
    for given in np.ravel(np.array(constituents, object)).tolist():
        if (name := known.get(str(given).strip().lower())) is None or name in names:
            fault = f"is not known. Use {listed(list(CONSTITUENTS))}" if name is None else ""
            raise refusal(f"{given!r} in `constituents` {fault or 'is repeated. Leave one out'}.")
        frequency = CONSTITUENTS[name].frequency
        if 2 * step * frequency >= 1 - 1e-9 and not all(
            are_apart(alias(frequency, step), end, span) for end in (0, 0.5 / step)
        ):
            raise refusal(
                f"{name} has a period of {24 / frequency:.4g} hours, which is not more than two "
                f"steps, {48 * step:.4g}, and they meet it at the same phases all through the "
                "record. Leave it out, or pass finer data."
            )
        names.append(name)
    if not names:
        raise refusal("`constituents` is empty.", Remedy("leave it out", {"constituents": None}))
    return names


def _chosen(record: Record, days: Array, span: float, step: float, aliased: bool) -> list[str]:
    """Return the constituents that the samples can separate. Those of a lazy array all count."""
    names = resolved(span, step or float(np.median(np.diff(days))), aliased)
    data, present = record.inputs[0], np.ones(len(days), bool)
    if data.chunks is None and record.preparation.missing == "skip":
        present = data.notnull().any([dim for dim in data.dims if dim != record.dim]).values
    if present.any() and not (step and present.all()):
        names = separable(names, days[present])
    if not names:
        raise refusal(
            f"a record of {span:.3g} days, every {record.axis.describe_step()}, resolves no tide. "
            "Pass a longer record, or finer data, or name the `constituents`."
        )
    return names


def _warn_of_aliases(names: list[str], span: float, step: float) -> None:
    """Warn of a fitted tide that the samples confuse with another, or with a major one left out."""
    seen = {name: alias(CONSTITUENTS[name].frequency, step) for name in (*names, *MAJOR)}
    for name, other in itertools.product(names, seen):
        own, its = (CONSTITUENTS[each].frequency for each in (name, other))
        if are_apart(own, its, span) and not are_apart(seen[name], seen[other], span):
            warn(
                f"samples every {24 * step:.4g} hours cannot tell {name} from {other}, whose alias "
                f"falls on it, so it may hold that tide. Leave {name} out, or pass finer data.",
                Remedy(
                    'if the samples are means, say so with the attribute {}"time: mean"',
                    {"cell_methods": ...},
                ),
            )
            return


def _fit(
    record: Record, constituents: Any, kind: type[Tides], name: str, rows: dict[str, Row | str]
) -> xr.Dataset:
    """Return the result of a method with some `name`, which is about the first of its `rows`."""
    clock, terms = _clock(record), max(TERMS[record.detrend], 1)
    t, day = clock.of_record(record.axis, record.step[0]), clock.time_scale
    # Uneven samples have no Nyquist frequency: they may see what is quicker than they are.
    step = (record.axis.seconds or 0) / DAY if record.axis.times is None else 0
    attrs, left_out = record.test_attrs, []
    span = float(np.ptp(t)) * len(t) / (len(t) - 1) / day
    # Means over a step, as monthly values are, hold next to nothing of quicker tides.
    are_means = method_along(record.inputs[0], record.dim) == "mean" or record.axis.unit == "month"
    if constituents is None:
        names = _chosen(record, t / day, span, step, bool(step) and not are_means)
        left_out = [each for each in CONSTITUENTS if each not in names]
    else:
        names = _named(constituents, step, span)
    _warn_of_aliases(names, span, 0 if are_means else step)
    analysis = kind(t, names, day, terms, record.confidence)
    require_enough(analysis, names, record, "constituents")
    periods = dict(zip(names, 1 / analysis.frequencies, strict=True))
    result = fitted(record, analysis, table(attrs, "constituent", **rows), "constituent", periods)
    own = {"left_out": " ".join(left_out), "tsa_main": next(iter(rows))}
    for variable, turn in (("greenwich_phase", 360.0), ("inclination", 180.0)):
        if variable in result:
            result[variable].attrs["tsa_cycle"] = turn
    title = name.replace("_", " ") + record.subject
    return result.assign_attrs(
        label(name, title, None, attrs, clock_attrs(clock, analysis, record), own)
    )


def tides(record: Record, constituents: str | Sequence[str] | None = None) -> xr.Dataset:
    """Find the amplitude and the Greenwich phase of each tide, as tide tables print them.

    Least squares fits the sum of ``f amplitude cos(V + u - greenwich_phase)``. V is the argument of
    the equilibrium tide at Greenwich, and f and u correct each sample for the moon's 18.6-year
    cycle (Schureman 1958). Gaps, uneven time and limits are as in `harmonics`.

    Dates without a time zone are taken as UTC. For a local clock, pass `zone` to `open_series`.

    Parameters
    ----------
    constituents : str or sequence of str, optional
        Names such as "M2" and "K1", in any letter case. By default, those of 34 that the samples
        can tell apart; the attribute `left_out` names the rest. Those you name may lie above
        Nyquist.

    Returns
    -------
    Dataset
        On `constituent`: `amplitude` in the series' units, and `greenwich_phase`, a lag from 0 to
        360 degrees, each with `_lower` and `_upper`, which are not wrapped; `p_value`, `dof` and
        `fraction`. For each series: `total_fraction`, `mean` and any trends. `reconstruct` predicts
        the tide at any dates.

    Examples
    --------
    >>> time = xr.date_range("2004", periods=24 * 30, freq="h")
    >>> level = xr.DataArray(0.4 * np.cos(np.radians(30 * time.hour - 75)), {"time": time})
    >>> solar = level.tsa.tides().sel(constituent="S2")
    >>> print(f"{solar.amplitude:.2f} m, {solar.greenwich_phase:.0f} degrees")
    0.40 m, 75 degrees
    """
    rows = {
        "amplitude": Row(f"amplitude{record.subject}", record.units[0], limits=True),
        "greenwich_phase": _PHASE,
        **shared_rows("tides"),
        **line_rows(record, TERMS[record.detrend], 0),
    }
    return _fit(record, constituents, Tides, "tides", rows)


def tidal_ellipses(record: Record, constituents: str | Sequence[str] | None = None) -> xr.Dataset:
    """Find the ellipse that each tide traces in a current, of which this is the eastward component.

    The fit and the dates are as in `tides`. The limits allow for noise that is stronger in one
    direction, or turns. Those of the angles widen as an ellipse nears a circle.

    Parameters
    ----------
    v : DataArray
        The northward component, in the same units.
    constituents : str or sequence of str, optional
        As for `tides`.

    Returns
    -------
    Dataset
        On `constituent`, each with `_lower` and `_upper`: `semi_major`; `semi_minor`, which is
        positive if the current turns anticlockwise; `inclination`, from 0 to 180 degrees
        anticlockwise from east; and the `greenwich_phase` of the flow in that direction. Also
        `p_value`, `dof` and `fraction`, and for each series `u_mean`, `v_mean` and any trends.

    Examples
    --------
    >>> time = xr.date_range("2004", periods=24 * 30, freq="h")
    >>> angle = xr.DataArray(np.radians(30 * time.hour), {"time": time})
    >>> ellipse = (0.5 * np.cos(angle)).tsa.tidal_ellipses(-0.2 * np.sin(angle), "S2").squeeze()
    >>> print(f"{ellipse.semi_major:.1f} and {ellipse.semi_minor:.1f}")
    0.5 and -0.2
    """
    record = in_one_unit(record)
    units = record.units[0]
    rows: dict[str, Row | str] = {
        "semi_major": Row(f"semi-major axis{record.subject}", units, limits=True),
        "semi_minor": Row(f"semi-minor axis{record.subject}", units, limits=True),
        "inclination": Row("inclination, anticlockwise from east", "degree", limits=True),
        "greenwich_phase": _PHASE,
    }
    rows |= {name: row for name, row in shared_rows("tides").items() if name != "total_fraction"}
    for position, component in enumerate("uv"):
        line = line_rows(record, TERMS[record.detrend], position)
        rows |= {f"{component}_{name}": row for name, row in line.items()}
    return _fit(record, constituents, Ellipses, "tidal_ellipses", rows)
