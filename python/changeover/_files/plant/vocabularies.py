"""The headings of the plant's tables, and the units that they and their titles state."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..._errors import InputError, show
from ..._model.units import UNIT_OF_WORD
from ..columns.headings import CLASS, MACHINE, Vocabulary, parse_heading

_CLASS_WORDS = ["", "item", "job", "part", "format", *" ".join(CLASS).split()]
_MACHINE = (*MACHINE, "machines lines equipment press station asset linie anlage")
_SETUP_WORDS = "setup changeover change cleaning cleanup cleandown wash washout cip transition switch rust umrust"


def _of_a_class(words: str) -> str:
    """Such as "fromsku" and "skufrom"."""
    return " ".join(f"{word}{name} {name}{word}" for word in words.split() for name in _CLASS_WORDS)


_CHANGEOVERS = {
    "from": (_of_a_class("from previous prev preceding source von"), _of_a_class("current last old predecessor")),
    "to": (_of_a_class("to next following target destination nach"), _of_a_class("new successor")),
    "time": (
        " ".join(word + end for word in ["", *_SETUP_WORDS.split()] for end in ("time", "duration", "zeit", "")),
        "dauer value length downtime",
    ),
    "machine": _MACHINE,
}
_MACHINES = {
    "name": (*_MACHINE, "name id"),
    "speed": ("speed speedfactor relativespeed geschwindigkeit", "factor efficiency performance pace"),
    "ready": (
        "ready readyat readytime readyfrom readyin readyafter availablefrom availableat availablein availableafter"
        " free freeat freefrom freein freeafter busyuntil verfugbarab",
        "available start starttime",
    ),
    "loaded": (
        f"{_of_a_class('loaded current running last initial mounted')} loadedwith loadednow nowloaded setupfor"
        " runningnow nowrunning currentlyrunning currentlyloaded currentsetup initialsetup initialstate gerustet",
        f"state {' '.join(CLASS)}",
    ),
}
_RATES = {
    "class": CLASS,
    "machine": _MACHINE,
    "rate": tuple(
        " ".join(word + end for word in words.split() for end in ("", "per"))
        for words in (
            "rate runrate productionrate linerate hourlyrate throughput speed leistung",
            "output capacity uph units pieces pcs cases kg qty quantity bottles litres liters",
        )
    ),
}
VOCABULARIES = {
    "changeovers": Vocabulary(_CHANGEOVERS, ("from", "to", "time"), flag_prefix="changeovers."),
    "machines": Vocabulary(_MACHINES, ("name",), flag_prefix="machines."),
    "rates": Vocabulary(_RATES, ("class", "machine", "rate"), flag_prefix="rates."),
}

_LONG_UNITS = {
    word: unit for word, unit in UNIT_OF_WORD.items() if len(word) > 2 and (word.endswith(("s", "en")) or word == "min")
}
_PER = re.compile(
    r"(?P<amount>[^\W\d_]*)\.? ?(?:/|(?<![^\W_])(?:per|pro|je|par|por)(?![^\W_]))[ _]?(?P<period>[^\W\d_]+)"
)
_OTHER_PERIODS = ("shift", "schicht", "week", "wk", "month", "year", "batch", "cycle")


def time_unit(texts: Iterable[str]) -> str | None:
    """The unit in the first of these that has one, such as "from / to (min)" or "Changeover times in hours"."""
    for text in texts:
        named = {_LONG_UNITS[word] for word in re.findall(r"[^\W\d_]+", text[:300].casefold()) if word in _LONG_UNITS}
        if unit := parse_heading(text).plain_unit or (named.pop() if len(named) == 1 else None):
            return unit
    return None


def rate_unit(source: str, texts: Iterable[str]) -> tuple[str | None, str]:
    """The unit of time in such as "units per hour" or "kg/min", and the word for the amount."""
    for text in texts:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text[:300]).casefold()
        for found in _PER.finditer(spaced):
            if found["period"] in UNIT_OF_WORD:
                return UNIT_OF_WORD[found["period"]], found["amount"]
            if found["period"] in _OTHER_PERIODS or (
                found["amount"] in UNIT_OF_WORD and found["period"] not in " ".join((*_MACHINE, *CLASS)).split()
            ):
                raise InputError(
                    f"{source}: rates must be a quantity per s, min, h or d, but {show(text)} says otherwise"
                )
        if re.search(r"\b(?:hourly|[uptc]ph)\b", spaced):
            return "h", ""
    return None, ""
