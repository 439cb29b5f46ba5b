"""What a command leaves behind: its files, and the summary, JSON or shard that it prints."""

from __future__ import annotations

import sys
from argparse import Namespace
from dataclasses import dataclass, field
from typing import Any

from .._errors import InputError, printable, show
from .._files.disk import checked_target, replacing
from .._files.origin import Origin
from .._files.reading import Reading
from .._files.writers import plan_columns, plan_json, write_plan
from .._model.plan import Plan
from .._model.problem import Problem
from .._model.values import Number
from .._model.wording import relative_gap
from .._views.summary import Look, summarise
from .terminal import has_blocks, has_colour, is_terminal, say


@dataclass(frozen=True)
class Findings:
    plan: Plan
    bound: Number
    reason: str
    lines: list[tuple[str, str]] = field(default_factory=list)
    """The command's own, for the summary."""
    fields: dict[str, Any] = field(default_factory=dict)
    """The same for JSON."""
    plan_reading: Reading | None = None


def report(arguments: Namespace, origin: Origin, findings: Findings) -> str | bytes:
    plan, bound = findings.plan, findings.bound
    if arguments.output is not None:
        write_plan(plan, origin, arguments.output)
    if arguments.gantt is not None:
        from .._views.chart import PICTURES, save

        target = checked_target(arguments.gantt, PICTURES, origin.source)
        with replacing(target) as stream:
            save(plan, stream, target.suffix)
    if getattr(arguments, "shard", None) is not None:
        return _shard(plan, origin, arguments.shard)
    readings = {
        key: reading for key, reading in (("read", origin.reading), ("read_plan", findings.plan_reading)) if reading
    }
    if not arguments.json:
        read = [line for key, reading in readings.items() for line in reading.lines(key.replace("_", " ").capitalize())]
        return summarise(read, plan, bound, findings.reason, findings.lines, Look(has_blocks(), has_colour()))
    head = {
        "makespan": plan.makespan,
        "lower_bound": bound,
        "gap": relative_gap(plan.makespan, bound) if bound or not plan.makespan else None,
        "is_optimal": plan.makespan == bound,
    }
    columns = {name: cells for name, cells in plan_columns(plan).items() if name != "setup_start"}
    tail = {"machines": plan.problem.machines.count} | {key: reading.data() for key, reading in readings.items()}
    return plan_json(head | findings.fields | tail, columns)


def check_shard(problem: Problem, shard: int) -> None:
    if problem.machines.count is not None and not 0 <= shard <= problem.machines.last:
        raise InputError(f"--shard is {shard}, but machines are numbered 0 to {problem.machines.last}")


def _shard(plan: Plan, origin: Origin, shard: int) -> str | bytes:
    check_shard(plan.problem, shard)
    ids = list(map(str, plan.ids_on(shard)))
    if broken := next((id for id in ids if id.splitlines() != [id]), None):
        raise InputError(f"the id {show(broken)} cannot stand on one line; use --json or --output")
    if option := next((id for id in ids if id.startswith(("-", "@"))), None):
        raise InputError(f"the id {show(option)} would be taken for an option by the program that gets it; use --json")
    if not ids:
        say(f"warning: machine {shard} has no jobs")
        # Given no tests, pytest would run them all.
        if origin.holds_tests or any("::" in id or id.endswith(".py") for id in map(str, plan.problem.jobs.ids[:100])):
            ids = ["--collect-only"]
    if is_terminal(sys.stdout):
        return "".join(printable(id) + "\n" for id in ids)
    return "".join(id + "\n" for id in ids).encode()
