"""Judges a plan's times against the rules. It shares no code with the engines that find plans."""

from __future__ import annotations

import numpy as np

from .._errors import InvalidSchedule, show
from .plan import Plan
from .problem import Problem
from .timeline import misplaced
from .values import TOLERANCE, Array
from .wording import format_time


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
    faults, jobs = misplaced(problem, machine), problem.jobs
    if faults and not problem.is_plain:
        return faults
    previous = np.roll(order, 1)
    is_first = np.diff(machine[order], prepend=machine[order[:1]] - 1) != 0
    durations, ready, setups = _demands(problem, machine, order, is_first)
    is_whole = all(times.dtype.kind == "i" for times in (start, end, setups))
    slack = np.zeros(len(end), dtype=np.int64) if is_whole else TOLERANCE * np.abs(end)

    def at(times: Array, row: int) -> str:
        return format_time(times[row].item())

    for row in np.flatnonzero(~(np.abs(end - start - durations) <= slack)).tolist():
        faults.append(f"{jobs.name(row)} runs from {at(start, row)} to {at(end, row)}, but takes {at(durations, row)}")
    if jobs.releases is not None:
        for row in np.flatnonzero(start + slack < jobs.releases).tolist():
            faults.append(
                f"{jobs.name(row)} starts at {at(start, row)}, before its release at {at(jobs.releases, row)}"
            )

    if not np.diff(np.sort(machine[order[is_first]])).all():  # np.unique would import numpy.ma
        return [*faults, "the plan does not list each machine's jobs together"]
    free = np.where(is_first, ready, end[previous])
    set_up, earliest = free + setups, (start + slack)[order]
    for place in np.flatnonzero(earliest < set_up).tolist():
        row = order[place]
        job = f"{jobs.name(row)} starts at {at(start, row)} on {problem.machines.name(machine[row])}"
        if earliest[place] >= free[place] or not free[place]:
            faults.append(f"{job}, but its setup cannot end before {at(set_up, place)}")
        elif is_first[place]:
            faults.append(f"{job}, which is not ready before {at(free, place)}")
        else:
            faults.append(f"{job} and overlaps {jobs.name(previous[place])}, which ends at {at(free, place)}")
    if problem.whole:
        runs = np.bincount(jobs.codes[order][is_first | (jobs.codes[order] != jobs.codes[previous])])
        for code in np.flatnonzero((runs > 1) & problem.is_whole).tolist():
            faults.append(f"the class {show(jobs.class_labels[code])} must stay whole, but runs in {runs[code]} parts")
    return faults


def _demands(problem: Problem, machine: Array, order: Array, is_first: Array) -> tuple[Array, Array | int, Array]:
    """What each job takes; and in running order, when its machine is ready and the setup that it needs."""
    if problem.is_plain:
        codes = problem.jobs.codes[order]
        return problem.jobs.durations, 0, (is_first | (codes != np.roll(codes, 1))) * problem.setups.by_class[codes]
    plant = problem.plant
    ready = plant.ready[plant.entry_of(machine[order])]
    return plant.durations_on(machine), ready, plant.setups_before(machine, order)[1][order]
