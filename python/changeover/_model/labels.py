"""Class labels and job ids. They stop here: the core sees only numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import Any, TypeVar
from unicodedata import normalize

import numpy as np

from .._core import factorise, id_order
from .._errors import InputError, show
from . import checked
from .values import Array, Label, frozen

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


def labelled(name: str, mapping: Any, check: Callable[[str, object], T]) -> dict[Label, T] | None:
    """The checked entries of a mapping or pandas Series by class, or `None` if it is neither."""
    items = getattr(mapping, "items", None)
    if not (isinstance(mapping, Mapping) or (callable(items) and getattr(mapping, "ndim", None) == 1)):
        return None
    entries: dict[Label, T] = {}
    keys: dict[str, Label] = {}
    for key, value in mapping.items():
        label = checked.label(f"each key of {name}", key)
        if label in entries:
            raise InputError(f"{name} has the class {show(label)} twice")
        if keys.setdefault(str(label), label) != label:
            raise InputError(f"{name} has both {label} and '{label}': a number and its text cannot both be labels")
        entries[label] = check(f"{name}[{show(label)}]", value)
    return entries


def positions(wanted: Iterable[object], known: Iterable[object]) -> Array:
    """Where each wanted label is among the known, or -1. They match by their text, or else by `loose_text`."""
    texts = list(map(str, wanted))
    exactly = {str(label): place for place, label in enumerate(known)}
    found = list(map(exactly.get, texts))
    if None in found:
        taken = set(found)
        loosely = {loose_text(text): place for text, place in exactly.items() if place not in taken}
        found = [loosely.get(loose_text(text), -1) if at is None else at for text, at in zip(texts, found, strict=True)]
    return np.array(found, np.int64)


def nearest(label: object, others: Iterable[object]) -> str:
    """A hint at what may have been meant, to end a message with."""
    from difflib import get_close_matches

    texts = {str(other).casefold()[:100]: other for other in islice(others, 10_000)}
    close = get_close_matches(str(label).casefold()[:100], texts, 1, 0.5)
    return f"; the nearest is {show(texts[close[0]])}" if close else ""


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
