"""Which column holds what, and in which unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..._errors import InputError, show

SECONDS = {"ms": Fraction(1, 1000), "s": Fraction(1), "min": Fraction(60), "h": Fraction(3600), "d": Fraction(86400)}
CLOCKS = ("h:mm", "mm:ss")

_UNIT_WORDS = {
    "ms": "ms msec msecs millis millisecond milliseconds",
    "s": "s sec secs second seconds sek sekunden",
    "min": "min mins minute minutes minuten",
    "h": "h hr hrs hour hours std stunden",
    "d": "d day days tage",
    "h:mm": "h:mm hh:mm",
    "mm:ss": "m:ss mm:ss",
    "h:mm:ss": "h:mm:ss hh:mm:ss",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_NOT_ALONE = ("s", "h", "d", "day", "hour", "minute", "second")
"""As a whole heading these mean something other than a duration."""

# Names are compared without case, accents, spaces or punctuation. A later tier counts only if no earlier one does.
_ID = ("id", "job order test task request nodeid testcase workorder auftrag", "name item part no nr number")
_CLASS = (
    "class",
    "family product model type group category module fixture sku recipe jobclass jobtype productfamily producttype"
    " productgroup setupclass setupgroup basemodel klasse familie produkt",
    "colour color material file suite tool article artikel",
)
_DURATION = (
    "duration time processingtime processtime proctime runtime runningtime executiontime exectime elapsed elapsedtime"
    " p jobduration jobtime testduration testtime cycletime totaltime totalduration productiontime"
    " estimatedtime estimatedduration actualtime actualduration timeperunit timeperpiece unittime processing"
    " dauer bearbeitungszeit zeit duree duracion",
)
_SETUP = ("setup setuptime setupduration changeover changeovertime changeoverduration loadtime rustzeit",)
_RELEASE = ("release releases releasetime releasedate arrival arrivaltime ready readytime",)
_MACHINE = ("machine", "line shard worker resource workcenter workcentre maschine")
_JOBS = {
    "id": _ID,
    "class": _CLASS,
    "duration": _DURATION,
    "setup": _SETUP,
    "release": _RELEASE,
    "quantity": ("quantity qty pieces pcs units count amount orderquantity orderqty batchsize lotsize menge anzahl",),
}
_PLAN = {
    "id": _ID,
    "machine": _MACHINE,
    "start": ("start", "starttime begin"),
    "end": ("end", "endtime finish finishtime"),
    "setup_start": ("setupstart",),
}
_UNMODELLED = {
    "due dates": "due duedate duetime dueby deadline deliverydate liefertermin",
    "priorities": "priority prio urgency",
    "fixed machines": " ".join(_MACHINE) + " machines assignedmachine",
    "precedence": "predecessor predecessors dependson dependency dependencies after successor successors",
}


class Heading(NamedTuple):
    name: str
    unit: str | None
    note: str | None
    """What stood in brackets, if it is no unit that we know."""


@lru_cache(maxsize=1024)
def parse_heading(text: str) -> Heading:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    text = "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(c))
    note = None
    if bracket := re.search(r"[(\[](.*)[)\]]", text):
        note, text = bracket[1].strip(" .").removeprefix("in "), text[: bracket.start()] + text[bracket.end() :]
    words = re.findall(r"h?h:mm(?::ss)?|m?m:ss|[^\W_]+", text)
    unit = UNITS.get(note or "")
    if unit is None and words and words[-1] in UNITS and (len(words) > 1 or words[0] not in _NOT_ALONE):
        unit = UNITS[words.pop()]
        words = (words[:-1] if words[-1:] == ["in"] else words) or ["duration"]
    if len(words) > 1 and words[-1] in ("id", "no", "nr", "number", "name", "code"):
        words.pop()
    return Heading("".join(words), unit, None if unit else note)


@dataclass(frozen=True)
class Vocabulary:
    """The columns that a kind of table may have."""

    names: Mapping[str, Sequence[str]]
    required: tuple[str, ...]
    chosen: Mapping[str, str | None] = field(default_factory=dict)
    """The user's own choices. `None` means that no column has this role."""

    def candidates(self, role: str, header: Sequence[str]) -> list[int]:
        if role in self.chosen:
            return _named(self.chosen[role], header)
        taken = {column for name in self.chosen.values() for column in _named(name, header)}
        names = {column: parse_heading(text).name for column, text in enumerate(header) if text and column not in taken}
        tiers = ([column for column, name in names.items() if name in tier.split()] for tier in self.names[role])
        return next(filter(None, tiers), [])

    def score(self, row: Sequence[str]) -> int:
        """How much a row looks like the header. Ten for each required column, one for each other."""
        roles = [role for role in self.names if self.candidates(role, row[:1000])]
        return sum(10 if role in self.required else 1 for role in roles)

    def is_complete(self, score: int) -> bool:
        return score >= 10 * sum(self.chosen.get(role, "") is not None for role in self.required)

    def locate(self, source: str, header: Sequence[str]) -> dict[str, int]:
        """The column of each role that has one."""
        found = {}
        for role in self.names:
            columns, chosen = self.candidates(role, header), self.chosen.get(role, "")
            option = f"--column {role}=NAME" if self.names is _JOBS else f"the heading '{role}'"
            if len(columns) > 1:
                rivals = " and ".join(show(header[column]) for column in columns[:5])
                raise InputError(f"{source}: the columns {rivals} could each be the {role}; pick one with {option}")
            if columns:
                found[role] = columns[0]
            elif chosen or (chosen is not None and role in self.required):
                present = ", ".join(show(text) for text in header[:30] if text) or "none"
                wanted = f"column {show(chosen)}" if chosen else f"{role} column"
                raise InputError(f"{source}: there is no {wanted}; name it with {option} (the headings are: {present})")
        return found


def _named(name: str | None, header: Sequence[str]) -> list[int]:
    if name is None:
        return []
    for key in (str.strip, lambda text: text.strip().casefold(), lambda text: text.split("(")[0].strip().casefold()):
        if columns := [column for column, text in enumerate(header) if key(text) == key(name)]:
            return columns
    return []


def job_vocabulary(columns: object) -> Vocabulary:
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError(f"columns must map our column names to the file's, not {show(columns)}")
    for role, name in (columns or {}).items():
        if role not in _JOBS:
            raise InputError(f"columns has {show(role)}, but our column names are {', '.join(_JOBS)}")
        if not (isinstance(name, str) and name) and (name is not None or role == "duration"):
            raise InputError(f"columns[{show(role)}] must be the name of a column, not {show(name)}")
    return Vocabulary(_JOBS, ("duration", "class"), dict(columns or {}))


PLAN_VOCABULARY = Vocabulary(_PLAN, ("id", "machine"))


def unmodelled_rule(heading: str) -> str | None:
    """The rule that this column implies and that we do not model, if any."""
    name = parse_heading(heading).name
    return next((rule for rule, names in _UNMODELLED.items() if name in names.split()), None)
