"""What a lazy result will cost, as its graph records it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

#: From the lightest to the heaviest, with what each does.
ROUTES = {
    "join": "the chunks of each series fit in memory together",
    "stream": "it goes through time, a stretch at once",
    "rearrange": "chunks of time become whole series, through scratch space",
    "reread": "each part of the grid is taken from a read of its own",
}


def in_bytes(size: float) -> str:
    """Return a size as in "1.64 TB"."""
    power = min(int(math.log10(max(size, 1) * 1.0005) // 3), 5)
    return f"{size / 1000**power:.3g} {['', *'kMGTP'][power]}B"


class Move(NamedTuple):
    """What it takes to bring inputs to other chunks. Jobs that share its `name` share the work."""

    name: str
    scratch_bytes: int = 0
    task_bytes: int = 0
    reads: int = 1
    stages: int = 0
    pieces: int = 0
    piece_bytes: int = 0


class Step(NamedTuple):
    """One job in a graph."""

    route: str
    task_bytes: int
    moves: tuple[Move, ...] = ()


def plan_key(layer: Hashable) -> str:
    """Return the key under which a job's layer holds its `Step`. No task uses it."""
    return f"plan-{layer}"


@dataclass(frozen=True, repr=False)
class Plan:
    """The attributes that `explain` lists."""

    route: str
    reads: int
    scratch_bytes: int
    task_bytes: int
    tasks: int
    stages: int
    pieces: int
    piece_bytes: int

    def __repr__(self) -> str:
        lines = {
            "route": f"{self.route}: {ROUTES[self.route]}",
            "reads": f"{self.reads} of the input",
            "scratch": f"up to {in_bytes(self.scratch_bytes)}" if self.stages else "none",
            "memory": f"up to {in_bytes(self.task_bytes)} for each thread",
            "tasks": f"{self.tasks:,}",
        }
        if self.stages:
            stages = "one stage" if self.stages == 1 else "two stages"
            lines["pieces"] = f"{self.pieces:,} of {in_bytes(self.piece_bytes)}, in {stages}"
        return "\n".join(f"{name:8}{text}" for name, text in lines.items())


def plan_of(layers: Mapping[Any, Any]) -> Plan | None:
    """Return the plan of all the jobs in the layers of a graph, if it has any."""
    ours = [name for name in layers if str(name).startswith("tsa-")]
    steps = [layers[name][plan_key(name)].value for name in ours if plan_key(name) in layers[name]]
    if not steps:
        return None
    moves = {move.name: move for step in steps for move in step.moves}.values()
    return Plan(
        route=max((step.route for step in steps), key=list(ROUTES).index),
        reads=1 + sum(move.reads - 1 for move in moves),
        scratch_bytes=sum(move.scratch_bytes for move in moves),
        task_bytes=max(each.task_bytes for each in (*steps, *moves)),
        tasks=sum(map(len, layers.values())) - len(steps),
        stages=max((move.stages for move in moves), default=0),
        pieces=sum(move.pieces for move in moves),
        piece_bytes=min((move.piece_bytes for move in moves if move.pieces), default=0),
    )
