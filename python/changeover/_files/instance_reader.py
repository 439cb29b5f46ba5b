"""Instances from files and frames."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from .._errors import MOST_FAULTS, InputError, list_faults, show
from .._model import checked
from .._model.problem import ARGUMENTS, Problem
from .._model.setups import SetupArgument, checked_setup
from .cells.documents import check_version, open_document, table_of_records
from .cells.frames import read_frame
from .cells.table import Table
from .columns.headings import Vocabulary, job_vocabulary
from .columns.jobs import note_repeated_ids, read_jobs, warn_of_lookalikes
from .disk import load
from .origin import Origin

_KEYS = ("version", *ARGUMENTS)

GROUPINGS: dict[str, Callable[[list[str]], str]] = {
    "module": lambda parts: parts[0],
    "class": lambda parts: "::".join(parts[:-1]) or parts[0],
    "directory": lambda parts: parts[0].replace("\\", "/").rpartition("/")[0] or ".",
}
"""A test's class, from the parts of its node id."""


def read_instance(
    path: str | PathLike[str],
    machines: int | None,
    setup: SetupArgument | None,
    columns: Mapping[str, str | None] | None,
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
    clock: str | None,
    group_by: str,
) -> tuple[Problem, Origin]:
    vocabulary = _vocabulary(columns, machines, setup)
    checked.choice("group_by", group_by, GROUPINGS)
    source = load(path)
    name, file, document = source.name, source.path, open_document(source, vocabulary, sheet, encoding)
    del source  # the bytes may be many
    if isinstance(document, list) and document and isinstance(document[0], dict):
        document = table_of_records(name, document)
    if isinstance(document, Table):
        arguments, origin = read_jobs(document, vocabulary, decimal, clock)
    elif isinstance(document, dict) and any(key.strip().lower() in _KEYS for key in document):
        arguments, origin = _json_arguments(name, document), Origin()
    else:
        arguments, origin = _test_arguments(name, document, group_by), Origin(holds_tests=True)
    try:
        return _build(name, arguments, machines, setup), replace(origin, source=file)
    except InputError:
        _explain_repeats(document, vocabulary)
        raise


def from_frame(
    frame: Any,
    machines: int | None,
    setup: SetupArgument | None,
    columns: Mapping[str, str | None] | None,
    decimal: str | None,
    clock: str | None,
) -> tuple[Problem, Origin]:
    vocabulary, table = _vocabulary(columns, machines, setup), read_frame(frame)
    arguments, origin = read_jobs(table, vocabulary, decimal, clock)
    try:
        return _build(table.source, arguments, machines, setup), origin
    except InputError:
        _explain_repeats(table, vocabulary)
        raise


def _vocabulary(columns: object, machines: object, setup: object) -> Vocabulary:
    """Also checks the arguments first, so that their faults are not blamed on the file."""
    vocabulary = job_vocabulary(columns)
    if machines is not None:
        checked.integer("machines", machines, 1)
    if setup is None:
        return vocabulary
    checked_setup(setup)
    return replace(vocabulary, chosen={**vocabulary.chosen, "setup": None})


def _explain_repeats(document: object, vocabulary: Vocabulary) -> None:
    if isinstance(document, Table):
        note_repeated_ids(document, vocabulary.locate(document.source, document.header).get("id"))
        document.raise_faults()


def _build(name: str, arguments: dict[str, Any], machines: int | None, setup: SetupArgument | None) -> Problem:
    arguments |= {key: value for key, value in (("machines", machines), ("setup", setup)) if value is not None}
    has_setup = arguments.get("setup") is not None
    try:
        problem = Problem.checked(**arguments if has_setup else arguments | {"setup": 0})
    except InputError as error:
        raise InputError("\n".join(f"{name}: {line}" for line in str(error).splitlines())) from None
    if not has_setup:
        raise InputError(f"{name}: gives no setup time: pass setup=X (--setup X), in the unit of the durations")
    return problem


def _json_arguments(name: str, document: dict[str, Any]) -> dict[str, Any]:
    arguments = {key.strip().lower(): value for key, value in document.items()}
    if len(arguments) < len(document):
        raise InputError(f"{name}: two keys differ only in case or spaces: {show(list(document))}")
    check_version(name, arguments.pop("version", 1))
    for key in ("durations", "classes"):
        if key not in arguments:
            raise InputError(f"{name}: has no '{key}', only {show(list(document))}")
    for key in [key for key in arguments if key not in _KEYS]:
        warnings.warn(f"{name}: the key {show(key)} is ignored; the keys are {', '.join(_KEYS)}", stacklevel=2)
        del arguments[key]
    if isinstance(arguments.get("machines"), float) and arguments["machines"].is_integer():
        arguments["machines"] = int(arguments["machines"])
    if isinstance(classes := arguments["classes"], list):
        warn_of_lookalikes(f"{name}, 'classes'", [label for label in classes if isinstance(label, str)])
    return arguments


def _test_arguments(name: str, document: object, group_by: str) -> dict[str, Any]:
    """pytest-split's timings: a mapping from node id to seconds, or the older list of pairs."""
    if not isinstance(document, dict | list):
        raise InputError(f"{name}: expected an instance or test timings, not {show(document)}")
    pairs = list(document.items()) if isinstance(document, dict) else document
    faults = []
    for number, pair in enumerate(pairs, 1):
        try:
            if not (isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[0], str)):
                raise InputError(f"expected a test's id and its seconds, not {show(pair)}")
            if not (type(pair[1]) is float and 0 <= pair[1] < 1e18):
                checked.time(f"the duration of {show(pair[0])}", pair[1])
        except InputError as error:
            faults.append(f"{name}, entry {number}: {error}")
            if len(faults) == MOST_FAULTS:
                break
    if faults:
        raise InputError(list_faults(faults, len(faults)))
    ids = [pair[0] for pair in pairs]
    return {
        "durations": [pair[1] for pair in pairs],
        "classes": [GROUPINGS[group_by](_parts(id)) for id in ids],
        "ids": ids,
        "unit": "s",
    }


def _parts(node_id: str) -> list[str]:
    """The file, any classes, and the function. Parameters may hold `::` too, and are cut off first."""
    file, _, rest = node_id.partition("::")
    return [file, *rest.partition("[")[0].split("::")] if rest else [file]
