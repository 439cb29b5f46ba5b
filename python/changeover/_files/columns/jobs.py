"""From a table of jobs to the arguments of `Problem.checked`."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from ..._errors import MOST_FAULTS, InputError, show
from ..._model.conversion import rescaled
from ..._model.floats import without_noise
from ..._model.labels import number_classes
from ..._model.values import Array, Label, Number
from ..cells.table import Cells, Table
from ..spelling import Spelling
from .headings import Vocabulary, parse_heading
from .labels import check_for_errors, note_repeated_ids, read_labels, warn_of_lookalikes
from .moments import holds_dates, read_moments
from .releases import read_releases
from .rows import drop_empty_rows, lift_units, skip_non_jobs, skip_sums
from .scale import Scale
from .times import TimeReader, Times

_NUMBER_ROLES = ("duration", "setup", "release", "quantity", "due", "weight")
_MASSES = ("g", "kg", "kgs", "t", "tonnes", "tons", "lb", "lbs", "oz")
"""A weight in one of these is no measure of urgency."""
_OUR_HEADER = re.compile(r"(?:id,)?class,duration( \(\w+\))?,setup(?(1)\1)(?:,release(?(1)\1))?")


class JobColumns(NamedTuple):
    arguments: dict[str, Any]
    roles: dict[str, int]
    decimal: str
    scale: Scale


def read_jobs(table: Table, vocabulary: Vocabulary, spelling: Spelling, rates: Scale | None = None) -> JobColumns:
    """With `rates`, which have that unit of time, the quantities take the place of the durations."""
    roles, amount = vocabulary.locate(table.source, table.header), "duration" if rates is None else "quantity"
    if (
        "weight" in roles
        and "weight" not in vocabulary.chosen
        and parse_heading(table.header[roles["weight"]]).note in _MASSES
    ):
        del roles["weight"]
    # What we wrote has no subtotals and no noise, and must come back whole.
    is_ours = table.may_be_ours and bool(_OUR_HEADER.fullmatch(",".join(table.header[:10])))
    keys = [roles[role] for role in ("id", "class") if role in roles]
    numbers = [roles[role] for role in _NUMBER_ROLES if role in roles]
    drop_empty_rows(table, roles[amount])
    lift_units(table, numbers)
    skip_non_jobs(table, keys, roles[amount])

    reader = TimeReader(table, [c for c in numbers if not holds_dates(table, c)], spelling, keeps_noise=is_ours)
    durations = (
        _durations(table, roles[amount], reader)
        if rates is None
        else Times(reader.read(roles[amount]).values, *rates[1:])
    )
    durations = durations._replace(values=skip_sums(table, keys, durations.values, is_ours=is_ours))
    labels = {role: read_labels(table, roles[role]) for role in ("id", "class") if role in roles}
    for key in keys:
        check_for_errors(table, key, is_ours=is_ours)
    times: dict[str, Times] = {
        role: reader.read(roles[role], allow_blank=role != "quantity")
        for role in ("setup", "quantity", "weight")
        if role in roles and role != amount
    }
    if "release" in roles:
        times["release"] = read_releases(table, roles["release"], reader, has_due_dates="due" in roles)
    if "due" in roles:
        times["due"] = read_moments(table, roles["due"], spelling, "due")
    for role in ("duration", "quantity"):
        shared = table.merged_into(roles[role]) if role in roles else []
        table.fault(
            shared, roles.get(role, 0), "{} is merged with the cell above: is it for each job, or for all together?"
        )
    try:
        table.raise_faults()
    except InputError:
        note_repeated_ids(table, roles.get("id"), is_only_fault=False)
        table.raise_faults()

    if "class" in roles:
        warn_of_lookalikes(f"{table.source}, column {show(table.header[roles['class']])}", labels["class"])
    classes = labels.get("class", labels.get("id", np.arange(len(table))))
    arguments: dict[str, Any] = {
        "durations": durations.values,
        "classes": classes,
        "ids": labels.get("id"),
        "unit": durations.unit,
    }
    if "quantity" in times and np.any(times["quantity"].values != 1):
        _check_quantity_is_settled(table, vocabulary, roles["quantity"])
        arguments["durations"] = without_noise(durations.values.astype(np.float64) * times["quantity"].values)
        table.notes.append("each duration is multiplied by the quantity")
    scale = rates or Scale(table.header[roles["duration"]], durations.unit, bool(durations.is_unit_plain))
    if "due" in roles:
        arguments["due"] = scale.convert(table, roles["due"], "due", times["due"])
    if "weight" in roles:
        arguments["weights"] = np.where(times["weight"].values < 0, 1, times["weight"].values)
    if "release" in roles:
        arguments["releases"] = scale.convert(table, roles["release"], "release", times["release"])
    if "setup" in roles:
        setups = scale.convert(table, roles["setup"], "setup", times["setup"])
        arguments["setup"] = _class_setups(table, roles["setup"], classes, setups)
    return JobColumns(arguments, roles, reader.decimal, scale)


def _durations(table: Table, column: int, reader: TimeReader) -> Times:
    times, said = reader.read(column), reader.spelling.unit
    if said is None:
        return times
    if (stated := parse_heading(table.header[column]).plain_unit) not in (None, said):
        raise InputError(
            f"{table.source}: the column {show(table.header[column])} is in {stated}, but unit is {said!r}"
        )
    return Times(rescaled(times.values, times.unit or said, said), said)


def _check_quantity_is_settled(table: Table, vocabulary: Vocabulary, column: int) -> None:
    if "quantity" not in vocabulary.chosen:
        name = table.header[column]
        raise InputError(
            f"{table.source}: with the column {show(name)}, is each duration for one piece or for the whole job? "
            f"Say --column quantity={show(name)} to multiply, or --column quantity= to ignore it"
        )


def _class_setups(table: Table, column: int, classes: Cells, values: Array) -> Number | dict[Label, Number]:
    """One row of a class is enough to give its setup."""
    codes, labels = number_classes(classes, len(table))
    given = np.flatnonzero(values >= 0)
    first = np.full(len(labels), len(table))
    np.minimum.at(first, codes[given], given)
    table.fault(np.flatnonzero(first[codes] == len(table)), column, "")
    for row in given[values[given] != values[first[codes[given]]]][:MOST_FAULTS]:
        earlier = first[codes[row]]
        other = f"{show(table.column(column)[earlier])} in row {table.row_numbers[earlier]}"
        advice = "a class has one setup, so mend the file or override it with --setup"
        table.fault([row], column, f"{{}} differs from {other} for class {show(labels[codes[row]])}; {advice}")
    table.raise_faults()
    setups = values[first].tolist()
    return dict(zip(labels.tolist(), setups, strict=True)) if len(set(setups)) > 1 else next(iter(setups), 0)
