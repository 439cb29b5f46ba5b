"""What the user says about how a file is written, where the file leaves it open."""

from __future__ import annotations

from dataclasses import dataclass

from .._model import checked
from .._model.calendar import Calendar, checked_calendar
from .._model.units import CLOCKS, SECONDS

_CHOICES = {"decimal": (".", ","), "clock": CLOCKS, "unit": tuple(SECONDS), "dates": ("day-first", "month-first")}


@dataclass(frozen=True, kw_only=True)
class Spelling:
    encoding: str | None = None
    decimal: str | None = None
    clock: str | None = None
    unit: str | None = None
    """Of durations that state none."""
    dates: str | None = None
    calendar: Calendar | None = None
    """What its dates are read through."""

    def __post_init__(self) -> None:
        checked_calendar(self.calendar, "s")
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                checked.choice(name, getattr(self, name), choices)
