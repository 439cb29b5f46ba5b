"""The fewest machines that meet a deadline."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import replace
from time import perf_counter

import numpy as np

from .._errors import Infeasible
from .._model.problem import Problem
from .._model.values import Number
from .._model.wording import format_time
from .options import Options
from .outcome import CutShort, Outcome
from .partition import check_offline, solve

_POLISH_STEPS = 500_000_000
"""The most that a search under limits spends on shortening the plan that it ends with."""


def find_fleet(problem: Problem, makespan: object, options: Options) -> tuple[Outcome, int]:
    """The solve on the fewest machines found, and the number that is proved to be needed."""
    began = perf_counter()
    check_offline(problem, options)
    deadline = check_deadline(problem, makespan, "makespan")
    ticks, most = problem.ticks.within(deadline), max(len(problem.jobs), 1)

    def attempt(machines: int, chosen: Options) -> Outcome:
        return solve(problem.with_machines(machines), chosen, ticks)

    # One job on each machine is always enough, and the greedy rule usually shows that far fewer are.
    proved = low = 1 + bisect_left(range(1, most), True, key=lambda count: problem.native.lower_bound(count) <= ticks)
    quick, stride = replace(options, method="greedy", progress=None), 1 + low // 16
    high = low
    while (best := attempt(high, quick)).plan.makespan > deadline and high < most:
        high, stride = min(high + stride, most), 2 * stride

    def time_left(parts: int) -> float | None:
        return options.time_limit and max(options.time_limit - (perf_counter() - began), 0) / parts

    try:
        trial = low  # the bound is most often right
        while low < high:
            result = attempt(trial, replace(options, time_limit=time_left(min((high - low).bit_length(), 3)), gap=0.0))
            if result.plan.makespan <= deadline:
                best, high = result, trial
            else:
                low = trial + 1
                proved = low if result.lower_bound > deadline else proved
            trial = low + (high - low) // 3
        if options.method in ("auto", "exact"):  # the first plan to meet the deadline may be a poor one
            polish = replace(options, method="auto", initial=best.plan, time_limit=time_left(1), work_limit=None)
            if polish.time_limit is not None or options.work_limit is not None:
                polish.work_limit = min(
                    _POLISH_STEPS, _POLISH_STEPS if options.work_limit is None else options.work_limit
                )
            best = solve(best.plan.problem, polish)
    except CutShort:
        raise CutShort(replace(best, stop_reason="interrupted")) from None
    return best, proved


def check_deadline(problem: Problem, time: object, name: str) -> Number:
    deadline, ticks = problem.time(name, time), problem.ticks
    durations, setups = (
        ticks.count(t) if ticks.is_exact else t for t in (problem.jobs.durations, problem.setups.by_class)
    )
    alone = durations + setups[problem.jobs.codes]
    if len(alone) and alone.max().item() > (ticks.within(deadline) if ticks.is_exact else deadline):
        row = int(np.argmax(alone))
        taken = format_time(ticks.time(alone[row].item()) if ticks.is_exact else alone[row].item())
        cause = f"{problem.jobs.name(row)} and its setup alone take {taken}"
        raise Infeasible(f"no number of machines ends by {format_time(deadline)}: {cause}")
    return deadline
