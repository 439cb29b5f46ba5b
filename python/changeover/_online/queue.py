"""The jobs that wait, by class, with the sums that the policies need. No operation walks the queue."""

from __future__ import annotations

from collections import OrderedDict, deque
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush

from .._model.values import Label, Number


@dataclass(slots=True, eq=False)
class Job:
    id: Label
    duration: Number
    release: Number
    job_class: JobClass
    number: int
    """Its place in the order of submission, which settles ties."""
    is_waiting: bool = False


@dataclass(slots=True, eq=False)
class JobClass:
    setup: Number
    number: int
    count: int = 0
    work: Number = 0
    releases: Number = 0
    """The sum of its waiting jobs' releases."""
    popularity: float = 0.0
    last_arrival: int = 0
    """Its recent arrivals, as counted when the last of them came, and that one's place among all arrivals."""
    defers_until: Number = 0
    """Before this its jobs do better to wait for a busy machine. Any change to its jobs or machines resets it."""
    # Both orders keep jobs that have left until those come to the front.
    by_age: deque[Job] = field(default_factory=deque)
    by_length: list[tuple[Number, int, Job]] = field(default_factory=list)


class Queue:
    def __init__(self) -> None:
        self.classes: OrderedDict[JobClass, None] = OrderedDict()
        """Those with waiting jobs, the longest unserved first."""
        self.count = 0
        self.load: Number = 0
        """The waiting work, and one setup for each waiting class."""
        self.releases: Number = 0

    def add(self, job: Job) -> None:
        group, duration, release = job.job_class, job.duration, job.release
        if not group.count:
            self.classes[group] = None
            self.load += group.setup
        job.is_waiting = True
        group.by_age.append(job)
        heappush(group.by_length, (duration, job.number, job))
        self._tally(group, 1, duration, release)

    def remove(self, job: Job) -> None:
        group = job.job_class
        job.is_waiting = False
        self._tally(group, -1, -job.duration, -job.release)
        if group.count:
            self.classes.move_to_end(group)
            _discard_departed(group)
            return
        del self.classes[group]
        self.load -= group.setup
        group.by_age.clear()
        group.by_length.clear()
        group.work = group.releases = 0  # so that float error does not build up
        if not self.count:
            self.load = self.releases = 0

    def jobs(self) -> list[Job]:
        waiting = (job for group in self.classes for job in group.by_age if job.is_waiting)
        return sorted(waiting, key=lambda job: job.number)

    def _tally(self, group: JobClass, jobs: int, work: Number, release: Number) -> None:
        group.defers_until = 0
        group.count += jobs
        group.work += work
        group.releases += release
        self.count += jobs
        self.load += work
        self.releases += release


def _discard_departed(group: JobClass) -> None:
    while not group.by_age[0].is_waiting:
        group.by_age.popleft()
    while not group.by_length[0][2].is_waiting:
        heappop(group.by_length)
    if len(group.by_length) > 2 * group.count + 64:
        group.by_length = [entry for entry in group.by_length if entry[2].is_waiting]
        heapify(group.by_length)
