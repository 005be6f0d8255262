"""The estimators, and the way from a user's `method` to a plan."""

from __future__ import annotations

from typing import Any, TypeVar

from .._base import checks
from .autoregressive import Autoregressive
from .base import Estimator, Plan, Sampling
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
    error = ValueError if isinstance(method, str) else TypeError
    raise error(
        f"method={method!r} is not known. Use one of {', '.join(map(repr, NAMED))}, or an "
        'estimator such as LagWindow("parzen", 96). Name the time dimension with dim=.'
    )


def make_plan(method: Any, sampling: Sampling) -> Plan:
    """Return the plan of `method` for a record, or say why there is none."""
    estimator = as_estimator(method)
    name = type(estimator).__name__
    shift = checks.whole("shift", sampling.shift, -checks.MAX_SIZE)
    if shift and not estimator._shifts:
        raise ValueError(
            f"shift={shift} cannot be used by {name}. Use LagWindow, Daniell or "
            "SmoothedPeriodogram, or leave shift out."
        )
    if sampling.skip and not estimator._skips:
        raise ValueError(
            f'missing="skip" cannot be used by {name}, which needs every sample. '
            'Use LagWindow or Welch, or pass missing="interpolate".'
        )
    if sampling.pair and not estimator._pairs:
        raise ValueError(
            f"method={estimator!r} gives no cross spectrum. Use LagWindow, Welch, or Multitaper "
            "with adaptive=False; for coherency through time, call wavelet_coherency."
        )
    return estimator._plan(sampling._replace(shift=shift))


def of_kind(method: Any, kind: type[E], caller: str) -> E:
    """Return the estimator for a `caller` that takes only one `kind`; None gives its defaults."""
    estimator = kind() if method is None else as_estimator(method)
    if not isinstance(estimator, kind):
        raise ValueError(
            f"method={method!r} cannot be used by {caller}. Pass {kind.__name__}(...), or leave "
            "it out."
        )
    return estimator
