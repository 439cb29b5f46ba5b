"""Split jobs over identical machines when every change of class costs a setup, with a proved lower bound."""

from ._errors import ChangeoverError, Infeasible, InputError, Interrupted, InvalidSchedule, Undecided
from ._instance import Instance
from ._result import Progress, Result
from ._schedule import Schedule, Setup
from ._solve import decide, lower_bound, solve
from ._read import read
