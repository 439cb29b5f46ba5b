"""Judges a schedule's times against the rules. It shares no code with what computes them."""

from __future__ import annotations

import numpy as np

from ._checks import Array
from ._instance import Instance
from ._ticks import format_time

TOLERANCE = 1e-12
"""The share of a time by which sums of floats may be off."""


def find_faults(instance: Instance, machine: Array, order: Array, start: Array, end: Array) -> list[str]:
    """A sentence for each broken rule. `order` lists the rows machine by machine, in running order."""
    if not np.array_equal(np.bincount(order, minlength=len(instance)), np.ones(len(instance))):
        return ["the plan does not run each job exactly once"]
    is_whole = start.dtype.kind == end.dtype.kind == "i" and instance._setups.dtype.kind == "i"
    slack = np.zeros(len(end), dtype=np.int64) if is_whole else TOLERANCE * np.abs(end)
    faults = []

    def at(times: Array, row: int) -> str:
        return format_time(times[row].item())

    for row in np.flatnonzero((machine < 0) | (machine > (instance.machines or 2**63) - 1)).tolist():
        faults.append(f"{instance._name(row)} is on machine {machine[row]}, which does not exist")
    for row in np.flatnonzero(~(np.abs(end - start - instance.durations) <= slack)).tolist():
        span = f"from {at(start, row)} to {at(end, row)}"
        faults.append(f"{instance._name(row)} runs {span}, but takes {at(instance.durations, row)}")
    if instance.releases is not None:
        for row in np.flatnonzero(start + slack < instance.releases).tolist():
            release = at(instance.releases, row)
            faults.append(f"{instance._name(row)} starts at {at(start, row)}, before its release at {release}")

    previous = np.roll(order, 1)
    is_first = (machine[order] != machine[previous]) | (np.arange(len(order)) == 0)
    if len(np.unique(machine[order[is_first]])) != is_first.sum():
        return [*faults, "the plan does not list each machine's jobs together"]
    free = np.where(is_first, 0, end[previous])
    changes = is_first | (instance._codes[order] != instance._codes[previous])
    ready = free + changes * instance._setups[instance._codes[order]]
    earliest = (start + slack)[order]
    for place in np.flatnonzero(earliest < ready).tolist():
        row = order[place]
        job = f"{instance._name(row)} starts at {at(start, row)} on machine {machine[row]}"
        if earliest[place] < free[place] and not is_first[place]:
            faults.append(f"{job} and overlaps {instance._name(previous[place])}, which ends at {at(free, place)}")
        else:
            faults.append(f"{job}, but its setup cannot end before {at(ready, place)}")
    return faults
