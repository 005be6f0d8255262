"""The constituents of the equilibrium tide at Greenwich (Schureman 1958; Doodson 1928).

Time counts in days from 2000-01-01 12:00 UTC, and angles are in degrees.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._base.tiles import Array

EPOCH = "2000-01-01 12:00"
#: At the epoch, and the change in a day, of: the mean sun's hour angle T; the longitudes of the
#: moon s, of the sun h, and of their perigees p and p1; and last that of the moon's node N.
_ANGLES = np.array(
    [
        (0, 360),
        (218.3165, 13.17639648),
        (280.4661, 0.98564736),
        (83.3535, 0.11140353),
        (282.9384, 0.0000471),
        (125.0445, -0.05295377),
    ]
)


class Constituent(NamedTuple):
    """A tide whose argument V is some `multiples` of T, s, h, p and p1, plus an `offset`."""

    multiples: tuple[int, int, int, int, int]
    offset: float
    #: The tides whose nodal corrections it shares, and to what power.
    families: Mapping[str, float]

    @property
    def frequency(self) -> float:
        """In cycles a day."""
        return float(np.dot(self.multiples, _ANGLES[:5, 1])) / 360


#: In the order in which they are chosen, where a record cannot tell them all apart.
CONSTITUENTS = {
    "M2": Constituent((2, -2, 2, 0, 0), 0, {"M2": 1}),
    "S2": Constituent((2, 0, 0, 0, 0), 0, {}),
    "N2": Constituent((2, -3, 2, 1, 0), 0, {"M2": 1}),
    "K2": Constituent((2, 0, 2, 0, 0), 0, {"K2": 1}),
    "K1": Constituent((1, 0, 1, 0, 0), -90, {"K1": 1}),
    "O1": Constituent((1, -2, 1, 0, 0), 90, {"O1": 1}),
    "P1": Constituent((1, 0, -1, 0, 0), 90, {}),
    "Q1": Constituent((1, -3, 1, 1, 0), 90, {"O1": 1}),
    "M4": Constituent((4, -4, 4, 0, 0), 0, {"M2": 2}),
    "Mf": Constituent((0, 2, 0, 0, 0), 0, {"Mf": 1}),
    "Mm": Constituent((0, 1, 0, -1, 0), 0, {"Mm": 1}),
    "Ssa": Constituent((0, 0, 2, 0, 0), 0, {}),
    "Sa": Constituent((0, 0, 1, 0, 0), 0, {}),
    "MS4": Constituent((4, -2, 2, 0, 0), 0, {"M2": 1}),
    "MN4": Constituent((4, -5, 4, 1, 0), 0, {"M2": 2}),
    "M6": Constituent((6, -6, 6, 0, 0), 0, {"M2": 3}),
    "2N2": Constituent((2, -4, 2, 2, 0), 0, {"M2": 1}),
    "MU2": Constituent((2, -4, 4, 0, 0), 0, {"M2": 1}),
    "NU2": Constituent((2, -3, 4, -1, 0), 0, {"M2": 1}),
    "L2": Constituent((2, -1, 2, -1, 0), 180, {"L2": 1}),
    "T2": Constituent((2, 0, -1, 0, 1), 0, {}),
    "J1": Constituent((1, 1, 1, -1, 0), -90, {"J1": 1}),
    "OO1": Constituent((1, 2, 1, 0, 0), -90, {"OO1": 1}),
    "M3": Constituent((3, -3, 3, 0, 0), 0, {"M2": 1.5}),
    "MK3": Constituent((3, -2, 3, 0, 0), -90, {"M2": 1, "K1": 1}),
    "S4": Constituent((4, 0, 0, 0, 0), 0, {}),
    "MSf": Constituent((0, 2, -2, 0, 0), 0, {"M2": -1}),
    "2Q1": Constituent((1, -4, 1, 2, 0), 90, {"O1": 1}),
    "RHO1": Constituent((1, -3, 3, -1, 0), 90, {"O1": 1}),
    "LDA2": Constituent((2, -1, 0, 1, 0), 180, {"M2": 1}),
    "2SM2": Constituent((2, 2, -2, 0, 0), 0, {"M2": -1}),
    "MO3": Constituent((3, -4, 3, 0, 0), 90, {"M2": 1, "O1": 1}),
    "2MS6": Constituent((6, -4, 4, 0, 0), 0, {"M2": 2}),
    "M8": Constituent((8, -8, 8, 0, 0), 0, {"M2": 4}),
}
#: The factor f in 1, cos N, cos 2N and cos 3N; and the angle u in sin N, sin 2N and sin 3N.
_NODAL = {
    "Mm": ((1, -0.13, 0.0013, 0), (0, 0, 0)),
    "Mf": ((1.0429, 0.4135, -0.004, 0), (-23.74, 2.68, -0.38)),
    "O1": ((1.0089, 0.1871, -0.0147, 0.0014), (10.8, -1.34, 0.19)),
    "K1": ((1.006, 0.115, -0.0088, 0.0006), (-8.86, 0.68, -0.07)),
    "J1": ((1.0129, 0.1676, -0.017, 0.0016), (-12.94, 1.34, -0.19)),
    "OO1": ((1.1027, 0.6504, 0.0317, -0.0014), (-36.68, 4.02, -0.57)),
    "M2": ((1.0004, -0.0373, 0.0002, 0), (-2.14, 0, 0)),
    "K2": ((1.0241, 0.2863, 0.0083, -0.0015), (-17.74, 0.68, -0.04)),
}


def nodal_correction(family: str, p: Array, node: Array) -> tuple[Array, Array]:
    """Return the factor f and the angle u of a family. Here the angles are in radians."""
    if family == "L2":
        both = 1 - 0.2505 * np.exp(2j * p) - 0.1102 * np.exp(1j * (2 * p - node))
        both += -0.0156 * np.exp(2j * (p - node)) - 0.037 * np.exp(1j * node)
        return np.abs(both), np.angle(both)
    f, u = _NODAL[family]
    return (
        sum(c * np.cos(k * node) for k, c in enumerate(f)) + 0 * node,
        np.radians(sum(c * np.sin(k * node) for k, c in enumerate(u, 1))),
    )


def equilibrium_waves(t: Array, names: Sequence[str], day: float = 1) -> Array:
    """Return f cos(V + u) and then f sin(V + u) of each constituent, in a row for each time.

    `day` is the length of a day in the unit of `t`.
    """
    angles = np.radians((_ANGLES[:, :1] + _ANGLES[:, 1:] * (t / day)) % 360)
    tides = [CONSTITUENTS[name] for name in names]
    families = {family for tide in tides for family in tide.families}
    nodal = {family: nodal_correction(family, angles[3], angles[5]) for family in families}
    waves = np.empty((len(t), len(tides), 2))
    for i, (multiples, offset, powers) in enumerate(tides):
        f, angle = (
            np.ones(1),
            np.radians(offset) + sum(k * a for k, a in zip(multiples, angles, strict=False)),
        )
        for family, power in powers.items():
            f, angle = f * nodal[family][0] ** abs(power), angle + power * nodal[family][1]
        waves[:, i, 0], waves[:, i, 1] = f * np.cos(angle), f * np.sin(angle)
    return waves.reshape(len(t), -1)
