"""Periods with units, base spans, curved trends, absent rows, and the holes that were filled."""

import datetime

import numpy as np
import pint_xarray
import pytest
import scipy.signal
import xarray as xr
from helpers import close, daily, globe, monthly, noise, same
from processes import INNER, ar, ar_density, coverage, covers, dated, present, rare, share

import xr_spectral as xrs

DAYS, MONTHS = daily(noise(1500)), monthly(noise(480) + np.linspace(0, 4, 480))


@pytest.mark.parametrize(
    "edge",
    [
        "20 days",
        "480h",
        datetime.timedelta(20),
        np.timedelta64(20, "D"),
        20 * pint_xarray.unit_registry.day,
    ],
)
def test_a_period_may_carry_its_unit(edge):
    same(DAYS.tsa.filter(period=(edge, None)), DAYS.tsa.filter(period=(20, None)))
    close(
        DAYS.tsa.spectrum().tsa.band_variance(period=(edge, 50)),
        DAYS.tsa.spectrum().tsa.band_variance(period=(20, 50)),
    )
    same(DAYS.tsa.acf(edge), DAYS.tsa.acf(20))
    same(DAYS.tsa.spectrum(xrs.Welch(edge)), DAYS.tsa.spectrum(xrs.Welch(20)))
    same(
        DAYS.tsa.spectrum(xrs.Morlet(period=(4, edge))),
        DAYS.tsa.spectrum(xrs.Morlet(period=(4, 20))),
    )


def test_a_month_is_a_twelfth_of_the_calendars_year_and_bare_time_has_none():
    time = xr.date_range("2000", periods=1500, calendar="360_day", use_cftime=True)
    spectrum = DAYS.assign_coords(time=time).tsa.spectrum()
    assert spectrum.tsa.band_variance(period=("1 month", "1 year")).period_max == 360
    with pytest.raises(ValueError, match="time_unit"):
        DAYS.drop_vars("time").tsa.filter(period=("20 days", "100 days"))


def test_anomalies_from_a_base_period_are_those_of_groupby():
    base = MONTHS.sel(time=slice("1991", "2010-12")).groupby("time.month")
    expected = MONTHS.groupby("time.month") - base.mean()
    close(MONTHS.tsa.anomalies(base=("1991", "2010")), expected, floor=1e-10)
    close(MONTHS.tsa.baseline(base=(1991, 2010)), MONTHS - expected, floor=1e-10)
    scaled = MONTHS.tsa.anomalies(base=("1991", "2010"), deseason="standardize")
    close(scaled, expected.groupby("time.month") / base.std(), floor=1e-10)
    with pytest.raises(ValueError, match="holds 6 samples"):
        MONTHS.tsa.anomalies(base=("1991-01", "1991-06"))


@pytest.mark.parametrize(("detrend", "degree"), [("quadratic", 2), ("cubic", 3)])
def test_a_curved_trend_is_removed_as_polyfit_does(detrend, degree):
    t = np.linspace(-1, 1, 1500)
    x = DAYS.where(np.arange(1500) % 7 > 0)
    fit = np.polyval(np.polyfit(t[x.notnull()], x.dropna("time"), degree), t)
    curved, skip = x + 9 * t**degree, {"detrend": detrend, "missing": "skip"}
    close(curved.tsa.anomalies(deseason=False, **skip), x - fit, floor=1e-9)
    close(curved.tsa.spectrum("lombscargle", **skip), x.tsa.spectrum("lombscargle", **skip), 1e-6)
    close(
        curved.tsa.harmonics(30, **skip).tsa.reconstruct(time=x.time, period=(99, None)),
        fit + 9 * t**degree,
        floor=2e-3,
    )

    def removed(segments):
        flat, own = segments.reshape(-1, 100).T, t[:100]
        return (flat - np.vander(own, degree + 1) @ np.polyfit(own, flat, degree)).T.reshape(
            segments.shape
        )

    expected = scipy.signal.welch(DAYS.values, nperseg=100, detrend=removed)[1]
    close(DAYS.tsa.spectrum(xrs.Welch(100), detrend=detrend)[1:-1], expected[1:-1], 1e-6)


def test_limits_allow_for_a_curved_trend():
    spectrum = ar(0.3, (1000, 300), 0).tsa.spectrum(detrend="cubic")
    covers(coverage(spectrum, lambda f: ar_density(0.3, f), {"frequency": slice(1 / 300, 0.03)}))


@pytest.mark.parametrize("x", [DAYS, MONTHS, DAYS.assign_coords(time=np.arange(1500) / 4)])
def test_absent_rows_are_gaps_when_gaps_are_allowed(x):
    rows = x[np.arange(x.size) % 37 != 5]
    same(rows.tsa.acf(10, missing="skip"), rows.reindex_like(x).tsa.acf(10, missing="skip"))
    options = {"period": (8 * x.tsa.acf().time_step, None), "missing": "interpolate"}
    same(rows.tsa.filter(**options), rows.reindex_like(x).tsa.filter(**options).sel(time=rows.time))
    with pytest.raises(ValueError, match='missing="skip"'):
        rows.tsa.acf()


def test_a_record_may_hold_only_its_season_and_start_with_it():
    summers = DAYS[DAYS.time.dt.month.isin([6, 7, 8])]
    same(summers.tsa.spectrum(season="JJA"), DAYS.tsa.spectrum(season="JJA"))
    close(summers[:92].tsa.spectrum(season="JJA"), summers[:92].tsa.spectrum())
    with pytest.raises(ValueError, match="no run"):
        summers[1:92].tsa.spectrum(season="JJA")


def test_spectra_in_two_time_units_are_compared():
    close(DAYS.tsa.spectrum().tsa.compare(DAYS.tsa.spectrum(time_unit="year")).ratio, 1, 1e-6)
    band = {"period": ("20 days", "90 days")}
    close(
        DAYS.tsa.band_power(**band)
        .tsa.compare(DAYS.tsa.band_power(**band, time_unit="year"))
        .ratio,
        1,
        1e-6,
    )


def test_space_time_spectra_are_compared():
    field = globe(400, (0,), 6)
    found = (2 * field).tsa.space_time_spectrum().tsa.compare(field.tsa.space_time_spectrum())
    close(found.ratio, 4)
    assert found.p_value_global.dims == ("lat", "wavenumber")


@pytest.mark.filterwarnings("ignore:.* is negative at", "ignore:the shortest periods")
def test_the_red_noise_test_holds_its_level_prewhitened_and_in_a_season_with_gaps():
    x = ar(0.9, (600, 600), 0)
    test = x.tsa.red_noise_test(prewhiten=True)
    close(test.spectrum, x.tsa.spectrum(prewhiten=True))
    rare(share(test.p_value.sel(INNER) < 0.05))
    gappy = dated(ar(0.7, (200, 3650), 1).where(present(0.1, 2, (200, 3650), 2)), "D")
    rare(share(gappy.tsa.red_noise_test(season="JJA", missing="skip").p_value.sel(INNER) < 0.05))


@pytest.mark.parametrize("options", [{"pool": "member"}, {"prewhiten": True}, {"season": "JJA"}])
def test_multiple_coherency_of_one_input_is_the_coherency(options):
    x, e = (dated(ar(0.7, (2, 3, 1100), seed), "D") for seed in (0, 1))
    data = xr.Dataset({"x": x, "y": x + e})
    found = data.tsa.multiple_coherency("x", "y", **options)
    close(found.multiple_coherency, data.tsa.coherency("x", "y", **options), 1e-8)


def test_a_wave_filter_takes_frequencies(tropics):
    same(tropics.tsa.wave_filter(frequency=(0.1, 0.25)), tropics.tsa.wave_filter(period=(4, 10)))


def test_harmonics_of_a_dataset_date_its_means_by_their_bounds():
    ends = xr.date_range("2020", periods=241, freq="3h")
    middle = np.arange(240) * 3 + 1.5
    means = ("time", np.cos(2 * np.pi * (middle - 15) / 24), {"cell_methods": "time: mean"})
    data = xr.Dataset({"t": means, "edges": (("time", "nv"), np.c_[ends[:-1], ends[1:]])})
    data["time"] = ("time", ends[1:], {"bounds": "edges"})
    close(data.tsa.harmonics("daily")["t"]["peak_hour"], 15, 1e-6)
