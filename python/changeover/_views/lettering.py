"""Labels in a picture: short enough to fit, still distinct, and in a font that has their letters."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from functools import lru_cache
from itertools import takewhile
from typing import Any

from .._errors import printable, show, warn

_WIDTH = 32


def shortened(labels: list[str], width: int = _WIDTH) -> list[str]:
    """A long label keeps its end, unless another ends alike. Then it keeps where it differs, or else gets a number."""
    texts = list(map(printable, labels))
    short = [text if len(text) <= width else "…" + text[1 - width :] for text in texts]
    for end, count in Counter(short).items():
        if count > 1:
            twins = [at for at, text in enumerate(short) if text == end]
            letters = zip(*(texts[at] for at in twins), strict=False)
            shared = sum(1 for _ in takewhile(lambda column: len(set(column)) == 1, letters))
            begin = max(shared - width // 4, 0)
            for at in twins:
                short[at] = (
                    "…" * bool(begin) + texts[at][begin : begin + width // 2] + "…" + texts[at][2 - width // 2 :]
                )
    counts = Counter(short)
    return [f"{text} [{at + 1}]" if counts[text] > 1 else text for at, text in enumerate(short)]


def give_fonts(texts: list[Any]) -> None:
    """Lets matplotlib's texts fall back on installed fonts for the letters that theirs lacks, or warns."""
    from matplotlib import font_manager

    unusual = [text for text in texts if not text.get_text().isascii()]
    if not unusual:
        return
    missing = {ord(letter) for text in unusual for letter in text.get_text()}
    missing -= _letters(font_manager.findfont(unusual[0].get_fontproperties()))
    families = []
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)):
        # The font of last resort has a box for every letter.
        if (
            missing
            and font.style == "normal"
            and "Last Resort" not in font.name
            and (found := missing & _letters(font.fname))
        ):
            families.append(font.name)
            missing -= found
    for text in unusual:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    if missing:
        letters = show("".join(map(chr, sorted(missing)[:20])))
        warn(f"the chart shows boxes for {letters}: no installed font has these glyphs; install one, such as Noto Sans")


@lru_cache(maxsize=64)
def _letters(path: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):
        return frozenset(FT2Font(path).get_charmap())
    return frozenset()
