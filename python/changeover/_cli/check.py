"""Scores a plan from a file against the best that we can find."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import replace
from typing import Any

from .._core import release_memory
from .._errors import InputError, InvalidSchedule, printable
from .._files.cells.decoding import decode
from .._files.cells.documents import parse_json
from .._files.disk import load
from .._files.earlier_plan import earlier_plan
from .._files.plan_reader import PlanFile, plan_of_rows, read_plan, read_rows
from .._files.spelling import Spelling
from .._model.history import with_history
from .._model.plan import Plan
from .._model.problem import Problem
from .._model.values import Number
from .._model.wording import format_time
from .._solving.engines import solve
from .._solving.quick_bound import quick_bound
from .._solving.sequence import METHODS as SEQUENCE_METHODS
from ..reference._certificates import verified_bound
from .inputs import check_outputs, read_problem, search_options, with_either_spelling
from .report import Answer, Findings, proof_of, report
from .terminal import DONE, FAILED


def check(arguments: Namespace) -> Answer:
    options = search_options(arguments)
    if arguments.file == arguments.plan == "-":
        raise InputError("FILE and PLAN cannot both be standard input")
    problem, origin = read_problem(arguments)
    release_memory()  # a large plan's text would not fit in the gaps that reading the jobs has left
    try:
        plan, identity, reading, stated = _read_plan(arguments, problem)
    except InvalidSchedule as invalid:
        if arguments.json:
            return FAILED, json.dumps({"is_valid": False, "faults": invalid.faults}) + "\n"
        return FAILED, "The plan is invalid:\n" + "".join(
            f"  {printable(fault)}\n" for fault in invalid.faults
        ) + f"{invalid.advice}\n" * bool(invalid.advice)
    check_outputs(arguments, identity)
    certified = None if arguments.certificate is None else _certified_bound(arguments, plan.problem)
    if certified is not None:
        options = replace(options, method="greedy")
    if problem.is_plain and problem.jobs.releases is not None and options.method not in SEQUENCE_METHODS:
        options = replace(options, method="greedy")
    best = solve(
        plan.problem, options if problem.is_plain and problem.jobs.releases is None else replace(options, initial=plan)
    )
    proof = proof_of(best)._replace(is_lateness_needless=not best.plan.tardiness)
    if plan.tardiness > best.plan.tardiness and proof.bound > quick_bound(plan.problem):
        # A bound for plans as punctual as the best need not hold for this one.
        proof = proof._replace(bound=quick_bound(plan.problem), reason="no plan ends sooner, however late its jobs")
    lines = [("Plan", "valid" + _against(plan, best.plan))]
    fields: dict[str, Any] = {"is_valid": True}
    if certified is not None:
        proof = proof._replace(bound=certified, reason="the certificate proves it")
        lines, fields = [("Plan", "valid")], fields | {"certified_bound": certified}
    if stated:
        costs = {name: float(f"{getattr(plan, name) - before:.9g}") for name, before in stated.items()}
        lines, fields = [*lines, ("The edit", _edit_cost(plan, costs, stated))], fields | {"edit_cost": costs}
    return DONE, report(
        arguments, origin, Findings(replace(plan, known_bound=proof.bound), proof, lines, fields, reading)
    )


def _certified_bound(arguments: Namespace, problem: Problem) -> Number:
    source = load(arguments.certificate)
    check_outputs(arguments, source.identity)
    return verified_bound(problem, parse_json(source.name, decode(source, None)))


def _against(plan: Plan, best: Plan) -> str:
    if best.tardiness < plan.tardiness:
        return (
            f"; 'changeover solve' has a tardiness of {format_time(best.tardiness)} and ends at "
            f"{best.problem.clock.moment(best.makespan)}"
        )
    if best.makespan < plan.makespan:
        return (
            f"; 'changeover solve' ends at {best.problem.clock.moment(best.makespan)}, "
            f"{1 - best.makespan / plan.makespan:.1%} sooner"
        )
    return ""


def _edit_cost(plan: Plan, costs: dict[str, float], stated: dict[str, Number]) -> str:
    """Against the times that are still in the file."""
    length = plan.problem.clock.length
    changes = [
        (
            f"{name.replace('_', ' ')} {'up' if costs[name] > 0 else 'down'} {length(abs(costs[name]))} from "
            f"{format_time(stated[name])}"
        )
        for name in ("tardiness", "makespan", "setup_time")
        if abs(costs.get(name, 0)) > 1e-9 * stated.get(name, 0)
    ]
    return ", ".join(changes) or "costs nothing, against the times in the file"


def _read_plan(arguments: Namespace, problem: Problem) -> PlanFile:
    def read(spelling: Spelling) -> PlanFile:
        if arguments.now is None:
            return read_plan(arguments.plan, problem, arguments.plan_sheet, spelling, retime=arguments.retime)
        if arguments.retime:
            raise InputError("--retime would change what has begun; use 'changeover solve --from' with --now")
        rows = read_rows(arguments.plan, problem, arguments.plan_sheet, spelling)
        earlier = earlier_plan(rows, problem)
        whole, _ = with_history(problem, earlier.select(earlier.setup_start < problem.time("--now", arguments.now)))
        return plan_of_rows(rows.against(whole), whole, retime=False)

    return with_either_spelling(arguments, read)
