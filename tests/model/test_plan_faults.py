import numpy as np
import pytest

import changeover as co
from changeover._model.plan import Plan
from changeover._model.plan_faults import validate
from changeover._model.problem import Problem
from changeover._model.timeline import Timeline

PROBLEM = Problem.checked([7, 4, 4, 9], ["red", "blue", "red", "blue"], machines=3, setup=3, ids=list("abcd"))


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
        validate(Plan(PROBLEM, np.array(machine), timeline))
