"""A tide belongs to an instant, and is fitted only if the samples can separate it."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import close, noise
from hypothesis import given
from hypothesis import strategies as st

import xr_spectral as xrs

ZONES = st.sampled_from(["America/New_York", "Asia/Kolkata", "Australia/Lord_Howe", "Etc/GMT+12"])
MAIN = ["M2", "S2", "K1"]


def level(time, error=0.0):
    utc = time if time.tz is None else time.tz_convert(None)
    hours = np.asarray((utc - pd.Timestamp("2020")) / pd.Timedelta("1h"))
    waves = [(1.2, 28.9841042, 0), (0.4, 30, 70), (0.3, 15.0410686, 20)]
    tide = sum(size * np.cos(np.radians(speed * hours - lag)) for size, speed, lag in waves)
    return xr.DataArray(tide + error * noise(len(time)), {"time": time}, "time")


def hours(days, start="2020-01-01"):
    return pd.date_range(start, periods=24 * days, freq="h")


@given(
    ZONES, st.sampled_from(["1h", "7h", "29h", "uneven"]), st.sampled_from(["tides", "harmonics"])
)
def test_the_zone_of_a_record_or_of_a_prediction_changes_nothing(zone, step, method):
    time = pd.date_range("2020-02-01", periods=1500, freq=step.replace("uneven", "37h"), tz="UTC")
    if step == "uneven":
        time += pd.to_timedelta(np.random.default_rng(0).integers(0, 900, 1500), "min")
    names = MAIN if method == "tides" or step in ("1h", "uneven") else ["Mf"]
    options = {"origin": "2020-01-01"} if method == "harmonics" else {}
    utc, local = (
        getattr(level(each).tsa, method)(names, **options) for each in (time, time.tz_convert(zone))
    )
    close(local.amplitude, utc.amplitude, 1e-6)
    mornings = pd.date_range("2020-03-01 09:00", periods=50, freq="D", tz=zone)
    expected = utc.tsa.reconstruct(time=mornings.tz_convert(None))
    close(local.tsa.reconstruct(time=mornings).values, expected.values, 1e-6, 1e-6)


def test_a_logger_that_follows_summer_time():
    time = pd.date_range("2020-01-01", periods=4 * 200, freq="6h").tz_localize("Europe/Paris")
    found = level(time).tsa.harmonics(["M2", "K1"])
    mornings = time[5::40]
    without_s2 = level(mornings) - 0.4 * np.cos(
        np.radians(30 * mornings.tz_convert(None).hour - 70)
    )
    assert abs(found.tsa.reconstruct(time=mornings).values - without_s2.values).max() < 0.15


@pytest.mark.parametrize(
    ("days", "expected"),
    [(7, {"M2", "K1"}), (14, {"M2", "K1", "O1"}), (15, {"M2", "S2", "K1", "O1"})],
)
def test_a_minor_tide_never_stands_in_for_a_major_one(days, expected):
    fit = level(hours(days), 0.02).tsa.tides()
    main = fit.constituent[(fit.frequency > 0.8) & (fit.frequency < 2.05)]
    assert set(main.values) == expected


@pytest.mark.parametrize("layout", ["absent", "nan"])
def test_two_deployments_predict_the_time_between(layout):
    x = level(hours(15).append(hours(15, "2020-07-02")), 0.1)
    x = x.reindex(time=hours(198)) if layout == "nan" else x
    between = hours(140, "2020-02-01")
    error = x.tsa.tides(missing="skip").tsa.reconstruct(time=between) - level(between)
    assert error.std() < 0.1


def test_a_lazy_record_of_two_deployments_is_warned_of():
    x = level(hours(15).append(hours(15, "2020-07-02")), 0.1).reindex(time=hours(198))
    with pytest.warns(xrs.SpectralWarning, match="the waves apart"):
        x.chunk().tsa.tides(missing="skip").compute()


def test_daily_instants_do_not_report_m2_as_msf():
    x = level(pd.date_range("2020", periods=800), 0.02)
    assert "MSf" in x.tsa.tides().left_out
    with pytest.warns(xrs.SpectralWarning, match="MSf from M2"):
        x.tsa.tides("MSf")
    assert "MSf" in x.assign_attrs(cell_methods="time: mean").tsa.tides().constituent


def test_an_altimeter_sees_named_tides_at_their_aliases():
    fit = level(pd.date_range("2020", periods=700, freq="237.975h"), 0.02).tsa.tides(MAIN)
    close(fit.amplitude[1], 0.4, 0.02)
    close(fit.greenwich_phase[1], 70, 0.02)
