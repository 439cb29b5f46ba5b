"""Plans what has not yet begun, close to an earlier plan."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._model.history import EarlierPlan, machines_after, with_history
from .._model.plan import Plan
from .._model.problem import Problem
from .._model.timeline import Timeline, class_changes
from .._model.values import Array, Number
from . import engines, sequence
from .options import Options
from .outcome import CutShort, Outcome

_PER_JOB = ("durations", "classes", "releases", "due", "weights")


def replan(problem: Problem, earlier: EarlierPlan, now: Number, options: Options) -> Outcome:
    """Its bounds are for plans that keep what has begun. Its stats count the jobs kept, moved, added and dropped."""
    if options.method not in sequence.METHODS:
        raise InputError(f"the method {options.method!r} cannot replan: use 'auto', 'exact' or 'greedy'")
    has_begun = earlier.setup_start < now
    # A whole class that is under way goes on as planned.
    for at in np.flatnonzero(~has_begun & (earlier.rows >= 0)).tolist() if problem.whole else ():
        follows = (
            at
            and has_begun[at - 1]
            and earlier.machine[at - 1] == earlier.machine[at]
            and earlier.classes[at - 1] == earlier.classes[at]
        )
        has_begun[at] = follows and problem.is_whole[problem.jobs.codes[earlier.rows[at]]]
    begun, waiting = earlier.select(has_begun), earlier.select(~has_begun & (earlier.rows >= 0))
    rows = np.setdiff1d(np.arange(len(problem.jobs)), begun.rows)
    count = min(problem.machines.last + 1, int(earlier.machine.max(initial=0)) + 1 + len(rows))
    arguments: dict[str, Any] = problem.arguments()
    changes = {name: arguments[name][rows] for name in _PER_JOB if arguments[name] is not None}
    whole = problem.jobs.class_labels[
        np.intersect1d(problem.jobs.codes[rows], np.flatnonzero(problem.is_whole))
    ].tolist()
    machines = machines_after(problem, begun, now, count if problem.has_like_machines else problem.usable_machines)
    rest = problem.with_arguments(**changes, ids=problem.jobs.ids[rows], machines=machines, whole=whole)
    counts = {
        "kept": len(begun.ids),
        "added": len(rows) - len(waiting.ids),
        "dropped": len(earlier.ids) - len(begun.ids) - len(waiting.ids),
    }
    try:
        near = np.searchsorted(rows, waiting.rows), waiting.machine
        outcome = sequence.solve(rest, options, earlier=near) if len(rows) else engines.solve(rest, options)
    except CutShort as stop:
        raise CutShort(_joined(problem, begun, rows, stop.outcome, counts)) from None
    return _joined(problem, begun, rows, outcome, counts)


def _joined(problem: Problem, begun: EarlierPlan, rows: Array, outcome: Outcome, counts: dict[str, int]) -> Outcome:
    whole, kept = with_history(problem, begun)
    rest, place = outcome.plan, np.argsort(np.append(kept, rows))
    machine, start, end = (
        np.append(before, after)[place]
        for before, after in (
            (begun.machine, rest.machine),
            (begun.start, rest.timeline.start),
            (begun.end, rest.timeline.end),
        )
    )
    if whole.ticks.per_unit == 1 and np.array_equal(np.floor([start, end]), [start, end]):
        start, end = start.astype(np.int64), end.astype(np.int64)
    order = np.append(kept, rows[rest.timeline.order])
    order = order[np.argsort(machine[order], kind="stable")]
    plan = Plan(whole, machine, Timeline(order, start, end, class_changes(whole, machine, order)))
    # What has begun adds the same tardiness to every plan.
    open_tardiness, past = rest.tardiness - outcome.tardiness_bound, end[kept].max(initial=0).item()
    tardiness_bound = max(plan.tardiness - open_tardiness, 0)
    causes = ["some jobs that have begun end late"] * bool(np.isin(plan.late_rows, kept).any()) + [
        outcome.tardiness_reason
    ]
    bound = max(outcome.lower_bound, past)
    return replace(
        outcome,
        plan=replace(plan, known_bound=bound),
        lower_bound=bound,
        bound_reason="what has begun ends then" if bound == past else f"after what has begun, {outcome.bound_reason}",
        tardiness_bound=tardiness_bound,
        tardiness_reason=", and ".join(filter(None, causes)),
        evidence=None,
        stats={"moved": 0} | dict(outcome.stats) | counts,
    )
