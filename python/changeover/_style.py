"""What an instance remembers of its file, so that plans come back in the user's terms."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Style:
    source: Path | None = None
    """The file that no plan may replace."""
    unit: str | None = None
    separator: str = ","
    decimal: str = "."
    holds_tests: bool = False
