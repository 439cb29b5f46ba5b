"""The problem as the user states it."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from os import PathLike
from types import MappingProxyType
from typing import Any

from .._errors import InputError, show
from .._files.origin import Origin
from .._files.spelling import Spelling
from .._model import checked
from .._model.problem import ARGUMENTS, Problem
from .._model.setups import SetupArgument
from .._model.values import Array, Label, Number


class Instance:
    """Jobs with a duration and a class, for identical machines that need a setup whenever the class changes.

    `setup` is one number, or a mapping from class to number. `ids` default to positions. `releases` are the times at
    which jobs arrive, for `simulate`. Times may be timedeltas, which count in seconds. An instance is immutable
    and keeps its own copy of the data.
    """

    def __init__(
        self,
        durations: Iterable[Any],
        classes: Iterable[Any],
        *,
        machines: int | None = None,
        setup: SetupArgument,
        ids: Iterable[Any] | None = None,
        releases: Iterable[Any] | None = None,
    ) -> None:
        self._problem = Problem.checked(durations, classes, machines=machines, setup=setup, ids=ids, releases=releases)
        self._origin = Origin()

    @property
    def durations(self) -> Array:
        """Each job's duration."""
        return self._problem.jobs.durations

    @property
    def classes(self) -> Array:
        """Each job's class."""
        return self._problem.jobs.classes

    @property
    def machines(self) -> int | None:
        """The number of machines, if given."""
        return self._problem.machines.count

    @property
    def setup(self) -> Number | Mapping[Label, Number]:
        """The setup time, or a read-only mapping from class to setup time."""
        given = self._problem.setups.given
        return MappingProxyType(given) if isinstance(given, dict) else given

    @property
    def ids(self) -> Array:
        """Each job's id."""
        return self._problem.jobs.ids

    @property
    def releases(self) -> Array | None:
        """Each job's release time, if given."""
        return self._problem.jobs.releases

    @property
    def unit(self) -> str | None:
        """The unit of all its times, such as "min", if a file stated one. Timedeltas count in "s"."""
        return self._problem.unit

    @property
    def reading(self) -> dict[str, Any] | None:
        """For an instance from a file or frame: which column served as what, and what was left out."""
        return None if self._origin.reading is None else self._origin.reading.data()

    def replace(self, **changes: Any) -> Instance:
        """A copy with some of the constructor's arguments changed."""
        for name in changes:
            checked.choice("each argument of replace", name, ARGUMENTS)
        problem = self._problem
        if changes.keys() <= {"machines"}:
            return instance_of(problem.with_machines(changes.get("machines", self.machines)), self._origin)
        origin = self._origin
        if not changes.keys() <= {"machines", "setup"}:  # the file's timestamps may no longer be these jobs'
            origin = dataclasses.replace(origin, arrivals=None)
        return instance_of(Problem.checked(**problem.arguments() | changes, unit=problem.unit), origin)

    def write(self, path: str | PathLike[str]) -> None:
        """Save as JSON, CSV, TSV or xlsx, by the file's suffix. Only JSON holds the number of machines."""
        from .._files.writers import write_instance

        write_instance(self._problem, self._origin, path)

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        *,
        machines: int | None = None,
        setup: SetupArgument | None = None,
        columns: Mapping[str, str | None] | None = None,
        decimal: str | None = None,
        clock: str | None = None,
        unit: str | None = None,
        dates: str | None = None,
    ) -> Instance:
        """The instance in a pandas, Polars or Arrow table. Columns are found as `read` finds them."""
        from .._files.instance_reader import Request, from_frame

        spelling = Spelling(decimal=decimal, clock=clock, unit=unit, dates=dates)
        request = Request(machines=machines, setup=setup, columns=columns, spelling=spelling)
        return instance_of(*from_frame(frame, request))

    def __len__(self) -> int:
        return len(self._problem.jobs)

    def __repr__(self) -> str:
        setup = "per class" if isinstance(self.setup, Mapping) else self.setup
        classes = len(self._problem.jobs.class_labels)
        return f"<Instance: {len(self)} jobs, {classes} classes, machines {self.machines}, setup {setup}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or self._problem.equals(other._problem)

    def __hash__(self) -> int:
        return hash((self.machines, len(self), tuple(self.durations[:16].tolist())))


def instance_of(problem: Problem, origin: Origin) -> Instance:
    instance = object.__new__(Instance)
    instance._problem, instance._origin = problem, origin
    return instance


def problem_of(instance: object) -> Problem:
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be an Instance, not {show(instance)}")
    return instance._problem


def origin_of(instance: Instance) -> Origin:
    return instance._origin
