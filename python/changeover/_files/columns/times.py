"""Columns of times as people write them: either decimal mark, thousands separators, units and clock times."""

from __future__ import annotations

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..._core import parse_numbers
from ..._errors import InputError, show
from ..._model import checked
from ..._model.values import MAX_TICKS, Array, Number
from ..cells.table import Table, is_blank
from .headings import CLOCKS, UNITS, parse_heading

_GROUPING = " \xa0\u202f\u2009'\u2019"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{_GROUPING}]\d{{3}})+|[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_NUMBER = {".": _number_pattern(r"\.", ","), ",": _number_pattern(",", r"\.")}
_TO_PLAIN = {".": str.maketrans("", "", "," + _GROUPING), ",": str.maketrans(",", ".", "." + _GROUPING)}
_CLOCK = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]?\d)(?::([0-5]?\d))?(?:[.,](\d{1,9}))?", re.ASCII)
_SUFFIX = re.compile(r"(.{0,60}\d)\s*([A-Za-z]{1,12})\.?")


class Times(NamedTuple):
    values: Array
    """Blank cells, where allowed, are -1."""
    unit: str | None


class _Refusal(Exception):
    """What is wrong with one cell, whose value goes in place of `{}`."""


class TimeReader:
    """Reads the time columns of one table, which share a decimal mark."""

    def __init__(self, table: Table, columns: Iterable[int], decimal: str | None, clock: str | None) -> None:
        self._table = table
        self._clock = None if clock is None else checked.choice("clock", clock, CLOCKS)
        self.decimal = self._find_decimal(columns) if decimal is None else checked.choice("decimal", decimal, _NUMBER)

    def _find_decimal(self, columns: Iterable[int]) -> str:
        """The mark that some cell can only be read with. Cells that then do not fit are faults."""
        doubtful = None
        for column in columns:
            cells = self._table.columns[column]
            if not isinstance(cells, list) or (self._table.separator and not _has_marks("".join(cells))):
                continue
            for row, cell in enumerate(cells):
                if isinstance(cell, str) and _has_marks(cell):
                    marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(_split_unit(cell)[0])]
                    if len(marks) == 1:
                        return marks[0]
                    # Those who separate cells with commas do not group thousands with points.
                    if marks and not doubtful and ("," in cell or self._table.separator != ","):
                        doubtful = f"{self._table.place(row, column)}: {show(cell)}"
        if doubtful:
            raise InputError(f"{doubtful} is ambiguous: a decimal or thousands? Say --decimal . or --decimal ,")
        return "."

    def read(self, column: int, *, allow_blank: bool = False) -> Times:
        """The column's values. Faults are noted in the table."""
        table, cells = self._table, self._table.columns[column]
        heading_unit = parse_heading(table.header[column]).unit
        unit = None if heading_unit and ":" in heading_unit else heading_unit
        values = cells if isinstance(cells, np.ndarray) else self._read_plain(cells)
        if values is not None and (heading_unit == unit) and np.all((values >= 0) & (values < float(MAX_TICKS))):
            return Times(values, unit)
        clock = self._clock or (heading_unit if heading_unit in CLOCKS else None)
        numbers: list[Number] = []
        rows_by_unit: dict[str | None, list[int]] = defaultdict(list)
        refused: dict[str, list[int]] = defaultdict(list)
        for row, cell in enumerate(cells.tolist() if isinstance(cells, np.ndarray) else cells):
            try:
                value, own_unit = (-1, None) if allow_blank and is_blank(cell) else self._read_cell(cell, clock)
            except _Refusal as refusal:
                value, own_unit = 0, None
                refused[str(refusal)].append(row)
            numbers.append(value)
            if value > 0 or own_unit:
                rows_by_unit[own_unit or unit].append(row)
        if heading_unit != unit and None in rows_by_unit:
            refused[f"{{}} is not a time in the form {heading_unit}"] += rows_by_unit.pop(None)
        if rows_by_unit:
            unit = max(rows_by_unit, key=lambda name: len(rows_by_unit[name]))
            others = sorted(row for name, rows in rows_by_unit.items() if name != unit for row in rows)
            usual = show(cells[rows_by_unit[unit][0]])
            refused[f"{{}} is not written like {usual}, and a column can have only one unit"] += others
        for problem, rows in refused.items():
            table.fault(rows, column, problem)
        return Times(np.array(numbers), "s" if unit == "clock" else unit)

    def _read_plain(self, cells: list[Any]) -> Array | None:
        """The usual case, without a Python loop."""
        if not self._table.separator:
            return np.array(cells) if set(map(type, cells)) == {float} else None
        return parse_numbers(cells, self.decimal)

    def _read_cell(self, cell: object, clock: str | None) -> tuple[Number, str | None]:
        value: Number
        unit: str | None = None
        if isinstance(cell, datetime.time):
            cell = datetime.datetime.combine(datetime.date.min, cell, None) - datetime.datetime.min
        if isinstance(cell, str):
            value, unit = self._read_text(cell.strip(), clock)
        elif isinstance(cell, datetime.timedelta):
            value, unit = cell.total_seconds(), "clock"
        elif isinstance(cell, datetime.date):
            raise _Refusal("{} is a date, not a length of time; in a spreadsheet, format long times as [h]:mm:ss")
        elif isinstance(cell, int | float | Decimal | np.integer | np.floating) and not isinstance(cell, bool):
            value = cell if isinstance(cell, int) else float(cell)
        else:
            value = math.nan
        if value != value:
            raise _Refusal("{} is not a number")
        if not 0 <= value < MAX_TICKS:
            raise _Refusal("{} is negative" if value < 0 else "{} is past the limit of 2^62")
        return (int(value) if value == int(value) else value), unit

    def _read_text(self, text: str, clock: str | None) -> tuple[Number, str | None]:
        if parts := _CLOCK.fullmatch(text):
            days, first, second, third, fraction = parts.groups()
            if third is None and not (fraction or clock):
                raise _Refusal("{} is ambiguous: hours and minutes, or minutes and seconds? Say --clock h:mm or mm:ss")
            seconds = int(first) * 60 + int(second)
            if third is not None or (clock == "h:mm" and not fraction):
                seconds = seconds * 60 + int(third or 0)
            return float(f"{int(days or 0) * 86400 + seconds}.{fraction or 0}"), "clock"
        digits, unit = _split_unit(text.replace("\u2212", "-"))
        if not _NUMBER[self.decimal].fullmatch(digits):
            if any(pattern.fullmatch(digits) for pattern in _NUMBER.values()):
                raise _Refusal(f"{{}} does not fit the decimal mark '{self.decimal}' (see --decimal)")
            return math.nan, None
        plain = digits.translate(_TO_PLAIN[self.decimal])
        return (int(plain) if plain.isdigit() and len(plain) < 30 else float(plain)), unit


def _has_marks(text: str) -> bool:
    return "." in text or "," in text


def _split_unit(text: str) -> tuple[str, str | None]:
    parts = _SUFFIX.fullmatch(text) if text[-1:] > "9" or text.endswith(".") else None
    return (parts[1], UNITS[parts[2].lower()]) if parts and parts[2].lower() in UNITS else (text, None)


def scaled(values: Array, factor: Array | Fraction) -> Array:
    """The product, without the float noise that would spoil a short decimal."""
    ratio = (factor.numerator, factor.denominator) if isinstance(factor, Fraction) else (factor, 1)
    product = values.astype(np.float64) * ratio[0] / ratio[1]
    short = np.round(product, 6)
    return np.where(np.isclose(product, short, rtol=1e-14, atol=0), short, product)
