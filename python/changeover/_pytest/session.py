"""The hooks of a run that shards or records. Under xdist the workers collect and plan, and the main process reports."""

from __future__ import annotations

import os
import re
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pytest

from .._errors import InputError, printable, show
from .._files.suites.files import DEFAULT_NAME, alone_with, load_timings, timings_target
from .._files.suites.json_forms import write_timings
from .._files.suites.timings import Shard, Timings, merged
from .._model.wording import counted
from .estimates import estimated, rebased, told_apart
from .ledger import Ledger
from .stopwatch import Stopwatch
from .tests import fixture_users, id_of, ties

MOST_SHARDS = 100_000
_UNSHARDABLE = {"lf": "--lf", "stepwise": "--stepwise", "testmon": "--testmon", "splits": "--splits"}
"""These select by what one computer remembers, or shard the suite themselves."""
_DRY_RUNS = ("collectonly", "setuponly", "setupplan", "showfixtures", "show_fixtures_per_test", "help")


def register(config: pytest.Config) -> None:
    try:
        run = Run(config)
    except InputError as error:
        raise pytest.UsageError(f"changeover: {error}") from None
    config.pluginmanager.register(run)
    if run.target is not None:
        config.pluginmanager.register(Stopwatch())
        config.pluginmanager.register(run.ledger)


def _shard(config: pytest.Config) -> tuple[int, int] | None:
    if (text := config.option.changeover_shard) is None:
        return None
    found = re.fullmatch(r"\s*([0-9]{1,9})/([0-9]{1,9})\s*", text)
    if not found or not 1 <= int(found[1]) <= int(found[2]) <= MOST_SHARDS:
        raise InputError(f"--changeover-shard must be like 2/8, from 1 and up to {MOST_SHARDS:,}, not {show(text)}")
    for name, flag in _UNSHARDABLE.items():
        if config.getoption(name, None) or (name == "stepwise" and config.getoption("stepwise_skip", None)):
            raise InputError(f"with {flag}, shards could plan from different tests and leave some out; drop one flag")
    return int(found[1]), int(found[2])


@dataclass
class Findings:
    """What collecting has shown, as plain data that a worker can send."""

    fingerprint: str = ""
    """Of the plan, if there were tests to shard."""
    lines: list[str] = field(default_factory=list)
    collected: list[str] = field(default_factory=list)
    """All ids, before any were deselected."""
    files: dict[str, bool] = field(default_factory=dict)
    """Whether each file that was collected showed all its tests."""


class Run:
    def __init__(self, config: pytest.Config) -> None:
        self._config, self._shard, here = config, _shard(config), config.invocation_params.dir
        option, ini, record = (
            config.option.changeover_timings,
            config.getini("changeover_timings"),
            config.option.changeover_record,
        )
        self._is_named = bool(option or ini)
        self._home: Path = here / option if option else config.rootpath / (ini or DEFAULT_NAME)
        fallback = config.rootpath / ".test_durations"
        self._source = fallback if not (self._is_named or self._home.exists()) and fallback.exists() else self._home
        is_recording = record is not None and not any(config.getoption(name, None) for name in _DRY_RUNS)
        self.target = timings_target(here / record if record else self._home) if is_recording else None
        self.ledger, self._findings, self._items = Ledger(), Findings(), list[pytest.Item]()
        if self._shard:
            from .planning import plan  # only now, since it loads NumPy

            self._plan = plan

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        self._items.append(item)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        file = report.nodeid.partition("::")[0]
        self._findings.files[file] = report.passed and self._findings.files.get(file, True)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Generator[None, Any, Any]:
        """Runs after all that deselects or shuffles."""
        result = yield
        if self.target:
            self._findings.collected = list(map(id_of, self._items))
        if self._shard and items:
            self._keep_shard(items, *self._shard)
        return result

    def _keep_shard(self, items: list[pytest.Item], number: int, shards: int) -> None:
        findings, own_ids = self._findings, list(map(id_of, items))
        ids = sorted(present := set(own_ids))
        timings = rebased(self._timings(), present)
        unknown = sum(id not in timings.tests for id in ids)
        if any(test.fixtures is None for test in timings.tests.values()):
            timings = told_apart(timings, fixture_users(self._items))
        tests = dict(zip(ids, estimated(timings, ids), strict=True))
        costs = {name: timings.cost(name) for name in timings.fixtures}
        plan = self._plan(tests, costs, ties(items, self._config.option.changeover_keep), shards)
        is_ours = [plan.shard_of[id] == number - 1 for id in own_ids]
        self._config.hook.pytest_deselected(items=[item for item, ours in zip(items, is_ours, strict=True) if not ours])
        items[:] = [item for item, ours in zip(items, is_ours, strict=True) if ours]
        expected = (
            f"expected to take {plan.seconds.get(number - 1, 0):,.1f} s, the slowest "
            f"{max(plan.seconds.values()):,.1f} s"
        )
        expected = expected if unknown < len(ids) else "no expected time"
        findings.fingerprint = plan.fingerprint
        findings.lines += [
            f"shard {number}/{shards} of plan {plan.fingerprint}: {len(items):,} of {len(own_ids):,} tests",
            f"{expected}; {unknown:,} tests ({unknown / len(ids):.0%}) have no timing",
        ]

    def _timings(self) -> Timings:
        try:
            return load_timings(self._source) if self._is_named or self._source.exists() else Timings()
        except InputError as error:
            self._findings.lines.append(f"warning: planned without timings: {str(error).splitlines()[0]}")
            return Timings()

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if findings := getattr(node, "workeroutput", {}).get("changeover"):
            self._findings = Findings(**findings)

    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        if hasattr(self._config, "workeroutput"):
            self._config.workeroutput["changeover"] = vars(self._findings)
            return
        if exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED and self._findings.fingerprint:
            session.exitstatus = pytest.ExitCode.OK
        try:
            if self.target is not None:
                self._record(
                    self.target, is_complete=session.exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED)
                )
        except InputError as error:
            self._findings.lines.append(f"error: {error}")
            session.exitstatus = session.exitstatus or pytest.ExitCode.USAGE_ERROR

    def _record(self, target: Path, *, is_complete: bool) -> None:
        findings, collected, old = self._findings, set(self._findings.collected), Timings()
        with alone_with(target):
            with suppress(InputError):
                old = load_timings(self._source if target == self._home and not target.exists() else target)
            planned_by = rebased(old, collected)
            if self._shard and target != self._home:
                with suppress(InputError):
                    planned_by = rebased(load_timings(self._source), collected)
            new = self.ledger.timings(self._deleted(planned_by, collected) if is_complete else frozenset())
            if self._shard and findings.fingerprint:
                timings = rebased(old, collected).with_part(Shard(*self._shard, findings.fingerprint), new)
            elif new.tests and not self._shard:
                timings = rebased(merged([old]), collected).updated(new)
            else:
                return
            write_timings(timings, target)
        counts = f"{counted(len(new.tests), 'test')} and {counted(len(new.fixtures), 'fixture')}"
        findings.lines.append(f"recorded {counts} in {target}")

    def _deleted(self, timings: Timings, collected: set[str]) -> frozenset[str]:
        """The recorded tests that this run would have collected if they were still there."""
        config, shown = self._config, self._findings.files
        if not collected or config.getoption("lf", None) or any("::" in argument for argument in config.args):
            return frozenset()
        roots = [(config.invocation_params.dir / argument).resolve() for argument in config.args]

        def was_searched(file: str) -> bool:
            path = (config.rootpath / file).resolve()
            return not os.path.exists(path) and any(map(path.is_relative_to, roots))

        absent = timings.tests.keys() - collected
        files = {
            file for id in absent if shown.get(file := id.partition("::")[0], "\0" not in file and was_searched(file))
        }
        return frozenset(id for id in absent if id.partition("::")[0] in files)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        for line in self._findings.lines:
            terminalreporter.write_line(f"changeover: {printable(line)}", yellow=line.startswith(("warning", "error")))
