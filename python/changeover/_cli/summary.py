"""A plan on one screen."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np

from .._checks import Number
from .._errors import printable
from .._reasons import counted
from .._result import quality
from .._schedule import Schedule
from .._ticks import format_time
from .terminal import bar_marks, coloured

MOST_BARS = 12
BAR_WIDTH = 36


def with_unit(schedule: Schedule, time: Number) -> str:
    unit = schedule.instance._style.unit
    return f"{format_time(time)} {unit}" if unit else format_time(time)


def summarise(schedule: Schedule, bound: Number, reason: str, more: Sequence[tuple[str, str]] = ()) -> str:
    instance = schedule.instance
    setups = int(schedule._timeline.has_setup.sum())
    facts = [
        ("Makespan", f"{with_unit(schedule, schedule.makespan)} ({quality(schedule.makespan, bound)})"),
        ("Lower bound", f"{with_unit(schedule, bound)}: {reason}"),
        *more,
        ("Setups", f"{setups:,}, taking {with_unit(schedule, schedule.setup_time)}"),
    ]
    classes, machines = counted(len(instance._labels), "class"), counted(instance.machines or 1, "machine")
    lines = [f"{counted(len(instance), 'job')} in {classes} on {machines}"]
    for name, text in facts:
        lines += textwrap.wrap(printable(text), 79, initial_indent=f"{name:13}", subsequent_indent=" " * 13)
    lines[1] = coloured(lines[1], 1)
    return "\n".join([*lines, *_bars(schedule)]) + "\n"


def _bars(schedule: Schedule) -> list[str]:
    instance, order = schedule.instance, schedule._timeline.order
    if not len(order):
        return []
    machines = schedule._machines_in_order
    firsts = np.flatnonzero(np.diff(machines, prepend=-1))
    lasts = np.append(firsts[1:], len(order))
    ends = schedule.end[order[lasts - 1]]
    shown = list(range(len(firsts)))
    if len(shown) > MOST_BARS:
        latest_first = np.argsort(-ends, kind="stable").tolist()
        shown = latest_first[: MOST_BARS - 4] + latest_first[-3:]
    (work_mark, setup_mark), scale = bar_marks(), BAR_WIDTH / (float(schedule.makespan) or 1)
    lines = [
        "",
        f"{'Machine':>7}  {f'{work_mark} work  {setup_mark} setup':{BAR_WIDTH}} {'ends':>13} {'jobs':>9} {'setups':>7}",
    ]
    for place, at in enumerate(shown):
        if len(shown) < len(firsts) and place == MOST_BARS - 4:
            lines.append(f"{'...':>7}  {len(firsts) - len(shown):,} more, which end between these")
        rows = order[firsts[at] : lasts[at]]
        set_up = rows[schedule._timeline.has_setup[rows]]
        work, setup = float(instance.durations[rows].sum()), float(instance._setups[instance._codes[set_up]].sum())
        busy = round(min((work + setup) * scale, BAR_WIDTH))
        working = round(min(work * scale, busy))
        bar = coloured(work_mark * working, 36) + setup_mark * (busy - working) + " " * (BAR_WIDTH - busy)
        end = format_time(ends[at].item())
        lines.append(f"{machines[firsts[at]]:7}  {bar} {end:>13} {len(rows):9,} {len(set_up):7,}")
    if idle := (instance.machines or 1) - len(firsts):
        lines.append(f"{'':9}and {counted(idle, 'machine')} with no job")
    return lines
