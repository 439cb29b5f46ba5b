"""The types of the values in every record, and their limits."""

from __future__ import annotations

from typing import Any, TypeAlias

from numpy.typing import NDArray

Number: TypeAlias = int | float
Label: TypeAlias = str | int
Array: TypeAlias = NDArray[Any]

MAX_JOBS = 50_000_000
MAX_TICKS = 2**62
MAX_HORIZON = 2**60
"""Where the order of jobs matters, no plan may be able to last this many ticks."""
MAX_MACHINES = 2**63
"""Machine numbers are 64-bit integers, so they stay below this."""
TOLERANCE = 1e-12
"""The share of a time by which sums of floats may be off."""


def frozen(array: Array) -> Array:
    """A view that cannot be written to, nor be made writable."""
    array.flags.writeable = False
    return array.view()
