"""What follows from each method's declaration: its options, its refusals and its advice."""

import inspect
import warnings
from dataclasses import dataclass, replace

import dask
import numpy as np
import pytest
import xarray as xr
from accessor import generated
from helpers import globe, never_compute, same

import xr_spectral as xrs
from xr_spectral._accessor import declare
from xr_spectral._accessor.declare import OfSeries, OfVariables
from xr_spectral._accessor.methods import METHODS
from xr_spectral._labelled.options import OPTIONS
from xr_spectral._labelled.released import IGNORED
from xr_spectral.core._preparation.steps import Step

OF_SERIES = {name: method for name, method in METHODS.items() if isinstance(method, OfSeries)}
each_method = pytest.mark.parametrize("name", OF_SERIES)

TIME = xr.date_range("2001", periods=160, freq="5D")
NEEDED = {"period": ("20 days", "60 days"), "over": "lat", "wave": "mjo", "seed": 1, "count": 2}
OWN = {
    "tides": {"constituents": "Mm"},
    "tidal_ellipses": {"constituents": "Mm"},
    "harmonics": {"periods": "40 days"},
    "modes": {"over": "lon"},
    "multiple_coherency": {"inputs": ["y"], "output": "x", "period": None},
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
    "base": (("2001-01", "2003-01"), {"deseason": False}),
    "missing": ("raise", {"x": GAPPY}),
    "max_gap": (1, {"x": GAPPY, "missing": "interpolate"}),
    "join": ("inner", {"x": X[2:]}),
    "gap_limits": (True, {"x": GAPPY, "missing": "interpolate"}),
    "prewhiten": (True, {}),
    "pool": ("member", {}),
    "season": ("MJJASO", {}),
    "running": (("740 days", "40 days"), {}),
    "resample": ("6 days", {}),
}
#: These change the labels of some results, and no value. Others' values show that they work.
OF_LABELS = ("time_unit", "step", "gap_limits", "confidence")
#: The chunks of each lazy route, and a budget that forces it.
ROUTES = {
    "in memory": None,
    "whole series": ({"lon": 2}, "1GB"),
    "in stretches": ({"time": 20}, "60kB"),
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


@pytest.mark.parametrize("path", generated.FILES, ids=lambda path: path.name)
def test_what_is_generated_is_up_to_date(path):
    assert path.read_text("utf-8") == generated.FILES[path]()


@pytest.mark.parametrize("name", METHODS)
def test_each_method_leads_to_its_source_and_its_references(name):
    method = getattr(xr.DataArray.tsa, name, None) or getattr(xr.Dataset.tsa, name)
    assert f"def {name}(" in inspect.getsource(method)
    assert "See Also" in method.__doc__
    assert "References" in method.__doc__


def numbers(result):
    """Return the values of a result by name, with its coordinates, and without any attribute."""
    result = result.to_dataset(name="result") if isinstance(result, xr.DataArray) else result
    return {k: v.values for k, v in result.variables.items() if v.dtype.kind in "fciu"}


def agree(first, second):
    a, b = numbers(first), numbers(second)
    return a.keys() == b.keys() and all(
        a[k].shape == b[k].shape and np.allclose(a[k], b[k], 1e-6, 1e-9, equal_nan=True) for k in a
    )


def on_route(route, name, x=X, y=Y, **options):
    if ROUTES[route] is None:
        return outcome(name, x=x, y=y, **options)
    chunks, memory = ROUTES[route]
    x, y = (each.chunk({k: v for k, v in chunks.items() if each.sizes[k] > 1}) for each in (x, y))
    with xrs.set_options(memory=memory), dask.config.set(scheduler="synchronous"):
        return outcome(name, x=x, y=y, **options)


@pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")
@each_method
def test_every_option_that_a_method_takes_changes_its_values_alike_on_every_route(name):
    for option in sorted(OPTIONS.keys() & OF_SERIES[name].parameters.keys()):
        value, beside = CHANGES[option]
        if (name, option) == ("multiple_coherency", "join"):  # for outer joins, and tested on one
            continue
        if option == "step" and "deseason" in OF_SERIES[name].defaults:
            beside = beside | {"deseason": False}
        before, after = outcome(name, **beside), outcome(name, **(beside | {option: value}))
        assert (after is None) == (option == "missing"), option
        if before is not None and after is not None and agree(before, after):
            assert option in OF_LABELS, option
            assert not after.identical(before) or (name, option) == ("surrogates", "step"), option
        for route in list(ROUTES)[1:] if option not in ("dim", *OF_LABELS) else ():
            lazy = on_route(route, name, **(beside | {option: value}))
            assert lazy is None if after is None else agree(lazy, after), (option, route)


@dataclass(frozen=True)
class Cubing(Step):
    on_a_stretch = True

    def __call__(self, series, dtype):
        series.values **= 3
        return series


@pytest.mark.filterwarnings("ignore::xr_spectral.SpectralWarning")
@each_method
def test_a_new_step_runs_in_every_method_on_every_route(name, monkeypatch):
    method, read = OF_SERIES[name], declare.read_record

    def with_step(*arguments, **keywords):
        record = read(*arguments, **keywords)
        steps = (Cubing(), *record.preparation.steps)
        return replace(record, preparation=replace(record.preparation, steps=steps))

    cases = [{}, {"season": "MJJASO"}, {"season": "MJJASO", "deseason": True}]
    cases += [{"method": xrs.Welch(16)}] * bool(method.suits(xrs.Welch(16)))
    for options in (case for case in cases if case.keys() <= method.parameters.keys()):
        expected = call(name, X**3, Y if method.numbered else Y**3, **options).compute()
        with monkeypatch.context() as patched:
            patched.setattr(declare, "read_record", with_step)
            for route in ROUTES:
                assert agree(on_route(route, name, **options), expected), (options, route)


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
def test_an_option_that_it_does_not_take_is_refused_with_the_reason(name):
    for key, why in OF_SERIES[name].reasons.items():
        option, value = key if isinstance(key, tuple) else (key, CHANGES[key][0])
        if option in IGNORED.get(name, ()):  # as in a release
            same(call(name, **{option: value}), call(name))
            continue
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
                    k: {"step": 5, "max_gap": 2, "running": "400 days"}[k] if v is ... else v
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
