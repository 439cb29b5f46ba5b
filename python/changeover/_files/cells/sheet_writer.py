"""Columns to the sheets of a workbook. Text is always written as text, so none of it can run as a formula."""

from __future__ import annotations

import datetime
import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, BinaryIO

from ..._errors import InputError
from .table import cell_text, is_blank
from .table_writer import Column, escaped_labels

_MOST_ROWS, _LONGEST_CELL, _LONGEST_NAME = 1_048_575, 32_767, 31
_FORMATS = {
    "heading": {"bold": True, "bottom": 1, "bg_color": "#E8EDF2"},
    "title": {"bold": True, "valign": "top"},
    "prose": {"text_wrap": True, "valign": "top"},
    datetime.datetime: {"num_format": "yyyy-mm-dd hh:mm"},
    datetime.date: {"num_format": "yyyy-mm-dd"},
    datetime.time: {"num_format": "hh:mm:ss"},
    datetime.timedelta: {"num_format": "[h]:mm:ss"},
}


@contextmanager
def workbook(stream: BinaryIO) -> Iterator[SheetWriter]:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "remove_timezone": True}) as book:
        yield SheetWriter(book)
    stream.write(buffer.getbuffer())


class SheetWriter:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._names = {"history"}  # spreadsheets keep that name for themselves
        self._formats = {key: book.add_format(look) for key, look in _FORMATS.items()}

    def _add(self, wanted: str) -> Any:
        """A sheet whose name is allowed, new, and as near the wanted one as can be."""
        base = re.sub(r"[\[\]:*?/\\'\0-\x1f\U00010000-\U0010ffff]", " ", wanted).strip() or "Sheet"
        name, copies = base[:_LONGEST_NAME], 1
        while name.casefold() in self._names:
            copies += 1
            name = f"{base[: _LONGEST_NAME - 6]} ({copies})"
        self._names.add(name.casefold())
        return self._book.add_worksheet(name)

    def table(self, name: str, columns: Sequence[Column], unit: str | None) -> None:
        """With a frozen header that can filter, and widths that fit."""
        rows = len(columns[0].values)
        if rows > _MOST_ROWS:
            raise InputError(f"{rows:,} jobs is past a sheet's limit of {_MOST_ROWS:,}; write CSV or JSON")
        sheet = self._add(name)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, rows, len(columns) - 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for place, column in enumerate(columns):
            is_label, heading = column.kind == "label", column.heading(unit)
            cells = escaped_labels(column.values, _LONGEST_CELL, formulas=False) if is_label else column.values.tolist()
            widths = (min(len(cell_text(cell)), 11 if isinstance(cell, float) else 60) for cell in cells[:1000])
            sheet.set_column(place, place, min(60, max([len(heading) + 2, *widths]) + 2))
            self._write(sheet, 0, place, heading, self._formats["heading"])
            for row, cell in enumerate(cells, 1):
                self._write(sheet, row, place, cell)

    def facts(self, name: str, lines: Sequence[tuple[str, str]]) -> None:
        sheet = self._add(name)
        sheet.set_column(0, 0, 14, self._formats["title"])
        sheet.set_column(1, 1, 100, self._formats["prose"])
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for row, line in enumerate(lines):
            for place, text in enumerate(line):
                self._write(sheet, row, place, text)

    def _write(self, sheet: Any, row: int, place: int, cell: Any, look: Any = None) -> None:
        kind = type(cell)
        # A sheet's numbers keep 15 digits, so longer integers go in as text.
        if (kind is int and abs(cell) < 10**15) or (kind is float and math.isfinite(cell)):
            sheet.write_number(row, place, cell)
        elif is_blank(cell):
            return
        elif kind is not str and (dated := _date_type(cell)):
            sheet.write_datetime(row, place, cell, self._formats[dated])
        else:
            text = (cell if kind is str else cell_text(cell))[: _LONGEST_CELL - 1]
            # The library takes text in these tags for markup of its own.
            sheet.write_string(
                row, place, " " + text if text.startswith("<r>") else text.encode(errors="replace").decode(), look
            )


def _date_type(cell: object) -> type | None:
    if isinstance(cell, datetime.date) and not cell.year >= 1900:
        return None
    return next((kind for kind in _FORMATS if isinstance(kind, type) and isinstance(cell, kind)), None)
