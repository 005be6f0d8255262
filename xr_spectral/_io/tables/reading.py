"""How a table is read: what the user states, and the description that the steps arrive at."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...core._base import checks
from ...core._base.messages import refusal, warn
from ..part import quoted

#: A column, by its name or by its number from 1.
Column = str | int


@dataclass(frozen=True)
class Stated:
    """The keywords of `open_series` that say how a file is read. What is None is guessed."""

    time: Column | Sequence[Column] | Mapping[str, Column] | None = None
    header: int | bool | None = None
    names: Sequence[str] | None = None
    na_values: Any = None
    decimal: str | None = None
    date_format: str | None = None
    sheet: str | int | None = None
    by: Column | Sequence[Column] | None = None
    zone: str | float | None = None

    def __post_init__(self) -> None:
        if self.header is not None and self.header is not False:
            checks.whole("header", 1 if self.header is True else self.header)
        checks.choice("decimal", self.decimal, (".", ",", None))
        names = self.names
        if names is not None and (isinstance(names, str) or len(set(names)) < len(names)):
            raise refusal(
                f"`names={names!r}` is not a list of distinct names. Pass one for each column."
            )

    def missing_in(self, name: str, number: int) -> list[Any]:
        """Return the words and numbers that are stated to be missing in a column."""
        stated = self.na_values
        if isinstance(stated, Mapping):
            stated = stated.get(name, stated.get(number))
        if stated is None:
            return []
        return (
            list(stated)
            if isinstance(stated, Iterable) and not isinstance(stated, str)
            else [stated]
        )


@dataclass
class Reading:
    """The description of one table. As text, it is the attribute `read_as`."""

    source: str
    #: The line that holds the names, counted from 1.
    header: int | None = None
    own_names: bool = False
    decimal: str = "."
    #: The day from which a workbook counts.
    epoch: str = "1899-12-30"
    #: The column of each part of the time, such as "year", or of the whole "date" or "time".
    time: dict[str, str] = dataclasses.field(default_factory=dict)
    #: The step and the span of the time, in words.
    span: str = ""
    #: How often each value that stands for a gap occurs in each column.
    flags: dict[float, dict[str, int]] = dataclasses.field(default_factory=dict)
    #: Why each column that is no variable is not.
    left_out: dict[str, str] = dataclasses.field(default_factory=dict)
    #: The columns that are dimensions, and the others that are coordinates.
    by: list[str] = dataclasses.field(default_factory=list)
    labels: list[str] = dataclasses.field(default_factory=list)
    remarks: list[str] = dataclasses.field(default_factory=list)

    def doubt(self, text: str) -> None:
        """Warn of a guess that may be wrong."""
        warn(f"in {self.source}, {text}")

    def __str__(self) -> str:
        parts = [f"names from line {self.header}" if self.header else "no line of names"]
        if self.own_names:
            parts = ["names as stated"]
        if self.decimal == ",":
            parts.append("decimal commas")
        columns = list(self.time.values())
        parts.append(f"time from {quoted(columns)}{self.span}" if columns else "no time")
        parts += self.remarks
        for flag, counts in self.flags.items():
            total = sum(counts.values())
            values = "1 value" if total == 1 else f"{total} values"
            parts.append(f"{flag:.7g} is missing in {quoted(list(counts))} ({values})")
        if self.labels:
            parts.append(f"labels: {quoted(self.labels)}")
        reasons: dict[str, list[str]] = {}
        for name, reason in self.left_out.items():
            reasons.setdefault(reason, []).append(name)
        if reasons:
            parts.append("left out: " + ", ".join(f"{quoted(v)} ({k})" for k, v in reasons.items()))
        return "; ".join(parts)
