"""A whole problem, checked: its jobs, machines and setups, and the ticks in which the core counts them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._core import Problem as NativeProblem
from .._errors import InputError
from . import checked
from .conversion import has_unit, in_unit
from .jobs import Jobs
from .machines import Machines
from .setups import Setups
from .ticks import Ticks
from .values import Array, Number

ARGUMENTS = ("durations", "classes", "machines", "setup", "ids", "releases")
"""What a problem is made from: the arguments of `Instance`, and the keys of its JSON form."""


@dataclass(frozen=True, eq=False)
class Problem:
    jobs: Jobs
    machines: Machines
    setups: Setups
    ticks: Ticks
    unit: str | None = None
    """Of all its times, if that is known."""

    @classmethod
    def checked(
        cls,
        durations: object,
        classes: object,
        *,
        machines: object = None,
        setup: object,
        ids: object = None,
        releases: object = None,
        unit: str | None = None,
    ) -> Problem:
        fleet = Machines.checked(machines)
        durations = checked.column("durations", durations)
        unit = unit or ("s" if has_unit(durations) else None)
        jobs = Jobs.checked(durations, classes, ids, releases, unit)
        setups = Setups.checked(setup, jobs.class_labels, unit)
        return cls(jobs, fleet, setups, Ticks.fitting(jobs.durations, setups.by_class, jobs.releases, unit), unit)

    def arguments(self) -> dict[str, Any]:
        """What would make this problem again."""
        jobs = self.jobs
        values = (jobs.durations, jobs.classes, self.machines.count, self.setups.given, jobs.given_ids, jobs.releases)
        return dict(zip(ARGUMENTS, values, strict=True))

    def with_machines(self, count: object) -> Problem:
        """Takes no time, since it keeps what has been worked out: none of that depends on the count."""
        twin = replace(self, machines=Machines.checked(count))
        vars(twin).update(vars(self) | vars(twin))
        return twin

    def time(self, name: str, value: object) -> Number:
        """An argument such as a deadline, checked and in this problem's unit."""
        return checked.number(name, in_unit(name, value, self.unit))

    def equals(self, other: Problem) -> bool:
        return (
            self.machines == other.machines
            and self.jobs.equals(other.jobs)
            and np.array_equal(self.setups.by_class, other.setups.by_class)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Unpickled arrays are writable, so the problem is made anew from them."""
        return _rebuilt, (self.arguments(), self.unit)

    @property
    def usable_machines(self) -> int:
        """The machines that can get a job."""
        if self.machines.count is None:
            raise InputError("the number of machines is not given: pass machines=N (--machines N)")
        return max(1, min(self.machines.count, len(self.jobs)))

    @cached_property
    def duration_ticks(self) -> Array:
        return self.ticks.count(self.jobs.durations)

    @cached_property
    def setup_ticks(self) -> Array:
        return self.ticks.count(self.setups.by_class)

    @cached_property
    def native(self) -> NativeProblem:
        """The jobs as the core holds them."""
        durations, setups = self.duration_ticks.view(np.uint64), self.setup_ticks.view(np.uint64)
        return NativeProblem(durations, self.jobs.codes, setups, self.jobs.id_order)


def _rebuilt(arguments: dict[str, Any], unit: str | None) -> Problem:
    return Problem.checked(**arguments, unit=unit)
