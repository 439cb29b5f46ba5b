"""A whole problem, checked: its jobs, machines and setups, and the ticks in which the core counts them."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from .._core import Problem as NativeProblem
from .._errors import Infeasible, InputError, show
from . import checked
from .calendar import Calendar, checked_calendar, iso_moment, working_times
from .clock import Clock
from .conversion import in_unit
from .jobs import Jobs, checked_durations
from .labels import nearest, positions
from .machines import MAX_LISTED, Machines
from .native_plant import NativePlant
from .plant import Plant
from .setups import Setups
from .ticks import Ticks
from .values import MAX_JOBS, Array, Label, Number

ARGUMENTS = ("durations", "classes", "machines", "setup", "ids", "releases", "changeovers", "whole", "due", "weights")
"""What a problem is made from: the arguments of `Instance`, and the keys of its JSON form."""


@dataclass(frozen=True, eq=False)
class Problem:
    jobs: Jobs
    machines: Machines
    setups: Setups
    ticks: Ticks
    unit: str | None = None
    """Of all its times, if that is known."""
    whole: bool | tuple[Label, ...] | None = None
    calendar: Calendar | None = None
    """Only for how its times are shown."""

    @classmethod
    def checked(
        cls,
        durations: object,
        classes: object,
        *,
        machines: object = None,
        setup: object = None,
        ids: object = None,
        releases: object = None,
        changeovers: object = None,
        whole: object = None,
        due: object = None,
        weights: object = None,
        unit: str | None = None,
        calendar: object = None,
    ) -> Problem:
        machines = list(islice(machines, MAX_LISTED + 1)) if isinstance(machines, Iterator) else machines
        times, unit = checked_durations(durations, Machines.checked(machines, "s").count, unit)
        jobs = Jobs.checked(times, classes, ids, releases, due, weights, unit)
        setups = Setups.checked(setup, changeovers, jobs.class_labels, unit)
        return cls.of(jobs, Machines.checked(machines, unit), setups, unit, _checked_whole(whole)).with_calendar(
            calendar
        )

    @classmethod
    def of(cls, jobs: Jobs, machines: Machines, setups: Setups, unit: str | None, whole: Any = None) -> Problem:
        """From parts that are checked, though not yet against each other."""
        draft = cls(jobs, machines, setups, Ticks(), unit, whole)
        if draft.is_plain:
            return replace(draft, ticks=Ticks.fitting(jobs.durations, setups.by_class, jobs.releases, unit))
        problem = replace(draft, ticks=draft.plant.ticks)
        vars(problem).update(plant=draft.plant)
        problem.check_whole_classes()
        return problem

    def check_whole_classes(self) -> None:
        stranded = self.is_whole.copy()
        for column in range(len(self.plant.sources)) if stranded.any() else ():
            gaps = np.isnan(self.plant.durations_in(column))
            stranded &= np.bincount(self.jobs.codes[gaps], minlength=len(stranded)) > 0
        if stranded.any():
            label = show(self.jobs.class_labels[stranded.argmax()])
            raise Infeasible(f"the class {label} must stay whole, but no machine can run all of its jobs")

    def arguments(self) -> dict[str, Any]:
        """What would make this problem again."""
        jobs, setups = self.jobs, self.setups
        values = (jobs.durations, jobs.classes, self.machines.argument, setups.given, jobs.given_ids, jobs.releases)
        return dict(zip(ARGUMENTS, (*values, setups.table, self.whole, jobs.due, jobs.weights), strict=True))

    def with_machines(self, machines: object) -> Problem:
        """From one count to another this takes no time, since it keeps what has been worked out."""
        fleet = Machines.checked(machines, self.unit)
        if fleet.listed or not self.has_like_machines:
            return self.with_arguments(machines=fleet.argument)
        twin = replace(self, machines=fleet)
        vars(twin).update({name: value for name, value in vars(self).items() if name != "native_plant"} | vars(twin))
        return twin

    def with_calendar(self, calendar: object) -> Problem:
        """`None` changes nothing."""
        if calendar is None:
            return self
        twin = replace(self, calendar=checked_calendar(calendar, self.unit))
        vars(twin).update(vars(self) | vars(twin))
        return twin

    def with_arguments(self, **changes: Any) -> Problem:
        return Problem.checked(**self.arguments() | changes, unit=self.unit, calendar=self.calendar)

    @property
    def clock(self) -> Clock:
        return Clock(self.unit, self.calendar)

    def time(self, name: str, value: object) -> Number:
        """An argument such as a deadline, checked and in this problem's unit. With a calendar it may be a date."""
        if isinstance(value, datetime.date) or (isinstance(value, str) and re.match(r"\d{4}-\d\d-", value)):
            if self.calendar is None:
                raise InputError(f"{name} is the date {show(str(value))}, which needs a calendar (--start)")
            seconds = working_times(self.calendar, [iso_moment(name, value)], is_due=name != "--now")
            if not 0 <= seconds[0] < np.inf:
                raise InputError(f"{name} is {show(str(value))}, which is before the start or a hundred years after it")
            value = datetime.timedelta(seconds=seconds[0])
        return checked.number(name, in_unit(name, value, self.unit))

    def equals(self, other: Problem) -> bool:
        return (
            (self.machines.count, self.machines.listed) == (other.machines.count, other.machines.listed)
            and self.jobs.equals(other.jobs)
            and np.array_equal(self.setups.by_class, other.setups.by_class)
            and self.setups.table == other.setups.table
            and np.array_equal(self.is_whole, other.is_whole)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Unpickled arrays are writable, so the problem is made anew from them."""
        return _rebuilt, (self.arguments(), self.unit, self.calendar)

    @cached_property
    def traits(self) -> list[str]:
        """What it has beyond the paper's problem and releases, in words."""
        found = {
            "a table of changeovers": self.setups.table is not None,
            "durations by machine": self.jobs.durations.ndim == 2,
            "classes that stay whole": bool(self.whole),
            "due dates": self.jobs.due is not None,
        }
        return [trait for trait, is_there in found.items() if is_there] + self.machines.traits()

    @property
    def is_plain(self) -> bool:
        return not self.traits

    @property
    def has_like_machines(self) -> bool:
        """Whether nothing is said of any one machine, so that there could be more or fewer of them."""
        has_own_tables = self.setups.table is not None and self.setups.table.times.ndim == 3
        return self.jobs.durations.ndim == 1 and not has_own_tables and not self.machines.traits()

    @property
    def usable_machines(self) -> int:
        """The machines that can get a job."""
        if self.machines.count is None:
            raise InputError("the number of machines is not given: pass machines=N (--machines N)")
        return max(1, min(self.machines.count, len(self.jobs))) if self.has_like_machines else self.machines.count

    @cached_property
    def is_whole(self) -> Array:
        """For each class."""
        labels = self.jobs.class_labels
        flags = np.full(len(labels), self.whole is True)
        if isinstance(self.whole, tuple):
            codes = positions(self.whole, labels.tolist())
            known = labels.tolist() + list(self.setups.table.classes if self.setups.table is not None else ())
            for at in np.flatnonzero(positions(self.whole, known) < 0)[:1]:
                raise InputError(
                    f"whole names {show(self.whole[at])}, which is no class{nearest(self.whole[at], known)}"
                )
            flags[codes[codes >= 0]] = True
        return flags

    @cached_property
    def duration_ticks(self) -> Array:
        return self.ticks.count(self.jobs.durations)

    @cached_property
    def setup_ticks(self) -> Array:
        return self.ticks.count(self.setups.by_class)

    @cached_property
    def native(self) -> NativeProblem:
        """The jobs of a plain problem as the `partition` engine holds them."""
        durations, setups = self.duration_ticks.view(np.uint64), self.setup_ticks.view(np.uint64)
        return NativeProblem(durations, self.jobs.codes, setups, self.jobs.id_order)

    @cached_property
    def plant(self) -> Plant:
        return Plant.of(self.jobs, self.machines, self.setups, self.unit)

    @cached_property
    def native_plant(self) -> NativePlant:
        return NativePlant.of(self.plant, self.usable_machines, self.is_whole)


def _checked_whole(whole: object) -> bool | tuple[Label, ...] | None:
    if whole is None or isinstance(whole, bool | np.bool_):
        return True if whole else None
    if not isinstance(whole, Iterable) or isinstance(whole, str | bytes | Mapping):
        raise InputError(f"whole must be True or a list of classes, not {show(whole)}")
    labels = [checked.label("each class in whole", label) for label in islice(whole, MAX_JOBS)]
    return tuple(sorted(labels, key=str) if isinstance(whole, set | frozenset) else labels) or None


def _rebuilt(arguments: dict[str, Any], unit: str | None, calendar: Calendar | None) -> Problem:
    return Problem.checked(**arguments, unit=unit, calendar=calendar)
