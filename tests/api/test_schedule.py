import pytest

import changeover as co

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
