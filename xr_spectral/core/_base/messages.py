"""Errors and warnings that know which of their words are options.

An option stands in backticks, as in `missing="skip"`. Python shows it without them, and the command
spells it as its own flag.
"""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Callable
from typing import Any

_PACKAGE = os.path.dirname(os.path.dirname(os.path.dirname(__file__))) + os.sep


class SpectralWarning(UserWarning):
    """A result needs a second look: it has gaps, negative estimates or failed frequencies."""


class Message(str):
    """A text as Python shows it. `for_command` replaces it where the remedy is Python code."""

    marked: str
    for_command: str

    def __new__(cls, marked: str, for_command: str | None = None) -> Message:
        """Take the text with its options in backticks."""
        message = super().__new__(cls, marked.replace("`", ""))
        message.marked, message.for_command = marked, for_command or marked
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.marked, self.for_command)

    def spelled(self, spell: Callable[[str, str], str]) -> str:
        """Return the text with each option as `spell` writes its name and its value."""
        parts = self.for_command.split("`")
        for index in range(1, len(parts), 2):
            name, _, value = parts[index].partition("=")
            parts[index] = spell(name, value)
        return "".join(parts)


def refusal(text: str, for_command: str | None = None) -> ValueError:
    """Return the error for a `Message`."""
    return ValueError(Message(text, for_command))


def warn(text: str) -> None:
    """Issue a `SpectralWarning` that points at the call into the package."""
    frame = inspect.currentframe()
    depth = level = 1
    while frame is not None:
        if frame.f_code.co_filename.startswith(_PACKAGE):
            level = depth + 1
        frame, depth = frame.f_back, depth + 1
    warnings.warn(
        SpectralWarning(text if isinstance(text, Message) else Message(text)), stacklevel=level
    )


def listed(words: list[str], last: str = "or") -> str:
    """Return words as in "a, b or c"."""
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {last} {words[-1]}"
