"""Plans from files: ours, or a person's with just ids and machines."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from .._core import find_labels
from .._errors import InputError, InvalidSchedule, show
from .._model.floats import without_noise
from .._model.labels import loose_text
from .._model.plan import Plan
from .._model.plan_faults import validate
from .._model.problem import Problem
from .._model.timeline import Timeline, class_changes, misplaced, timeline_of
from .._model.values import Array, Number
from .cells.documents import check_version, parse_text, table_of_records, text_of
from .cells.table import Grid, Table
from .columns.account import account_for
from .columns.headings import PLAN_VOCABULARY, parse_heading
from .columns.labels import read_labels
from .columns.machine_numbers import read_machines
from .columns.plan_times import RETIME_ADVICE, TIME_ROLES, PlanTimes, read_times
from .columns.rows import drop_empty_rows, lift_units, skip_non_jobs, skip_unknown_totals
from .disk import Identity, load
from .plan_table import FIRST_COLUMNS, LATER_COLUMNS
from .reading import Reading
from .spelling import Spelling

_REPEATS = (
    ("machine_name", "machinename", "machine"),
    ("starts_at", "startsat", "start"),
    ("ends_at", "endsat", "end"),
)
"""A role, its heading, and the heading beside which it only repeats."""


class PlanRows(NamedTuple):
    """A plan's table, not yet held against the jobs."""

    table: Table
    roles: dict[str, int]
    rows: Array
    """The problem's row for each id, or -1."""
    machines: Array
    times: PlanTimes
    identity: Identity
    machine_count: int | None
    """The number of machines, if the problem or the file gives it."""

    @property
    def ids(self) -> list[str]:
        return _id_texts(self.table, self.roles["id"])

    def against(self, problem: Problem) -> PlanRows:
        """For another list of jobs."""
        ids = self.ids
        return self._replace(rows=_loosely(ids, _exactly(ids, problem), problem))

    def account(self, problem: Problem) -> Reading:
        reading = account_for(self.table, PLAN_VOCABULARY, self.roles, problem.unit)
        is_ours = _is_ours(self.table)
        return replace(reading, ignored_columns=[], ignored_sheets=[]) if is_ours else reading


class PlanFile(NamedTuple):
    plan: Plan
    identity: Identity
    reading: Reading
    stated: dict[str, Number]
    """What the file's own times come to, where it was retimed: "makespan", "setup_time" and "tardiness"."""


def read_rows(
    path: object, problem: Problem, sheet: str | int | None, spelling: Spelling, *, trusts_times: bool = True
) -> PlanRows:
    name, identity, document = _open(path, sheet, spelling)
    count = problem.machines.count
    if isinstance(document, dict) and count is None and type(document.get("machines")) is int:
        count = document["machines"]
    table = document if isinstance(document, Table) else _json_table(name, document)
    roles = _roles(table)
    if (rows := table.grid.find(roles["id"], problem.jobs.ids)) is None:  # or else every row is a job
        drop_empty_rows(table, roles["id"])
        lift_units(table, [roles[role] for role in TIME_ROLES if role in roles])
        if not isinstance(document, dict):
            skip_non_jobs(table, [roles["machine"], roles["id"]], None)
        rows = _job_rows(table, roles["id"], problem)
    counts_from_zero = "setup_start" in roles or isinstance(document, dict)  # as in the plans that we write
    machines = read_machines(table, roles, problem.machines.names, count, counts_from_zero)
    table.raise_faults()
    try:
        times = read_times(table, roles, machines, problem, spelling)
    except (InputError, InvalidSchedule):
        if trusts_times:
            raise
        times = PlanTimes({}, False)
    return PlanRows(table, roles, rows, machines, times, identity, count)


def _open(path: object, sheet: str | int | None, spelling: Spelling) -> tuple[str, Identity, Any]:
    source = load(path)
    name, identity = source.name, source.identity
    if not source.is_workbook:
        text = text_of(source, sheet, spelling.encoding)
        del source
        return name, identity, parse_text(text, PLAN_VOCABULARY, large="lazy")
    from .cells.workbook.book import Book

    book = Book(source)
    is_ours = sheet is None and [entry.name for entry in book.sheets[:2]] == ["Plan", "Summary"]
    return name, identity, book.table(PLAN_VOCABULARY, "Plan" if is_ours else sheet)


def _is_ours(table: Table) -> bool:
    return tuple(heading.partition(" (")[0] for heading in table.header[: len(FIRST_COLUMNS)]) == FIRST_COLUMNS


def _roles(table: Table) -> dict[str, int]:
    """Our later columns repeat a machine or a time in another form. In a table of ours, those after them are the
    user's.
    """
    header = list(table.header)
    if _is_ours(table):
        header = [text if text.partition(" (")[0] in FIRST_COLUMNS + LATER_COLUMNS else "" for text in header]
    keys = [re.sub(r"[ _]", "", heading.casefold()) for heading in header]
    again = {
        role: keys.index(key)
        for role, key, first in _REPEATS
        if key in keys
        and any(parse_heading(text).name == first and own != key for text, own in zip(header, keys, strict=True))
    }
    header = ["" if column in again.values() else text for column, text in enumerate(header)]
    return PLAN_VOCABULARY.locate(table.source, header) | again


def read_plan(
    path: object, problem: Problem, sheet: str | int | None, spelling: Spelling, *, retime: bool = False
) -> PlanFile:
    """A problem without a number of machines gets the plan's. With `retime`, only the order of the rows counts."""
    return plan_of_rows(read_rows(path, problem, sheet, spelling, trusts_times=not retime), problem, retime=retime)


def plan_of_rows(read: PlanRows, problem: Problem, *, retime: bool) -> PlanFile:
    order, has_own_start = _rows_of(read, problem), read.times.has_own_start
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    if problem.machines.count is None:
        problem = problem.with_machines(read.machine_count or int(read.machines.max(initial=0)) + 1)
    machine, times, identity, reading = read.machines[place], read.times.by_role, read.identity, read.account(problem)
    del read  # a large table takes more memory than all that follows
    times = {role: values[place] for role, values in times.items()}
    if not problem.is_plain and (faults := misplaced(problem, machine)):
        raise InvalidSchedule(faults)
    is_timed = "start" in times and not retime
    if is_timed and has_own_start and (earlier := _from_own_start(problem, machine, times)):
        times, reading = earlier, replace(reading, notes=[*reading.notes, "times count from the plan's own start"])
    if is_timed:
        timeline = _timeline(problem, machine, place, times)
    else:  # on the paper's machines, the order of the rows matters only if it is asked for
        is_ordered = retime or problem.jobs.releases is not None or not problem.is_plain
        running = order[np.argsort(machine[order], kind="stable")] if is_ordered else None
        timeline = timeline_of(problem, machine, running)
    plan = Plan(problem, machine, timeline)
    try:
        validate(plan)
    except InvalidSchedule as invalid:
        is_timing = is_timed and any(" starts at " in fault or " runs from " in fault for fault in invalid.faults)
        raise InvalidSchedule(invalid.faults, RETIME_ADVICE if is_timing else "") from None
    return PlanFile(plan, identity, reading, _stated(problem, times) if retime and not has_own_start else {})


def _stated(problem: Problem, times: dict[str, Array]) -> dict[str, Number]:
    """Rows that were moved bring their old times along."""
    if "end" not in times or np.any(times["end"] < 0):
        return {}
    jobs, stated = problem.jobs, {"makespan": times["end"].max(initial=0)}
    if "setup_start" in times and "start" in times and not np.any(times["setup_start"] < 0):
        stated["setup_time"] = (times["start"] - times["setup_start"]).sum()
    if jobs.due is not None:
        stated["tardiness"] = (
            np.fmax(times["end"] - jobs.due, 0) * (1 if jobs.weights is None else jobs.weights)
        ).sum()
    return {name: float(f"{value:.12g}") if value.dtype.kind == "f" else int(value) for name, value in stated.items()}


def _from_own_start(problem: Problem, machine: Array, times: dict[str, Array]) -> dict[str, Array] | None:
    """Moves a plan in times of day as early as its first setups and the releases allow, if it can be moved."""
    start = times["start"]
    order = np.lexsort((start, machine))
    firsts = order[np.diff(machine[order], prepend=-1) != 0]
    spare = start[firsts] - timeline_of(problem, machine, order).start[firsts]
    if problem.jobs.releases is not None:
        spare = np.append(spare, start - problem.jobs.releases)
    shift = spare.min().item() if len(spare) else 0
    if shift <= 0:
        return None
    return {
        role: np.where(values < 0, values, without_noise(np.round(values - shift, 9))) for role, values in times.items()
    }


def _json_table(name: str, document: Any) -> Table:
    if isinstance(document, dict):
        check_version(name, document.get("version", 1))
        if "jobs" not in document:
            raise InputError(f"{name}: is not a plan: it has no 'jobs', only {show(list(document))}")
        document = document["jobs"]
    if document == []:
        return Table(name, ["id", "machine"], Grid([[], []]), np.arange(0), is_typed=True)
    return table_of_records(name, document)


def _id_texts(table: Table, column: int) -> list[str]:
    labels = read_labels(table, column)
    return list(map(str, labels)) if table.is_typed else cast(list[str], labels)


def _job_rows(table: Table, column: int, problem: Problem) -> Array:
    """The problem's row for each id, or -1. Totals are skipped."""
    ids = _id_texts(table, column)
    rows = _exactly(ids, problem)
    if totals := skip_unknown_totals(table, column, np.flatnonzero(rows < 0).tolist()):
        ids, rows = np.delete(np.array(ids, object), totals).tolist(), np.delete(rows, totals)
    return _loosely(ids, rows, problem)


def _exactly(ids: list[str], problem: Problem) -> Array:
    known = problem.jobs.ids.tolist()
    try:
        return find_labels(ids, known)
    except ValueError:  # an id that is not valid Unicode is no job's
        return find_labels([id.encode(errors="backslashreplace").decode() for id in ids], known)


def _loosely(ids: list[str], rows: Array, problem: Problem) -> Array:
    """An id that is unknown may match by the number in a padded one."""
    if len(unknown := np.flatnonzero(rows < 0)):
        loosely: dict[str, int] = {}
        for row, id in enumerate(map(str, problem.jobs.ids.tolist())):
            for key in {loose_text(id), loose_text("".join(filter(str.isdecimal, id)) or id)}:
                loosely[key] = -1 if key in loosely else row
        rows[unknown] = [loosely.get(loose_text(ids[at]), -1) for at in unknown.tolist()]
    return rows


def _rows_of(read: PlanRows, problem: Problem) -> Array:
    """Checks that the plan has each job once."""
    rows = read.rows
    counts = np.bincount(rows[rows >= 0], minlength=len(problem.jobs))
    if len(rows) == len(counts) and counts.all():
        return rows
    ids, numbers = read.ids, read.table.row_numbers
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
    durations = problem.jobs.durations if problem.is_plain else problem.plant.durations_on(machine)
    is_whole = problem.ticks.per_unit == 1 and (
        not problem.is_plain or durations.dtype.kind == problem.setups.by_class.dtype.kind == "i"
    )
    if (
        is_whole
        and problem.ticks.is_exact
        and all(t.dtype.kind == "i" or np.array_equal(t, np.floor(t)) for t in times.values())
    ):
        times = {role: values.astype(np.int64, copy=False) for role, values in times.items()}
    else:
        times = {role: values.astype(np.float64) for role, values in times.items()}
    start = times["start"]
    end = start + durations.astype(start.dtype)
    if problem.ticks.per_unit > 1:  # a sum of floats may miss the tick that it stands for
        on_ticks = np.rint(end * problem.ticks.per_unit) / problem.ticks.per_unit
        end = np.where(np.isclose(end, on_ticks, rtol=1e-14, atol=0), on_ticks, end)
    if "end" in times:
        end = np.where(times["end"] >= 0, times["end"], end)
    order = np.empty_like(place)
    order[place] = np.arange(len(place))
    steps = np.diff(machine[order])
    is_sorted = np.all(steps >= 0) and not any(np.any((steps == 0) & (np.diff(t[order]) < 0)) for t in (start, end))
    if not is_sorted:  # our own files are
        order = np.lexsort((place, end, start, machine))
    has_setup = class_changes(problem, machine, order)
    # A setup that the class did not need counts if there was time for it.
    early = times.get("setup_start", start)
    if problem.is_plain and np.any(is_extra := (early < start) & ~has_setup):
        free = np.zeros_like(end)
        free[order[1:]] = end[order[:-1]]
        has_setup |= is_extra & (early >= free) & np.isclose(start - early, problem.setups.by_class[problem.jobs.codes])
    return Timeline(order, start, end, has_setup)
