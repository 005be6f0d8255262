"""The plain calls on awkward records: how often they err, and whether they warn.

Run ``python tests/benchmarks/calibration_matrix.py``. A cell over 9% is run again one series at a
time, to find the errors that come without a warning.
"""

import functools
import warnings

import numpy as np
import xarray as xr
from processes import ar, ar_density, power_law, present, rain, seasonal_deviation

import xr_spectral as xrs

TOLERATED = 9
ENSO = [2 * 0.9 * np.cos(2 * np.pi / 42), -0.81]


def monthly_means(shape, seed, memory=3):
    """Means of ten steps of red noise, whose memory is in months."""
    fine = ar(np.exp(-0.1 / memory), (shape[0], 10 * shape[1]), seed)
    return fine.coarsen(time=10).mean()


def density_of_means(frequency, memory=3):
    fine = (np.asarray(frequency)[:, None] + np.arange(10)) / 10
    kept = (np.sinc(10 * fine) / np.sinc(fine)) ** 2
    return frequency * 0 + (ar_density(np.exp(-0.1 / memory), fine) * kept).sum(-1) / 10


def red(coefficients, added=lambda t: 0):
    """An autoregression, perhaps with something left in that every series shares."""

    def draw(shape, seed):
        return ar(coefficients, shape, seed) + added(np.arange(shape[1]))

    return draw, functools.partial(ar_density, coefficients)


def stormy(shape, seed):
    deviation = seasonal_deviation(3, 365.25, shape[1])
    return ar(0.7, shape, seed) * deviation / np.sqrt(np.mean(deviation**2))


def gappy(shape, seed):
    return ar(0.7, shape, seed).where(present(0.2, 12, (1, shape[1]), 0)[0])


#: For each row: how to draw it and its density, its length and step, and the tests whose null it
#: plainly is not.
NOT_RED = ("Red noise", "Any band", "Wavelet")
ROWS = {
    "White": (*red(0), 600, "MS", ()),
    "AR 0.7": (*red(0.7), 600, "MS", ()),
    "AR 0.95": (*red(0.95), 600, "MS", ()),
    "AR(2) like ENSO": (*red(ENSO), 600, "MS", NOT_RED),
    "Red plus white": (
        lambda shape, seed: ar(0.9, shape, seed) + 2.3 * ar(0, shape, seed + 100),
        lambda f: ar_density(0.9, f) + 2 * 2.3**2,
        *(600, "MS", ()),
    ),
    "Monthly means": (monthly_means, density_of_means, 600, "MS", ()),
    "1/f": (functools.partial(power_law, 1), lambda f: 2 / f, 600, "MS", ()),
    "1/f²": (functools.partial(power_law, 2), lambda f: 2 / f**2, 600, "MS", ()),
    "Rain": (functools.partial(rain, 0.3, 0.7), lambda f: 2 + 0 * f, 3650, "D", ()),
    "Stormy winters": (stormy, red(0.7)[1], 1825, "D", ()),
    "A cycle left in": (
        *red(0.7, lambda t: 4 * np.cos(np.pi * t / 6)),
        600,
        "MS",
        (*NOT_RED, "Wavelet coherency"),
    ),
    "A trend left in": (*red(0.7, lambda t: 2.8 * t / 600), 600, "MS", NOT_RED),
    "A step left in": (*red(0.7, lambda t: 1.4 * (t > 350)), 600, "MS", NOT_RED),
    "Gaps in blocks": (gappy, red(0.7)[1], 600, "MS", ()),
    "60 years": (*red(0.3), 60, "YS", ()),
    "240 months": (*red(0.7), 240, "MS", ()),
    "40 years of days": (*red(0.8), 14610, "D", ()),
}


def gaps(x, preferred="skip"):
    """The one option that is passed, since gaps otherwise give NaN."""
    return {"missing": preferred} if x.isnull().any() else {}


def outside(result, name, true):
    return ~((result[f"{name}_lower"] <= true) & (true <= result[f"{name}_upper"]))


def spectrum_misses(x, density, first):
    own = {"gap_limits": True} if gaps(x) else {}
    spectrum = x.tsa.spectrum(time_unit="sample", **gaps(x), **own)
    limits, f, width = spectrum.tsa.limits(), spectrum.frequency, spectrum.bandwidth
    at = (f > 0) & (f < width) if first else (f > 0.12) & (f < 0.45)
    limits = limits.isel(frequency=at)
    return outside(limits.rename(lower="s_lower", upper="s_upper"), "s", density(limits.frequency))


def band_misses(x, density):
    f = xr.DataArray(np.linspace(1 / 7, 1 / 3, 2001), dims="f")
    band = x.tsa.band_power(period=(3, 7), time_unit="sample", **gaps(x, "interpolate"))
    return outside(band, "variance", np.trapezoid(density(f), f))


def inner(p_value):
    return p_value.sel(frequency=slice(0.12, 0.45)) < 0.05


def clear_of_ends(result):
    result = result.isel(time=slice(None, None, max(1, result.sizes["time"] // 100)))
    return (result.p_value < 0.05).where(result.period < result.cone_of_influence)


def phase_misses(x, y):
    result = x.tsa.cross_analysis(2 * x + y, time_unit="sample", **gaps(x))
    return outside(result.sel(frequency=slice(0.12, 0.45)), "phase", 0)


def compared(x, y):
    own = gaps(x) | ({"gap_limits": True} if gaps(x) else {})
    return x.tsa.spectrum(**own).tsa.compare(y.tsa.spectrum(**own)).p_value_global < 0.05


def composite_alarms(x, y):
    x, y = (each if "cell" in each.dims else each.expand_dims("cell") for each in (x, y))
    pairs = zip(x[:250], y[:250], strict=True)
    found = [(a > a.quantile(0.75)).tsa.composite(b, **gaps(b)).p_value for a, b in pairs]
    return xr.DataArray(np.ravel(found)) < 0.05


def correlation_misses(x, y):
    fit = x.tsa.regression(0.8 * x + 0.6 * y, **gaps(x))
    return outside(fit, "correlation", 0.8)


SAMPLES, FEW = {"time_unit": "sample"}, slice(60)
#: Each gives whether the call erred, from two independent draws and the true density.
COLUMNS = {
    "Spectrum": lambda x, y, s: spectrum_misses(x, s, False),
    "Its first bandwidth": lambda x, y, s: spectrum_misses(x, s, True),
    "`band_power`": lambda x, y, s: band_misses(x, s),
    "Red noise": lambda x, y, s: inner(x.tsa.red_noise_test(**SAMPLES, **gaps(x)).p_value),
    "Any band": lambda x, y, s: (
        x.tsa.red_noise_test(**gaps(x)).tsa.significant_bands(1).period.notnull()
    ),
    "Wavelet": lambda x, y, s: clear_of_ends(x[FEW].tsa.wavelet(**gaps(x, "interpolate"))),
    "`compare`": lambda x, y, s: compared(x, y),
    "Coherency": lambda x, y, s: inner(x.tsa.cross_analysis(y, **SAMPLES, **gaps(x)).p_value),
    "Phase": lambda x, y, s: phase_misses(x, y),
    "`band_coherency`": lambda x, y, s: (
        x.tsa.band_coherency(y, period=(3, 7), **SAMPLES, **gaps(x, "interpolate")).p_value < 0.05
    ),
    "Wavelet coherency": lambda x, y, s: clear_of_ends(
        x[FEW].tsa.wavelet_coherency(y[FEW], **gaps(x, "interpolate"))
    ),
    "`regression`": lambda x, y, s: x.tsa.regression(y, **gaps(x)).p_value < 0.05,
    "Its correlation": lambda x, y, s: correlation_misses(x, y),
    "`composite`": lambda x, y, s: composite_alarms(x, y),
    "`ccf_test`": lambda x, y, s: x.tsa.ccf_test(y, 6, **gaps(x)).p_value_global < 0.05,
}


def drawn(row, count):
    draw, _, n, step, _ = ROWS[row]
    time = xr.date_range("1950", periods=n, freq=step)
    return [draw((count, n), seed).assign_coords(time=time) for seed in (1, 2)]


def errors(row, column, x, y):
    """Return the errors of a call in percent, and whether it warned."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rate = 100 * float(COLUMNS[column](x, y, ROWS[row][1]).mean())
    return rate, any(each.category is xrs.SpectralWarning for each in caught)


def cell(row, column, x, y, alone=100):
    """Return the text of a cell, and whether it errs too often in silence."""
    rate, warned = errors(row, column, x, y)
    if column in ROWS[row][4]:
        return f"({rate:.0f})", False
    silent = rate
    if rate > TOLERATED and warned:
        each = (errors(row, column, x[i : i + 1], y[i : i + 1]) for i in range(alone))
        silent = sum(rate for rate, warned in each if not warned) / alone
    text = f"{rate:.0f}" + (f" w{silent:.0f}" if silent != rate else " w" * warned)
    return (f"**{text}**", True) if silent > TOLERATED else (text, False)


def main(count=1000):
    print(f"| Process | {' | '.join(COLUMNS)} |\n{'|---' * (len(COLUMNS) + 1)}|")
    misses = []
    for row in ROWS:
        x, y = drawn(row, count if ROWS[row][2] < 10_000 else count // 4)
        cells = {column: cell(row, column, x, y) for column in COLUMNS}
        misses += [f"{row}: {column}" for column, (_, missed) in cells.items() if missed]
        print(f"| {row} | {' | '.join(text for text, _ in cells.values())} |", flush=True)
    print(f"\n{len(misses)} cells have over {TOLERATED}% of errors in silence:", *misses, sep="\n")


if __name__ == "__main__":
    main()
