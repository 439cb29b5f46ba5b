"""What goes into instance files and plan files."""

from __future__ import annotations

import json
from os import PathLike
from typing import Any

import numpy as np

from .._checks import Array
from .._instance import Instance
from .._schedule import Schedule
from .documents import VERSION
from .files import checked_target, replacing
from .table_writer import Picked, plain, write_table

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json")


def write_instance(instance: Instance, path: str | PathLike[str]) -> None:
    target = checked_target(path, SUFFIXES)
    with replacing(target) as stream:
        if target.suffix.lower() == ".json":
            stream.write(instance_json(instance).encode())
        else:
            ids = None if instance._ids is None else Picked(instance._ids, np.arange(len(instance)))
            labels: dict[str, Array | Picked | None] = {"id": ids, "class": Picked(instance._labels, instance._codes)}
            times = {
                "duration": instance.durations,
                "setup": instance._setups[instance._codes],
                "release": instance.releases,
            }
            columns = {name: cells for name, cells in (labels | times).items() if cells is not None}
            write_table(stream, target.suffix.lower(), columns, instance._style)


def instance_json(instance: Instance) -> str:
    given = {key: value for key, value in instance._arguments().items() if value is not None}
    lists = {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in given.items()}
    return json.dumps({"version": VERSION, **lists}) + "\n"


def write_plan(schedule: Schedule, path: str | PathLike[str]) -> None:
    target = checked_target(path, SUFFIXES, schedule.instance._style.source)
    columns = plan_columns(schedule)
    with replacing(target) as stream:
        if target.suffix.lower() == ".json":
            head = {"version": VERSION, "makespan": schedule.makespan, "machines": schedule.instance.machines}
            stream.write(plan_json(head, columns).encode())
        else:
            write_table(stream, target.suffix.lower(), columns, schedule.instance._style)


def plan_columns(schedule: Schedule) -> dict[str, Array | Picked]:
    """The plan by machine and start time. `setup_start` equals `start` where a job needs no setup."""
    instance, order = schedule.instance, schedule._timeline.order
    return {
        "id": Picked(instance.ids, order),
        "class": Picked(instance._labels, instance._codes[order]),
        "machine": schedule.machine[order],
        "setup_start": schedule._setup_start[order],
        "start": schedule.start[order],
        "end": schedule.end[order],
    }


def plan_json(head: dict[str, Any], columns: dict[str, Array | Picked]) -> str:
    rows = zip(*(plain(cells).tolist() for cells in columns.values()), strict=True)
    return json.dumps(head | {"jobs": [dict(zip(columns, row, strict=True)) for row in rows]}) + "\n"


def plan_frame(schedule: Schedule) -> Any:
    from .frames import make_frame

    return make_frame({name: plain(cells) for name, cells in plan_columns(schedule).items()})
