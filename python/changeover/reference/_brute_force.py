"""The optimum, by trying every set of jobs on every machine."""

from __future__ import annotations

from functools import cache

from ._problem import Problem


def optimum(problem: Problem) -> int:
    """With releases, a setup may come before its job's release."""
    class_of = {job: index for index, jobs in enumerate(problem.classes) for job in jobs}
    releases = problem.releases or [0] * len(class_of)

    def members(jobs: int) -> list[int]:
        return [job for job in range(len(class_of)) if jobs >> job & 1]

    @cache
    def ending_with(jobs: int, last: int) -> int:
        """When one machine can be done with a set of jobs, if it runs `last` last."""
        setup, before = problem.setups[class_of[last]], jobs ^ 1 << last
        options = (ending_with(before, job) + setup * (class_of[job] != class_of[last]) for job in members(before))
        return max(min(options, default=setup), releases[last]) + problem.durations[last]

    @cache
    def best(jobs: int, machines: int) -> int:
        if machines == 1 or not jobs:
            return min((ending_with(jobs, last) for last in members(jobs)), default=0)
        shares = [jobs & -jobs]  # some machine has the first job
        for job in members(jobs)[1:]:
            shares += [share | 1 << job for share in shares]
        return min(max(best(share, 1), best(jobs ^ share, machines - 1)) for share in shares)

    return best((1 << len(class_of)) - 1, problem.machines)
