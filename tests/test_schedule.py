import numpy as np
import pytest

import changeover as co
from changeover._schedule import Timeline

INSTANCE = co.Instance([7, 4, 4, 9], ["red", "blue", "red", "blue"], machines=3, setup=3, ids=list("abcd"))


def test_an_assignment_becomes_times():
    schedule = co.Schedule.from_assignment(INSTANCE, [2, 2, 2, 0])
    assert (schedule.start.tolist(), schedule.end.tolist()) == ([3, 17, 10, 3], [10, 21, 14, 12])
    assert [schedule.jobs_on(machine) for machine in range(3)] == [["d"], [], ["a", "c", "b"]]
    assert list(schedule.setups) == [(0, "blue", 0, 3), (2, "red", 0, 3), (2, "blue", 14, 17)]
    assert (schedule.makespan, schedule.setup_time) == (21, 9)
    assert list(schedule.to_frame()["id"]) == ["d", "a", "c", "b"]


def test_unused_machines_cost_nothing():
    schedule = co.Schedule.from_assignment(INSTANCE.replace(machines=10**15), [10**14, 0, 10**14, 5])
    assert (schedule.jobs_on(10**14), schedule.makespan) == (["a", "c"], 14)


@pytest.mark.parametrize("machine", [[0, 1, 2, 3], [0, 0, -1, 0], [0, 0.5, 0, 0], [0, 0], [0, 0, 0, 10**30], "0120"])
def test_a_bad_assignment_is_refused(machine):
    with pytest.raises(co.InputError, match="machine"):
        co.Schedule.from_assignment(INSTANCE, machine)


@pytest.mark.parametrize(
    ("start", "end", "machine", "fault"),
    [
        ([3, 3, 9, 7], [10, 7, 13, 16], [0, 1, 0, 1], "'c' starts at 9 on machine 0 and overlaps job 'a'"),
        (
            [2, 3, 10, 7],
            [9, 7, 14, 16],
            [0, 1, 0, 1],
            "'a' starts at 2 on machine 0, but its setup cannot end before 3",
        ),
        ([3, 3, 10, 7], [10, 7, 14, 15], [0, 1, 0, 1], "'d' runs from 7 to 15, but takes 9"),
        ([3, 3, 10, 7], [10, 7, 14, 16], [0, 3, 0, 3], "machine 3, which does not exist"),
        ([3, 15, 10, 19], [10, 19, 14, 28], [0, 0, 0, 0], "'b' starts at 15 on machine 0, but its setup"),
    ],
)
def test_validate_names_each_fault(start, end, machine, fault):
    timeline = Timeline(np.array([0, 2, 1, 3]), np.array(start), np.array(end), np.ones(4, bool))
    with pytest.raises(co.InvalidSchedule, match=fault):
        co.Schedule._of(INSTANCE, np.array(machine), timeline).validate()
