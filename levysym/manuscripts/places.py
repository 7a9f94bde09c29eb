"""How evidence names a line. Its file is left out only once it is known where the link itself stands."""

import re
from pathlib import PurePath

from levysym.tex.expanding.pieces import Place

MENTION = re.compile("\ue000(?P<file>[^\ue001]*)\ue001(?P<line>(?:cell [0-9]+, )?line [0-9]+)\ue002")


def where(place: Place) -> str:
    """A mention of the place, for `seen_from`."""
    line = f"line {place.line}" if place.cell is None else f"cell {place.cell}, line {place.line}"
    return f"\ue000{place.file}\ue001{line}\ue002"


def seen_from(file: str, evidence: str) -> str:
    def in_words(mention: re.Match[str]) -> str:
        other, name = mention["file"], PurePath(mention["file"]).name
        if other == file:
            return mention["line"]
        return f"{mention['line']} of {other if name == PurePath(file).name else name}"

    return MENTION.sub(in_words, evidence)
