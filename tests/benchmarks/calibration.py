"""How often limits cover the truth, and tests raise false alarms, on simulated AR(1) series.

Run ``python tests/benchmarks/calibration.py`` to print the table in the manual.
"""

import warnings

import numpy as np
import scipy.signal
import xarray as xr

import xr_spectral as xrs

N = 600
METHODS = {
    "Parzen": xrs.LagWindow("parzen"),
    "Tukey": xrs.LagWindow("tukey"),
    "Bartlett": xrs.LagWindow("bartlett"),
    "Daniell": xrs.Daniell(),
    "SmoothedPeriodogram": xrs.SmoothedPeriodogram(),
    "Welch": xrs.Welch(),
    "Multitaper": xrs.Multitaper(),
}

#: The range in which each rate, in percent, should lie.
TARGETS = {
    "spectrum": (93, 97),
    "gain": (93, 97),
    "phase": (93, 97),
    "red noise": (3, 6.5),
    "coherency": (3, 6.5),
    "Nyquist spectrum": (92, 100),
    "Nyquist red noise": (0, 7.5),
}


def rates(method, coefficient, count, seed=0):
    """Return the rates of `TARGETS` for y(t) = 2 x(t - 1) + e(t), with x and e independent."""
    white = np.random.default_rng(seed).standard_normal((2, count, N + 300))
    x, e = scipy.signal.lfilter([1], [1, -coefficient], white)
    x, y, e = (
        xr.DataArray(values, dims=("series", "time"))
        for values in (x[:, -N:], 2 * x[:, -N - 1 : -1] + e[:, -N:], e[:, -N:])
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xrs.SpectralWarning)  # Tukey can go negative: a miss
        test = x.tsa.red_noise_test(method)
        pair = x.tsa.cross_analysis(y, method)
        unrelated = x.tsa.coherency(e, method)
    limits, omega = test.spectrum.tsa.limits(), 2 * np.pi * test.frequency
    truth = 2 / abs(1 - coefficient * np.exp(1j * omega)) ** 2
    miss = abs((pair.phase - omega + np.pi) % (2 * np.pi) - np.pi)
    events = {
        "spectrum": (limits.lower < truth) & (truth < limits.upper),
        "gain": (pair.gain_lower < 2) & (pair.gain_upper > 2),
        "phase": miss < pair.phase_upper - pair.phase,
        "red noise": test.p_value < 0.05,
        "coherency": unrelated > unrelated.critical_value,
    }
    inside = slice(test.bandwidth, 0.5 - test.bandwidth)
    table = {name: event.sel(frequency=inside) for name, event in events.items()}
    table |= {
        f"Nyquist {name}": events[name].sel(frequency=0.5) for name in ("spectrum", "red noise")
    }
    return {name: 100 * float(event.mean()) for name, event in table.items()}


def main():
    print(
        "| Estimator | AR(1) | " + " | ".join(name[0].upper() + name[1:] for name in TARGETS) + " |"
    )
    print("|---" * (2 + len(TARGETS)) + "|")
    for name, method in METHODS.items():
        for coefficient in (0, 0.5, 0.9):
            found = rates(method, coefficient, 10_000)
            cells = [
                f"{found[key]:.1f}" if low <= found[key] <= high else f"**{found[key]:.1f}**"
                for key, (low, high) in TARGETS.items()
            ]
            print(f"| {name} | {coefficient} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
