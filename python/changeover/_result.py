"""What a solve returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ._checks import Number
from ._schedule import Schedule
from ._ticks import format_time


class Progress(NamedTuple):
    """The best plan and bound after `elapsed` seconds."""

    makespan: Number
    lower_bound: Number
    elapsed: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """A schedule, and a proof of how close to the best possible it is."""

    schedule: Schedule
    lower_bound: Number
    """No schedule ends sooner."""
    bound_reason: str
    """Why not, in a sentence."""
    method: str
    stop_reason: str
    """One of "optimal", "finished", "gap", "work_limit", "time_limit" and "interrupted"."""
    runtime: float
    """In seconds."""
    stats: Mapping[str, int]
    """Counts of what the method did."""

    @property
    def makespan(self) -> Number:
        """When the last job ends."""
        return self.schedule.makespan

    @property
    def gap(self) -> float:
        """By what fraction the makespan exceeds the bound."""
        return relative_gap(self.makespan, self.lower_bound)

    @property
    def is_optimal(self) -> bool:
        """Whether the bound proves that no schedule is shorter."""
        return self.makespan == self.lower_bound

    def __str__(self) -> str:
        return (
            f"Makespan     {format_time(self.makespan)} ({quality(self.makespan, self.lower_bound)})\n"
            f"Lower bound  {format_time(self.lower_bound)}: {self.bound_reason}"
        )


def relative_gap(makespan: Number, bound: Number) -> float:
    return 0.0 if makespan == bound else (makespan - bound) / bound if bound else float("inf")


def quality(makespan: Number, bound: Number) -> str:
    """The gap in plain words, rounded up so that they stay true."""
    if makespan == bound:
        return "optimal"
    return f"at most {-(-relative_gap(makespan, bound) * 10_000 // 1) / 100:.2f}% above the best possible"
