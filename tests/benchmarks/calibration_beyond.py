"""The rows of ``calibration.py`` that go beyond long Gaussian records, and those of the fits."""

import numpy as np
import xarray as xr
from processes import (
    INNER,
    STEEP,
    ar,
    ar_density,
    band_integral,
    coverage,
    dated,
    heavy_tailed,
    holds,
    power_law,
    present,
    rain,
    seasonal_deviation,
    share,
)

import xr_spectral as xrs

WINTERS = seasonal_deviation(3, 365, 1825)
WINTERS /= np.sqrt(np.mean(WINTERS**2))

#: How to draw each process, its lag-1 correlation, and how a tenth of it, if missing, is handled.
HARD = {
    "Rain, 3650 days": (lambda count, seed: rain(0.3, 0.7, (count, 3650), seed), 0, None),
    "The same, 10% filled": (
        lambda count, seed: rain(0.3, 0.7, (count, 3650), seed),
        0,
        "interpolate",
    ),
    "Dry climate, 3650 days": (lambda count, seed: rain(0.08, 0.6, (count, 3650), seed), 0, None),
    "Heavy tails, 600": (lambda count, seed: heavy_tailed(0.6, (count, 600), seed), 0.6, None),
    "Stormy winters, 1825 days": (
        lambda count, seed: WINTERS * ar(0.7, (count, 1825), seed),
        0.7,
        None,
    ),
    "The same, 10% skipped": (
        lambda count, seed: WINTERS * ar(0.7, (count, 1825), seed),
        0.7,
        "skip",
    ),
    "AR 0.5, 50 samples": (lambda count, seed: ar(0.5, (count, 50), seed), 0.5, None),
    "AR 0.8, 50 samples": (lambda count, seed: ar(0.8, (count, 50), seed), 0.8, None),
}


def alarms(p_value):
    return share((p_value < 0.05).where(p_value.notnull()))


def hard_rates(name, count):
    """Return the coverage of a spectrum and a band, and the false alarms of four tests."""
    draw, r, missing = HARD[name]
    x, y, gaps = draw(count, 1), draw(count, 2), {}
    if missing:
        x, y = (each.where(present(0.1, 3, x.shape, seed)) for seed, each in enumerate([x, y]))
        gaps = {"missing": missing}

    def density(f):
        return ar_density(r, f)

    rates = {
        "spectrum": coverage(
            x.tsa.spectrum(gap_limits=bool(missing), heavy_tails=True, **gaps), density
        ),
        "red noise": alarms(x.tsa.red_noise_test(**gaps).p_value.sel(INNER)),
        "coherency": alarms(x.tsa.cross_analysis(y, **gaps).p_value.sel(INNER)),
        "`ccf_test`": alarms(x.tsa.ccf_test(y, 6, **gaps).p_value),
    }
    if missing != "skip":
        band = {"period": (3, 20), **gaps}
        rates["`band_power`"] = holds(
            x.tsa.band_power(**band), "variance", band_integral(density, 1 / 20, 1 / 3)
        )
        rates["`band_coherency`"] = alarms(x.tsa.band_coherency(y, **band).p_value)
    return rates


def long_period_rows(count):
    """Yield a call, its process, its coverage and its false alarms, at the lowest frequencies."""
    for r, members, n in [(0.6, 1, 600), (0.5, 40, 165), (0.9, 40, 600)]:
        x = ar(r, (count // min(members, 10), members, n), 1)
        spectrum = x.tsa.spectrum(pool="member", detrend="linear")
        first = {"frequency": slice(1 / n, spectrum.bandwidth)}
        call = "`spectrum`" if members == 1 else f"`pool=`, {members} members"
        yield (
            call,
            f"AR {r}, {n} samples",
            coverage(spectrum, lambda f, r=r: ar_density(r, f), first),
            None,
        )
    for r in (0.3, 0.7):
        summers = dated(ar(r, (count // 5, 10957), 2), "D").tsa.spectrum(season="JJA")
        held = coverage(
            summers, lambda f, r=r: ar_density(r, f), {"frequency": slice(1 / 92, 1 / 30)}
        )
        yield '`season="JJA"`, 30 to 90 days', f"AR {r}, 30 years", held, None
    x = ar(0.5, (2 * count, 50), 3)
    for simulations in (0, 1000):
        test = x.tsa.red_noise_test(detrend="linear", simulations=simulations)
        call, process = f"`red_noise_test(simulations={simulations})`", "AR 0.5, 50 samples"
        yield call, process, None, alarms(test.p_value.sel(frequency=slice(1 / 25, 1 / 10)))
        yield "The same, any peak", process, None, alarms(test.p_value_global)


def band_rows(count):
    """Yield the options of a red-noise test, and how often noise shows a significant band."""
    for method in ("parzen", "welch", "multitaper", "periodogram", "morlet", "lombscargle"):
        for r, n in [(0, 200), (0.95, 1440)]:
            yield f'`"{method}"`', f"AR {r}, {n} samples", _any_band(ar(r, (count, n), 1), method)
    x = ar(0.7, (count, 600), 1)
    gappy = x.where(present(0.2, 3, x.shape, 1))
    for series, process, name, value in [
        (gappy, "AR 0.7, 20% gaps", "missing", "skip"),
        (gappy, "AR 0.7, 20% gaps", "missing", "interpolate"),
        (x, "AR 0.7", "simulations", 1000),
        (x[:, :50], "AR 0.7, 50 samples", "simulations", 1000),
        (x, "AR 0.7", "null", "arma11"),
        (x, "AR 0.7", "fit", "robust"),
        (power_law(1, x.shape, 1), "1/f", "null", "power-law"),
        (rain(0.3, 0.7, x.shape, 1), "Rain", "null", "ar1"),
        (dated(ar(0.97, (count // 2, 7300), 1), "D"), "AR 0.97, 20 years", "season", "NDJFMA"),
    ]:
        yield f"`{name}={value!r}`".replace("'", '"'), process, _any_band(series, **{name: value})


def _any_band(x, *method, **options):
    bands = x.tsa.red_noise_test(*method, **options).tsa.significant_bands(1)
    return share(bands.period.notnull())


def fit_rows(count):
    """Yield the same for harmonics, regression, slopes and bins."""
    wave = np.cos(2 * np.pi * np.arange(600) / 12)
    lost = present(0.2, 5, (count, 600), 9)
    noises = {
        "AR 0.8": lambda seed: ar(0.8, (count, 600), seed),
        "AR 0.8, 20% skipped": lambda seed: ar(0.8, (count, 600), seed).where(lost),
        "Rain": lambda seed: rain(0.3, 0.7, (count, 600), seed),
        "AR 0.5, 50 samples": lambda seed: ar(0.5, (count, 50), seed),
    }
    for process, draw in noises.items():
        x = draw(1)
        fit = (x + 2 * wave[: x.shape[-1]]).tsa.harmonics(12, missing="skip")
        yield (
            "`harmonics`, amplitude",
            process,
            holds(fit, "amplitude", 2),
            alarms(x.tsa.harmonics(12, missing="skip").p_value),
        )
    more = {
        "AR 0.98": lambda seed: ar(0.98, (count, 600), seed),
        "Stormy winters": lambda seed: WINTERS * ar(0.7, (count, 1825), seed),
    }
    for process, draw in (noises | more).items():
        x, e = draw(1), draw(2)
        fit = x.tsa.regression(2 * x + e, missing="skip")
        yield (
            "`regression`",
            process,
            holds(fit, "slope", 2),
            alarms(x.tsa.regression(e, missing="skip").p_value),
        )
    for slope, method, whiten in [
        (1, "parzen", False),
        (3, "welch", False),
        (3, "parzen", True),
        (2, "parzen", False),
    ]:
        fit = power_law(slope, (count, 600), 3).tsa.spectrum(method, prewhiten=whiten).tsa.slope()
        call = f"`slope`, {method.capitalize()}{', prewhitened' if whiten else ''}"
        yield call, f"f^-{slope}", holds(fit, "slope", slope), None
    for process, r in {"AR 0.8": 0.8, "Rain": 0}.items():
        if not r:
            yield (
                "`slope`, Parzen",
                process,
                holds(noises[process](4).tsa.spectrum().tsa.slope(), "slope", 0),
                None,
            )
        binned = noises[process](4).tsa.spectrum(heavy_tails=not r).tsa.log_bins()
        yield (
            "`log_bins`" + ("" if r else ", `heavy_tails=True`"),
            process,
            coverage(binned, lambda f, r=r: ar_density(r, f), {"frequency": slice(0.005, None)}),
            None,
        )


def comparison_rows(count):
    """Yield estimators, a process, and the false alarms at one frequency, at any, and in a band."""
    processes = {
        "White": lambda *size: ar(0, *size),
        "AR 0.8": lambda *size: ar(0.8, *size),
        "AR(2), a broad peak": lambda *size: ar([0.9, -0.5], *size),
        "1/f": lambda *size: power_law(1, *size),
        "Heavy tails": lambda *size: heavy_tailed(0.6, *size),
        "Rain": lambda *size: rain(0.3, 0.7, *size),
        "AR(4), six decades": lambda *size: ar(STEEP, *size),
    }
    cases = [("parzen", "parzen", name, 600, 1500) for name in processes]
    cases += [("parzen", "parzen", "AR 0.8", 100, 100), ("tukey", "daniell", "AR 0.8", 600, 600)]
    cases += [("welch", "multitaper", name, 600, 900) for name in ("AR 0.8", "1/f")]
    for first, second, name, *lengths in cases:
        x, y = (processes[name]((count, n), seed) for seed, n in enumerate(lengths))
        own = {"heavy_tails": name in ("Heavy tails", "Rain")}
        found = x.tsa.spectrum(first, **own).tsa.compare(y.tsa.spectrum(second, **own))
        band = x.tsa.band_power(period=(4, 20)).tsa.compare(y.tsa.band_power(period=(4, 20)))
        methods = " and ".join(dict.fromkeys([first.capitalize(), second.capitalize()]))
        rates = map(alarms, (found.p_value, found.p_value_global, band.p_value))
        yield methods, name, "{} and {}".format(*lengths), *rates


def surrogate_rows(count):
    """Yield a process, and the false alarms of each method for a chance correlation."""
    shape = count // 2, 200
    processes = {
        "AR 0.8": lambda seed: ar(0.8, shape, seed),
        "AR 0.8, 20% gaps": lambda seed: ar(0.8, shape, seed).where(
            present(0.2, 3, shape, seed + 5)
        ),
        "AR(2), a sharp peak": lambda seed: ar([1.5, -0.9], shape, seed),
        "Rain": lambda seed: rain(0.3, 0.7, shape, seed),
    }
    for name, draw in processes.items():
        x, y, rates = draw(1), draw(2), []
        for method in ("phase", "ar1", "iaaft"):
            chance = xr.corr(x.tsa.surrogates(39, method, seed=0).compute(), y, "time")
            rates.append(share(xrs.surrogate_p_value(xr.corr(x, y, "time"), chance) <= 0.05))
        yield name, *rates
