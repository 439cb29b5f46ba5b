"""Isolating, grouping and rounding: from any instance to one with few kinds of class."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ._problem import Problem, divide_up


class Item(NamedTuple):
    """Jobs that stay together. A placeholder has none."""

    size: int
    jobs: tuple[int, ...]


@dataclass(frozen=True)
class Reduction:
    bound: int
    """If a plan ends by the guess, the isolated instance has a block-schedule this short."""
    capacity: int
    """And then the rounded instance has one this short."""
    isolated: list[list[int]]
    pooled: list[list[int]]
    grouped: list[list[Item]]
    rounded: list[list[Item]]


def isolate(problem: Problem, setup: int, guess: int) -> tuple[list[list[int]], int]:
    """The classes to work with, and the bound that holds for them."""
    size = problem.durations
    longest = max([*size, 1])
    if guess + longest - 1 <= 3 * guess // 2:
        return problem.classes, guess + longest - 1
    classes = []
    for jobs in problem.classes:
        huge = [job for job in jobs if 2 * size[job] >= guess]
        large = [job for job in jobs if guess - 2 * setup < 2 * size[job] < guess]
        alone = huge + sorted(large, key=size.__getitem__)[:1]
        classes += [[job for job in jobs if job not in alone], *([job] for job in alone)]
    return [jobs for jobs in classes if jobs], 3 * guess // 2


def gather(problem: Problem, jobs: list[int], threshold: int) -> list[Item]:
    """Tiny jobs join until they reach the threshold. What is left over is an item too."""
    groups = [[job] for job in jobs if problem.durations[job] >= threshold]
    pending: list[int] = []
    for job in jobs:
        if problem.durations[job] < threshold:
            pending.append(job)
            if problem.work(pending) >= threshold:
                groups.append(pending)
                pending = []
    return [Item(problem.work(group), tuple(group)) for group in [*groups, pending] if group]


def reduce(problem: Problem, setup: int, guess: int, eps: Fraction) -> Reduction:
    """Of the allowed error, grouping may take three fifths, undoing placeholders one, and rounding the rest."""
    isolated, bound = isolate(problem, setup, guess)
    slack = int(eps * bound)
    fifth = slack // 5
    threshold, after_grouping = fifth + 1, bound + 3 * fifth
    most_items = 2 * (after_grouping // threshold) + 2
    unit = (slack - 4 * fifth) // most_items + 1

    pooled = [jobs for jobs in isolated if setup + problem.work(jobs) < threshold]
    kept = [gather(problem, jobs, threshold) for jobs in isolated if jobs not in pooled]
    count = divide_up(sum(setup + problem.work(jobs) for jobs in pooled), threshold)
    placeholders = [[Item(threshold - setup, ())] for _ in range(count)]
    rounded = [[Item(divide_up(item.size, unit) * unit, item.jobs) for item in items] for items in kept]
    capacity = after_grouping + most_items * (unit - 1)
    return Reduction(bound, capacity, isolated, pooled, kept + placeholders, rounded + placeholders)
