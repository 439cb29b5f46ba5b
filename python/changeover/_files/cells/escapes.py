"""Keeps labels text, and whole, in a table.

A label that a spreadsheet would run as a formula gets an apostrophe in front. One that reading would trim, drop or
take for a totals row is written as an apostrophe and a JSON string. Any other apostrophe is the label's own.
"""

from __future__ import annotations

import json
import re

TOTAL = re.compile(r"(?i)(?:grand |sub-?)?(?:totals?|totale|totaal|sum|summe|gesamt(?:summe)?|somme|σ)\s*:?")

_FRAGILE = re.compile(r"^\s|\s\Z|\A\Z|[\0-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]|_x[0-9A-Fa-f]{4}|^<r>")
_ESCAPED = re.compile(r"""'+[=+\-@"]""")
_PLAIN = re.compile(r"(?:[A-Za-z0-9][A-Za-z0-9./:_-]*+\n)*+")
_TOTAL_LINE = re.compile(r"\n(?:sub-?)?(?:tot|s[uo]m|gesamt)[a-z]*:?\n")


def escape(label: str, *, formulas: bool) -> str:
    """`formulas` is for CSV, whose cells cannot be marked as text."""
    if _FRAGILE.search(label) or TOTAL.fullmatch(label):
        literal = json.dumps(label, ensure_ascii=not label.isprintable())
        return "'" + literal.replace("_x", "\\u005fx")
    if _ESCAPED.match(label) or (formulas and label[0] in "=+-@"):
        return "'" + label
    return label


def escape_all(labels: list[str], *, formulas: bool) -> list[str]:
    lines = "\n".join(labels) + "\n"
    is_plain = lines.count("\n") == len(labels) and "_x" not in lines and _PLAIN.fullmatch(lines)
    if is_plain and not _TOTAL_LINE.search("\n" + lines.lower()):
        return labels
    return [escape(label, formulas=formulas) for label in labels]


def unescape(cell: str) -> str:
    if cell.startswith("'\""):
        try:
            return str(json.loads(cell[1:]))
        except ValueError:
            return cell
    return cell[1:] if _ESCAPED.match(cell) else cell
