"""What each command does. Each returns its exit code and what to print."""

from __future__ import annotations

import sys
from argparse import Namespace
from dataclasses import replace
from typing import Any

from .._checks import Number
from .._errors import InputError, Interrupted, InvalidSchedule, printable, show
from .._fleet import check_deadline, find_fleet
from .._instance import Instance
from .._options import Options
from .._read import read
from .._result import Result, relative_gap
from .._schedule import Schedule
from .._solve import lower_bound, solve_with
from .._ticks import format_time
from .summary import summarise, with_unit
from .terminal import DONE, FAILED, INTERRUPTED, is_terminal, live_progress, say

Outcome = tuple[int, str | bytes]

_RELEASE_REASON = "no schedule ends sooner, even knowing every release in advance"


def _search_options(arguments: Namespace) -> dict[str, Any]:
    names = ("method", "eps", "time_limit", "work_limit", "gap", "threads", "seed")
    return {name: getattr(arguments, name) for name in names}


def _read(arguments: Namespace) -> Instance:
    """Also refuses outputs that cannot be written, before any time is spent."""
    from .._io.files import checked_path, checked_target
    from .._io.writers import SUFFIXES

    inputs = [checked_path(name) for name in (arguments.file, getattr(arguments, "plan", "-")) if name != "-"]
    if arguments.output is not None:
        checked_target(arguments.output, SUFFIXES, *inputs)
    if arguments.gantt is not None:
        from .._plot import PICTURES

        checked_target(arguments.gantt, PICTURES, *inputs)
    names = ("machines", "setup", "sheet", "encoding", "decimal", "group_by", "clock")
    return read(
        arguments.file, columns=dict(arguments.column or []), **{name: getattr(arguments, name) for name in names}
    )


def _report(
    arguments: Namespace,
    schedule: Schedule,
    bound: Number,
    reason: str,
    lines: list[tuple[str, str]],
    fields: dict[str, Any],
) -> str | bytes:
    """Writes the files. `lines` are for the summary, and `fields` for JSON."""
    from .._io.writers import plan_columns, plan_json

    if arguments.output is not None:
        schedule.write(arguments.output)
    if arguments.gantt is not None:
        from .._plot import save

        save(schedule, arguments.gantt)
    if getattr(arguments, "shard", None) is not None:
        return _shard(schedule, arguments.shard)
    if not arguments.json:
        return summarise(schedule, bound, reason, lines)
    makespan, gap = schedule.makespan, relative_gap(schedule.makespan, bound)
    head = {
        "makespan": makespan,
        "lower_bound": bound,
        "gap": gap if bound or not makespan else None,
        "is_optimal": makespan == bound,
    }
    columns = {name: cells for name, cells in plan_columns(schedule).items() if name != "setup_start"}
    return plan_json(head | fields | {"machines": schedule.instance.machines}, columns)


def _shard(schedule: Schedule, shard: int) -> str | bytes:
    instance = schedule.instance
    _check_shard(instance, shard)
    ids = list(map(str, schedule.jobs_on(shard)))
    if broken := next((id for id in ids if id.splitlines() != [id]), None):
        raise InputError(f"the id {show(broken)} cannot stand on one line; use --json or --output")
    if not ids:
        say(f"warning: machine {shard} has no jobs")
        # Given no tests, pytest would run them all.
        if instance._style.holds_tests or any("::" in id or id.endswith(".py") for id in map(str, instance.ids[:100])):
            ids = ["--collect-only"]
    if is_terminal(sys.stdout):
        return "".join(printable(id) + "\n" for id in ids)
    return "".join(id + "\n" for id in ids).encode()


def _check_shard(instance: Instance, shard: int) -> None:
    if instance.machines is not None and not 0 <= shard < instance.machines:
        raise InputError(f"--shard is {shard}, but machines are numbered 0 to {instance.machines - 1}")


def _solve(arguments: Namespace) -> Outcome:
    options, deadline = Options(**_search_options(arguments)), arguments.deadline
    instance = _read(arguments)
    wants_fleet = deadline is not None and arguments.machines is None
    if arguments.shard is not None:
        _check_shard(instance.replace(machines=None) if wants_fleet else instance, arguments.shard)
        if options.time_limit is not None:
            say("warning: with --time-limit, shards that each compute the plan may disagree; use --work-limit")
    if instance.releases is not None:
        raise InputError(
            "these jobs have release times: use 'changeover simulate', or drop them with --column release="
        )
    if deadline is not None:
        check_deadline(instance, deadline, "--deadline")
    lines: list[tuple[str, str]] = []
    fields: dict[str, Any] = {}
    try:
        with live_progress() as progress:
            if wants_fleet:
                fleet, result = find_fleet(instance, deadline, replace(options, progress=progress))
                least = fields["machines_lower_bound"] = fleet.machines_lower_bound
                proof = "fewer cannot" if least == fleet.machines else f"at least {least:,} are needed"
                lines = [("Machines", f"{fleet.machines:,} to end by {with_unit(result.schedule, deadline)} ({proof})")]
            else:
                result = solve_with(instance, replace(options, progress=progress))
        code = DONE
    except Interrupted as interruption:
        result, code = interruption.result, INTERRUPTED
    say(f"{result.method}: {result.stop_reason.replace('_', ' ')} after {result.runtime:.2f} s")
    if deadline is not None and not wants_fleet:
        lines = [("Deadline", f"{with_unit(result.schedule, deadline)} {_verdict(result, deadline)}")]
        if result.makespan > deadline:
            say(f"error: the deadline of {lines[0][1]}")
            code = code or FAILED
    fields = {"stop_reason": result.stop_reason} | fields
    return code, _report(arguments, result.schedule, result.lower_bound, result.bound_reason, lines, fields)


def _verdict(result: Result, deadline: Number) -> str:
    if result.makespan <= deadline:
        return "is met"
    if result.lower_bound > deadline:
        return "is not met, and cannot be on this many machines"
    return "is not met; a longer search (--time-limit) may yet meet it"


def _simulate(arguments: Namespace) -> Outcome:
    from .._online.simulation import simulate

    run = simulate(_read(arguments), policy=arguments.policy, **_search_options(arguments))
    schedule = run.schedule
    mean = float(f"{run.mean_wait:.5g}")
    lines = [("Mean wait", with_unit(schedule, mean)), ("Longest wait", with_unit(schedule, run.max_wait))]
    fields = {
        "stop_reason": "finished",
        "mean_wait": run.mean_wait,
        "max_wait": run.max_wait,
        "setups": int(schedule._timeline.has_setup.sum()),
    }
    return DONE, _report(arguments, schedule, run.lower_bound, _RELEASE_REASON, lines, fields)


def _check(arguments: Namespace) -> Outcome:
    options = Options(**_search_options(arguments))
    if arguments.file == arguments.plan == "-":
        raise InputError("FILE and PLAN cannot both be standard input")
    try:
        schedule = _read_plan(arguments, _read(arguments))
    except InvalidSchedule as invalid:
        if arguments.json:
            import json

            return FAILED, json.dumps({"is_valid": False, "faults": invalid.faults}) + "\n"
        return FAILED, "The plan is invalid:\n" + "".join(f"  {printable(fault)}\n" for fault in invalid.faults)
    lines = [("Plan", "valid")]
    if schedule.instance.releases is None:
        best = solve_with(schedule.instance, options)
        bound, reason = best.lower_bound, best.bound_reason
        if best.makespan < schedule.makespan:
            saving = 1 - best.makespan / schedule.makespan
            lines = [("Plan", f"valid; 'changeover solve' ends at {format_time(best.makespan)}, {saving:.1%} sooner")]
    else:
        bound, reason = lower_bound(schedule.instance), _RELEASE_REASON
    schedule._known_bound = bound
    return DONE, _report(arguments, schedule, bound, reason, lines, {"is_valid": True})


def _read_plan(arguments: Namespace, instance: Instance) -> Schedule:
    """The flags describe FILE. They go to PLAN only if it cannot be read without, since we write plans our own way."""
    try:
        return Schedule.read(arguments.plan, instance, sheet=arguments.plan_sheet)
    except (InputError, InvalidSchedule) as first:
        flags = {name: getattr(arguments, name) for name in ("encoding", "decimal", "clock")}
        if arguments.plan == "-" or not any(flags.values()):
            raise
        try:
            return Schedule.read(arguments.plan, instance, sheet=arguments.plan_sheet, **flags)
        except (InputError, InvalidSchedule):
            raise first from None


def _generate(arguments: Namespace) -> Outcome:
    from .._generate import generate
    from .._io.writers import instance_json

    names = ("jobs", "classes", "machines", "setup", "longest", "zipf", "load", "seed")
    instance = generate(**{name: getattr(arguments, name) for name in names})
    if arguments.output is None:
        return DONE, instance_json(instance)
    instance.write(arguments.output)
    return DONE, ""


COMMANDS = {"solve": _solve, "simulate": _simulate, "check": _check, "generate": _generate}
