"""How much of each class each machine makes in a unit of time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, show
from ..._model.labels import nearest, positions
from ..._model.wording import format_time
from ..cells.table import Table
from ..columns.headings import Vocabulary, parse_heading
from ..spelling import Spelling
from .pairs import Pairs, check_repeats, check_spelling, check_strays, keys_of, read_pairs
from .vocabularies import rate_unit

_MEASURES = (
    "g gram grams|kg kgs kilo kilos|t ton tons tonne tonnes|lb lbs|l litre litres liter liters|hl|ml|case "
    "cases|pallet pallets|unit units pc pcs piece pieces each bottles"
)
_MEASURE_OF = {word: words.split()[0] for words in _MEASURES.split("|") for word in words.split()}


class RateTable(NamedTuple):
    table: Table
    pairs: Pairs
    amount: str
    """The word for what is made, such as "kg"."""

    @classmethod
    def read(
        cls, table: Table, vocabulary: Vocabulary, spelling: Spelling, classes: Sequence[str], machines: Sequence[str]
    ) -> RateTable:
        pairs = read_pairs(table, vocabulary, spelling, keys_of([*classes, *machines]))
        if pairs.roles is None and pairs.unit is not None:
            raise InputError(f"{table.source}: holds times, but rates must be a quantity per unit of time")
        side, top = pairs.labels["class"], pairs.labels["machine"]
        if pairs.roles is None and len(keys_of(top.distinct) & keys_of(classes)) > len(
            keys_of(side.distinct) & keys_of(classes)
        ):
            side, top = top, side
        tops = top.distinct if pairs.roles is None else []
        unit, amount = rate_unit(table.source, [*pairs.headings, *tops])
        # Each heading of a square table may repeat the unit, as in "Line 1 (kg/h)".
        if own := {rate_unit(table.source, [name])[0] for name in tops if "(" in name} - {None}:
            if len(own) > 1:
                raise InputError(
                    f"{table.source}: the rates must all have one unit of time, not "
                    f"{' and '.join(sorted(map(str, own)))}"
                )
            top = top._replace(distinct=[name.rpartition("(")[0].strip() or name for name in tops])
        pairs = pairs._replace(labels={"class": side, "machine": top}, unit=unit or pairs.unit)
        check_repeats(pairs, side.codes * len(top.distinct) + top.codes)
        for at in np.flatnonzero(pairs.values > 0)[: int(pairs.roles is None)]:
            table.notes.append(
                f"{show(top.at(at))} makes {format_time(pairs.values[at].item())} of {show(side.at(at))}"
            )
        return cls(table, pairs, amount)

    @property
    def machines(self) -> list[str]:
        return self.pairs.labels["machine"].distinct

    def check_amounts(self, quantity: str) -> None:
        """Against the heading of the jobs' quantities."""
        heading = parse_heading(quantity)
        ours, theirs = _MEASURE_OF.get(self.amount), _MEASURE_OF.get(heading.note or "".join(heading.words[-1:]))
        if ours and theirs and ours != theirs:
            raise InputError(f"{self.table.source}: the rates are in {self.amount}, but the jobs have {show(quantity)}")

    def speeds(self, classes: Sequence[str], machines: Sequence[str]) -> list[dict[str, float]]:
        """For each of these machines."""
        source, side, top = self.table.source, self.pairs.labels["class"], self.pairs.labels["machine"]
        for noun, wanted, present in (("class", classes, side.distinct), ("machine", machines, top.distinct)):
            for label in check_spelling(source, noun, wanted, present)[:1]:
                raise InputError(f"{source}: has no {noun} {show(label)}{nearest(label, present)}")
            if self.pairs.roles:
                check_strays(self.pairs, (noun,), wanted)
        speeds: list[dict[str, float]] = [{} for _ in top.distinct]
        for at in np.flatnonzero(self.pairs.values > 0).tolist():
            speeds[top.codes[at]][side.at(at)] = self.pairs.values[at].item()
        return [speeds[at] for at in positions(machines, top.distinct).tolist()]
