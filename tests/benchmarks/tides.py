"""Tides against UTide, and the coverage of their limits. Run ``python tests/benchmarks/tides.py``.

It needs the `benchmark` extra. Both fit our 34 constituents, with nodal corrections and limits.
"""

import subprocess
import sys
import time

import numpy as np
import scipy.signal
import xarray as xr
from archive import peak_memory

import xr_spectral  # noqa: F401
from xr_spectral.core._statistics.equilibrium_tide import CONSTITUENTS

RNG = np.random.default_rng(0)


def seconds(call, repeats=2):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def hourly(values):
    hours = xr.date_range("2001", periods=len(values), freq="h")
    return xr.DataArray(values, {"time": hours}, ("time", "cell")[: values.ndim])


def by_utide(level):
    import utide

    names = [name.upper() for name in CONSTITUENTS]
    return utide.solve(level.time.values, level.values, lat=45, constit=names, verbose=False)


def gauge(who):
    level = hourly(RNG.standard_normal(19 * 8766))
    level = level.where((RNG.random(level.size) > 0.02) & (np.arange(level.size) // 2000 % 13 > 0))
    call = {"ours": lambda: level.tsa.tides(missing="skip"), "UTide": lambda: by_utide(level)}[who]
    print(f"19 years with gaps, {who}: {seconds(call, 1):.1f} s, {peak_memory() / 1e6:.0f} MB")


def speed():
    field = hourly(RNG.standard_normal((8760, 4000), dtype="f4"))
    ours, each = seconds(field.tsa.tides), seconds(lambda: by_utide(field[:, 0].astype(float)), 4)
    print(f"A year of 4000 cells: {ours:.2f} s, {4000 * each / ours:.0f} times as fast", flush=True)
    for who in ("ours", "UTide"):
        subprocess.run([sys.executable, __file__, who], check=True)


def coverage():
    def noise(lag1):
        shocks = RNG.standard_normal((1440, 2000, 2)).view(complex)[..., 0]
        return hourly(scipy.signal.lfilter([0.2], [1, -lag1], shocks, axis=0))

    def row(fit, truth):
        fit = fit.sel(constituent="S2")
        inside = ((fit[f"{k}_lower"] < v) & (fit[f"{k}_upper"] > v) for k, v in truth.items())
        return [f"{100 * float(each.mean()):.1f}" for each in inside]

    angle = np.radians(30 * hourly(np.arange(1440)) - 75)
    noises = {
        "AR 0.9": noise(0.9),
        "AR 0.9, 20% skipped": noise(0.9).where(hourly(RNG.random(1440) > 0.2)),
        "Rare surges": noise(0.9).real.clip(min=0) ** 3 + 1j * noise(0.9).real.clip(min=0) ** 3,
        "Inertial noise that turns": noise(0.9 * np.exp(-0.4j)),
    }
    for title, each in noises.items():
        level = (each.real + 2 * np.cos(angle)).tsa.tides(missing="skip")
        current = each + (2 * np.cos(angle) - 1j * np.sin(angle)) * np.exp(1j)
        ellipse = current.real.tsa.tidal_ellipses(current.imag, missing="skip")
        truth = {"semi_major": 2, "semi_minor": -1, "inclination": 57.296, "greenwich_phase": 75}
        alarms = 100 * float((level.p_value.sel(constituent=["O1", "M4"]) < 0.05).mean())
        cells = row(level, {"amplitude": 2, "greenwich_phase": 75}) + row(ellipse, truth)
        print(f"| {title} | {' | '.join(cells)} | {alarms:.1f} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        gauge(sys.argv[1])
    else:
        speed()
        coverage()
