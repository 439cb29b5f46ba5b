"""Which sheets of a workbook hold which of the plant's tables, by their names and first rows."""

from __future__ import annotations

from collections.abc import Mapping

from ..columns.headings import Vocabulary, job_vocabulary, parse_heading

_NAMES = {
    "changeovers": (
        "changeover changeovers setup setups matrix transition transitions cleaning cleandown washout "
        "rustmatrix rustzeiten"
    ),
    "rates": "rate rates speeds throughput throughputs leistung",
    "machines": "machine machines line lines resources equipment workcenters workcentres maschinen linien anlagen",
}
_HEAD = 10
"""A header is looked for among so many rows."""


def table_on(name: str, rows: list[list[str]], vocabularies: Mapping[str, Vocabulary]) -> str | None:
    """ "changeovers", "rates", "machines" or `None`. The rows lack their empty cells."""

    def has_headings(vocabulary: Vocabulary) -> bool:
        return any(vocabulary.is_complete(vocabulary.score(row[:100])) for row in rows[:_HEAD])

    if has_headings(vocabularies["changeovers"]):
        return "changeovers"
    if not rows or has_headings(job_vocabulary({})):
        return None
    heading = parse_heading(name)
    words = {*heading.words, heading.name}
    named = next((table for table, names in _NAMES.items() if words & set(names.split())), None)
    if _is_square(rows) or (named == "changeovers" and len(rows) > 1 and max(map(len, rows)) > 2):
        return "changeovers"
    found = [vocabularies["machines"].candidates(row[:100]) for row in rows[:_HEAD]]
    is_orders = any(
        job_vocabulary({}).candidates(row[:100])["quantity"] and job_vocabulary({}).candidates(row[:100])["id"]
        for row in rows[:_HEAD]
    )
    if is_orders:
        return None
    if named == "rates" and not any(own["name"] and own["speed"] and not own["loaded"] for own in found):
        return "rates"
    if named is None and has_headings(vocabularies["rates"]):
        return "rates"
    is_described = any(own["name"] and (own["speed"] or own["ready"]) for own in found)
    return "machines" if is_described or (named == "machines" and has_headings(vocabularies["machines"])) else None


def _is_square(rows: list[list[str]]) -> bool:
    """Whether the labels along some row come again down the side."""
    return any(
        len(top := set(row)) > 1 and 2 * len(top & {below[0] for below in rows[at + 1 :]}) > min(len(top), len(rows))
        for at, row in enumerate(rows[:_HEAD])
    )
