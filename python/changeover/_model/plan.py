"""Where and when each job of a problem runs."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError, show
from . import checked
from .problem import Problem
from .timeline import Timeline, timeline_of
from .values import Array, Label, Number, frozen


@dataclass(frozen=True, eq=False)
class Plan:
    """Times that are not given are worked out when first asked for, since many callers want only the makespan."""

    problem: Problem
    assignment: Array
    """Each job's machine, as integers of any type."""
    given_timeline: Timeline | None = None
    given_makespan: Number | None = None
    known_bound: Number | None = None
    """The best lower bound that came with the plan, for the chart."""

    @classmethod
    def checked(cls, problem: Problem, machine: object) -> Plan:
        """From a user's list of each job's machine."""
        flat, last = checked.column("machine", machine, len(problem.jobs)), problem.machines.last
        if isinstance(flat, list) or flat.dtype.kind not in "iu":
            is_plain = set(map(type, flat)) <= {int}
            listed = flat if is_plain else [checked.integer(f"machine[{j}]", m, 0) for j, m in enumerate(flat)]
            flat = np.array(listed, dtype=object)
        if len(flat) and not 0 <= int(flat.min()) <= int(flat.max()) <= last:
            row = int(np.argmin(flat) if flat.min() < 0 else np.argmax(flat))
            raise InputError(f"machine[{row}] is {show(flat[row])}, but machines are numbered 0 to {last}")
        return cls(problem, flat.astype(np.int64))

    def __reduce__(self) -> tuple[Any, ...]:
        """Leaves out what was worked out, which would come back writable."""
        return Plan, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def machine(self) -> Array:
        return frozen(self.assignment.astype(np.int64))

    @cached_property
    def timeline(self) -> Timeline:
        timeline = self.given_timeline or timeline_of(self.problem, self.assignment)
        return Timeline(*(frozen(array if array.flags.owndata else array.copy()) for array in timeline))

    @cached_property
    def makespan(self) -> Number:
        return self.timeline.end.max(initial=0).item() if self.given_makespan is None else self.given_makespan

    @cached_property
    def machines_in_order(self) -> Array:
        return self.machine[self.timeline.order]

    def ids_on(self, machine: int) -> list[Label]:
        """In running order."""
        first, last = (np.searchsorted(self.machines_in_order, machine, side) for side in ("left", "right"))
        return list(self.problem.jobs.ids[self.timeline.order[first:last]].tolist())

    @property
    def setup_count(self) -> int:
        return int(self.timeline.has_setup.sum())

    @property
    def setup_time(self) -> Number:
        problem, setups = self.problem, self.problem.setups.by_class
        counts = np.bincount(problem.jobs.codes[self.timeline.has_setup], minlength=len(setups))
        if not problem.ticks.is_exact:
            return float(counts @ setups.astype(np.float64))
        total: Number = problem.ticks.time(int(counts.astype(object) @ problem.setup_ticks.astype(object)))
        return total

    @cached_property
    def setup_start(self) -> Array:
        """When the setup before each job starts, or the job itself if it needs none."""
        problem, ticks, start = self.problem, self.problem.ticks, self.timeline.start
        is_on_ticks = ticks.is_exact and np.array_equal(ticks.time(ticks.count(start)), start)
        start, setups = (ticks.count(start), problem.setup_ticks) if is_on_ticks else (start, problem.setups.by_class)
        early: Array = np.maximum(start - setups[problem.jobs.codes] * self.timeline.has_setup, 0)
        return ticks.time(early) if is_on_ticks else early
