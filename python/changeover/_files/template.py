"""A small plant as a workbook with every sheet, for a planner to overwrite."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from .._errors import InputError, printable
from .cells.sheet_writer import workbook
from .cells.table_writer import Column
from .disk import checked_target, replacing

_MONDAY = datetime.date(2027, 1, 4)
_ORDERS = [
    # The product, the litres, the day on which they are due, and the customer.
    ("white", 4800, 0, "North depot"),
    ("black", 2400, 0, "Web shop"),
    ("red", 3600, 1, "South depot"),
    ("white", 6000, 1, "Export"),
    ("blue", 4800, 1, "North depot"),
    ("cream", 3600, 1, "Web shop"),
    ("black", 4800, 2, "Export"),
    ("red", 2400, 2, "North depot"),
    ("cream", 6000, 2, "South depot"),
    ("blue", 3600, 3, "Web shop"),
    ("white", 7200, 3, "South depot"),
    ("black", 3600, 3, "North depot"),
    ("red", 4800, 4, "Export"),
    ("blue", 2400, 4, "South depot"),
    ("cream", 2400, 4, "Export"),
    ("white", 3600, 4, "Web shop"),
]
_SHEETS: dict[str, list[tuple[Any, ...]]] = {
    "Orders": [
        ("order", "product", "quantity (litres)", "due", "customer"),
        *(
            (f"P{101 + at}", product, litres, _MONDAY + datetime.timedelta(day), customer)
            for at, (product, litres, day, customer) in enumerate(_ORDERS)
        ),
    ],
    "Machines": [
        ("machine", "ready (min)", "loaded"),
        ("Line 1", 0, "white"),
        ("Line 2", 0, "black"),
        ("Line 3", 120, "red"),
    ],
    "Changeovers": [
        ("from \\ to (min)", "white", "cream", "red", "blue", "black"),
        ("white", None, 10, 15, 15, 5),
        ("cream", 30, None, 15, 15, 10),
        ("red", 90, 75, None, 40, 15),
        ("blue", 90, 80, 50, None, 15),
        ("black", 150, 120, 60, 45, None),
    ],
    "Rates": [
        ("product (litres per min)", "Line 1", "Line 2", "Line 3"),
        ("white", 12, 8, None),
        ("cream", 10, 8, None),
        ("red", 8, 6, 5),
        ("blue", 8, 6, 5),
        ("black", None, 8, 6),
    ],
}


def write_template(path: object) -> None:
    target = checked_target(path, (".xlsx",))
    if target.exists():
        raise InputError(f"{printable(str(target))}: exists, and will not be replaced; choose another name")
    with replacing(target) as stream, workbook(stream) as book:
        for name, rows in _SHEETS.items():
            columns = [Column(heading, "own", np.array(cells, object)) for heading, *cells in zip(*rows, strict=True)]
            book.table(name, columns, None)
