"""Columns of dates and timestamps. A date that could be day-first or month-first is never guessed."""

from __future__ import annotations

import datetime
import re
from contextlib import suppress

from ..._errors import InputError, show
from ..._model.conversion import has_zone
from ..cells.table import Table, is_blank

ORDERS = ("day-first", "month-first")

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH_OF = {name: number for number, name in enumerate(_MONTHS.split(), 1)} | {
    "mär": 3,
    "mai": 5,
    "okt": 10,
    "dez": 12,
}
_ZONE = r"(?P<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?"
_TIME = rf"(?:(?:,? +|T|:)(?P<time>\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?P<half>[ap]m)? ?{_ZONE})?"
_WEEKDAY, _YEAR, _NAME = (
    r"(?:[^\W\d]{2,10}[.,]{0,2} )?",
    r"(?P<year>\d{4}|\d\d)",
    r"(?P<name>[^\W\d]{3})[^\W\d]{0,6}\.?",
)
_FORMS = [
    re.compile(_WEEKDAY + date + _TIME, re.IGNORECASE)
    for date in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",  # nobody writes the month first with points
        rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
        rf"(?P<day>\d\d?)\.?[-/ ]{_NAME}[-/ ]{_YEAR}",
        rf"{_NAME} (?P<day>\d\d?),? (?P<year>\d{{4}})",
    )
]
_LONGEST = 60


def is_date(cell: object) -> bool:
    return isinstance(cell, datetime.date) or _parts(cell) is not None


def _parts(cell: object) -> dict[str, str] | None:
    if isinstance(cell, str) and len(cell) <= _LONGEST:
        for form in _FORMS:
            if found := form.fullmatch(cell.strip()):
                return found.groupdict()
    return None


def read_dates(
    table: Table, column: int, order: str | None, *, may_be_blank: bool = False
) -> list[datetime.date | None]:
    """A `datetime` where a time is given, and else a `date`. Faults are noted in the table, and are `None`."""
    cells = table.column(column)
    parts = [_parts(cell) for cell in cells]
    order = order or _order(table, column, parts)
    dates = [
        cell if isinstance(cell, datetime.date) else _date(found, order) if found else None
        for cell, found in zip(cells, parts, strict=True)
    ]
    wrong = [row for row, date in enumerate(dates) if date is None and not (may_be_blank and is_blank(cells[row]))]
    table.fault(wrong, column, "{} is not a date such as 2027-01-04 06:00")
    zones = {row: has_zone(date) for row, date in enumerate(dates) if date is not None}
    if len(set(zones.values())) > 1:
        lacking = [row for row, is_zoned in zones.items() if not is_zoned]
        table.fault(lacking, column, "{} has no time zone, but others in the column have")
        return [None] * len(dates)
    return dates


def _order(table: Table, column: int, parts: list[dict[str, str] | None]) -> str:
    """A number above 12 settles it for the whole column."""
    pairs = {
        row: (int(found["first"]), int(found["second"]))
        for row, found in enumerate(parts)
        if found and "first" in found
    }
    for first, second in pairs.values():
        if max(first, second) > len(_MONTHS.split()):
            return ORDERS[second > first]
    for row, (first, second) in pairs.items():
        if first != second:
            cell = show(table.column(column)[row])
            raise InputError(f"{table.place(row, column)}: {cell} is ambiguous. Say --dates day-first or month-first")
    return ORDERS[0]


def _date(parts: dict[str, str], order: str) -> datetime.date | None:
    with suppress(ValueError, KeyError):
        if "first" in parts:
            day, month = (
                int(parts[key]) for key in (("first", "second") if order == ORDERS[0] else ("second", "first"))
            )
        else:
            day, month = int(parts["day"]), _MONTH_OF[parts["name"].lower()] if "name" in parts else int(parts["month"])
        date = datetime.date(int(parts["year"]) + 2000 * (len(parts["year"]) == 2), month, day)
        if not parts["time"]:
            return date
        hours, rest = parts["time"].split(":", 1)
        hour = int(hours) % 12 + 12 * (parts["half"].lower() == "pm") if parts["half"] else int(hours)
        zone = "Z" if (parts["zone"] or "0")[0].isalpha() else parts["zone"] or ""
        return datetime.datetime.combine(date, datetime.time.fromisoformat(f"{hour:02}:{rest}{zone}"))
    return None
