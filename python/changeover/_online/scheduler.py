"""The clock, the checks and the bookkeeping around a policy."""

from __future__ import annotations

import math
from collections.abc import Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from .._errors import InputError, show
from .._model import checked
from .._model.conversion import in_unit
from .._model.setups import checked_setup
from .._model.values import MAX_TICKS, Label, Number
from .._solving.options import Options
from .policies import POLICIES
from .pool import Pool
from .queue import Job, JobClass, Queue


class Start(NamedTuple):
    """A job committed to a machine. `setup_start` equals `start` if it needs no setup."""

    id: Label
    machine: int
    setup_start: Number
    start: Number
    end: Number


def _seconds(name: str, value: object) -> Number:
    """The scheduler has no unit of its own, but a timedelta counts in seconds."""
    return checked.time(name, value if type(value) in (int, float, str) else in_unit(name, value, "s"))


class Scheduler:
    """What `OnlineScheduler` does, which documents the calls."""

    def __init__(self, machines: object, setup: object, policy: str, report_finish: bool, options: Options) -> None:
        if not isinstance(report_finish, bool):
            raise InputError(f"report_finish must be True or False, not {show(report_finish)}")
        setups = checked_setup(setup, "s")
        self._common = None if isinstance(setups, Mapping) else setups
        self._setups = {str(label): time for label, time in setups.items()} if isinstance(setups, Mapping) else {}
        self._options = options
        self._queue, self._machines = Queue(), Pool(min(checked.integer("machines", machines, 1), 2**62))
        self._policy = POLICIES[checked.choice("policy", policy, POLICIES)](self._queue, self._machines, self._options)
        self._report_finish = report_finish
        self._clock: Number = 0
        self._total: Number = 0
        self._ids: set[str] = set()
        self._classes: dict[Label, JobClass] = {}
        self._class_names: set[str] = set()
        self._arrivals: list[tuple[Number, int, Job]] = []
        self._ends: list[tuple[Number, int, int]] = []
        """Time, job number and machine of the ends that are certain."""
        self._estimates: list[tuple[Number, int, int]] = []
        self._running: dict[int, int] = {}
        """The number of the job on each busy machine."""
        self._unreported: dict[str, tuple[int, int]] = {}
        self._committed: list[Start] = []
        self._has_news = False

    def submit(self, id: Label, duration: float, job_class: Label, release: float | None, setup: float | None) -> None:
        id, duration = checked.label("id", id), _seconds("duration", duration)
        release = self._clock if release is None else self._not_past("release", release)
        if (key := str(id)) in self._ids:
            raise InputError(f"the id {show(id)} was submitted before")
        label = checked.label("job_class", job_class)
        known = self._classes.get(label)
        group = known if known is not None and setup is None else self._class(label, setup)
        if (total := self._total + duration + group.setup) >= MAX_TICKS:
            raise InputError(f"with job {show(id)}, all work and setups together are past the limit of 2^62 ticks")
        if known is None:
            self._classes[label] = group
            self._class_names.add(str(label))
        self._total = total
        self._ids.add(key)
        number = len(self._ids)
        heappush(self._arrivals, (release, number, Job(id, duration, release, group, number)))

    def finish(self, id: Label, time: float) -> None:
        if not self._report_finish:
            raise InputError("finish needs a scheduler made with report_finish=True")
        key = str(checked.label("id", id))
        if key not in self._unreported:
            raise InputError(f"job {show(id)} is not running, so it cannot finish")
        number, machine = self._unreported[key]
        if self._running.get(machine) == number:  # or else `drain` has gone by its estimate
            heappush(self._ends, (self._not_past("time", time), number, machine))
        del self._unreported[key]

    def advance(self, time: float) -> list[Start]:
        time = self._not_past("time", time)
        self._run(time, is_draining=False)
        self._clock = time
        return self._hand_over()

    def drain(self) -> list[Start]:
        if self._queue.count or self._arrivals:
            reported = {number for _, number, _ in self._ends}
            for machine, number in self._running.items():
                if number not in reported:
                    heappush(self._ends, (max(self._clock, self._machines.ends[machine]), number, machine))
            self._run(math.inf, is_draining=True)
        return self._hand_over()

    @property
    def next_event(self) -> Number | None:
        if self._has_news or self._committed:
            return self._clock
        ends = self._ends if self._queue.count else []
        # An estimate matters only to jobs that pass over a free machine to wait for it.
        is_deferring = self._queue.count and self._machines.free and self._policy.counts_on_estimates
        while self._estimates and self._running.get(self._estimates[0][2]) != self._estimates[0][1]:
            heappop(self._estimates)
        heaps = (self._arrivals, ends, self._estimates if is_deferring else [])
        return min((heap[0][0] for heap in heaps if heap), default=None)

    def _not_past(self, name: str, time: object) -> Number:
        when = _seconds(name, time)
        if when < self._clock:
            raise InputError(f"{name} is {when}, but the clock is already at {self._clock} and cannot run backwards")
        return when

    def _class(self, label: Label, setup: float | None) -> JobClass:
        given = None if setup is None else _seconds("setup", setup)
        group = self._classes.get(label)
        if group is None and str(label) in self._class_names:
            other = int(label) if isinstance(label, str) else str(label)
            raise InputError(f"job_class is {show(label)}, but {show(other)} is a class too")
        known = self._setups.get(str(label)) if group is None else group.setup
        if given is not None and known is not None and given != known:
            raise InputError(f"setup is {given}, but class {show(label)} already has the setup {known}")
        if group is not None:
            return group
        time = next((time for time in (given, known, self._common) if time is not None), None)
        if time is None:
            raise InputError(f"class {show(label)} has no setup time: submit its first job with setup=")
        if self._options.method == "block" and self._classes and time != next(iter(self._classes.values())).setup:
            raise InputError(f"method 'block' needs a common setup, but class {show(label)} has {time}")
        return JobClass(time, len(self._classes))

    def _run(self, until: float, *, is_draining: bool) -> None:
        arrivals, ends, estimates = self._arrivals, self._ends, self._estimates
        while True:
            if self._has_news:
                self._dispatch(ends if is_draining or not self._report_finish else estimates)
            now = arrivals[0][0] if arrivals else math.inf
            if ends and ends[0][0] < now:
                now = ends[0][0]
            if estimates and estimates[0][0] < now:
                now = estimates[0][0]
            if now > until or (is_draining and not (arrivals or self._queue.count)):
                return
            self._clock, self._has_news = now, True
            while estimates and estimates[0][0] == now:
                heappop(estimates)
            while ends and ends[0][0] == now:
                _, number, machine = heappop(ends)
                if self._running.get(machine) == number:
                    del self._running[machine]
                    self._machines.release(machine, now)
                    self._policy.freed(machine)
            while arrivals and arrivals[0][0] == now:
                job = heappop(arrivals)[2]
                self._queue.add(job)
                self._policy.arrived(job)

    def _dispatch(self, ends: list[tuple[Number, int, int]]) -> None:
        now, machines = self._clock, self._machines
        while self._queue.count and machines.free and (choice := self._policy.choose(now)):
            job, machine, start = choice
            end = start + job.duration
            self._queue.remove(job)
            machines.occupy(machine, job.job_class, end)
            self._running[machine] = job.number
            heappush(ends, (end, job.number, machine))
            if self._report_finish:
                self._unreported[str(job.id)] = (job.number, machine)
            self._committed.append(Start(job.id, machine, now, start, end))
        self._has_news = False

    def _hand_over(self) -> list[Start]:
        committed, self._committed = self._committed, []
        return committed
