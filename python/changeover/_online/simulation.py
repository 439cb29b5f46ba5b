"""Plays a problem's releases through the online scheduler."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._model.plan import Plan
from .._model.problem import Problem
from .._model.timeline import Timeline, class_changes
from .._model.values import MAX_TICKS, Array, Number
from .._solving.engines import refuse
from .._solving.options import Options
from .scheduler import Scheduler


class Playback(NamedTuple):
    plan: Plan
    mean_wait: float
    max_wait: Number


def play(problem: Problem, policy: str, options: Options) -> Playback:
    refuse(problem, "simulate", "use solve", has_releases=True)
    ticks, jobs = problem.ticks, len(problem.jobs)

    def inward(times: Array) -> Array:
        return ticks.count(times) if ticks.is_exact else times.astype(np.float64)

    def outward(times: Any) -> Any:
        return ticks.time(times) if ticks.is_exact else times

    durations = inward(problem.jobs.durations)
    releases = np.zeros_like(durations) if problem.jobs.releases is None else inward(problem.jobs.releases)
    setups = dict(enumerate(inward(problem.setups.by_class).tolist()))
    scheduler = Scheduler(problem.usable_machines, setups, policy, report_finish=False, options=options)
    for row, (duration, code, release) in enumerate(
        zip(durations.tolist(), problem.jobs.codes.tolist(), releases.tolist(), strict=True)
    ):
        scheduler.submit(row, duration, code, release=release, setup=None)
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
    has_setup = class_changes(problem, machine, order) | (setup_start < start)
    waits = start - releases
    return Playback(
        plan=Plan(problem, machine, Timeline(order, outward(start), outward(end), has_setup)),
        mean_wait=float(outward(waits.mean())) if jobs else 0.0,
        max_wait=outward(waits.max(initial=0).item()),
    )
