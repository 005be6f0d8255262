"""NAG's trapezium smoothing of the periodogram."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from .._base import checks
from .._base.tiles import Array
from .base import Ability, Estimator, Plan, Sampling, nearest_dof
from .parts import tapers
from .parts.smoothing import SmoothingPlan
from .periodogram import checked_grid, resolve_grid


def _trapezium(points: float, shape: float) -> Array:
    """Return the weights of a window whose base is `points` FFT bins wide, summing to one."""
    half = max(0, int(np.ceil(points / 2 - 1e-9)) - 1)
    distance = np.abs(np.arange(-half, half + 1)) * 2 / points
    weights = np.minimum(1, (1 - distance) / max(1 - shape, 1e-300))
    return weights / weights.sum()


@dataclass(frozen=True)
class Daniell(Estimator):
    """The periodogram averaged over a trapezium of frequencies.

    For shape t the bandwidth is ``b = width * 3 (1 + t)^2 / (4 (1 + 2 t))`` cycles per sample,
    and the degrees of freedom are 2nb, lowered for the taper and rounded.

    Parameters
    ----------
    width : float, optional
        The trapezium's base in cycles per sample, at most 1 (NAG's 1/m). A width of 1/n or less
        smooths nothing. By default the bandwidth is about n^(-5/8).
    shape : float
        The top over the base: 1 is a rectangle and 0 a triangle.
    taper : float
        The proportion of the series under the split cosine bell, totalled over both ends.
    divisions : int, optional
        Frequencies are j / `divisions` cycles per sample. By default `fft_length`, else n.
    fft_length : int, optional
        The length of the series once padded with zeros: a multiple of `divisions`, at least n.
        By default the smallest at which the weights have the stated bandwidth to within 5%.

    See Also
    --------
    SmoothedPeriodogram, LagWindow

    References
    ----------
    Bloomfield (2000). Fourier Analysis of Time Series, 2nd ed.

    Examples
    --------
    >>> soi.tsa.spectrum(xrs.Daniell(width=1 / 30, shape=0.5)).attrs["dof"]
    20.0
    """

    width: float | None = None
    shape: float = 1.0
    _: KW_ONLY
    taper: float = 0.0
    divisions: int | None = None
    fft_length: int | None = None

    _abilities = Ability.USUAL | Ability.SHIFT

    def __post_init__(self) -> None:
        if self.width is not None:
            self._set(width=checks.positive("width", self.width))
            if self.width > 1:
                raise ValueError(
                    f"width={self.width:g} is more than 1 cycle per sample. Pass 1/m for NAG's m, "
                    "or k/n to average k Fourier frequencies."
                )
        self._set(
            shape=checks.proportion("shape", self.shape),
            taper=checks.proportion("taper", self.taper),
            **checked_grid(self.divisions, self.fft_length),
        )

    def _plan(self, sampling: Sampling) -> Plan:
        n = sampling.n
        fullness = 3 * (1 + self.shape) ** 2 / (4 * (1 + 2 * self.shape))
        width = self.width
        if width is None:
            width = min(1.0, max(3, 2 * int(n * sampling.bandwidth / fullness / 2) + 1) / n)
        smooths = width * n > 1 + 1e-9
        divisions, length = resolve_grid(n, self.divisions, self.fft_length)
        weights = _trapezium(width * length, self.shape) if smooths else np.ones(1)
        # A few bins can misrepresent the trapezium, and with it the degrees of freedom.
        while smooths and self.fft_length is None and 2 * length <= checks.MAX_SIZE:
            if abs(np.sum(weights**2) * width * length * fullness - 1) <= 0.05:
                break
            length *= 2
            weights = _trapezium(width * length, self.shape)
        resolved = replace(self, width=width, divisions=divisions, fft_length=length)
        plan = SmoothingPlan(resolved, sampling, self.taper, (divisions, length), weights)
        if len(weights) > 1:
            plan.bandwidth = width * fullness
            plan.dof = float(nearest_dof(2 * n * plan.bandwidth * tapers.dof_kept(n, self.taper)))
        return plan
