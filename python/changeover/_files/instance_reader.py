"""Instances from files and frames."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError, show, warn
from .._model.labels import positions
from .._model.problem import Problem
from .._model.wording import format_time, listed
from .arrivals import Arrivals
from .cells.documents import Text, parse_text, table_of_records, text_of
from .cells.frames import read_frame
from .cells.table import Table, cell_text
from .cells.table_writer import Dialect
from .columns.account import account_for, warn_of_columns, warn_of_sheets
from .columns.headings import parse_heading
from .columns.jobs import read_jobs
from .columns.labels import note_repeated_ids
from .columns.scale import Scale
from .disk import load
from .instance_json import KEYS, json_arguments
from .origin import Origin
from .plant.tables import PlantTables, Sheets, find_sheets
from .plant.vocabularies import VOCABULARIES
from .reading import Reading
from .request import Request, is_path
from .suites.jobs import timing_arguments
from .suites.json_forms import is_ours, timings_of
from .suites.junit import is_xml, read_junit
from .suites.timings import Timings

if TYPE_CHECKING:
    from .cells.workbook.book import Book

_MOST_OWN_COLUMNS = 200


def read_instance(path: object, request: Request) -> tuple[Problem, Origin]:
    source = load(path)
    name, identity = source.name, source.identity
    if source.is_workbook:
        from .cells.workbook.book import Book

        problem, origin = _from_workbook(Book(source), request)
        return problem, replace(origin, sources=(identity, *origin.sources))
    document: Any = (
        read_junit(source) if is_xml(source.data) else text_of(source, request.sheet, request.spelling.encoding)
    )
    del source
    document = parse_text(document, request.vocabulary, large="arrays") if isinstance(document, Text) else document
    if isinstance(document, list) and document and isinstance(document[0], dict):
        document = table_of_records(name, document)
    if isinstance(document, Table):
        problem, origin = _from_table(name, document, request, _files(request))
    elif isinstance(document, dict) and not is_ours(document) and any(key.strip().lower() in KEYS for key in document):
        arguments = json_arguments(name, document, has_setup=request.setup is not None, wants_dates=request.due)
        if request.spelling.unit not in (None, unit := arguments.get("unit") or request.spelling.unit):
            raise InputError(f"{name}: its times are in {unit}, but unit is {request.spelling.unit!r}")
        problem, origin = _from_arguments(name, arguments | {"unit": unit}, request, [])
    else:
        if request.spelling.unit not in (None, "s"):
            raise InputError(f"{name}: test timings are in s, but unit is {request.spelling.unit!r}")
        timings = document if isinstance(document, Timings) else timings_of(name, document)
        arguments, notes = timing_arguments(timings, request.group_by)
        problem, origin = _from_arguments(name, arguments, request, notes)
        is_other = (timings is document or is_ours(document)) and not any(".py::" in id for id in arguments["ids"])
        origin = replace(origin, holds_tests=True, is_other_runner=is_other)
    return problem, replace(origin, sources=(identity, *origin.sources))


def from_frame(frame: Any, request: Request) -> tuple[Problem, Origin]:
    vocabulary = request.vocabulary

    def adds_to(header: Sequence[str], name: str, is_unique: bool) -> bool:
        """Whether an index fills a role that no column has."""
        had, has = vocabulary.candidates(header), vocabulary.candidates([*header, name])
        return any(has[role] and not had[role] and (is_unique or role != "id") for role in ("id", "class"))

    table = read_frame(frame, adds_to)
    return _from_table(table.source, table, request, _files(request))


def _files(request: Request) -> dict[str, Any]:
    return {kind: given for kind in VOCABULARIES if is_path(given := getattr(request, kind))}


def _plant_tables(request: Request, given: dict[str, Any], classes: list[str], machines: Any = None) -> PlantTables:
    vocabularies = {kind: request.vocabulary_of(kind) for kind in VOCABULARIES}
    machines = None if "machines" in given else machines if request.machines is None else request.machines
    return PlantTables(given, vocabularies, request.spelling, machines, classes)


def _from_workbook(book: Book, request: Request) -> tuple[Problem, Origin]:
    """Its other sheets serve unasked only where the jobs alone could not be planned."""
    vocabulary, vocabularies = request.vocabulary, {kind: request.vocabulary_of(kind) for kind in VOCABULARIES}
    sheets: Sheets = find_sheets(book, vocabularies) if len(book.sheets) > 1 else {}
    table = book.table(vocabulary, request.sheet, [name for names in sheets.values() for name in names])
    found, given = vocabulary.candidates(table.header), _files(request)
    lacks_setup = request.setup is None and request.changeovers is None and not found["setup"]
    is_incomplete = lacks_setup or not found["duration"] or (request.machines is None and request.needs_machines)
    for kind, names in sheets.items():
        names = [name for name in names if name != table.sheet]
        if names and is_incomplete and getattr(request, kind) is None and not (kind == "rates" and found["duration"]):
            given[kind] = book, names
    problem, origin = _from_table(book.name, table, request, given)
    assert origin.reading is not None
    used = {own.sheet for own in origin.reading.tables.values() if own.source.startswith(f"{book.name},")}
    others = [sheet for sheet in table.other_sheets if sheet.name not in used]
    warn_of_sheets(book.name, others, {name: kind for kind, names in sheets.items() for name in names})
    return problem, replace(origin, reading=replace(origin.reading, ignored_sheets=[sheet.name for sheet in others]))


def _from_arguments(name: str, arguments: dict[str, Any], request: Request, notes: list[str]) -> tuple[Problem, Origin]:
    if request.rates is not None:
        raise InputError(f"{name}: has durations, but rates need a table of jobs with a quantity")
    if request.due and arguments.get("due") is None:
        raise InputError(f"{name}: has no due dates")
    sources, accounts = [], {}
    if given := _files(request):
        classes = _distinct(arguments["classes"])
        tables = _plant_tables(request, given, classes, arguments.get("machines"))
        tables.complete(arguments, Scale("durations", arguments.get("unit"), True), classes, None)
        sources, accounts = tables.sources, tables.accounts()
    problem = _build(name, arguments, request, has_tables=bool(given))
    return problem, Origin(
        tuple(sources), reading=Reading(source=name, unit=problem.unit, notes=notes, tables=accounts)
    )


def _distinct(labels: Any) -> list[str]:
    return list(dict.fromkeys(map(str, labels))) if isinstance(labels, list | np.ndarray) else []


def _from_table(name: str, table: Table, request: Request, given: dict[str, Any]) -> tuple[Problem, Origin]:
    vocabulary, tables, rates = request.vocabulary, None, None
    if "rates" in given:
        vocabulary = replace(
            vocabulary, required=("quantity", *vocabulary.required[1:]), chosen={**vocabulary.chosen, "duration": None}
        )
    if given or vocabulary.chosen.get("machines"):
        roles = vocabulary.locate(table.source, table.header)
        labels = table.shown(column) if (column := roles.get("class", roles.get("id"))) is not None else []
        tables = _plant_tables(request, given, [text for text in _distinct(list(map(cell_text, labels))) if text])
        if tables.rates is not None:
            tables.rates.check_amounts(table.header[roles["quantity"]])
            units = [
                parse_heading(table.header[roles[role]]).plain_unit
                for role in ("setup", "due", "release")
                if role in roles
            ]
            rates = Scale("the rates", tables.unit_of_rates(units, request.setup), not tables.rates.pairs.unit)
    arguments, roles, decimal, scale = read_jobs(table, vocabulary, request.spelling, rates)
    warn_of_columns(table, vocabulary, roles)
    if tables is not None:
        lists = (table, roles["machines"]) if "machines" in roles else None
        tables.complete(arguments, scale, _distinct(arguments["classes"]), lists)
    try:
        problem = _build(name, arguments, request, has_tables=tables is not None)
    except InputError:
        note_repeated_ids(table, roles.get("id"))
        table.raise_faults()
        raise
    origin = Origin(
        sources=tuple(tables.sources if tables else ()),
        dialect=Dialect(table.separator or ",", decimal),
        reading=replace(
            account_for(table, vocabulary, roles, problem.unit), tables=tables.accounts() if tables else {}
        ),
        arrivals=Arrivals.find(table, vocabulary, roles, request.spelling, scale),
        own_columns=_own_columns(table, roles),
        is_unit_plain=scale.is_plain,
    )
    warn_if_bare("setup", request.setup, problem, origin)
    return problem, origin


def _own_columns(table: Table, roles: dict[str, int]) -> dict[str, list[Any]]:
    """A plan repeats the ids, classes and due dates, and its times show the durations and setups."""
    repeated = {roles.get(role) for role in ("id", "class", "due", "setup", *["duration"] * ("quantity" not in roles))}
    own: dict[str, list[Any]] = {}
    for column in [at for at, heading in enumerate(table.header) if heading and at not in repeated][:_MOST_OWN_COLUMNS]:
        heading = table.header[column]
        with suppress(InputError), warnings.catch_warnings(action="ignore"):  # a column that is not used cannot matter
            cells = table.shown(column)
            own[heading if heading not in own else f"{heading} {column + 1}"] = (
                cells if isinstance(cells, list) else cells.tolist()
            )
    return own


def warn_if_bare(name: str, value: object, problem: Problem, origin: Origin) -> None:
    """Beside durations such as 1:30:00, a bare 30 may well be meant as minutes."""
    if not origin.is_unit_plain and isinstance(value, int | float) and value:
        read, advice = format_time(value, problem.unit), f"write its unit, as in {value}min, or say --unit"
        warn(f"the {name} has no unit, so it is read in that of the durations, as {read}; {advice}")


def _build(name: str, arguments: dict[str, Any], request: Request, *, has_tables: bool) -> Problem:
    """What the user says overrides the file. Where there are tables, they have made the machines from that."""
    given = {key: getattr(request, key) for key in ("machines", "setup", "changeovers", "whole")}
    if has_tables and isinstance(arguments.get("machines"), list):
        del given["machines"]
    arguments |= {
        key: value
        for key, value in given.items()
        if value is not None and (key == "setup" or key == "whole" or not is_path(value))
    }
    has_setup = arguments.get("setup") is not None or arguments.get("changeovers") is not None
    try:
        problem = Problem.checked(
            **arguments if has_setup else arguments | {"setup": 0}, calendar=request.spelling.calendar
        )
    except InputError as error:
        raise InputError("\n".join(f"{name}: {line}" for line in str(error).splitlines())) from None
    if not has_setup:
        raise InputError(
            f"{name}: gives no setup time: pass setup=X (--setup X), such as 30 or 30min, or --changeovers"
        )
    if has_tables and (table := problem.setups.table) is not None:
        labels = problem.jobs.class_labels
        if len(absent := labels[positions(labels.tolist(), table.classes) < 0]):
            warn(
                f"{name}: the changeovers lack {listed(list(map(show, absent[:100])))}, so changes to and from "
                "that take the setup"
            )
    return problem
