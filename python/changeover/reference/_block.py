"""The (3/2+ε) algorithm: the relaxed decision, and the binary search around it."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

from ._graph import ClassType, Graph, Node
from ._greedy import greedy
from ._problem import Plan, Problem
from ._reduction import Item, Reduction, reduce


def decide(problem: Problem, guess: int, eps: Fraction) -> Plan | None:
    """A plan within the guarantee, or `None` if no plan ends by the guess."""
    if guess < problem.plain_bound():
        return None
    setup = max(problem.setups, default=0)
    reduction = reduce(problem, setup, guess, eps)
    graph = Graph([[item.size for item in items] for items in reduction.rounded], setup)
    path = graph.shortest_path(problem.machines, reduction.capacity)
    return None if path is None else restore(problem, reduction, graph.setup, items_along(path, graph, reduction))


def items_along(path: list[Node], graph: Graph, reduction: Reduction) -> list[list[Item]]:
    """The items that each machine runs."""
    untouched: list[list[list[Item]]] = [[] for _ in graph.types]
    for items in reduction.rounded:
        untouched[graph.types.index(ClassType.of([item.size for item in items]))].append(list(items))
    machines = []
    unfinished: list[Item] = []
    for old, new in pairwise(path):
        steps = [after - before for before, after in zip(old.finished, new.finished, strict=True)]
        goes_on = old.open is not None and (not steps[old.open] or (old.open, old.part) == (new.open, new.part))
        run: list[Item] = []
        if old.open is not None and not goes_on:
            run += unfinished
            steps[old.open] -= 1
        for classes, step in zip(untouched, steps, strict=True):
            for _ in range(step):
                run += classes.pop()
        if new.open is not None:
            if not goes_on:
                unfinished = untouched[new.open].pop()
            for index, size in enumerate(graph.types[new.open].sizes):
                for _ in range(new.part[index] - (old.part[index] if goes_on else 0)):
                    run.append(next(item for item in unfinished if item.size == size))
                    unfinished.remove(run[-1])
        machines.append(run)
    return machines


def restore(problem: Problem, reduction: Reduction, setup: int, machines: list[list[Item]]) -> Plan:
    """Unpack the items, and give each machine pooled classes until its placeholders' time is used."""
    plan, pooled = [0] * len(problem.durations), list(reduction.pooled)
    for machine, items in enumerate(machines):
        jobs = [job for item in items for job in item.jobs]
        reserved = sum(setup + item.size for item in items if not item.jobs)
        while pooled and reserved > 0:
            reserved -= setup + problem.work(pooled[-1])
            jobs += pooled.pop()
        for job in jobs:
            plan[job] = machine
    return plan


def binary_search(problem: Problem, eps: Fraction) -> tuple[Plan, int]:
    """The best plan seen, and a lower bound beside which it meets the guarantee."""
    best = greedy(problem)
    low, high = problem.plain_bound(), problem.makespan(best)
    while low < high:
        guess = (low + high) // 2
        plan = decide(problem, guess, eps)
        if plan is None:
            low = guess + 1
        else:
            high, best = guess, min(best, plan, key=problem.makespan)
    return best, low
