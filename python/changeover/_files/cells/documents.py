"""Tells the formats apart by their content, and opens each as a table or as JSON."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from ..._errors import InputError, show
from ..disk import Source
from .decoding import decode
from .delimited import read_delimited
from .table import Cells, HeaderJudge, Table

VERSION = 1
"""Of the JSON forms of instances and plans."""
MAX_NESTING = 100
_MAX_KEYS = 1000


def open_document(source: Source, judge: HeaderJudge, sheet: object, encoding: str | None) -> Any:
    """A `Table`, or what the JSON holds."""
    if source.data.startswith(b"PK\x03\x04"):
        from .workbook import read_workbook

        return read_workbook(source, sheet, judge)
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source.name}: is an old or password-protected workbook; save it as plain xlsx or CSV")
    if sheet is not None:
        raise InputError(f"{source.name}: is not an xlsx workbook, so it has no sheet {show(sheet)}")
    text = decode(source, encoding)
    if source.name.lower().endswith((".json", ".test_durations")) or re.match(r'\s*(?:\{\s*["}]|\[\s*[\[{\]])', text):
        return _parse_json(source.name, text)
    return read_delimited(source.name, text, judge)


def _parse_json(name: str, text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            raise InputError(
                f"{name}: the key {show(Counter(key for key, _ in pairs).most_common(1)[0][0])} is repeated"
            )
        return mapping

    too_deep = InputError(f"{name}: the JSON nests deeper than the limit of {MAX_NESTING} levels")
    if _nesting(text) > MAX_NESTING:
        raise too_deep
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except RecursionError:
        raise too_deep from None
    except json.JSONDecodeError as error:
        place, found = f"line {error.lineno}, column {error.colno}", show(text[error.pos : error.pos + 20])
        raise InputError(f"{name}, {place}: not valid JSON: {error.msg}, found {found}") from None
    except ValueError:
        raise InputError(f"{name}: holds a number with thousands of digits") from None


def _nesting(text: str) -> int:
    if text.count("[") + text.count("{") <= MAX_NESTING:
        return 0
    outside_strings = re.sub(r'"(?:[^"\\]++|\\.)*+"?', "", text).encode(errors="ignore")
    brackets = outside_strings.translate(None, bytes(set(range(256)) - set(b"[]{}")))
    depth = 0
    for begin in range(0, len(brackets), 1 << 16):
        opens = np.isin(np.frombuffer(brackets[begin : begin + (1 << 16)], np.uint8), list(b"[{"))
        depths = depth + np.cumsum(2 * opens - 1)
        if depths.max() > MAX_NESTING:
            return int(depths.max())
        depth = int(depths[-1])
    return depth


def check_version(name: str, version: object) -> None:
    if isinstance(version, bool) or version != VERSION:
        raise InputError(f"{name}: has format version {show(version)}, but this release reads only version {VERSION}")


def table_of_records(name: str, records: object) -> Table:
    """A JSON list of objects, whose entries count as rows from 1."""
    if not isinstance(records, list):
        raise InputError(f"{name}: expected a list of jobs, not {show(records)}")
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(f"{name}, row {number}: expected an object, not {show(record)}")
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > _MAX_KEYS:
        raise InputError(f"{name}: its jobs have more than {_MAX_KEYS} different keys")
    columns: list[Cells] = [[record.get(key) for record in records] for key in keys]
    return Table(name, keys, columns, np.arange(len(records)) + 1, is_typed=True)
