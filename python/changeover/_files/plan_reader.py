"""Plans from files: ours, or a person's with just ids and machines."""

from __future__ import annotations

from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError, InvalidSchedule, show
from .._model.conversion import rescaled
from .._model.labels import loose_text
from .._model.plan import Plan
from .._model.plan_faults import validate
from .._model.problem import Problem
from .._model.timeline import Timeline, class_changes, timeline_of
from .._model.values import Array
from .cells.documents import check_version, open_document, table_of_records
from .cells.table import Grid, Table
from .columns.account import account_for
from .columns.headings import PLAN_VOCABULARY
from .columns.labels import read_labels
from .columns.machine_numbers import read_machine_numbers
from .columns.rows import drop_empty_rows, lift_units, skip_non_jobs, skip_unknown_totals
from .columns.times import TimeReader
from .disk import Identity, load
from .reading import Reading
from .spelling import Spelling

_TIME_ROLES = ("start", "end", "setup_start")


class PlanFile(NamedTuple):
    plan: Plan
    identity: Identity
    reading: Reading


def read_plan(path: object, problem: Problem, sheet: str | int | None, spelling: Spelling) -> PlanFile:
    """A problem without a number of machines gets the plan's."""
    source = load(path)
    document = open_document(source, PLAN_VOCABULARY, sheet, spelling.encoding)
    if isinstance(document, dict) and problem.machines.count is None and type(document.get("machines")) is int:
        problem = problem.with_machines(document["machines"])
    table = document if isinstance(document, Table) else _json_table(source.name, document)
    roles = PLAN_VOCABULARY.locate(table.source, table.header)
    time_columns = [roles[role] for role in _TIME_ROLES if role in roles]
    row_of = _Rows(problem)
    drop_empty_rows(table, roles["id"])
    lift_units(table, time_columns)
    skip_non_jobs(table, [roles["machine"], roles["id"]], None)
    skip_unknown_totals(table, roles["id"], row_of.exactly)
    reader, times, unit = TimeReader(table, time_columns, spelling, keeps_noise=True), {}, problem.unit
    for role in _TIME_ROLES:
        if role in roles and len(table.blank_rows(roles[role])) < len(table):
            values, own, _ = reader.read(roles[role], allow_blank=role != "start")
            times[role] = rescaled(values, own, unit) if own and unit else values
    ids = list(map(str, read_labels(table, roles["id"])))
    counts_from_zero = "setup_start" in roles or isinstance(document, dict)  # as in the plans that we write
    machines = read_machine_numbers(table, roles["machine"], problem.machines.count, counts_from_zero)
    table.raise_faults()

    order = _rows_of(table, ids, row_of.of(ids), problem)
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
    return PlanFile(plan, source.identity, account_for(table, PLAN_VOCABULARY, roles, unit))


def _json_table(name: str, document: Any) -> Table:
    if isinstance(document, dict):
        check_version(name, document.get("version", 1))
        if "jobs" not in document:
            raise InputError(f"{name}: is not a plan: it has no 'jobs', only {show(list(document))}")
        document = document["jobs"]
    if document == []:
        return Table(name, ["id", "machine"], Grid([[], []]), np.arange(0), is_typed=True)
    return table_of_records(name, document)


class _Rows:
    """The problem's row for an id. Ids match by their text, and failing that by the number in a padded one."""

    def __init__(self, problem: Problem) -> None:
        self.exactly = dict(zip(map(str, problem.jobs.ids.tolist()), range(len(problem.jobs)), strict=True))

    def of(self, ids: list[str]) -> Array:
        """-1 for an id that is unknown."""
        rows = np.fromiter(map(self.exactly.get, ids, repeat(-1)), np.int64, len(ids))
        if len(unknown := np.flatnonzero(rows < 0)):
            loosely: dict[str, int] = {}
            for id, row in self.exactly.items():
                for key in {loose_text(id), loose_text("".join(filter(str.isdecimal, id)) or id)}:
                    loosely[key] = -1 if key in loosely else row
            rows[unknown] = [loosely.get(loose_text(ids[at]), -1) for at in unknown.tolist()]
        return rows


def _rows_of(table: Table, ids: list[str], rows: Array, problem: Problem) -> Array:
    """Checks that the plan has each job once."""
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
        problem.jobs.durations.dtype.kind == problem.setups.by_class.dtype.kind == "i" and problem.ticks.per_unit == 1
    )
    if is_whole and problem.ticks.is_exact and all(np.array_equal(t, np.floor(t)) for t in times.values()):
        times = {role: values.astype(np.int64) for role, values in times.items()}
    else:
        times = {role: values.astype(np.float64) for role, values in times.items()}
    start = times["start"]
    end = start + problem.jobs.durations
    if problem.ticks.per_unit > 1:  # a sum of floats may miss the tick that it stands for
        on_ticks = np.rint(end * problem.ticks.per_unit) / problem.ticks.per_unit
        end = np.where(np.isclose(end, on_ticks, rtol=1e-14, atol=0), on_ticks, end)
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
