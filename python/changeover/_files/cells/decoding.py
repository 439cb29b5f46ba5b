"""From bytes to text."""

from __future__ import annotations

import codecs
import re

from ..._errors import InputError, show, warn
from ..disk import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 1 << 20
_OTHER_SCRIPTS = ["cp1251", "koi8_r", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "big5"]


def decode(source: Source, encoding: str | None) -> str:
    if encoding is not None and not isinstance(encoding, str):
        raise InputError(f"encoding must be a name such as 'cp1252', not {show(encoding)}")
    declared = encoding or _marked(source.data)
    # Decoding the mark would double the size of a Western text in memory.
    mark = len(codecs.BOM_UTF8) * (declared == "utf-8" and source.data.startswith(codecs.BOM_UTF8))
    try:
        text = str(memoryview(source.data)[mark:], declared or "utf-8")
        if declared not in (None, "utf-8"):
            text.encode()  # a few codecs let lone surrogates through
    except UnicodeDecodeError as error:
        if declared:
            raise _undecodable(source._replace(data=source.data[mark:]), declared, error) from None
        text = _legacy(source, error)
    except (LookupError, ValueError):
        raise InputError(f"{source.name}: cannot be read with encoding {show(encoding)}") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source.name}, line {line}: holds a zero byte, so it is not text, or needs an --encoding")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _marked(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 16, 4 * min(even, odd)):  # digits and separators have a zero half
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(source: Source, error: UnicodeDecodeError) -> str:
    """Windows-1252, unless the bytes are plainly something else. Detectors guess badly on short Western text."""
    sample = source.data[max(0, source.data.rfind(b"\n", 0, max(0, error.start - _SAMPLE // 2))) :][:_SAMPLE]
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", as_utf8)) >= 2 * as_utf8.count("\ufffd"):
        raise _undecodable(source, "utf-8", error)
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    in_words = sum(length for length in runs if length >= 3)  # Western words have accents one or two at a time
    in_words += 3 * len(re.findall(rb"[\x82\x83\x86-\x89\x8b\x98\x9b]", sample))  # signs that they hardly use
    encoding = "cp1252"
    if in_words >= 12 and 2 * in_words > sum(runs):
        from charset_normalizer import from_bytes

        match = from_bytes(sample[: sample.rfind(b"\n") + 1 or None], cp_isolation=_OTHER_SCRIPTS).best()
        encoding = match.encoding if match else encoding
        warn(f"{source.name}: not Unicode, read as {encoding}; if names look wrong, use --encoding")
    try:
        return source.data.decode(encoding)
    except UnicodeDecodeError as second:
        raise _undecodable(source, encoding, second) from None


def _undecodable(source: Source, encoding: str, error: UnicodeDecodeError) -> InputError:
    line, found = source.data.count(b"\n", 0, error.start) + 1, source.data[error.start : error.end].hex(" ")
    return InputError(f"{source.name}, line {line}: byte {found} is not {encoding} text; name the file's --encoding")
