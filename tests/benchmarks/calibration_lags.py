"""How well the limits of seasons, correlations and composites hold, by simulation.

Run ``python tests/benchmarks/calibration_lags.py``. Each figure is from 2000 series.
"""

import warnings

import numpy as np
import scipy.signal
import xarray as xr

import xr_spectral  # noqa: F401

RNG = np.random.default_rng(0)


def red(n, freq="MS", count=2000, lag1=0.8):
    shocks = RNG.standard_normal((count, n + 100)) * np.sqrt(1 - lag1**2)
    values = scipy.signal.lfilter([1], [1, -lag1], shocks)[:, 100:]
    time = xr.date_range("1960", periods=n, freq=freq)
    return xr.DataArray(values, {"time": time}, ("cell", "time"))


def rain(n, freq="MS", count=2000):
    return (red(n, freq, count, 0.5) - 0.3).clip(min=0) ** 2


def gappy(n, freq="MS", count=2000):
    return red(n, freq, count).where(RNG.random((count, n)) > 0.2)


NOISES = {"Red noise": red, "Rain": rain, "20% gaps": gappy}


def passes(p_value):
    return 100 * float((p_value < 0.05).mean())


def regression(noise, n, freq, season):
    fit = red(n, freq).tsa.regression(noise(n, freq), [2], season=season, missing="skip")
    return passes(fit.p_value)


def any_lag(noise):
    test = red(600).tsa.ccf_test(noise(600), 12, season="DJF", missing="skip")
    return passes(test.p_value_global)


def correlation(noise, r, season, lag1=0.8):
    x, y = red(600, lag1=lag1), noise(600)
    fit = x.tsa.regression(r * x + (1 - r**2) ** 0.5 * y / y.std(), season=season, missing="skip")
    return 100 * float(((fit.correlation_lower < r) & (fit.correlation_upper > r)).mean())


def composite(noise, labels):
    found = []
    for _ in range(20):
        own, freq = labels()
        field = noise(own.size, freq, 100)
        found.append(passes(own.tsa.composite(field, missing="skip").p_value))
    return np.mean(found)


def phases():
    speed = 8 / 45 * (1 + 0.8 * red(3650, "D", 1, 0.9)[0])
    return (speed.copy(data=np.cumsum(speed.values)) // 1 % 8).astype(int), "D"


def events(count):
    x = red(600, count=1, lag1=0)[0]
    return x >= np.sort(x)[-count], "MS"


ROWS = {
    "`regression` in DJF, 50 years of months": lambda y: regression(y, 600, "MS", "DJF"),
    "The same in January": lambda y: regression(y, 600, "MS", "Jan"),
    "The same in January, 15 years": lambda y: regression(y, 180, "MS", "Jan"),
    "The same in DJF, 10 years of days": lambda y: regression(y, 3650, "D", "DJF"),
    "`ccf_test` in DJF, for any of 25 lags": any_lag,
    "`composite` of eight phases, 10 years of days": lambda y: composite(y, phases),
    "`composite` of warm months": lambda y: composite(y, lambda: (red(600, count=1)[0] > 1, "MS")),
    "`composite` of 30 single months": lambda y: composite(y, lambda: events(30)),
    "`composite` of 8 single months": lambda y: composite(y, lambda: events(8)),
    "Coverage: a correlation of 0.3": lambda y: correlation(y, 0.3, None),
    "Coverage: a correlation of 0.8": lambda y: correlation(y, 0.8, None),
    "Coverage: a correlation of 0.8 in DJF": lambda y: correlation(y, 0.8, "DJF"),
    "Coverage: 0.8, with a white index": lambda y: correlation(y, 0.8, None, 0),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"| Case | {' | '.join(NOISES)} |\n|---|---|---|---|")
    for title, row in ROWS.items():
        print(f"| {title} | {' | '.join(f'{row(y):.1f}' for y in NOISES.values())} |", flush=True)
