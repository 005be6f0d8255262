"""The command's options, and messages that name them rather than Python's."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import __version__
from .._labelled.units import TIME_UNITS
from ..core._analyses.nulls import FITS, NULLS
from ..core._base.messages import Message
from ..core._estimators import NAMED, parsed_estimator

_CYCLES = ("daily", "standardize")


def _parser() -> argparse.ArgumentParser:
    installed = Path(sys.argv[0]).stem == "xr-spectral"
    parser = argparse.ArgumentParser(
        prog="xr-spectral" if installed else "python -m xr_spectral",
        description="Write the spectrum of every series to netCDF, and a figure to PNG.",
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
    add("-o", "--output", metavar="OUT", help="file or folder (default: ./FILE_spectrum.nc)")
    add("--version", action="version", version=__version__)

    add = parser.add_argument_group("how to read the files, where the guess is wrong").add_argument
    add("--time", metavar="COLUMNS", help="the time's columns: yr,mo or year=1,day_of_year=2")
    add("--header", metavar="LINE", help="the line of names, counted from 1, or none")
    add("--names", metavar="NAMES", help="your own names for the columns, parted by commas")
    add("--na-values", metavar="VALUES", help="what stands for a gap, as in --na-values=-99,NR")
    add("--decimal", choices=(".", ","), help="the decimal mark")
    add("--date-format", metavar="FORMAT", help="such as %%d/%%m/%%Y")
    add("--repeats", choices=("mean", "first"), help="what to keep where a time is repeated")
    add("--group", metavar="NAME", help="a netCDF or Zarr group")
    add("--sheet", metavar="NAME", help="a sheet of a workbook")
    add("--members", metavar="NAME", help="a new dimension for files that cover the same times")
    add("--storage-options", metavar="JSON", help="for a URL, as fsspec takes them")

    add = parser.add_argument_group("what to find, other than spectra").add_argument
    add("--with", dest="other", metavar="NAME", help="coherency, gain and phase with this output")
    add("--with-file", metavar="FILE", help="where that variable is, if not in the input")
    add("--red-noise", action="store_true", help="test each spectrum against red noise")
    add("--null", choices=NULLS, help="the noise of that test")
    add("--fit", choices=FITS, help="how that noise is fitted")
    add(
        "--band",
        nargs=2,
        type=float,
        metavar=("SHORT", "LONG"),
        help="a map of the variance, or the coherency, between two periods",
    )

    add = parser.add_argument_group("how").add_argument
    add("--method", metavar="NAME", help=f"{', '.join(NAMED)}, or a call such as 'Welch(256)'")
    add("--detrend", choices=("mean", "linear", "none"), default="mean")
    add(
        "--deseason",
        action="store_true",
        help="remove the annual cycle; add daily or standardize for more",
    )
    add("--cycle", choices=_CYCLES, help=argparse.SUPPRESS)
    add("--missing", choices=("propagate", "raise", "interpolate", "skip"), default="propagate")
    add("--max-gap", type=int, metavar="STEPS", help="the longest gap that is interpolated")
    add("--prewhiten", action="store_true", help="guard against leakage on a steep spectrum")
    add("--time-unit", choices=(*TIME_UNITS, "sample"), help="the unit of periods")
    add("--step", type=float, help="the spacing in that unit, in place of the file's times")
    add("--memory", metavar="SIZE", help="what each thread may hold (default: 400MB)")
    add("--scratch", metavar="FOLDER", help="room for a large record (default: the system's)")
    return parser


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the options."""
    words = list(sys.argv[1:] if argv is None else argv)
    # An optional value would swallow a file's name, so --deseason takes only its own two words.
    for i in reversed(range(1, len(words))):
        if words[i - 1] == "--deseason" and words[i] in _CYCLES:
            words.insert(i, "--cycle")
        elif words[i - 1] == "--na-values":  # whose value may start with a minus
            words[i - 1 : i + 1] = [f"--na-values={words[i]}"]
    words = [word.replace("--deseason=", "--cycle=") for word in words]
    options = _parser().parse_intermixed_args(words)
    options.red_noise = bool(options.red_noise or options.null or options.fit)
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
    as_given = ("dim", "decimal", "date_format", "repeats", "group", "members")
    return {name: getattr(options, name) for name in as_given} | {
        "time": time,
        "header": header,
        "names": parts(options.names),
        "na_values": parts(options.na_values),
        "sheet": sheet,
        "storage_options": options.storage_options and json.loads(options.storage_options),
    }


def keywords(options: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords for the method that the options choose, and refuse those that clash."""
    tested = options.red_noise
    clashes = {
        "--red-noise tests one spectrum, so leave out --with and --band": tested
        and (options.other or options.band),
        "--red-noise allows for leakage itself, so leave out --prewhiten": tested
        and options.prewhiten,
        "--band sums the periodogram, so leave out --method": options.band and options.method,
        "--with-file needs --with NAME": options.with_file and not options.other,
    }
    for message, applies in clashes.items():
        if applies:
            raise ValueError(f"{message}.")
    method = options.method
    given = {
        "method": parsed_estimator(method) if method and "(" in method else method,
        "null": options.null,
        "fit": options.fit,
        "period": options.band and tuple(options.band),
        "prewhiten": options.prewhiten or None,
        "join": "inner" if options.with_file else None,
    }
    return {key: value for key, value in given.items() if value is not None} | {
        "detrend": None if options.detrend == "none" else options.detrend,
        "deseason": options.cycle or options.deseason,
        "missing": options.missing,
        "max_gap": options.max_gap,
        "time_unit": options.time_unit,
        "step": options.step,
        "gap_limits": True,
    }


def _as_flag(name: str, value: str) -> str:
    """Return an option of the library as the command spells it, if the command has it."""
    flag = "--band" if name == "period" else f"--{name.replace('_', '-')}"
    if f"[{flag}" not in _parser().format_usage():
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
