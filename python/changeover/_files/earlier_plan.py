"""A plan from before the list of jobs changed."""

from __future__ import annotations

import numpy as np

from .._errors import InputError
from .._model.history import EarlierPlan
from .._model.problem import Problem
from .._model.values import TOLERANCE
from .columns.headings import CLASS, Vocabulary
from .columns.labels import note_repeated_ids, read_labels
from .plan_reader import PlanRows


def earlier_plan(read: PlanRows, problem: Problem) -> EarlierPlan:
    """A job that is still listed may lack its class and its end."""
    table, times, is_listed, jobs = read.table, read.times.by_role, read.rows >= 0, problem.jobs
    times = times if len(table) else {"start": np.zeros(0)}
    if "start" not in times or read.times.has_own_start:
        advice = "say when it started with --start" if "start" in times else "'changeover check --output' adds them"
        raise InputError(f"{table.source}: has no times that count from the start; {advice}")
    note_repeated_ids(table, read.roles["id"], is_only_fault=False)
    table.fault(
        np.flatnonzero((read.machines < 0) | (read.machines > problem.machines.last)),
        read.roles["machine"],
        "there is no machine {}",
    )
    table.raise_faults()
    found = Vocabulary({"class": CLASS}, ()).candidates(table.header)["class"]
    classes = list(map(str, read_labels(table, found[0], may_be_blank=True))) if found else [""] * len(table)
    for at, label in zip(np.flatnonzero(is_listed).tolist(), jobs.classes[read.rows[is_listed]].tolist(), strict=True):
        classes[at] = str(label)
    start, machine = times["start"], np.zeros(len(jobs), np.int64)
    machine[read.rows[is_listed]] = read.machines[is_listed]
    lengths = np.append(problem.plant.durations_on(machine), np.nan)[read.rows]
    end = np.where(times["end"] >= 0, times["end"], start + lengths) if "end" in times else start + lengths
    is_unknown = ~(end >= start) | (np.array(classes, object) == "")
    table.fault(
        np.flatnonzero(is_unknown), read.roles["id"], "for {} the plan must give a class, and an end after its start"
    )
    table.raise_faults()
    order = np.lexsort((end, start, read.machines))
    is_overlap = (np.diff(read.machines[order]) == 0) & (start[order[1:]] < end[order[:-1]] * (1 - TOLERANCE))
    table.fault(
        order[1:][is_overlap],
        read.roles["id"],
        "{} overlaps the job before it; 'changeover check --retime --output' mends that",
    )
    table.raise_faults()
    setup_start = (
        np.where(times["setup_start"] >= 0, np.minimum(times["setup_start"], start), start)
        if "setup_start" in times
        else start
    )
    ids, classes = ([texts[at] for at in order.tolist()] for texts in (read.ids, classes))
    return EarlierPlan(ids, classes, *(cells[order] for cells in (read.rows, read.machines, setup_start, start, end)))
