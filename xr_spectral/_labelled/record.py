"""One series or a pair, checked and ready for an analysis."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from ..core._base import checks
from ..core._base.tiles import Results
from ..core._engine.analysis import Analysis
from ..core._engine.driver import Job
from ..core._engine.pipeline import Pipeline
from ..core._engine.seasons import Prepared, Seasons
from ..core._estimators import Plan, Sampling, as_estimator, make_plan
from ..core._preparation.baseline import Baseline
from ..core._preparation.cleaning import Preparation
from . import units as udunits
from .apply import Output, Pool, apply
from .grid import checked_dims
from .results.attributes import Attrs, Scaling
from .results.needs import with_needs
from .time import pairing
from .time.axis import TimeAxis, checked_unit
from .time.find import find_dim
from .time.read import read_axis
from .time.seasons import season_runs
from .values import unpacked

Labelled = TypeVar("Labelled", xr.DataArray, xr.Dataset)


class Record:
    """The inputs of a method, on one ascending time axis, which is even if `method` needs that."""

    def __init__(
        self,
        *inputs: Any,
        method: Any = None,
        dim: Hashable | None = None,
        time_unit: str | None = None,
        step: float | None = None,
        detrend: str | None = "mean",
        deseason: bool | str = False,
        missing: str = "propagate",
        max_gap: int | None = None,
        join: str = "exact",
        gap_limits: bool = False,
        prewhiten: bool | int = False,
        pool: Hashable | Iterable[Hashable] | None = None,
        season: str | Sequence[int] | None = None,
    ) -> None:
        if not isinstance(inputs[-1], xr.DataArray):
            raise TypeError(
                f"other is a {type(inputs[-1]).__name__}, not a DataArray. Pass the second series "
                "as a DataArray, before the method or lags."
            )
        inputs = tuple(udunits.magnitudes(data) for data in inputs)
        time_unit = checked_unit(time_unit)
        join = checks.choice("join", join, ("exact", "inner"))
        names = ["the data" if inputs[0].name is None else repr(inputs[0].name)]
        names += ["other"] * (len(inputs) - 1)
        dtypes = [checks.working_dtype(n, x.dtype) for n, x in zip(names, inputs, strict=False)]
        self.dtype = np.result_type(*dtypes)
        self.dim = find_dim(inputs[0], dim, names[0])

        with_dates = len(inputs) > 1 or deseason is not False or season is not None
        uneven = method is not None and as_estimator(method)._takes_uneven_time
        self.inputs: list[xr.DataArray] = []
        axes: list[TimeAxis] = []
        for data, dtype in zip(inputs, dtypes, strict=True):
            own = self.dim if self.dim in data.dims else find_dim(data, None, "other")
            Preparation.checked(data.sizes[own], detrend, missing, max_gap)
            axes.append(read_axis(data, own, step, time_unit, uneven=uneven, with_dates=with_dates))
            data = unpacked(data, dtype)
            if axes[-1].order is not None:
                data = data.isel({own: axes[-1].order})
            if own != self.dim:
                on_time = [k for k, v in data.coords.items() if own in v.dims or k == self.dim]
                data = data.drop_vars(on_time).rename({own: self.dim})
            self.inputs.append(data)
        spans = [slice(None)]
        if len(axes) > 1:
            spans = pairing.common_spans(axes, join)
            self.inputs = [
                data if len(range(axis.n)[span]) == axis.n else data.isel({self.dim: span})
                for data, axis, span in zip(self.inputs, axes, spans, strict=True)
            ]

        self.n = self.inputs[0].sizes[self.dim]
        self.axis, self.span = axes[0], spans[0]
        cycle = axes[0].cycle(self.n, deseason)
        self.preparation = Preparation.checked(self.n, detrend, missing, max_gap, cycle)
        self.detrend = self.preparation.baseline.detrend
        if self.axis.times is not None:
            self._take_uneven_time(season)
        self.skip = self.preparation.skip
        self.options: Attrs = {"deseason": int(cycle is not None)}
        if isinstance(deseason, str):
            self.options["cycle"] = deseason.lower()
        self.pool = self.other_dims("pool", pool)
        self.members = math.prod(self.sizes[dim] for dim in self.pool)
        if self.pool:
            self.options["pool"] = " ".join(map(str, self.pool))
        self._runs = None if season is None else season_runs(self.axis, self.span, season)
        self._anomalies: Prepared | None = None
        if self._runs is not None:
            self._take_season(season, *self._runs.shape)
        self.preparation = self.preparation.prewhitened(prewhiten)
        if self.preparation.prewhiten:
            self.options["prewhiten"] = self.preparation.prewhiten
        # Only the calls of the first release need to keep their coordinates as they were.
        self.gap_limits = checks.flag("gap_limits", gap_limits) or len(self.options) > 1
        self._step = axes[0].step_in(time_unit)
        self.units = [udunits.multiply((data.attrs.get("units"), 1)) for data in inputs]
        if cycle is not None and cycle.standardize:
            self.units = ["1"] * len(inputs)
        self.titles = [data.attrs.get("long_name", data.name) for data in inputs]

    def _take_uneven_time(self, season: Any) -> None:
        """Refuse what counts in steps, and leave the trend to the estimator, which knows when."""
        if self.preparation.missing == "interpolate" or season is not None:
            asked = 'missing="interpolate"' if season is None else f"season={season!r}"
            raise ValueError(
                f"{asked} needs even steps, and {self.dim} is uneven. Leave it out; "
                'missing="skip" uses the samples that are present.'
            )
        baseline = Baseline(self.n, self.detrend and "mean")
        self.preparation = replace(self.preparation, baseline=baseline)

    def _take_season(self, season: Any, runs: int, length: int) -> None:
        """Treat each run of a season as a record, once the cycle of the whole is removed."""
        whole = self.preparation
        if whole.baseline.cycle is not None:
            self._anomalies = Prepared(Preparation(whole.baseline, "skip"), self.dtype)
        self.n, self.members = length, self.members * runs
        self.preparation = replace(whole, baseline=Baseline(length, whole.baseline.detrend))
        named = isinstance(season, str)
        self.options["season"] = season.upper() if named else " ".join(map(str, np.ravel(season)))

    @property
    def sizes(self) -> dict[Hashable, int]:
        """The sizes of all the inputs' dimensions."""
        return {dim: size for data in self.inputs for dim, size in data.sizes.items()}

    @property
    def pooled(self) -> bool:
        """Whether spectra are averaged over members before anything is concluded."""
        return bool(self.pool) or self._runs is not None

    def other_dims(self, argument: str, dims: Any) -> list[Hashable]:
        """Return the dimensions, other than time, that an argument names."""
        if dims is None:
            return []
        return checked_dims(argument, dims, {d: n for d, n in self.sizes.items() if d != self.dim})

    def scaling(self, name: str = "density") -> Scaling:
        """Return the record's step, with a convention for densities."""
        return Scaling(*self._step, name)

    @property
    def attrs(self) -> Attrs:
        """What every result records of its input."""
        preparation = self.preparation
        return {
            "n_samples": self.n,
            **self.scaling().attrs,
            "detrend": self.detrend or "none",
            **({} if self.axis.times is None else {"uneven": 1}),
            **self.options,
            "missing": preparation.missing,
            **self._names,
        } | ({"max_gap": preparation.max_gap} if preparation.max_gap else {})

    @property
    def _names(self) -> Attrs:
        """The names of all the series, and of the first of a pair, for figures."""
        if None in self.titles:
            return {}
        first = {"tsa_input": str(self.titles[0])} if len(self.titles) == 2 else {}
        return {"tsa_series": self.subject.removeprefix(" of "), **first}

    @property
    def subject(self) -> str:
        """The end of a long name, such as " of zonal wind"."""
        return of(*self.titles)

    @property
    def product_units(self) -> str:
        """The units of the first input times the last."""
        return udunits.multiply((self.units[0], 1), (self.units[-1], 1))

    def sampling(self, shift: int = 0) -> Sampling:
        """Return what an estimator must know of this record."""
        pair, step = len(self.inputs) > 1, self._step[0]
        return Sampling(self.n, shift, self.detrend, self.skip, pair, step, self.axis.times)

    def plan(self, method: Any, shift: int = 0) -> Plan:
        """Return the plan of `method` for this record."""
        plan = make_plan(method, self.sampling(shift))
        for option in ("prewhiten", "pool", "season"):
            if option in self.options:
                self.require_classical(plan, f"{option}={self.options[option]!r}")
        return plan

    @staticmethod
    def require_classical(plan: Plan, asked: str) -> None:
        """Refuse an estimator that cannot do what was `asked`."""
        if not plan.classical:
            raise ValueError(
                f"{asked} cannot be used with {plan.estimator!r}. "
                "Use a lag window, Welch, or Multitaper with equal weights."
            )

    def refuse_skip(self, method: str) -> None:
        """Refuse to skip gaps in a `method` that needs every sample."""
        if self.skip:
            raise ValueError(
                f'missing="skip" cannot be used by {method}, which needs every sample. '
                'Pass missing="interpolate".'
            )

    def time_axis(self, samples: slice = slice(None)) -> dict[Hashable, xr.Variable]:
        """Return the first input's coordinates on time, for a result in which time stays."""
        coordinates = self.inputs[0].coords.variables.items()
        return {k: v.isel({self.dim: samples}) for k, v in coordinates if self.dim in v.dims}

    def in_given_order(self, result: Labelled) -> Labelled:
        """Undo the sorting of time, as for ages, in a result in which time stays."""
        order = self.axis.order
        if order is None or not (isinstance(order, slice) or result.sizes[self.dim] == len(order)):
            return result
        return result.isel({self.dim: order if isinstance(order, slice) else np.argsort(order)})

    def run(
        self,
        analysis: Analysis,
        outputs: Mapping[str, Output],
        axes: Mapping[Hashable, xr.Variable],
        conclude_pool: Callable[[Results], Results] | None = None,
        columns: Sequence[xr.Variable] = (),
    ) -> xr.Dataset:
        """Return the `outputs` of an analysis. That of a pool ends with `conclude_pool`."""
        job: Job = Pipeline(analysis, self.preparation, self.dtype)
        if self._runs is not None:
            job = Seasons(job, self._runs, self._anomalies)
        pool = Pool(self.pool, conclude_pool, self.dtype) if self.pooled and conclude_pool else None
        return with_needs(apply(job, self.inputs, self.dim, outputs, axes, columns, pool))


def of(*titles: Any) -> str:
    """Return the end of a long name that says what was analysed, if that is known."""
    return "" if None in titles else f" of {' and '.join(map(str, titles))}"
