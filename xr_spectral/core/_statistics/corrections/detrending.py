"""The power that detrending takes from the longest periods, as each estimator sees it."""

import numpy as np

from ..._base import fft
from ..._base.form import Series
from ..._base.tiles import Array
from ..._estimators import make_plan
from ..._estimators.base import Ability, Plan, Sampling
from ..._estimators.welch import WelchPlan
from ..._preparation.baseline import removed_columns


def _as_it_is(plan: Plan, n: int) -> tuple[Plan, int]:
    """Return the plan for the stretch that is detrended, removing nothing, and its length."""
    plan = plan.classical
    n = plan.segment if isinstance(plan, WelchPlan) else n
    return make_plan(plan.estimator, Sampling(n)), n


def _estimate(plan: Plan, x: Array, y: Array) -> Array:
    """Return the real part of the two-sided cross spectra of rows."""
    one = np.ones((1, 1))
    first, second = (plan.transform(Series(each.copy(), one, one, one)) for each in (x, y))
    return np.asarray(plan.estimate(plan.combine(first, second), None, 1.0, True).real)


def share_left(plan: Plan, n: int, detrend: str | None) -> Array:
    """Return B = 1 - sum(T(Q)), the share of white noise that is left at each frequency.

    T is the estimator's two-sided density. B is 1 for a fitted model, which bridges the loss.
    """
    if detrend is None or not plan.can(Ability.RED_NOISE):
        return np.ones(plan.size)
    if plan.can(Ability.EVEN_GRID):
        bare, n = _as_it_is(plan, n)
        columns = removed_columns(n, detrend)
        lost = _estimate(bare, columns, columns).sum(0) / bare.weight_sum
    else:
        columns, one = removed_columns(n, detrend), np.ones((1, 1))
        lost = plan.estimate(plan.transform(Series(columns, one, one, one)), None, 1.0, False).sum(
            0
        )
    share = 1 - np.pad(lost, (0, plan.size))[: plan.size]
    return np.where(share > 1e-9, share, 0)


def expected_when_detrended(plan: Plan, n: int, detrend: str | None, correlation: Array) -> Array:
    """Return the mean estimate of noise with each row's `correlation`, at lags from 0 to n - 1.

    With G = C Q, detrending turns the covariance C into C - Q H' - H Q', where H = G - Q Q'G / 2.
    """
    bare, n = _as_it_is(plan, n)
    weights, columns = bare.lag_weights(), removed_columns(n, detrend)
    expected = bare.cosine_sum(correlation[:, : len(weights)] * weights)
    circle = np.concatenate([correlation[:, :n], correlation[:, n - 1 : 0 : -1]], -1)
    power = fft.rfft(circle).real
    for q in columns:
        g = fft.irfft(power * fft.rfft(q, 2 * n - 1), 2 * n - 1)[:, :n]
        expected -= 2 * _estimate(bare, q[None], g - g @ columns.T @ columns / 2)
    return np.pad(expected, ((0, 0), (0, plan.size)), "edge")[:, : plan.size]
