"""From the flags to a problem and options."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from .._errors import InputError, InvalidSchedule
from .._files.disk import Identity, checked_path, checked_target
from .._files.instance_reader import read_instance
from .._files.origin import Origin
from .._files.request import Request
from .._files.spelling import Spelling
from .._files.writers import SUFFIXES
from .._model.calendar import Calendar
from .._model.problem import Problem
from .._solving.options import Options

T = TypeVar("T")


def search_options(arguments: Namespace) -> Options:
    names = ("method", "eps", "time_limit", "work_limit", "gap", "threads", "seed")
    return Options(**{name: getattr(arguments, name) for name in names})


def spelling_of(arguments: Namespace) -> Spelling:
    return Spelling(**{name: getattr(arguments, name) for name in ("encoding", "decimal", "clock", "unit", "dates")})


def _calendar(arguments: Namespace) -> Calendar | None:
    if arguments.start is None and (arguments.hours or arguments.holiday):
        raise InputError("--hours and --holiday need --start, as in --start '2027-01-04 06:00'")
    return None if arguments.start is None else Calendar(arguments.start, arguments.hours, arguments.holiday or ())


def read_problem(arguments: Namespace) -> tuple[Problem, Origin]:
    """Also refuses outputs that cannot be written, before any time is spent."""
    names = (arguments.file, getattr(arguments, "plan", None) or "-")
    check_outputs(arguments, *(Identity(checked_path(name)) for name in names if name != "-"))
    flags = ("machines", "setup", "sheet", "group_by", "changeovers", "rates", "whole", "due")
    request = Request(
        columns=dict(arguments.column or []),
        spelling=replace(spelling_of(arguments), calendar=_calendar(arguments)),
        needs_machines=getattr(arguments, "deadline", None) is None or arguments.plan is not None,
        **{name: getattr(arguments, name) for name in flags},
    )
    problem, origin = read_instance(arguments.file, request)
    check_outputs(arguments, *origin.sources)
    if arguments.report is not None:
        from .._api.page import check_size

        check_size(problem)
    return problem, origin


def check_outputs(arguments: Namespace, *inputs: Identity | None) -> None:
    if arguments.output is not None:
        checked_target(arguments.output, SUFFIXES, *inputs)
    if arguments.report is not None:
        from .._api.page import SUFFIXES as PAGES

        checked_target(arguments.report, PAGES, *inputs)
    if arguments.gantt is not None:
        from .._views.chart import PICTURES

        checked_target(arguments.gantt, PICTURES, *inputs)


def with_either_spelling(arguments: Namespace, read: Callable[[Spelling], T]) -> T:
    """The flags describe FILE. They go to PLAN only if it cannot be read without, since we write plans our own way."""
    spelling = spelling_of(arguments)
    try:
        return read(Spelling())
    except (InputError, InvalidSchedule) as first:
        if arguments.plan == "-" or spelling == Spelling():
            raise
        try:
            return read(spelling)
        except (InputError, InvalidSchedule):
            raise first from None
