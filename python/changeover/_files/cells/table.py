"""Cells by column, whatever they came from, with the faults found in them."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, Protocol, TypeAlias

import numpy as np

from ..._errors import MOST_FAULTS, InputError, list_faults, show
from ..._model.values import Array
from ..disk import MAX_CELL
from .escapes import TOTAL, unescape

Cells: TypeAlias = list[Any] | Array

TITLE_ROWS = 100
"""The header must be among this many rows that are not empty."""


class HeaderJudge(Protocol):
    """Tells the header from the titles above it, for some kind of table."""

    def score(self, row: Sequence[str]) -> int: ...

    def is_complete(self, score: int) -> bool: ...


@dataclass
class Table:
    source: str
    header: list[str]
    columns: list[Cells]
    row_numbers: Array
    separator: str | None = None
    """Set for delimited text, all of whose cells are strings."""
    is_typed: bool = False
    """Whether labels come with their types, as in a frame or JSON, and so need no trimming or unescaping."""
    missing: str = "the value is missing"
    _faults: list[tuple[int, int, str]] = field(default_factory=list)
    _fault_count: int = 0
    _full: set[int] = field(default_factory=set)
    """The columns known to have no blank cell."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    def place(self, row: int, column: int) -> str:
        return f"{self.source}, row {self.row_numbers[row]}, column {show(self.header[column])}"

    def fault(self, rows: Sequence[int] | Array, column: int, problem: str) -> None:
        """Note that these cells have a problem, in whose text `{}` stands for the value."""
        self._fault_count += len(rows)
        for row in rows[:MOST_FAULTS]:
            cell = self.columns[column][row]
            text = self.missing if is_blank(cell) else problem.replace("{}", show(cell), 1)
            self._faults.append((row, column, f"{self.place(row, column)}: {text}"))

    def raise_faults(self) -> None:
        if self._faults:
            raise InputError(list_faults([fault[2] for fault in sorted(self._faults)], self._fault_count))

    def drop(self, rows: Sequence[int]) -> None:
        if rows:
            keep = np.ones(len(self), dtype=bool)
            keep[rows] = False
            flags = keep.tolist()
            self.row_numbers = self.row_numbers[keep]
            self.columns = [list(compress(c, flags)) if isinstance(c, list) else c[keep] for c in self.columns]

    def blank_rows(self, column: int) -> list[int]:
        cells = self.columns[column]
        if isinstance(cells, np.ndarray):
            return list(np.flatnonzero(cells != cells).tolist())
        if column in self._full or (self.separator and all(cells)):
            self._full.add(column)
            return []
        return [row for row, cell in enumerate(cells) if is_blank(cell)]

    def drop_empty_rows(self, key: int) -> None:
        self.drop([row for row in self.blank_rows(key) if all(is_blank(cells[row]) for cells in self.columns)])

    def drop_blank_totals(self, keys: Iterable[int]) -> None:
        """A row that says "Total" and lacks one of these columns cannot be a job."""
        totals = sorted(filter(self.says_total, {row for key in keys for row in self.blank_rows(key)}))
        for row in totals[:MOST_FAULTS]:
            warnings.warn(f"{self.source}, row {self.row_numbers[row]}: skipped as a totals row", stacklevel=2)
        self.drop(totals)

    def says_total(self, row: int) -> bool:
        return any(isinstance(cells[row], str) and TOTAL.fullmatch(cells[row]) for cells in self.columns)

    def labels(self, column: int) -> Cells:
        """A column of ids or classes. Those of a spreadsheet or text file are always strings."""
        cells = self.columns[column]
        if self.is_typed:
            return self._typed_labels(column)
        self.fault(self.blank_rows(column), column, "")
        texts = cells if self.separator and isinstance(cells, list) else list(map(cell_text, cells))
        joined = "".join(texts)
        if not self.separator and len(joined) > MAX_CELL and max(map(len, texts)) > MAX_CELL:
            long = [row for row, text in enumerate(texts) if len(text) > MAX_CELL]
            self.fault(long, column, f"{{}} is longer than the limit of {MAX_CELL:,} characters")
        return list(map(unescape, texts)) if "'" in joined else texts

    def _typed_labels(self, column: int) -> Cells:
        cells = self.columns[column]
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iu":
            return cells
        listed = cells.tolist() if isinstance(cells, np.ndarray) else cells
        if set(map(type, listed)) <= {str, int}:
            return listed
        listed = [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in listed]
        wrong = [
            row for row, cell in enumerate(listed) if type(cell) is bool or not isinstance(cell, str | int | np.integer)
        ]
        self.fault(wrong, column, "{} is neither text nor an integer")
        return listed


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell) or (isinstance(cell, float) and cell != cell)


def cell_text(cell: object) -> str:
    """A cell as a spreadsheet would show it."""
    if isinstance(cell, bool):
        return str(cell).upper()
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def find_header(rows: Iterable[Sequence[Any]], judge: HeaderJudge) -> tuple[int, int]:
    """The score and index of the header: the first row with all required columns, or else the likeliest."""
    best, seen = (0, 0, 0), 0
    for index, row in enumerate(rows):
        if any(cell != "" for cell in row):
            texts = [cell_text(cell) for cell in row[:1000]]
            score = judge.score(texts)
            if judge.is_complete(score):
                return score, index
            best, seen = max(best, (score, min(len(texts) - texts.count(""), 2), -index)), seen + 1
            if seen == TITLE_ROWS:
                break
    return best[0], -best[2]
