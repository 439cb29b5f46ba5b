"""JUnit XML, as pytest, Jest, Go's converters and Maven write it. A test's id is its file, package or class, `::`, and
its name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn
from xml.parsers import expat

from ..._errors import InputError, show
from ..disk import Source
from .timings import Test, Timings

MOST_DEPTH = 100
_ROOTS = ("testsuites", "testsuite")
_NO_TESTS = ("collection failure", "collection skipped")
"""pytest reports such a module as if it were a test."""


@dataclass
class _Case:
    attributes: dict[str, str]
    suites: list[dict[str, str]]
    """The attributes of the elements around it."""
    seconds: float


def is_xml(data: bytes) -> bool:
    return bool(
        re.match(
            rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*<(?:\?xml|!--|!DOCTYPE|testsuite)", data[:999].replace(b"\0", b"")
        )
    )


def read_junit(source: Source) -> Timings:
    """Cases with one id add up. Go's subtests are left out, since their parent's time holds theirs."""
    seconds: dict[str, float] = {}
    for case in _cases(source):
        id = _id(case)
        seconds[id] = seconds.get(id, 0) + case.seconds
    return Timings({id: Test(round(time, 9)) for id, time in seconds.items() if not _is_subtest(id, seconds)})


def _is_subtest(id: str, ids: dict[str, float]) -> bool:
    parent = re.match(r"[^:]*::(?:Test|Fuzz|Benchmark)\w*(?=/)", id)
    return parent is not None and parent[0] in ids


def _cases(source: Source) -> Iterator[_Case]:
    parser, cases = expat.ParserCreate(), list[_Case | None]()
    around: list[dict[str, str]] = []

    def refuse(fault: str) -> NoReturn:
        raise InputError(f"{source.name}, line {parser.CurrentLineNumber}: {fault}")

    def begin(tag: str, attributes: dict[str, str]) -> None:
        if not around and tag not in _ROOTS:
            refuse(f"is not JUnit XML, since it begins with {show(tag)}")
        if len(around) == MOST_DEPTH:
            refuse(f"the XML nests deeper than the limit of {MOST_DEPTH} levels")
        if tag == "testcase":
            if not attributes.get("name"):
                refuse("a testcase has no name")
            if (seconds := _seconds(attributes.get("time", "").strip() or "0")) is None:
                refuse(f"the time of {show(attributes['name'])} is {show(attributes['time'])}, not seconds such as 1.5")
            cases.append(_Case(attributes, around[::-1], seconds))
        elif cases and attributes.get("message") in _NO_TESTS:
            cases[-1] = None
        around.append(attributes)

    parser.StartElementHandler, parser.EndElementHandler = begin, lambda _: around.pop()
    parser.StartDoctypeDeclHandler = lambda *_: refuse("has a DOCTYPE, which could define entities, and is refused")
    try:
        parser.Parse(source.data.lstrip(), True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"{source.name}: not valid XML: {error}") from None
    return filter(None, cases)


def _seconds(text: str) -> float | None:
    """Maven may write 1,234.5, or a decimal comma. A bare 1,234 could be either."""
    if re.fullmatch(r"\d{1,3}(?:,\d{3})+\.\d+", text):
        text = text.replace(",", "")
    elif not re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        text = text.replace(",", ".")
    is_number = re.fullmatch(r"(?:\d{1,15}(?:\.\d*)?|\.\d+)(?:[eE]-\d{1,3})?|\d(?:\.\d*)?[eE]\+?0?\d", text)
    return float(text) if is_number else None


def _id(case: _Case) -> str:
    name, owner, suite = (
        case.attributes["name"],
        case.attributes.get("classname", ""),
        case.suites[0] if case.suites else {},
    )
    file = (case.attributes.get("file") or suite.get("file") or suite.get("filepath") or "").replace("\\", "/")
    runners = {around.get("name") for around in case.suites}
    if runners & {"pytest", "pytest tests"} or file.endswith(".py"):
        return "::".join([*_python_path(owner, file), name])
    if "jest tests" in runners or owner.strip() == name.strip():
        return f"{file or suite.get('name', '')}::{name.strip()}"
    return f"{owner or file or suite.get('name', '')}::{name}"


def _python_path(dotted: str, file: str) -> list[str]:
    """The module's file and the classes. Without the file, classes are told from modules by their capitals."""
    parts, module = dotted.split("."), file.removesuffix(".py").replace("/", ".")
    if file and f"{dotted}.".startswith(f"{module}."):
        return [file, *parts[module.count(".") + 1 :]]
    count = len(parts)
    while count > 1 and parts[count - 1].lstrip("_")[:1].isupper():
        count -= 1
    return ["/".join(parts[:count]) + ".py", *parts[count:]]
