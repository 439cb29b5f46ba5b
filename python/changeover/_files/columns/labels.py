"""Columns of ids and classes."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable

import numpy as np

from ..._errors import MOST_FAULTS, show, warn
from ..._model.checked import plain_label
from ..cells.escapes import unescape
from ..cells.table import Cells, Table, Unusable, cell_text, is_blank
from ..disk import MAX_CELL

_ERROR_WORDS = (
    "N/A|REF|VALUE|DIV/0|NAME|NUM|NULL|SPILL|CALC|ERROR|GETTING_DATA|BUSY|FIELD|BLOCKED|CONNECT|UNKNOWN"  # English
    "|NV|BEZUG|WERT|ZAHL|ÜBERLAUF|KALK"  # German
    "|VALEUR|NOM|NOMBRE|NUL|PROPAGATION|EPARS"  # French
    "|N/D|VALOR|NULO|NOME|NÚM|VALORE|RIF|NULLO"  # Spanish, Portuguese, Italian
    "|N/B|VERW|WAARDE|DEEL/0|NAAM|GETAL|LEEG"  # Dutch
    "|SAKNAS|REFERENS|VÄRDEFEL|DIVISION/0|NAMN|OGILTIGT|I/T|REFERENCE|VÆRDI|VERDI|NAVN|PUUTTUU|VIITTAUS|ARVO"  # Nordic
    "|ADR|ARG|DZIEL/0|NAZWA|LICZBA|NENÍ_K_DISPOZICI|ODKAZ|HODNOTA|HIÁNYZIK|HIV|ÉRTÉK|YOK|BAŞV|DEĞER"
    "|Н/Д|ССЫЛКА|ЗНАЧ|ДЕЛ/0|ИМЯ|ЧИСЛО|ПУСТО"  # noqa: RUF001
)
ERROR_TEXT = re.compile(rf"#[¡¿]?(?:{_ERROR_WORDS})[!?]?|#{{4,}}|Err:5\d\d")
"""How spreadsheets write a failed formula into a CSV file."""
_LOOKED_AT = 100_000
"""Slips in spelling are made by hand, so the first rows of a huge table are enough to look at."""


def read_labels(table: Table, column: int, *, may_be_blank: bool = False) -> Cells:
    """Those of a spreadsheet or text file are always strings. Faults are noted in the table."""
    cells = table.shown(column)
    if table.is_typed:
        return _typed(table, column, may_be_blank)
    table.fault([] if may_be_blank else table.blank_rows(column), column, "")
    texts = cells
    if not table.separator and set(map(type, cells)) != {str}:
        table.fault([row for row, cell in enumerate(cells) if isinstance(cell, Unusable)], column, "")
        texts = list(map(cell_text, cells))
    joined = table.text(column) if table.separator else "".join(texts)
    if not table.separator and len(joined) > MAX_CELL and max(map(len, texts)) > MAX_CELL:
        long = [row for row, text in enumerate(texts) if len(text) > MAX_CELL]
        table.fault(long, column, f"{{}} is longer than the limit of {MAX_CELL:,} characters")
    return list(map(unescape, texts)) if "'" in joined else texts


def _typed(table: Table, column: int, may_be_blank: bool) -> Cells:
    cells = table.column(column)
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iu":
        return cells
    labels = cells.tolist() if isinstance(cells, np.ndarray) else cells
    if set(map(type, labels)) <= {str, int}:
        return labels
    labels = [int(cell) if isinstance(cell, float) and cell.is_integer() else plain_label(cell) for cell in labels]
    labels = ["" if may_be_blank and is_blank(cell) else cell for cell in labels]
    wrong = [
        row for row, cell in enumerate(labels) if type(cell) is bool or not isinstance(cell, str | int | np.integer)
    ]
    table.fault(wrong, column, "{} is neither text nor an integer")
    return labels


def check_for_errors(table: Table, column: int, *, is_ours: bool) -> None:
    """A failed lookup is no label. Where the text may be meant, as in a file of ours, it gets only a warning."""
    text = table.text(column)
    if "#" not in text and "Err:" not in text:
        return
    rows = [
        row for row, cell in enumerate(table.column(column)) if isinstance(cell, str) and ERROR_TEXT.fullmatch(cell)
    ]
    if table.separator and not is_ours:
        table.fault(rows, column, "{} is a spreadsheet's error, not a name")
    elif rows:
        warn(f"{table.place(rows[0], column)}: {show(table.column(column)[rows[0]])} looks like a spreadsheet's error")


def note_repeated_ids(table: Table, column: int | None, *, is_only_fault: bool = True) -> None:
    """Slow, so it runs only once something is known to be wrong."""
    if column is None:
        return
    first: dict[str, int] = {}
    text = str if table.is_typed else cell_text
    cells = (
        (row, cell)
        for row, cell in enumerate(table.shown(column))
        if not (is_blank(cell) or isinstance(cell, Unusable))
    )
    repeats = [(row, earlier) for row, cell in cells if (earlier := first.setdefault(text(cell), row)) != row]
    for place, (row, earlier) in enumerate(repeats[:MOST_FAULTS]):
        way_out = (
            "; if one order has several rows, name another column with --column id=NAME, or none with --column id="
        )
        table.fault(
            [row],
            column,
            f"the id {{}} is repeated from row {table.row_numbers[earlier]}" + way_out * (is_only_fault and place == 0),
        )
    table.fault([row for row, _ in repeats[MOST_FAULTS:]], column, "the id {} is repeated")


def likeness(label: str) -> str:
    """What labels that look alike share."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())


def first_alike(labels: Iterable[str], key: Callable[[str], str] = likeness) -> tuple[str, str] | None:
    """The first two different labels that have the same key."""
    first: dict[str, str] = {}
    return next(((other, label) for label in labels if (other := first.setdefault(key(label), label)) != label), None)


def warn_of_lookalikes(place: str, classes: Cells) -> None:
    """Such classes stay apart, since codes may differ in just this way, but each costs its own setups."""
    if isinstance(classes, list) and (pair := first_alike(map(str, dict.fromkeys(classes[:_LOOKED_AT])))):
        warn(f"{place}: {show(pair[0])} and {show(pair[1])} look alike, but count as two classes")
