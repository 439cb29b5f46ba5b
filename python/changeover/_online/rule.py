"""What the eager policy runs next while it is free to choose. It aims at short waits, and proves nothing.

It takes the class with the most waiting weight per unit of time, setup included, and of that the shortest job. A job's
weight rises steeply once it has waited much longer than is usual, so that no class and no long job starves.
"""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import islice

from .._checks import Number
from .machines import Machines
from .queue import Job, JobClass, Queue

SHORTLIST = 12
"""How many classes, or machines, one choice looks at, however many there are."""
# The constants below were tuned on a real request trace, and hold up on generated streams: see docs/benchmarks.md.
PATIENCE = 2.0
"""A class's weight doubles when its jobs have waited this many times the usual wait."""
STEEPNESS = 3.4
OLDEST_WEIGHT = 2.3
"""The oldest job's own urgency counts this much, on top of its class's."""
SWITCH_COST = 5.0
"""A setup counts for more than its length: it delays all that waits, and the machine often has to switch back."""
RIVALRY = 2.5
"""How much each machine already on a class raises the cost of setting up one more."""
WAIT_MEMORY, CLASS_MEMORY = 0.013, 0.004
"""The share of the newest job in the running mean wait, and in a class's popularity."""
LEAST_USUAL, MOST_USUAL = 0.7, 10.0
"""The usual wait is the queue's mean age, but at least so many jobs long and at most so many recent waits."""
BUSY_COPY = 0.4
"""What a busy machine is worth to its class's next job, beside a free one."""
_TINY = 1e-100


class Rule:
    def __init__(self, queue: Queue, machines: Machines) -> None:
        self._queue, self._machines = queue, machines
        self._mean_wait = self._mean_cost = 0.0
        self._arrivals = 0
        self._popularity: dict[JobClass, tuple[float, int]] = {}
        self._cheapest: list[tuple[float, int, int, JobClass]] = []
        """Classes by their time per job, for when there are too many to look at. Entries go stale."""

    def arrived(self, job: Job) -> None:
        group = job.job_class
        self._arrivals += 1
        self._popularity[group] = (self._popular(group) + 1, self._arrivals)
        self._mean_cost += max(WAIT_MEMORY, 1 / self._arrivals) * (job.duration + group.setup - self._mean_cost)
        if len(self._queue.classes) > SHORTLIST:
            heappush(self._cheapest, ((group.setup + group.work) / group.count, job.number, group.count, group))
        elif self._cheapest:
            self._cheapest.clear()

    def started(self, job: Job, start: Number) -> None:
        self._mean_wait += WAIT_MEMORY * (start - job.release - self._mean_wait)

    def choose(self, now: Number) -> tuple[Job, int] | None:
        """A job and a free machine, or `None` if every job does better to wait for a busy one."""
        queue, machines = self._queue, self._machines
        # The queue's mean age alone would rise with the very job that starves.
        usual = min(now - queue.releases / queue.count, MOST_USUAL * (self._mean_wait + self._mean_cost))
        scale = 1 / (PATIENCE * (max(usual, 0) + LEAST_USUAL * self._mean_cost) + _TINY)
        best, chosen = -1.0, None
        for group in self._candidates():
            setup = _TINY
            if group not in machines.idle_for:
                setup += SWITCH_COST * group.setup
                if busy := machines.busy_for.get(group):
                    free = machines.next_free(group, now)
                    if free is not None and free + (group.work - group.by_length[0][0]) / busy < now + group.setup:
                        continue
                    setup *= 1 + RIVALRY * busy
            oldest, shortest = group.by_age[0], group.by_length[0][2]
            urgency = min((now - oldest.release) * scale, 1e30) ** STEEPNESS * OLDEST_WEIGHT
            mean = min(max(now - group.releases / group.count, 0) * scale, 1e30) ** STEEPNESS
            worth = max(
                (group.count * (1 + mean) + urgency) / (setup + max(group.work, 0)),
                (1 + urgency) / (setup + oldest.duration),
                1 / (setup + shortest.duration),
            )
            if worth > best:
                best, chosen = worth, oldest if (1 + urgency) * shortest.duration >= oldest.duration else shortest
        return None if chosen is None else (chosen, self._machine_for(chosen.job_class))

    def _candidates(self) -> list[JobClass]:
        waiting, idle_for, cheapest = self._queue.classes, self._machines.idle_for, self._cheapest
        if len(waiting) <= SHORTLIST:
            return list(waiting)
        while cheapest and cheapest[0][2] > cheapest[0][3].count:
            heappop(cheapest)
        ready = (group for group in islice(reversed(idle_for), SHORTLIST) if group.count)
        cheap = (entry[3] for entry in cheapest[:3] if entry[3].count)
        # A class that waits for a busy machine must not hide the others from a free one.
        unserved = (group for group in waiting if group not in self._machines.busy_for)
        return list(dict.fromkeys([*ready, *cheap, *islice(waiting, SHORTLIST // 2), *islice(unserved, 1)]))

    def _machine_for(self, group: JobClass) -> int:
        """One that is set up, else one never used, else the one whose class is least likely to miss it."""
        machines = self._machines
        if ready := machines.idle_for.get(group):
            return next(reversed(ready))
        if (unused := machines.unused()) is not None:
            return unused
        if len(machines.idle) == 1:
            return next(iter(machines.idle))

        def missed(machine: int) -> tuple[bool, float]:
            own = machines.loaded[machine]
            copies = len(machines.idle_for[own]) + BUSY_COPY * machines.busy_for.get(own, 0)
            return own.count >= len(machines.idle_for[own]), self._popular(own) * own.setup / copies**2

        return min(islice(machines.idle, SHORTLIST), key=missed)

    def _popular(self, group: JobClass) -> float:
        count, when = self._popularity.get(group, (0.0, 0))
        return count * (1 - CLASS_MEMORY) ** (self._arrivals - when)
