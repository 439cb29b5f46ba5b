"""From the user's times to the core's integer ticks, and back.

Whole numbers and short decimals are exact, and so are whole milliseconds where the unit is known. Anything else is
rounded *down* to a fine tick, so that a bound on the ticks is a bound on the times.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .._errors import InputError
from .floats import MOST_DECIMALS
from .grids import are_whole
from .units import SECONDS
from .values import MAX_HORIZON, MAX_TICKS, Array, Number

LOSS = 2.0**-22
"""The share of the longest time that all times together may lose to rounding: a quarter of a part in a million."""


@dataclass(frozen=True)
class Ticks:
    """A tick is one part in `per_unit * 2**bits` of the user's unit."""

    per_unit: int = 1
    bits: int = 0
    is_exact: bool = True

    @classmethod
    def fitting(cls, durations: Array, setups: Array, releases: Array | None, unit: str | None) -> Ticks:
        """The coarsest tick for these times. `setups` has one entry for each class."""
        columns = [durations, setups] if releases is None else [durations, setups, releases]
        latest = 0 if releases is None else releases.max(initial=0).item()
        total = _total(durations) + _total(setups) + latest
        if total >= MAX_TICKS:
            raise InputError(f"all work and setups together come to {total:.4g}, past the limit of 2^62 ticks")
        floats = [column for column in columns if column.dtype.kind == "f"]
        if not floats:
            return cls()
        for per_unit in _divisions(unit):
            # Below 2^52 a count of ticks survives the trip through a float.
            if total * per_unit < 2**52 and _are_multiples(floats, per_unit):
                return cls(per_unit=per_unit)
        longest = max(durations.max(initial=0), setups.max(initial=0)) or total
        fine_enough = 1 + math.frexp((len(durations) + len(setups)) / LOSS)[1] - math.frexp(longest)[1]
        return cls(bits=min(fine_enough, 61 - math.frexp(total)[1]), is_exact=False)

    @classmethod
    def spanning(
        cls, columns: Sequence[Array], speeds: Array, horizon: Number, finest: float, unit: str | None
    ) -> Ticks:
        """For the `sequence` engine: the coarsest tick in which these times, also over these speeds, are whole.

        No plan lasts longer than `horizon`. If no such tick will do, it is at most `finest`.
        """
        if horizon >= MAX_HORIZON:
            raise InputError(f"all work and setups together could come to {horizon:.4g}, past the limit of 2^60 ticks")
        parts = _common_numerator(speeds)
        for decimals in [1, *_divisions(unit)] if parts else ():
            # Below 2^48 a count of ticks survives the trip through a float, and a division by a speed.
            is_safe = horizon * decimals * parts < 2**48 or (decimals == 1 and set(speeds.tolist()) <= {0, 1})
            if is_safe and all(are_whole(column, decimals) for column in columns):
                return cls(per_unit=decimals * parts)
        return cls(bits=min(1 - math.frexp(finest)[1], 59 - math.frexp(horizon)[1]), is_exact=False)

    def count(self, times: Array) -> Array:
        """Each time in ticks."""
        if self.is_exact:
            return np.rint(times * self.per_unit).astype(np.int64) if self.per_unit > 1 else times
        if times.dtype.kind == "i":
            return times << min(self.bits, 62) if self.bits >= 0 else times >> -self.bits
        return np.floor(np.ldexp(times, self.bits)).astype(np.int64)

    def within(self, time: Number) -> int:
        """The most ticks that fit in this time, capped where every plan would fit."""
        exact = Fraction(repr(time)) if self.is_exact and time < 2**53 else Fraction(time)
        if self.is_exact and time < 2**53 and (nearest := round(exact * self.per_unit)) / self.per_unit == time:
            return min(nearest, MAX_TICKS)  # such as a third of an hour, which no decimal spells
        return min(math.floor(exact * self.per_unit * Fraction(2) ** self.bits), MAX_TICKS)

    def time(self, ticks: Any) -> Any:
        """A count of ticks, or an array of exact ones, in the user's unit."""
        if self.is_exact:
            return ticks / self.per_unit if self.per_unit > 1 else ticks
        return math.ldexp(ticks, -self.bits)

    def bound(self, ticks: int) -> Number:
        """A lower bound in the user's unit. An inexact one is shaved, since sums of floats may round down."""
        time: Number = self.time(ticks)
        return time if self.is_exact else time * (1 - 2.0**-26)


def _divisions(unit: str | None) -> list[int]:
    """Into how many exact ticks a unit might be divided: decimals, or the seconds and milliseconds that it has."""
    seconds = int(SECONDS[unit]) if unit else 1
    return [10**decimals for decimals in range(1, MOST_DECIMALS + 1)] + [seconds, 1000 * seconds] * (seconds > 1)


def _common_numerator(speeds: Array) -> int:
    """Dividing a multiple of this by any of the speeds leaves no fraction. It is 0 if there is no such small number."""
    common = 1
    for speed in speeds[speeds > 0].tolist():
        fraction = Fraction(speed).limit_denominator(10**6)
        common = math.lcm(common, fraction.numerator)
        if float(fraction) != speed or common >= 2**48:
            return 0
    return common


def _total(times: Array) -> Number:
    estimate = float(times.sum(dtype=np.float64))
    return int(times.sum()) if times.dtype.kind == "i" and estimate < 1.5 * MAX_TICKS else estimate


def _are_multiples(columns: Sequence[Array], scale: int) -> bool:
    samples = [column[:64] for column in columns]  # these settle most cases at once
    return all(np.array_equal(np.rint(times * scale) / scale, times) for times in [*samples, *columns])
