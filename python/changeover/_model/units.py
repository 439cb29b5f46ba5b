"""Units of time, and lengths of time as people write them: `90s`, `1.5h`, `1h 30m`, `1:30:00`."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

SECONDS = {
    "ns": Fraction(1, 10**9),
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "d": Fraction(86400),
}
CLOCKS = ("h:mm", "mm:ss")
"""The two ways to read `1:30`."""

_WORDS = {
    "ns": "ns nsec nanos nanosecond nanoseconds",
    "us": "us usec μs micros microsecond microseconds",
    "ms": "ms msec msecs millis millisecond milliseconds",
    "s": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundos secondi",
    "min": "min mins minute minutes minuten minuto minutos minuti",
    "h": "h hr hrs hour hours std stunde stunden heure heures hora horas uur uren",
    "d": "d day days tage jour jours dias",
}
UNIT_OF_WORD = {word: unit for unit, words in _WORDS.items() for word in words.split()}
_UNIT_AFTER_A_NUMBER = UNIT_OF_WORD | {"m": "min"}  # in a heading, m would be metres

_CLOCK = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]?\d)(?::([0-5]?\d))?(?:[.,](\d{1,9}))?", re.ASCII)
_PART = re.compile(r"\s*(\d{1,18}(?:[.,]\d{1,18})?|[.,]\d{1,18})\s*([^\W\d_]{1,12})\.?,?")
_LAST_MINUTES = re.compile(r"\s*[0-5]\d")


class Span(NamedTuple):
    """A length of time that came with its unit."""

    seconds: Fraction
    unit: str | None
    """The smallest that it names, or `None` for a clock time."""
    text: str

    def __repr__(self) -> str:
        return repr(self.text)


class AmbiguousClock(ValueError):
    """`1:30` may be hours and minutes, or minutes and seconds."""

    ADVICE = "is ambiguous: hours and minutes, or minutes and seconds? Say --clock h:mm or mm:ss"


def unit_named(word: str) -> str | None:
    """The unit that a word after a number stands for."""
    return _UNIT_AFTER_A_NUMBER.get(word.casefold())


def parse_span(text: str, clock: str | None = None, decimal: str = ".") -> Span | None:
    """`None` unless the text is a clock time, or numbers with ever smaller units."""
    text = text.strip()
    if parts := _CLOCK.fullmatch(text):
        days, first, second, third, fraction = parts.groups()
        if third is None and not (fraction or clock):
            raise AmbiguousClock
        whole = int(first) * 60 + int(second)
        if third is not None or (clock == "h:mm" and not fraction):
            whole = whole * 60 + int(third or 0)
        return Span(Fraction(f"{int(days or 0) * 86400 + whole}.{fraction or 0}"), None, text)
    seconds, unit, at = Fraction(0), None, 0
    while part := _PART.match(text, at):
        number, named = part[1].replace(decimal, "."), unit_named(part[2])
        has_other_mark = any(mark in part[1] for mark in ".," if mark != decimal)
        if named is None or has_other_mark or (unit and SECONDS[named] >= SECONDS[unit]):
            return None
        seconds, unit, at = seconds + Fraction(number) * SECONDS[named], named, part.end()
    if unit == "h" and _LAST_MINUTES.fullmatch(text, at):  # 1h30
        return Span(seconds + 60 * int(text[at:]), "min", text)
    return Span(seconds, unit, text) if unit and at == len(text) else None
