"""Tables with a number for each pair of labels. They may be square, or a list with a row for each pair."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, show
from ..._model.changeovers import MAX_CELLS, MAX_CLASSES
from ..._model.labels import loose_text, positions
from ..._model.values import Array
from ..cells.table import Grid, Table, cell_text, is_blank
from ..columns.headings import Vocabulary
from ..columns.labels import likeness, read_labels
from ..columns.rows import drop_empty_rows, lift_units, skip_non_jobs
from ..columns.times import TimeReader
from ..spelling import Spelling

_GAPS = frozenset(["", "-", "--", "---", "\u2013", "\u2014", ".", "/", "\\", "*", "n/a", "N/A", "na", "NA", "NaN"])
_CROSSES = frozenset(["x", "X", "xx", "XX", "xxx", "XXX", "\u00d7"])
_SURE = 100
"""The score of a square table's header."""


@dataclass(frozen=True)
class Judge:
    """Takes a row for the header if it has a list's headings, or labels that we know along the top."""

    vocabulary: Vocabulary
    known: Collection[str]

    def score(self, row: Sequence[str]) -> int:
        if self.vocabulary.is_complete(score := self.vocabulary.score(row)):
            return _SURE + score
        is_top = sum(map(bool, row)) > 1 and any(_key(cell) in self.known for cell in row if cell)
        return _SURE if is_top else min(sum(map(bool, row)), 2)

    def is_complete(self, score: int) -> bool:
        return score >= _SURE


def _key(label: str) -> str:
    """What two spellings of a label share."""
    return loose_text(re.sub(r"[\s_.-]", "", likeness(label[:200])))


def keys_of(labels: Collection[str]) -> frozenset[str]:
    return frozenset(map(_key, labels))


class Labels(NamedTuple):
    distinct: list[str]
    codes: Array
    """For each pair, a position in `distinct`."""

    @classmethod
    def of(cls, cells: Sequence[object]) -> Labels:
        places: dict[str, int] = {}
        codes = np.array([places.setdefault(str(cell), len(places)) for cell in cells], np.int64)
        return cls(list(places), codes)

    def at(self, pair: int) -> str:
        return self.distinct[int(self.codes[pair])]


class Pairs(NamedTuple):
    labels: dict[str, Labels]
    """By role. A square table has those down its side first."""
    values: Array
    """NaN in a gap."""
    is_cross: Array
    unit: str | None
    """That of the heading, or of the cells."""
    headings: list[str]
    """The texts that may say more: the values' heading or the corner, the titles and the sheet's name."""
    roles: dict[str, int] | None
    """The columns of a list."""
    cells: Table
    """One row for each pair, to name its place."""

    def place(self, pair: int) -> str:
        return self.cells.place(pair, 0)


@dataclass
class _Cells(Table):
    """The values alone, as one column."""

    tops: Sequence[str] = ()
    top_of: Array | None = None

    def place(self, row: int, column: int) -> str:
        heading = self.header[0] if self.top_of is None else self.tops[self.top_of[row]]
        return f"{self.source}, row {self.row_numbers[row]}, column {show(heading)}"


def read_pairs(table: Table, vocabulary: Vocabulary, spelling: Spelling, known: Collection[str]) -> Pairs:
    """The vocabulary requires the roles of the two labels and the value. `known` are keys of labels in the table."""
    first, second, value = vocabulary.required
    found = vocabulary.candidates(table.header[:100])
    has_top = any(_key(heading) in known for heading in table.header if heading)
    if vocabulary.chosen or (found[first] and found[second] and (found[value] or not has_top)):
        roles = vocabulary.locate(table.source, table.header)
        drop_empty_rows(table, roles[first])
        lift_units(table, [roles[value]])
        skip_non_jobs(table, [roles[first], roles[second]], roles[value])
        keys = {
            role: read_labels(table, at, may_be_blank=role not in (first, second))
            for role, at in roles.items()
            if role != value
        }
        table.raise_faults()
        labels = {role: Labels.of(list(cells)) for role, cells in keys.items()}
        cells = _Cells(
            table.source,
            [table.header[roles[value]]],
            Grid([list(table.column(roles[value]))]),
            table.row_numbers,
            table.separator,
        )
        return _with_values(table, labels, cells, spelling, roles, cells.header)
    side, tops = _square_columns(table, known)
    table.drop([row for row in table.blank_rows(side) if table.row(row).keys().isdisjoint(tops)])
    skip_non_jobs(table, [side], tops[0])
    down, along = Labels.of(list(read_labels(table, side))), Labels.of([table.header[top] for top in tops])
    table.raise_faults()
    labels = {
        first: down._replace(codes=np.tile(down.codes, len(tops))),
        second: along._replace(codes=np.repeat(along.codes, len(table))),
    }
    grid, numbers = Grid([list(chain.from_iterable(map(table.column, tops)))]), np.tile(table.row_numbers, len(tops))
    cells = _Cells(table.source, [""], grid, numbers, table.separator, tops=along.distinct, top_of=labels[second].codes)
    return _with_values(table, labels, cells, spelling, None, table.header[: side + 1])


def _square_columns(table: Table, known: Collection[str]) -> tuple[int, list[int]]:
    """The column of labels down the side, and those of values."""
    if len(table.header) > MAX_CLASSES + 2 or len(table) * len(table.header) > MAX_CELLS:
        size = f"{len(table):,} rows and {len(table.header):,} columns"
        raise InputError(
            f"{table.source}: has {size}, past the limits of {MAX_CLASSES:,} columns and {MAX_CELLS:,} cells"
        )
    # A word such as "from" may stand in a column before the labels.
    is_aside = len(table.header) > 2 and len(set(map(cell_text, table.column(0))) - {""}) <= 1 < len(table)
    side = int(is_aside and _key(table.header[1]) not in known)
    tops = [column for column in range(side + 1, len(table.header)) if table.header[column]]
    for column in range(side + 1, len(table.header)):
        if not table.header[column] and len(table.blank_rows(column)) < len(table) and column <= max(tops, default=0):
            raise InputError(f"{table.source}: the column after {show(table.header[column - 1])} has no heading")
    if not tops or not len(table):
        raise InputError(
            f"{table.source}: is neither a square table nor a list (its headings are {show(table.header)})"
        )
    return side, tops


def _with_values(
    table: Table,
    labels: dict[str, Labels],
    cells: _Cells,
    spelling: Spelling,
    roles: dict[str, int] | None,
    headings: list[str],
) -> Pairs:
    column = cells.column(0)
    is_cross = np.fromiter((isinstance(cell, str) and cell in _CROSSES for cell in column), bool, len(column))
    has_value = ~is_cross & np.fromiter(
        (not (cell in _GAPS if isinstance(cell, str) else is_blank(cell)) for cell in column), bool, len(column)
    )
    top_of = None if cells.top_of is None else cells.top_of[has_value]
    grid, numbers = Grid([list(compress(column, has_value.tolist()))]), cells.row_numbers[has_value]
    filled = _Cells(cells.source, cells.header, grid, numbers, cells.separator, tops=cells.tops, top_of=top_of)
    times, values = TimeReader(filled, [0], spelling).read(0), np.full(len(column), np.nan)
    filled.raise_faults()
    values[has_value] = times.values
    return Pairs(labels, values, is_cross, times.unit, [*headings, *table.titles, table.sheet or ""], roles, cells)


def check_repeats(pairs: Pairs, keys: Array) -> None:
    """A pair may be given twice only with the same value."""
    given = np.flatnonzero(pairs.values == pairs.values)
    order = given[np.argsort(keys[given], kind="stable")]
    clashes = np.flatnonzero((np.diff(keys[order]) == 0) & (np.diff(pairs.values[order]) != 0))
    if len(clashes):
        first, second = order[clashes[0]], order[clashes[0] + 1]
        which = " and ".join(show(labels.at(first)) for labels in pairs.labels.values() if labels.at(first))
        earlier = f"{pairs.values[first]:g} in row {pairs.cells.row_numbers[first]}"
        raise InputError(f"{pairs.place(second)}: {pairs.values[second]:g} for {which} differs from {earlier}")


def check_spelling(source: str, noun: str, wanted: Sequence[str], present: Sequence[str]) -> list[str]:
    """Returns the wanted labels that are absent. Raises if one of them seems to be there in another spelling."""
    found = positions(wanted, present)
    absent = list(compress(wanted, (found < 0).tolist()))
    spare = {_key(present[at]): present[at] for at in np.setdiff1d(np.arange(len(present)), found).tolist()}
    by_digits: dict[str, list[str]] = {}
    for key in spare:
        by_digits.setdefault(re.sub(r"\D", "", key), []).append(key)
    for place, label in enumerate(absent):
        # Codes that differ in a digit, or in one of a few letters, are mostly different things.
        rivals = by_digits.get(re.sub(r"\D", "", key := _key(label)), [])[:1000] if place < 100 else []
        likeness_to = {rival: SequenceMatcher(None, key, rival).ratio() for rival in rivals}
        close = key if key in spare else max(likeness_to, key=likeness_to.__getitem__, default=None)
        if close is not None and (close == key or likeness_to[close] >= 0.75):
            raise InputError(
                f"{source}: has no {noun} {show(label)}; the nearest is {show(spare[close])}. Spell them "
                "alike, or add it"
            )
    return absent
