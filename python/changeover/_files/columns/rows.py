"""Rows that are no jobs."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..cells.table import Table
from .headings import UNITS, parse_heading


def lift_units(table: Table, keys: Iterable[int]) -> None:
    """Move a row of units, if one follows the header, into the header."""
    keys = list(keys)
    units = {key: UNITS.get(str(table.columns[key][0]).strip("()[]").lower()) for key in keys if len(table)}
    if any(units.values()) and not any(re.search(r"\d", str(table.columns[key][0])) for key in keys):
        for key, unit in units.items():
            table.header[key] += f" ({unit})" if unit and not parse_heading(table.header[key]).unit else ""
        table.drop([0])
