"""pandas, Polars and Arrow tables."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._errors import InputError, show
from .table import Cells, Table


def read_frame(frame: Any) -> Table:
    import narwhals as nw

    try:
        data = nw.from_native(frame, eager_only=True)
    except (TypeError, ValueError) as error:
        problem = str(error).splitlines()[0]
        raise InputError(f"frame must be a pandas, Polars or Arrow table, not {show(type(frame))}: {problem}") from None
    columns: list[Cells] = []
    for series in data.iter_columns():
        if series.null_count():
            nulls = series.is_null().to_list()
            columns.append([None if null else cell for cell, null in zip(series.to_list(), nulls, strict=True)])
        elif series.dtype.is_integer() or series.dtype.is_float():
            array = series.to_numpy()
            columns.append(array if array.dtype.kind in "iuf" else series.to_list())
        else:
            columns.append(series.to_list())
    return Table(
        "the frame", [str(name).strip() for name in data.columns], columns, np.arange(len(data)), is_typed=True
    )


def make_frame(columns: dict[str, Any]) -> Any:
    from importlib.util import find_spec

    import narwhals as nw

    backend: Any = next(filter(find_spec, ("pandas", "polars", "pyarrow")), None)
    if backend is None:
        raise ImportError(
            "to_frame needs pandas, Polars or PyArrow: run `pip install pandas`, or install the extra 'all'"
        )
    for name, cells in columns.items():
        if cells.dtype == object:
            is_mixed = backend != "pandas" and len(set(map(type, cells))) > 1
            columns[name] = list(map(str, cells)) if is_mixed else cells.tolist()
    return nw.from_dict(columns, backend=backend).to_native()
