"""The machines of a plan. We number them from 0, and people from 1, from 101, or by name."""

from __future__ import annotations

import numpy as np

from ..._errors import show
from ..._model.values import Array
from ..._model.wording import listed
from ..cells.table import Table, cell_text

_MOST_DIGITS = 18


def read_machine_numbers(table: Table, column: int, count: int | None, counts_from_zero: bool) -> Array:
    """Faults are noted in the table."""
    cells = table.column(column)
    texts = (
        cells if table.separator else list(map(cell_text, cells.tolist() if isinstance(cells, np.ndarray) else cells))
    )
    distinct = set(texts)
    if all(any(map(str.isalpha, text)) for text in distinct) and all(isinstance(cell, str) for cell in cells):
        codes = {text: code for code, text in enumerate(sorted(distinct))}
    else:
        digits = {text: text.removesuffix(".0") for text in distinct}
        codes = {t: int(d) for t, d in digits.items() if d.removeprefix("-").isdecimal() and len(d) <= _MOST_DIGITS}
        ours = _from_zero(sorted(set(codes.values())), count, counts_from_zero)
        codes = {text: ours.get(number, number) for text, number in codes.items()}
    if len(codes) < len(distinct):
        table.fault(
            [row for row, text in enumerate(texts) if text not in codes], column, "{} is not a machine's number"
        )
    if any(text.removesuffix(".0") != str(code) for text, code in codes.items()):
        pairs = [f"{show(text)} is {code}" for text, code in sorted(codes.items(), key=lambda pair: pair[::-1])]
        table.notes.append(f"machine {listed(pairs)}")
    return np.array([codes.get(text, 0) for text in texts], np.int64)


def _from_zero(numbers: list[int], count: int | None, counts_from_zero: bool) -> dict[int, int]:
    """Our number for each of theirs, or nothing if theirs can stand or no reading of them fits."""
    if not numbers or numbers[0] <= 0 or counts_from_zero or (count is not None and numbers[-1] < count):
        return {}
    # Without a count, a few gaps in 1, 2, 4 are machines that stay idle. Many gaps are the plant's own numbers.
    if numbers[-1] <= (count or 2 * len(numbers)):
        return {number: number - 1 for number in numbers}
    return {number: code for code, number in enumerate(numbers)} if len(numbers) <= (count or len(numbers)) else {}
