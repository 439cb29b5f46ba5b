"""Columns to CSV, TSV or xlsx, in a form that both a spreadsheet and our readers take whole."""

from __future__ import annotations

import codecs
import io
import re
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..._core import join_rows
from ..._errors import InputError, show
from ..._model.values import Array
from ..disk import MAX_CELL
from .escapes import escape_all

_LABELS = ("id", "class")
_CHUNK = 1 << 14
_SHEET_ROWS, _SHEET_CELL = 1_048_575, 32_767


class Picked(NamedTuple):
    """The column `labels[rows]`. Keeping the two apart lets each label be prepared once, and in memory order."""

    labels: Array
    rows: Array


def plain(cells: Array | Picked, *, labels: bool = True) -> Array:
    """A column's values, or without `labels` the numbers that stand for them."""
    if not isinstance(cells, Picked):
        return cells
    return cells.labels[cells.rows] if labels else cells.rows


class Dialect(NamedTuple):
    """How the user's own file was spelt."""

    separator: str = ","
    decimal: str = "."


def write_table(
    stream: BinaryIO, suffix: str, columns: dict[str, Array | Picked], unit: str | None, dialect: Dialect
) -> None:
    has_unit = [unit is not None and name not in (*_LABELS, "machine") for name in columns]
    header = [f"{name} ({unit})" if is_time else name for name, is_time in zip(columns, has_unit, strict=True)]
    if suffix == ".xlsx":
        _write_workbook(stream, header, {name: plain(cells) for name, cells in columns.items()})
        return
    # Those whose files have semicolons or decimal commas have a spreadsheet that expects them.
    separator = "\t" if suffix != ".csv" else ";" if dialect.separator == ";" or dialect.decimal == "," else ","
    stream.write(codecs.BOM_UTF8 + (separator.join(header) + "\r\n").encode())
    texts = {name: _label_texts(cells.labels) for name, cells in columns.items() if isinstance(cells, Picked)}
    rows = len(plain(columns["class"], labels=False))
    for begin in range(0, rows, _CHUNK):
        chunk: list[Any] = []
        for name, cells in columns.items():
            part = plain(cells, labels=False)[begin : begin + _CHUNK]
            if isinstance(cells, Picked):
                data, ends = texts[name]
                chunk.append((data, ends[part] + 1, ends[1:][part]))
            else:
                chunk.append(np.ascontiguousarray(part))
        stream.write(join_rows(chunk, len(part), ord(separator), ord(dialect.decimal)))


def _escaped(labels: Array, limit: int, *, formulas: bool) -> list[str]:
    texts = escape_all(list(map(str, labels.tolist())), formulas=formulas)
    if len(longest := max(texts, key=len, default="")) > limit:
        raise InputError(f"the label {show(longest)} is longer than a cell's limit of {limit:,} characters; use JSON")
    return texts


def _label_texts(labels: Array) -> tuple[bytes, Array]:
    """The cells, each after a line feed, which escaping leaves in none. Also where those are, and the end."""
    texts = _escaped(labels, MAX_CELL, formulas=True)
    joined = "\n".join(texts)
    if any(mark in joined for mark in '",;'):
        special = re.compile('[",;]')
        joined = "\n".join('"' + text.replace('"', '""') + '"' if special.search(text) else text for text in texts)
    data = f"\n{joined}\n".encode()
    return data, np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))


def _write_workbook(stream: BinaryIO, header: list[str], columns: dict[str, Array]) -> None:
    import xlsxwriter

    rows = len(columns["class"])
    if rows > _SHEET_ROWS:
        raise InputError(f"{rows:,} jobs is past a sheet's limit of {_SHEET_ROWS:,}; write CSV or JSON")
    cells = [_escaped(c, _SHEET_CELL, formulas=False) if name in _LABELS else c.tolist() for name, c in columns.items()]
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Plan" if "machine" in columns else "Jobs")
        sheet.write_row(0, 0, header, book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, rows, len(header) - 1)
        for column, values in enumerate(cells):
            sheet.set_column(column, column, min(60, 4 + max(len(str(v)) for v in [header[column], *values[:200]])))
            for row, value in enumerate(values, 1):
                # A sheet's numbers keep 15 digits, so longer integers go in as text.
                if isinstance(value, str) or (isinstance(value, int) and value >= 10**15):
                    sheet.write_string(row, column, str(value))
                else:
                    sheet.write_number(row, column, value)
    stream.write(buffer.getbuffer())
