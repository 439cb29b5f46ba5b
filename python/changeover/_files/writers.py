"""What goes into instance files and plan files."""

from __future__ import annotations

import json
from os import PathLike
from typing import Any

import numpy as np

from .._model.plan import Plan
from .._model.problem import Problem
from .._model.values import Array
from .cells.documents import VERSION
from .cells.frames import make_frame
from .cells.table_writer import Picked, plain, write_table
from .disk import checked_target, replacing
from .origin import Origin

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json")


def write_instance(problem: Problem, origin: Origin, path: str | PathLike[str]) -> None:
    """It may replace the file that it was read from, unless that held more."""
    is_lossy = origin.reading is not None and not origin.reading.is_whole
    target = checked_target(path, SUFFIXES, origin.source if is_lossy else None)
    with replacing(target) as stream:
        if target.suffix.lower() == ".json":
            stream.write(instance_json(problem).encode())
        else:
            ids = (
                None if problem.jobs.given_ids is None else Picked(problem.jobs.given_ids, np.arange(len(problem.jobs)))
            )
            labels: dict[str, Array | Picked | None] = {
                "id": ids,
                "class": Picked(problem.jobs.class_labels, problem.jobs.codes),
            }
            times = {
                "duration": problem.jobs.durations,
                "setup": problem.setups.by_class[problem.jobs.codes],
                "release": problem.jobs.releases,
            }
            columns = {name: cells for name, cells in (labels | times).items() if cells is not None}
            write_table(stream, target.suffix.lower(), columns, problem.unit, origin.dialect)


def instance_json(problem: Problem) -> str:
    given = {key: value for key, value in problem.arguments().items() if value is not None}
    lists = {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in given.items()}
    return json.dumps({"version": VERSION, **lists}) + "\n"


def write_plan(plan: Plan, origin: Origin, path: str | PathLike[str]) -> None:
    target = checked_target(path, SUFFIXES, origin.source)
    columns = plan_columns(plan)
    with replacing(target) as stream:
        if target.suffix.lower() == ".json":
            head = {"version": VERSION, "makespan": plan.makespan, "machines": plan.problem.machines.count}
            stream.write(plan_json(head, columns).encode())
        else:
            write_table(stream, target.suffix.lower(), columns, plan.problem.unit, origin.dialect)


def plan_columns(plan: Plan) -> dict[str, Array | Picked]:
    """The plan by machine and start time. `setup_start` equals `start` where a job needs no setup."""
    problem, order = plan.problem, plan.timeline.order
    return {
        "id": Picked(problem.jobs.ids, order),
        "class": Picked(problem.jobs.class_labels, problem.jobs.codes[order]),
        "machine": plan.machine[order],
        "setup_start": plan.setup_start[order],
        "start": plan.timeline.start[order],
        "end": plan.timeline.end[order],
    }


def plan_json(head: dict[str, Any], columns: dict[str, Array | Picked]) -> str:
    rows = zip(*(plain(cells).tolist() for cells in columns.values()), strict=True)
    return json.dumps(head | {"jobs": [dict(zip(columns, row, strict=True)) for row in rows]}) + "\n"


def plan_frame(plan: Plan) -> Any:
    return make_frame({name: plain(cells) for name, cells in plan_columns(plan).items()})
