"""What the labelled fits of harmonics and of tides share."""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict, replace

import numpy as np
import xarray as xr

from ....core._analyses.in_time.harmonics import POWERS, Harmonics
from ....core._base.messages import refusal, warn
from ....core._preparation.baseline import Baseline
from ... import units as udunits
from ...apply import Output
from ...doubts import warn_if_stamped_at_an_edge
from ...record import Record, of
from ...results.labels.attributes import DOF, Attrs, Row
from ...time.clock import Clock


def _warn_if_unresolved(waves: dict[str, float], span: float, unit: str) -> None:
    """Warn of each two waves that the record is too short to tell apart (Rayleigh's criterion)."""
    rising = sorted([(0.0, "the mean"), *((1 / period, name) for name, period in waves.items())])
    for (low, first), (high, second) in itertools.pairwise(rising):
        if (high - low) * span < 0.99:
            warn(
                f"the record is too short to tell {first} from {second}: that takes "
                f"{1 / (high - low):.4g} {unit}, and it spans {span:.4g}. Their amplitudes may be "
                f"far too large. Leave out {second}, or pass a longer record."
            )


def require_enough(analysis: Harmonics, names: Sequence[str], record: Record, option: str) -> None:
    """Refuse a record with too few samples for the waves of an `option`, or warn if it is short."""
    if analysis.width > record.n:
        raise refusal(
            f"{len(names)} waves need {analysis.width} samples, and the record has {record.n}. "
            f"Pass fewer `{option}`, or a longer record."
        )
    periods = dict(zip(names, 1 / analysis.frequencies, strict=True))
    _warn_if_unresolved(periods, analysis.span, record.step[1])


def shared_rows(waves: str) -> dict[str, Row | str]:
    """Describe the test of each wave, and the shares of the variance."""
    return {
        "p_value": "p-value against no wave",
        "dof": DOF,
        "fraction": "variance explained",
        "total_fraction": Row(f"variance explained by all {waves}", dim=None),
    }


def line_rows(record: Record, terms: int, position: int) -> dict[str, Row]:
    """Describe the mean and the trends of the input at a `position`."""
    units, subject = record.units[position], of(record.titles[position])
    per_time = udunits.per_time(record.step[1], "density")
    rows = {"mean": Row(f"mean{subject}", units, None)}
    for power, name in enumerate(POWERS[1:terms], 1):
        own = udunits.multiply((udunits.of_difference(units), 1), (per_time, power))
        rows[name] = Row(name.replace("_", " ") + subject, own, None)
    return rows


def clock_attrs(clock: Clock, analysis: Harmonics, record: Record) -> Attrs:
    """Return what `reconstruct` needs to know of a fit's time."""
    return asdict(clock) | {"middle": float(analysis.middle), "tsa_time": str(record.dim)}


def fitted(
    record: Record,
    analysis: Harmonics,
    outputs: Mapping[str, Output],
    dim: str,
    periods: Mapping[str, float],
) -> xr.Dataset:
    """Return the fit of some waves, along a dimension that holds their names."""
    warn_if_stamped_at_an_edge(record.inputs[0], record.axis)
    unit, lengths = record.step[1], np.array(list(periods.values()))
    axes: dict[Hashable, xr.Variable] = {dim: xr.Variable(dim, list(periods))}
    for name, values in {"frequency": 1 / lengths, "period": lengths}.items():
        own = udunits.per_time(unit, "density") if name == "frequency" else unit
        axes[name] = xr.Variable(dim, values, {"long_name": name, "units": own})
    # The trend is fitted together with the waves.
    preparation = record.preparation.changed(Baseline(record.n, "mean"))
    return replace(record, preparation=preparation).run_at_lags(analysis, outputs, axes, None)
