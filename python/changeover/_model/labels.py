"""Class labels and job ids. They stop here: the core sees only numbers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar
from unicodedata import normalize

import numpy as np

from .._core import factorise, id_order
from .._errors import InputError, show
from . import checked
from .values import Array, frozen

T = TypeVar("T")


def number_classes(classes: object, jobs: int) -> tuple[Array, Array]:
    """Each job's class number, and the label of each number."""
    labels = _labels("classes", classes, jobs)
    codes, firsts = _natively(factorise, "classes", labels)
    distinct = list(map(labels.__getitem__, firsts.tolist())) if isinstance(labels, list) else labels[firsts]
    return frozen(codes), _stored(distinct)


def order_ids(ids: object, jobs: int) -> tuple[Array, Array]:
    """The ids, and the rows in an order that depends only on them."""
    labels = _labels("ids", ids, jobs)
    order = _natively(id_order, "ids", labels)
    return _stored(labels), frozen(order)


def loose_text(text: str) -> str:
    """What two spellings of one label share: an accent may be one character or two, and a number may be padded."""
    return (text.lstrip("0") or "0") if text.isdecimal() else normalize("NFC", text)


def _labels(name: str, values: object, jobs: int) -> list[Any] | Array:
    flat = checked.column(name, values, jobs)
    if isinstance(flat, list):
        return _plain(flat)
    if flat.dtype.kind == "U" and flat.itemsize:
        return np.require(flat, flat.dtype.newbyteorder("="), ["C", "A"])
    if flat.dtype.kind in "iu" and flat.max(initial=0).item() < 2**63:
        return np.require(flat, np.int64, ["C", "A"])
    if flat.dtype.kind in "fmM" and len(flat):
        row = int(np.argmax(np.isnan(flat)))
        raise InputError(f"{name}[{row}] must be a string or an integer, not {show(flat[row])} ({flat.dtype})")
    return _plain(flat.tolist())


def _plain(labels: list[Any]) -> list[Any]:
    """The first label tells whether converting is worth a pass. Any that this misses are met by `_natively`."""
    return labels if not labels or type(labels[0]) in (str, int) else list(map(checked.plain_label, labels))


def _natively(function: Callable[[Any], T], name: str, labels: list[Any] | Array) -> T:
    is_text = isinstance(labels, np.ndarray) and labels.dtype.kind == "U"
    try:
        return function(np.asarray(labels).reshape(-1, 1).view(np.uint32) if is_text else labels)
    except ValueError as error:
        row = error.args[0]
    label = checked.label(f"{name}[{row}]", labels[row])
    if isinstance(labels, list) and checked.plain_label(labels[row]) is not labels[row]:
        return _natively(function, name, list(map(checked.plain_label, labels)))
    earlier = list(map(str, labels[:row])).index(str(label))
    both = f"{name}[{row}] is {show(label)} and {name}[{earlier}] is {show(labels[earlier])}"
    if isinstance(label, str) == isinstance(labels[earlier], str):
        raise InputError(f"{both}: ids must be unique")
    raise InputError(f"{both}: a number and its text cannot both be labels")


def _stored(labels: list[Any] | Array) -> Array:
    if isinstance(labels, np.ndarray):
        return frozen(labels.copy())
    if not set(map(type, labels)) <= {str, int}:
        labels = [checked.label("a label", label) for label in labels]
    return frozen(np.fromiter(labels, dtype=object, count=len(labels)))
