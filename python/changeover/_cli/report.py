"""What a command leaves behind: its files, and the summary, JSON or shard that it prints."""

from __future__ import annotations

import sys
from argparse import Namespace
from dataclasses import dataclass, field
from typing import Any

from .._errors import InputError, printable, show
from .._files.disk import checked_target, replacing
from .._files.origin import Origin
from .._files.plan_table import plan_columns
from .._files.reading import Reading
from .._files.writers import plan_json, write_plan
from .._model.plan import Plan
from .._model.problem import Problem
from .._model.wording import relative_gap
from .._solving.outcome import Outcome
from .._solving.reasons import hopeless_jobs
from .._views.summary import Look, summarise
from .._views.verdicts import Proof, latest_first, setups_line, verdicts
from .terminal import has_blocks, has_colour, is_terminal, say

Answer = tuple[int, str | bytes]
"""An exit code, and what to print."""


def proof_of(outcome: Outcome) -> Proof:
    return Proof(outcome.lower_bound, outcome.bound_reason, outcome.tardiness_bound, outcome.tardiness_reason)


@dataclass(frozen=True)
class Findings:
    plan: Plan
    proof: Proof
    lines: list[tuple[str, str]] = field(default_factory=list)
    """The command's own, for the summary."""
    fields: dict[str, Any] = field(default_factory=dict)
    """The same for JSON."""
    plan_reading: Reading | None = None


def report(arguments: Namespace, origin: Origin, findings: Findings) -> str | bytes:
    plan, proof = findings.plan, findings.proof
    readings = {
        key: reading for key, reading in (("read", origin.reading), ("read_plan", findings.plan_reading)) if reading
    }
    read = [line for key, reading in readings.items() for line in reading.lines(key.replace("_", " ").capitalize())]
    facts = [*verdicts(plan, proof, plan.problem.clock), *findings.lines, setups_line(plan)]
    if arguments.output is not None:
        write_plan(plan, origin, arguments.output, facts + read)
    if arguments.report is not None:
        from .._api.page import write_page

        write_page(plan, origin, facts, read, arguments.report)
    if arguments.gantt is not None:
        from .._views.chart import PICTURES, save

        target = checked_target(arguments.gantt, PICTURES, *origin.sources)
        with replacing(target) as stream:
            save(plan, stream, target.suffix)
    if getattr(arguments, "shard", None) is not None:
        return _shard(plan, origin, arguments.shard)
    if not arguments.json:
        return summarise(read, plan, facts, Look(has_blocks(), has_colour()))
    tail = {"machines": plan.problem.machines.count} | {key: reading.data() for key, reading in readings.items()}
    columns = [column for column in plan_columns(plan) if column.name != "setup_start"]
    return plan_json(_head(plan, proof) | findings.fields | tail, columns)


def _head(plan: Plan, proof: Proof) -> dict[str, Any]:
    head = {
        "makespan": plan.makespan,
        "lower_bound": proof.bound,
        "gap": relative_gap(plan.makespan, proof.bound) if proof.bound or not plan.makespan else None,
        "is_optimal": (plan.makespan, plan.tardiness) == (proof.bound, proof.tardiness_bound),
        "tardiness": plan.tardiness,
        "tardiness_bound": proof.tardiness_bound,
        "setup_time": plan.setup_time,
    }
    if plan.problem.jobs.due is None:
        return head
    rows, hopeless = latest_first(plan), hopeless_jobs(plan.problem) if plan.tardiness else {}
    entries = zip(rows.tolist(), plan.problem.jobs.ids[rows].tolist(), plan.lateness[rows].tolist(), strict=True)
    late = [{"id": id, "late_by": time, "cannot_be_on_time": row in hopeless} for row, id, time in entries]
    return head | {"late": late, "tardiness_reason": proof.tardiness_reason or None}


def check_shard(problem: Problem, shard: int) -> None:
    if problem.machines.count is not None and not 0 <= shard <= problem.machines.last:
        raise InputError(f"--shard is {shard}, but machines are numbered 0 to {problem.machines.last}")


def _shard(plan: Plan, origin: Origin, shard: int) -> str | bytes:
    check_shard(plan.problem, shard)
    # Runners expect tests in the order in which they ran.
    ids = list(map(str, plan.problem.jobs.ids[plan.machine == shard] if origin.holds_tests else plan.ids_on(shard)))
    if origin.holds_tests:
        say("warning: only recorded tests are planned, so a new one runs on no shard; pytest has --changeover-shard")
    if broken := next((id for id in ids if id.splitlines() != [id]), None):
        raise InputError(f"the id {show(broken)} cannot stand on one line; use --json or --output")
    if option := next((id for id in ids if id.startswith(("-", "@"))), None):
        raise InputError(f"the id {show(option)} would be taken for an option by the program that gets it; use --json")
    if not ids:
        say(f"warning: machine {shard} has no jobs")
        # Given no tests, pytest would run them all.
        known = map(str, plan.problem.jobs.ids[:100])
        if not origin.is_other_runner and (origin.holds_tests or any("::" in id or id.endswith(".py") for id in known)):
            ids = ["--collect-only"]
    if is_terminal(sys.stdout):
        return "".join(printable(id) + "\n" for id in ids)
    return "".join(id + "\n" for id in ids).encode()
