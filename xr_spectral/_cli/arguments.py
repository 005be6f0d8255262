"""The command's options, and messages that name them rather than Python's."""

from __future__ import annotations

import argparse
import itertools
import json
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import __version__
from .._labelled.options import OPTIONS, whole_or_word
from ..core._analyses.significance.nulls import FITS, NULLS
from ..core._base.messages import Message
from ..core._estimators import NAMED
from .analyses import ANALYSES, number_or_word

_CYCLES = ("daily", "standardize")
_PREWHITENINGS = ("auto", "none")
_NUMBER = re.compile(r"[-+]?([\d.]+|inf)")


def _listed(text: str) -> Any:
    """Return one value, or those that commas part. A last comma makes a list of one."""
    words = [whole_or_word(word.strip()) for word in text.split(",") if word.strip()]
    values = [number_or_word(word) if isinstance(word, str) else word for word in words]
    return values if "," in text or not values else values[0]


def _parser() -> argparse.ArgumentParser:
    installed = Path(sys.argv[0]).stem == "xr-spectral"
    parser = argparse.ArgumentParser(
        prog="xr-spectral" if installed else "python -m xr_spectral",
        description="Analyse every series in some files, say what the result shows, and write it "
        "to netCDF with a figure.",
    )
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help="netCDF, GRIB, Zarr, Excel or text files, or URLs (default: a sample)",
    )
    add("--var", metavar="NAME", action="append", help="a variable to analyse (default: all)")
    add("--dim", metavar="NAME", help="the time dimension or column (default: found from the file)")
    add(
        "--select",
        metavar="NAME=VALUE",
        action="append",
        help="a level, a region or a span of time: level=500, lat=-5:5 or time=1980:2010",
    )
    add("-o", "--output", metavar="OUT", help="file or folder (default: ./FILE_spectrum.nc)")
    add("--version", action="version", version=__version__)

    add = parser.add_argument_group("how to read the files, where the guess is wrong").add_argument
    add("--time", metavar="COLUMNS", help="the time's columns: yr,mo or year=1,day_of_year=2")
    add("--header", metavar="LINE", help="the line of names, counted from 1, or none")
    add("--names", metavar="NAMES", help="your own names for the columns, parted by commas")
    add("--na-values", metavar="VALUES", help="what stands for a gap, as in --na-values=-99,NR")
    add("--decimal", choices=(".", ","), help="the decimal mark")
    add("--date-format", metavar="FORMAT", help="such as %%d/%%m/%%Y, or 'days since 1900-01-01'")
    add("--zone", help="in which the times are written, such as America/New_York or UTC-05:00")
    add("--repeats", choices=("mean", "first"), help="what to keep where a time is repeated")
    add("--by", metavar="COLUMNS", help="the columns that tell the series of a long table apart")
    add("--group", metavar="NAME", help="a netCDF or Zarr group, or a kind of level in GRIB")
    add("--sheet", metavar="NAME", help="a sheet of a workbook")
    add("--members", metavar="NAME", help="a new dimension for files that cover the same times")
    add("--storage-options", metavar="JSON", help="for a URL, as fsspec takes them")

    add = parser.add_argument_group("what to find, other than spectra").add_argument
    add("--analysis", metavar="NAME", choices=ANALYSES, help=", ".join(ANALYSES))
    add(
        "--with",
        dest="other",
        metavar="NAME",
        help="a second variable: by default, for coherency, gain and phase",
    )
    add("--with-file", metavar="FILE", help="where that variable is, if not in the input")
    add("--red-noise", action="store_true", help="test each spectrum against red noise")
    add("--null", choices=(*NULLS, "white"), help="the noise of that test, or of a trend")
    add("--fit", choices=FITS, help="how that noise is fitted")
    add("--simulations", type=int, metavar="N", help="calibrate that test, as on a short record")
    add(
        "--band",
        nargs=2,
        type=number_or_word,
        metavar=("SHORT", "LONG"),
        help="two periods, as 2 7 or 20d 2yr: by default, for the variance or coherency in them",
    )
    add("--periods", metavar="LIST", help="of harmonics, such as annual,daily or M2,S2,13.7")
    add("--count", type=int, metavar="N", help="how many modes, or harmonics of each period")
    add("--constituents", type=_listed, metavar="LIST", help="of tides (default: all resolved)")
    add("--lags", type=_listed, metavar="LAGS", help="the largest lag, or several: 6 or -3,0,3")
    add("--bins", type=_listed, metavar="EDGES", help="a composite's groups: -inf,-0.5,0.5,inf")
    add("--stop", action="store_true", help="have the filter remove the band")
    add("--ends", choices=("nan", "drop", "keep"), help="what the filter does near the ends")

    add = parser.add_argument_group("how").add_argument
    add(
        "--method",
        metavar="NAME",
        help=f"{', '.join(NAMED)}, or a call such as 'Welch(256)'; for a filter, "
        "lanczos, butterworth or fourier; for a trend, sen",
    )
    add(
        "--deseason",
        action="store_true",
        help="remove the annual cycle; add daily or standardize for more",
    )
    add("--cycle", choices=_CYCLES, help=argparse.SUPPRESS)
    add(
        "--prewhiten",
        action="store_true",
        help="flatten every series first; add auto (the default without --method) or none",
    )
    add("--prewhitening", choices=_PREWHITENINGS, help=argparse.SUPPRESS)
    add("--heavy-tails", action="store_true", help="allow for rare, large values, as of rain")
    add(
        "--season",
        metavar="MONTHS",
        action="append",
        help="these months of each year: DJF, Jan or 12,1,2; or several: DJF,JJA or monthly",
    )
    for name, option in OPTIONS.items():
        if text := option.metadata.get("flag"):
            flag, parse = f"--{name.replace('_', '-')}", option.metadata.get("parse", str)
            choices = option.metadata.get("choices")
            add(flag, type=parse, choices=choices, default=option.default, help=text)
    add("--memory", metavar="SIZE", help="what each thread may hold (default: 400MB)")
    add("--scratch", metavar="FOLDER", help="room for a large record (default: the system's)")
    add(
        "--reads",
        type=int,
        choices=(1, 2),
        default=1,
        help="2 allows a second read, to save scratch",
    )
    add("--dry-run", action="store_true", help="print the plan and its cost, and compute nothing")
    add("--cluster", metavar="ADDRESS", help="a dask scheduler, or a number of local workers")
    return parser


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the options."""
    words = list(sys.argv[1:] if argv is None else argv)
    # An optional value would swallow a file's name, so --deseason takes only its own two words.
    for i in reversed(range(1, len(words))):
        if words[i - 1] == "--deseason" and words[i] in _CYCLES:
            words.insert(i, "--cycle")
        elif words[i - 1] == "--prewhiten" and words[i] in _PREWHITENINGS:
            words.insert(i, "--prewhitening")
        elif words[i - 1] in ("--na-values", "--lags", "--bins"):  # which may start with a minus
            more = itertools.takewhile(_NUMBER.fullmatch, words[i + 1 :])
            values = [words[i], *(() if words[i - 1] == "--na-values" else more)]
            words[i - 1 : i + len(values)] = [f"{words[i - 1]}={','.join(values)}"]
    for i, word in enumerate(words):  # and --resample only what starts like a span
        if word == "--resample" and not re.fullmatch(
            r"auto|[\d.]+ ?[a-zA-Z]*", "".join(words[i + 1 : i + 2])
        ):
            words[i] = "--resample=auto"
    words = [word.replace("--deseason=", "--cycle=") for word in words]
    parser = _parser()
    own = {"filter": "none", "trend": None}  # a low pass keeps the mean
    parser.set_defaults(detrend=own.get(parser.parse_intermixed_args(words).analysis, "mean"))
    options = parser.parse_intermixed_args(words)
    options.season = options.season and _listed(",".join(options.season))
    options.red_noise = bool(
        options.red_noise
        or (options.null and options.analysis not in ("trend", "wavelet"))
        or options.fit
        or options.simulations
    )
    return options


def file_keywords(options: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords of `open_series`."""

    def parts(text: str | None) -> Any:
        return None if text is None else [word.strip() for word in text.split(",") if word]

    time, header, sheet = parts(options.time), options.header, options.sheet
    if time and all("=" in word for word in time):
        time = dict(word.split("=", 1) for word in time)
    if header is not None:
        if not header.isdigit() and header.lower() not in ("none", "false"):
            raise ValueError(f"--header {header} is no line. Pass its number from 1, or none.")
        header = int(header) if header.isdigit() else False
    as_given = ("dim", "decimal", "date_format", "zone", "repeats", "group", "members")
    return {name: getattr(options, name) for name in as_given} | {
        "time": time,
        "header": header,
        "names": parts(options.names),
        "na_values": parts(options.na_values),
        "sheet": sheet,
        "by": parts(options.by),
        "storage_options": options.storage_options and json.loads(options.storage_options),
    }


def _as_flag(name: str, value: str) -> str:
    """Return an option of the library as the command spells it, if the command has it."""
    flag = "--band" if name == "period" else f"--{name.replace('_', '-')}"
    if not re.search(rf"\[{re.escape(flag)}[ \]]", _parser().format_usage()):
        return f"{name}={value}" if value else name
    if value == "[]":
        return f"{flag}=''"
    if value[:1] in "([":
        value = value.strip("()[]").replace(", ", " " if name == "period" else ",")
    value = value.replace('"', "").replace("'", "")
    return flag if value in ("", "True") else f"{flag} {'none' if value == 'None' else value}"


def spelled(problem: BaseException) -> str:
    """Return an error or a warning on one line, with the command's options in it."""
    message = problem.args[0] if problem.args else None
    text = message.spelled(_as_flag) if isinstance(message, Message) else str(problem)
    return " ".join(text.split()) or type(problem).__name__
