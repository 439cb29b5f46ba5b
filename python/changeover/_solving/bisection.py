"""The α-relaxed binary search around the block algorithm's decision. All times are in ticks.

A no proves that the optimum is above the guess, and the core then raises the run's bound. A yes brings a plan within
the guarantee of that guess, but does not show that the optimum is below it, and the answers are not monotone. An
undecided guess moves the search on and proves nothing.
"""

from __future__ import annotations

from dataclasses import dataclass

from .._core import Run
from .options import ENDLESS_STEPS, EPS_PARTS

FIRST_STEPS = 8_000_000
"""What one guess may spend at first. Most answers come at once or not for very long."""
_SQUEEZE_PARTS = 100_000
"""Squeezing ends within one such part of the capacity."""


@dataclass(frozen=True)
class Guarantee:
    """The block algorithm's promise for one instance."""

    longest: int
    eps_parts: int

    def ceiling(self, guess: int) -> int:
        """The largest makespan allowed beside this bound."""
        block = min(3 * guess // 2, guess + max(self.longest - 1, 0))
        return block + block * self.eps_parts // EPS_PARTS

    def is_met(self, run: Run) -> bool:
        return run.makespan <= self.ceiling(run.bound)


def certify(run: Run, guarantee: Guarantee) -> None:
    """Bisect until the guarantee holds, with more steps for each guess in every pass, or until a limit."""
    steps = FIRST_STEPS
    while not guarantee.is_met(run) and _may_go_on(run):
        bisect(run, guarantee, steps)
        steps = min(4 * steps, ENDLESS_STEPS)


def bisect(run: Run, guarantee: Guarantee, steps: int = FIRST_STEPS) -> None:
    """One binary search. It begins at the bound itself, where a yes settles everything."""
    low, high = run.bound, run.makespan
    guess = low
    while low < high and _may_go_on(run):
        if run.decide(guess, guarantee.eps_parts, steps):
            high = guess
        else:
            low = max(guess + 1, run.bound)
        if guarantee.is_met(run):
            return
        guess = (low + high) // 2
        # The best plan already answers yes for large guesses.
        while low < high and run.makespan <= guarantee.ceiling(guess):
            high, guess = guess, (low + guess) // 2


def squeeze(run: Run) -> None:
    """Shrink the capacity without rounding, since the guarantee is a ceiling and not the aim."""
    low = run.bound
    while (run.makespan - low) * _SQUEEZE_PARTS > low and _may_go_on(run):
        capacity = (low + run.makespan - 1) // 2
        if not run.squeeze(capacity, FIRST_STEPS):
            low = capacity + 1


def _may_go_on(run: Run) -> bool:
    return not run.is_settled and run.limit() is None
