"""Tides as tables print them: of a level and of a current (Foreman 1977; Codiga 2011)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.form import Series
from ..._base.notes import Note
from ..._base.tiles import Array, Results
from ..._statistics.distributions.coherency import student_point, subtended_angle
from ..._statistics.distributions.harmonics import explained_squares
from ..._statistics.equilibrium_tide import CONSTITUENTS, equilibrium_waves
from ..spectral.pairs import bounded
from .harmonics import POWERS, Fit, Harmonics

#: The two circles as sums of the coefficients of cos and sin in u, and of cos and sin in v.
_ANTICLOCKWISE, _CLOCKWISE = np.array([[1, -1j, 1j, 1], [1, 1j, 1j, -1]]) / 2


def within_turn(degrees: Array, turn: float, dtype: Any) -> Array:
    """Return angles from 0 up to a `turn`, which rounding to `dtype` will not make them reach."""
    degrees = degrees % turn
    return np.where(degrees.astype(dtype) >= turn, 0, degrees)


class Tides(Harmonics):
    """The fit of the sum of f A cos(V + u - g). `t` counts from the epoch, and a day is `day`."""

    def __init__(
        self, t: Array, names: Sequence[str], day: float, terms: int, confidence: float
    ) -> None:
        frequencies = np.array([CONSTITUENTS[name].frequency / day for name in names])
        super().__init__(t, frequencies, terms, confidence)
        self.names, self.day = names, day

    def waves(self, t: Array) -> Array:
        """Return the equilibrium tide, with the nodal corrections of each time."""
        return equilibrium_waves(t, self.names, self.day)

    def conclude(self, x: Series, fit: Fit) -> Results:
        """Give the phase as a lag, in degrees."""
        found = super().conclude(x, fit)
        phase, _, upper = (found.pop(f"phase{end}") for end in ("", "_lower", "_upper"))
        lag = within_turn(-np.degrees(phase), 360, x.values.dtype)
        error = np.degrees(upper - phase)
        del found["peak_time"]
        return found | bounded("greenwich_phase", lag, lag - error, lag + error)


def joint_covariance(u: Fit, v: Fit) -> Array:
    """Return the covariance of each wave's four coefficients, from the residuals near it.

    A noise that turns makes the cosine of one component go with the sine of the other.
    """
    spectra = (a.noise_with(b)[..., None, None] for a, b in ((u, u), (v, v), (u, v)))
    uu, vv, uv = np.broadcast_arrays(*spectra)
    size = np.trace(u.blocks, axis1=-2, axis2=-1)[..., None, None] / 2
    cross = uv.real * u.blocks + uv.imag * size * np.array([[0, 1], [-1, 0]])
    return np.block([[uu.real * u.blocks, cross], [cross.swapaxes(-2, -1), vv.real * u.blocks]])


class Ellipses(Tides):
    """The ellipse of each tide in the eastward and northward components of a current."""

    def _ellipses(self, u: Fit, v: Fit, dtype: Any) -> Results:
        """Return the ellipses from their two circles, with limits to first order in the noise."""
        coefficients = np.stack(np.broadcast_arrays(u.a, u.b, v.a, v.b), -1)
        a, b = (np.sum(coefficients * circle, -1) for circle in (_ANTICLOCKWISE, _CLOCKWISE))
        covariance, point = joint_covariance(u, v), student_point(u.normal.dof, self.confidence)

        def half_width(gradient: Array) -> Array:
            variance = np.einsum("...i,...ij,...j", gradient, covariance, gradient)
            return point * np.sqrt(np.maximum(variance, 0))

        # The gradient of a circle's logarithm holds those of its radius and of its angle.
        of_a, of_b = _ANTICLOCKWISE / a[..., None], _CLOCKWISE / b[..., None]
        radii = abs(a)[..., None] * of_a.real, abs(b)[..., None] * of_b.real
        major, minor = abs(a) + abs(b), abs(a) - abs(b)
        along, across = half_width(radii[0] + radii[1]), half_width(radii[0] - radii[1])
        turn, delay = (
            np.degrees(subtended_angle(half_width((of_b.imag + sign * of_a.imag) / 2)))
            for sign in (1, -1)
        )
        direction = np.degrees(np.angle(a) + np.angle(b)) / 2
        inclination = within_turn(np.where(major > 0, direction, np.nan), 180, dtype)
        # The same ellipse from its other end is half a period later.
        lag = within_turn(inclination - np.degrees(np.angle(a)), 360, dtype)
        turn = np.minimum(turn, 90)
        return {
            **bounded("semi_major", major, np.maximum(major - along, 0), major + along),
            **bounded("semi_minor", minor, minor - across, minor + across),
            **bounded("inclination", inclination, inclination - turn, inclination + turn),
            **bounded("greenwich_phase", lag, lag - delay, lag + delay),
        }

    def __call__(self, *series: Series) -> Results:
        """Fit each component. The test is that of the clearer one, allowing for the two."""
        fits = [self.fit(each) for each in series]
        u, v = (self.conclude(each, fit) for each, fit in zip(series, fits, strict=True))
        explained = sum(explained_squares(fit.blocks, fit.a, fit.b) for fit in fits)
        total = np.asarray(sum(map(self.about_line, series, fits)))
        least = np.fmin(u["p_value"], v["p_value"])
        return {
            **self._ellipses(fits[0], fits[1], series[0].values.dtype),
            "p_value": least * (2 - least) + 0 * explained,
            "dof": u["dof"] + 0 * v["dof"],
            "fraction": np.minimum(explained / total[:, None], 1),
            **{f"u_{name}": u[name] for name in POWERS[: self.first]},
            **{f"v_{name}": v[name] for name in POWERS[: self.first]},
            **{note: u[note] for note in (Note.SINGULAR, Note.INSEPARABLE)},
        }
