"""CP-SAT and PyJobShop on plants. Each returns every machine's jobs in order, or `None` if it found no plan.

CP-SAT gets a circuit over the jobs for each machine, with start times only where there are due dates. PyJobShop gets
the model of its own manual, with a task of no length at time 0 for what each machine has loaded.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import permutations

Orders = list[list[int]]


@dataclass
class Plant:
    """Whole numbers, without changeover's types."""

    durations: list[dict[int, int]]
    """For each job, by the machines that can run it."""
    classes: list[int]
    table: list[list[int]]
    loaded: list[int]
    due: list[int] | None
    weights: list[int] | None

    def value(self, orders: Orders) -> int:
        """The independent check: the weighted tardiness where there are dates, and else the makespan."""
        assert sorted(job for order in orders for job in order) == list(range(len(self.classes)))
        ends = {}
        for machine, order in enumerate(orders):
            time, state = 0, self.loaded[machine]
            for job in order:
                time += self.table[state][self.classes[job]] + self.durations[job][machine]
                ends[job], state = time, self.classes[job]
        if self.due is None or self.weights is None:
            return max(ends.values())
        return sum(self.weights[job] * max(end - self.due[job], 0) for job, end in ends.items())

    def jobs_for(self, machine: int) -> list[int]:
        return [job for job, times in enumerate(self.durations) if machine in times]


def cpsat(plant: Plant, seconds: float) -> Orders | None:
    from ortools.sat.python import cp_model

    model, jobs, depot = cp_model.CpModel(), range(len(plant.classes)), len(plant.classes)
    horizon = sum(max(times.values()) + max(map(max, plant.table)) for times in plant.durations)
    makespan, ends = model.new_int_var(0, horizon, ""), [model.new_int_var(0, horizon, "") for _ in jobs]
    is_on = [{machine: model.new_bool_var("") for machine in times} for times in plant.durations]
    circuits = []
    for machine, loaded in enumerate(plant.loaded):
        own, load = plant.jobs_for(machine), []
        arcs = {pair: model.new_bool_var("") for pair in [*permutations([*own, depot], 2), (depot, depot)]}
        for (before, job), arc in arcs.items():
            if job != depot:
                state = loaded if before == depot else plant.classes[before]
                time = plant.table[state][plant.classes[job]] + plant.durations[job][machine]
                load.append(time * arc)
                if plant.due:
                    model.add(ends[job] >= time + (0 if before == depot else ends[before])).only_enforce_if(arc)
        model.add_circuit([(*pair, arc) for pair, arc in arcs.items()] + [(j, j, ~is_on[j][machine]) for j in own])
        for job in own:
            model.add_implication(is_on[job][machine], ~arcs[depot, depot])
        model.add(sum(load) <= makespan)
        circuits.append(arcs)
    for choices in is_on:
        model.add_exactly_one(choices.values())
    if plant.due and plant.weights:
        late = [model.new_int_var(0, horizon, "") for _ in jobs]
        for job in jobs:
            model.add(late[job] >= ends[job] - plant.due[job])
        model.minimize(cp_model.LinearExpr.weighted_sum(late, plant.weights))
    else:
        model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    orders: Orders = []
    for arcs in circuits:
        after, order = dict(pair for pair, arc in arcs.items() if solver.value(arc)), [depot]
        while after[order[-1]] != depot:
            order.append(after[order[-1]])
        orders.append(order[1:])
    return orders


def pyjobshop(plant: Plant, seconds: float) -> Orders | None:
    from pyjobshop import Model

    model, count = Model(), len(plant.classes)
    dates = zip(plant.weights or [1] * count, plant.due or [None] * count, strict=True)
    tasks = [model.add_task(model.add_job(weight, due_date=due)) for weight, due in dates]
    for number, loaded in enumerate(plant.loaded):
        machine, first, own = model.add_machine(), model.add_task(latest_start=0), plant.jobs_for(number)
        model.add_mode(first, machine, 0)
        for job in own:
            model.add_mode(tasks[job], machine, plant.durations[job][number])
            model.add_setup_time(machine, first, tasks[job], plant.table[loaded][plant.classes[job]])
        for before, job in permutations(own, 2):
            time = plant.table[plant.classes[before]][plant.classes[job]]
            model.add_setup_time(machine, tasks[before], tasks[job], time)
    model.set_objective(**{"weight_total_tardiness" if plant.due else "weight_makespan": 1})
    placed = model.solve(time_limit=seconds, display=False, num_workers=8).best.tasks[:count]
    by_start = sorted(range(len(placed)), key=lambda job: placed[job].start)
    orders = [[job for job in by_start if placed[job].resources == [machine]] for machine in range(len(plant.loaded))]
    return orders if placed else None


PEERS = {"CP-SAT": cpsat, "PyJobShop": pyjobshop}
