"""What the jobs run on."""

from __future__ import annotations

from dataclasses import dataclass

from .._errors import InputError, show
from . import checked
from .values import MAX_MACHINES


@dataclass(frozen=True)
class Machines:
    count: int | None
    """`None` where the question is how many are needed."""

    @classmethod
    def checked(cls, machines: object) -> Machines:
        count = None if machines is None else checked.integer("machines", machines, 1)
        if count is not None and count >= MAX_MACHINES:
            raise InputError(f"machines is {show(count)}, past the limit of 2^63")
        return cls(count)

    @property
    def last(self) -> int:
        """The highest number that a machine may have."""
        return (self.count or MAX_MACHINES) - 1
