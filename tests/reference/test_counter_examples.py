"""The instances on which a rule as printed, or a tempting shortcut, goes wrong. `docs/corrections.md` has the rules."""

from fractions import Fraction

import pytest

import changeover as co
from changeover import _core, reference
from changeover._api.instance import problem_of
from changeover.reference._entry_points import plain_lists
from changeover.reference._graph import Graph
from changeover.reference._reduction import reduce
from support import block_ceiling, check, from_classes, parse

BOTH = pytest.mark.parametrize("package", [co, reference], ids=["core", "reference"])


def has_block_schedule(instance, capacity):
    problem = plain_lists(instance)
    graph = Graph([[problem.durations[job] for job in jobs] for jobs in problem.classes], instance.setup)
    answer, _ = _core.block_search(problem_of(instance).native, instance.machines, capacity, 2**63, 1)
    assert answer == (graph.shortest_path(instance.machines, capacity) is not None)
    return answer


@BOTH
@pytest.mark.parametrize(("text", "best"), [("m=2 s=1 {1} {1}", 2), ("m=3 s=8 {1} {1} {3}", 11), ("m=1 s=1 {1} {}", 2)])
def test_greedy_at_the_cuts(package, text, best):
    result = package.solve(parse(text), method="greedy")
    assert (result.makespan, result.lower_bound) == (best, best)


@BOTH
@pytest.mark.parametrize(
    ("text", "best"),
    [
        ("m=1 s=3 {1,1}", 5),  # isolating under a heavy setup
        ("m=1 s=1 {1,1}", 3),  # isolating, but with the other bound
        ("m=2 s=2 {2} {1,1}", 4),
        ("m=4 s=1 {17,17,17,17} {4,4,4,4}", 23),  # 3/2 without isolating
        ("m=2 s=2 {4,4} {1} {1}", 9),  # the false lemma on large jobs
        ("m=3 s=28 {29} {28,1,29}", 57),  # nearly tight
        ("m=2 s=1 {25} {2} {2} {17}", 26),  # undoing placeholders
        ("m=5 s=2 {3} {3} {3} {3} {3} {3}", 10),
        ("m=3 s=2 {2,2,2}", 4),  # a merged item above the bound
        ("m=2 s=1 {1,1}", 2),  # the printed edge's false no
        ("m=6 s=3 {5,5,5,5,5,2,2,2,2,2} {7}", 10),  # a whole class beside an open one
        ("m=2 s=42 {51,48,43,7}", 133),
    ],
)
@pytest.mark.parametrize("eps", [1, 0.5, 0.1, 0.001])
def test_the_optimum_is_never_refused(package, text, best, eps):
    instance = parse(text)
    schedule = package.decide(instance, best, eps=eps)
    check(schedule)
    assert best <= schedule.makespan <= block_ceiling(instance, best, eps)
    result = package.solve(instance, method="block", eps=eps)
    assert result.lower_bound <= best <= result.makespan <= block_ceiling(instance, result.lower_bound, eps)


@pytest.mark.parametrize(
    ("text", "guess", "bound", "classes"),
    [
        ("m=1 s=3 {1,1}", 5, 5, [[1, 1]]),
        ("m=1 s=1 {1,1}", 3, 3, [[1, 1]]),
        ("m=2 s=2 {2} {1,1}", 4, 5, [[2], [1, 1]]),
        ("m=4 s=1 {17,17,17,17} {4,4,4,4}", 23, 34, [[17], [17], [17], [17], [4, 4, 4, 4]]),
        ("m=3 s=28 {29} {28,1,29}", 57, 85, [[29], [28, 1, 29]]),
        ("m=6 s=3 {5,5,4,3,2} {7}", 10, 15, [[4, 2], [5], [5], [3], [7]]),
    ],
)
def test_each_bound_goes_with_its_instance(text, guess, bound, classes):
    instance = parse(text)
    reduction = _core.block_reduction(problem_of(instance).native, guess, 0)
    assert (reduction["bound"], reduction["isolated"]) == (bound, classes)
    assert has_block_schedule(from_classes(classes, instance.machines, instance.setup), bound)


@pytest.mark.parametrize(
    ("text", "least"),
    [
        ("m=2 s=1 {1,1}", 2),  # as printed: 3
        ("m=3 s=1 {1} {2}", 3),  # as printed: 2
        ("m=3 s=1 {3,1}", 4),  # 3 if the open class may go backwards
        ("m=3 s=1 {4} {2,2,3} {4} {3}", 8),  # both wrong shortcuts miss this
        ("m=4 s=1 {17,17,17,17} {4,4,4,4}", 35),
        ("m=6 s=3 {5} {5} {5} {5} {5} {2,2,2,2,2} {7}", 13),
    ],
)
def test_the_least_capacity_with_a_path(text, least):
    assert has_block_schedule(parse(text), least)
    assert not has_block_schedule(parse(text), least - 1)


def test_the_decision_is_not_monotone():
    instance, answers = parse("m=2 s=42 {51,48,43,7}"), []
    for guess in (97, 98):
        reduction = reduce(plain_lists(instance), 42, guess, Fraction(0))
        classes = [[item.size for item in items] for items in reduction.rounded]
        answers.append(has_block_schedule(from_classes(classes, 2, 42), reduction.capacity))
    assert answers == [True, False]


@pytest.mark.parametrize(
    "text",
    [
        "m=2 1:{0} 1:{2,2}",
        "m=4 4:{0} 4:{0} 4:{0} 4:{0} 4:{0}",
        "m=1 0:{1} 0:{1}",
        "m=1 1:{0}",
        "m=2 2:{0} 2:{0} 2:{0}",
        "m=3 2:{1,2} 2:{1}",
        "m=2 0:{1,1}",
        "m=1 1:{0,0}",
        "m=1 1:{0,1}",
        "m=3 0:{5} 2:{1,1} 1:{5} 1:{3}",
        "m=2 3:{0} 3:{0} 2:{0,0,0}",
    ],
)
def test_three_halves(text):
    instance = parse(text)
    result = co.solve(instance, method="three_halves")
    check(result.schedule)
    assert result.lower_bound <= reference.optimum(instance) <= result.makespan <= 1.5 * result.lower_bound


@BOTH
@pytest.mark.parametrize(("text", "best"), [("m=2 s=1 {1} {1} {1}", 4), ("m=1 s=1 {2}", 3)])
def test_the_fptas_does_not_discard_everything(package, text, best):
    result = package.solve(parse(text), method="fptas", eps=0.5)
    assert result.lower_bound <= best == result.makespan <= 1.5 * result.lower_bound
