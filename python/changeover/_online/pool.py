"""Which machines are free, and what each is set up for. Machines that never ran cost nothing."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import chain

from .._model.values import Number
from .queue import SLACK, JobClass


class Pool:
    def __init__(self, count: int) -> None:
        """It begins with so many machines that have nothing loaded."""
        self.count = self.free = count
        """The machines that can take jobs, and those of them that are not busy."""
        self.loaded: dict[int, JobClass] = {}
        self.idle: dict[int, None] = {}
        """The free machines that have a class loaded, the longest free first."""
        self.ends: dict[int, Number] = {}
        """When each busy machine is expected to be free."""
        self._blank: dict[int, None] = {}
        self._untouched = range(count)
        self._taken: set[int] = set()
        """The free machines with nothing loaded are the blank ones, and the untouched that are not taken."""
        self._leaving: set[int] = set()

    def blank(self) -> int:
        """A free machine with nothing loaded. There is one unless all that are free are idle."""
        while self._untouched and self._untouched[0] in self._taken:
            self._taken.remove(self._untouched[0])
            self._untouched = self._untouched[1:]
        return next(iter(self._blank or self._untouched))

    def numbers(self) -> Iterator[int]:
        """Of the machines that can take jobs."""
        used = sorted((self.loaded.keys() | self._blank.keys()) - self._leaving)
        return chain(used, (machine for machine in self._untouched if machine not in self._taken))

    def has(self, machine: int) -> bool:
        is_used = machine in self.loaded or machine in self._blank
        return machine not in self._leaving if is_used else machine in self._untouched and machine not in self._taken

    def add(self, machine: int, group: JobClass | None) -> None:
        self.count += 1
        self.free += 1
        if group is None:
            self._blank[machine] = None
        else:
            self.loaded[machine], group.defers_until = group, 0
            self.idle[machine] = group.idle[machine] = None

    def remove(self, machine: int) -> None:
        self.count -= 1
        if machine in self.ends:
            self._leaving.add(machine)
            self.loaded[machine].busy -= 1
            self.loaded[machine].defers_until = 0
        else:
            self._take(machine)
            self.loaded.pop(machine, None)

    def occupy(self, machine: int, group: JobClass, end: Number) -> None:
        if machine in group.idle:
            del self.idle[machine], group.idle[machine]
            self.free -= 1
        else:
            self._take(machine)
            self.loaded[machine] = group
        self.ends[machine] = end
        group.busy += 1
        if group.busy == 1:
            group.ends = [(end, machine)]
        elif len(group.ends) < 2 * group.busy + SLACK:
            heappush(group.ends, (end, machine))
        else:
            group.ends = sorted({(end, machine), *(own for own in group.ends if self.ends.get(own[1]) == own[0])})

    def release(self, machine: int) -> None:
        del self.ends[machine]
        if machine in self._leaving:
            self._leaving.remove(machine)
            del self.loaded[machine]
            return
        group = self.loaded[machine]
        group.busy -= 1
        group.defers_until = 0
        self.free += 1
        self.idle[machine] = group.idle[machine] = None

    def unload(self, machine: int) -> None:
        if machine in self.idle:
            del self.idle[machine], self.loaded.pop(machine).idle[machine]
            self._blank[machine] = None

    def next_free(self, group: JobClass, now: Number) -> Number | None:
        """When the next machine busy with this class should end. One that is overdue is not counted on."""
        ends = group.ends
        while ends:
            end, machine = ends[0]
            if end >= now and self.ends.get(machine) == end and machine not in self._leaving:
                return end if end > now else None
            heappop(ends)
        return None

    def _take(self, machine: int) -> None:
        self.free -= 1
        if machine in self.idle:
            del self.idle[machine], self.loaded[machine].idle[machine]
        elif machine in self._blank:
            del self._blank[machine]
        else:
            self._taken.add(machine)
