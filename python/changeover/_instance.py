"""The problem as the user states it."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from functools import cached_property
from os import PathLike
from types import MappingProxyType
from typing import Any, TypeAlias
from unicodedata import normalize

import numpy as np

from . import _checks, _core, _labels
from ._checks import Array, Label, Number, frozen
from ._errors import InputError, show
from ._style import Style
from ._ticks import Ticks

Setups: TypeAlias = float | Mapping[Any, float]

_FIELDS = ("durations", "classes", "machines", "setup", "ids", "releases")


class Instance:
    """Jobs with a duration and a class, for identical machines that need a setup whenever the class changes.

    `setup` is one number, or a mapping from class to number. `ids` default to positions. `releases` are the times at
    which jobs arrive, for `simulate`. An instance is immutable and keeps its own copy of the data.
    """

    _style = Style()
    _ids: Array | None
    _id_order: Array | None

    def __init__(
        self,
        durations: Iterable[Any],
        classes: Iterable[Any],
        *,
        machines: int | None = None,
        setup: Setups,
        ids: Iterable[Any] | None = None,
        releases: Iterable[Any] | None = None,
    ) -> None:
        self._machines = _checked_machines(machines)
        self._durations = _checks.times("durations", durations)
        jobs = len(self._durations)
        self._codes, self._labels = _labels.number_classes(classes, jobs)
        self._ids, self._id_order = (None, None) if ids is None else _labels.order_ids(ids, jobs)
        self._releases = None if releases is None else _checks.times("releases", releases, jobs)
        self._setup = checked_setup(setup)
        self._setups = _setup_of_each(self._labels, self._setup)
        self._ticks = Ticks.fitting(self._durations, self._setups, self._releases)

    @property
    def durations(self) -> Array:
        """Each job's duration."""
        return self._durations

    @property
    def classes(self) -> Array:
        """Each job's class."""
        return self._classes

    @property
    def machines(self) -> int | None:
        """The number of machines, if given."""
        return self._machines

    @property
    def setup(self) -> Number | Mapping[Label, Number]:
        """The setup time, or a read-only mapping from class to setup time."""
        return MappingProxyType(self._setup) if isinstance(self._setup, dict) else self._setup

    @property
    def ids(self) -> Array:
        """Each job's id."""
        return self._positions if self._ids is None else self._ids

    @property
    def releases(self) -> Array | None:
        """Each job's release time, if given."""
        return self._releases

    def replace(self, **changes: Any) -> Instance:
        """A copy with some of the constructor's arguments changed."""
        for name in changes:
            _checks.choice("each argument of replace", name, _FIELDS)
        if changes.keys() <= {"machines"}:
            twin = copy.copy(self)
            twin._machines = _checked_machines(changes.get("machines", self._machines))
            return twin
        return styled_instance(self._arguments() | changes, self._style)

    def write(self, path: str | PathLike[str]) -> None:
        """Save as JSON, CSV, TSV or xlsx, by the file's suffix. Only JSON holds the number of machines."""
        from ._io.writers import write_instance

        write_instance(self, path)

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        *,
        machines: int | None = None,
        setup: Setups | None = None,
        columns: Mapping[str, str | None] | None = None,
        decimal: str | None = None,
        clock: str | None = None,
    ) -> Instance:
        """The instance in a pandas, Polars or Arrow table. Columns are found as `read` finds them."""
        from ._io.instance_reader import from_frame

        return from_frame(frame, machines, setup, columns, decimal, clock)

    def __len__(self) -> int:
        return len(self._durations)

    def __repr__(self) -> str:
        setup = "per class" if isinstance(self._setup, dict) else self._setup
        return f"<Instance: {len(self)} jobs, {len(self._labels)} classes, machines {self._machines}, setup {setup}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or (
            self._machines == other._machines
            and self._has_jobs_of(other)
            and np.array_equal(self._releases, other._releases)  # type: ignore[arg-type]
            and self.ids.tolist() == other.ids.tolist()
            and self._labels.tolist() == other._labels.tolist()
            and np.array_equal(self._setups, other._setups)
        )

    def __hash__(self) -> int:
        return hash((self._machines, len(self), tuple(self._durations[:16].tolist())))

    def __copy__(self) -> Instance:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return styled_instance, (self._arguments(), self._style)

    def _arguments(self) -> dict[str, Any]:
        values = (self._durations, self.classes, self._machines, self._setup, self._ids, self._releases)
        return dict(zip(_FIELDS, values, strict=True))

    def _has_jobs_of(self, other: Instance) -> bool:
        return np.array_equal(self._durations, other._durations) and np.array_equal(self._codes, other._codes)

    def _name(self, row: int) -> str:
        return f"job {show(row if self._ids is None else self._ids[row])}"

    @property
    def _usable_machines(self) -> int:
        """The machines that can get a job."""
        if self._machines is None:
            raise InputError("the number of machines is not given: pass machines=N (--machines N)")
        return max(1, min(self._machines, len(self)))

    @property
    def _has_common_setup(self) -> bool:
        return not isinstance(self._setup, dict) or bool(np.all(self._setups == self._setups[:1]))

    @cached_property
    def _classes(self) -> Array:
        return frozen(self._labels[self._codes])

    @cached_property
    def _positions(self) -> Array:
        return frozen(np.arange(len(self)))

    @cached_property
    def _duration_ticks(self) -> Array:
        return self._ticks.count(self._durations)

    @cached_property
    def _setup_ticks(self) -> Array:
        return self._ticks.count(self._setups)

    @cached_property
    def _problem(self) -> _core.Problem:
        durations, setups = self._duration_ticks.view(np.uint64), self._setup_ticks.view(np.uint64)
        return _core.Problem(durations, self._codes, setups, self._id_order)


def styled_instance(arguments: dict[str, Any], style: Style) -> Instance:
    instance = Instance(**arguments)
    instance._style = style
    return instance


def _checked_machines(machines: object) -> int | None:
    count = None if machines is None else _checks.integer("machines", machines, 1)
    if count is not None and count >= 2**63:
        raise InputError(f"machines is {show(count)}, past the limit of 2^63")
    return count


def checked_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be an Instance, not {show(instance)}")
    return instance


def checked_setup(setup: object) -> Number | dict[Label, Number]:
    if not isinstance(setup, Mapping):
        return _checks.time("setup", setup)
    setups: dict[Label, Number] = {}
    for key, value in setup.items():
        label = _checks.label("each key of setup", key)
        if isinstance(label, int) and str(label) in setup:
            raise InputError(f"setup has both {label} and '{label}': a number and its text cannot both be labels")
        setups[label] = _checks.time(f"setup[{show(label)}]", value)
    return setups


def _setup_of_each(labels: Array, setup: Number | dict[Label, Number]) -> Array:
    if not isinstance(setup, dict):
        return frozen(np.full(len(labels), int(setup) if setup == int(setup) else setup))
    by_text = dict(zip(map(str, setup), setup.values(), strict=True))
    setups = list(map(by_text.get, map(str, labels.tolist())))
    if None in setups:  # an accent may be one character in the class and two in the key
        composed = {normalize("NFC", text): time for text, time in by_text.items()}
        setups = [by_text.get(text, composed.get(normalize("NFC", text))) for text in map(str, labels.tolist())]
    if None in setups:
        raise InputError(f"setup has no time for class {show(labels[setups.index(None)])}")
    return _checks.times("setup", setups)
