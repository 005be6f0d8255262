"""How often limits cover the truth, and tests raise false alarms, on simulated series.

``python tests/benchmarks/calibration.py`` prints the tables in the manual.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import xr_spectral as xrs

sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks import calibration_beyond as beyond
from processes import (
    ar,
    ar_density,
    band_integral,
    dated,
    holds,
    power_law,
    present,
    share,
    uneven_red_noise,
)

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


def autoregression(r):
    return lambda shape, seed: ar(r, shape, seed), lambda f: ar_density(r, f), {}


#: How to draw each process, its density, and the keywords that it calls for.
PROCESSES = {
    "white": autoregression(0),
    "AR 0.6": autoregression(0.6),
    "AR 0.9": autoregression(0.9),
    "AR 0.98": autoregression(0.98),
    "f^-3, prewhitened": (
        lambda shape, seed: power_law(3, shape, seed),
        lambda f: 2 / f**3,
        {"prewhiten": True},
    ),
}

#: The choice of `missing`, the share that is missing, and the length of a gap.
GAPS = {
    "none": ("propagate", 0, 1),
    "20% skipped": ("skip", 0.2, 1),
    "20% skipped, in 30s": ("skip", 0.2, 30),
    "20% filled": ("interpolate", 0.2, 1),
    "20% filled, in 5s": ("interpolate", 0.2, 5),
}

COVERAGE, ALARMS = (93, 97), (3.5, 6.5)
GOALS = dict.fromkeys(("spectrum", "gain", "phase"), COVERAGE)
GOALS |= dict.fromkeys(("red noise", "any peak", "coherency"), ALARMS)


def covered(spectrum, density, inside=slice(0.05, 0.45)):
    """Where the limits hold the truth. A NaN limit is a miss, unless the series gave nothing."""
    limits = spectrum.tsa.limits().sel(frequency=inside)
    truth = density(limits.frequency)
    held = (limits.lower <= truth) & (truth <= limits.upper)
    return held.where(spectrum.notnull().any("frequency"))


def rates(method, process, gaps, count, n=N):
    """Return the rates of `GOALS` for y(t) = 2 x(t - 1) + e(t), with x and e independent."""
    (draw, density, keywords), (missing, lost, length) = PROCESSES[process], GAPS[gaps]
    longer, e = draw((count, n + 1), 1), draw((count, n), 2)
    mask = present(lost, length, (count, n), 3)
    x, y, e = (each.where(mask) for each in (longer[:, 1:], 2 * longer[:, :-1] + e, e))
    inside, gappy = {"frequency": slice(0.05, 0.45)}, {"missing": missing, "gap_limits": True}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xrs.SpectralWarning)
        events = {"spectrum": covered(x.tsa.spectrum(method, **gappy, **keywords), density)}
        pair = x.tsa.cross_analysis(y, method, **gappy, **keywords).sel(inside)
        unrelated = x.tsa.cross_analysis(e, method, **gappy, **keywords).sel(inside)
        if not keywords:
            test = x.tsa.red_noise_test(method, **gappy)
            events["red noise"] = test.p_value.sel(inside) < 0.05
            events["any peak"] = test.p_value_global < 0.05
    # A negative estimate has no gain or phase, and says so.
    miss = abs((pair.phase - 2 * np.pi * pair.frequency + np.pi) % (2 * np.pi) - np.pi)
    events["gain"] = ((pair.gain_lower < 2) & (pair.gain_upper > 2)).where(miss.notnull())
    events["phase"] = (miss < pair.phase_upper - pair.phase).where(miss.notnull())
    events["coherency"] = unrelated.p_value < 0.05
    return {name: 100 * share(event) for name, event in events.items()}


def cell(rate, goal):
    if rate is None:
        return ""
    return f"{rate:.1f}" if goal[0] <= round(rate, 1) <= goal[1] else f"**{rate:.1f}**"


def estimator_rows():
    for name in METHODS:
        for process in PROCESSES if name in ("Parzen", "Welch", "Multitaper") else ("AR 0.9",):
            yield name, process, "none"
    for name, kinds in {"Parzen": (1, 2, 3, 4), "Welch": (2, 3), "Multitaper": (3,)}.items():
        for gaps in (list(GAPS)[kind] for kind in kinds):
            for process in ("white", "AR 0.6", "AR 0.9"):
                yield name, process, gaps


def other_rows(count):
    """Yield a call, its process, and its coverage and false alarms where it has them."""

    def red(r=0.8, seed=1, *members, n=N):
        return ar(r, (count // max(members, default=1), *members, n), seed)

    def density(f):
        return ar_density(0.8, f)

    def alarms(result):
        p_value = result.p_value
        if "frequency" in p_value.dims:
            p_value = p_value.sel(frequency=slice(0.05, 0.45))
        return share(p_value < 0.05)

    x, y, members = red(), red(0.8, 2), red(0.8, 3, 5)
    variance = band_integral(density, 1 / 84, 1 / 24)
    found = x.tsa.band_power(period=(24, 84))
    yield "`band_power`, 18 frequencies", "AR 0.8", holds(found, "variance", variance), None
    found = x.tsa.band_coherency(x + y, period=(24, 84))
    unrelated = alarms(x.tsa.band_coherency(y, period=(24, 84)))
    yield "`band_coherency`, the same", "AR 0.8", holds(found, "squared_coherency", 0.5), unrelated
    yield "`ccf_test`", "AR 0.8 and 0.95", None, alarms(x.tsa.ccf_test(red(0.95, 2), 12))
    unrelated = alarms(members.tsa.cross_analysis(red(0.8, 4, 5), pool="member"))
    pooled = members.tsa.spectrum(pool="member")
    yield "`pool=`, 5 members", "AR 0.8", share(covered(pooled, density)), unrelated
    summers = dated(red(0.8, 1, 6, n=3652)[:, 0], "D").tsa.spectrum(season="JJA", prewhiten=True)
    yield '`season="JJA"`, prewhitened', "AR 0.8", share(covered(summers, density)), None
    mean = members.tsa.spectrum().tsa.mean("member")
    yield "`.tsa.mean`, 5 members", "AR 0.8", share(covered(mean, density)), None
    region = ((members + red(0.8, 4, 5)[:, 0]) / np.sqrt(2)).tsa.mean_spectrum("member")
    yield "`mean_spectrum`, 5 cells correlated 0.5", "AR 0.8", share(covered(region, density)), None
    yield '`fit="robust"`', "AR 0.8", None, alarms(x.tsa.red_noise_test(fit="robust"))
    mixed = (x + 1.5 * red(0, 2)).tsa.red_noise_test(null="arma11")
    yield '`null="arma11"`', "AR 0.8 plus white", None, alarms(mixed)
    flicker = power_law(1, (count, N), 1).tsa.red_noise_test(null="power-law")
    yield '`null="power-law"`', "1/f", None, alarms(flicker)


def method_rows(count):
    """Yield the same for the other estimators and methods, on AR(1) noise of 0.8."""
    x, y, e = (ar(0.8, (count // 2, N), seed) for seed in (1, 2, 3))
    inside = {"frequency": slice(0.05, 0.45)}

    def density(f):
        return ar_density(0.8, f)

    def alarms(p_value, where=True):
        return share((p_value < 0.05).where(p_value.notnull() & where))

    for method in (
        xrs.Multitaper(adaptive=True),
        xrs.Morlet(),
        xrs.Autoregressive(4),
        xrs.Autoregressive(),
    ):
        tested = not isinstance(method, xrs.Autoregressive)
        found = alarms(x.tsa.red_noise_test(method).p_value.sel(inside)) if tested else None
        name = repr(method).partition("(")[0]
        name += {"Multitaper": "(adaptive=True)", "Morlet": "()"}.get(
            name
        ) or f"({method.order or ''})"
        yield f"`{name}`", "AR 0.8", share(covered(x.tsa.spectrum(method), density)), found
    uneven, other = (uneven_red_noise(0.8, (count // 2, N), seed) for seed in (1, 2))
    for segment in (None, 100):
        test = uneven.tsa.red_noise_test(xrs.LombScargle(segment))
        held = covered(test.spectrum, lambda f, test=test: test.spectrum.mean("cell"))
        yield (
            f"`LombScargle({segment or ''})`",
            "AR 0.8, uneven",
            share(held),
            alarms(test.p_value.sel(inside)),
        )
    pair = uneven.tsa.cross_analysis(other, xrs.LombScargle(100))
    yield "The same, coherency", "AR 0.8, uneven", None, alarms(pair.p_value.sel(inside))
    gappy = x[:100].where(present(0.2, 5, (100, N), 4))
    test = gappy.tsa.red_noise_test(xrs.LombScargle(100), missing="skip")
    yield "The same, 20% skipped", "AR 0.8", None, alarms(test.p_value.sel(inside))
    lines = x.tsa.line_test()
    yield "`line_test`", "AR 0.8", None, alarms(lines.p_value.sel(inside))
    yield "The same, any line", "AR 0.8", None, alarms(lines.p_value_global)
    yield "`ccf_test`, any of 49 lags", "AR 0.8", None, alarms(x.tsa.ccf_test(y, 24).p_value_global)
    band = x.tsa.wavelet_band_power(period=(6, 24)).isel(time=slice(50, -50))
    held = holds(band, "variance", band_integral(density, 1 / 24, 1 / 6))
    yield "`wavelet_band_power`", "AR 0.8", held, alarms(band.p_value)
    yield "`spectrogram`", "AR 0.8", share(covered(x.tsa.spectrogram(), density)), None
    power, pair = x[:300].tsa.wavelet(), x[:300].tsa.wavelet_coherency(y[:300])
    clear = power.period < power.cone_of_influence
    for where, side in ((clear, "clear of the ends"), (~clear, "near them")):
        yield f"`wavelet`, {side}", "AR 0.8", None, alarms(power.p_value, where)
        yield f"`wavelet_coherency`, {side}", "AR 0.8", None, alarms(pair.p_value, where)

    for missing, lost in (("propagate", 0), ("skip", 0.2)):
        a, b, c = (each.where(present(lost, 5, x.shape, 4)) for each in (x, y, e))
        gaps = ", 20% skipped" if lost else ""
        ellipse = (2 * a).tsa.rotary_spectrum(b, missing=missing).sel(inside)
        found = alarms(a.tsa.rotary_spectrum(b, missing=missing).p_value.sel(inside))
        yield (
            f"`rotary_spectrum`, coefficient{gaps}",
            "AR 0.8",
            holds(ellipse, "rotary_coefficient", 0),
            found,
        )
        data = xr.Dataset({"a": a, "b": a + b, "y": 3 * a + c, "c": c})
        fit, unrelated = (
            data.tsa.multiple_coherency(["a", "b"], k, missing=missing).sel(inside) for k in "yc"
        )
        yield (
            f"`multiple_coherency`, gain{gaps}",
            "AR 0.8",
            holds(fit.sel(input="a"), "gain", 3),
            alarms(unrelated.p_value),
        )

    axes = {"lat": [-5, 5], "lon": np.arange(0, 360, 5)}
    a, b = (
        dated(
            xr.DataArray(
                ar(0.8, (20, 144, 730), seed).values.reshape(20, 2, 72, 730),
                axes,
                ("cell", *axes, "time"),
            ),
            "D",
        )
        for seed in (1, 2)
    )
    yield (
        "`space_time_spectrum`",
        "AR 0.8",
        share(
            covered(
                a.tsa.space_time_spectrum().sel(wavenumber=slice(1, 35)), lambda f: density(f) / 72
            )
        ),
        None,
    )
    yield "`wheeler_kiladis`, two years", "AR 0.8", None, alarms(a.tsa.wheeler_kiladis().p_value)
    yield "`space_time_coherency`", "AR 0.8", None, alarms(a.tsa.space_time_coherency(b).p_value)


def table(words, goals, rows):
    """Print rows that hold some `words`, and then a rate for each of the `goals`."""
    print("\n| " + " | ".join([*words, *goals]) + " |\n" + "|---" * (len(words) + len(goals)) + "|")
    for row in rows:
        percent = (None if rate is None else 100 * rate for rate in row[len(words) :])
        print(
            "| " + " | ".join([*row[: len(words)], *map(cell, percent, goals.values())]) + " |",
            flush=True,
        )


def main(count=2000):
    warnings.simplefilter("ignore", xrs.SpectralWarning)
    found = ((row, rates(METHODS[row[0]], *row[1:], count)) for row in estimator_rows())
    table(
        ["Estimator", "Process", "Gaps"],
        {name.capitalize(): goal for name, goal in GOALS.items()},
        (
            (*row, *(each[key] / 100 if key in each else None for key in GOALS))
            for row, each in found
        ),
    )
    goals = dict.fromkeys(["spectrum", "`band_power`"], COVERAGE)
    goals |= dict.fromkeys(["red noise", "coherency", "`band_coherency`", "`ccf_test`"], ALARMS)
    table(
        ["Process"],
        {name.capitalize(): goal for name, goal in goals.items()},
        ((name, *map(beyond.hard_rates(name, count).get, goals)) for name in beyond.HARD),
    )
    both = {"Coverage": COVERAGE, "False alarms": ALARMS}
    table(["Call", "Process"], both, beyond.long_period_rows(count))
    table(["Call", "Process"], both, [*other_rows(count), *method_rows(count)])
    table(["Test", "Process"], {"A band": ALARMS}, beyond.band_rows(count))
    table(["Call", "Process"], both, beyond.fit_rows(count))
    goals = dict.fromkeys(["One frequency", "Any difference", "A band"], ALARMS)
    table(["Estimators", "Process", "Samples"], goals, beyond.comparison_rows(count))
    table(
        ["Process"], dict.fromkeys(["phase", "ar1", "iaaft"], ALARMS), beyond.surrogate_rows(count)
    )


if __name__ == "__main__":
    main()
