"""From a table of jobs to the arguments of `Problem.checked`."""

from __future__ import annotations

import math
import unicodedata
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._errors import MOST_FAULTS, InputError, show
from ..._model.labels import number_classes
from ..._model.values import Array, Label, Number
from ..cells.escapes import TOTAL
from ..cells.table import Cells, Table, cell_text, is_blank
from ..origin import Origin
from .headings import SECONDS, Vocabulary, parse_heading, unmodelled_rule
from .rows import lift_units
from .times import TimeReader, Times, scaled

_TIME_ROLES = ("duration", "setup", "release", "quantity")


def read_jobs(
    table: Table, vocabulary: Vocabulary, decimal: str | None, clock: str | None
) -> tuple[dict[str, Any], Origin]:
    roles = vocabulary.locate(table.source, table.header)
    table.drop_empty_rows(roles["duration"])
    _warn_of_rules(table, roles)
    lift_units(table, (roles[role] for role in _TIME_ROLES if role in roles))
    table.drop_blank_totals(roles[role] for role in ("id", "class") if role in roles)
    reader = TimeReader(table, [roles[role] for role in _TIME_ROLES if role in roles], decimal, clock)
    times = {role: reader.read(roles[role], allow_blank=role == "setup") for role in _TIME_ROLES if role in roles}
    labels = {role: table.labels(roles[role]) for role in ("id", "class") if role in roles}
    try:
        table.raise_faults()
    except InputError:
        note_repeated_ids(table, roles.get("id"))
        table.raise_faults()
    if _ends_with_total(table, roles, times["duration"].values):
        table.drop([len(table) - 1])
        times = {role: Times(column.values[:-1], column.unit) for role, column in times.items()}
        labels = {role: cells[:-1] for role, cells in labels.items()}

    if "class" in roles:
        warn_of_lookalikes(f"{table.source}, column {show(table.header[roles['class']])}", labels["class"])
    durations, unit = times["duration"]
    if "quantity" in roles and np.any(times["quantity"].values != 1):
        if "quantity" not in vocabulary.chosen:
            name = table.header[roles["quantity"]]
            raise InputError(
                f"{table.source}: with the column {show(name)}, is each duration for one piece or for the whole job? "
                f"Say --column quantity={show(name)} to multiply, or --column quantity= to ignore it"
            )
        durations = scaled(durations, times["quantity"].values)
    classes = labels.get("class", labels.get("id", np.arange(len(table))))
    arguments: dict[str, Any] = {"durations": durations, "classes": classes, "ids": labels.get("id"), "unit": unit}
    if "release" in roles:
        arguments["releases"] = _in_unit(table, roles, times, "release")
    if "setup" in roles:
        arguments["setup"] = _class_setups(table, roles["setup"], classes, _in_unit(table, roles, times, "setup"))
    return arguments, Origin(separator=table.separator or ",", decimal=reader.decimal)


def note_repeated_ids(table: Table, column: int | None) -> None:
    """Slow, so it runs only once something is known to be wrong."""
    if column is not None:
        first: dict[str, int] = {}
        repeats = []
        for row, cell in enumerate(table.columns[column]):
            if not is_blank(cell) and first.setdefault(str(cell) if table.is_typed else cell_text(cell), row) != row:
                repeats.append((row, first[str(cell) if table.is_typed else cell_text(cell)]))
        for row, earlier in repeats[:MOST_FAULTS]:
            table.fault([row], column, f"the id {{}} is repeated from row {table.row_numbers[earlier]}")
        table.fault([row for row, _ in repeats[MOST_FAULTS:]], column, "the id {} is repeated")


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)


def _warn_of_rules(table: Table, roles: Mapping[str, int]) -> None:
    for column, heading in enumerate(table.header[:1000]):
        if column not in roles.values() and (rule := unmodelled_rule(heading)):
            _warn(f"{table.source}: the column {show(heading)} is ignored: changeover does not model {rule}")


def warn_of_lookalikes(place: str, classes: Cells) -> None:
    """Such classes stay apart, since codes may differ in just this way, but each costs its own setups.

    Such slips are made by hand, so the first rows of a huge table are enough to look at.
    """
    distinct = dict.fromkeys(classes[:100_000]) if isinstance(classes, list) else {}
    first: dict[str, str] = {}
    for label in map(str, distinct):
        key = " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())
        if first.setdefault(key, label) != label:
            pair = f"{show(first[key])} and {show(label)}"
            _warn(f"{place}: {pair} look alike, but count as two classes")
            return


def _ends_with_total(table: Table, roles: Mapping[str, int], durations: Array) -> bool:
    """A last row that says "Total" and could be a job is the total only if it adds up."""
    if len(table) < 2 or not table.says_total(-1):
        return False
    if math.isclose(durations[-1], durations[:-1].sum(dtype=np.float64), rel_tol=1e-3):
        _warn(f"{table.source}, row {table.row_numbers[-1]}: skipped as a totals row")
        return True
    if any(TOTAL.fullmatch(str(table.columns[roles[role]][-1])) for role in ("id", "class") if role in roles):
        _warn(f"{table.source}, row {table.row_numbers[-1]}: read as a job, since it is not the total of those above")
    return False


def _in_unit(table: Table, roles: Mapping[str, int], times: Mapping[str, Times], role: str) -> Array:
    """A column in the unit of the durations."""
    (values, unit), wanted = times[role], times["duration"].unit
    ours, theirs = (table.header[roles[name]] for name in ("duration", role))
    if unit and wanted:
        return values if unit == wanted else scaled(values, SECONDS[unit] / SECONDS[wanted])
    stated, own = wanted or parse_heading(ours).note, unit or parse_heading(theirs).note
    if own and stated != own and (stated or unit) and np.any(values > 0):
        raise InputError(
            f"{table.source}: the column {show(theirs)} is in {show(own)}, but the unit of {show(ours)} is "
            f"{show(stated) if stated else 'not stated'}; put ms, s, min, h or d in both headings, as in 'time (min)', "
            f"or leave the column out with --column {role}="
        )
    if wanted and wanted != parse_heading(ours).unit and np.any(values > 0):
        _warn(
            f"{table.source}: the column {show(theirs)} has no unit, so it is read in that of the durations: {wanted}"
        )
    return values


def _class_setups(table: Table, column: int, classes: Cells, values: Array) -> Number | dict[Label, Number]:
    """One row of a class is enough to give its setup."""
    codes, labels = number_classes(classes, len(table))
    given = np.flatnonzero(values >= 0)
    first = np.full(len(labels), len(table))
    np.minimum.at(first, codes[given], given)
    table.fault(np.flatnonzero(first[codes] == len(table)), column, "")
    for row in given[values[given] != values[first[codes[given]]]][:MOST_FAULTS]:
        earlier = first[codes[row]]
        other = f"{show(table.columns[column][earlier])} in row {table.row_numbers[earlier]}"
        advice = "a class has one setup, so mend the file or override it with --setup"
        table.fault([row], column, f"{{}} differs from {other} for class {show(labels[codes[row]])}; {advice}")
    table.raise_faults()
    setups = values[first].tolist()
    return dict(zip(labels.tolist(), setups, strict=True)) if len(set(setups)) > 1 else next(iter(setups), 0)
