"""What a solve returns, and the errors that carry such results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .._errors import ChangeoverError, list_faults
from .._model.values import Number
from .._model.wording import format_time, quality, relative_gap
from .._solving.outcome import Outcome
from .instance import Instance
from .schedule import Schedule, plan_of, schedule_of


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
        verdict = quality(self.makespan, self.lower_bound, is_rounded=not plan_of(self.schedule).problem.ticks.is_exact)
        return (
            f"Makespan     {format_time(self.makespan)} ({verdict})\n"
            f"Lower bound  {format_time(self.lower_bound)}: {self.bound_reason}"
        )


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """A number of machines that meets a deadline."""

    machines: int
    machines_lower_bound: int
    """It is proved that fewer cannot."""
    schedule: Schedule


class SolveManyError(ChangeoverError):
    """Some instances of `solve_many` failed.

    `failures` maps their positions to what went wrong. `results` has the others' results, and `None` at those.
    """

    def __init__(self, results: Sequence[Result | None], failures: Mapping[int, BaseException]) -> None:
        super().__init__(results, failures)
        self.results, self.failures = list(results), dict(failures)

    def __str__(self) -> str:
        lines = [f"position {at}: {type(error).__name__}: {error}" for at, error in self.failures.items()]
        positions = ", ".join(map(str, list(self.failures)[:50])) + ", ..." * (len(lines) > 50)
        head = f"{len(lines)} of {len(self.results)} instances failed, at positions {positions}"
        return f"{head}\n{list_faults(lines, len(lines))}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `result` is the best so far.

    It is no `ChangeoverError`, so that `except Exception` does not swallow Ctrl-C.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def result_of(outcome: Outcome, like: Instance) -> Result:
    """`like` is the instance that the user asked about. The outcome may be for another number of machines."""
    fields = {name: value for name, value in vars(outcome).items() if name != "plan"}
    return Result(schedule=schedule_of(outcome.plan, like), **fields)
