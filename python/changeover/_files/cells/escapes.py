"""Keeps labels text, and whole, in a table.

A label that a spreadsheet would run as a formula gets an apostrophe in front. One that reading would trim, drop or
take for a totals row is written as an apostrophe and a JSON string. Any other apostrophe is the label's own.
"""

from __future__ import annotations

import json
import re
import string
from typing import Any

import numpy as np

TOTAL = re.compile(r"(?i)(?:grand |sub-?)?(?:totals?|totale|totaal|sum|summe|gesamt(?:summe)?|somme|σ)\s*:?")

_FRAGILE = re.compile(r"^\s|\s\Z|\A\Z|[\0-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]|_x[0-9A-Fa-f]{4}|^<r>")
_ESCAPED = re.compile(r"""'+[=+\-@"]""")
_PLAIN = (string.ascii_letters + string.digits + "./:_-\n").encode()
_NOT_OF_TOTALS = bytes(set(range(256)) - set(b"tsgTSG"))
_TOTAL_LINE = re.compile(rb"\n(?:sub-?)?(?:tot|s[uo]m|gesamt)[a-z]*:?\n")


def escape(label: str, *, formulas: bool) -> str:
    """`formulas` is for CSV, whose cells cannot be marked as text."""
    if _FRAGILE.search(label) or TOTAL.fullmatch(label):
        literal = json.dumps(label, ensure_ascii=not label.isprintable())
        return "'" + literal.replace("_x", "\\u005fx")
    if _ESCAPED.match(label) or (formulas and label[0] in "=+-@"):
        return "'" + label
    return label


def plain_lines(labels: list[Any]) -> bytes | None:
    """The labels between line feeds, if it is quick to see that none needs escaping or quotes."""
    try:
        lines = "\n".join(["", *labels, ""]).encode()
    except TypeError:
        lines = "\n".join(["", *map(str, labels), ""]).encode()
    cells = np.frombuffer(lines, np.uint8)
    firsts = cells[1:][cells[:-1] == ord("\n")].tobytes()
    is_plain = (
        not lines.translate(None, _PLAIN)
        and (firsts.isalnum() or not labels)
        and not (b"_" in lines and b"_x" in lines)
    )
    may_be_total = firsts.translate(None, _NOT_OF_TOTALS) and _TOTAL_LINE.search(lines.lower())
    return lines if is_plain and len(firsts) == len(labels) and not may_be_total else None


def escape_all(labels: list[str], *, formulas: bool) -> list[str]:
    return labels if plain_lines(labels) else [escape(label, formulas=formulas) for label in labels]


def unescape(cell: str) -> str:
    if cell.startswith("'\""):
        try:
            return str(json.loads(cell[1:]))
        except ValueError:
            return cell
    return cell[1:] if _ESCAPED.match(cell) else cell
