"""Plays a problem's releases through a policy."""

from __future__ import annotations

from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._model import checked
from .._model.plan import Plan
from .._model.problem import Problem
from .._model.timeline import Timeline, class_changes
from .._model.values import MAX_TICKS, Array, Number
from .._solving.engines import refuse
from .._solving.options import Options
from .._solving.partition import check_setups
from .engine import Engine
from .policies import POLICIES
from .queue import Job, JobClass

_STRETCH = 64
"""Jobs are made and handed to the engine so many at a time, which keeps its heap and the garbage small."""


class Playback(NamedTuple):
    plan: Plan
    mean_wait: float
    max_wait: Number
    wait_95: Number
    """What 95 jobs in 100 wait at most."""


def play(problem: Problem, policy: str, options: Options) -> Playback:
    refuse(problem, "simulate", "use solve", has_releases=True)
    check_setups(problem, options)
    ticks, jobs = problem.ticks, len(problem.jobs)

    def inward(times: Array) -> Array:
        return ticks.count(times) if ticks.is_exact else times.astype(np.float64)

    def outward(times: Any) -> Any:
        return ticks.time(times) if ticks.is_exact else times

    durations, setups = inward(problem.jobs.durations), inward(problem.setups.by_class)
    releases = np.zeros_like(durations) if problem.jobs.releases is None else inward(problem.jobs.releases)
    kind = POLICIES[checked.choice("policy", policy, POLICIES)]
    engine = Engine(problem.usable_machines, kind, options, awaits_reports=False)
    cells = _feed(engine, durations, releases, problem.jobs.codes, setups)
    if max(cells[4::5], default=0) >= MAX_TICKS:
        raise InputError("with its waits and repeated setups this schedule is past the limit of 2^62 ticks")
    table = np.array(cells, durations.dtype).reshape(-1, 5)
    committed = table[:, 0].astype(np.int64)
    _, machine, setup_start, start, end = table[np.argsort(committed)].T.copy()
    machine = machine.astype(np.int64)
    order = committed[np.argsort(machine[committed], kind="stable")]
    has_setup = class_changes(problem, machine, order) | (setup_start < start)
    waits = start - releases if jobs else np.zeros(1, durations.dtype)
    return Playback(
        plan=Plan(problem, machine, Timeline(order, outward(start), outward(end), has_setup)),
        mean_wait=float(outward(waits.mean())),
        max_wait=outward(waits.max().item()),
        wait_95=outward(np.quantile(waits, 0.95, method="inverted_cdf").item()),
    )


def _feed(engine: Engine, durations: Array, releases: Array, codes: Array, setups: Array) -> list[Any]:
    """Returns the fields of the commitments, one after another."""
    rows = np.argsort(releases, kind="stable")
    classes = np.fromiter((JobClass(setup, code) for code, setup in enumerate(setups.tolist())), object, len(setups))
    columns = (rows, durations[rows], releases[rows], classes[codes[rows]])
    # Jobs that are released together must be seen together.
    cuts = np.unique(np.searchsorted(columns[2], columns[2][::_STRETCH])).tolist()
    cells: list[Any] = []
    for first, last in pairwise([*cuts, len(rows)]):
        ids, lengths, times, groups = (column[first:last].tolist() for column in columns)
        engine.arrivals += zip(times, ids, map(Job, ids, lengths, times, groups, ids), strict=True)
        cells += chain.from_iterable(engine.advance(times[-1]))
    cells += chain.from_iterable(engine.drain())
    return cells
