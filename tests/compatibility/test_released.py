"""A program written against an earlier release keeps working, and gets the same numbers."""

import json

import numpy as np
import pytest
import xarray as xr
from compatibility.freeze import calls_of, flags, kinds_of, parameters, public_callables, result_of
from helpers import DATA, close

RELEASES = ("0_1", "0_2", "0_3", "0_4")
SIGNATURES = {r: json.loads((DATA / f"release_{r}_signatures.json").read_text()) for r in RELEASES}
FROZEN = {r: dict(np.load(DATA / f"release_{r}_results.npz")) for r in RELEASES}
LABELS = {r: json.loads(str(FROZEN[r]["labels"])) for r in RELEASES}

#: The variables whose values were wrong in a release. CHANGELOG.md says why.
LIMITS, TEST = ("lower", "upper"), ("background", "threshold", "p_value", "lag1")
WITH_HEAVY_TAILS = ("autoregressive", "adaptive", "gap_limits skip", "gap_limits interpolate")
OF_SLOPES = ("slope_lower", "slope_upper", "p_value", "dof")
CORRECTED = {
    ("0_1", "red_noise_test"): TEST,
    ("0_1", "limits"): LIMITS,
    **{("0_2", name): ("dof",) for name in (*WITH_HEAVY_TAILS, "pool", "season", "mean_spectrum")},
    ("0_2", "Dataset with gap_limits"): ("a_dof", "b_dof"),
    ("0_2", "Dataset band_variance"): ("a_dof", "b_dof"),
    ("0_2", "limits with gaps"): ("dof", *LIMITS),
    ("0_2", "band_power"): ("dof", "variance_lower", "variance_upper"),
    ("0_2", "band_coherency"): ("p_value",),
    ("0_2", "ccf_test"): ("threshold", "p_value"),
    ("0_2", "cross_analysis with gaps"): ("p_value",),
    ("0_2", "red_noise_test robust"): (*TEST, "p_value_global"),
    ("0_2", "red_noise_test lombscargle"): ("p_value",),
    ("0_2", "rotary_spectrum"): [
        f"{way}clockwise_{side}" for way in ("", "counter") for side in LIMITS
    ],
    ("0_3", "red_noise_test season"): (*TEST, "p_value_global"),
    ("0_2", "wheeler_kiladis"): ("p_value",),
    ("0_3", "regression"): OF_SLOPES,
    ("0_3", "regression skip"): OF_SLOPES,
    ("0_4", "composite"): ("anomaly_lower", "anomaly_upper", "p_value", "dof"),
}

#: Options that are no longer shown. Other tests check that they are accepted.
NO_LONGER_SHOWN = {"harmonics": ("deseason", "max_gap"), "baseline": ("max_gap",)}
NO_LONGER_SHOWN |= dict.fromkeys(["band_power", "band_coherency", "mean_spectrum"], ("gap_limits",))
NO_LONGER_SHOWN["multiple_coherency"] = ("join",)

#: Results that rest on a persistence, for which 0.2 stopped searching at the sixth digit.
SEARCHED = ("red_noise_test uneven", "red_noise_test lombscargle")


@pytest.mark.parametrize(("release", "name"), [(r, n) for r in RELEASES for n in SIGNATURES[r]])
def test_every_released_call_is_still_accepted(release, name):
    before, now = SIGNATURES[release][name], parameters(public_callables()[name])
    before = [
        each for each in before if each[0] not in NO_LONGER_SHOWN.get(name.split(".")[-1], ())
    ]
    # Unless it is stated, prewhitening now depends on whether an estimator is.
    before = [[*each[:2], "None"] if each[0] == "prewhiten" else each for each in before]
    positional = [each for each in before if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert all(each in now for each in before)
    required = [each for each in now if "empty" in each[2] and not each[1].startswith("VAR")]
    assert all(each in before for each in required)


@pytest.mark.parametrize("release", RELEASES[1:])
def test_every_released_flag_is_still_accepted(release):
    now = flags()
    for flag, before in json.loads((DATA / f"release_{release}_flags.json").read_text()).items():
        assert (now[flag][0], now[flag][2]) == (before[0], before[2]), flag
        assert set(before[1] or ()) <= set(now[flag][1] or ()), flag


def test_options_that_are_no_longer_shown_are_still_accepted(sample):
    assert sample.soi.tsa.harmonics(deseason=False, max_gap=None).identical(
        sample.soi.tsa.harmonics()
    )
    assert sample.soi.tsa.baseline(max_gap=None).identical(sample.soi.tsa.baseline())


def assert_kept(now, before):
    for key, value in before.items():
        assert now[key] == (pytest.approx(value) if isinstance(value, float) else value), key


@pytest.mark.parametrize(("release", "name"), [(r, n) for r in RELEASES for n in LABELS[r]])
def test_every_released_result_is_unchanged(release, name):
    (values, labels), before = result_of(calls_of(release)[name]), LABELS[release][name]
    assert labels["coords"] == before["coords"]
    assert_kept(labels["attrs"], before["attrs"])
    for key, (dims, attrs) in before["variables"].items():
        expected = FROZEN[release][f"{name}/{key}"]
        assert labels["variables"][key][0] == dims
        assert_kept(labels["variables"][key][1], attrs)
        if expected.dtype.kind in "UM":
            np.testing.assert_array_equal(values[key], expected)
            continue
        assert values[key].dtype == expected.dtype
        if key not in CORRECTED.get((release, name), ()):
            tolerance = 1e-5 if expected.dtype == "f4" else 1e-9
            if name in SEARCHED and key != "spectrum":
                tolerance = 1e-4
            close(values[key], expected, tolerance, tolerance / 100)


def saved(kind, release="0_3"):
    path = DATA / f"release_{release}_saved" / f"{kind}.nc"
    data = xr.load_dataset(path, decode_timedelta=False)
    return data if "tsa_result" in data.attrs else xr.load_dataarray(path, decode_timedelta=False)


@pytest.mark.parametrize(("release", "kind"), [(r, k) for r in RELEASES[2:] for k in kinds_of(r)])
def test_every_saved_kind_opens_whole_and_plots(release, kind):
    result = saved(kind, release)
    values, labels = result_of(lambda: result)
    for key, (dims, _) in LABELS[release][kind]["variables"].items():
        assert labels["variables"][key][0] == dims
        np.testing.assert_array_equal(values[key], FROZEN[release][f"{kind}/{key}"])
    one = result.isel(lon=0, missing_dims="ignore")
    assert one.tsa.plot()


def test_the_methods_of_results_read_what_was_saved():
    time = calls_of("0_3")["anomalies"]().time[:14]
    fitted = saved("harmonics").tsa.reconstruct(time=time)
    close(fitted, FROZEN["0_3"]["reconstruct harmonics/result"])
    close(saved("band_power").tsa.compare(saved("band_power")).ratio, 1)
    close(saved("filter").tsa.response(), kinds_of("0_3")["filter"]().tsa.response())
    binned = saved("log_bins").isel(lon=0)
    assert (binned.tsa.limits().upper > binned)[1:].all()
    assert saved("red_noise_test").tsa.peaks(1).sizes["peak"] == 1
