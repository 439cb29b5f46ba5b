"""The public names."""

from ._errors import ChangeoverError, Infeasible, InputError, Interrupted, InvalidSchedule, SolveManyError, Undecided
from ._fleet import Fleet, fewest_machines
from ._instance import Instance
from ._many import solve_many
from ._online.scheduler import OnlineScheduler, Start
from ._online.simulation import Simulation, simulate
from ._read import read
from ._result import Progress, Result
from ._schedule import Schedule, Setup
from ._solve import decide, lower_bound, solve

__all__ = [
    "ChangeoverError",
    "Fleet",
    "Infeasible",
    "InputError",
    "Instance",
    "Interrupted",
    "InvalidSchedule",
    "OnlineScheduler",
    "Progress",
    "Result",
    "Schedule",
    "Setup",
    "Simulation",
    "SolveManyError",
    "Start",
    "Undecided",
    "decide",
    "fewest_machines",
    "lower_bound",
    "read",
    "simulate",
    "solve",
    "solve_many",
]

# Tracebacks and pickles then use the public names, which outlive the private modules.
for _name in __all__:
    globals()[_name].__module__ = "changeover"
