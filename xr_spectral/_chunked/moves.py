"""Bring the inputs to other chunks, by files, by a cluster or by more reads, and count the cost."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.graph_manipulation import bind

from ..core._base.messages import warn
from .cluster import WithMargins, between_workers
from .costs import Move
from .files import through_files
from .layout import Slabs, Source, TimeChunks, chunk_bytes, column_bytes, edges_of
from .room import Room, with_remedy
from .stages import Stage, median_size

#: More reads of the input than this are refused.
MOST_READS = 100


def _heavy(arrays: Sequence[da.Array], budget: int) -> list[da.Array]:
    """Return the distinct inputs that are worth moving. An index is only joined along time."""
    split = [array for array in arrays if array.numblocks[-1] > 1]
    small = min(budget / 8, max(map(column_bytes, split)))
    return list({a.name: a for a in split if column_bytes(a) >= small}.values())


def _with_the_rest(
    arrays: Sequence[da.Array], moved: dict[str, Source], slabs: Slabs
) -> list[Source]:
    return [
        moved.get(array.name)
        or TimeChunks(array.rechunk((*slabs.of(array).chunks, -1), method="tasks"))
        for array in arrays
    ]


def spans_on_disk(stage: Stage, room: Room) -> int:
    """Return how many spans are being written, or wait to be read, if all threads are busy."""
    running_ahead = 0 if room.client is None else 2  # workers are sent tasks before they are free
    return 2 + running_ahead + room.threads // stage.slabs.to_a_column


class _Group(NamedTuple):
    """Inputs of one shape, which move together."""

    arrays: list[da.Array]
    stages: list[Stage]
    name: str

    def cost(self, margin: int, room: Room) -> Move:
        """Return what the move takes, if each stretch afterwards reaches back by a `margin`."""
        first, n = self.stages[0], self.arrays[0].shape[-1]
        itemsizes = [array.dtype.itemsize for array in self.arrays]
        pieces = [sum(map(stage.pieces, itemsizes), Counter[int]()) for stage in self.stages]
        span = int(np.diff(first.spans).max())
        steps = min(n, span * (spans_on_disk(first, room) + math.ceil(margin / span)))
        steps += n * (len(self.stages) - 1)
        # A chunk may reach beyond its stretch, and a piece is copied before the last is freed.
        held = max(stage.values_held for stage in self.stages) * sum(itemsizes)
        if any({*first.stretches} - {*edges_of(array.chunks[-1])} for array in self.arrays):
            held += 2 * sum(map(chunk_bytes, self.arrays))
        return Move(
            self.name,
            scratch_bytes=sum(array.nbytes for array in self.arrays) // n * steps,
            task_bytes=held + 2 * max(map(max, pieces)),
            stages=len(self.stages),
            pieces=sum(sizes.total() for sizes in pieces),
            piece_bytes=min(map(median_size, pieces)),
        )


class Moving:
    """The plan to bring unified inputs to `slabs`, in the `stages` for each input and its slabs."""

    def __init__(
        self,
        arrays: Sequence[da.Array],
        slabs: Slabs,
        stages: Callable[[da.Array, Slabs], list[Stage]],
        room: Room,
        margin: int = 0,
    ) -> None:
        self._arrays, self._slabs, self._room, self._margin = arrays, slabs, room, margin
        heavy, self._groups = _heavy(arrays, room.budget), []
        for shape in dict.fromkeys(array.shape for array in heavy):
            alike = [array for array in heavy if array.shape == shape]
            own = stages(alike[0], slabs.of(alike[0]))
            layout = [(each.slabs.chunks, str(each.stretches), str(each.spans)) for each in own]
            token = tokenize(*alike, layout, str(room.folder), room.client is None)
            self._groups.append(_Group(alike, own, token))
        self.moves = [group.cost(margin, room) for group in self._groups]
        self.scratch_bytes = sum(move.scratch_bytes for move in self.moves)
        self.record_bytes = sum(array.nbytes for array in heavy)
        self.first_stage = self._groups[0].stages[0]

    def sources(self) -> list[Source]:
        """Return the inputs, with the slabs as their columns."""
        room, moved = self._room, dict[str, Source]()
        room.warn_of_doubts(self.scratch_bytes)
        for arrays, stages, token in self._groups:
            own: list[Source]
            if room.client is None:
                own, dtypes = list(map(TimeChunks, arrays)), [array.dtype for array in arrays]
                for number, stage in enumerate(stages, 1):
                    own = through_files(own, dtypes, stage, room.folder, f"stage{number}-{token}")
            else:
                sent = (between_workers(array, stages) for array in arrays)
                own = [
                    WithMargins(a, self._margin) if self._margin else TimeChunks(a) for a in sent
                ]
            moved |= {array.name: each for array, each in zip(arrays, own, strict=True)}
        return _with_the_rest(self._arrays, moved, self._slabs)


def read_again(
    arrays: Sequence[da.Array], strips: Slabs, budget: int, lack: str
) -> tuple[list[Source], Move]:
    """Make each strip from a read of its own, which waits for the strip before."""
    reads = strips.to_a_column
    if reads > MOST_READS:
        raise OSError(with_remedy(f"{lack} Without it the input would be read {reads} times."))
    warn(
        with_remedy(f"{lack} So the input is read again for each part of the grid: {reads} times.")
    )
    heavy, edges = _heavy(arrays, budget), list(map(edges_of, strips.chunks))
    parts = [np.empty([*map(len, strips.of(array).chunks), 1], object) for array in heavy]
    before: list[da.Array] = []
    for block in (strip.block for strip in strips):
        cells = [slice(own[i], own[i + 1]) for own, i in zip(edges, block, strict=True)]
        read, before = bind(heavy, before) if before else heavy, []
        for array, own in zip(read, parts, strict=True):
            if all(i < count for i, count in zip(block, own.shape, strict=False)):
                own[*block, 0] = array[tuple(cells)]
                before.append(own[*block, 0])
    moved: dict[str, Source] = {
        array.name: TimeChunks(da.block(own.tolist()))
        for array, own in zip(heavy, parts, strict=True)
    }
    name, held = tokenize(*heavy, strips.chunks), 2 * sum(map(chunk_bytes, heavy))
    return _with_the_rest(arrays, moved, strips), Move(name, task_bytes=held, reads=reads)
