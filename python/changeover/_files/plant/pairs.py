"""Tables with a number for each pair of labels. They may be square, or a list with a row for each pair."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, compress, islice
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, show, warn
from ..._model.changeovers import MAX_CELLS, MAX_CLASSES
from ..._model.labels import loose_text, positions
from ..._model.values import Array
from ..._model.wording import listed
from ..cells.escapes import TOTAL
from ..cells.table import Grid, Table, Unusable, cell_text, is_blank
from ..columns.headings import Vocabulary
from ..columns.labels import first_alike, likeness, read_labels
from ..columns.rows import drop_empty_rows, lift_units, skip_bare_totals, skip_non_jobs
from ..columns.times import TimeReader
from ..spelling import Spelling

_GAPS = frozenset(["", "-", "--", "---", "\u2013", "\u2014", ".", "/", "\\", "*", "n/a", "N/A", "na", "NA", "NaN"])
_CROSSES = frozenset(["x", "X", "xx", "XX", "xxx", "XXX", "\u00d7"])
_ALIKE = 0.75
"""Two labels with this share of their letters in common may be one, misspelt."""
_MOST_COMPARISONS = 100_000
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
        cells = list(filter(None, row))
        others = [cell for cell in cells if _key(cell) not in self.known]
        # One label beside numbers is a row of the table's body.
        is_top = len(cells) - len(others) > any(map(_is_number, others)) and len(cells) > 1
        return _SURE if is_top else min(len(cells), 2)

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
    skip_bare_totals(table, side, lambda label: _key(label) in known)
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
    strangers = [column for column, heading in enumerate(table.header) if _key(heading) not in known]
    side = _side(table, strangers, known)
    asides = [
        column
        for column in strangers
        if column != side
        and table.header[column]
        and ((column < side and not _has_numbers(table, column)) or _is_aside(table, column))
    ]
    if asides:
        table.notes.append(f"without {listed([show(table.header[column]) for column in asides])}")
    tops = [column for column, heading in enumerate(table.header) if heading and column != side]
    tops = sorted(set(tops).difference(asides))
    for column in range(side + 1, max(tops, default=0)):
        if not table.header[column] and len(table.blank_rows(column)) < len(table):
            raise InputError(f"{table.source}: the column after {show(table.header[column - 1])} has no heading")
    if not tops or not len(table):
        raise InputError(
            f"{table.source}: is neither a square table nor a list (its headings are {show(table.header)})"
        )
    return side, tops


def _side(table: Table, strangers: Sequence[int], known: Collection[str]) -> int:
    """The first column, unless another holds more of the labels. A word such as "from" may stand before them."""

    def labels_in(column: int) -> int:
        return sum(_key(text) in known for text in set(map(cell_text, table.column(column))) if text)

    if len(table.header) < 3:
        return 0
    if 1 in strangers[:2] and len(set(map(cell_text, table.column(0))) - {""}) <= 1 < len(table):
        return 1
    rivals = [column for column in dict.fromkeys([*strangers[:3], *strangers[-3:]]) if not _has_numbers(table, column)]
    return 0 if labels_in(0) else max([0, *rivals], key=labels_in)


def _is_number(text: str) -> bool:
    return text.lstrip("+-.,")[:1].isdigit()


def _has_numbers(table: Table, column: int) -> bool:
    return any(_is_number(cell_text(cell)) for cell in table.column(column))


def _is_aside(table: Table, column: int) -> bool:
    """For a column that is not headed by a label in use: whether it holds totals or remarks."""
    if TOTAL.fullmatch(table.header[column]):
        return True
    is_words = not _has_numbers(table, column) and set(map(cell_text, table.column(column))) - _GAPS - _CROSSES
    return bool(is_words) and not any(isinstance(cell, Unusable) for cell in table.column(column))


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


def lookalikes(wanted: Sequence[str], spare: Sequence[str]) -> Iterator[tuple[str, str, bool]]:
    """Wanted labels, each with the spare one that is most like it, and whether only case or punctuation differs."""
    by_key = {_key(label): label for label in spare}
    by_digits: dict[str, list[str]] = {}
    for key in by_key:
        by_digits.setdefault(re.sub(r"\D", "", key), []).append(key)
    comparisons = 0
    for label in wanted:
        if (key := _key(label)) in by_key:
            yield label, by_key[key], True
        elif comparisons < _MOST_COMPARISONS:
            # Codes that differ in a digit, or in one of a few letters, are mostly different things.
            rivals = by_digits.get(re.sub(r"\D", "", key), [])[:1000]
            comparisons += len(rivals)
            if close := get_close_matches(key, rivals, 1, _ALIKE):
                yield label, by_key[close[0]], False


def check_spelling(source: str, noun: str, wanted: Sequence[str], present: Sequence[str]) -> list[str]:
    """Returns the wanted labels that are absent. Raises if one of them seems to be there in another spelling."""
    found = positions(wanted, present)
    absent = list(compress(wanted, (found < 0).tolist()))
    spare = [present[at] for at in np.setdiff1d(np.arange(len(present)), found).tolist()]
    for label, close, _ in lookalikes(absent, spare):
        raise InputError(
            f"{source}: has no {noun} {show(label)}; the nearest is {show(close)}. Spell them alike, or add it"
        )
    return absent


def check_distinct(source: str, machines: Sequence[str]) -> None:
    """Where no list says which machines there are, a slip in one row would make another."""
    if pair := first_alike(machines, _key):
        raise InputError(
            f"{source}: names the machines {show(pair[0])} and {show(pair[1])}. Spell them alike, or if they are two, "
            "list all with --machines"
        )


def check_strays(pairs: Pairs, roles: Sequence[str], wanted: Sequence[str]) -> None:
    """In a list, a label may be misspelt in some rows only. Then those rows fill gaps among the right one's."""
    for role in roles:
        labels = pairs.labels[role]
        found = positions(wanted, labels.distinct)
        place = {label: at for at, label in enumerate(labels.distinct)} | dict(zip(wanted, found.tolist(), strict=True))
        spare = [labels.distinct[at] for at in np.setdiff1d(np.arange(len(labels.distinct)), found).tolist()]
        others = np.zeros(len(pairs.values), np.int64)
        for own in (own for name, own in pairs.labels.items() if name != role):
            others = others * len(own.distinct) + own.codes
        for stray, label, is_same in islice(lookalikes(spare, wanted), 100):
            rows = np.flatnonzero(labels.codes == place[stray])
            if not np.isin(others[rows], others[labels.codes == place[label]]).any():
                where = f"{pairs.cells.source}, row {pairs.cells.row_numbers[rows[0]]}"
                if is_same:
                    raise InputError(f"{where}: has {show(stray)}; the nearest is {show(label)}. Spell them alike")
                warn(f"{where}: {show(stray)} is not used; if it is {show(label)}, spell them alike")
