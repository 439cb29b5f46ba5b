"""The options of `solve`, checked once."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from . import _checks
from ._errors import InputError, show
from ._methods import METHODS
from ._result import Progress
from ._schedule import Schedule

MOST_THREADS = 256
EPS_PARTS = 10**18
"""The core takes eps as a whole number of these parts."""


@dataclass(kw_only=True)
class Options:
    method: str = "auto"
    eps: float = 0.1
    time_limit: float | None = None
    work_limit: int | None = None
    gap: float = 0.0
    threads: int | None = None
    seed: int = 0
    initial: Schedule | None = None
    progress: Callable[[Progress], object] | None = None
    stop: Callable[[], None] | None = None
    """Not for users. The core calls it now and then, and stops if it raises."""

    def __post_init__(self) -> None:
        _checks.choice("method", self.method, METHODS)
        self.eps = _checks.number("eps", self.eps)
        if not 0 < self.eps <= 1:
            raise InputError(f"eps must be above 0 and at most 1, not {show(self.eps)}")
        self.gap = min(_checks.number("gap", self.gap), 1e18)
        self.seed = _checks.integer("seed", self.seed, 0)
        if self.time_limit is not None:
            is_endless = isinstance(self.time_limit, float) and self.time_limit == float("inf")
            self.time_limit = 1e15 if is_endless else min(_checks.number("time_limit", self.time_limit), 1e15)
        if self.work_limit is not None:
            self.work_limit = min(_checks.integer("work_limit", self.work_limit, 0), 2**63)
        if self.threads is not None:
            self.threads = _checks.integer("threads", self.threads, 1)
        if self.initial is not None and not isinstance(self.initial, Schedule):
            raise InputError(f"initial must be a Schedule, not {show(self.initial)}")
        if self.progress is not None and not callable(self.progress):
            raise InputError(f"progress must be a function, not {show(self.progress)}")

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any], without: tuple[str, ...] = ()) -> Options:
        """For the functions that pass `**solve_options` on."""
        for name in keywords:
            _checks.choice(
                "each solve option", name, [field.name for field in fields(cls) if field.name not in (*without, "stop")]
            )
        return cls(**keywords)

    @property
    def eps_parts(self) -> int:
        return int(Fraction(repr(self.eps)) * EPS_PARTS)

    @property
    def thread_count(self) -> int:
        return min(self.threads or cores(), MOST_THREADS)


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
