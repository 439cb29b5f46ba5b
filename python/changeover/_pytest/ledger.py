"""Gathers the stopwatches' figures in the main process, and makes timings of them."""

from __future__ import annotations

from statistics import median, median_low

import pytest

from .._files.suites.timings import Fixture, Test, Timings
from .stopwatch import REPORT_ATTRIBUTE

_LEAST_SECONDS = 0.005
"""A cheaper fixture is not worth its lines in the file."""
_WARM_UP = (20, 0.005)
"""A process's first test counts as warming up if it imports this many modules, for at most these seconds each."""


class Ledger:
    def __init__(self) -> None:
        self._tests: dict[str, tuple[float, list[str]]] = {}
        self._fixtures: dict[str, tuple[list[float], list[float]]] = {}
        self._imports: dict[str, int] = {}

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if figures := getattr(report, REPORT_ATTRIBUTE, None):
            id, seconds, needs, events, imports = figures
            self._tests[id] = seconds, needs
            for name, phase, time in events:
                self._fixtures.setdefault(name, ([], []))[phase].append(time)
            if imports >= _WARM_UP[0]:
                self._imports[id] = imports

    def timings(self, gone: frozenset[str]) -> Timings:
        """A fixture that was set up several times takes the median."""
        typical = {name: Fixture(*(median_low(own or [0]) for own in times)) for name, times in self._fixtures.items()}
        fixtures = {name: times for name, times in typical.items() if sum(times) >= _LEAST_SECONDS}
        tests = {
            id: Test(seconds, tuple(name for name in needs if name in fixtures))
            for id, (seconds, needs) in self._tests.items()
        }
        for id, imports in self._imports.items():
            module, seconds = id.partition("::")[0] + "::", tests[id].seconds
            others = [test.seconds for other, test in tests.items() if other.startswith(module) and other != id]
            usual = min(median(others or [seconds]), seconds)
            tests[id] = tests[id]._replace(seconds=max(usual, seconds - _WARM_UP[1] * imports))
        return Timings(tests, fixtures, gone)
