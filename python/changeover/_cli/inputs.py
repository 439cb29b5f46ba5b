"""From the flags to a problem and options."""

from __future__ import annotations

from argparse import Namespace

from .._files.disk import Identity, checked_path, checked_target
from .._files.instance_reader import Request, read_instance
from .._files.origin import Origin
from .._files.spelling import Spelling
from .._files.writers import SUFFIXES
from .._model.problem import Problem
from .._solving.options import Options


def search_options(arguments: Namespace) -> Options:
    names = ("method", "eps", "time_limit", "work_limit", "gap", "threads", "seed")
    return Options(**{name: getattr(arguments, name) for name in names})


def spelling_of(arguments: Namespace) -> Spelling:
    return Spelling(**{name: getattr(arguments, name) for name in ("encoding", "decimal", "clock", "unit", "dates")})


def read_problem(arguments: Namespace) -> tuple[Problem, Origin]:
    """Also refuses outputs that cannot be written, before any time is spent."""
    names = (arguments.file, getattr(arguments, "plan", "-"))
    check_outputs(arguments, *(Identity(checked_path(name)) for name in names if name != "-"))
    flags = {name: getattr(arguments, name) for name in ("machines", "setup", "sheet", "group_by")}
    request = Request(columns=dict(arguments.column or []), spelling=spelling_of(arguments), **flags)
    problem, origin = read_instance(arguments.file, request)
    check_outputs(arguments, origin.source)
    return problem, origin


def check_outputs(arguments: Namespace, *inputs: Identity | None) -> None:
    if arguments.output is not None:
        checked_target(arguments.output, SUFFIXES, *inputs)
    if arguments.gantt is not None:
        from .._views.chart import PICTURES

        checked_target(arguments.gantt, PICTURES, *inputs)
