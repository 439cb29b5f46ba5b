"""What each command does. Each returns its exit code and what to print."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import replace
from typing import Any

from .._api.instance import problem_of
from .._errors import InputError, InvalidSchedule, printable
from .._files.instance_reader import warn_if_bare
from .._files.origin import with_arrivals
from .._files.plan_reader import PlanFile, read_plan
from .._files.spelling import Spelling
from .._files.writers import instance_json
from .._model.conversion import in_unit
from .._model.problem import Problem
from .._model.values import Number
from .._model.wording import format_time
from .._online.simulation import play
from .._solving.fleet import check_deadline, find_fleet
from .._solving.outcome import CutShort, Outcome
from .._solving.partition import solve
from .._solving.quick_bound import quick_bound
from .generate import generate
from .inputs import check_outputs, read_problem, search_options, spelling_of
from .report import Findings, check_shard, report
from .terminal import DONE, FAILED, INTERRUPTED, live_progress, say

Answer = tuple[int, str | bytes]

_RELEASE_REASON = "no schedule ends sooner, even knowing every release in advance"


def _solve(arguments: Namespace) -> Answer:
    options, deadline = search_options(arguments), arguments.deadline
    problem, origin = read_problem(arguments)
    wants_fleet = deadline is not None and arguments.machines is None
    if arguments.shard is not None:
        check_shard(problem.with_machines(None) if wants_fleet else problem, arguments.shard)
        if options.time_limit is not None:
            say("warning: with --time-limit, shards that each compute the plan may disagree; use --work-limit")
    if problem.jobs.releases is not None:
        raise InputError(
            "these jobs have release times: use 'changeover simulate', or drop them with --column release="
        )
    if deadline is not None:
        warn_if_bare("deadline", deadline, problem, origin)
        deadline = check_deadline(problem, deadline, "--deadline")
    lines: list[tuple[str, str]] = []
    fields: dict[str, Any] = {}
    try:
        with live_progress() as progress:
            if wants_fleet:
                outcome, least = find_fleet(problem, deadline, replace(options, progress=progress))
                found, fields["machines_lower_bound"] = outcome.plan.problem.machines.count, least
                proof = "fewer cannot" if least == found else f"at least {least:,} are needed"
                lines = [("Machines", f"{found:,} to end by {format_time(deadline, problem.unit)} ({proof})")]
            else:
                outcome = solve(problem, replace(options, progress=progress))
        code = DONE
    except CutShort as stop:
        outcome, code = stop.outcome, INTERRUPTED
    say(f"{outcome.method}: {outcome.stop_reason.replace('_', ' ')} after {outcome.runtime:.2f} s")
    if deadline is not None and not wants_fleet:
        lines = [("Deadline", f"{format_time(deadline, problem.unit)} {_verdict(outcome, deadline)}")]
        if outcome.plan.makespan > deadline:
            say(f"error: the deadline of {lines[0][1]}")
            code = code or FAILED
    fields = {"stop_reason": outcome.stop_reason} | fields
    findings = Findings(outcome.plan, outcome.lower_bound, outcome.bound_reason, lines, fields)
    return code, report(arguments, origin, findings)


def _verdict(outcome: Outcome, deadline: Number) -> str:
    if outcome.plan.makespan <= deadline:
        return "is met"
    if outcome.lower_bound > deadline:
        return "is not met, and cannot be on this many machines"
    return "is not met; a longer search (--time-limit) may yet meet it"


def _simulate(arguments: Namespace) -> Answer:
    problem, origin = with_arrivals(*read_problem(arguments))
    if problem.jobs.releases is None and "release" not in dict(arguments.column or []):
        say("warning: the jobs have no release times, so all arrive at 0; name a column with --column release=NAME")
    plan, mean_wait, max_wait = play(problem, arguments.policy, search_options(arguments))
    lines = [
        ("Mean wait", format_time(float(f"{mean_wait:.5g}"), problem.unit)),
        ("Longest wait", format_time(max_wait, problem.unit)),
    ]
    fields = {"stop_reason": "finished", "mean_wait": mean_wait, "max_wait": max_wait, "setups": plan.setup_count}
    return DONE, report(arguments, origin, Findings(plan, quick_bound(problem), _RELEASE_REASON, lines, fields))


def _check(arguments: Namespace) -> Answer:
    options = search_options(arguments)
    if arguments.file == arguments.plan == "-":
        raise InputError("FILE and PLAN cannot both be standard input")
    problem, origin = read_problem(arguments)
    try:
        plan, identity, reading = _read_plan(arguments, problem)
    except InvalidSchedule as invalid:
        if arguments.json:
            return FAILED, json.dumps({"is_valid": False, "faults": invalid.faults}) + "\n"
        return FAILED, "The plan is invalid:\n" + "".join(f"  {printable(fault)}\n" for fault in invalid.faults)
    check_outputs(arguments, identity)
    verdict = "valid"
    if problem.jobs.releases is None:
        best = solve(plan.problem, options)
        bound, reason, shortest = best.lower_bound, best.bound_reason, best.plan.makespan
        if shortest < plan.makespan:
            saving = 1 - shortest / plan.makespan
            verdict += f"; 'changeover solve' ends at {format_time(shortest)}, {saving:.1%} sooner"
    else:
        bound, reason = quick_bound(plan.problem), _RELEASE_REASON
    findings = Findings(
        replace(plan, known_bound=bound), bound, reason, [("Plan", verdict)], {"is_valid": True}, reading
    )
    return DONE, report(arguments, origin, findings)


def _read_plan(arguments: Namespace, problem: Problem) -> PlanFile:
    """The flags describe FILE. They go to PLAN only if it cannot be read without, since we write plans our own way."""
    spelling = spelling_of(arguments)
    try:
        return read_plan(arguments.plan, problem, arguments.plan_sheet, Spelling())
    except (InputError, InvalidSchedule) as first:
        if arguments.plan == "-" or spelling == Spelling():
            raise
        try:
            return read_plan(arguments.plan, problem, arguments.plan_sheet, spelling)
        except (InputError, InvalidSchedule):
            raise first from None


def _generate(arguments: Namespace) -> Answer:
    names = ("jobs", "classes", "machines", "longest", "zipf", "load", "seed")
    instance = generate(
        setup=in_unit("--setup", arguments.setup, "s"), **{name: getattr(arguments, name) for name in names}
    )
    if arguments.output is None:
        return DONE, instance_json(problem_of(instance))
    instance.write(arguments.output)
    return DONE, ""


COMMANDS = {"solve": _solve, "simulate": _simulate, "check": _check, "generate": _generate}
