"""One series or several, checked and ready for an analysis."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from ..core._base.messages import passing, refusal
from ..core._base.tiles import Array, Results
from ..core._engine.analysis import Analysis
from ..core._engine.driver import Job
from ..core._engine.in_season import InSeason
from ..core._engine.pipeline import Pipeline
from ..core._engine.prepared import Prepared
from ..core._engine.seasons import Seasons
from ..core._estimators import Multitaper, make_plan, require
from ..core._estimators.base import Ability, Plan, Sampling
from ..core._preparation.baseline import Baseline
from ..core._preparation.cleaning import Preparation
from ..core._preparation.steps import Gaps
from . import units as udunits
from .apply import Output, Pool, apply
from .grid import checked_dims
from .results.labels.attributes import Attrs, Scaling
from .results.labels.needs import with_needs
from .time.axis import TimeAxis
from .time.dates import DAY, YEAR_DAYS
from .time.spans import step_attrs

Labelled = TypeVar("Labelled", xr.DataArray, xr.Dataset)
#: The coordinate that marks the rows which a series came with, if some were absent.
PRESENT = "_present"


@dataclass(frozen=True)
class Record:
    """The inputs of a method, on one ascending time axis. `read_record` makes one."""

    inputs: list[xr.DataArray]
    dim: Hashable
    dtype: Any
    #: The first input's time, and the samples of it that all the inputs have.
    axis: TimeAxis
    span: slice
    #: The step and its unit, as results state them.
    step: tuple[float, str]
    confidence: float
    units: list[str]
    titles: list[Any]
    detrend: str | None
    preparation: Preparation
    #: The choices that results record, beside those of the preparation, such as "season".
    options: Attrs
    #: Whether results get the coordinates that allow for gaps.
    gap_limits: bool = False
    #: The samples to which the mean and the cycle are fitted, if not all.
    base: range | None = None
    #: The dimensions whose members are averaged.
    pool: Sequence[Hashable] = ()
    #: The positions of each run of a season, and what is removed before they are cut out.
    runs: Array | None = None
    anomalies: Prepared | None = None
    #: See `Seasons`.
    neighbours_about: str | None = None
    #: The lengths of the runs of all the seasons of a call, which must share their frequencies.
    season_lengths: tuple[int, ...] = ()
    #: The times of a season, for a method that takes it as it comes and not in runs.
    chosen: Array | None = None

    @property
    def n(self) -> int:
        """The samples in the record, or in one run of its season."""
        return self.preparation.n

    @property
    def skip(self) -> bool:
        """Whether gaps are left out of the sums."""
        return self.preparation.skip

    @property
    def is_lazy(self) -> bool:
        """Whether any input is a dask array."""
        return any(data.chunks is not None for data in self.inputs)

    @property
    def members(self) -> int:
        """The number of series that are pooled."""
        runs = 1 if self.runs is None else len(self.runs)
        return runs * math.prod(self.sizes[dim] for dim in self.pool)

    @property
    def pooled(self) -> bool:
        """Whether spectra are averaged over members before anything is concluded."""
        return bool(self.pool) or self.runs is not None

    @property
    def sizes(self) -> dict[Hashable, int]:
        """The sizes of all the inputs' dimensions."""
        return {dim: size for data in self.inputs for dim, size in data.sizes.items()}

    @property
    def cycles(self) -> dict[str, float]:
        """The samples in the "annual" and the "daily" cycle, where the record resolves them."""
        axis = self.axis
        if (
            axis.dates is None
            or not axis.seconds
            or axis.times is not None
            or self.runs is not None
        ):
            return {}
        days = {"annual": YEAR_DAYS[axis.calendar], "daily": 1}
        periods = {name: length * DAY / axis.seconds for name, length in days.items()}
        return {name: each for name, each in periods.items() if 2.5 < each < self.n / 2}

    def other_dims(self, argument: str, dims: Any) -> list[Hashable]:
        """Return the dimensions, other than time, that an argument names."""
        if dims is None:
            return []
        return checked_dims(argument, dims, {d: n for d, n in self.sizes.items() if d != self.dim})

    def scaling(self, name: str = "density") -> Scaling:
        """Return the record's step, with a convention for densities."""
        return Scaling(*self.step, name)

    @property
    def recorded(self) -> Attrs:
        """The options of the call, as results record them."""
        return self.preparation.recorded | self.options

    @property
    def attrs(self) -> Attrs:
        """What every result records of its input."""
        return {
            "n_samples": self.n,
            **step_attrs(self.step, self.axis),
            "detrend": self.detrend or "none",
            **({} if self.axis.times is None else {"uneven": 1}),
            **self.recorded,
            **self._names,
        }

    @property
    def test_attrs(self) -> Attrs:
        """What a result with limits or a test records of its input."""
        return {"confidence": self.confidence} | self.attrs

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

    @property
    def gain_units(self) -> str:
        """The units of the last input over those of the first."""
        return udunits.multiply((self.units[-1], 1), (self.units[0], -1))

    def sampling(self, shift: int = 0) -> Sampling:
        """Return what an estimator must know of this record."""
        pair, step = len(self.inputs) > 1, self.step[0]
        return Sampling(self.n, shift, self.detrend, self.skip, pair, step, self.axis.times)

    def time_axis(self, samples: slice = slice(None)) -> dict[Hashable, xr.Variable]:
        """Return the first input's coordinates on time, for a result in which time stays."""
        coordinates = self.inputs[0].coords.variables.items()
        return {k: v.isel({self.dim: samples}) for k, v in coordinates if self.dim in v.dims}

    def along_time(
        self, job: Job, attrs: Mapping[str, Attrs], samples: slice = slice(None)
    ) -> xr.Dataset:
        """Return the results of a job in which some `samples` of time stay, with their `attrs`."""
        outputs = {name: Output(self.dim, each) for name, each in attrs.items()}
        return apply(job, self.inputs, self.dim, outputs, self.time_axis(samples))

    def in_given_order(self, result: Labelled) -> Labelled:
        """Undo the sorting of time, as for ages, and the filling of absent rows."""
        if PRESENT in result.coords:
            result = result.isel({self.dim: result[PRESENT].values}).drop_vars(PRESENT)
        order = self.axis.order
        if order is None or not (isinstance(order, slice) or result.sizes[self.dim] == len(order)):
            return result
        return result.isel({self.dim: order if isinstance(order, slice) else np.argsort(order)})

    def plan_for(self, method: Any, sampling: Sampling) -> Plan:
        """Return a plan whose frequencies are those of the call's other seasons too.

        If their lengths give each its own, the settings of the shortest or the longest serve all.
        """
        if len(self.season_lengths) < 2:
            return make_plan(method, sampling)
        samplings = [sampling._replace(n=n) for n in self.season_lengths]
        own = [make_plan(method, each) for each in samplings]
        tried = [method, own[0].estimator, own[-1].estimator]
        if isinstance(tried[1], Multitaper):  # which resolves no length of its own
            tried.append(replace(tried[1], fft_length=samplings[-1].n))
        for settings in tried:
            with contextlib.suppress(ValueError):
                first, *rest = (make_plan(settings, each).frequencies for each in samplings)
                if all(np.array_equal(first, each) for each in rest):
                    return make_plan(settings, sampling)
        raise refusal(
            f"{own[0].estimator!r} has other frequencies for seasons of {self.season_lengths} "
            "samples.",
            passing(method="parzen"),
            "pass one season at a time",
        )

    def plan(self, method: Any, shift: int = 0) -> Plan:
        """Return the plan of `method` for this record."""
        plan = self.plan_for(method, self.sampling(shift))
        for option in ("prewhiten", "pool", "season"):
            if option in self.recorded:
                require(plan.estimator, Ability.CLASSICAL, f"`{option}={self.recorded[option]!r}`")
        return plan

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
        if self.runs is not None:
            job = Seasons(job, self.runs, self.anomalies, self.neighbours_about, len(columns))
        if self.pooled and conclude_pool is None:
            raise TypeError(f"{type(analysis).__name__} cannot conclude from a pool")
        pool = Pool(self.pool, conclude_pool, self.dtype) if self.pooled and conclude_pool else None
        return with_needs(apply(job, self.inputs, self.dim, outputs, axes, columns, pool))

    def run_at_lags(
        self,
        analysis: Analysis,
        outputs: Mapping[str, Output],
        axes: Mapping[Hashable, xr.Variable],
        lags: Array | None,
    ) -> xr.Dataset:
        """Return the `outputs` at any `chosen` times, with the last input at `lags` from those."""
        if self.chosen is None:
            return self.run(analysis, outputs, axes)
        skipping = replace(self, preparation=self.preparation.changed(gaps=Gaps("skip")))
        return skipping.run(InSeason(analysis, self.preparation, self.chosen, lags), outputs, axes)

    def whole_series(self) -> list[xr.DataArray]:
        """Return the inputs with time in one chunk, after one read of a large record."""
        as_they_are = Preparation.of(Baseline(self.inputs[0].sizes[self.dim], None), Gaps("skip"))

        def whole(data: xr.DataArray) -> xr.DataArray:
            if data.chunks is None or len(data.chunksizes[self.dim]) == 1:
                return data
            job, outputs = Prepared(as_they_are, self.dtype), {"values": Output(self.dim, {})}
            return data.copy(data=apply(job, [data], self.dim, outputs, {})["values"].data)

        return list(map(whole, self.inputs))


def of(*titles: Any) -> str:
    """Return the end of a long name that says what was analysed, if that is known."""
    return "" if None in titles else f" of {' and '.join(map(str, titles))}"
