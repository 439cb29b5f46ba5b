"""The solvers that changeover is compared with. Each runs in its own process, as their native libraries clash.

CP-SAT and HiGHS get the model that an expert would write: a count for each (class, duration, machine), a 0/1 setup for
each (class, machine), the class bound as a floor, and the greedy plan as a ceiling, a fallback and CP-SAT's hint.
"""

from __future__ import annotations

import heapq
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass
class Plain:
    """An instance of whole numbers, without changeover's types."""

    durations: list[int]
    classes: list[Any]
    setups: dict[Any, int]
    machines: int
    floor: int

    def makespan(self, plan: list[int]) -> int:
        """The independent check of every solver's plan."""
        assert len(plan) == len(self.durations) and all(0 <= machine < self.machines for machine in plan)
        loads: Counter[int] = Counter()
        for machine, duration in zip(plan, self.durations, strict=True):
            loads[machine] += duration
        for machine, label in set(zip(plan, self.classes, strict=True)):
            loads[machine] += self.setups[label]
        return max(loads.values())

    def kinds(self) -> dict[tuple[Any, int], list[int]]:
        kinds = defaultdict(list)
        for job, kind in enumerate(zip(self.classes, self.durations, strict=True)):
            kinds[kind].append(job)
        return kinds


@dataclass
class Outcome:
    plan: list[int]
    bound: int
    history: list[tuple[float, int]]
    """The seconds after which each makespan was reached."""


def greedy(instance: Plain, _seconds: float = 0) -> Outcome:
    """The better of longest job first and longest whole class first."""
    began, jobs = time.perf_counter(), range(len(instance.durations))
    by_job, loads = [0] * len(jobs), [0] * instance.machines
    ready: dict[Any, set[int]] = defaultdict(set)
    for job in sorted(jobs, key=lambda job: -instance.durations[job]):
        label = instance.classes[job]
        options = {loads.index(min(loads)), *ready[label]}
        start, machine = min((loads[m] + instance.setups[label] * (m not in ready[label]), m) for m in options)
        loads[machine], by_job[job] = start + instance.durations[job], machine
        ready[label].add(machine)
    sizes = Counter({label: instance.setups[label] for label in instance.classes})
    for label, duration in zip(instance.classes, instance.durations, strict=True):
        sizes[label] += duration
    heap, home = [(0, machine) for machine in range(instance.machines)], {}
    for label, size in sizes.most_common():
        home[label] = heapq.heapreplace(heap, (heap[0][0] + size, heap[0][1]))[1]
    plan = min(by_job, [home[label] for label in instance.classes], key=instance.makespan)
    return Outcome(plan, instance.floor, [(time.perf_counter() - began, instance.makespan(plan))])


def _build(
    instance: Plain, ceiling: int, variable: Callable[[int, int], Any], require: Callable[[Any], Any], total: Any
) -> Any:
    kinds, machines = instance.kinds(), range(instance.machines)
    makespan = variable(instance.floor, ceiling)
    counts = {(kind, m): variable(0, len(jobs)) for kind, jobs in kinds.items() for m in machines}
    setups = {(label, m): variable(0, 1) for label in dict.fromkeys(instance.classes) for m in machines}
    for kind, jobs in kinds.items():
        require(total([counts[kind, m] for m in machines]) == len(jobs))
        for m in machines:
            require(counts[kind, m] <= len(jobs) * setups[kind[0], m])
    for m in machines:
        work = [kind[1] * counts[kind, m] for kind in kinds]
        require(total(work + [instance.setups[c] * setups[c, m] for c in dict.fromkeys(instance.classes)]) <= makespan)
    return makespan, counts, setups


def _plan(instance: Plain, count: Callable[[Any, int], int]) -> list[int]:
    plan = [-1] * len(instance.durations)
    for kind, jobs in instance.kinds().items():
        for machine in range(instance.machines):
            for _ in range(count(kind, machine)):
                plan[jobs.pop()] = machine
    return plan


def cpsat(instance: Plain, seconds: float) -> Outcome:
    """Its clock starts when the model is built."""
    from ortools.sat.python import cp_model

    start, model = greedy(instance), cp_model.CpModel()
    ceiling, history = start.history[0][1], list(start.history)
    makespan, counts, setups = _build(
        instance, ceiling, lambda low, high: model.new_int_var(low, high, ""), model.add, cp_model.LinearExpr.sum
    )
    model.minimize(makespan)
    placed = Counter(zip(zip(instance.classes, instance.durations, strict=True), start.plan, strict=True))
    set_up = set(zip(instance.classes, start.plan, strict=True))
    for key, count in counts.items():
        model.add_hint(count, placed[key])
    for key, setup in setups.items():
        model.add_hint(setup, int(key in set_up))
    model.add_hint(makespan, ceiling)

    class Watcher(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            history.append((self.wall_time, round(self.objective_value)))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    if solver.solve(model, Watcher()) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start
    plan = _plan(instance, lambda kind, machine: solver.value(counts[kind, machine]))
    history.append((solver.wall_time, instance.makespan(plan)))
    return Outcome(plan, max(instance.floor, round(solver.best_objective_bound)), history)


def highs(instance: Plain, seconds: float) -> Outcome:
    import highspy

    start, solver = greedy(instance), highspy.Highs()
    solver.silent()
    history = list(start.history)
    makespan, counts, _ = _build(instance, history[0][1], solver.addIntegral, solver.addConstr, solver.qsum)
    for option, value in {"time_limit": float(seconds), "threads": 2, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    solver.cbMipImprovingSolution += lambda event: history.append(
        (event.data_out.running_time, round(event.data_out.objective_function_value))
    )
    solver.minimize(makespan)
    solution = solver.getSolution()
    if not solution.value_valid:
        return start
    values = solution.col_value
    plan = _plan(instance, lambda kind, machine: round(values[counts[kind, machine].index]))
    history.append((solver.getRunTime(), instance.makespan(plan)))
    return Outcome(plan, max(instance.floor, round(max(solver.getInfo().mip_dual_bound, 0))), history)


PEERS = {"greedy": greedy, "CP-SAT": cpsat, "HiGHS": highs}
