"""The free waves of shallow water on the equatorial beta plane (Matsuno 1966)."""

from typing import Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.tiles import Array

GRAVITY, RADIUS = 9.80665, 6.37122e6
BETA = 2 * 7.292e-5 / RADIUS


class Wave(NamedTuple):
    """A kind of wave, with the customary limits of its filter."""

    name: str
    short_name: str
    #: 1 for eastward and -1 for westward.
    direction: int
    #: The lowest meridional mode, which is -1 for the Kelvin wave. None if it has no curve.
    mode: int | None
    wavenumber: tuple[int, int]
    #: In days.
    period: tuple[float, float]
    #: The equivalent depth in metres.
    depth: tuple[float, float] | None


#: After Wheeler and Kiladis (1999), but for the tropical depression.
WAVES = [
    Wave("kelvin", "kelvin", 1, -1, (1, 14), (2.5, 30), (8, 90)),
    Wave("equatorial_rossby", "er", -1, 1, (-10, -1), (9.7, 48), (8, 90)),
    Wave("mixed_rossby_gravity", "mrg", -1, 0, (-10, -1), (3, 10), (8, 90)),
    Wave("eastward_inertio_gravity", "eig", 1, 0, (0, 14), (1.8, 5), (12, 50)),
    Wave("westward_inertio_gravity", "wig", -1, 1, (-15, -1), (1.25, 3.3), (12, 50)),
    Wave("mjo", "mjo", 1, None, (1, 5), (30, 96), None),
    Wave("tropical_depression", "td", -1, None, (-20, -6), (2.5, 5), None),
]


def wave_named(name: Any) -> Wave:
    """Return the wave with a long or short name."""
    known = {key: wave for wave in WAVES for key in wave[:2]}
    return known[checks.choice("wave", name, known)]


def checked_mode(wave: Wave, mode: Any) -> int:
    """Return the meridional mode, by default the lowest."""
    if wave.mode is None:
        curves = ", ".join(repr(each.short_name) for each in WAVES if each.mode is not None)
        raise ValueError(f"wave={wave.name!r} has no dispersion curve. Use one of {curves}.")
    if mode is not None and wave.short_name in ("kelvin", "mrg"):
        raise ValueError(f"mode={mode!r} cannot be chosen: {wave.name} has only one. Leave it out.")
    return wave.mode if mode is None else checks.whole("mode", mode, wave.mode)


def cubic_roots(p: Array, q: Array) -> tuple[Array, Array]:
    """Return the largest and the middle of the three real roots of w^3 - p w - q."""
    angle = np.arccos(np.clip(1.5 * q / p * np.sqrt(3 / p), -1, 1)) / 3
    largest, least = (2 * np.sqrt(p / 3) * np.cos(angle + turn) for turn in (0, 2 * np.pi / 3))
    return largest, q / (largest * least)


def wave_frequency(wavenumber: Array, depth: Array, wave: Wave, mode: int) -> Array:
    """Return the frequency in cycles per day, or NaN for a wavenumber of the wrong sign."""
    c, s = np.sqrt(GRAVITY * depth), wavenumber / RADIUS
    if mode == -1:
        w = c * s
    elif mode == 0:
        w = c * s / 2 + np.sqrt((c * s) ** 2 / 4 + BETA * c)
    else:
        gravity, rossby = cubic_roots((c * s) ** 2 + (2 * mode + 1) * BETA * c, BETA * s * c**2)
        w = np.abs(rossby) if wave.short_name == "er" else gravity
    return np.where(wavenumber * wave.direction >= 0, 86400 * w / (2 * np.pi), np.nan)
