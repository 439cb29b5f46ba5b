"""Plays a log of jobs on one fleet, or compares several."""

from __future__ import annotations

import json
from argparse import Namespace
from typing import Any

from .._errors import InputError
from .._files.origin import Origin, with_arrivals
from .._model.problem import Problem
from .._model.wording import counted, format_time
from .._online.simulation import Playback, play
from .._solving.quick_bound import quick_bound
from .._views.summary import wrapped
from .._views.verdicts import Proof
from .inputs import read_problem, search_options
from .report import Answer, Findings, report
from .terminal import DONE, say

_RELEASE_REASON = "no schedule ends sooner, even knowing every release in advance"
_WAITS = {"mean_wait": "Mean wait", "p95_wait": "95% within", "max_wait": "Longest wait"}


def simulate(arguments: Namespace) -> Answer:
    if isinstance(fleets := arguments.machines, range):
        if arguments.output or arguments.gantt or arguments.report:
            raise InputError("a range of machines has no one plan to write or draw; give one number")
        arguments.machines = fleets[0]
    problem, origin = with_arrivals(*read_problem(arguments))
    if problem.jobs.releases is None and "release" not in dict(arguments.column or []):
        say("warning: the jobs have no release times, so all arrive at 0; name a column with --column release=NAME")
    if isinstance(fleets, range):
        return DONE, _compare(arguments, problem, origin, fleets)
    playback = play(problem, arguments.policy, search_options(arguments))
    figures = _figures(playback)
    lines = list(zip(_WAITS.values(), _waits(figures, problem.unit), strict=True))
    proof = Proof(quick_bound(problem), _RELEASE_REASON)
    return DONE, report(arguments, origin, Findings(playback.plan, proof, lines, {"stop_reason": "finished"} | figures))


def _figures(playback: Playback) -> dict[str, Any]:
    waits = playback.mean_wait, playback.wait_95, playback.max_wait
    return dict(zip(_WAITS, waits, strict=True)) | {"setups": playback.plan.setup_count}


def _waits(figures: dict[str, Any], unit: str | None) -> list[str]:
    mean, *others = (figures[name] for name in _WAITS)
    return [format_time(time, unit) for time in (float(f"{mean:.5g}"), *others)]


def _compare(arguments: Namespace, problem: Problem, origin: Origin, fleets: range) -> str:
    options = search_options(arguments)
    rows = [{"machines": n} | _figures(play(problem.with_machines(n), arguments.policy, options)) for n in fleets]
    assert origin.reading is not None
    if arguments.json:
        return json.dumps({"fleets": rows, "read": origin.reading.data()}) + "\n"
    table = [["Machines", *_WAITS.values(), "Setups"]]
    table += [[f"{row['machines']:,}", *_waits(row, problem.unit), f"{row['setups']:,}"] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["   ".join(map(str.rjust, cells, widths)) for cells in table]
    title = f"{counted(len(problem.jobs), 'job')} in {counted(len(problem.jobs.class_labels), 'class')}"
    return "\n".join([*wrapped(origin.reading.lines()), title, "", *lines]) + "\n"
