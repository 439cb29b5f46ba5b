"""The two policies. Each says, at one moment, which job goes on which free machine next."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from typing import NamedTuple

from .._checks import Number
from .._instance import Instance
from .._options import Options
from .._solve import solve_with
from .machines import Machines
from .queue import Job, Queue
from .rule import Rule

RATIO = 4
"""The eager policy ends within this many times the offline optimum."""


class Choice(NamedTuple):
    job: Job
    machine: int
    sets_up_anyway: bool = False


class Batch:
    """The paper's policy: when all machines are done, plan everything that waits as one batch, with fresh setups."""

    counts_on_estimates = False

    def __init__(self, queue: Queue, machines: Machines, options: Options) -> None:
        self._queue, self._machines, self._options = queue, machines, options
        self._plan: dict[int, deque[Job]] = {}
        self._due: deque[int] = deque()
        """The free machines that have planned jobs."""
        self._fresh: set[int] = set()

    def arrived(self, job: Job) -> None:
        """New jobs wait for the next batch."""

    def freed(self, machine: int) -> None:
        if machine in self._plan:
            self._due.append(machine)

    def choose(self, now: Number) -> Choice | None:
        if not self._plan and not self._machines.ends:
            self._make_plan(self._options)
            self._fresh = set(self._plan)
        return self._follow_plan()

    def _make_plan(self, *attempts: Options) -> None:
        jobs = self._queue.jobs()
        setups = {job.job_class.number: job.job_class.setup for job in jobs}
        classes = [job.job_class.number for job in jobs]
        instance = Instance([job.duration for job in jobs], classes, machines=self._machines.count, setup=setups)
        schedule = min((solve_with(instance, options).schedule for options in attempts), key=lambda s: s.makespan)
        order = schedule._timeline.order
        for row, machine in zip(order.tolist(), schedule.machine[order].tolist(), strict=True):
            self._plan.setdefault(machine, deque()).append(jobs[row])
        self._due = deque(machine for machine in self._plan if machine not in self._machines.ends)

    def _follow_plan(self) -> Choice | None:
        if not self._due:
            return None
        machine = self._due.popleft()
        choice = Choice(self._plan[machine].popleft(), machine, machine in self._fresh)
        self._fresh.discard(machine)
        if not self._plan[machine]:
            del self._plan[machine]
        return choice


class Eager(Batch):
    """Dispatches by the rule for as long as a greedy plan of what waits would still end within the ratio.

    When the rule's choice would break that promise, it follows such a plan instead, until the next job arrives.
    An arrival always renews the promise, since the clock is then no later than the lower bound.
    """

    counts_on_estimates = True

    def __init__(self, queue: Queue, machines: Machines, options: Options) -> None:
        super().__init__(queue, machines, options)
        self._rule = Rule(queue, machines)
        self._bound: float = 0
        self._total: Number = 0
        self._longest: Number = 0
        self._busy_until: Number = 0
        self._known_classes: set[int] = set()

    def arrived(self, job: Job) -> None:
        group = job.job_class
        if group.number not in self._known_classes:
            self._known_classes.add(group.number)
            self._total += group.setup
        self._total += job.duration
        self._longest = max(self._longest, group.setup + job.duration)
        self._bound = max(self._bound, job.release + job.duration, self._longest, self._total / self._machines.count)
        self._rule.arrived(job)
        if self._plan:
            self._plan.clear()
            self._due.clear()

    def choose(self, now: Number) -> Choice | None:
        if not self._plan:
            pair = self._rule.choose(now)
            if pair is None:
                return None
            if self._keeps_promise(*pair, now):
                return self._note(Choice(*pair), now)
            self._make_plan(self._options, replace(self._options, method="greedy", progress=None))
        choice = self._follow_plan()
        return choice and self._note(choice, now)

    def _start(self, job: Job, machine: int, now: Number) -> Number:
        return now if self._machines.loaded.get(machine) is job.job_class else now + job.job_class.setup

    def _keeps_promise(self, job: Job, machine: int, now: Number) -> bool:
        end = max(self._busy_until, self._start(job, machine, now) + job.duration)
        if self._queue.count > 1:
            end += (self._queue.load - job.duration) / self._machines.count + self._longest
        return end <= RATIO * self._bound

    def _note(self, choice: Choice, now: Number) -> Choice:
        start = self._start(choice.job, choice.machine, now)
        self._busy_until = max(self._busy_until, start + choice.job.duration)
        self._rule.started(choice.job, start)
        return choice


POLICIES = {"eager": Eager, "batch": Batch}
