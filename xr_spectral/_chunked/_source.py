"""Read a dask array more than once, without holding it in between.

Dask computes each key once, and keeps it until its last use. A second pass over a record must
therefore come from tasks with keys of their own. ``dask.graph_manipulation`` makes such copies,
but leaves the reads shared when the graph has a slice or a rechunk in it.
"""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import dask
import dask.core
from dask.utils import ensure_dict, key_split

Graph = dict[Hashable, Any]


def nothing(*_: Any) -> None:
    """Do nothing: a task for others to wait on."""


class _Step:
    """One task of another graph, as a function of the tasks that it needs."""

    def __init__(self, key: Hashable, task: Any, needs: Sequence[Hashable]) -> None:
        self.key, self.task, self.needs = key, task, needs

    def __call__(self, *values: Any) -> Any:
        # Any further values are only there to be waited for.
        known = dict(zip(self.needs, values, strict=False))
        return dask.core.get({self.key: self.task}, [self.key], cache=known)[0]


def _same(value: Any) -> Any:
    return value


class Recipe:
    """The tasks that make some chunks, to be run one by one inside another task."""

    def __init__(self, tasks: Graph, anchors: Sequence[Hashable]) -> None:
        self.tasks, self.anchors = tasks, anchors

    def run(self, anchors: Sequence[Any], sinks: Graph) -> None:
        """Run `sinks`, tasks that consume the chunks, given the values of the anchors."""
        known = {
            key: (functools.partial(_same, value),)
            for key, value in zip(self.anchors, anchors, strict=True)
        }
        dask.get(self.tasks | known | sinks, list(sinks), callbacks=())


class Source:
    """A dask array's tasks, split into anchors and the rest.

    Anchors are computed once and kept: literal data, and reductions such as a climatology that
    many chunks share. All else is run afresh for each pass.
    """

    def __init__(self, array: Any, token: str) -> None:
        self.token = token
        self._copied: dict[str, set[Hashable]] = {}
        keys = array.__dask_keys__()
        self.tasks = ensure_dict(array.__dask_optimize__(array.__dask_graph__(), keys))
        outputs = list(dask.core.flatten(keys))
        self.needs: dict[Hashable, list[Hashable]] = {}
        stack = list(outputs)
        while stack:
            if (key := stack.pop()) not in self.needs:
                self.needs[key] = list(dask.core.get_dependencies(self.tasks, key))
                stack += self.needs[key]

        self.literals = {
            key
            for key, needs in self.needs.items()
            if not needs and not dask.core.istask(self.tasks[key])
        }
        users = Counter(need for needs in self.needs.values() for need in needs)
        reads = {
            key
            for key, needs in self.needs.items()
            if key not in self.literals and self.literals.issuperset(needs)
        }
        # A reduction over time has many users, and draws on a good share of all the reads.
        wide = max(4, len(reads) // 16)
        reductions = {
            key for key, count in users.items() if count > 3 and self._draws_on(key, reads, wide)
        }
        self.anchors = self.literals | reductions
        self.reductions = [key for key in self._walk(outputs)[1] if key in reductions]

    def _draws_on(self, key: Hashable, reads: set[Hashable], enough: int) -> bool:
        """Whether `key` rests on `enough` of the tasks in `reads`."""
        seen: set[Hashable] = set()
        stack = list(self.needs[key])
        while stack and enough:
            if (need := stack.pop()) not in seen:
                seen.add(need)
                enough -= need in reads
                stack += self.needs[need]
        return not enough

    def _walk(
        self, keys: Iterable[Hashable], stop: set[Hashable] | None = None
    ) -> tuple[list[Hashable], list[Hashable]]:
        """Return the tasks that `keys` rest on, and the anchors at which the search stopped."""
        stop = self.anchors if stop is None else stop
        seen: dict[Hashable, None] = {}
        stack = list(keys)
        while stack:
            if (key := stack.pop()) not in seen:
                seen[key] = None
                if key not in stop:
                    stack += self.needs[key]
        return [key for key in seen if key not in stop], [key for key in seen if key in stop]

    def key(self, key: Hashable, label: str) -> Hashable:
        """Return the key of a task's copy for the pass `label`."""
        if key in self.literals:
            return key
        label = "shared" if key in self.anchors else label
        name, *index = key if isinstance(key, tuple) else (key,)
        return (f"{key_split(name)}-{label}-{_token(name, self.token)}", *index)

    def _copy(self, graph: Graph, keys: Iterable[Hashable], label: str, gate: Any = None) -> None:
        for key in keys:
            needs = self.needs[key]
            waits = [gate] if gate and self.anchors.issuperset(needs) else []
            step = _Step(key, self.tasks[key], needs)
            graph[self.key(key, label)] = (step, *(self.key(n, label) for n in needs), *waits)

    def add_anchors(self, graph: Graph) -> list[Hashable]:
        """Add the anchors to `graph`, and return the keys of those that must be computed."""
        graph.update({key: self.tasks[key] for key in self.literals})
        self._copy(graph, self._walk(self.reductions, self.literals)[0], "shared")
        return [self.key(key, "shared") for key in self.reductions]

    def add_reads(
        self, graph: Graph, keys: Sequence[Hashable], label: str, gate: Hashable
    ) -> list[Hashable]:
        """Add to `graph` the copies of some chunks for the pass `label`, and return their keys.

        Whatever the pass has not read already waits for `gate`.
        """
        copied = self._copied.setdefault(label, set(self.anchors))
        new, _ = self._walk(keys, copied)
        self._copy(graph, new, label, gate)
        copied.update(new)
        return [self.key(key, label) for key in keys]

    def recipe(self, keys: Sequence[Hashable]) -> tuple[Recipe, list[Hashable]]:
        """Return the recipe for some chunks, and the keys of the anchors that it needs."""
        own, anchors = self._walk(keys)
        recipe = Recipe({key: self.tasks[key] for key in own}, anchors)
        return recipe, [self.key(key, "shared") for key in anchors]


@functools.lru_cache(maxsize=1024)
def _token(name: Hashable, token: str) -> str:
    return str(dask.base.tokenize(name, token))
