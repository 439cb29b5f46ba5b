"""Recorded test times as jobs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._errors import MOST_FAULTS, InputError, list_faults, show
from .._model import checked

GROUPINGS: dict[str, Callable[[list[str]], str]] = {
    "module": lambda parts: parts[0],
    "class": lambda parts: "::".join(parts[:-1]) or parts[0],
    "directory": lambda parts: parts[0].replace("\\", "/").rpartition("/")[0] or ".",
}
"""A test's class, from the parts of its node id."""


def timing_arguments(name: str, document: object, group_by: str) -> dict[str, Any]:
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
