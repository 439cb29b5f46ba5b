"""The table of machines, and a job's own list of those that can run it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, show
from ..._model.jobs import check_duration_count
from ..._model.labels import nearest, positions
from ..._model.machines import Machine
from ..._model.values import Array
from ..cells.table import Grid, Table
from ..columns.headings import Vocabulary, parse_heading
from ..columns.labels import note_repeated_ids, read_labels
from ..columns.moments import read_moments
from ..columns.rows import drop_empty_rows, lift_units, skip_bare_totals, skip_non_jobs
from ..columns.scale import Scale
from ..columns.times import TimeReader, Times
from ..spelling import Spelling

_NOTHING = ("", "-", "\u2013", "\u2014")
_EVERY = ("", "*", "any", "all")


class MachineTable(NamedTuple):
    table: Table
    roles: dict[str, int]
    names: list[str]
    speeds: Array
    ready: Times
    loaded: list[str]

    @classmethod
    def read(cls, table: Table, vocabulary: Vocabulary, spelling: Spelling) -> MachineTable:
        roles = vocabulary.locate(table.source, table.header)
        drop_empty_rows(table, roles["name"])
        lift_units(table, [roles[role] for role in ("ready",) if role in roles])
        skip_non_jobs(table, [roles["name"]], None)
        skip_bare_totals(table, roles["name"], lambda _: False)
        if not len(table):
            raise InputError(f"{table.source}: lists no machine")
        names = list(map(str, read_labels(table, roles["name"])))
        note_repeated_ids(table, roles["name"], is_only_fault=False)
        speeds = _speeds(table, roles["speed"], spelling) if "speed" in roles else np.ones(len(table))
        ready = (
            read_moments(table, roles["ready"], spelling, "ready")
            if "ready" in roles
            else Times(np.zeros(len(table)), None)
        )
        loaded = read_labels(table, roles["loaded"], may_be_blank=True) if "loaded" in roles else [""] * len(table)
        table.raise_faults()
        return cls(table, roles, names, speeds, ready, list(map(str, loaded)))

    def machines(self, scale: Scale) -> list[Machine]:
        ready = (
            scale.convert(self.table, self.roles["ready"], "machines.ready", self.ready)
            if "ready" in self.roles
            else self.ready.values
        )
        rows = zip(self.names, self.speeds.tolist(), np.fmax(ready, 0).tolist(), self.loaded, strict=True)
        return [
            Machine(name, speed=_plain(speed), ready=_plain(time), loaded=None if held in _NOTHING else held)
            for name, speed, time, held in rows
        ]


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number


def _speeds(table: Table, column: int, spelling: Spelling) -> Array:
    """A factor, which may be written as 80% or 1.5x. Empty is 1."""
    heading, cells = table.header[column], list(table.column(column))
    if parse_heading(heading).unit or re.search(r"/|\bper\b", heading):
        advice = "give rates by class and machine with --rates, or leave it out with --column machines.speed="
        raise InputError(f"{table.source}: the column {show(heading)} is no factor such as 1.5; {advice}")
    is_percent = np.array([isinstance(cell, str) and cell.endswith("%") for cell in cells])
    numbers = Table(
        table.source,
        [heading],
        Grid([[cell.rstrip("%x\u00d7 \xa0") or cell if isinstance(cell, str) else cell for cell in cells]]),
        table.row_numbers,
        table.separator,
    )
    values, unit, _ = TimeReader(numbers, [0], spelling).read(0, allow_blank=True)
    numbers.fault([0] if unit else [], 0, "the column holds times, not factors such as 1.5")
    numbers.raise_faults()
    is_share = re.search(r"(?i)%|percent|efficiency|performance", heading) and values.max() > 10
    return np.where(values < 0, 1, np.where(is_percent | bool(is_share), values / 100, values))


def machines_named(table: Table, column: int, known: Sequence[str]) -> list[list[str]]:
    """Each job's list, such as "A, B". It is empty if the job can run anywhere."""
    texts = list(map(str, read_labels(table, column, may_be_blank=True)))
    lists = {
        text: [text] if text in known else [] if text.casefold() in _EVERY else _parts(text, known)
        for text in set(texts)
    }
    return [lists[text] for text in texts]


def _parts(text: str, known: Sequence[str]) -> list[str]:
    parts = [part.strip() for part in re.split(r"[,;|\n]", text) if part.strip()]
    finer = ([part] if part in known else re.split(r"\s*[/+&]\s*| or ", part) for part in parts)
    return [
        word
        for part in finer
        for name in part
        for word in (name.split() if name not in known and set(name.split()) <= set(known) else [name])
    ]


def confined(table: Table, column: int, durations: Array, machines: Sequence[str]) -> Array:
    """A row of durations for each job, with NaN on the machines that its list lacks."""
    check_duration_count(len(durations), len(machines))
    lists = machines_named(table, column, machines)
    names = list(dict.fromkeys(name for own in lists for name in own))
    place = dict(zip(names, positions(names, machines).tolist(), strict=True))
    rows = np.full((len(durations), len(machines)), np.nan)
    for row, own in enumerate(lists):
        for name in (name for name in own if place[name] < 0):
            raise InputError(f"{table.place(row, column)}: there is no machine {show(name)}{nearest(name, machines)}")
        rows[row, [place[name] for name in own] or slice(None)] = durations[row]
    return rows
