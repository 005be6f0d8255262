"""Errors and warnings, which carry their remedies as options and values.

Text is made from them last, and only of those that the method in use accepts. In the text an option
stands in backticks, as in `missing="skip"`. Python shows it without them, and the command spells
it as its own flag.
"""

from __future__ import annotations

import contextlib
import contextvars
import inspect
import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

_PACKAGE = os.path.dirname(os.path.dirname(os.path.dirname(__file__))) + os.sep


class Remedy(NamedTuple):
    """One way out. Its `text` has braces where its options go. A value of ... is the user's own."""

    text: str
    options: Mapping[str, Any] = {}
    #: The method that takes the options, if it is the one that made the input.
    of: str | None = None

    def __str__(self) -> str:
        values = {k: "" if v is ... else repr(v).replace("'", '"') for k, v in self.options.items()}
        passed = (f"`{k}={v}`" for k, v in values.items() if v != "None" or len(values) == 1)
        return self.text.replace("{}", " and ".join(passed))


def passing(purpose: str = "", /, **options: Any) -> Remedy:
    """Return the remedy of passing some options."""
    return Remedy(f"pass {{}} {purpose}".strip(), options)


class Caller(NamedTuple):
    """What the method in use accepts, and so what may be advised."""

    #: Its arguments. None stands for any.
    takes: tuple[str, ...] | None = None
    #: Options and values that it refuses, at least on this record.
    refuses: tuple[tuple[str, Any], ...] = ()
    #: The step of the record and its unit.
    step: tuple[float, str] = (1, "sample")

    def accepts(self, remedy: Remedy) -> bool:
        """Whether a remedy can be followed."""
        known = self.takes is None or remedy.of or remedy.options.keys() <= {*self.takes}
        return bool(known) and not any(each in self.refuses for each in remedy.options.items())


CALLER = contextvars.ContextVar("caller", default=Caller())  # noqa: B039


@contextlib.contextmanager
def called_by(caller: Caller) -> Iterator[None]:
    """Fit the messages that are made within the block to a `caller`."""
    before = CALLER.set(caller)
    try:
        yield
    finally:
        CALLER.reset(before)


class Message(str):
    """A problem and its remedies, as Python shows them."""

    problem: str
    remedies: tuple[Remedy, ...]
    #: Replaces the problem in the command, where that names Python code.
    for_command: str | None

    def __new__(
        cls, problem: str, remedies: Sequence[Remedy | str] = (), for_command: str | None = None
    ) -> Message:
        """Keep the remedies that the caller accepts."""
        given = (Remedy(each) if isinstance(each, str) else each for each in remedies)
        kept = tuple(filter(CALLER.get().accepts, given))
        message = super().__new__(cls, _with_advice(problem, kept).replace("`", ""))
        message.problem, message.remedies, message.for_command = problem, kept, for_command
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.problem, self.remedies, self.for_command)

    def spelled(self, spell: Callable[[str, str], str]) -> str:
        """Return the text with each option as `spell` writes its name and its value."""
        parts = _with_advice(self.for_command or self.problem, self.remedies).split("`")
        parts[1::2] = [spell(*option.partition("=")[::2]) for option in parts[1::2]]
        return "".join(parts)


def _with_advice(problem: str, remedies: Sequence[Remedy]) -> str:
    advice = ", or ".join(map(str, remedies))
    return f"{problem} {advice[0].upper()}{advice[1:]}." if advice else problem


class SpectralWarning(UserWarning):
    """A result needs a second look: it has gaps, negative estimates or failed frequencies."""


def refusal(problem: str, *remedies: Remedy | str, for_command: str | None = None) -> ValueError:
    """Return the error for a `Message`."""
    return ValueError(Message(problem, remedies, for_command))


_SAID: contextvars.ContextVar[set[str] | None] = contextvars.ContextVar("said", default=None)


@contextlib.contextmanager
def said_once() -> Iterator[None]:
    """Within the block, give only the first of the warnings that differ just in their numbers."""
    before = _SAID.set(set())
    try:
        yield
    finally:
        _SAID.reset(before)


def warn(problem: str, *remedies: Remedy | str) -> None:
    """Issue a `SpectralWarning` that points at the call into the package."""
    if (said := _SAID.get()) is not None:
        if (words := re.sub(r"[\d.]+", "", problem)) in said:
            return
        said.add(words)
    frame = inspect.currentframe()
    depth = level = 1
    while frame is not None:
        if frame.f_code.co_filename.startswith(_PACKAGE):
            level = depth + 1
        frame, depth = frame.f_back, depth + 1
    message = problem if isinstance(problem, Message) else Message(problem, remedies)
    warnings.warn(SpectralWarning(message), stacklevel=level)


def listed(words: list[str], last: str = "or") -> str:
    """Return words as in "a, b or c"."""
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {last} {words[-1]}"
