"""A column of timestamps in a log. It gives the releases for `simulate`, and means nothing to `solve`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from .._errors import InputError, show
from .._model.values import Array
from .cells.table import Grid, Table
from .columns.headings import Vocabulary, timestamp_columns
from .columns.moments import holds_dates
from .columns.releases import read_releases
from .columns.scale import Scale
from .columns.times import TimeReader
from .spelling import Spelling


@dataclass(frozen=True, eq=False)
class Arrivals:
    """The cells as they were found. They are read only if they are needed, so that they can block nothing else."""

    table: Table
    spelling: Spelling
    scale: Scale

    @classmethod
    def find(
        cls, table: Table, vocabulary: Vocabulary, roles: Mapping[str, int], spelling: Spelling, scale: Scale
    ) -> Arrivals | None:
        if "release" in roles or "release" in vocabulary.chosen:
            return None
        columns = [column for column in timestamp_columns(table.header) if column not in roles.values()]
        try:
            grid = Grid([(table.shown if table.separator else table.column)(column) for column in columns[:2]])
        except InputError:
            return None
        header = [table.header[column] for column in columns[:2]]
        return (
            cls(Table(table.source, header, grid, table.row_numbers, table.separator, table.is_typed), spelling, scale)
            if columns
            else None
        )

    def read(self) -> tuple[Array, str, list[str]]:
        """The releases, their heading, and notes on them."""
        found = self.table
        table = Table(found.source, found.header, found.grid, found.row_numbers, found.separator, found.is_typed)
        if len(table.header) > 1:
            rivals = " and ".join(map(show, table.header))
            raise InputError(
                f"{table.source}: the columns {rivals} could each be the release; pick one with --column release=NAME"
            )
        times = read_releases(table, 0, TimeReader(table, [] if holds_dates(table, 0) else [0], self.spelling))
        table.raise_faults()
        return self.scale.convert(table, 0, "release", times), table.header[0], table.notes
