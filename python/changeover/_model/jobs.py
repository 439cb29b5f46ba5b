"""What is to be done. Every array has a row for each job, in the user's order and unit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._errors import show
from . import checked
from .conversion import column_in_unit
from .labels import number_classes, order_ids
from .values import Array, frozen


@dataclass(frozen=True, eq=False)
class Jobs:
    durations: Array
    codes: Array
    """Each job's class, as a position in `class_labels`."""
    class_labels: Array
    given_ids: Array | None
    id_order: Array | None
    """The rows in an order that depends only on the given ids."""
    releases: Array | None

    @classmethod
    def checked(cls, durations: object, classes: object, ids: object, releases: object, unit: str | None) -> Jobs:
        times = checked.times("durations", column_in_unit("durations", checked.column("durations", durations), unit))
        codes, class_labels = number_classes(classes, len(times))
        given_ids, id_order = (None, None) if ids is None else order_ids(ids, len(times))
        release_times = None
        if releases is not None:
            listed = checked.column("releases", releases, len(times))
            release_times = checked.times("releases", column_in_unit("releases", listed, unit, may_be_stamps=True))
        return cls(times, codes, class_labels, given_ids, id_order, release_times)

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def classes(self) -> Array:
        return frozen(self.class_labels[self.codes])

    @cached_property
    def ids(self) -> Array:
        return frozen(np.arange(len(self))) if self.given_ids is None else self.given_ids

    def name(self, row: int) -> str:
        """A job as messages speak of it."""
        return f"job {show(row if self.given_ids is None else self.given_ids[row])}"

    def equals(self, other: Jobs) -> bool:
        return (
            np.array_equal(self.durations, other.durations)
            and np.array_equal(self.codes, other.codes)
            and np.array_equal(self.releases, other.releases)  # type: ignore[arg-type]
            and self.ids.tolist() == other.ids.tolist()
            and self.class_labels.tolist() == other.class_labels.tolist()
        )
