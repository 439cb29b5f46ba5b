"""What the eager policy runs next while it is free to choose. It aims at short waits, and proves nothing.

It takes the class with the most waiting weight per unit of time, setup included, and of that the shortest job. A job's
weight rises steeply once it has waited much longer than is usual, so that no class and no long job starves.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import islice

from .._model.values import Number
from .pool import Pool
from .queue import Job, JobClass, Queue

SHORTLIST = 12
"""How many classes, or machines, one choice looks at, however many there are."""
DEEP_QUEUE, LOOK_EVERY = 1000, 8
"""When this many jobs wait, switching is rare, and only one choice in so many considers it."""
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
    def __init__(self, queue: Queue, machines: Pool) -> None:
        self._queue, self._machines = queue, machines
        self._mean_wait = self._mean_cost = 0.0
        self._arrivals = self._choices = 0
        self._cheapest: list[tuple[float, int, int, JobClass]] = []
        """Classes by their time per job, for when there are too many to look at. Entries go stale."""

    def arrived(self, job: Job) -> None:
        group = job.job_class
        self._arrivals += 1
        group.popularity, group.last_arrival = self._popular(group) + 1, self._arrivals
        share = WAIT_MEMORY if WAIT_MEMORY * self._arrivals > 1 else 1 / self._arrivals
        self._mean_cost += share * (job.duration + group.setup - self._mean_cost)
        if len(self._queue.classes) > SHORTLIST:
            heappush(self._cheapest, ((group.setup + group.work) / group.count, job.number, group.count, group))
        elif self._cheapest:
            self._cheapest.clear()

    def started(self, job: Job, start: Number) -> None:
        self._mean_wait += WAIT_MEMORY * (start - job.release - self._mean_wait)

    def choose(self, now: Number) -> tuple[Job, int] | None:
        """A job and a free machine, or `None` if every job does better to wait for a busy one."""
        machines = self._machines
        idle_for, busy_for = machines.idle_for, machines.busy_for
        best, chosen, chosen_urgency, scale = -1.0, None, 0.0, 0.0
        # This loop is most of the cost of an arrival, so it calls as little as it can.
        for group in self._candidates():
            if now < group.defers_until:
                continue
            setup, work, shortest = _TINY, group.work, group.by_length[0][0]
            if group not in idle_for:
                setup += SWITCH_COST * group.setup
                if group in busy_for:
                    free = machines.next_free(group, now)
                    if free is not None and free + (work - shortest) / busy_for[group] < now + group.setup:
                        group.defers_until = free
                        continue
                    setup *= 1 + RIVALRY * busy_for[group]
            oldest, count, scale = group.by_age[0], group.count, scale or self._scale(now)
            urgency = ((now - oldest.release) * scale) ** STEEPNESS * OLDEST_WEIGHT
            age = now - group.releases / count
            weight = count + urgency + (count * (age * scale) ** STEEPNESS if age > 0 else 0)
            # The best of running the whole class, its oldest job alone, and its shortest alone.
            worth = weight / (setup + work if work > 0 else setup)
            if (alone := (1 + urgency) / (setup + oldest.duration)) > worth:
                worth = alone
            if (alone := 1 / (setup + shortest)) > worth:
                worth = alone
            if worth > best:
                best, chosen, chosen_urgency = worth, group, urgency
        if chosen is None:
            return None
        oldest, (length, _, quickest) = chosen.by_age[0], chosen.by_length[0]
        return oldest if (1 + chosen_urgency) * length >= oldest.duration else quickest, self._machine_for(chosen)

    def _scale(self, now: Number) -> float:
        """One over the wait that doubles a job's weight."""
        usual = now - self._queue.releases / self._queue.count
        # The queue's mean age alone would rise with the very job that starves.
        if usual > (most := MOST_USUAL * (self._mean_wait + self._mean_cost)):
            usual = most
        return 1 / (PATIENCE * ((usual if usual > 0 else 0) + LEAST_USUAL * self._mean_cost) + 1e-12 * now + _TINY)

    def _candidates(self) -> Iterable[JobClass]:
        waiting, cheapest, busy_for = self._queue.classes, self._cheapest, self._machines.busy_for
        is_deep = self._queue.count > DEEP_QUEUE
        if len(waiting) <= SHORTLIST and not is_deep:
            return waiting
        groups = [group for group in islice(reversed(self._machines.idle_for), SHORTLIST) if group.count]
        self._choices += 1
        if is_deep and groups and self._choices % LOOK_EVERY:
            return groups
        if len(waiting) <= SHORTLIST:
            return waiting
        while cheapest and cheapest[0][2] > cheapest[0][3].count:
            heappop(cheapest)
        groups += [entry[3] for entry in cheapest[:2] if entry[3].count]
        groups += islice(waiting, SHORTLIST // 3)
        # Classes that wait for a busy machine must not hide the others from a free one.
        for group in waiting:
            if group not in busy_for:
                return groups if group in groups else [*groups, group]
        return groups

    def _machine_for(self, group: JobClass) -> int:
        """One that is set up, else one never used, else the one whose class is least likely to miss it."""
        machines = self._machines
        if ready := machines.idle_for.get(group):
            return next(reversed(ready))
        if (unused := machines.unused()) is not None:
            return unused
        if len(machines.idle) == 1:
            return next(iter(machines.idle))
        best, least = 0, (True, math.inf)
        for machine in islice(machines.idle, SHORTLIST):
            own = machines.loaded[machine]
            idle = len(machines.idle_for[own])
            copies = idle + BUSY_COPY * machines.busy_for.get(own, 0)
            if (missed := (own.count >= idle, self._popular(own) * own.setup / (copies * copies))) < least:
                best, least = machine, missed
        return best

    def _popular(self, group: JobClass) -> float:
        return group.popularity * (1 - CLASS_MEMORY) ** (self._arrivals - group.last_arrival)
