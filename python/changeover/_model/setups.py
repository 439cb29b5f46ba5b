"""What a change of class costs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias
from unicodedata import normalize

import numpy as np

from .._errors import InputError, show
from . import checked
from .values import Array, Label, Number, frozen

SetupArgument: TypeAlias = float | Mapping[Any, float]


@dataclass(frozen=True, eq=False)
class Setups:
    given: Number | dict[Label, Number]
    by_class: Array
    """The setup of each of the jobs' classes."""

    @classmethod
    def checked(cls, setup: object, class_labels: Array) -> Setups:
        given = checked_setup(setup)
        return cls(given, _setup_of_each(class_labels, given))

    @property
    def is_common(self) -> bool:
        return not isinstance(self.given, dict) or bool(np.all(self.by_class == self.by_class[:1]))


def checked_setup(setup: object) -> Number | dict[Label, Number]:
    if not isinstance(setup, Mapping):
        return checked.time("setup", setup)
    setups: dict[Label, Number] = {}
    for key, value in setup.items():
        label = checked.label("each key of setup", key)
        if isinstance(label, int) and str(label) in setup:
            raise InputError(f"setup has both {label} and '{label}': a number and its text cannot both be labels")
        setups[label] = checked.time(f"setup[{show(label)}]", value)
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
    return checked.times("setup", setups)
