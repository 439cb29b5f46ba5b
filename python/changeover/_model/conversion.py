"""Brings times that carry a unit to the unit of a problem. A bare number is taken to be in that unit already."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from .._errors import InputError, show, warn
from .floats import without_noise
from .units import SECONDS, AmbiguousClock, Span, parse_span
from .values import Array

_SECOND = np.timedelta64(1, "s")
_NO_UNIT = (
    "but the unit of the durations is not stated: give a bare number in their unit, or name it with unit= (--unit)"
)


def rescaled(values: Array, unit: str, wanted: str) -> Array:
    """Goes by way of seconds, so that a whole number of them gives the same float whichever unit it came in."""
    if unit == wanted:
        return values
    there, back = SECONDS[unit], SECONDS[wanted]
    seconds = without_noise(values.astype(np.float64) * there.numerator / there.denominator)
    return without_noise(seconds * back.denominator / back.numerator)


def in_unit(name: str, value: object, unit: str | None) -> Any:
    """One time. What has no unit of its own comes back as it is, for the caller to check."""
    span = _span(name, value)
    if span is None:
        return value
    if unit is None and span.seconds:
        if span.unit is not None:
            raise InputError(f"{name} is {span.text}, {_NO_UNIT}")
        warn(f"{name} is {span.text}, so the durations are taken to be seconds; if they are not, say so with --unit")
    exact = span.seconds / SECONDS[unit or "s"]
    return int(exact) if exact.denominator == 1 else float(exact)


def _span(name: str, value: object) -> Span | None:
    if isinstance(value, str):
        try:
            return parse_span(value)
        except AmbiguousClock:
            raise InputError(f"{name} {show(value)} is ambiguous: write h:mm:ss, or with units as in 1h 30m") from None
    if isinstance(value, datetime.timedelta):
        return Span(Fraction(value // datetime.timedelta(microseconds=1), 10**6), "s", show(str(value)))
    if isinstance(value, np.timedelta64) and _has_fixed_length(value.dtype) and not np.isnat(value):
        return Span(Fraction(repr(float(value / _SECOND))), "s", show(str(value)))
    return value if isinstance(value, Span) else None


def carries_unit(value: object) -> bool:
    return isinstance(value, datetime.timedelta | np.timedelta64 | Span)


def _has_fixed_length(dtype: np.dtype[Any]) -> bool:
    return np.datetime_data(dtype)[0] not in ("generic", "Y", "M")


def has_unit(values: list[Any] | Array) -> bool:
    """Whether a column holds timedeltas or timestamps. Its first value decides."""
    if isinstance(values, np.ndarray) and values.dtype != object:
        return values.dtype.kind in "mM"
    return len(values) > 0 and isinstance(
        values[0], datetime.timedelta | datetime.date | np.timedelta64 | np.datetime64
    )


def column_in_unit(name: str, values: list[Any] | Array, unit: str | None, *, may_be_stamps: bool = False) -> Any:
    """A column of times. Timestamps count from the first."""
    if not len(values):
        return []
    if not has_unit(values):
        return values
    if unit is None:
        raise InputError(f"{name}[0] is {show(str(values[0]))}, {_NO_UNIT}")
    is_stamp = isinstance(values[0], datetime.date | np.datetime64)
    if is_stamp and not may_be_stamps:
        raise InputError(f"{name}[0] is {show(str(values[0]))}, which is a date and not a length of time")
    if isinstance(values, np.ndarray) and values.dtype != object:
        if not is_stamp and not _has_fixed_length(values.dtype):
            raise InputError(f"{name} must be numbers or lengths of time, not {values.dtype}")
        if np.isnat(values).any():
            raise InputError(f"{name}[{np.argmax(np.isnat(values))}] is NaT: every job needs a value")
        return rescaled((values - values.min() if is_stamp else values) / _SECOND, "s", unit)
    seconds = _since_first(name, values) if is_stamp else [_seconds(name, *entry) for entry in enumerate(values)]
    return rescaled(np.array(seconds, np.float64), "s", unit)


def _seconds(name: str, row: int, value: object) -> float:
    span = None if isinstance(value, str) else _span(name, value)
    if span is None:
        raise InputError(f"{name}[{row}] is {show(value)}, but {name}[0] is a timedelta, and then all must be")
    return float(span.seconds)


def _since_first(name: str, values: Iterable[Any]) -> list[float]:
    stamps = [value.astype("M8[us]").item() if isinstance(value, np.datetime64) else value for value in values]
    for row, stamp in enumerate(stamps):
        if not isinstance(stamp, datetime.date) or stamp != stamp or has_zone(stamp) != has_zone(stamps[0]):
            raise InputError(f"{name}[{row}] is {show(stamp)}: all must be timestamps, and all or none have a zone")
    return since_first(stamps)


def has_zone(stamp: datetime.date) -> bool:
    return isinstance(stamp, datetime.datetime) and stamp.utcoffset() is not None


def since_first(stamps: list[Any]) -> list[float]:
    """In seconds that really pass, also across a change of the clocks. All or none must have a zone."""
    full = [s if isinstance(s, datetime.datetime) else datetime.datetime.combine(s, datetime.time()) for s in stamps]
    epoch = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC if full and has_zone(full[0]) else None)
    offsets = [stamp - epoch for stamp in full]
    first = min(offsets, default=datetime.timedelta())
    return [(offset - first).total_seconds() for offset in offsets]
