"""Judges a plan's times against the rules. It shares no code with what computes them."""

from __future__ import annotations

import numpy as np

from .._errors import InvalidSchedule
from .plan import Plan
from .problem import Problem
from .values import Array
from .wording import format_time

TOLERANCE = 1e-12
"""The share of a time by which sums of floats may be off."""


def validate(plan: Plan) -> None:
    order, start, end, _ = plan.timeline
    faults = _find_faults(plan.problem, plan.machine, order, start, end)
    if plan.makespan != end.max(initial=0):
        faults.append(f"the makespan is given as {plan.makespan}, but the last job ends at {end.max()}")
    if faults:
        raise InvalidSchedule(faults)


def _find_faults(problem: Problem, machine: Array, order: Array, start: Array, end: Array) -> list[str]:
    """A sentence for each broken rule. `order` lists the rows machine by machine, in running order."""
    if not np.array_equal(np.bincount(order, minlength=len(problem.jobs)), np.ones(len(problem.jobs))):
        return ["the plan does not run each job exactly once"]
    is_whole = start.dtype.kind == end.dtype.kind == "i" and problem.setups.by_class.dtype.kind == "i"
    slack = np.zeros(len(end), dtype=np.int64) if is_whole else TOLERANCE * np.abs(end)
    faults = []

    def at(times: Array, row: int) -> str:
        return format_time(times[row].item())

    for row in np.flatnonzero((machine < 0) | (machine > problem.machines.last)).tolist():
        faults.append(f"{problem.jobs.name(row)} is on machine {machine[row]}, which does not exist")
    for row in np.flatnonzero(~(np.abs(end - start - problem.jobs.durations) <= slack)).tolist():
        span = f"from {at(start, row)} to {at(end, row)}"
        faults.append(f"{problem.jobs.name(row)} runs {span}, but takes {at(problem.jobs.durations, row)}")
    if problem.jobs.releases is not None:
        for row in np.flatnonzero(start + slack < problem.jobs.releases).tolist():
            release = at(problem.jobs.releases, row)
            faults.append(f"{problem.jobs.name(row)} starts at {at(start, row)}, before its release at {release}")

    previous = np.roll(order, 1)
    is_first = (machine[order] != machine[previous]) | (np.arange(len(order)) == 0)
    if len(np.unique(machine[order[is_first]])) != is_first.sum():
        return [*faults, "the plan does not list each machine's jobs together"]
    free = np.where(is_first, 0, end[previous])
    changes = is_first | (problem.jobs.codes[order] != problem.jobs.codes[previous])
    ready = free + changes * problem.setups.by_class[problem.jobs.codes[order]]
    earliest = (start + slack)[order]
    for place in np.flatnonzero(earliest < ready).tolist():
        row = order[place]
        job = f"{problem.jobs.name(row)} starts at {at(start, row)} on machine {machine[row]}"
        if earliest[place] < free[place] and not is_first[place]:
            faults.append(f"{job} and overlaps {problem.jobs.name(previous[place])}, which ends at {at(free, place)}")
        else:
            faults.append(f"{job}, but its setup cannot end before {at(ready, place)}")
    return faults
