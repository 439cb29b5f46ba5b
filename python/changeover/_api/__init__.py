"""The public names. They check arguments and hand plain records down to the layers that do the work."""

from .._errors import (
    ChangeoverError,
    Closed,
    Infeasible,
    InputError,
    InvalidCertificate,
    InvalidSchedule,
    QueueFull,
    Undecided,
)
from .._model.calendar import Calendar
from .._model.changeovers import Changeovers
from .._model.machines import Machine
from .._online.scheduler import Start
from .._solving.options import Progress
from .dispatcher import Dispatcher
from .instance import Instance
from .online import OnlineScheduler, Simulation, simulate
from .reading import read
from .result import Fleet, Interrupted, Result, SolveManyError
from .schedule import Schedule, Setup
from .solving import decide, fewest_machines, lower_bound, solve, solve_many

__all__ = [
    "Calendar",
    "ChangeoverError",
    "Changeovers",
    "Closed",
    "Dispatcher",
    "Fleet",
    "Infeasible",
    "InputError",
    "Instance",
    "Interrupted",
    "InvalidCertificate",
    "InvalidSchedule",
    "Machine",
    "OnlineScheduler",
    "Progress",
    "QueueFull",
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
