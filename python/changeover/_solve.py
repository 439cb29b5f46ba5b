"""What runs when: from an instance and options to a result."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter

import numpy as np

from . import _bisection, _checks
from ._bisection import Guarantee
from ._checks import Number
from ._core import Run, latest_end
from ._errors import InputError, Interrupted, Undecided
from ._instance import Instance, checked_instance
from ._options import Options
from ._reasons import explain
from ._result import Progress, Result, relative_gap
from ._schedule import Schedule, dense
from ._ticks import LOSS, format_time

# Default work limits, as steps and steps per job. A step takes about a nanosecond.
_DEFAULT_WORK = {"auto": (1_500_000_000, 1500), "block": (2_000_000_000, 4000), "fptas": (20_000_000_000, 600)}

_TIDY_AFTER_CTRL_C = 300_000
"""With more jobs than this, tidying would keep the user waiting."""


def solve(
    instance: Instance,
    *,
    method: str = "auto",
    eps: float = 0.1,
    time_limit: float | None = None,
    work_limit: int | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    initial: Schedule | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find a short schedule, and prove a lower bound on the shortest.

    `method` is "auto", "block", "fptas", "greedy", "three_halves" or "exact", and `eps` the error that the guarantees
    of the first three allow. `time_limit` (seconds), `work_limit` (steps) and `gap` (a fraction) end the search early;
    the best plan so far still comes back. Without `time_limit` the plan is the same on any computer and with any
    `threads`. The result is never worse than `initial`. `progress` is called whenever plan or bound improve.
    """
    options = Options(
        method=method,
        eps=eps,
        time_limit=time_limit,
        work_limit=work_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        initial=initial,
        progress=progress,
    )
    return solve_with(instance, options)


def solve_with(instance: Instance, options: Options, deadline: int | None = None) -> Result:
    """With a deadline, in ticks, the search ends as soon as it knows whether that can be met."""
    began = perf_counter()
    check_offline(instance, options)
    run = None
    try:
        run = _begin(instance, options, began, deadline)
        if options.progress is not None:
            run.observe(_reporter(instance, options.progress, began))
        is_finished = _METHODS[options.method](run, instance, options)
        stop_reason = run.limit() or ("finished" if is_finished else "work_limit")
        return _result(run, instance, options, began, stop_reason)
    except KeyboardInterrupt:
        run = run or _begin(instance, options, began, deadline)
        raise Interrupted(_result(run, instance, options, began, "interrupted")) from None


def decide(
    instance: Instance,
    makespan: float,
    *,
    eps: float = 0.1,
    time_limit: float | None = None,
    work_limit: int | None = None,
    threads: int | None = None,
) -> Schedule | None:
    """The paper's relaxed decision at T = `makespan`, for a common setup.

    Returns a schedule within (1+eps)·min(3T/2, T + the longest job less one tick), or `None`, which proves that no
    schedule ends by T. Raises `Undecided` at a limit.
    """
    began = perf_counter()
    options = Options(method="block", eps=eps, time_limit=time_limit, work_limit=work_limit, threads=threads)
    check_offline(instance, options)
    guess = instance._ticks.within(_checks.number("makespan", makespan))
    run = _begin(instance, options, began, None)
    if guess < run.bound:
        return None
    answer = run.decide(guess, options.eps_parts, 2**63)
    if answer is False:
        return None
    if answer or run.makespan <= _guarantee(instance, options).ceiling(guess):
        return _schedule(run, instance)
    raise Undecided(f"the search at makespan {format_time(makespan)} reached its {run.limit()} without an answer")


def lower_bound(instance: Instance) -> Number:
    """A time before which no schedule ends, from the near-linear bounds alone."""
    ticks = checked_instance(instance)._problem.lower_bound(instance._usable_machines)
    if instance._releases is not None and len(instance):
        # The work released from any time on cannot begin before then. Its setups can.
        releases, durations = instance._ticks.count(instance._releases), instance._duration_ticks
        latest_first = np.argsort(releases)[::-1]
        shared = releases[latest_first] - (-np.cumsum(durations[latest_first]) // instance._usable_machines)
        ticks = max(ticks, int((releases + durations).max()), int(shared.max()))
    return instance._ticks.bound(ticks)


def check_offline(instance: Instance, options: Options) -> None:
    if checked_instance(instance).releases is not None:
        raise InputError("this instance has release times: use simulate, or drop them with replace(releases=None)")
    if options.method == "block" and not instance._has_common_setup:
        raise InputError("the block algorithm needs a common setup, but this instance's setups differ by class")


def _begin(instance: Instance, options: Options, began: float, deadline: int | None) -> Run:
    """The part of a solve that no limit cuts short. It takes linear time."""
    problem, work_limit = instance._problem, options.work_limit
    if work_limit is None and options.time_limit is None and options.method in _DEFAULT_WORK:
        fixed, per_job = _DEFAULT_WORK[options.method]
        work_limit = fixed + per_job * len(instance)
    run = Run(
        problem,
        instance._usable_machines,
        work_limit=work_limit,
        time_limit=None if options.time_limit is None else options.time_limit - (perf_counter() - began),
        # Rounded ticks blur the gap: aim a little lower, but do not chase what they cannot show.
        gap=options.gap if instance._ticks.is_exact else max(options.gap - 2 * LOSS * (1 + options.gap), LOSS),
        deadline=deadline,
        threads=options.thread_count,
        seed=options.seed % 2**64,
        stop=options.stop,
    )
    if options.method == "three_halves" or (options.method != "greedy" and 2 * run.makespan > 3 * run.bound):
        run.three_halves()
    if options.initial is not None:
        run.offer(dense(_initial(instance, options.initial).machine))
    return run


def _initial(instance: Instance, initial: Schedule) -> Schedule:
    """The initial plan's machines for this instance, which may have other times or another order of rows."""
    theirs, machine = initial.instance, initial.machine
    if len(theirs) != len(instance):
        raise InputError(f"initial is a schedule of {len(theirs)} jobs, but the instance has {len(instance)}")
    if theirs._id_order is not None and instance._id_order is not None and theirs is not instance:
        if theirs.ids[theirs._id_order].tolist() != instance.ids[instance._id_order].tolist():
            raise InputError("initial is a schedule of jobs with other ids")
        machine = machine.copy()
        machine[instance._id_order] = initial.machine[theirs._id_order]
    if machine.max(initial=0) >= (instance.machines or 1):
        raise InputError(f"initial uses machine {machine.max()}, but the instance has only {instance.machines}")
    return Schedule._of(instance, machine)


def _reporter(instance: Instance, progress: Callable[[Progress], object], began: float) -> Callable[[int, int], object]:
    ticks = instance._ticks
    return lambda makespan, bound: progress(Progress(ticks.time(makespan), ticks.bound(bound), perf_counter() - began))


def _guarantee(instance: Instance, options: Options) -> Guarantee:
    return Guarantee(int(instance._duration_ticks.max(initial=0)), options.eps_parts)


def _block(run: Run, instance: Instance, options: Options) -> bool:
    guarantee = _guarantee(instance, options)
    _bisection.bisect(run, guarantee)
    _bisection.squeeze(run)
    _bisection.certify(run, guarantee)
    return guarantee.is_met(run)


def _auto(run: Run, instance: Instance, options: Options) -> bool:
    """The search has no end of its own: it meets its goal, or a limit stops it."""
    is_brief = options.time_limit is None and options.work_limit is None
    run.auto("Brief" if is_brief else "Full")
    if instance._has_common_setup:
        _bisection.certify(run, _guarantee(instance, options))
    return False


def _exact(run: Run, instance: Instance, options: Options) -> bool:
    run.auto("Exact")
    return False


# Each method says whether it ended with its guarantee met.
_METHODS: dict[str, Callable[[Run, Instance, Options], bool]] = {
    "auto": _auto,
    "exact": _exact,
    "fptas": lambda run, _, options: run.fptas(options.eps_parts),
    "block": _block,
    "greedy": lambda *_: True,
    "three_halves": lambda *_: True,
}


def _schedule(run: Run, instance: Instance) -> Schedule:
    plan, ticks = run.plan(), instance._ticks
    if ticks.is_exact:
        return Schedule._of(instance, plan, makespan=ticks.time(run.makespan))
    durations, setups = (np.asarray(times, np.float64) for times in (instance._durations, instance._setups))
    return Schedule._of(instance, plan, makespan=latest_end(plan, instance._codes, durations, setups))


def _result(run: Run, instance: Instance, options: Options, began: float, stop_reason: str) -> Result:
    if options.method in ("auto", "exact") and (stop_reason != "interrupted" or len(instance) <= _TIDY_AFTER_CTRL_C):
        run.tidy()
    schedule, bound = _schedule(run, instance), instance._ticks.bound(run.bound)
    if options.initial is not None and not instance._ticks.is_exact:
        schedule = min(schedule, _initial(instance, options.initial), key=lambda plan: plan.makespan)
    schedule._known_bound = bound
    is_direct = options.method in ("greedy", "three_halves")
    if schedule.makespan == bound:
        stop_reason = "optimal"
    elif stop_reason != "interrupted" and (is_direct or run.is_settled):
        stop_reason = "gap" if not is_direct and relative_gap(schedule.makespan, bound) <= options.gap else "finished"
    stats = dict.fromkeys(("guesses", "class_types", "configurations"), 0) if options.method == "block" else {}
    return Result(
        schedule=schedule,
        lower_bound=bound,
        bound_reason=explain(instance, *run.reason, bound),
        method=options.method,
        stop_reason=stop_reason,
        runtime=perf_counter() - began,
        stats=stats | run.stats,
    )
