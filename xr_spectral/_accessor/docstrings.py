"""A method's docstring: its function's own, with the parameters that it does not describe."""

from __future__ import annotations

import inspect
import re
import textwrap

from .._labelled.options import OPTIONS
from ..core._base.messages import listed
from ..core._estimators import NAMED
from .declare import Declared, OfSeries
from .further_reading import further_reading

#: The type and the description of parameters that several functions have.
_SHARED = {
    "other": (
        "DataArray or Dataset",
        "The output y; this array is the input x. Their other dimensions broadcast. A Dataset "
        "gives a result for each variable.",
    ),
    "period": (
        "pair, optional",
        'The edges of the band: numbers in the unit of time, or with units, as in ("20 days", '
        '"2 years"). Either may be None.',
    ),
    "frequency": ("pair of float, optional", "The band in the unit of the frequency coordinate."),
    "method": (
        "Lanczos, Butterworth or str",
        'A filter, or "lanczos", "butterworth" or "fourier" for its defaults. The last keeps whole '
        "Fourier coefficients, and takes the record as periodic.",
    ),
    "ends": (
        '{"nan", "drop", "keep"}, optional',
        "What becomes of the samples within the filter's reach of an end. By default NaN for "
        "Lanczos. The others keep them, and mark them in the coordinate `near_end`.",
    ),
    "lon": (
        "str, optional",
        "The longitude dimension, by default found by name or CF attributes. It must go evenly "
        "round the globe, in any order. One missing value makes its whole circle NaN.",
    ),
    "lat": ("str, optional", "The latitude dimension. Each latitude needs its mirror image."),
    "max_latitude": ("float", "The edge of the band, in degrees. Its rows have equal weights."),
    "independent_latitudes": (
        "float",
        "How many of the pairs of latitudes count as independent. It multiplies `dof`.",
    ),
    "shift": (
        "int or span",
        "The samples by which x is expected to lead y. It lowers the bias that a delay causes, and "
        "the phase stays the true one. For lag windows and frequency smoothing.",
    ),
    "scaling": (
        '{"density", "angular"}',
        "One-sided per cycle per `time_unit`, or NAG's two-sided per radian per `time_unit`.",
    ),
    "count": (
        "int, optional",
        "How many to list, with NaN for those that are lacking. By default all, which needs one "
        "series in memory.",
    ),
    "confidence": ("float, optional", "The level of the limits. By default the spectrum's own."),
    "null": (
        '{"ar1", "best", "ar1-means", "arma11", "power-law"}',
        'The noise. "ar1" is the convention of the field. "ar1-means" suits means over time, such '
        'as monthly ones; "arma11" red noise plus white; and "power-law" long memory. "best" '
        "chooses among the four for each series.",
    ),
    "lag1": ("float, optional", "The red noise's lag-1 correlation, in place of each series' own."),
    "lags": (
        "int or span, optional",
        'The largest lag, in samples or as in "6 months". By default 10 log10(n), of n samples.',
    ),
    "taper": ("float", "The proportion under the split cosine bell, which is not corrected for."),
}


def _described(method: Declared, name: str) -> tuple[str, str]:
    if not isinstance(method, OfSeries):
        return _SHARED[name]
    if name == "method" and isinstance(method.estimator, type):
        kind = method.estimator.__name__
        return f"{kind}, optional", f"The estimator. By default ``{kind}()``."
    if name == "method" and method.estimator is not None:
        names = [f'"{key}"' for key, each in NAMED.items() if method.suits(each)]
        return "estimator or str", f"An estimator, or {listed(names)} for its defaults."
    if name not in OPTIONS:
        return _SHARED[name]
    kind, text = (OPTIONS[name].metadata[key] for key in ("kind", "text"))
    for (option, value), why in ((k, v) for k, v in method.reasons.items() if isinstance(k, tuple)):
        if option == name:
            kind, text = kind.replace(f', "{value}"', ""), f"{text} It cannot {value}: {why}."
    return kind, text


def documented(method: Declared) -> str:
    """Return the docstring, with every parameter in the order of the signature."""
    head, _, tail = (inspect.getdoc(method.function) or "").partition("Returns\n-------")
    head, _, own = head.partition("Parameters\n----------\n")
    found = re.findall(r"(([\w*, ]+).*\n(?: .*\n)+)", own)
    entries = {name: entry for entry, names in found for name in re.findall(r"\w+", names)}
    for name in method.parameters.keys() - entries.keys():
        kind, text = _described(method, name)
        entries[name] = f"{name} : {kind}\n{textwrap.indent(textwrap.fill(text, 92), '    ')}\n"
    listing = "".join(dict.fromkeys(entries[name] for name in method.parameters))
    head += f"Parameters\n----------\n{listing}\n" if listing else ""
    returns, heading, examples = tail.partition("Examples\n--------")
    head += f"Returns\n-------{returns.rstrip()}\n\n"
    return f"{head}{further_reading(method.name)}{heading}{examples}"
