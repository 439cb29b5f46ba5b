"""pandas, Polars and Arrow tables. A column is converted only when it is used, so the others cannot matter."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np

from ..._errors import InputError, show
from ..._model.floats import widened
from .table import Cells, Grid, Table, is_blank


class _FrameGrid(Grid):
    def __init__(self, series: list[Callable[[], Any]], header: list[str]) -> None:
        self._series, self._header = series, header
        self._made: dict[int, Cells] = {}

    def column(self, index: int) -> Cells:
        if index not in self._made:
            try:
                self._made[index] = _cells(self._series[index]())
            except (TypeError, ValueError, OverflowError, NotImplementedError) as error:
                raise InputError(f"the frame, column {show(self._header[index])}: cannot be read: {error}") from None
        return self._made[index]

    def row(self, position: int) -> dict[int, Any]:
        cells = {}
        for index in range(len(self._series)):
            with suppress(InputError):
                cells[index] = self.column(index)[position]
        return {index: cell for index, cell in cells.items() if not is_blank(cell)}


def _cells(native: Any) -> Cells:
    import narwhals as nw

    series = nw.from_native(native, series_only=True)
    if series.dtype.is_float() and (array := series.to_numpy()).dtype.kind == "f":
        return widened(array)
    if series.null_count():
        nulls = series.is_null().to_list()
        return [None if null else cell for cell, null in zip(series.to_list(), nulls, strict=True)]
    if series.dtype.is_integer() and (array := series.to_numpy()).dtype.kind in "iu":
        return np.asarray(array)
    return list(series.to_list())


def read_frame(frame: Any, adds_to: Callable[[Sequence[str], str, bool], bool]) -> Table:
    """A level of a pandas index becomes a column if `adds_to(header, its name, whether it is unique)`."""
    import narwhals as nw

    series: list[Callable[[], Any]]
    if nw.dependencies.is_pandas_like_dataframe(frame):  # these and Arrow's may repeat a name, which Narwhals refuses
        names, series = list(frame.columns), [lambda i=i: frame.iloc[:, i].rename(None) for i in range(frame.shape[1])]  # type: ignore[misc]
    elif nw.dependencies.is_pyarrow_table(frame):
        names, series = frame.column_names, [lambda i=i: frame.column(i) for i in range(frame.num_columns)]  # type: ignore[misc]
    else:
        try:
            frame = nw.from_native(frame, eager_only=True)
        except (TypeError, ValueError) as error:
            problem = str(error).splitlines()[0]
            raise InputError(
                f"frame must be a pandas, Polars or Arrow table, not {show(type(frame))}: {problem}"
            ) from None
        names, series = frame.columns, [column.to_native for column in frame.iter_columns()]
    header = [str(name).strip() for name in names]
    for level, name in enumerate(getattr(getattr(frame, "index", None), "names", ())):
        if name is not None and adds_to(header, str(name), (values := frame.index.get_level_values(level)).is_unique):
            header.append(str(name).strip())
            series.append(values.to_series)
    return Table("the frame", header, _FrameGrid(series, header), np.arange(len(frame)), is_typed=True)


def make_frame(columns: dict[str, Any]) -> Any:
    import narwhals as nw

    backend: Any = next(filter(find_spec, ("pandas", "polars", "pyarrow")), None)
    if backend is None:
        raise ImportError(
            "to_frame needs pandas, Polars or PyArrow: run `pip install pandas`, or install the extra 'all'"
        )
    for name, cells in columns.items():
        if cells.dtype.kind in "OU":
            columns[name] = _labels(cells.tolist(), backend)
    return nw.from_dict(columns, backend=backend).to_native()


def _labels(labels: list[Any], backend: str) -> Any:
    """Polars and Arrow need one type in a column, and integers of 64 bits. Other labels become their text."""
    is_text = all(isinstance(label, str) for label in labels)
    if is_text or all(isinstance(label, int) and -(2**63) <= label < 2**63 for label in labels):
        return labels
    return np.array(labels, object) if backend == "pandas" else list(map(str, labels))
