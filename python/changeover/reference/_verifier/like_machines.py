"""The arguments for like machines with a setup for each class. Each takes a time T, and says whether it is refuted."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from .fields import LARGEST, Fields

_MOST_EXACT = 100


@dataclass(frozen=True)
class JobClass:
    setup: int
    durations: dict[int, int]
    """By the job's row."""


@dataclass(frozen=True)
class Shop:
    machines: int
    classes: list[JobClass]
    """Each has a job."""

    def grain(self) -> int:
        return math.gcd(*(math.gcd(own.setup, *own.durations.values()) for own in self.classes))


def _bins(work: int, room: int) -> int:
    return 1 if work <= room else -(-work // room)


def _own_machines(own: JobClass, time: int) -> int:
    """A job is heavy if it takes over T/2 with its setup. Heavy jobs of two classes cannot share a machine, and one
    that takes over T/2 by itself shares with no other heavy job."""
    heavy = [duration for duration in own.durations.values() if 2 * (own.setup + duration) > time]
    medium = [duration for duration in heavy if 2 * duration <= time]
    return len(heavy) - len(medium) + (_bins(sum(medium), time - own.setup) if medium else 0)


def _setups_needed(own: JobClass, time: int) -> int:
    """T must hold each of its jobs."""
    return max(_bins(sum(own.durations.values()), time - own.setup), _own_machines(own, time))


def by_classes(shop: Shop, time: int, _: Fields) -> bool:
    if any(own.setup + max(own.durations.values()) > time for own in shop.classes):
        return True
    volume = sum(sum(own.durations.values()) + _setups_needed(own, time) * own.setup for own in shop.classes)
    return volume > shop.machines * time or sum(_own_machines(own, time) for own in shop.classes) > shop.machines


def _with_item(without: list[int], before: list[int], weight: int, value: int) -> list[int]:
    """A step of a knapsack. Each list has the best value for each room: we do without the item, or add it to
    `before`."""
    pairs = zip(without[weight:], before, strict=False)
    return without[:weight] + [old if old >= rest + value else rest + value for old, rest in pairs]


def _class_places(shop: Shop, fields: Fields, key: str) -> list[tuple[int, int]]:
    """The certificate names a class or a kind of job by the row of one job. Returns their classes and rows."""
    class_of = {row: place for place, own in enumerate(shop.classes) for row in own.durations}
    return [(class_of[row], row) for row in fields.integers(key, None, most=len(class_of) - 1)]


def _pieces(count: int) -> Iterator[int]:
    """Any number up to `count` is a sum of some of these."""
    piece = 1
    while count:
        yield (piece := min(piece, count))
        count, piece = count - piece, 2 * piece


def _rounded_down(sizes: Iterable[int], named: Iterable[int]) -> Counter[int]:
    """How many of the sizes count as each named one, which is the largest that is no larger. Others do not count."""
    steps = sorted(named)
    return Counter(steps[place - 1] for size in sizes if (place := bisect_right(steps, size)))


def by_components(shop: Shop, time: int, fields: Fields) -> bool:
    """Machines that share a class form a component. One of q machines pays at least q - 1 further setups, so its
    classes fit a bin of q(T - s) + s, where s is the least setup. If no bin holds as much price for each of its
    machines as all machines would have to, the classes do not fit."""
    if by_classes(shop, time, fields):
        return True
    least = min(own.setup for own in shop.classes)
    named, stride, machines = _class_places(shop, fields, "classes"), time - least, shop.machines
    prices = fields.integers("prices", len(named), least=-LARGEST)
    price_of = {place: price for (place, _), price in zip(named, prices, strict=True)}
    if not stride:
        return False
    weights = []
    for own in shop.classes:
        weight = sum(own.durations.values()) + own.setup + (_setups_needed(own, time) - 1) * (own.setup - least)
        filled = _bins(weight - least, stride) - 1  # machines that it fills alone, whichever bin it is in
        machines -= filled
        weights.append(weight - filled * stride)
    if machines <= 0:
        return True
    unnamed = (weight for place, weight in enumerate(weights) if place not in price_of)
    others = _rounded_down(unnamed, map(weights.__getitem__, price_of))
    counted = [
        (weights[place], price, 1 + others.pop(weights[place], 0)) for place, price in reversed(price_of.items())
    ]
    items = [(weight, price, n) for weight, price, count in counted if price > 0 for n in _pieces(count)]
    unit, exact = fields.integer("unit", least=1), fields.integer("exact", least=1, most=_MOST_EXACT)
    cells = (exact * stride + least) // unit + 1
    fields.spend(cells * len(items), cells)
    best = [0] * cells
    for weight, price, n in items:  # rounding down only lets more fit
        best = _with_item(best, best, n * (weight // unit), n * price)
    values = {size: best[(size * stride + least) // unit] for size in range(1, exact + 1)}
    # Larger bins hold no more for each machine than the next size does if classes may be cut.
    room, values[exact + 1] = (exact + 1) * stride + least, 0
    for weight, price, n in sorted(items, key=lambda item: Fraction(item[0], item[1])):
        values[exact + 1] += n * price if n * weight <= room else price * room // weight
        room = max(room - n * weight, 0)
    total = sum(n * price for _, price, n in items)
    return all(total * size > machines * value for size, value in values.items() if size <= machines)


def simplified(shop: Shop) -> Shop:
    """A job that is alone in its class pays its setup wherever it goes. All such jobs, and those without a setup,
    become one class without a setup. Every plan costs the same as before."""
    free = [own for own in shop.classes if not own.setup or len(own.durations) == 1]
    merged = JobClass(0, {row: own.setup + duration for own in free for row, duration in own.durations.items()})
    others = [own for own in shop.classes if own.setup and len(own.durations) > 1]
    return Shop(shop.machines, others + [merged] * bool(free))


Priced = list[tuple[int, int, list[tuple[int, int, int]]]]
"""For each class: its setup, the price of that, and the duration, count and price of each kind of its jobs."""


def _most_on_a_machine(classes: Priced, time: int, unit: int) -> int:
    best = [0] * (time // unit + 1)
    for setup, setup_price, kinds in classes:
        items = [(n * (length // unit), n * price) for length, count, price in kinds for n in _pieces(count)]
        inside = best  # the best loads that may have jobs of this class, before its setup is paid
        if setup_price <= 0:
            for weight, value in (item for item in items if item[1] > 0):
                inside = _with_item(inside, inside, weight, value)
        else:  # a setup earns its price only with a job, so these loads must have one
            inside = [-(LARGEST**2)] * len(best)
            for weight, value in items:
                inside = _with_item(_with_item(inside, inside, weight, value), best, weight, value)
        best = _with_item(best, inside, setup // unit, setup_price)
    return best[-1]


def by_configurations(shop: Shop, time: int, fields: Fields) -> bool:
    """Price the jobs and the setups. If all of them are worth more than the machines can hold, T is refuted. The plans
    may first be split by how often a class is set up, and each branch then has its own prices."""
    if by_classes(shop, time, fields):
        return True
    shop = simplified(shop)
    classes = [place for place, _ in _class_places(shop, fields, "classes")]
    kinds = [(place, shop.classes[place].durations[row]) for place, row in _class_places(shop, fields, "jobs")]
    named: list[set[int]] = [set() for _ in shop.classes]
    for place, duration in kinds:
        named[place].add(duration)
    # A job that is shorter than all that are named has no price, but may still earn that of a setup.
    counts = [_rounded_down(own.durations.values(), {0, *named[place]}) for place, own in enumerate(shop.classes)]
    steps = fields.objects("steps")
    passes = len(counts) + sum(2 * count.bit_length() for own in counts for count in own.values())
    for step in steps:  # all work is counted first, so that too much is refused at once
        cells = 0 if "split" in step else time // step.integer("unit", least=1) + 1
        fields.spend((cells + 20) * passes if cells else len(counts), cells)
    # Each open branch has the least and the most setups of each class.
    branches = [[(_setups_needed(own, time), shop.machines) for own in shop.classes]]
    for step in steps:
        fields.require(bool(branches), "it has more steps than branches")
        ranges = branches.pop()
        if "split" in step:
            place, cut = classes[step.integer("split", most=len(classes) - 1)], step.integer("at_most")
            least, most = ranges[place]
            for half in ((max(least, cut + 1), most), (least, min(most, cut))):
                branches.append([*ranges[:place], half, *ranges[place + 1 :]])
            continue
        setup_prices = dict(zip(classes, step.integers("setups", len(classes), least=-LARGEST), strict=True))
        job_prices = dict(zip(kinds, step.integers("jobs", len(kinds), least=-LARGEST), strict=True))
        priced: Priced = [
            (
                own.setup,
                setup_prices.get(place, 0),
                [(length, n, job_prices.get((place, length), 0)) for length, n in counts[place].items()],
            )
            for place, own in enumerate(shop.classes)
        ]
        worth = sum(count * price for _, _, own in priced for _, count, price in own)
        worth += sum(
            price * (least if price > 0 else most) for (_, price, _), (least, most) in zip(priced, ranges, strict=True)
        )
        if worth <= shop.machines * _most_on_a_machine(priced, time, step.integer("unit", least=1)):
            return False
    return not branches
