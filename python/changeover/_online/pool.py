"""Which machines are free, and what each is set up for. Pool that never ran cost nothing."""

from __future__ import annotations

from collections import OrderedDict
from heapq import heappop, heappush

from .._model.values import Number
from .queue import JobClass


class Pool:
    def __init__(self, count: int) -> None:
        self.count = count
        self.loaded: dict[int, JobClass] = {}
        """The class of each machine that has run a job."""
        self.idle: OrderedDict[int, None] = OrderedDict()
        """Those of them that are free, the longest free first."""
        self.idle_for: dict[JobClass, dict[int, None]] = {}
        self.ends: dict[int, Number] = {}
        """When each busy machine is expected to be free."""
        self.busy_for: dict[JobClass, int] = {}
        self._ends_for: dict[JobClass, list[tuple[Number, int]]] = {}
        self._first_unused = 0
        self.free = count

    def unused(self) -> int | None:
        while self._first_unused in self.loaded:
            self._first_unused += 1
        return self._first_unused if self._first_unused < self.count else None

    def occupy(self, machine: int, group: JobClass, end: Number) -> None:
        if (old := self.loaded.get(machine)) is not None:
            del self.idle[machine], self.idle_for[old][machine]
            if not self.idle_for[old]:
                del self.idle_for[old]
        self.free -= 1
        self.loaded[machine], self.ends[machine] = group, end
        self.busy_for[group] = self.busy_for.get(group, 0) + 1
        heappush(self._ends_for.setdefault(group, []), (end, machine))

    def release(self, machine: int, now: Number) -> None:
        group = self.loaded[machine]
        group.defers_until = 0
        self.free += 1
        del self.ends[machine]
        self.idle[machine] = self.idle_for.setdefault(group, {})[machine] = None
        self.busy_for[group] -= 1
        if self.busy_for[group]:
            self.next_free(group, now)
        else:
            del self.busy_for[group], self._ends_for[group]

    def next_free(self, group: JobClass, now: Number) -> Number | None:
        """When the next machine busy with this class should end. One that is overdue is not counted on."""
        ends = self._ends_for.get(group)
        while ends:
            end, machine = ends[0]
            if end >= now and self.ends.get(machine) == end:
                return end if end > now else None
            heappop(ends)
        return None
