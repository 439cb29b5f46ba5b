"""The two policies. Each says, at one moment, which job goes on which free machine next."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from typing import TypeAlias

from .._model.problem import Problem
from .._model.values import Number
from .._solving.options import Options
from .._solving.partition import solve
from .pool import Pool
from .queue import Job, Queue
from .rule import Rule

RATIO = 4
"""The eager policy ends within this many times the offline optimum."""

Choice: TypeAlias = tuple[Job, int, Number]
"""A job, its machine, and when it starts, after any setup."""


class Batch:
    """The paper's policy: when all machines are done, plan everything that waits as one batch, with fresh setups."""

    counts_on_estimates = False

    def __init__(self, queue: Queue, machines: Pool, options: Options) -> None:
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
        return self._follow_plan(now)

    def _make_plan(self, *attempts: Options) -> None:
        jobs = self._queue.jobs()
        setups = {job.job_class.number: job.job_class.setup for job in jobs}
        classes = [job.job_class.number for job in jobs]
        problem = Problem.checked([job.duration for job in jobs], classes, machines=self._machines.count, setup=setups)
        plan = min((solve(problem, options).plan for options in attempts), key=lambda plan: plan.makespan)
        order = plan.timeline.order
        for row, machine in zip(order.tolist(), plan.machine[order].tolist(), strict=True):
            self._plan.setdefault(machine, deque()).append(jobs[row])
        self._due = deque(machine for machine in self._plan if machine not in self._machines.ends)

    def _follow_plan(self, now: Number) -> Choice | None:
        if not self._due:
            return None
        machine = self._due.popleft()
        job = self._plan[machine].popleft()
        is_ready = machine not in self._fresh and self._machines.loaded.get(machine) is job.job_class
        self._fresh.discard(machine)
        if not self._plan[machine]:
            del self._plan[machine]
        return job, machine, now if is_ready else now + job.job_class.setup


class Eager(Batch):
    """Dispatches by the rule for as long as a greedy plan of what waits would still end within the ratio.

    When the rule's choice would break that promise, it follows such a plan instead, until the next job arrives.
    An arrival always renews the promise, since the clock is then no later than the lower bound.
    """

    counts_on_estimates = True

    def __init__(self, queue: Queue, machines: Pool, options: Options) -> None:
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
        if group.setup + job.duration > self._longest:
            self._longest = group.setup + job.duration
        for bound in (job.release + job.duration, self._longest, self._total / self._machines.count):
            if bound > self._bound:
                self._bound = bound
        self._rule.arrived(job)
        if self._plan:
            self._plan.clear()
            self._due.clear()

    def choose(self, now: Number) -> Choice | None:
        if not self._plan:
            pair = self._rule.choose(now)
            if pair is None:
                return None
            job, machine = pair
            start = now if self._machines.loaded.get(machine) is job.job_class else now + job.job_class.setup
            if self._keeps_promise(job, start):
                return self._note(job, machine, start)
            self._make_plan(self._options, replace(self._options, method="greedy", progress=None))
        choice = self._follow_plan(now)
        return choice and self._note(*choice)

    def _keeps_promise(self, job: Job, start: Number) -> bool:
        end = start + job.duration
        if end < self._busy_until:
            end = self._busy_until
        if self._queue.count > 1:
            end += (self._queue.load - job.duration) / self._machines.count + self._longest
        return end <= RATIO * self._bound

    def _note(self, job: Job, machine: int, start: Number) -> Choice:
        if start + job.duration > self._busy_until:
            self._busy_until = start + job.duration
        self._rule.started(job, start)
        return job, machine, start


POLICIES = {"eager": Eager, "batch": Batch}
