"""The estimators, and the way from a user's `method` to a plan."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np

from .._base import checks
from .._base.calls import made_by_call
from .._base.messages import Message, Remedy, listed, passing, refusal
from .autoregressive import Autoregressive
from .base import Ability, Estimator, Plan, Sampling
from .daniell import Daniell
from .lag_window import WINDOWS, LagWindow, LagWindowPlan
from .lomb_scargle import LombScargle
from .morlet import Morlet
from .multitaper import Multitaper
from .periodogram import Periodogram
from .smoothed import SmoothedPeriodogram
from .welch import Welch

__all__ = [
    "NAMED",
    "Ability",
    "Autoregressive",
    "Daniell",
    "Estimator",
    "LagWindow",
    "LagWindowPlan",
    "LombScargle",
    "Method",
    "Morlet",
    "Multitaper",
    "Periodogram",
    "Plan",
    "Sampling",
    "SmoothedPeriodogram",
    "Welch",
    "as_estimator",
    "make_plan",
    "of_kind",
    "parsed_estimator",
    "require",
]

Method = Estimator | str

E = TypeVar("E", bound=Estimator)

NAMED: dict[str, Estimator] = {
    **{window: LagWindow(window) for window in WINDOWS},
    "daniell": Daniell(),
    "periodogram": Periodogram(),
    "welch": Welch(),
    "multitaper": Multitaper(),
    "morlet": Morlet(),
    "lombscargle": LombScargle(),
    "autoregressive": Autoregressive(),
}


def as_estimator(method: Any) -> Estimator:
    """Return the estimator that `method` is or names."""
    if isinstance(method, Estimator):
        return method
    if isinstance(method, str) and method.lower() in NAMED:
        return NAMED[method.lower()]
    problem = f"`method={method!r}` is not known. Use one of {', '.join(map(repr, NAMED))}"
    message = Message(
        f'{problem}, or an estimator such as LagWindow("parzen", 96). Name the time dimension with '
        "dim=.",
        for_command=f"{problem}, or a call such as 'Welch(256)'.",
    )
    raise (ValueError if isinstance(method, str) else TypeError)(message)


def parsed_estimator(text: str) -> Estimator:
    """Return the estimator that a call such as "Welch(256)" makes, without executing the text."""
    return made_by_call(text, Estimator.__subclasses__(), "an estimator")  # type: ignore[no-any-return]


def require(estimator: Estimator, ability: Ability, asked: str, *otherwise: Remedy | str) -> None:
    """Refuse what was `asked` of an estimator that lacks the `ability`, and name those with it."""
    if not estimator._can(ability):
        able = [each.__name__ for each in Estimator.__subclasses__() if ability in each._abilities]
        own = type(estimator).__name__
        if own in able:
            able = [*(name for name in able if name != own), f"{own} at its default settings"]
        first = next(name for name, each in NAMED.items() if each._can(ability))
        use = Remedy(f"use {listed(able)}", {"method": first})
        raise refusal(f"{asked} cannot be used with {estimator!r}.", use, *otherwise)


def make_plan(method: Any, sampling: Sampling) -> Plan:
    """Return the plan of `method` for a record, or say why there is none."""
    estimator = as_estimator(method)
    if any(
        map(checks.has_unit, np.hstack([np.array(v, object) for v in vars(estimator).values()]))
    ):
        raise ValueError(
            f"{estimator!r} has units, and plain arrays have none. Pass plain numbers."
        )
    shift = checks.whole("shift", sampling.shift, -checks.MAX_SIZE)
    if shift:
        require(estimator, Ability.SHIFT, f"shift={shift}", Remedy("leave shift out", {"shift": 0}))
    if sampling.skip:
        require(estimator, Ability.SKIP, '`missing="skip"`', passing(missing="interpolate"))
    if sampling.pair:
        through_time = "call wavelet_coherency for coherency through time"
        require(estimator, Ability.PAIRS, "a cross spectrum", through_time)
    return estimator._plan(sampling._replace(shift=shift))


def of_kind(method: Any, kind: type[E], caller: str) -> E:
    """Return the estimator for a `caller` that takes only one `kind`; None gives its defaults."""
    estimator = kind() if method is None else as_estimator(method)
    if not isinstance(estimator, kind):
        own = Remedy(f"pass {kind.__name__}(...), or leave it out", {"method": None})
        raise refusal(f"`method={method!r}` cannot be used by {caller}.", own)
    return estimator
