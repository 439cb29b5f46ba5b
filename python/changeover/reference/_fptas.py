"""The approximation scheme for few machines: a table of rounded load vectors, one layer for each job."""

from __future__ import annotations

from fractions import Fraction

from ._problem import Plan, Problem


def table(problem: Problem, unit: int) -> tuple[Plan, int]:
    """An optimal plan for the times rounded down to whole units, and its makespan in units."""
    plans: dict[tuple[int, ...], dict[int, int]] = {(0,) * problem.machines: {}}
    for jobs, setup in zip(problem.classes, problem.setups, strict=True):
        layer = {(loads, frozenset[int]()): plan for loads, plan in plans.items()}
        for job in jobs:
            # Of states that agree on all other loads and on who is set up, the least last load dominates.
            best: dict[object, tuple[tuple[int, ...], frozenset[int], dict[int, int]]] = {}
            for (loads, set_up), plan in layer.items():
                for machine in range(problem.machines):
                    added = problem.durations[job] // unit + (machine not in set_up) * (setup // unit)
                    after = (*loads[:machine], loads[machine] + added, *loads[machine + 1 :])
                    key = (after[:-1], set_up | {machine})
                    if key not in best or after[-1] < best[key][0][-1]:
                        best[key] = (after, set_up | {machine}, plan | {job: machine})
            layer = {(loads, set_up): plan for loads, set_up, plan in best.values()}
        plans = {loads: plan for (loads, _), plan in layer.items()}
    loads = min(plans, key=max)
    return [plans[loads][job] for job in range(len(problem.durations))], max(loads)


def fptas(problem: Problem, eps: Fraction) -> tuple[Plan, int]:
    """A plan within 1+eps of the returned bound: each of the jobs and setups loses less than one unit."""
    bound = problem.plain_bound()
    unit = int(eps * bound) // max(len(problem.durations) + len(problem.classes), 1) + 1
    plan, rounded = table(problem, unit)
    return plan, max(bound, rounded * unit)
