"""What follows from each method's declaration: its options, its refusals and its advice."""

import warnings

import numpy as np
import pytest
import xarray as xr
from accessor import generated
from helpers import globe, never_compute, same

import xr_spectral as xrs
from xr_spectral._accessor.declare import OfSeries, OfVariables
from xr_spectral._accessor.methods import METHODS
from xr_spectral._labelled.options import OPTIONS

OF_SERIES = {name: method for name, method in METHODS.items() if isinstance(method, OfSeries)}
each_method = pytest.mark.parametrize("name", OF_SERIES)

TIME = xr.date_range("2001", periods=160, freq="5D")
NEEDED = {"period": ("20 days", "60 days"), "over": "lat", "wave": "mjo", "seed": 1, "count": 2}
OWN = {
    "tides": {"constituents": "Mm"},
    "tidal_ellipses": {"constituents": "Mm"},
    "harmonics": {"periods": "40 days"},
    "multiple_coherency": {"inputs": ["y"], "output": "x"},
}


def field(seed):
    values = globe(160, (-5, 5), 4, seed, 0.4).assign_coords(time=TIME).rename("heat")
    return xr.concat([values, values[::-1].assign_coords(time=TIME)], "member").transpose(
        "time", ...
    )


X, Y = field(0), field(1)
GAPPY = X.where(~X.time.isin(TIME[[40, 70, 71]]))

#: For each option, a value that must change the result; and what it needs beside it to do so.
CHANGES = {
    "confidence": (0.8, {}),
    "dim": ("steps", {"x": X.rename(time="steps").assign_coords(a=1).expand_dims(time=TIME[:1])}),
    "time_unit": ("hour", {}),
    "step": (4.0, {"time_unit": "day"}),
    "detrend": ("cubic", {}),
    "deseason": (True, {"deseason": False}),
    "base": (("2001", "2002"), {"deseason": False}),
    "missing": ("raise", {"x": GAPPY}),
    "max_gap": (1, {"x": GAPPY, "missing": "interpolate"}),
    "join": ("inner", {"x": X[2:]}),
    "gap_limits": (True, {"x": GAPPY, "missing": "interpolate"}),
    "prewhiten": (True, {}),
    "pool": ("member", {}),
    "season": ("MJJASO", {}),
}
WITHOUT_EFFECT = {
    # These always allow for gaps. They took the option in a release, so they still do.
    "gap_limits": ("band_power", "band_coherency", "mean_spectrum"),
    "join": ("multiple_coherency",),  # the variables of a Dataset have one span
    "step": ("surrogates",),  # it only lets through a time axis that cannot be read
}


def call(name, x=X, y=Y, **options):
    method = OF_SERIES[name]
    given = {key: value for key, value in NEEDED.items() if key in method.parameters}
    given |= OWN.get(name, {}) | {
        k: v for k, v in options.items() if k != "time_unit" or k in method.parameters
    }
    if isinstance(method, OfVariables):
        y = y if "steps" not in x.dims else x.copy(data=y.values[None])
        return xr.Dataset({"x": x, "y": y}).tsa.multiple_coherency(**given)
    if name == "composite":  # the trouble is to be with the field
        x, y = y.isel(lat=0, lon=0, member=0, drop=True), x
        x = x.rename(time="steps").expand_dims(time=TIME[:1]) if "steps" in y.dims else x
        given |= {"bins": [-9, 0, 9]}
    return getattr(x.tsa, name)(*[y] * bool(method.other), **given)


def outcome(name, **options):
    """Return what a call gives, or None if it is refused."""
    try:
        return call(name, **options).compute()
    except ValueError:
        return None


def test_the_stub_and_the_table_are_those_of_the_declarations():
    assert generated.STUB.read_text() == generated.stub()
    assert generated.PAGE.read_text() == generated.page()


@pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")
@each_method
def test_every_option_that_a_method_takes_changes_its_result(name):
    for option in OPTIONS.keys() & OF_SERIES[name].parameters.keys():
        if name in WITHOUT_EFFECT.get(option, ()):
            continue
        value, beside = CHANGES[option]
        if option == "step" and "deseason" in OF_SERIES[name].defaults:
            beside = beside | {"deseason": False}
        before, after = outcome(name, **beside), outcome(name, **(beside | {option: value}))
        assert (after is None) == (option == "missing"), option
        assert before is None or after is None or not after.identical(before), option


@pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")
@each_method
def test_its_options_work_together_lazily_and_in_float32(name):
    method = OF_SERIES[name]
    options = {k: v for k, (v, _) in CHANGES.items() if k in method.parameters}
    options = {k: v for k, v in options.items() if k not in ("dim", "step", "max_gap", "missing")}
    fills = ["skip", "interpolate"] if "missing" in method.parameters else []
    for missing in [each for each in fills if ("missing", each) not in method.reasons][:1]:
        options["missing"] = missing
    x, y = GAPPY.astype("f4"), Y.astype("f4")
    double = call(name, x.astype("f8"), y.astype("f8"), **options)
    with never_compute():
        lazy = call(name, x.chunk(time=70), y.chunk(member=1), **options)
    first = next(iter(lazy.data_vars)) if isinstance(lazy, xr.Dataset) else None
    lazy, double = (each if first is None else each[first] for each in (lazy, double))
    assert lazy.dtype.itemsize * 2 == double.dtype.itemsize
    assert double.notnull().any()
    np.testing.assert_allclose(lazy, double, 0, 2e-3 * float(abs(double).max()))


@each_method
def test_an_option_that_it_lacks_is_refused_with_the_reason(name):
    for key, why in OF_SERIES[name].reasons.items():
        option, value = key if isinstance(key, tuple) else (key, CHANGES[key][0])
        with pytest.raises((TypeError, ValueError)) as caught:
            getattr(xr.Dataset({"x": X}).tsa, name)(
                **{"x": "x", "y": "x"} if OF_SERIES[name].other else {}, **{option: value}
            )
        assert why.replace("`", "").replace("'", '"') in str(caught.value).replace("'", '"')


RAIN = X.copy(data=np.random.default_rng(0).gamma(0.03, 1, X.shape))
STEEP = X.cumsum("time").cumsum("time").assign_coords(time=TIME)
JITTER = np.random.default_rng(0).integers(0, 90, 160).astype("m8[h]")

#: Inputs and options that some methods refuse, or warn of.
TROUBLES = {
    "gaps": {"x": GAPPY},
    "gaps refused": {"x": GAPPY, "missing": "raise"},
    "long gaps": {"x": GAPPY, "missing": "interpolate", "max_gap": 1},
    "skip": {"x": GAPPY, "missing": "skip"},
    "skip by Multitaper": {"x": GAPPY, "missing": "skip", "method": xrs.Multitaper()},
    "max_gap alone": {"max_gap": 2},
    "absent rows": {"x": X.drop_isel(time=[40, 70]), "y": Y.drop_isel(time=[40, 70])},
    "one season": {
        k: v[v.time.dt.month.isin([11, 12, 1, 2, 3, 4])] for k, v in {"x": X, "y": Y}.items()
    },
    "uneven": {"x": X.assign_coords(time=TIME + JITTER), "y": Y.assign_coords(time=TIME + JITTER)},
    "other spans": {"x": X[2:]},
    "rain": {"x": RAIN},
    "steep": {"x": STEEP},
    "daily cycle": {"deseason": "daily"},
    "many lags": {"lags": 10**9},
    "high order": {"prewhiten": 10**9},
    "unsuited estimator": {"method": "autoregressive"},
    "few simulations": {"simulations": 3},
}


def troubles(name, options):
    """Return the messages of a call's error or warnings, and whether it gave a result."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call(name, **options).compute()
        except ValueError as error:
            return [error.args[0]], False
    return [each.message.args[0] for each in caught if each.category is xrs.SpectralWarning], True


@each_method
def test_every_remedy_works(name):
    method, followed = OF_SERIES[name], 0
    for trouble, options in TROUBLES.items():
        if options.keys() - {"x", "y", *method.parameters}:
            continue
        if "skip by" in trouble and not method.suits(options["method"]):  # two faults at once
            continue
        for message in troubles(name, options)[0]:
            for remedy in getattr(message, "remedies", ()):
                if not remedy.options or remedy.of:
                    continue
                own = {
                    k: {"step": 5, "max_gap": 2}[k] if v is ... else v
                    for k, v in remedy.options.items()
                }
                own |= {"time_unit": "day"} if "step" in own else {}
                messages, succeeds = troubles(name, options | own)
                assert succeeds, (trouble, str(remedy), messages)
                assert message not in messages, (trouble, str(remedy))
                followed += 1
    assert followed


def test_advice_in_a_lazy_result_fits_the_method_too():
    lazy = call("band_power", GAPPY.chunk())
    with pytest.warns(xrs.SpectralWarning, match="interpolate") as caught:
        lazy.compute()
    assert [each.options for each in caught[0].message.args[0].remedies] == [
        {"missing": "interpolate"}
    ]


def test_sizes_are_refused_by_their_true_limit():
    with pytest.raises(ValueError, match="at most 159"):
        X.tsa.acf(10**9)
    with pytest.raises(ValueError, match="count=10000000 is too large"):
        X.tsa.surrogates(10**7)
    with pytest.raises(ValueError, match="memory"):
        X.expand_dims(copy=10**8).tsa.wavelet()


def test_the_methods_of_results_go_on_from_a_tree(sample):
    data = xr.Dataset({"a/b": sample.soi, "c": sample.u[:, 5, 5].drop_vars(["lat", "lon"])})
    data = data.tsa.anomalies(detrend="linear")
    tests = data.tsa.red_noise_test()
    same(tests.tsa.peaks(2)["a_b"].to_dataset(), data["a/b"].tsa.red_noise_test().tsa.peaks(2))
    assert list(tests.tsa.plot()) == ["a_b", "c"]
    bands = data.tsa.band_power(period=(2, 7))
    assert bands.tsa.compare(bands)["c"]["ratio"] == 1
    same(data.tsa.spectrum().tsa.limits()["c"].to_dataset(), data.c.tsa.spectrum().tsa.limits())
    same(data.c.tsa.regression(data, 2)["c"].to_dataset(), data.c.tsa.regression(data.c, 2))
