"""Why nothing beats a bound, in words that a planner can act on."""

from __future__ import annotations

from .._model.problem import Problem
from .._model.values import Number
from .._model.wording import counted, format_time

_SENTENCES = {
    "longest_job": "{job} and its setup alone take {bound}",
    "work": "the work and the {setups} that it needs fill {machines} to {bound}",
    "more_setups": "to end before {bound} takes {setups}, which do not fit on {machines} beside the work",
    "long_jobs": "to end before {bound}, the long jobs would need more than {machines}",
    "block": "the block search proves that the classes cannot be split over {machines} to end before {bound}",
    "table": "the table of all rounded loads on {machines} holds no plan that ends before {bound}",
    "components": "however the classes share {machines}, the extra setups or idle time keep one busy until {bound}",
    "configurations": "the sets of jobs that one machine can finish before {bound} cannot cover all jobs on {machines}",
    "search": "a complete search on {machines} found no plan that ends before {bound}",
}


def explain(problem: Problem, kind: str, detail: int, bound: Number) -> str:
    """`detail` is the row of the job, or the number of setups, that the kind of argument speaks of."""
    if not len(problem.jobs):
        return "there are no jobs"
    return _SENTENCES[kind].format(
        job=problem.jobs.name(detail) if kind == "longest_job" else "",
        setups=counted(detail, "setup"),
        machines=counted(problem.usable_machines, "machine"),
        bound=format_time(bound),
    )
