"""Reading xlsx. The package is measured before it is parsed, since a small file can unpack to a vast one."""

from __future__ import annotations

import io
import re
import zipfile
from typing import Any

import numpy as np

from ..._errors import InputError, printable, show
from ..disk import Source
from .table import Cells, HeaderJudge, Table, cell_text, find_header

MAX_UNPACKED_BYTES = 512 << 20
MAX_CELLS = 20_000_000
"""In the rectangle from A1 to the last cell with a value, all of which the parser holds."""

_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["']([A-Za-z]*)(\d*)[^<>]*(?<!/)>""")
_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\br\s*=\s*["'](\d+)[^<>]*(?<!/)>\s*<(?:\w+:)?c(?![^<>]*\br\s*=)""")
_SHARED = re.compile(rb"""\bt\s*=\s*["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d{1,9})""")
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["'](\d+)""")


def read_workbook(source: Source, sheet: object, judge: HeaderJudge) -> Table:
    if isinstance(sheet, bool) or not isinstance(sheet, str | int | None):
        raise InputError(f"sheet must be a name or a number, not {show(sheet)}")
    try:
        _measure(source)
        sheets = _sheets(source, sheet)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the parser's own panics are no `Exception`
        raise InputError(f"{source.name}: is not a readable xlsx workbook ({printable(str(error)[:200])})") from None
    headers = {name: find_header(rows, judge) for name, rows in sheets.items() if rows}
    if not headers:
        raise InputError(f"{source.name}: is empty")
    complete = [name for name, (score, _) in headers.items() if judge.is_complete(score)]
    if len(complete) > 1:
        rivals = " and ".join(map(show, complete[:10]))
        raise InputError(f"{source.name}: the sheets {rivals} each hold a table; choose one with --sheet")
    name = max(headers, key=lambda name: headers[name][0])
    header, *rows = sheets[name][headers[name][1] :]
    columns: list[Cells] = [[_trimmed(row[column]) for row in rows] for column in range(len(header))]
    numbers = np.arange(len(rows)) + headers[name][1] + 2
    return Table(
        f"{source.name}, sheet {show(name)}",
        list(map(cell_text, header)),
        columns,
        numbers,
        missing="the value is missing, or an error such as #N/A",
    )


def _trimmed(cell: object) -> object:
    return cell.strip() if isinstance(cell, str) else cell


def _sheets(source: Source, sheet: str | int | None) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    names = [entry.name for entry in entries if entry.visible == SheetVisibleEnum.Visible]
    if sheet is not None:
        every = [entry.name for entry in entries]
        names = [name for name in every if isinstance(sheet, str) and name.casefold() == sheet.casefold()]
        names = names or [name for index, name in enumerate(every) if str(index) == str(sheet)]
        if not names:
            raise InputError(f"{source.name}: has no sheet {show(sheet)}, only {', '.join(map(show, every[:20]))}")
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}


def _measure(source: Source) -> None:
    too_large = InputError(f"{source.name}: unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise too_large
        if "xl/workbook.xml" not in (name.lower().replace("\\", "/") for name in archive.namelist()):
            raise InputError(f"{source.name}: is not an xlsx workbook; save it as xlsx or CSV")
        lengths, uses, cells = np.zeros(1, np.int64), [np.zeros(0, np.int64)], 0
        for member in archive.infolist():
            with archive.open(member) as stream:
                xml = stream.read(member.file_size + 1)  # fails if the stated size was a lie
            if member.filename.lower().endswith("sharedstrings.xml"):
                lengths = np.array([*map(len, re.split(rb"<(?:\w+:)?si[\s/>]", xml)[1:]), 0])
                if any(float(count) > MAX_CELLS for count in _STRING_COUNT.findall(xml)):
                    raise too_large
            elif b"sheetData" in xml:
                cells += _extent(xml)
                uses.append(np.array(list(map(int, _SHARED.findall(xml))), np.int64))
    if cells > MAX_CELLS:
        raise InputError(f"{source.name}: spans more than the limit of {MAX_CELLS:,} cells; look for a stray value")
    if lengths.take(np.concatenate(uses), mode="clip").sum() > MAX_UNPACKED_BYTES:
        raise too_large


def _extent(xml: bytes) -> int:
    letters, rows = set(), set(_ROW.findall(xml))
    for cell in _CELL.finditer(xml):
        letters.add(cell[1])
        rows.add(cell[2])
    columns = (
        sum(26**place * (code - 64) for place, code in enumerate(reversed(name[:8].upper()))) for name in letters
    )
    return max(columns, default=1) * max((int(row[:12] or 0) for row in rows), default=0)
