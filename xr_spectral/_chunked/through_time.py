"""The route of jobs that need only a stretch of time at once, of a whole column or of a strip."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

import dask.array as da

from .costs import Move, Step
from .layout import Graph, Slabs, Source, TimeChunks, step_bytes
from .moves import Moving, spans_on_disk
from .room import Room
from .stages import LEAST_PIECE, Stage, into_spans
from .tasks import Route, cell_bytes


class Stretches(NamedTuple):
    """One way to cut a record in time."""

    #: The length of each, in the job's own measure.
    size: int
    #: The samples that each reads.
    times: list[range]
    #: The sizes of the result's chunks along time, if it has that axis.
    chunks: tuple[int, ...] | None = None

    @property
    def longest(self) -> int:
        """The most samples that one reads."""
        return max(map(len, self.times))


class ThroughTime(Protocol):
    """A job that goes through time."""

    @property
    def carried(self) -> int:
        """The bytes for each cell that pass from one stretch to the next."""

    def of_columns(self, budget: int, at_a_pinch: bool = False) -> Stretches | None:
        """Return the stretches of whole columns, if any fit. At a pinch they may take more."""

    def of_strips(self) -> list[Stretches]:
        """Return the stretches to try for strips, from the longest."""

    def bytes_made(self, stretches: Stretches) -> int:
        """Return what a task holds for each cell, beside its samples."""

    def working_bytes(self, stretches: Stretches, cells: int) -> int:
        """Return the size of a task's temporaries."""

    def tasks(
        self,
        stretches: Stretches,
        sources: Sequence[Source],
        slabs: Slabs,
        name: str,
        folder: Path | None,
    ) -> Graph:
        """Return the tasks. What is `carried` goes through files, if they have a `folder`."""


class _InStrips(NamedTuple):
    stretches: Stretches
    strips: Slabs
    moving: Moving
    moves: list[Move]

    @property
    def scratch_bytes(self) -> int:
        return sum(move.scratch_bytes for move in self.moves)


def _in_strips(
    job: ThroughTime, stretches: Stretches, arrays: Sequence[da.Array], name: str, room: Room
) -> _InStrips:
    """Plan one stage that cuts the columns into strips, in spans that end where stretches do."""
    samples = cell_bytes(arrays, stretches.longest)
    strips = Slabs(arrays, 2 * room.budget // 3 // (samples + job.bytes_made(stretches)))
    spans = sorted({0, arrays[0].shape[-1], *(times.stop for times in stretches.times)})
    margin = max(a.stop - b.start for a, b in itertools.pairwise(stretches.times))

    def stages(array: da.Array, own: Slabs) -> list[Stage]:
        return [into_spans(array, own, spans, room.least_stretch, room.budget // 2)]

    moving = Moving(arrays, strips, stages, room, margin)
    carried = job.carried * sum(size * count for size, count in strips.sizes.items())
    totals = Move(name, scratch_bytes=carried * (1 + spans_on_disk(moving.first_stage, room)))
    return _InStrips(stretches, strips, moving, [*moving.moves, totals])


def _by_columns(job: ThroughTime, stretches: Stretches, arrays: list[da.Array], name: str) -> Route:
    sources: list[Source] = list(map(TimeChunks, arrays))
    slabs, read = Slabs(arrays), 0
    for array, source in zip(arrays, sources, strict=True):
        steps = max(source.steps_read(times.start, times.stop) for times in stretches.times)
        read += step_bytes(array) * steps
    made = slabs.cells * job.bytes_made(stretches) + job.working_bytes(stretches, slabs.cells)
    tasks = job.tasks(stretches, sources, slabs, name, None)
    return Route(tasks, sources, slabs, Step("stream", read + made), stretches.chunks)


def _by_strips(
    job: ThroughTime, plan: _InStrips, arrays: list[da.Array], name: str, room: Room
) -> Route:
    stretches, strips, sources = plan.stretches, plan.strips.as_columns(), plan.moving.sources()
    each = cell_bytes(arrays, stretches.longest) + job.bytes_made(stretches)
    held = strips.cells * each + job.working_bytes(stretches, strips.cells)
    tasks = job.tasks(stretches, sources, strips, name, None if room.client else room.folder)
    return Route(tasks, sources, strips, Step("stream", held, tuple(plan.moves)), stretches.chunks)


def through_time(job: ThroughTime, arrays: list[da.Array], name: str, room: Room) -> Route | None:
    """Return the route, or None if it has no room, or saves under half the disk of rearranging."""
    if stretches := job.of_columns(room.budget):
        return _by_columns(job, stretches, arrays, name)
    tried = (_in_strips(job, s, arrays, name, room) for s in job.of_strips() if len(s.times) > 1)
    useful = [each for each in tried if 2 * each.scratch_bytes <= each.moving.record_bytes]
    if fitting := [each for each in useful if room.holds(each.scratch_bytes)]:
        best = max(fitting, key=lambda each: min(each.moves[0].piece_bytes, LEAST_PIECE))
        return _by_strips(job, best, arrays, name, room)
    if stretches := job.of_columns(room.budget, at_a_pinch=True):
        return _by_columns(job, stretches, arrays, name)
    if useful:  # a folder that the user named is refused, with the least that it would need
        room.lack(min(each.scratch_bytes for each in useful))
    return None
