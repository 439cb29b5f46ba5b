"""Finds and reads the plant's tables, and joins them with the jobs into the arguments of a problem."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..._errors import InputError, show, warn
from ..._model.changeovers import Changeovers
from ..._model.machines import Machine, Machines
from ..._model.units import parse_span
from ..._model.wording import listed
from ..cells.documents import open_document, table_of_records
from ..cells.table import HeaderJudge, Table
from ..columns.account import account_for, warn_of_columns
from ..columns.headings import Vocabulary
from ..columns.scale import Scale
from ..columns.times import Times
from ..disk import Identity, load
from ..reading import Reading
from ..spelling import Spelling
from .changeovers import ChangeoverTable, join_tables
from .machines import MachineTable, confined, machines_named
from .pairs import Judge, check_distinct, check_spelling, keys_of
from .rates import RateTable
from .sheets import table_on

if TYPE_CHECKING:
    from ..cells.workbook.book import Book

Sheets = dict[str, list[str]]
"""For each kind of table, the names of the sheets that hold one."""


def find_sheets(book: Book, vocabularies: dict[str, Vocabulary]) -> Sheets:
    found: Sheets = {}
    for entry in (entry for entry in book.sheets[:300] if entry.is_visible):
        if kind := table_on(entry.name, book.glance(entry), vocabularies):
            found.setdefault(kind, []).append(entry.name)
    return found


class PlantTables:
    """`given` has, for each kind of table that is to be used, a file, or a workbook with the names of its sheets."""

    def __init__(
        self,
        given: dict[str, Any],
        vocabularies: dict[str, Vocabulary],
        spelling: Spelling,
        machines: Any,
        classes: list[str],
    ) -> None:
        self._given, self._vocabularies, self._spelling, self._classes = given, vocabularies, spelling, classes
        self._fleet = Machines.checked(machines, "s")
        self.sources: list[Identity] = []
        self.machines = self.rates = None
        for table in self._open("machines", vocabularies["machines"]):
            self.machines = MachineTable.read(table, vocabularies["machines"], spelling)
        names = self.machines.names if self.machines else list(map(str, self._fleet.names or ()))
        for table in self._open("rates", Judge(vocabularies["rates"], keys_of([*names, *classes]))):
            self.rates = RateTable.read(table, vocabularies["rates"], spelling, classes, names)
        tables = self._open("changeovers", Judge(vocabularies["changeovers"], keys_of(classes)))
        self.changeovers = [
            ChangeoverTable.read(table, vocabularies["changeovers"], spelling, classes) for table in tables
        ]
        if not names and self.rates:
            check_distinct(self.rates.table.source, names := self.rates.machines)
        elif not names and self.changeovers:
            names = list(dict.fromkeys(name for table in self.changeovers for name in table.machines))
            check_distinct(self.changeovers[0].table.source, names)
        self._names = names

    def _open(self, kind: str, judge: HeaderJudge) -> list[Table]:
        if (given := self._given.get(kind)) is None:
            return []
        if not isinstance(given, tuple):
            self.sources.append((source := load(given)).identity)
            if not source.is_workbook:
                document = open_document(source, judge, None, self._spelling.encoding)
                return [document if isinstance(document, Table) else table_of_records(source.name, document)]
            from ..cells.workbook.book import Book

            book = Book(source)
            visible = [entry.name for entry in book.sheets if entry.is_visible]
            given = book, visible if len(visible) == 1 else find_sheets(book, self._vocabularies).get(kind, [])
        book, sheets = given
        if not sheets:
            raise InputError(f"{book.name}: no sheet seems to hold the {kind}; name one {kind.capitalize()!r}")
        if len(sheets) > 1 and kind != "changeovers":
            raise InputError(
                f"{book.name}: the sheets {' and '.join(map(show, sheets[:5]))} could each hold the {kind}"
            )
        return [book.table(judge, sheet) for sheet in sheets]

    def unit_of_rates(self, others: list[str | None], setup: object) -> str | None:
        """Their own, or else that of the other tables. `others` are the units in the jobs' table."""
        assert self.rates is not None
        if self.rates.pairs.unit:
            return self.rates.pairs.unit
        span = parse_span(setup) if isinstance(setup, str) else None
        units = [*(table.pairs.unit for table in self.changeovers), self.machines and self.machines.ready.unit, *others]
        unit = self._spelling.unit or next(filter(None, [*units, span and span.unit]), None)
        if unit and not self._spelling.unit:
            warn(f"{self.rates.table.source}: the rates state no unit of time, so they are taken to be per {unit}")
        return unit or None

    def complete(
        self, arguments: dict[str, Any], scale: Scale, classes: list[str], lists: tuple[Table, int] | None
    ) -> None:
        """Adds the machines and changeovers. `lists` is the jobs' column that names the machines for each."""
        names = self._names
        if lists and not names:
            names = sorted({name for own in machines_named(*lists, ()) for name in own}, key=_natural)
            check_distinct(lists[0].source, names)
        if names and self._fleet.count not in (None, len(names)):
            raise InputError(
                f"machines is {self._fleet.count:,}, but the tables name {listed(list(map(show, names)))}; list "
                "those to use"
            )
        machines = (
            self.machines.machines(scale)
            if self.machines
            else [entry if isinstance(entry, Machine) else Machine(entry) for entry in self._fleet.given or names]
        )
        if self.rates:
            machines = list(map(_at_rates, machines, self.rates.speeds(classes, names)))
        if lists and names:
            arguments["durations"] = confined(*lists, arguments["durations"], names)
        labels = classes
        if self.changeovers:
            times = [
                scale.rescale(own.table, "the table", Times(own.pairs.values, own.pairs.unit), "")
                for own in self.changeovers
            ]
            labels, table = join_tables(self.changeovers, times, classes, names)
            arguments["changeovers"] = Changeovers(labels, table)
        if self.machines:
            loaded = [name for name in dict.fromkeys(self.machines.loaded) if name]
            for label in loaded:
                check_spelling(
                    f"{self.machines.table.source}, for what is loaded: the plant",
                    "class",
                    [label],
                    list(dict.fromkeys([*classes, *labels])),
                )
        if machines:
            arguments["machines"] = machines

    def accounts(self) -> dict[str, Reading]:
        """What was made of each table. It warns of columns that were left out but look as if they matter."""
        tables = [("changeovers", own.table, own.pairs.roles, own.pairs.unit) for own in self.changeovers]
        if self.machines:
            tables.append(("machines", self.machines.table, self.machines.roles, self.machines.ready.unit))
            warn_of_columns(self.machines.table, self._vocabularies["machines"], self.machines.roles)
        if self.rates:
            tables.append(("rates", self.rates.table, self.rates.pairs.roles, self.rates.pairs.unit))
        accounts: dict[str, Reading] = {}
        for kind, table, roles, unit in tables:
            account = replace(
                account_for(table, self._vocabularies[kind], roles or {}, unit), ignored_sheets=[], alternatives=[]
            )
            key = f"{kind} {len(accounts) + 1}" if kind in accounts else kind
            accounts[key] = account if roles else replace(account, ignored_columns=[])
        return accounts


def _at_rates(machine: Machine, rates: dict[str, float]) -> Machine:
    """A machine's own speed still applies."""
    own: Any = machine.speed
    factors = (
        {str(label): speed for label, speed in own.items()} if isinstance(own, dict) else dict.fromkeys(rates, own)
    )
    return replace(
        machine, speed={label: float(f"{rate * factors.get(label, 0):.15g}") for label, rate in rates.items()}
    )


def _natural(name: str) -> list[str]:
    """So that "line 2" comes before "line 10"."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
