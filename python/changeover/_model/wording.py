"""Numbers as people read them."""

from __future__ import annotations

import math


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")


def format_time(time: float, unit: str | None = None) -> str:
    """Whole if it is short, else to seven digits or two decimals."""
    if isinstance(time, float) and len(f"{time:.15g}") > 13:
        time = round(time, max(2, 6 - math.floor(math.log10(abs(time)))))
    return f"{time:,}".removesuffix(".0") + (f" {unit}" if unit else "")


def relative_gap(makespan: float, bound: float) -> float:
    return 0.0 if makespan == bound else (makespan - bound) / bound if bound else math.inf


def quality(makespan: float, bound: float) -> str:
    """The gap in plain words, rounded up so that they stay true."""
    if makespan == bound:
        return "optimal"
    return f"at most {-(-relative_gap(makespan, bound) * 10_000 // 1) / 100:.2f}% above the best possible"
