"""Columns that say when: as a length of time from the start, or as a date, which needs a calendar."""

from __future__ import annotations

import datetime

import numpy as np

from ..._errors import InputError, show
from ..._model.calendar import working_times
from ..._model.values import Array
from ..cells.table import Table, is_blank
from ..spelling import Spelling
from .dates import is_date, read_dates
from .headings import parse_heading
from .times import TimeReader, Times

SERIAL_DAYS = (36526, 73050)
"""The years 2000 to 2099, as a spreadsheet numbers their days."""


def holds_dates(table: Table, column: int) -> bool:
    return is_date(next((cell for cell in table.column(column) if not is_blank(cell)), None))


def read_moments(table: Table, column: int, spelling: Spelling, role: str) -> Times:
    """NaN where a cell is empty. Before the start is negative. Faults are noted in the table."""
    if not holds_dates(table, column):
        return _lengths(table, column, spelling)
    if spelling.calendar is None:
        first = next(row for row, cell in enumerate(table.column(column)) if not is_blank(cell))
        date = show(str(table.column(column)[first]))
        raise InputError(
            f"{table.place(first, column)}: {date} is a date; say when the plan starts, as in --start "
            "'2027-01-04 06:00'"
        )
    dates = read_dates(table, column, spelling.dates, may_be_blank=True)
    # Frames and some sheets have no dates without a time.
    if not table.separator and all(
        date.time() == datetime.time() for date in dates if isinstance(date, datetime.datetime)
    ):
        dates = [date.date() if isinstance(date, datetime.datetime) else date for date in dates]
    seconds = working_times(spelling.calendar, dates, is_due=role == "due")
    is_far = seconds == -np.inf if role == "due" else np.isinf(seconds)
    table.fault(np.flatnonzero(is_far), column, "{} is more than a hundred years from the start")
    return Times(np.where(np.isinf(seconds), np.nan, seconds), "s", None)


def note_serial_days(table: Table, column: int, values: Array) -> None:
    """A date that has lost its format is a number like any other. `values` are NaN where a cell is empty."""
    given = np.flatnonzero(values == values)
    if len(given) and SERIAL_DAYS[0] <= values[given].min() <= values[given].max() < SERIAL_DAYS[1]:
        problem = "{} may be a spreadsheet's date: if so format it as one, and else put its unit in the heading"
        table.fault(given[:1], column, problem)


def _lengths(table: Table, column: int, spelling: Spelling) -> Times:
    times = TimeReader(table, [column], spelling, is_signed=True).read(column, allow_blank=True)
    given = np.flatnonzero(times.values == times.values)
    if not times.unit and (spelling.calendar is not None or "date" in parse_heading(table.header[column]).name):
        note_serial_days(table, column, times.values)
    if (
        spelling.calendar is not None
        and times.unit
        and not times.is_unit_plain
        and ":" in str(table.column(column)[given[0]])
    ):
        table.fault(given[:1], column, "{} may be a time of day: give its date too, or a length such as 90min")
    return times
