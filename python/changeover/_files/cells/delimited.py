"""CSV and its relatives."""

from __future__ import annotations

import csv
import io
import re
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from ..._core import split_columns
from ..._errors import InputError, show
from ..._model.values import MAX_JOBS
from ..disk import MAX_CELL
from .stray_quotes import check_for_swallowed_rows
from .table import Cells, Grid, HeaderJudge, Table, cell_text, find_header

_SEPARATORS = ",;\t| "
_HEAD = 1 << 18
"""Characters in which to look for the header."""
_CHUNK = 256
"""Rows held at once: so few that the garbage collector never runs, which would rescan the growing columns."""
LARGE = 1 << 18
"""From so many characters on, strings for numbers would cost time and memory worth saving."""
_MAX_EMPTY_CELLS = 50_000_000
_MAX_LINES = 2 * MAX_JOBS


def read_delimited(name: str, text: str, judge: HeaderJudge, *, takes_arrays: bool = False) -> Table:
    """With `takes_arrays`, a large table's columns of plain numbers come as arrays."""
    separators = _SEPARATORS
    if declared := re.match(r'(?i)"?sep=([^"\r\n])"?[,;\t ]*(?:\r\n|\r|\n)', text):
        separators, text = declared[1], text[declared.end() :]  # a spreadsheet does not count this row
    if not text or text.isspace():
        raise InputError(f"{name}: is empty")
    if len(text) > _MAX_LINES and max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise InputError(f"{name}: has more lines than the limit of {_MAX_LINES:,}, twice that on jobs")
    headers = {separator: _header(text[:_HEAD], separator, judge) for separator in separators}
    # Spaces occur in titles and names, so they count only if they give every required column.
    likely = [s for s in separators if s != " " or separators == " " or judge.is_complete(headers[s][0])]
    separator = max(
        likely,
        key=lambda s: (
            s != " " and judge.is_complete(headers[s][0]),
            headers[s][0],
            s != " ",
            text.count(s, 0, _HEAD),
        ),
    )
    if table := _even_table(name, text, separator, headers[separator][1], takes_arrays and len(text) > LARGE):
        return table
    try:
        return _table(name, text, separator, headers[separator][1])
    except InputError:
        # The csv module takes no space between a closing quote and the separator.
        mended = re.sub(rf'"[ \xa0]+(?={re.escape(separator)}|[\r\n]|\Z)', '"', text)
        if len(mended) == len(text):
            raise
    return _table(name, mended, separator, headers[separator][1])


def _records(text: str, separator: str) -> Any:
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _header(head: str, separator: str, judge: HeaderJudge) -> tuple[int, int]:
    with suppress(csv.Error):
        return find_header(csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True), judge)
    return 0, 0


class _GridWithNumbers(Grid):
    """A column of numbers is split again if its texts are needed."""

    def __init__(self, columns: list[Cells], text: str, separator: str) -> None:
        super().__init__(columns)
        has_floats = any(isinstance(cells, np.ndarray) and cells.dtype.kind == "f" for cells in columns)
        self._text, self._separator = text * has_floats, separator

    def row(self, position: int) -> dict[int, Any]:
        return {index: cell_text(cell) for index, cell in super().row(position).items()}

    def shown(self, index: int) -> Cells:
        if isinstance(cells := self.column(index), list):
            return cells
        if cells.dtype.kind == "i":
            return list(map(str, cells.tolist()))
        split = split_columns(self._text, ord(self._separator), MAX_CELL, False, index)
        assert split is not None
        return list(split[1][index])


def _even_table(name: str, text: str, separator: str, header_index: int, finds_numbers: bool) -> Table | None:
    """Several times faster than the csv module, for rows that are as long as the header and hide nothing in quotes."""
    is_suited = separator != " " and separator.isascii() and not header_index
    if not is_suited or not (split := split_columns(text, ord(separator), MAX_CELL, finds_numbers)):
        return None
    header, columns = split
    return Table(name, header, _GridWithNumbers(columns, text, separator), np.arange(len(columns[0])) + 2, separator)


def _table(name: str, text: str, separator: str, header_index: int) -> Table:
    records = _records(text, separator)
    rows: list[list[str]] = []
    done, padded = 0, 0
    skipped: list[int] = []
    try:
        rows.extend(islice(records, header_index + 1))
        header, done = [cell.strip() for cell in rows[-1]], header_index + 1
        titles = [cell for row in rows[:-1] for cell in row[:20] if cell.strip()]
        check_for_swallowed_rows(f"{name}, row {done}", header, len(header), separator)
        columns: list[list[str]] = [[] for _ in header]
        while rows:
            rows, lines_before = [], records.line_num
            rows.extend(islice(records, _CHUNK))
            if records.line_num - lines_before > len(rows):
                for number, row in enumerate(rows, done + 1):
                    check_for_swallowed_rows(f"{name}, row {number}", row, len(header), separator)
            even = rows
            if set(map(len, rows)) - {len(header)}:
                skipped += [number for number, row in enumerate(rows, done + 1) if not row]
                padded += sum(len(header) - len(row) for row in rows if row)
                if padded > _MAX_EMPTY_CELLS:
                    raise InputError(f"{name}: its rows are far shorter than its header of {len(header):,} columns")
                even = [_fitted(name, number, row, len(header)) for number, row in enumerate(rows, done + 1) if row]
            for column, cells in zip(columns, zip(*even, strict=True), strict=False):
                column.extend(map(str.strip, cells))
            done += len(rows)
    except csv.Error as error:
        is_long = "field limit" in str(error)
        problem = f"a cell is longer than the limit of {MAX_CELL:,} characters, or " * is_long + "a quote is not closed"
        raise InputError(f"{name}, row {done + len(rows) + 1}: {problem} ({error})") from None
    numbers = np.delete(np.arange(header_index + 2, done + 1), np.array(skipped, np.int64) - header_index - 2)
    return Table(name, header, Grid(columns), numbers, separator, titles=titles)


def _fitted(name: str, number: int, row: list[str], width: int) -> list[str]:
    if extra := next((cell for cell in row[width:] if cell.strip()), None):
        raise InputError(
            f"{name}, row {number}: {show(extra)} lies beyond the {width} columns of the header; "
            "a cell that holds the separator, such as a decimal comma, needs quotes"
        )
    return row[:width] + [""] * (width - len(row))
