"""Compares changeover with a greedy rule and general solvers, and draws quality against time and time against size."""

from __future__ import annotations

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, median
from time import perf_counter

import numpy as np

import changeover as co
import kinds
import plants
from changeover._api.instance import problem_of
from peers import PEERS, Outcome, Plain

OURS = "changeover"
Outcomes = dict[str, dict[str, Outcome]]
"""By instance, then by solver."""


def plain(instance: co.Instance) -> Plain:
    problem, floor = problem_of(instance), co.lower_bound(instance)
    if not isinstance(floor, int) or instance.machines is None or not problem.is_plain:
        raise SystemExit("this suite needs whole numbers and a number of like machines")
    setups = dict(zip(problem.jobs.class_labels.tolist(), map(int, problem.setups.by_class), strict=True))
    return Plain(instance.durations.tolist(), instance.classes.tolist(), setups, instance.machines, floor)


def ours(data: Plain) -> Outcome:
    """The default solve. Its clock includes building the instance."""
    began, history = perf_counter(), []
    instance = co.Instance(data.durations, data.classes, machines=data.machines, setup=data.setups)
    result = co.solve(instance, progress=lambda step: history.append((perf_counter() - began, step.makespan)))
    return Outcome(
        result.schedule.machine.tolist(), result.lower_bound, [*history, (perf_counter() - began, result.makespan)]
    )


def reached(outcome: Outcome, makespan: int) -> float:
    return min((when for when, value in outcome.history if value <= makespan), default=float("inf"))


def final(outcome: Outcome) -> int:
    return min(value for _, value in outcome.history)


def race(instances: dict[str, co.Instance], seconds: float) -> Outcomes:
    pools = {name: ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) for name in PEERS}
    outcomes: Outcomes = {}
    for name, instance in instances.items():
        data = plain(instance)
        row = {OURS: ours(data)} | {peer: pools[peer].submit(PEERS[peer], data, seconds).result() for peer in PEERS}
        assert all(data.makespan(outcome.plan) == final(outcome) for outcome in row.values()), name
        assert row[OURS].bound <= min(map(final, row.values())), name
        print(f"{name:32}", *(f"{solver} {o.bound}..{final(o)} " for solver, o in row.items()), flush=True)
        outcomes[name] = row
    return outcomes


def report(outcomes: Outcomes) -> None:
    rows = list(outcomes.values())
    print(
        "\n| solver | mean excess over the best | worst | proved optimal | mean certified gap |\n|---|---|---|---|---|"
    )
    for solver in rows[0]:
        excess = [final(row[solver]) / min(map(final, row.values())) - 1 for row in rows]
        gaps = [final(row[solver]) / row[solver].bound - 1 for row in rows]
        print(
            f"| {solver} | {mean(excess):.2%} | {max(excess):.2%} | {gaps.count(0)} of {len(rows)} | {mean(gaps):.2%} |"
        )
    matched = {
        name: [reached(row[s], final(row["CP-SAT"])) for s in (OURS, "CP-SAT")] for name, row in outcomes.items()
    }
    improved = [
        times for name, times in matched.items() if final(outcomes[name]["CP-SAT"]) < final(outcomes[name]["greedy"])
    ]
    for words, times in [("all", list(matched.values())), ("where CP-SAT beats greedy", improved)]:
        if times:
            our_time, their_time = (median(column) for column in zip(*times, strict=True))
            print(f"\nMedian time to CP-SAT's last plan, {words} ({len(times)}):", end=" ")
            print(f"changeover {our_time:.4f} s, CP-SAT {their_time:.3f} s")
    print(f"Median length of changeover's run: {median(row[OURS].history[-1][0] for row in rows):.3f} s")
    print("\nWhere changeover loses:")
    losses = [f"{name}: CP-SAT's plan after {a:.4f} s, not {b:.4f} s" for name, (a, b) in matched.items() if a > b]
    for name, row in outcomes.items():
        losses += [f"{name}: {s} has a better plan" for s, o in row.items() if final(o) < final(row[OURS])]
        losses += [f"{name}: {s} has a better bound" for s, o in row.items() if o.bound > row[OURS].bound]
    print(*(losses or ["nowhere"]), sep="\n")


def draw(outcomes: Outcomes, seconds: float, largest: int, picture: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4), layout="constrained")
    quality, scale = figure.subplots(1, 2)
    moments, rows = np.geomspace(1e-4, seconds, 200), list(outcomes.values())
    for solver in rows[0]:
        # A curve begins when the solver has a plan for every instance.
        curves = [
            [
                min((v for when, v in row[solver].history if when <= t), default=np.nan) / min(map(final, row.values()))
                for t in moments
            ]
            for row in rows
        ]
        quality.plot(moments, 100 * (np.mean(curves, axis=0) - 1), label=solver)
    quality.set(
        xscale="log", xlabel="seconds", ylabel="mean excess over the best plan (%)", title="Quality against time"
    )
    sizes = [10**power for power in range(1, 8) if 10**power <= largest]
    instances = [kinds.large("plain", jobs) for jobs in sizes]
    for label, options in [("changeover", {}), ("changeover, gap=0.001", {"gap": 0.001})]:
        scale.plot(
            sizes,
            [kinds.seconds(lambda a=a, o=options: co.solve(co.Instance(**a), **o)) for a in instances],
            "o-",
            label=label,
        )
    scale.plot(
        sizes,
        [kinds.seconds(partial(np.argsort, a["durations"], kind="stable")) for a in instances],
        "k:",
        label="sorting the durations",
    )
    scale.set(xscale="log", yscale="log", xlabel="jobs", ylabel="seconds", title="Time against size")
    for axes in (quality, scale):
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=4, frameon=False, fontsize="small")
    picture.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(picture, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", choices=("like", "plant", "dated"), default="like", help="the kind of machines")
    parser.add_argument("--folder", type=Path, help="JSON instance files, in place of the seeded instances")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=10, help="for each of CP-SAT and HiGHS on each instance")
    parser.add_argument(
        "--most-jobs",
        type=int,
        default=2000,
        help="leave out larger seeded instances, whose models take minutes to build",
    )
    parser.add_argument("--largest", type=int, default=10**7, help="the most jobs in the picture of time against size")
    parser.add_argument("--picture", type=Path, default=Path("target/comparison.png"))
    arguments = parser.parse_args()
    if arguments.suite != "like":
        return plants.race(arguments.seconds, arguments.seed, is_dated=arguments.suite == "dated")
    seeded = {
        name: i
        for name, i in (kinds.shops(arguments.seed) | kinds.tight(arguments.seed)).items()
        if len(i) <= arguments.most_jobs
    }
    instances = kinds.from_folder(arguments.folder) if arguments.folder else seeded
    if not instances:
        parser.error("there are no instances")
    outcomes = race(instances, arguments.seconds)
    report(outcomes)
    draw(outcomes, arguments.seconds, arguments.largest, arguments.picture)


if __name__ == "__main__":
    main()
