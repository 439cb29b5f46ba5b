"""A quote that opens in one row and closes in a later one makes a single cell of all between, and the jobs vanish."""

from __future__ import annotations

import re

from ..._errors import InputError, show, warn

_NUMBER = re.compile(r"\s*\d[\d.,:]*\s*[A-Za-z]{0,8}\s*")


def check_for_swallowed_rows(place: str, record: list[str], width: int, separator: str) -> None:
    """Refuses a record whose lines are plainly rows of their own, and warns of one whose lines could be."""
    cell = next((cell for cell in record if "\n" in cell or "\r" in cell), None)
    if cell is None or separator == " ":
        return
    lines = [line.split(separator) for line in re.split(r"[\r\n]+", separator.join(record))]
    numeric = [{index for index, text in enumerate(line) if _NUMBER.fullmatch(text)} for line in lines]
    problem = f"{place}: a quote makes one cell of {show(cell)}"
    if all(len(line) == width for line in lines) and set.intersection(*numeric):
        raise InputError(f"{problem}, whose lines are rows; remove the stray quote, or double it inside quotes")
    if separator in cell and any(
        found and 2 * len(line) > width for line, found in zip(lines[1:], numeric[1:], strict=True)
    ):
        warn(f"{problem}; if its lines are rows, remove the stray quote")
