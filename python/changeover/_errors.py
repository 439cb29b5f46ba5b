"""Everything that the package raises on purpose."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result

MOST_FAULTS = 10
"""How many faults one message lists."""


class ChangeoverError(Exception):
    """The base of the package's errors."""


class InputError(ChangeoverError, ValueError):
    """An argument or a file cannot be used. The message names the place and the value."""


class InvalidSchedule(ChangeoverError):
    """A plan breaks the rules. `faults` has one sentence for each breach."""

    def __init__(self, faults: Sequence[str]) -> None:
        super().__init__(faults)
        self.faults = list(faults)

    def __str__(self) -> str:
        return list_faults(self.faults, len(self.faults))


class Infeasible(ChangeoverError):
    """No number of machines meets the deadline."""


class Undecided(ChangeoverError):
    """`decide` reached a limit before it had an answer."""


class SolveManyError(ChangeoverError):
    """Some instances of `solve_many` failed.

    `failures` maps their positions to what went wrong. `results` has the others' results, and `None` at those.
    """

    def __init__(self, results: Sequence[Result | None], failures: Mapping[int, BaseException]) -> None:
        super().__init__(results, failures)
        self.results, self.failures = list(results), dict(failures)

    def __str__(self) -> str:
        lines = [f"position {at}: {type(error).__name__}: {error}" for at, error in self.failures.items()]
        positions = ", ".join(map(str, list(self.failures)[:50])) + ", ..." * (len(lines) > 50)
        head = f"{len(lines)} of {len(self.results)} instances failed, at positions {positions}"
        return f"{head}\n{list_faults(lines, len(lines))}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `result` is the best so far.

    It is no `ChangeoverError`, so that `except Exception` does not swallow Ctrl-C.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def show(value: object) -> str:
    """A user's value for a message: short, quoted if text, and free of control characters."""
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(value, int) and value.bit_length() > 200:
        return f"an integer of {value.bit_length()} bits"
    try:
        text = repr(value[:100] if isinstance(value, str | bytes | list | tuple) else value)
    except (ValueError, RecursionError):
        text = f"a {type(value).__name__}"
    return printable(text if len(text) <= 100 else text[:97] + "...")


def printable(text: str) -> str:
    """The text with anything that a terminal might obey spelt out."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def list_faults(faults: Sequence[str], total: int) -> str:
    """The first few of `total` faults, one to a line."""
    more = [f"... and {total - MOST_FAULTS:,} more"] if total > MOST_FAULTS else []
    return "\n".join([*faults[:MOST_FAULTS], *more])
