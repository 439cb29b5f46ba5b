"""The fewest machines that meet a deadline."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np

from . import _checks
from ._checks import Number
from ._errors import Infeasible, Interrupted
from ._instance import Instance
from ._options import Options
from ._result import Result
from ._schedule import Schedule
from ._solve import check_offline, solve_with
from ._ticks import format_time

_POLISH_STEPS = 500_000_000


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """A number of machines that meets a deadline."""

    machines: int
    machines_lower_bound: int
    """It is proved that fewer cannot."""
    schedule: Schedule


def fewest_machines(instance: Instance, makespan: float, **solve_options: Any) -> Fleet:
    """How many machines it takes to end by `makespan`. The instance's own number is ignored.

    With `method="exact"` the two counts are equal. `time_limit` is for the whole call, `work_limit` for each number of
    machines that is tried. Raises `Infeasible` if one job with its setup takes longer than `makespan`.
    """
    return find_fleet(instance, makespan, Options.from_keywords(solve_options, without=("initial",)))[0]


def find_fleet(instance: Instance, makespan: float, options: Options) -> tuple[Fleet, Result]:
    """Also returns the solve that found the schedule."""
    began = perf_counter()
    check_offline(instance, options)
    deadline = check_deadline(instance, makespan, "makespan")
    ticks, most = instance._ticks.within(deadline), max(len(instance), 1)

    def attempt(machines: int, chosen: Options) -> Result:
        return solve_with(instance.replace(machines=machines), chosen, ticks)

    # One job on each machine is always enough, and the greedy rule usually shows that far fewer are.
    proved = low = 1 + bisect_left(
        range(1, most), True, key=lambda count: instance._problem.lower_bound(count) <= ticks
    )
    quick, stride = replace(options, method="greedy", progress=None), 1 + low // 16
    high = low
    while (best := attempt(high, quick)).makespan > deadline and high < most:
        high, stride = min(high + stride, most), 2 * stride

    def time_left(parts: int) -> float | None:
        return options.time_limit and max(options.time_limit - (perf_counter() - began), 0) / parts

    try:
        trial = low  # the bound is most often right
        while low < high:
            result = attempt(trial, replace(options, time_limit=time_left(min((high - low).bit_length(), 3)), gap=0.0))
            if result.makespan <= deadline:
                best, high = result, trial
            else:
                low = trial + 1
                proved = low if result.lower_bound > deadline else proved
            trial = low + (high - low) // 3
        if options.method in ("auto", "exact"):  # the first plan to meet the deadline may be a poor one
            polish = replace(options, method="auto", initial=best.schedule, time_limit=time_left(1), work_limit=None)
            if polish.time_limit is not None or options.work_limit is not None:
                polish.work_limit = min(
                    _POLISH_STEPS, _POLISH_STEPS if options.work_limit is None else options.work_limit
                )
            best = solve_with(best.schedule.instance, polish)
    except Interrupted:
        raise Interrupted(replace(best, stop_reason="interrupted")) from None
    return Fleet(machines=high, machines_lower_bound=proved, schedule=best.schedule), best


def check_deadline(instance: Instance, time: float, name: str) -> Number:
    deadline, ticks = _checks.number(name, time), instance._ticks
    durations, setups = (ticks.count(t) if ticks.is_exact else t for t in (instance.durations, instance._setups))
    alone = durations + setups[instance._codes]
    if len(alone) and alone.max().item() > (ticks.within(deadline) if ticks.is_exact else deadline):
        row = int(np.argmax(alone))
        taken = format_time(ticks.time(alone[row].item()) if ticks.is_exact else alone[row].item())
        cause = f"{instance._name(row)} and its setup alone take {taken}"
        raise Infeasible(f"no number of machines ends by {format_time(deadline)}: {cause}")
    return deadline
