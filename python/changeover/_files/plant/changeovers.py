"""Tables of changeovers: one for all machines, a list that names machines, or a sheet for each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, show, warn
from ..._model.changeovers import check_size
from ..._model.labels import positions
from ..._model.values import Array
from ..._model.wording import format_time, listed
from ..cells.table import Table
from ..columns.headings import Vocabulary
from ..spelling import Spelling
from .pairs import Labels, Pairs, check_repeats, check_spelling, check_strays, keys_of, read_pairs
from .vocabularies import time_unit

_ANY = ("*", "any", "Any", "ANY")
"""In a list, these stand for every class that has no row of its own."""
_ABSENT = -2
_TO_FIRST = re.compile(r"(?i)\W*(?:to|nach|next)\b.*[/\\|].*\b(?:from|von|previous)\b")


class ChangeoverTable(NamedTuple):
    table: Table
    pairs: Pairs

    @classmethod
    def read(cls, table: Table, vocabulary: Vocabulary, spelling: Spelling, classes: Sequence[str]) -> ChangeoverTable:
        pairs = read_pairs(table, vocabulary, spelling, keys_of(classes))
        pairs = pairs._replace(unit=pairs.unit or time_unit(pairs.headings))
        before, after = pairs.labels["from"], pairs.labels["to"]
        if pairs.roles is None:
            check_spelling(f"{table.source}, along the top", "class", before.distinct, after.distinct)
            if keys_of(before.distinct).isdisjoint(keys_of(after.distinct)) and len(before.distinct) > 1:
                raise InputError(
                    f"{table.source}: has no columns from, to and time, nor the same classes down the side as "
                    "along the top"
                )
            sides = "'from' down the side and 'to' along the top"
            if any(map(_TO_FIRST.match, table.header[:2])):
                pairs, sides = (
                    pairs._replace(labels={"from": after, "to": before}),
                    "'to' down the side and 'from' along the top",
                )
            table.notes.append(sides + _example(pairs))
            _warn_of_one_sided(table.source, pairs, classes)
        return cls(table, pairs)

    @property
    def machines(self) -> list[str]:
        """Those that a list names."""
        return [
            name
            for name in self.pairs.labels.get("machine", Labels([], np.arange(0))).distinct
            if name and name not in _ANY
        ]


def _warn_of_one_sided(source: str, pairs: Pairs, classes: Sequence[str]) -> None:
    has_from, has_to = (positions(classes, pairs.labels[role].distinct) >= 0 for role in ("from", "to"))
    for role, lacking in (("from", has_to & ~has_from), ("to", has_from & ~has_to)):
        if lacking.any() and not any(label in _ANY for label in pairs.labels[role].distinct):
            warn(f"{source}: has no times {role} {listed(list(map(show, compress(classes, lacking))))}")


def _example(pairs: Pairs) -> str:
    """If possible one that differs from its way back, and so shows which way the table was read."""
    before, after = pairs.labels["from"], pairs.labels["to"]
    times = {
        (before.at(at), after.at(at)): pairs.values[at] for at in np.flatnonzero(pairs.values > 0)[:20_000].tolist()
    }
    changes = sorted(
        (pair for pair in times if pair[0] != pair[1]), key=lambda pair: times.get(pair[::-1], 0) in (0, times[pair])
    )
    return "".join(
        f", so {show(a)} to {show(b)} takes {format_time(times[a, b].item(), pairs.unit)}" for a, b in changes[:1]
    )


def join_tables(
    tables: Sequence[ChangeoverTable], times: Sequence[Array], classes: Sequence[str], machines: Sequence[str] | None
) -> tuple[list[str], Array]:
    """The classes, and the table or a table for each machine. `times` are each table's values in one unit."""
    source = tables[0].table.source
    labels = _classes_named(tables, set(classes))
    absent = check_spelling(source, "class", classes, labels)
    for pairs in (table.pairs for table in tables if table.pairs.roles):
        check_strays(pairs, ("from", "to"), classes)
    if any(label in _ANY for table in tables for role in ("from", "to") for label in table.pairs.labels[role].distinct):
        labels += absent
    owners = [_owners(table, machines, is_alone=len(tables) == 1) for table in tables]
    count = len(machines or ()) if any(np.any(owner >= 0) for owner in owners) else 1
    try:
        check_size(len(labels), count)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    joined, has_jobs = (
        np.full((count, len(labels), len(labels)), np.nan),
        np.append(positions(labels, classes) >= 0, False),
    )
    writes = []
    for (_, pairs), owner, values in zip(tables, owners, times, strict=True):
        before, after = (
            positions(pairs.labels[role].distinct, labels)[pairs.labels[role].codes] for role in ("from", "to")
        )
        for at in np.flatnonzero(pairs.is_cross & (before != after) & has_jobs[before] & has_jobs[after])[:1]:
            change = f"{show(labels[before[at]])} to {show(labels[after[at]])}"
            raise InputError(
                f"{pairs.place(at)}: a cross may forbid {change}, which cannot be planned; give a long time"
            )
        is_used = (values == values) & (owner != _ABSENT)
        check_repeats(
            pairs._replace(values=np.where(is_used, pairs.values, np.nan)),
            ((owner + 1) * (len(labels) + 1) + before + 1) * (len(labels) + 1) + after + 1,
        )
        writes.append(np.stack([owner, before, after, values], 1)[is_used])
    _fill(joined, np.concatenate(writes))
    return labels, joined if count > 1 else joined[0]


def _classes_named(tables: Sequence[ChangeoverTable], classes: set[str]) -> list[str]:
    """One side may pad a number or compose an accent, and the other not. That is one class, unless jobs have both."""
    labels: list[str] = []
    for side in (table.pairs.labels[role].distinct for table in tables for role in ("from", "to")):
        labels += [
            label
            for label, at in zip(side, positions(side, labels).tolist(), strict=True)
            if (label not in _ANY or label in classes)
            and (at < 0 or (labels[at] != label and {labels[at], label} <= classes))
        ]
    return labels


def _fill(joined: Array, writes: Array) -> None:
    """Each row is a machine, two classes and a time, with -1 for any. The more a row names, the more it counts."""
    places, times = writes[:, :3].astype(np.int64), writes[:, 3]
    ranks = (places >= 0) @ np.array([1, 4, 2])
    for rank in np.unique(ranks).tolist():
        rows = ranks == rank
        named = np.flatnonzero(places[rows.argmax()] >= 0).tolist()
        view = np.moveaxis(joined, named, range(len(named)))
        view[tuple(places[rows][:, named].T)] = (
            times[rows].reshape(-1, *[1] * (3 - len(named))) if named else times[rows][0]
        )
        if rank < 6:  # "any" is not the class itself
            joined[:, np.eye(joined.shape[1], dtype=bool)] = 0


def _owners(table: ChangeoverTable, machines: Sequence[str] | None, *, is_alone: bool) -> Array:
    """The machine that each pair is for: -1 for all, or `_ABSENT` for one that is not among these."""
    source, labels = table.table.source, table.pairs.labels.get("machine")
    if labels is not None and table.machines:
        assert machines is not None
        check_spelling(source, "machine", machines, table.machines)
        check_strays(table.pairs, ("machine",), machines)
        found = positions(labels.distinct, machines)
        if not np.any(found >= 0):
            raise InputError(
                f"{source}: names the machines {show(table.machines)}, but they are {show(list(machines))}"
            )
        is_any = np.array([not name or name in _ANY for name in labels.distinct])
        return np.where(is_any, -1, np.where(found < 0, _ABSENT, found))[labels.codes]
    sheet = (table.table.sheet or "").casefold()
    named = [
        at
        for at, name in enumerate(machines or ())
        if re.search(rf"(?<![^\W_]){re.escape(name.casefold())}(?![^\W_])", sheet)
    ]
    if is_alone:
        return np.full(len(table.pairs.values), -1)
    if not named:
        raise InputError(f"{source}: is one of several tables of changeovers, so its name must hold a machine's")
    owner = max(named, key=lambda at: len((machines or ())[at]))
    table.table.notes.append(f"for {show((machines or ())[owner])}")
    return np.full(len(table.pairs.values), owner)
