"""Results that were saved."""

import numpy as np
import pytest
import xarray as xr
from helpers import DATA, close, noise, same, series

import xr_spectral as xrs


def every_result(sample):
    x, y = sample.soi, sample.u[:, 4, 5:7].copy()
    y[3, 0] = np.nan
    skip, weights = {"missing": "skip"}, xrs.SmoothedPeriodogram([1, 2, 1])
    spectrum = y.tsa.spectrum(xrs.Welch(48, window=("kaiser", 5.0)), **skip)
    return [
        spectrum,
        spectrum.tsa.limits(),
        spectrum.tsa.band_variance(period=(2, np.inf)),
        spectrum.tsa.peak_period(period=(0.2, 1.5)),
        x.tsa.spectrum(weights, log=True, scaling="angular", detrend=None, time_unit="day"),
        x.tsa.coherency(y, gap_limits=True, **skip),
        y.tsa.spectrum(gap_limits=True, **skip).tsa.mean("lon"),
        y.tsa.mean_spectrum("lon", missing="interpolate", prewhiten=True),
        y.tsa.band_power(period=(2, 7), missing="interpolate", pool="lon"),
        x.tsa.band_coherency(y, period=(2, 7), missing="interpolate", deseason="standardize"),
        x.tsa.ccf_test(y, **skip),
        x.tsa.red_noise_test(null="arma11", fit="robust"),
        x.tsa.cross_analysis(y, "daniell", missing="interpolate", max_gap=2),
        x.tsa.linear_system(y, time_unit="hour", **skip),
        x.tsa.fourier_coefficients(),
        x.tsa.red_noise_test(deseason=True),
        x.tsa.cross_covariance(y, **skip),
        y.tsa.acf(time_unit="day", **skip),
        x.tsa.white_noise_test(),
        x.tsa.ar_fit(),
        x.tsa.effective_sample_size(),
        xrs.fdr(x.tsa.red_noise_test().p_value),
    ]


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("engine", ["netcdf4", "scipy", "zarr"])
def test_results_survive_a_round_trip(engine, sample, tmp_path):
    for index, result in enumerate(every_result(sample)):
        path = tmp_path / str(index)
        data = result if isinstance(result, xr.Dataset) else result.to_dataset()
        data.to_zarr(path) if engine == "zarr" else data.to_netcdf(path, engine=engine)
        with xr.open_dataset(path, engine=engine, chunks={}) as read:
            xr.testing.assert_identical(read, data)
            if "spectrum" in data:
                same(read.spectrum.tsa.limits(), data.spectrum.tsa.limits())
                same(read.spectrum.tsa.band_variance(), data.spectrum.tsa.band_variance())


@pytest.mark.filterwarnings("ignore:these limits are those of a complete series")
def test_a_result_saved_in_format_1_is_still_understood():
    """Never write this file again: it stands for what users have on disk."""
    saved = xr.load_dataset(DATA / "saved_format_1.nc")
    for name in ("parzen", "logged", "gappy"):
        spectrum = saved[name]
        assert spectrum.tsa_format == 1
        # The limits that were saved did not restore what detrending had removed.
        limits = spectrum.assign_attrs(detrend="none", deseason=0).tsa.limits()
        close(limits.lower, saved[f"{name}_lower"], 1e-6)
        close(limits.upper, saved[f"{name}_upper"], 1e-6)
        assert spectrum.tsa.limits().upper[1] > limits.upper[1]
        close(spectrum.tsa.band_variance(period=(2, 7)), saved[f"{name}_enso"], 1e-6)
        (line,) = spectrum.tsa.plot()
        close(line.get_ydata(), spectrum[1:])


def test_a_later_format_is_refused():
    with pytest.raises(ValueError, match="Upgrade"):
        series(noise(50)).tsa.spectrum().assign_attrs(tsa_format=2).tsa.limits()
