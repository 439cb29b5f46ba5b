"""Lemma 3.1: cut one line of all classes into equal parts."""

from __future__ import annotations

from ._problem import Plan, Problem


def greedy(problem: Problem) -> Plan:
    """Each job goes to the part in which it ends, and a setup stays with the job that follows it."""
    part = max(problem.plain_bound(), 1)
    plan, end = [0] * len(problem.durations), 0
    for jobs, setup in zip(problem.classes, problem.setups, strict=True):
        end += setup
        for job in jobs:
            end += problem.durations[job]
            plan[job] = max(end - 1, 0) // part
    return plan
