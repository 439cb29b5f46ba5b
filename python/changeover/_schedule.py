"""Where and when each job runs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _checks, _core
from ._checker import find_faults
from ._checks import Array, Label, Number, frozen
from ._errors import InputError, InvalidSchedule, show
from ._instance import Instance, checked_instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Setup(NamedTuple):
    """A machine being prepared for a class."""

    machine: int
    job_class: Label
    start: Number
    end: Number


class Timeline(NamedTuple):
    """The times of a schedule. All but `order` follow the instance's rows."""

    order: Array
    """The rows, machine by machine, in running order."""
    start: Array
    end: Array
    has_setup: Array
    """Whether a setup ends just as the job starts."""


class Schedule:
    """A machine and a start for each job. `solve`, `simulate`, `from_assignment` and `read` make them."""

    _instance: Instance
    _assignment: Array
    _given_timeline: Timeline | None
    _given_makespan: Number | None
    _known_bound: Number | None = None
    """For the chart."""

    def __init__(self) -> None:
        raise InputError("make a Schedule with solve, Schedule.from_assignment or Schedule.read")

    @classmethod
    def _of(
        cls, instance: Instance, machine: Array, timeline: Timeline | None = None, makespan: Number | None = None
    ) -> Schedule:
        """Times that are not given are worked out when first asked for."""
        schedule = object.__new__(cls)
        schedule._instance, schedule._assignment = instance, machine
        schedule._given_timeline, schedule._given_makespan = timeline, makespan
        return schedule

    @classmethod
    def from_assignment(cls, instance: Instance, machine: Iterable[Any]) -> Schedule:
        """The schedule that runs job `j` on `machine[j]`, each class once and its jobs in input order."""
        instance = checked_instance(instance)
        flat = _checks.column("machine", machine, len(instance))
        count = 2**63 if instance.machines is None else instance.machines
        if isinstance(flat, list) or flat.dtype.kind not in "iu":
            is_plain = set(map(type, flat)) <= {int}
            listed = flat if is_plain else [_checks.integer(f"machine[{j}]", m, 0) for j, m in enumerate(flat)]
            flat = np.array(listed, dtype=object)
        if len(flat) and not 0 <= int(flat.min()) <= int(flat.max()) < count:
            row = int(np.argmin(flat) if flat.min() < 0 else np.argmax(flat))
            raise InputError(f"machine[{row}] is {show(flat[row])}, but machines are numbered 0 to {count - 1}")
        return cls._of(instance, flat.astype(np.int64))

    @classmethod
    def read(
        cls,
        path: str | PathLike[str],
        instance: Instance,
        *,
        sheet: str | int | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        clock: str | None = None,
    ) -> Schedule:
        """A plan file for this instance, which needs at least ids and machines. Raises `InvalidSchedule` if wrong."""
        from ._io.plan_reader import read_plan

        return read_plan(path, checked_instance(instance), sheet, encoding, decimal, clock)

    @property
    def instance(self) -> Instance:
        """The problem that this schedule is for."""
        return self._instance

    @property
    def machine(self) -> Array:
        """Each job's machine, from 0."""
        return self._machine

    @property
    def start(self) -> Array:
        """When each job starts, after any setup."""
        return self._timeline.start

    @property
    def end(self) -> Array:
        """When each job ends."""
        return self._timeline.end

    @property
    def makespan(self) -> Number:
        """When the last job ends."""
        if self._given_makespan is None:
            self._given_makespan = self.end.max(initial=0).item()
        return self._given_makespan

    @property
    def setups(self) -> Sequence[Setup]:
        """Every setup, by machine and time."""
        return self._setups

    @property
    def setup_time(self) -> Number:
        """The time that all setups take together."""
        instance = self._instance
        counts = np.bincount(instance._codes[self._timeline.has_setup], minlength=len(instance._setups))
        if not instance._ticks.is_exact:
            return float(counts @ instance._setups.astype(np.float64))
        total: Number = instance._ticks.time(int(counts.astype(object) @ instance._setup_ticks.astype(object)))
        return total

    def jobs_on(self, machine: int) -> list[Label]:
        """The ids of a machine's jobs, in running order."""
        count = self._instance.machines
        if _checks.integer("machine", machine, 0) >= (count or 2**63):
            raise InputError(f"machine is {show(machine)}, but machines are numbered 0 to {(count or 2**63) - 1}")
        first, last = (np.searchsorted(self._machines_in_order, int(machine), side) for side in ("left", "right"))
        return list(self._instance.ids[self._timeline.order[first:last]].tolist())

    def validate(self) -> None:
        """Check the times against the instance, trusting nothing. Raises `InvalidSchedule` with the faults."""
        faults = find_faults(self._instance, self.machine, self._timeline.order, self.start, self.end)
        if self.makespan != self.end.max(initial=0):
            faults.append(f"the makespan is given as {self.makespan}, but the last job ends at {self.end.max()}")
        if faults:
            raise InvalidSchedule(faults)

    def write(self, path: str | PathLike[str]) -> None:
        """Save as CSV, TSV, xlsx or JSON, by the file's suffix."""
        from ._io.writers import write_plan

        write_plan(self, path)

    def to_frame(self) -> Any:
        """The plan by machine and start, as a pandas frame, or else a Polars or Arrow one: whichever is installed."""
        from ._io.writers import plan_frame

        return plan_frame(self)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a Gantt chart on `ax`, or on a new figure, and return the axes."""
        from ._plot import draw

        return draw(self, ax)

    def __repr__(self) -> str:
        return f"<Schedule: {len(self._instance)} jobs, makespan {self.makespan}>"

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = (self._instance, self._assignment, self._given_timeline, self._given_makespan)
        return Schedule._of, arguments, {"_known_bound": self._known_bound}

    @cached_property
    def _machine(self) -> Array:
        return frozen(self._assignment.astype(np.int64))

    @cached_property
    def _machines_in_order(self) -> Array:
        return self.machine[self._timeline.order]

    @cached_property
    def _timeline(self) -> Timeline:
        timeline = self._given_timeline or timeline_of(self._instance, self._assignment)
        return Timeline(*(frozen(array if array.flags.owndata else array.copy()) for array in timeline))

    @cached_property
    def _setup_start(self) -> Array:
        """When the setup before each job starts, or the job itself if it needs none."""
        instance, ticks = self._instance, self._instance._ticks
        is_on_ticks = ticks.is_exact and np.array_equal(ticks.time(ticks.count(self.start)), self.start)
        start, setups = (
            (ticks.count(self.start), instance._setup_ticks) if is_on_ticks else (self.start, instance._setups)
        )
        early: Array = np.maximum(start - setups[instance._codes] * self._timeline.has_setup, 0)
        return ticks.time(early) if is_on_ticks else early

    @cached_property
    def _setups(self) -> tuple[Setup, ...]:
        order = self._timeline.order
        rows = order[self._timeline.has_setup[order]]
        labels = self._instance._labels[self._instance._codes[rows]]
        columns = (self.machine[rows], labels, self._setup_start[rows], self.start[rows])
        return tuple(map(Setup, *(column.tolist() for column in columns)))


def dense(machine: Array) -> Array:
    """Machine numbers for the core: below the number of jobs, and in the same order."""
    if machine.max(initial=0) >= len(machine):
        machine = np.unique(machine, return_inverse=True)[1]
    return machine.astype(np.uint32, copy=False)


def class_changes(instance: Instance, machine: Array, order: Array) -> Array:
    """Whether each job is its machine's first or follows a job of another class."""
    machines, codes = machine[order], instance._codes[order]
    changes = np.ones(len(order), dtype=bool)
    changes[order[1:]] = (machines[1:] != machines[:-1]) | (codes[1:] != codes[:-1])
    return changes


def timeline_of(instance: Instance, machine: Array, order: Array | None = None) -> Timeline:
    """Run the jobs as early as possible, in the given order or else with each class once on a machine."""
    machine, ticks = dense(machine), instance._ticks
    order = _core.running_order(machine, instance._codes) if order is None else order.astype(np.uint32)
    has_setup = class_changes(instance, machine, order)
    convert = ticks.count if ticks.is_exact else lambda times: times.astype(np.float64)
    durations, setups = convert(instance._durations), convert(instance._setups)
    releases = None if instance._releases is None else convert(instance._releases)
    try:
        start = _core.start_times(order, machine, instance._codes, (durations, setups, releases))
    except OverflowError:
        raise InputError("with its repeated setups this plan is past the limit of 2^62 ticks") from None
    end = start + durations
    if ticks.is_exact:
        start, end = ticks.time(start), ticks.time(end)
    return Timeline(order, start, end, has_setup)
