"""A plan on one screen."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._errors import printable
from .._model.plan import Plan
from .._model.values import Number
from .._model.wording import counted, format_time, quality

MOST_BARS = 12
BAR_WIDTH = 36
_WIDTH, _MARGIN = 79, 13
_UNBROKEN = re.compile(r"--column [\w.]+=(?:'[^']{1,40}')?|(?<!\w)'[^']{1,40}'")
_BOLD, _CYAN = 1, 36


class Look(NamedTuple):
    """What the screen can show."""

    has_blocks: bool
    has_colour: bool

    def coloured(self, text: str, code: int) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if text and self.has_colour else text


def summarise(
    read: Sequence[tuple[str, str]],
    plan: Plan,
    bound: Number,
    reason: str,
    more: Sequence[tuple[str, str]],
    look: Look,
) -> str:
    problem = plan.problem
    setups = plan.setup_count
    verdict = quality(plan.makespan, bound, is_rounded=not problem.ticks.is_exact)
    facts = [
        ("Makespan", f"{format_time(plan.makespan, problem.unit)} ({verdict})"),
        ("Lower bound", f"{format_time(bound, problem.unit)}: {reason}"),
        *more,
        ("Setups", f"{setups:,}, taking {format_time(plan.setup_time, problem.unit)}"),
    ]
    classes, machines = (
        counted(len(problem.jobs.class_labels), "class"),
        counted(problem.machines.count or 1, "machine"),
    )
    lines = [f"{counted(len(problem.jobs), 'job')} in {classes} on {machines}"]
    lines += _wrapped(facts)
    lines[1] = look.coloured(lines[1], _BOLD)
    return "\n".join([*_wrapped(read), *lines, *_bars(plan, look)]) + "\n"


def _wrapped(facts: Sequence[tuple[str, str]]) -> list[str]:
    """A flag or a heading is never broken at its hyphens, so that it can be copied."""
    wrapper = textwrap.TextWrapper(_WIDTH, subsequent_indent=" " * _MARGIN, break_on_hyphens=False)
    lines = []
    for name, text in facts:
        wrapper.initial_indent = f"{name:{_MARGIN}}"
        lines += wrapper.wrap(_UNBROKEN.sub(lambda found: found[0].replace(" ", "\0"), printable(text)))
    return [line.replace("\0", " ") for line in lines]


def _bars(plan: Plan, look: Look) -> list[str]:
    problem, order = plan.problem, plan.timeline.order
    if not len(order):
        return []
    machines = plan.machines_in_order
    firsts = np.flatnonzero(np.diff(machines, prepend=-1))
    lasts = np.append(firsts[1:], len(order))
    ends = plan.timeline.end[order[lasts - 1]]
    shown = list(range(len(firsts)))
    if len(shown) > MOST_BARS:
        latest_first = np.argsort(-ends, kind="stable").tolist()
        shown = latest_first[: MOST_BARS - 4] + latest_first[-3:]
    work_mark, setup_mark = ("█", "░") if look.has_blocks else ("#", "-")
    scale = BAR_WIDTH / (float(plan.makespan) or 1)
    lines = [
        "",
        f"{'Machine':>7}  {f'{work_mark} work  {setup_mark} setup':{BAR_WIDTH}} {'ends':>13} {'jobs':>9} {'setups':>7}",
    ]
    for place, at in enumerate(shown):
        if len(shown) < len(firsts) and place == MOST_BARS - 4:
            lines.append(f"{'...':>7}  {len(firsts) - len(shown):,} more, which end between these")
        rows = order[firsts[at] : lasts[at]]
        set_up = rows[plan.timeline.has_setup[rows]]
        work, setup = (
            float(problem.jobs.durations[rows].sum()),
            float(problem.setups.by_class[problem.jobs.codes[set_up]].sum()),
        )
        busy = round(min((work + setup) * scale, BAR_WIDTH))
        working = round(min(work * scale, busy))
        bar = look.coloured(work_mark * working, _CYAN) + setup_mark * (busy - working) + " " * (BAR_WIDTH - busy)
        end = format_time(ends[at].item())
        lines.append(f"{machines[firsts[at]]:7}  {bar} {end:>13} {len(rows):9,} {len(set_up):7,}")
    if idle := (problem.machines.count or 1) - len(firsts):
        lines.append(f"{'':9}and {counted(idle, 'machine')} with no job")
    return lines
