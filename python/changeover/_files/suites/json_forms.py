"""Timings as JSON: our own file, and pytest-split's."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from ..._errors import MOST_FAULTS, InputError, list_faults, show
from ..disk import replacing
from .timings import Fixture, Shard, Test, Timings

FORMAT, VERSION = "changeover-timings", 1
_MOST_SECONDS = 1e18
T = TypeVar("T")


def is_ours(document: object) -> bool:
    return isinstance(document, dict) and document.get("format") == FORMAT


def timings_of(name: str, document: Any) -> Timings:
    if not is_ours(document):
        return _split_timings(name, document)
    if type(version := document.get("version")) is not int or version != VERSION:
        raise InputError(f"{name}: has timings of version {show(version)}, but this release reads only {VERSION}")
    try:
        parts = {_shard(part): _timings(part) for part in _typed("parts", document.get("parts", []), list)}
        base = _timings(document)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return Timings(base.tests, base.fixtures, parts=parts)


def _typed(what: str, value: object, kind: type[T]) -> T:
    if type(value) is not kind:
        nouns: dict[type, str] = {dict: "an object", list: "a list", str: "text", int: "a whole number"}
        raise InputError(f"{what} must be {nouns[kind]}, not {show(value)}")
    return value


def _seconds(owner: str, value: Any) -> Any:
    if type(value) not in (float, int) or not 0 <= value < _MOST_SECONDS:
        raise InputError(f"the duration of {show(owner)} must be a number from 0 to 10^18, not {show(value)}")
    return value


def _shard(part: Any) -> Shard:
    fields = zip(Shard._fields, (int, int, str), strict=True)
    shard = Shard._make(_typed(f"a part's {key}", _typed("a part", part, dict).get(key), kind) for key, kind in fields)
    if not (1 <= shard.number <= shard.shards < 2**31 and re.fullmatch(r"\w{1,64}", shard.plan)):
        raise InputError(f"there is no shard {show(shard.number)} of {show(shard.shards)} in plan {show(shard.plan)}")
    return shard


def _timings(document: dict[str, Any]) -> Timings:
    fixtures = {
        name: Fixture(*(_seconds(name, _typed(show(name), times, dict).get(key)) for key in Fixture._fields))
        for name, times in _typed("fixtures", document.get("fixtures"), dict).items()
    }
    tests: dict[str, Test] = {}
    for group in _typed("groups", document.get("groups"), list):
        names = _typed("a group", group, dict).get("fixtures")
        if names is not None:
            names = tuple(sorted({_typed("a fixture", name, str) for name in _typed("fixtures", names, list)}))
            for name in (name for name in names if name not in fixtures):
                raise InputError(f"the fixture {show(name)} has no times")
        tests |= {id: Test(_seconds(id, time), names) for id, time in _typed("tests", group.get("tests"), dict).items()}
    gone = frozenset(_typed("a test", id, str) for id in _typed("gone", document.get("gone", []), list))
    return Timings(tests, fixtures, gone)


def _split_timings(name: str, document: object) -> Timings:
    """A mapping from node id to seconds, or the older list of pairs."""
    if not isinstance(document, dict | list):
        raise InputError(f"{name}: expected an instance or test timings, not {show(document)}")
    tests, faults = {}, []
    for number, pair in enumerate(document.items() if isinstance(document, dict) else document, 1):
        try:
            if not (isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[0], str)):
                raise InputError(f"expected a test's id and its seconds, not {show(pair)}")
            if pair[0] in tests:
                raise InputError(f"the id {show(pair[0])} is repeated")
            tests[pair[0]] = Test(_seconds(*pair))
        except InputError as error:
            faults.append(f"{name}, entry {number}: {error}")
            if len(faults) == MOST_FAULTS:
                break
    if faults:
        raise InputError(list_faults(faults, len(faults)))
    return Timings(tests)


def write_timings(timings: Timings, target: Path) -> None:
    """Sorted, with a line for each test and fixture."""
    parts = [
        _block("{}", [*(f'"{key}": {json.dumps(value)}' for key, value in shard._asdict().items()), *_entries(part)])
        for shard, part in sorted(timings.parts.items())
    ]
    entries = [f'"format": "{FORMAT}"', f'"version": {VERSION}', *_entries(timings)]
    with replacing(target) as stream:
        stream.write(_block("{}", entries + [f'"parts": {_block("[]", parts)}'] * bool(parts)).encode() + b"\n")


def _entries(timings: Timings) -> list[str]:
    groups: dict[tuple[str, ...] | None, list[str]] = {}
    for id, test in sorted(timings.tests.items()):
        groups.setdefault(test.fixtures, []).append(f"{json.dumps(id)}: {_rounded(test.seconds)}")
    blocks = (
        _block("{}", [f'"fixtures": {json.dumps(names)}', f'"tests": {_block("{}", lines)}'])
        for names, lines in groups.items()
    )
    fixtures = (
        f'{json.dumps(name)}: {{"setup": {_rounded(setup)}, "teardown": {_rounded(teardown)}}}'
        for name, (setup, teardown) in sorted(timings.fixtures.items())
    )
    gone = [f'"gone": {_block("[]", map(json.dumps, sorted(timings.gone)))}'] * bool(timings.gone)
    return [f'"fixtures": {_block("{}", fixtures)}', f'"groups": {_block("[]", blocks)}', *gone]


def _rounded(seconds: float) -> float:
    return round(float(seconds), 3)


def _block(brackets: str, entries: Iterable[str]) -> str:
    body = ",\n".join(entries).replace("\n", "\n ")
    return f"{brackets[0]}\n {body}\n{brackets[1]}" if body else brackets
