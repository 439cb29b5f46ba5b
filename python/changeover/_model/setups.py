"""What a change of class costs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeAlias

import numpy as np

from .._errors import InputError, show
from . import checked
from .conversion import in_unit
from .labels import loose_text
from .values import Array, Label, Number, frozen

SetupArgument: TypeAlias = float | timedelta | str | Mapping[Any, Any]


@dataclass(frozen=True, eq=False)
class Setups:
    given: Number | dict[Label, Number]
    by_class: Array
    """The setup of each of the jobs' classes."""

    @classmethod
    def checked(cls, setup: object, class_labels: Array, unit: str | None) -> Setups:
        given = checked_setup(setup, unit)
        return cls(given, _setup_of_each(class_labels, given))

    @property
    def is_common(self) -> bool:
        return not isinstance(self.given, dict) or bool(np.all(self.by_class == self.by_class[:1]))


def checked_setup(setup: object, unit: str | None) -> Number | dict[Label, Number]:
    """One time, or a time for each class from a mapping or a pandas Series."""
    items = getattr(setup, "items", None)
    if not (isinstance(setup, Mapping) or (callable(items) and getattr(setup, "ndim", None) == 1)):
        return checked.time("setup", in_unit("setup", setup, unit))
    setups: dict[Label, Number] = {}
    keys: dict[str, Label] = {}
    for key, value in items():  # type: ignore[misc]
        label = checked.label("each key of setup", key)
        if label in setups:
            raise InputError(f"setup has the class {show(label)} twice")
        if keys.setdefault(str(label), label) != label:
            raise InputError(f"setup has both {label} and '{label}': a number and its text cannot both be labels")
        name = f"setup[{show(label)}]"
        setups[label] = checked.time(name, value if type(value) in (int, float) else in_unit(name, value, unit))
    return setups


def _setup_of_each(labels: Array, setup: Number | dict[Label, Number]) -> Array:
    if not isinstance(setup, dict):
        return frozen(np.full(len(labels), int(setup) if setup == int(setup) else setup))
    by_text = dict(zip(map(str, setup), setup.values(), strict=True))
    setups = list(map(by_text.get, map(str, labels.tolist())))
    if None in setups:
        loosely = {loose_text(text): time for text, time in by_text.items()}
        setups = [by_text.get(text, loosely.get(loose_text(text))) for text in map(str, labels.tolist())]
    if None in setups:
        raise InputError(f"setup has no time for class {show(labels[setups.index(None)])}")
    return checked.times("setup", setups)
