"""What each command does. Each returns its exit code and what to print."""

from __future__ import annotations

import json
import shlex
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._api.instance import problem_of
from .._errors import InputError, printable
from .._files.disk import checked_target, replacing
from .._files.earlier_plan import earlier_plan
from .._files.instance_json import instance_json
from .._files.instance_reader import warn_if_bare
from .._files.origin import Origin
from .._files.plan_reader import read_rows
from .._files.suites.files import load_timings, timings_target
from .._files.suites.json_forms import write_timings
from .._files.suites.timings import faults_of_parts, merged
from .._files.template import write_template
from .._model.conversion import in_unit
from .._model.problem import Problem
from .._model.values import Number
from .._model.wording import counted
from .._solving.certificates import certificate
from .._solving.engines import solve
from .._solving.fleet import check_deadline, find_fleet
from .._solving.outcome import CutShort, Outcome
from .._solving.replan import replan
from .check import check
from .generate import generate
from .inputs import check_outputs, read_problem, search_options, with_either_spelling
from .report import Answer, Findings, check_shard, proof_of, report
from .simulate import simulate
from .terminal import DONE, FAILED, INTERRUPTED, live_progress, say


def _solve(arguments: Namespace) -> Answer:
    options, deadline = search_options(arguments), arguments.deadline
    problem, origin = read_problem(arguments)
    wants_fleet = (
        deadline is not None
        and arguments.machines is None
        and problem.machines.listed is None
        and problem.has_like_machines
    )
    wants_fleet |= problem.machines.count is None and problem.jobs.due is not None
    earlier, now, reading = None, 0.0, None
    if (arguments.plan is None) != (arguments.now is None):
        raise InputError("--from PLAN and --now TIME go together")
    if arguments.plan is not None:
        warn_if_bare("time --now", arguments.now, problem, origin)
        rows = with_either_spelling(arguments, lambda spelling: read_rows(arguments.plan, problem, None, spelling))
        check_outputs(arguments, rows.identity)
        if problem.machines.count is None:
            problem = problem.with_machines(rows.machine_count or int(rows.machines.max(initial=0)) + 1)
        earlier, now, reading, wants_fleet = (
            earlier_plan(rows, problem),
            problem.time("--now", arguments.now),
            rows.account(problem),
            False,
        )
    proof_file = arguments.certificate and _certificate_target(arguments, origin)
    if arguments.shard is not None:
        check_shard(problem.with_machines(None) if wants_fleet else problem, arguments.shard)
        if options.time_limit is not None:
            say("warning: with --time-limit, shards that each compute the plan may disagree; use --work-limit")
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
                aims = [] if deadline is None else [f"end by {_when(problem, deadline)}"]
                aims += ["keep every due date"] * (problem.jobs.due is not None)
                lines = [("Machines", f"{found:,} to {' and '.join(aims)} ({proof})")]
            elif earlier is not None:
                outcome = replan(problem, earlier, now, replace(options, progress=progress))
            else:
                outcome = solve(problem, replace(options, progress=progress))
        code = DONE
    except CutShort as stop:
        outcome, code = stop.outcome, INTERRUPTED
    say(f"{outcome.method}: {outcome.stop_reason.replace('_', ' ')} after {outcome.runtime:.2f} s")
    if deadline is not None and not wants_fleet:
        lines = [("Deadline", f"{_when(problem, deadline)} {_verdict(outcome, deadline)}")]
        if outcome.plan.makespan > deadline:
            say(f"error: the deadline of {lines[0][1]}")
            code = code or FAILED
    if earlier is not None:
        fields |= (counts := {name: outcome.stats[name] for name in ("kept", "moved", "added", "dropped")})
        when, told = (
            problem.clock.moment(now, is_end=False),
            "{kept:,} had begun and stay; {moved:,} moved, {added:,} added, {dropped:,} dropped",
        )
        lines.append(("Replanned", f"from {when}: {told.format(**counts)}"))
    if proof_file and code != INTERRUPTED:
        lines.append(("Certificate", _write_certificate(outcome, proof_file)))
    fields = {"stop_reason": outcome.stop_reason} | fields
    findings = Findings(outcome.plan, proof_of(outcome), lines, fields, reading)
    return code, report(arguments, origin, findings)


def _certificate_target(arguments: Namespace, origin: Origin) -> Path:
    if arguments.plan is not None:
        raise InputError(
            "--certificate cannot go with --from, whose bound holds only for plans that keep what has begun"
        )
    target = checked_target(arguments.certificate, (".json",), *origin.sources)
    if arguments.output is not None and target.resolve() == Path(arguments.output).resolve():
        raise InputError(f"{printable(str(target))}: cannot be both the plan and the certificate")
    return target


def _write_certificate(outcome: Outcome, target: Path) -> str:
    proof = certificate(outcome.plan.problem, outcome.evidence, outcome.lower_bound)
    with replacing(target) as stream:
        stream.write(json.dumps(proof).encode() + b"\n")
    bound = outcome.plan.problem.clock.length(proof["lower_bound"])
    return f"{target} proves {bound}" + ("" if proof["is_whole"] else f": {proof['note']}")


def _when(problem: Problem, time: Number) -> str:
    return problem.clock.moment(time) if problem.calendar else problem.clock.length(time)


def _verdict(outcome: Outcome, deadline: Number) -> str:
    if outcome.plan.makespan <= deadline:
        return "is met"
    if outcome.lower_bound > deadline:
        return "is not met, and cannot be on this many machines" + " without more lateness" * (
            outcome.plan.problem.jobs.due is not None
        )
    return "is not met; a longer search (--time-limit) may yet meet it"


def _template(arguments: Namespace) -> Answer:
    write_template(arguments.file)
    command = printable(f"changeover solve {shlex.quote(arguments.file)} --due --start '2027-01-04 06:00'")
    return (
        DONE,
        f"Put your own orders, machines, changeovers and rates in its sheets. To try it as it is:\n  {command}\n",
    )


def _merge(arguments: Namespace) -> Answer:
    target, files = timings_target(arguments.output), list(map(load_timings, arguments.files))
    for fault in faults_of_parts(files):
        say(f"warning: {fault}")
    write_timings(timings := merged(files), target)
    counts = f"{counted(len(timings.tests), 'test')} and {counted(len(timings.fixtures), 'fixture')}"
    return DONE, printable(f"{target}: {counts}") + "\n"


def _generate(arguments: Namespace) -> Answer:
    names = ("jobs", "classes", "machines", "longest", "zipf", "load", "seed")
    instance = generate(
        setup=in_unit("--setup", arguments.setup, "s"), **{name: getattr(arguments, name) for name in names}
    )
    if arguments.output is None:
        return DONE, instance_json(problem_of(instance))
    instance.write(arguments.output)
    return DONE, ""


COMMANDS = {
    "solve": _solve,
    "simulate": simulate,
    "check": check,
    "template": _template,
    "merge": _merge,
    "generate": _generate,
}
