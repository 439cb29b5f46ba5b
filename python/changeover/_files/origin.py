"""How a problem's file was spelt, so that plans come back in the user's terms. It is no part of the problem."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Origin:
    source: Path | None = None
    """The file that no plan may replace."""
    separator: str = ","
    decimal: str = "."
    holds_tests: bool = False
