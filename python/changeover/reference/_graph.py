"""The configuration graph, searched breadth first as in the paper, with corrected edges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple


class ClassType(NamedTuple):
    sizes: tuple[int, ...]
    """The distinct item sizes, largest first."""
    counts: tuple[int, ...]

    @classmethod
    def of(cls, items: list[int]) -> ClassType:
        sizes = tuple(sorted(set(items), reverse=True))
        return cls(sizes, tuple(map(items.count, sizes)))

    def work(self, counts: tuple[int, ...]) -> int:
        return sum(size * count for size, count in zip(self.sizes, counts, strict=True))


class Node(NamedTuple):
    """What the first machines have done."""

    finished: tuple[int, ...]
    """How many classes of each type are complete."""
    open: int | None = None
    """The type of the one class that is begun but not complete."""
    part: tuple[int, ...] = ()
    """How many items of each size that class has done: some, but not all."""


class Graph:
    def __init__(self, classes: list[list[int]], setup: int) -> None:
        tally = Counter(ClassType.of(items) for items in classes)
        self.setup = setup
        self.types = list(tally)
        self.source, self.target = Node((0,) * len(tally)), Node(tuple(tally.values()))

    def nodes_beyond(self, node: Node) -> Iterator[Node]:
        """Every node that has finished at least what this one has."""
        most = self.target.finished
        for finished in product(*(range(done, total + 1) for done, total in zip(node.finished, most, strict=True))):
            yield Node(finished)
            for index, kind in enumerate(self.types):
                if finished[index] < most[index]:
                    parts = product(*(range(count + 1) for count in kind.counts))
                    yield from (Node(finished, index, part) for part in parts if any(part) and part != kind.counts)

    def cost(self, old: Node, new: Node) -> int | None:
        """The load of the one machine that leads from `old` to `new`, or `None` if none can."""
        steps = [after - before for before, after in zip(old.finished, new.finished, strict=True)]
        if any(step < 0 for step in steps):
            return None
        if old.open is not None and not steps[old.open]:  # the open class is not finished, so it must go on
            goes_on = new.open == old.open and all(a <= b for a, b in zip(old.part, new.part, strict=True))
            if not goes_on:
                return None
        load = sum(step * (self.setup + kind.work(kind.counts)) for step, kind in zip(steps, self.types, strict=True))
        if old.open is not None:
            load -= self.types[old.open].work(old.part)
        if new.open is not None:
            has_a_job_here = (new.open, new.part) != (old.open, old.part)
            load += self.types[new.open].work(new.part) + self.setup * has_a_job_here
        return load

    def shortest_path(self, machines: int, capacity: int) -> list[Node] | None:
        """A path from source to target of at most `machines` edges, none of which costs more than `capacity`."""
        paths, frontier = {self.source: [self.source]}, [self.source]
        for _ in range(machines):
            reached = []
            for old in frontier:
                for new in self.nodes_beyond(old):
                    if new not in paths and (cost := self.cost(old, new)) is not None and cost <= capacity:
                        paths[new] = [*paths[old], new]
                        reached.append(new)
            frontier = reached
        return paths.get(self.target)
