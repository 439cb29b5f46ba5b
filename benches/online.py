"""The online policies against two simple rules, and the eager policy's throughput.

`python benches/online.py [FILE SETUP]` also plays a file of jobs with release times.
"""

from __future__ import annotations

import heapq
import sys
from collections import defaultdict, deque
from functools import partial
from statistics import mean

import changeover as co
from changeover._cli.generate import generate
from kinds import seconds


def simple_rule(instance: co.Instance, *, is_sticky: bool) -> list[float]:
    """The waits if a free machine takes the oldest job, or when sticky, the oldest of its own class if there is one."""
    jobs = sorted(
        zip(
            instance.releases.tolist(),
            range(len(instance)),
            instance.durations.tolist(),
            instance.classes.tolist(),
            strict=True,
        )
    )
    arriving, queues = deque(jobs), defaultdict(deque)
    free, waits = [(0, machine, None) for machine in range(instance.machines)], []
    now = 0
    while len(waits) < len(jobs):
        now = max(now, free[0][0], 0 if any(queues.values()) else arriving[0][0])
        while arriving and arriving[0][0] <= now:
            queues[arriving[0][3]].append(arriving.popleft())
        idle = [entry for entry in free if entry[0] <= now]
        oldest = min(queue[0] for queue in queues.values() if queue)[3]
        entry = min(idle, key=lambda entry: (not (queues[entry[2]] if is_sticky else entry[2] == oldest), entry[0]))
        label = entry[2] if is_sticky and queues[entry[2]] else oldest
        release, _, duration, _ = queues[label].popleft()
        start = now + instance.setup * (label != entry[2])
        free.remove(entry)
        free.append((start + duration, entry[1], label))
        heapq.heapify(free)
        waits.append(start - release)
    return waits


def compare(streams: dict[str, co.Instance]) -> None:
    print("| mean (longest) wait | eager | batch | first come | keep the class |\n|---|---|---|---|---|")
    for name, instance in streams.items():
        runs = [co.simulate(instance, policy=policy, work_limit=10**6) for policy in ("eager", "batch")]
        rules = [simple_rule(instance, is_sticky=is_sticky) for is_sticky in (False, True)]
        cells = [(run.mean_wait, run.max_wait) for run in runs] + [(mean(waits), max(waits)) for waits in rules]
        print(f"| {name} |", " | ".join(f"{usual:,.1f} ({most:,.0f})" for usual, most in cells), "|", flush=True)


def serve(instance: co.Instance) -> None:
    scheduler = co.OnlineScheduler(instance.machines, instance.setup)
    for id, (duration, label, release) in enumerate(
        zip(instance.durations.tolist(), instance.classes.tolist(), instance.releases.tolist(), strict=True)
    ):
        scheduler.submit(id, duration, label, release=release)
        scheduler.advance(release)
    scheduler.drain()


def throughput() -> None:
    for classes, machines, load in [(20, 8, 0.6), (20, 8, 3), (10_000, 8, 3), (500, 200, 0.5)]:
        few, many = (
            seconds(partial(serve, generate(jobs, classes, machines, 50, zipf=True, load=load)))
            for jobs in (10_000, 100_000)
        )
        shape = f"{classes} classes, {machines} machines, load {load}"
        print(
            f"{shape}: {100_000 / many:,.0f} arrivals a second; ten times as many take {many / few:.1f} times as long",
            flush=True,
        )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        trace = co.read(sys.argv[1], setup=float(sys.argv[2]))
        compare({f"the file, {machines} machines": trace.replace(machines=machines) for machines in (2, 3, 4, 8)})
    shapes = [
        (10, 4, 50, 0.5),
        (10, 4, 50, 0.8),
        (10, 4, 50, 1.2),
        (40, 8, 10, 0.8),
        (40, 8, 200, 0.5),
        (5, 1, 50, 0.6),
        (100, 32, 50, 0.7),
    ]
    compare(
        {
            f"{k} classes, {m} machines, setup {s}, load {load}": generate(4000, k, m, s, zipf=True, load=load)
            for k, m, s, load in shapes
        }
    )
    throughput()
