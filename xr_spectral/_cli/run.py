"""The run of the command: open, analyse, write, and summarise what was written."""

import argparse
import contextlib
import importlib.util
import os
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from .._explain import explain
from .._io.files import expanded
from .._io.open import open_series
from .._io.samples import load_sample
from .._labelled.time.find import find_dim, series_variables, time_dims
from .._options import set_options
from ..core._base.messages import SpectralWarning
from . import arguments, cluster
from .analyses import Series, analysed, chosen_call
from .output import Flattened, naming_a_full_disk, targets
from .picture import draw
from .selection import selected
from .summary import summaries_of


def _time_dim(data: xr.Dataset, dim: str | None) -> Hashable:
    if dim in data.dims:
        return dim
    candidates = time_dims(data)
    if not candidates:
        raise ValueError(f"none of {tuple(data.sizes)} looks like time. Name it with --dim.")
    return find_dim(data, max(candidates, key=data.sizes.__getitem__), "the input")


def _variable(data: xr.Dataset, option: str, name: str, dim: str | None, text: bool) -> Series:
    """Return the variable that an option names, which may be `text`, and its time dimension."""
    usable = series_variables(data, time := _time_dim(data, dim))
    if text and name in data.variables and data[name].dims == (time,):
        return Series(data[name], time)
    if name in data.data_vars and dim is None and time not in data[name].dims:
        time = next(iter(time_dims(data[name], only_claims=True)), time)
    if name not in series_variables(data, time):
        fault = "is not a series in the input"
        if name in data.data_vars:
            fault = (
                f"is not on {time}"
                if time not in data[name].dims
                else "holds text, dates or bounds"
            )
        raise ValueError(f"{option} {name} {fault}. Use one of {usable}.")
    return Series(data[name], time)


def _inputs(
    data: xr.Dataset, second: xr.Dataset | None, options: argparse.Namespace
) -> dict[Hashable, tuple[Series, Series | None]]:
    """Return each variable to analyse, with the one that goes with it."""
    time = _time_dim(data, options.dim)
    names = options.var or [
        n for n in series_variables(data, time) if second is not None or n != options.other
    ]
    if not names:
        raise ValueError(f"the input has nothing to analyse on {time}. Name the time with --dim.")

    text = options.analysis == "composite"

    def partner(name: str) -> Series | None:
        if second is not None:
            return _variable(second, "--with", options.other or name, None, text)
        return options.other and _variable(data, "--with", options.other, options.dim, text)

    return {k: (_variable(data, "--var", k, options.dim, text), partner(k)) for k in names}


def _opened(
    paths: Sequence[Any], reading: dict[str, Any], stack: contextlib.ExitStack
) -> xr.Dataset:
    if len(paths) > 50:
        print(f"opening {len(paths)} files", flush=True)
    data = stack.enter_context(open_series(paths, **reading))
    if "read_as" in data.attrs:
        _say(f"read as: {data.read_as}")
    return data


def _say_plan(results: xr.Dataset, path: Path) -> None:
    from .._chunked.costs import in_bytes  # --help is spared the import of dask

    try:
        plan = str(explain(results))
    except ValueError:
        plan = "the input is small, and is analysed in memory"
    _say(plan, f"would write {path}: {in_bytes(results.nbytes)}")


def _run(
    options: argparse.Namespace, stack: contextlib.ExitStack, say_warnings: Callable[[], None]
) -> None:
    call, reading = chosen_call(options), arguments.file_keywords(options)
    paths = expanded(options.files, reading["storage_options"]) if options.files else []
    more = expanded(options.with_file) if options.with_file else []
    netcdf, picture = targets(list(map(Path, paths + more)), options.output, options.analysis)
    stack.enter_context(
        set_options(memory=options.memory, scratch=options.scratch, reads=options.reads)
    )
    # Files appear under their real names only once they are whole.
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(".part", ".", netcdf.parent)))
    written = {folder / "results.nc": netcdf}

    with cluster.connected(options.cluster) as client:
        data = _opened(paths, reading, stack) if paths else load_sample().chunk()
        both = [data, _opened(more, {}, stack)] if more else [data]
        with cluster.own_threads():  # an index or a coordinate may be loaded
            data, *second = selected(both, options.select or ())
            inputs = _inputs(data, second[0] if second else None, options)
            results = {name: analysed(call, options, *pair) for name, pair in inputs.items()}
        flattened = Flattened(results, data.attrs)
        say_warnings()  # before a compute that may take hours
        if options.dry_run:
            _say_plan(flattened.data, netcdf)
            return
        cluster.refuse_unless_shared(folder, client)
        stack.enter_context(naming_a_full_disk(folder / "results.nc", netcdf))
        cluster.compute(lambda: flattened.write(folder / "results.nc"), client)
    # Summing up beside the write would have dask read the input twice.
    undecoded: dict[str, Any] = {"decode_times": False, "decode_timedelta": False}
    with (
        xr.open_dataset(folder / "results.nc", chunks={}, **undecoded) as saved,
        cluster.own_threads(),
    ):
        summaries = [
            each
            for name, result in flattened.read_from(saved).items()
            for each in summaries_of(result, *inputs[name])
        ]
    if importlib.util.find_spec("matplotlib"):
        draw(summaries, folder / "figure.png")
        written[folder / "figure.png"] = picture
    for temporary, path in reversed(written.items()):
        os.replace(temporary, path)
    _say(*(each.text for each in summaries), f"wrote {' and '.join(map(str, written.values()))}")


def _say(*lines: str, to: Any = None) -> None:
    """Print lines, with what the terminal cannot show, or should not obey, escaped."""
    to = to or sys.stdout
    text = "".join(c if c.isprintable() or c == "\n" else "?" for c in "\n".join(lines))
    encoding = to.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=to)


def _interrupt_on_signals(stack: contextlib.ExitStack) -> None:
    """Treat a kill and the loss of the terminal as Ctrl-C, unless told to ignore them by nohup."""
    for number in (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP")):
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:
            stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options, said = arguments.parse(argv), set[str]()

    def say_warnings() -> None:
        for each in (each.message for each in caught):
            if isinstance(each, SpectralWarning) and (text := arguments.spelled(each)) not in said:
                said.add(text)
                _say(f"warning: {text}", to=sys.stderr)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SpectralWarning)
        try:
            with contextlib.ExitStack() as stack:
                if threading.current_thread() is threading.main_thread():  # tidy up when killed too
                    _interrupt_on_signals(stack)
                _run(options, stack, say_warnings)
        except KeyboardInterrupt:
            return 130
        except Exception as error:
            _say(f"error: {arguments.spelled(error)}", to=sys.stderr)
            return 1
    say_warnings()
    return 0
