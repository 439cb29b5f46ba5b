"""From the flags to a problem and options."""

from __future__ import annotations

from argparse import Namespace

from .._files.disk import checked_path, checked_target
from .._files.instance_reader import read_instance
from .._files.origin import Origin
from .._files.writers import SUFFIXES
from .._model.problem import Problem
from .._solving.options import Options


def search_options(arguments: Namespace) -> Options:
    names = ("method", "eps", "time_limit", "work_limit", "gap", "threads", "seed")
    return Options(**{name: getattr(arguments, name) for name in names})


def read_problem(arguments: Namespace) -> tuple[Problem, Origin]:
    """Also refuses outputs that cannot be written, before any time is spent."""
    inputs = [checked_path(name) for name in (arguments.file, getattr(arguments, "plan", "-")) if name != "-"]
    if arguments.output is not None:
        checked_target(arguments.output, SUFFIXES, *inputs)
    if arguments.gantt is not None:
        from .._views.chart import PICTURES

        checked_target(arguments.gantt, PICTURES, *inputs)
    names = ("machines", "setup", "sheet", "encoding", "decimal", "group_by", "clock")
    flags = {name: getattr(arguments, name) for name in names}
    return read_instance(arguments.file, columns=dict(arguments.column or []), **flags)
