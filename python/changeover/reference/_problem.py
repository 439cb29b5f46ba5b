"""An instance as plain lists of integer ticks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

Plan: TypeAlias = list[int]
"""The machine of each job."""


@dataclass(frozen=True)
class Problem:
    machines: int
    durations: list[int]
    classes: list[list[int]]
    """The jobs of each class. None is empty."""
    setups: list[int]
    releases: list[int] | None = None

    def work(self, jobs: Iterable[int]) -> int:
        return sum(self.durations[job] for job in jobs)

    def makespan(self, plan: Plan) -> int:
        loads = [0] * self.machines
        for jobs, setup in zip(self.classes, self.setups, strict=True):
            for machine in {plan[job] for job in jobs}:
                loads[machine] += setup + self.work(job for job in jobs if plan[job] == machine)
        return max(loads)

    def plain_bound(self) -> int:
        """The paper's T: the longest job with its setup, or the mean load."""
        with_setup = [
            s + self.durations[job] for jobs, s in zip(self.classes, self.setups, strict=True) for job in jobs
        ]
        return max([*with_setup, divide_up(sum(self.durations) + sum(self.setups), self.machines)])


def divide_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)
