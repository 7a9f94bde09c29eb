"""One side of a link, as it is typed and as it is read."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from levysym.errors import LevySymError
from levysym.manuscripts.annotations import symbol
from levysym.tex.notation import Notation
from levysym.tex.reading.groups import Item, leaves, spelled
from levysym.tex.reading.reader import Reader
from levysym.tex.reading.uses import Uses

SCIENTIFIC = re.compile(r"(-?\d+(?:\.\d+)?)\\cdot10\^\{?(-?\d{1,2})\}?")


@dataclass(frozen=True)
class Side:
    """`problem` says why it has no `value`."""

    items: list[Item]
    value: Any = None
    doubts: tuple[str, ...] = ()
    problem: str = ""

    @property
    def is_only_dots(self) -> bool:
        return len(self.items) == 1 and self.value is None and any(t.text == r"\dots" for t in leaves(self.items))

    @property
    def decimal(self) -> str:
        """Its text, if it is one printed decimal or percentage."""
        texts = [item.text for item in self.items]
        if texts[1:] == [r"\%"] and self.items[0].is_number:
            return f"{Decimal(texts[0]).scaleb(-2):f}"
        if (scientific := self._scientific) is not None:
            return text if "." in (text := f"{scientific:f}") else ""
        is_decimal = texts and texts[:-1] in ([], ["-"]) and self.items[-1].is_number and "." in texts[-1]
        return "".join(texts) if is_decimal else ""

    @property
    def _scientific(self) -> Decimal | None:
        found = SCIENTIFIC.fullmatch(spelled(self.items).replace(" ", "")) if len(self.items) < 7 else None
        return Decimal(f"{found[1]}e{found[2]}") if found else None

    @property
    def may_be_rounded(self) -> bool:
        return self._scientific is not None or any(
            token.is_number and len(token.text.partition(".")[2]) > 1 for token in leaves(self.items)
        )


def read_side(items: list[Item], end: int, notation: Notation, uses: Uses, is_condition: bool = False) -> Side:
    doubts: list[str] = []
    reader, texts = Reader(notation, uses, symbol, doubts), [item.text for item in items]
    if texts.count("|") == 1 and "|" in texts[1:-1] and r"\frac" not in texts:
        return Side(items, reader.opaque(items), ("a bar is read as conditioning",))
    try:
        value = reader.safely(items, end, reader.statement if is_condition else None)
        return Side(items, value if is_condition else reader.scalar(value, end), tuple(map(_as_clause, doubts)))
    except LevySymError as error:
        return Side(items, problem=str(getattr(error, "reason", error)))


def _as_clause(sentence: str) -> str:
    return (sentence[0].lower() + sentence[1:] if sentence[1].islower() else sentence).rstrip(".")
