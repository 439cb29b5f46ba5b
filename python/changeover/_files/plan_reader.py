"""Plans from files: ours, or a person's with just ids and machines."""

from __future__ import annotations

from os import PathLike
from typing import Any

import numpy as np

from .._errors import InputError, InvalidSchedule, show
from .._model.plan import Plan
from .._model.plan_faults import validate
from .._model.problem import Problem
from .._model.timeline import Timeline, class_changes, timeline_of
from .._model.values import Array
from .cells.documents import check_version, open_document, table_of_records
from .cells.table import Table, is_blank
from .columns.headings import PLAN_VOCABULARY, SECONDS
from .columns.rows import lift_units
from .columns.times import TimeReader, scaled
from .disk import load

_TIME_ROLES = ("start", "end", "setup_start")


def read_plan(
    path: str | PathLike[str],
    problem: Problem,
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
    clock: str | None,
) -> Plan:
    """An instance without a number of machines gets the plan's."""
    source = load(path)
    document = open_document(source, PLAN_VOCABULARY, sheet, encoding)
    if isinstance(document, dict) and problem.machines.count is None and type(document.get("machines")) is int:
        problem = problem.with_machines(document["machines"])
    table = document if isinstance(document, Table) else _json_table(source.name, document)
    roles = PLAN_VOCABULARY.locate(table.source, table.header)
    table.drop_empty_rows(roles["id"])
    lift_units(table, (roles[role] for role in _TIME_ROLES if role in roles))
    table.drop_blank_totals([roles["machine"], roles["id"]])
    reader = TimeReader(table, [roles[role] for role in _TIME_ROLES if role in roles], decimal, clock)
    times, wanted = {}, problem.unit
    for role in _TIME_ROLES:
        if role in roles and len(table.blank_rows(roles[role])) < len(table):
            values, unit = reader.read(roles[role], allow_blank=role != "start")
            times[role] = (
                scaled(values, SECONDS[unit] / SECONDS[wanted]) if unit and wanted and unit != wanted else values
            )
    ids, machines = table.labels(roles["id"]), _machines(table, roles["machine"])
    table.raise_faults()

    order = _rows_of(table, list(map(str, ids)), problem)
    place = np.argsort(order)
    if problem.machines.count is None:
        problem = problem.with_machines(int(machines.max(initial=0)) + 1)
    machine = machines[place]
    if "start" in times:
        timeline = _timeline(problem, machine, place, {role: values[place] for role, values in times.items()})
    else:  # the order of the rows matters only if jobs have to wait for their release
        listed = None if problem.jobs.releases is None else order[np.argsort(machines, kind="stable")]
        timeline = timeline_of(problem, machine, listed)
    plan = Plan(problem, machine, timeline)
    validate(plan)
    return plan


def _json_table(name: str, document: Any) -> Table:
    if isinstance(document, dict):
        check_version(name, document.get("version", 1))
        if "jobs" not in document:
            raise InputError(f"{name}: is not a plan: it has no 'jobs', only {show(list(document))}")
        document = document["jobs"]
    if document == []:
        return Table(name, ["id", "machine"], [[], []], np.arange(0), is_typed=True)
    return table_of_records(name, document)


def _machines(table: Table, column: int) -> Array:
    """Numbers as they stand. If the machines have names instead, those are numbered in sorted order."""
    texts = [
        str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell) for cell in table.columns[column]
    ]
    numbers = {text: text.removesuffix(".0") for text in set(texts)}
    if all(any(map(str.isalpha, text)) for text in numbers) and all(isinstance(c, str) for c in table.columns[column]):
        codes = {text: code for code, text in enumerate(sorted(numbers))}
    else:
        codes = {text: int(n) for text, n in numbers.items() if n.removeprefix("-").isdecimal() and len(n) < 19}
    wrong = [row for row, text in enumerate(texts) if text not in codes or is_blank(table.columns[column][row])]
    table.fault(wrong, column, "{} is not a machine's number")
    return np.array([codes.get(text, 0) for text in texts], np.int64)


def _rows_of(table: Table, ids: list[str], problem: Problem) -> Array:
    """The instance's row for each of the plan's. Ids match by their text."""
    row_of = dict(zip(map(str, problem.jobs.ids.tolist()), range(len(problem.jobs)), strict=True))
    rows = np.array([row_of.get(id, -1) for id in ids], np.int64)
    counts = np.bincount(rows[rows >= 0], minlength=len(problem.jobs))
    numbers = table.row_numbers
    faults = [f"job {show(ids[at])} in row {numbers[at]} is not in the instance" for at in np.flatnonzero(rows < 0)]
    first: dict[int, int] = {}
    for at in np.flatnonzero(np.isin(rows, np.flatnonzero(counts > 1))).tolist():
        if first.setdefault(rows[at], at) != at:
            faults.append(
                f"{problem.jobs.name(rows[at])} is repeated, in rows {numbers[first[rows[at]]]} and {numbers[at]}"
            )
    faults += [f"{problem.jobs.name(row)} is missing" for row in np.flatnonzero(counts == 0).tolist()]
    if faults:
        raise InvalidSchedule(faults)
    return rows


def _timeline(problem: Problem, machine: Array, place: Array, times: dict[str, Array]) -> Timeline:
    """`place` is each job's position in the file, which orders jobs of no length that start together."""
    is_whole = (
        problem.jobs.durations.dtype.kind == problem.setups.by_class.dtype.kind == "i" and not problem.ticks.decimals
    )
    if is_whole and problem.ticks.is_exact and all(np.array_equal(t, np.floor(t)) for t in times.values()):
        times = {role: values.astype(np.int64) for role, values in times.items()}
    else:
        times = {role: values.astype(np.float64) for role, values in times.items()}
    start = times["start"]
    end = start + problem.jobs.durations
    if problem.ticks.decimals:
        end = scaled(end, np.ones(1))
    if "end" in times:
        end = np.where(times["end"] >= 0, times["end"], end)
    order = np.lexsort((place, end, start, machine))
    has_setup = class_changes(problem, machine, order)
    if "setup_start" in times:  # a setup that the class did not need counts if there was time for it
        free = np.zeros_like(end)
        free[order[1:]] = end[order[:-1]]
        early = times["setup_start"]
        has_setup |= (
            (early < start) & (early >= free) & np.isclose(start - early, problem.setups.by_class[problem.jobs.codes])
        )
    return Timeline(order, start, end, has_setup)
