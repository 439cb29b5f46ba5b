"""What a solve ends with."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from .._model.plan import Plan
from .._model.values import Number


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The record behind `Result`, which explains the fields."""

    plan: Plan
    lower_bound: Number
    bound_reason: str
    tardiness_bound: Number = 0
    tardiness_reason: str = ""
    method: str
    stop_reason: str
    runtime: float
    stats: Mapping[str, int]


class CutShort(KeyboardInterrupt):
    """Ctrl-C stopped a solve, which still has an outcome."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome
