"""The declaration of a method. Its signature, docstring, refusals and forms follow from it."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr

from .._labelled import released
from .._labelled.options import OPTIONS, Options
from .._labelled.reading import by_season, read_record
from .._labelled.record import Record
from .._labelled.resampling import resampled
from .._labelled.results.labels.repeated import along, unlike_along, with_own_attributes
from .._labelled.time.seasons import several_seasons
from .._labelled.time.spans import in_unit_of
from .._labelled.windows import windows_of, within_windows
from ..core._base.messages import (
    Caller,
    Message,
    Remedy,
    called_by,
    passing,
    refusal,
    said_once,
    warn,
)
from ..core._estimators import NAMED, Ability, Estimator, as_estimator, of_kind, require
from ..core._preparation.baseline import TERMS

_POSITIONAL, _KEYWORD = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY


@dataclass(frozen=True)
class Declared:
    """A function, as a method of the accessors. Its first argument is what it is called on."""

    function: Callable[..., Any]

    @property
    def name(self) -> str:
        """The method's name."""
        return self.function.__name__

    @functools.cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """The method's parameters on a DataArray, after the first."""
        return dict(list(inspect.signature(self.function).parameters.items())[1:])

    @property
    def returns_dataset(self) -> bool:
        """Whether the result for one series is a Dataset, so that several make a DataTree."""
        return bool(self.function.__annotations__["return"] == "xr.Dataset")

    def bound(self, args: Any, keywords: Mapping[str, Any]) -> dict[str, Any]:
        """Return the arguments of a call by name, or refuse one that the method lacks."""
        takes_any = any(each.kind is each.VAR_KEYWORD for each in self.parameters.values())
        if not takes_any and (unknown := keywords.keys() - self.parameters.keys()):
            message = f"{self.name}() has no argument {min(unknown)!r}. It takes "
            message += f"{', '.join(self.parameters)}."
            if "method" in self.parameters:
                message += ' Settings such as lags go in the estimator: LagWindow("parzen", 96).'
            raise TypeError(message)
        inspect.Signature(list(self.parameters.values())).bind(*args, **keywords)
        return dict(zip(self.parameters, args, strict=False)) | dict(keywords)

    def __call__(self, data: Any, arguments: dict[str, Any]) -> Any:
        """Return the result for one series, or of one result."""
        with called_by(Caller(tuple(self.parameters))):
            return self.function(data, **arguments)


@dataclass(frozen=True)
class OfResult(Declared):
    """A method of a finished result: a variable of one of `kinds`, or a Dataset of `datasets`."""

    kinds: tuple[str, ...] = ("spectrum", "density")
    datasets: tuple[str, ...] = ()
    #: Whether the Datasets of several variables are merged, with prefixes, and not made a tree.
    merges: bool = False

    def __call__(self, data: Any, arguments: dict[str, Any]) -> Any:
        """Call the function on each season or window, with periods in the result's own unit."""
        averaged = np.ravel(np.array(arguments.get("dim"), object)).tolist()
        for dim in (each for each in unlike_along(data) if each not in averaged):
            labels = data[dim].variable.to_base_variable()
            found = (self(_of(dim, key, data), _of(dim, key, arguments)) for key in labels.values)
            return along(
                [x.drop_vars([dim, "window_number"], errors="ignore") for x in found], labels
            )
        data = with_own_attributes(data)
        arguments = {name: with_own_attributes(value) for name, value in arguments.items()}
        return super().__call__(data, in_unit_of(data.attrs, arguments))


def _of(dim: str, label: Any, value: Any) -> Any:
    """Return one season or window of a result, or of each argument that has several."""
    if isinstance(value, dict):
        return {name: _of(dim, label, each) for name, each in value.items()}
    return value.sel({dim: label}) if dim in getattr(value, "dims", ()) else value


@dataclass(frozen=True)
class OfSeries(Declared):
    """A method of a `Record`."""

    #: The shared `Options` that it takes, as words. It refuses the others.
    takes: str = ""
    #: Why it refuses a value, such as ("missing", "skip"); or an option, if not for the usual
    #: reason.
    refuses: Mapping[Any, str] = field(default_factory=dict)
    #: Its own defaults for options. Those that it does not take are then fixed.
    defaults: Mapping[str, Any] = field(default_factory=dict)
    #: The name of the argument for a second series.
    other: str | None = None
    #: What its `method` must be able to do, or else be. None if that is no estimator.
    estimator: Ability | type[Estimator] | None = None
    #: Whether it needs the date of every sample, may have them uneven, and takes means as centred.
    fits_dates: bool = False
    #: What a season gives it: "runs" that are pooled, its "times", or runs of whole "circles".
    season: str = "runs"
    #: Turns the first series into numbers, by the method's arguments.
    numbered: Callable[[xr.DataArray, Any], xr.DataArray] | None = None
    #: Whether its unit of time is the year for any dates, unless that is stated.
    in_years: bool = False
    #: Whether its model of the noise is wrong for a filtered series.
    models_noise: bool = False
    #: What takes the records of all a Dataset's variables at once, under `joint=True`.
    jointly: Callable[..., Any] | None = None

    @functools.cached_property
    def reasons(self) -> dict[Any, str]:
        """Why it refuses each option or value that it does."""
        taken = self.takes.split() + ["join"] * (self.series_count > 1)
        usual = {
            name: option.metadata.get("why_not", "it has no meaning here")
            for name, option in OPTIONS.items()
            if name not in taken
        }
        return usual | dict(self.refuses)

    @property
    def series_count(self) -> int:
        """How many series it relates."""
        return 1 if self.other is None else 2

    @functools.cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """Any second series, the function's own parameters, and the options."""
        own = list(inspect.signature(self.function).parameters.values())[1:]
        if self.other:
            own.insert(0, inspect.Parameter(self.other, _POSITIONAL, annotation="xr.DataArray"))
        for name, option in OPTIONS.items():
            if name not in self.reasons:
                default = self.defaults.get(name, option.default)
                own.append(
                    inspect.Parameter(name, _KEYWORD, default=default, annotation=option.type)
                )
        return {each.name: each for each in own}

    def bound(self, args: Any, keywords: Mapping[str, Any]) -> dict[str, Any]:
        """Refuse the options and values that it does not take, with the reason."""
        keywords = {
            k: v for k, v in keywords.items() if k not in released.IGNORED.get(self.name, ())
        }
        once_shown = released.ONLY_AT_DEFAULT.get(self.name, ())
        for name, value in keywords.items():
            if name in once_shown and value is OPTIONS[name].default:
                continue
            leave = Remedy("leave it out", {name: None}, of=self.name)
            if name in once_shown:
                raise refusal(
                    f"`{name}={value!r}` cannot be used by {self.name}: {self.reasons[name]}.",
                    leave,
                )
            if name in self.reasons:
                problem = f"{self.name}() has no argument {name!r}: {self.reasons[name]}."
                raise TypeError(Message(problem, [leave]))
            if isinstance(value, str) and (why := self.reasons.get((name, value.lower()))):
                problem = f"`{name}={value!r}` cannot be used by {self.name}: {why}."
                raise refusal(problem.replace("'", '"'), passing(**{name: _INSTEAD[value.lower()]}))
        return super().bound(args, {k: v for k, v in keywords.items() if k not in once_shown})

    def suits(self, estimator: Estimator) -> bool:
        """Whether an estimator can be its `method`."""
        if isinstance(self.estimator, type):
            return isinstance(estimator, self.estimator)
        return self.estimator is not None and estimator._can(self.estimator)

    def _estimator(self, arguments: dict[str, Any]) -> Estimator | None:
        """Return the estimator of a call, unless the function is to choose one."""
        if self.estimator is None:
            return None
        method = arguments.get("method", self.parameters["method"].default)
        if isinstance(self.estimator, type):
            return of_kind(method, self.estimator, self.name)
        if method is None:
            return None
        for ability in self.estimator & ~Ability.PAIRS:  # the plan explains that one
            require(as_estimator(method), ability, self.name)
        return as_estimator(method)

    def _caller(self, options: Options, estimator: Estimator | None, filtered: bool) -> Caller:
        """Return what a message may advise, beside the other arguments of this call."""
        refuses = [("missing", options.missing), *(k for k in self.reasons if isinstance(k, tuple))]
        needs = Ability.SKIP if options.missing == "skip" else Ability(0)
        if (
            options.prewhiten not in (None, False, "auto")
            or options.pool
            or (options.season is not None and self.season != "times")
        ):
            needs |= Ability.CLASSICAL
        if "method" in self.parameters:
            refuses += [
                ("method", k) for k, v in NAMED.items() if not (self.suits(v) and v._can(needs))
            ]
        if (
            options.deseason
            or options.running
            or self.estimator is Ability.PAIRS
            or self.series_count > 1
        ):
            refuses.append(("method", "lombscargle"))  # a pair needs one with a segment
        if options.deseason or options.season is not None or options.base is not None:
            refuses.append(("step", ...))  # these need the dates
        if options.step is not None:
            refuses.append(("resample", True))
        if options.missing != "interpolate":
            refuses.append(("max_gap", ...))
        if estimator is not None and not estimator._can(Ability.SKIP):
            refuses.append(("missing", "skip"))
        if estimator is not None and not estimator._can(Ability.CLASSICAL):
            refuses.append(("prewhiten", "auto"))
        if TERMS.get(options.detrend, 0) > 1:
            refuses.append(("detrend", "linear"))
        return Caller(tuple(self.parameters), (*refuses, *[("ends", "drop")] * (not filtered)))

    def _series(self, data: Any, arguments: dict[str, Any]) -> list[xr.DataArray]:
        data = self.numbered(data, arguments.get("bins")) if self.numbered else data
        return [data, *([arguments.pop(self.other)] if self.other else [])]

    def __call__(self, data: Any, arguments: dict[str, Any]) -> Any:
        """Read the record, and call the function on it."""
        arguments = {**self.defaults, **arguments}
        is_plain = arguments.get("method") is None and arguments.get("prewhiten") is None
        if is_plain and "prewhiten" in self.parameters:
            arguments["prewhiten"] = "auto"
        options = Options(**{name: arguments.pop(name) for name in OPTIONS if name in arguments})
        series, estimator = self._series(data, arguments), self._estimator(arguments)
        filtered = any(getattr(each, "attrs", {}).get("ends") == "nan" for each in series)
        caller = self._caller(options, estimator, filtered)
        uneven = self.fits_dates or (estimator is not None and estimator._can(Ability.UNEVEN_TIME))
        with called_by(caller):
            if options.resample not in (None, False):
                series, options = resampled(series, options, int(bool(self.numbered)))
                if self.models_noise and "null" in self.parameters and "lag1" not in arguments:
                    arguments.setdefault("null", "best")  # means of red noise are not AR(1)
            record, options = self._read(series, options, uneven)
            seasons, windows = several_seasons(options.season), [record]
            if options.running is not None:
                read = functools.partial(read_record, uneven=uneven, with_dates=self.fits_dates)
                windows, middles = windows_of(record, options, int(bool(self.numbered)), read)
            elif seasons and self.season != "circles":  # so that they share one pass over the files
                windows = [replace(record, inputs=record.whole_series())]
        if self.models_noise and "tsa_filter" in data.attrs:
            warn(
                f"this series is filtered, so it is neither white nor red noise, and {self.name} "
                "will mistake the filter for the data.",
                f"call {self.name} on the series before it was filtered",
            )
        arguments |= {} if estimator is None else {"method": estimator}

        def of_window(window: Record) -> Any:
            records = by_season(window, options, in_runs=self.season != "times")
            found = [self.function(each, **in_unit_of(each.attrs, arguments)) for each in records]
            return (
                along(found, xr.Variable("season", np.array(seasons, str))) if seasons else found[0]
            )

        with called_by(_on(record, caller)):
            if options.running is None:
                return of_window(windows[0])
            with within_windows(options.running), said_once():
                return along(list(map(of_window, windows)), middles)

    def _read(
        self, series: list[xr.DataArray], options: Options, uneven: bool
    ) -> tuple[Record, Options]:
        """Return the whole record, and the options that are left for its parts."""
        # Windows of uneven time would each have frequencies of their own.
        uneven = uneven and (self.fits_dates or options.running is None)
        record = read_record(series, options, uneven=uneven, with_dates=self.fits_dates)
        if (
            self.in_years
            and not options.time_unit
            and record.axis.clocked
            and record.step[1] != "year"
        ):
            return self._read(series, replace(options, time_unit="year"), uneven)
        return record, options


#: What to advise in place of a value that a method lacks.
_INSTEAD = {"skip": "interpolate", "interpolate": "skip", "standardize": True}


def _on(record: Record, caller: Caller) -> Caller:
    """Return a caller that knows its record. Uneven time cannot be filled."""
    unfilled = [("missing", "interpolate")] * (record.axis.times is not None)
    return caller._replace(refuses=(*caller.refuses, *unfilled), step=record.step)


@dataclass(frozen=True)
class OfVariables(OfSeries):
    """A method of the variables of a Dataset that a function picks, by the method's arguments."""

    picks: Callable[..., list[xr.DataArray]] = list

    @property
    def series_count(self) -> int:
        """Two or more."""
        return 2

    def _series(self, data: Any, arguments: dict[str, Any]) -> list[xr.DataArray]:
        return self.picks(data, arguments["inputs"], arguments["output"])
