"""Instances from files and frames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .._errors import InputError, show, warn
from .._model import checked
from .._model.problem import ARGUMENTS, Problem
from .._model.setups import checked_setup
from .._model.wording import format_time
from .arrivals import Arrivals
from .cells.documents import check_version, open_document, table_of_records
from .cells.frames import read_frame
from .cells.table import Table
from .cells.table_writer import Dialect
from .columns.account import account_for, warn_of_columns, warn_of_sheets
from .columns.headings import Vocabulary, job_vocabulary
from .columns.jobs import read_jobs
from .columns.labels import note_repeated_ids, warn_of_lookalikes
from .disk import load
from .origin import Origin
from .reading import Reading
from .spelling import Spelling
from .timings import GROUPINGS, timing_arguments

_KEYS = ("version", *ARGUMENTS)


@dataclass(frozen=True, kw_only=True)
class Request:
    """What the user says beside the file."""

    machines: int | None = None
    setup: Any = None
    columns: Mapping[str, str | None] | None = None
    sheet: str | int | None = None
    group_by: str = "module"
    spelling: Spelling

    def __post_init__(self) -> None:
        """Checked first, so that their faults are not blamed on the file."""
        if self.machines is not None:
            checked.integer("machines", self.machines, 1)
        if self.setup is not None:
            checked_setup(self.setup, "s")
        checked.choice("group_by", self.group_by, GROUPINGS)

    @property
    def vocabulary(self) -> Vocabulary:
        vocabulary = job_vocabulary(self.columns)
        return vocabulary if self.setup is None else replace(vocabulary, chosen={**vocabulary.chosen, "setup": None})


def read_instance(path: object, request: Request) -> tuple[Problem, Origin]:
    vocabulary, source = request.vocabulary, load(path)
    name, identity = source.name, source.identity
    document = open_document(source, vocabulary, request.sheet, request.spelling.encoding)
    del source  # the bytes may be many
    if isinstance(document, list) and document and isinstance(document[0], dict):
        document = table_of_records(name, document)
    if isinstance(document, Table):
        warn_of_sheets(name, document.other_sheets)
        problem, origin = _from_table(name, document, request)
    elif isinstance(document, dict) and any(key.strip().lower() in _KEYS for key in document):
        problem = _build(name, _json_arguments(name, document) | {"unit": request.spelling.unit}, request)
        origin = Origin(reading=Reading(source=name, unit=problem.unit))
    else:
        if request.spelling.unit not in (None, "s"):
            raise InputError(f"{name}: test timings are in s, but unit is {request.spelling.unit!r}")
        problem = _build(name, timing_arguments(name, document, request.group_by), request)
        notes = [f"test timings, whose class is the {request.group_by} (--group-by)"]
        origin = Origin(holds_tests=True, reading=Reading(source=name, unit="s", notes=notes))
    return problem, replace(origin, source=identity)


def from_frame(frame: Any, request: Request) -> tuple[Problem, Origin]:
    vocabulary = request.vocabulary

    def adds_to(header: Sequence[str], name: str, is_unique: bool) -> bool:
        """Whether an index fills a role that no column has."""
        had, has = vocabulary.candidates(header), vocabulary.candidates([*header, name])
        return any(has[role] and not had[role] and (is_unique or role != "id") for role in ("id", "class"))

    table = read_frame(frame, adds_to)
    return _from_table(table.source, table, request)


def _from_table(name: str, table: Table, request: Request) -> tuple[Problem, Origin]:
    vocabulary = request.vocabulary
    arguments, roles, decimal, scale = read_jobs(table, vocabulary, request.spelling)
    warn_of_columns(table, vocabulary, roles)
    try:
        problem = _build(name, arguments, request)
    except InputError:
        note_repeated_ids(table, roles.get("id"))
        table.raise_faults()
        raise
    origin = Origin(
        dialect=Dialect(table.separator or ",", decimal),
        reading=account_for(table, vocabulary, roles, problem.unit),
        arrivals=Arrivals.find(table, vocabulary, roles, request.spelling, scale),
        is_unit_plain=scale.is_plain,
    )
    warn_if_bare("setup", request.setup, problem, origin)
    return problem, origin


def warn_if_bare(name: str, value: object, problem: Problem, origin: Origin) -> None:
    """Beside durations such as 1:30:00, a bare 30 may well be meant as minutes."""
    if not origin.is_unit_plain and isinstance(value, int | float) and value:
        read, advice = format_time(value, problem.unit), f"write its unit, as in {value}min, or say --unit"
        warn(f"the {name} has no unit, so it is read in that of the durations, as {read}; {advice}")


def _build(name: str, arguments: dict[str, Any], request: Request) -> Problem:
    given = {"machines": request.machines, "setup": request.setup}
    arguments |= {key: value for key, value in given.items() if value is not None}
    has_setup = arguments.get("setup") is not None
    try:
        problem = Problem.checked(**arguments if has_setup else arguments | {"setup": 0})
    except InputError as error:
        raise InputError("\n".join(f"{name}: {line}" for line in str(error).splitlines())) from None
    if not has_setup:
        raise InputError(f"{name}: gives no setup time: pass setup=X (--setup X), such as 30 or 30min")
    return problem


def _json_arguments(name: str, document: dict[str, Any]) -> dict[str, Any]:
    arguments = {key.strip().lower(): value for key, value in document.items()}
    if len(arguments) < len(document):
        raise InputError(f"{name}: two keys differ only in case or spaces: {show(list(document))}")
    check_version(name, arguments.pop("version", 1))
    for key in ("durations", "classes"):
        if key not in arguments:
            raise InputError(f"{name}: has no '{key}', only {show(list(document))}")
    for key in [key for key in arguments if key not in _KEYS]:
        warn(f"{name}: the key {show(key)} is ignored; the keys are {', '.join(_KEYS)}")
        del arguments[key]
    if isinstance(arguments.get("machines"), float) and arguments["machines"].is_integer():
        arguments["machines"] = int(arguments["machines"])
    if isinstance(classes := arguments["classes"], list):
        warn_of_lookalikes(f"{name}, 'classes'", [label for label in classes if isinstance(label, str)])
    return arguments
