"""Tokens nested by their brackets, and a cursor over one level of them."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from levysym.algebra.bounded import DEEPEST_NESTING
from levysym.errors import LimitError, ParseError
from levysym.tex.reading.spelling import ASIDE, DIFFERENTIAL, NAME, TEXT, WORD, Token

CLOSERS = {
    "{": "}",
    "(": ")",
    "[": "]",
    r"\{": r"\}",
    r"\lvert": r"\rvert",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
    r"\langle": r"\rangle",
    r"\begin": r"\end",
    ASIDE: r"\)",
}
BRACKETS = ("(", "[", r"\{")
LAYOUTS = frozenset(["aligned", "split", "gathered", "alignedat", "multlined", "lgathered", "rgathered", "subarray"])
LAYOUT_MARKS = ("&", r"\\", r"\quad", r"\label", r"\tag")
_A_COMMAND_AT_THE_END = re.compile(r"\\[A-Za-z]+$")


@dataclass(frozen=True)
class Group:
    """`text` is the opening bracket. For an environment, `word` is its name."""

    text: str
    position: int
    word: str
    items: tuple["Token | Group", ...]
    closer: str
    end: int
    is_number = False
    space = font = ""


Item = Token | Group


def grouped(tokens: Sequence[Token]) -> list[Item]:
    """A bracket without a partner stays a token. Environments that only lay out rows are dissolved."""
    levels: list[list[Item]] = [[]]
    openers: list[Token] = []

    def give_up() -> None:
        inner = levels.pop()
        levels[-1] += [openers.pop(), *inner]

    for token in tokens:
        if token.text in (r"\begin", r"\end") and token.word in LAYOUTS:
            continue
        if token.text in CLOSERS:
            openers.append(token)
            levels.append([])
            if len(openers) > 2 * DEEPEST_NESTING:
                raise LimitError(f"The formula is nested more than {2 * DEEPEST_NESTING} levels deep.")
            continue
        while token.text in ("}", r"\end", r"\)") and openers and openers[-1].text not in ("{", r"\begin", ASIDE):
            give_up()
        if openers and (
            CLOSERS[openers[-1].text] == token.text or _is_interval(openers[-1].text + token.text, levels[-1])
        ):
            opener, items = openers.pop(), levels.pop()
            levels[-1].append(Group(opener.text, opener.position, opener.word, tuple(items), token.text, token.end))
        else:
            levels[-1].append(token)
    while openers:
        give_up()
    return levels[0]


def _is_interval(brackets: str, items: list[Item]) -> bool:
    return brackets in ("(]", "[)") and sum(item.text == "," for item in items) == 1


def inside(item: Item) -> Sequence[Item]:
    """The content of braces, or the item by itself."""
    return item.items if isinstance(item, Group) and item.text == "{" else [item]


def in_line(items: Sequence[Item]) -> list[Item]:
    """With the formulas that stand among words taken out of their groups."""
    return [
        part for item in items for part in (item.items if isinstance(item, Group) and item.text == ASIDE else [item])
    ]


def mentions(items: Sequence[Item], *texts: str) -> bool:
    return any(token.text in texts for token in leaves(items))


def leaves(items: Sequence[Item]) -> Iterator[Token]:
    for item in items:
        yield from leaves(item.items) if isinstance(item, Group) else [item]


def split(items: Sequence[Item], *separators: str) -> list[list[Item]]:
    parts: list[list[Item]] = [[]]
    for item in items:
        if item.text in separators:
            parts.append([])
        else:
            parts[-1].append(item)
    return parts


def spelled(items: Sequence[Item], renamed: dict[str, str] | None = None) -> str:
    """The one spelling of a piece of LaTeX, which names an opaque quantity."""
    text, names = "", {DIFFERENTIAL: "d", r"\mid": "|"} | (renamed or {})
    for before, item in zip([None, *items], items, strict=False):
        if isinstance(item, Group):
            content = spelled(item.items, renamed)
            bare = item.text == "{" and before is not None and before.text in "_^" and len(content) == 1
            opener = rf"\begin{{{item.word}}}" if item.word else item.text + " " * item.text[-1].isalpha()
            piece = content if bare or item.text == ASIDE else opener + content + item.closer
        elif item.text in (*LAYOUT_MARKS, r"\!"):
            continue
        else:
            piece = names.get(item.text, item.text)
            piece = rf"\mathrm{{{item.word.strip()}}}" if item.text in (TEXT, WORD, NAME) else piece
            piece = f"{{{piece}}}" if before is not None and before.text in "_^" and len(piece) > 1 else piece
        text += " " * bool(text and piece[:1].isalpha() and _A_COMMAND_AT_THE_END.search(text[-20:])) + piece
    return text


class Cursor:
    def __init__(self, items: Sequence[Item], end: int) -> None:
        self.items, self.index, self.end = [item for item in in_line(items) if item.text not in LAYOUT_MARKS], 0, end
        self._nothing = Token("", end)

    def peek(self, ahead: int = 0) -> Item:
        index = self.index + ahead
        return self.items[index] if 0 <= index < len(self.items) else self._nothing

    @property
    def rest(self) -> list[Item]:
        return self.items[self.index :]

    def advance(self) -> Item:
        item = self.peek()
        if not item.text:
            raise ParseError("The formula ends too early.", self.end)
        self.index += 1
        return item

    def since(self, start: int) -> list[Item]:
        return self.items[start : self.index]

    def take(self, *texts: str) -> Item | None:
        return self.advance() if self.peek().text in texts else None

    def bracket(self, kinds: Collection[str] = ("(",)) -> Group | None:
        item = self.peek()
        if isinstance(item, Group) and item.text in kinds:
            self.index += 1
            return item
        return None

    def argument(self) -> Sequence[Item]:
        """Of a command or a script."""
        item = self.peek()
        if isinstance(item, Group) and item.text != "{":
            raise ParseError("Braces are needed here: TeX takes only the bracket itself.", item.position)
        return inside(self.advance())

    def scripts(self) -> tuple[Sequence[Item] | None, Sequence[Item] | None, int]:
        """The subscript, the superscript and the number of primes that follow."""
        found: dict[str, Sequence[Item]] = {}
        primes = 0
        while self._has_primes() or (self.peek().text in ("_", "^") and self.peek().text not in found):
            mark = self.advance().text
            if mark == "'":
                primes += 1
                continue
            script = self.argument()
            kept = [item for item in script if item.text != "'" or mark == "_"]
            primes += len(script) - len(kept)
            if kept or not script:
                found[mark] = kept
        return found.get("_"), found.get("^"), primes

    def _has_primes(self) -> bool:
        return self.peek().text == "'" or (self.peek().text == "^" and set(spelled(inside(self.peek(1)))) == {"'"})
