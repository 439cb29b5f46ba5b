"""Plays an instance's releases through the online scheduler."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import MAX_TICKS, Array, Number
from .._errors import InputError
from .._instance import Instance, checked_instance
from .._options import Options
from .._schedule import Schedule, Timeline, class_changes
from .._solve import lower_bound
from .scheduler import OnlineScheduler


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """How a policy did. A wait runs from a job's release to its start, setup included."""

    schedule: Schedule
    lower_bound: Number
    """No schedule ends sooner, not even one made knowing all releases."""
    mean_wait: float
    max_wait: Number

    @property
    def makespan(self) -> Number:
        """When the last job ends."""
        return self.schedule.makespan


def simulate(instance: Instance, *, policy: str = "eager", **solve_options: Any) -> Simulation:
    """Schedule the jobs as they are released. Without release times they all arrive at 0."""
    ticks, jobs = checked_instance(instance)._ticks, len(instance)

    def inward(times: Array) -> Array:
        return ticks.count(times) if ticks.is_exact else times.astype(np.float64)

    def outward(times: Any) -> Any:
        return ticks.time(times) if ticks.is_exact else times

    Options.from_keywords(solve_options, without=("initial",))
    durations = inward(instance.durations)
    releases = np.zeros_like(durations) if instance.releases is None else inward(instance.releases)
    setups = dict(enumerate(inward(instance._setups).tolist()))
    scheduler = OnlineScheduler(instance._usable_machines, setups, policy=policy, **solve_options)
    for row, (duration, code, release) in enumerate(
        zip(durations.tolist(), instance._codes.tolist(), releases.tolist(), strict=True)
    ):
        scheduler.submit(row, duration, code, release=release)
    starts = scheduler.drain()
    if starts and max(start.end for start in starts) >= MAX_TICKS:
        raise InputError("with its waits and repeated setups this schedule is past the limit of 2^62 ticks")

    def column(index: int, kind: Any) -> Array:
        return np.array([start[index] for start in starts], kind)

    committed = column(0, np.int64)
    place = np.argsort(committed)
    machine = column(1, np.int64)[place]
    setup_start, start, end = (column(index, durations.dtype)[place] for index in (2, 3, 4))
    order = committed[np.argsort(machine[committed], kind="stable")]
    has_setup = class_changes(instance, machine, order) | (setup_start < start)
    waits = start - releases
    return Simulation(
        schedule=Schedule._of(instance, machine, Timeline(order, outward(start), outward(end), has_setup)),
        lower_bound=lower_bound(instance),
        mean_wait=float(outward(waits.mean())) if jobs else 0.0,
        max_wait=outward(waits.max(initial=0).item()),
    )
