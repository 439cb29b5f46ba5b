"""Carries a plan over to the problem at hand, which may have other times or another order of rows."""

from __future__ import annotations

from .._errors import InputError
from .._model.plan import Plan
from .._model.problem import Problem


def carried_over(initial: Plan, problem: Problem) -> Plan:
    ours, theirs, machine = problem.jobs, initial.problem.jobs, initial.machine
    if len(theirs) != len(ours):
        raise InputError(f"initial is a schedule of {len(theirs)} jobs, but the instance has {len(ours)}")
    if theirs.id_order is not None and ours.id_order is not None and theirs is not ours:
        if theirs.ids[theirs.id_order].tolist() != ours.ids[ours.id_order].tolist():
            raise InputError("initial is a schedule of jobs with other ids")
        machine = machine.copy()
        machine[ours.id_order] = initial.machine[theirs.id_order]
    if machine.max(initial=0) >= (problem.machines.count or 1):
        raise InputError(f"initial uses machine {machine.max()}, but the instance has only {problem.machines.count}")
    return Plan(problem, machine)
