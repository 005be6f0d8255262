"""Known random processes, and the rates at which limits hold on them."""

import numpy as np
import scipy.signal
import scipy.stats
import xarray as xr

INNER = {"frequency": slice(0.05, 0.45)}
PER_SAMPLE = {"time_unit": "sample"}
STEEP = [2.7607, -3.8106, 2.6535, -0.9238]  # an AR(4) whose density spans six decades


def label(values):
    return xr.DataArray(values, dims=[*["cell", "member"][: values.ndim - 1], "time"])


def ar(coefficients, shape, seed):
    """Autoregressive series with unit innovations, time last."""
    noise = np.random.default_rng(seed).standard_normal((*shape[:-1], shape[-1] + 400))
    return label(
        scipy.signal.lfilter([1], np.r_[1, -np.atleast_1d(coefficients)], noise)[..., 400:]
    )


def ar_density(coefficients, frequency):
    terms = enumerate(np.atleast_1d(coefficients), 1)
    return 2 / abs(1 - sum(a * np.exp(-2j * np.pi * k * frequency) for k, a in terms)) ** 2


def power_law(slope, shape, seed):
    """Pieces of longer series whose density is 2 f^-slope, so that their ends do not meet."""
    count, n = shape
    noise = np.fft.rfft(np.random.default_rng(seed).standard_normal((count, 8 * n)))
    return label(np.fft.irfft(noise * np.r_[0, np.fft.rfftfreq(8 * n)[1:] ** (-slope / 2)])[:, :n])


def present(share_missing, length, shape, seed):
    """A mask with gaps of `length` samples, and none at the ends."""
    draws = np.random.default_rng(seed).random((shape[0], shape[1] // length + 1))
    mask = np.repeat(draws >= share_missing, length, -1)[:, : shape[1]]
    mask[:, [0, -1]] = True
    return label(mask)


def dated(series, step):
    return series.assign_coords(time=xr.date_range("1981", periods=series.sizes["time"], freq=step))


def share(condition):
    return float(condition.mean())


def coverage(spectrum, truth, band=INNER):
    """How often the limits hold the truth. A NaN limit is a miss."""
    limits = spectrum.tsa.limits().sel(band)
    true = truth(limits.frequency)
    return share((limits.lower <= true) & (true <= limits.upper))


def holds(result, name, true):
    return share((result[f"{name}_lower"] <= true) & (true <= result[f"{name}_upper"]))


def band_integral(function, low, high):
    frequency = np.linspace(low, high, 4001)
    return np.trapezoid(function(frequency), frequency)


def within(value, low, high):
    assert low <= value <= high, f"{value:.4g} is outside {low} to {high}"


def covers(value):
    within(value, 0.92, 0.98)


def rare(value):
    within(value, 0.025, 0.08)


def uneven_red_noise(r, shape, seed, times=None):
    """Red noise of unit variance at some `times`, by default with gamma steps of mean 1."""
    if times is None:
        times = np.cumsum(np.random.default_rng(0).gamma(3, 1 / 3, shape[-1]))
    values = np.random.default_rng(seed).standard_normal(shape)
    for i, decay in enumerate(r ** np.diff(times), 1):
        values[..., i] = decay * values[..., i - 1] + np.sqrt(1 - decay**2) * values[..., i]
    return label(values).assign_coords(time=times)


def rain(wet, form, shape, seed):
    """Independent days, a share `wet` of them with gamma amounts, scaled to a density of 2."""
    rng = np.random.default_rng(seed)
    amounts = (rng.random(shape) < wet) * rng.gamma(form, 1, shape)
    return label(amounts / np.sqrt(wet * form * (1 + form) - (wet * form) ** 2))


def seasonal_deviation(ratio, period, n):
    """A standard deviation whose greatest is `ratio` times its least."""
    return np.sqrt(ratio) ** np.cos(2 * np.pi * np.arange(n) / period)


def heavy_tailed(r, shape, seed):
    """AR(1) series whose unit innovations have Student's t distribution on 5 degrees of freedom."""
    noise = np.random.default_rng(seed).standard_t(5, (*shape[:-1], shape[-1] + 400))
    return label(scipy.signal.lfilter([np.sqrt(0.6)], [1, -r], noise)[..., 400:])
