"""From the pieces of a formula to the tokens that it prints.

Each command takes its arguments as TeX does, and they come out in braces. Other braces, spacing and the sizes of
brackets go, and each thing gets one spelling. What has no meaning stays a token, which the grammar refuses.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace

from levysym.algebra.bounded import DEEPEST_NESTING
from levysym.errors import LimitError
from levysym.tex.expanding.pieces import Piece
from levysym.tex.reading import signs
from levysym.tex.reading.braces import in_braces, outermost
from levysym.tex.reading.choices import Choice, Choices
from levysym.tex.reading.spelling import (
    SPELLING,
    Token,
)

Tokens = list[Token]


class Tokenizer:
    r"""`notes` gets each equation that a label makes, as \underbrace{a+b}_{=1} does."""

    def __init__(self, pieces: Sequence[Piece], choices: Choices, rule_for: Callable[[str], "Rule"]) -> None:
        self.pieces, self.choices, self.rule_for = pieces, choices, rule_for
        self.index, self.depth = 0, 0
        self.notes: list[Tokens] = []

    def tokens(self) -> Tokens:
        return signs.with_bases(signs.merged(self.run()), self.choices)

    def note(self, label: Tokens) -> None:
        if any(token.text == "=" for token in outermost(label)):
            self.notes.append(signs.with_bases(signs.merged(label), self.choices))

    def peek(self) -> str:
        """The next piece that is no space."""
        while self.index < len(self.pieces) and self.pieces[self.index].text.isspace():
            self.index += 1
        return self.pieces[self.index].text if self.index < len(self.pieces) else ""

    def ahead(self, count: int) -> str:
        return "".join(piece.text for piece in self.pieces[self.index : self.index + count])

    def take(self, text: str) -> bool:
        found = self.peek() == text
        self.index += found
        return found

    def skip(self, pattern: str) -> None:
        """Drop the next pieces, if their text matches."""
        length = len(found[0]) if (found := re.match(pattern, self.ahead(40))) else 0
        while length > 0:
            length, self.index = length - len(self.pieces[self.index].text), self.index + 1

    def run(self, *ends: str) -> Tokens:
        """Up to one of the ends, which is left."""
        result: Tokens = []
        while (text := self.peek()) and text not in ends:
            result += self.fences(self.index, "(")
            self.step(result)
            result += self.fences(self.index - 1, ")")
        return result

    def fences(self, position: int, bracket: str) -> Tokens:
        """The brackets that a macro seems to lack, in the reading that puts them in."""
        count = self.pieces[position].fence.count(bracket)
        return [Token(bracket, position)] * count if count and self.choices.flips(Choice.BRACES, position) else []

    def step(self, result: Tokens) -> None:
        """One symbol, or one command with its arguments."""
        position, piece, count = self.index, self.pieces[self.index], len(result)
        self.index, self.depth = position + 1, self.depth + 1
        if self.depth > 3 * DEEPEST_NESTING:
            raise LimitError(f"The formula is nested more than {DEEPEST_NESTING} levels deep.")
        text = one_spelling(piece.text)
        result += self.rule_for(text)(self, Token(text, position), result)
        self.depth -= 1
        if len(result) > count and self.ahead(1).isspace() and text != "{":
            result[-1] = replace(result[-1], space=" ")
        if len(result) > count and self.index > position + 1 and text != "{":
            result[-1] = replace(result[-1], last=self.index - 1)

    def argument(self) -> Tokens:
        """Braces, or one symbol or command."""
        result: Tokens = []
        if self.take("{"):
            result = self.run("}")
            self.take("}")
            return result
        while not result and self.peek() not in ("", "}"):
            self.step(result)
        return result

    def braced_argument(self) -> Tokens:
        """Nothing, if a bracket or the end comes next. The grammar then says what is wrong."""
        if self.peek() in ("", "}", "(", "[", r"\{", "&", "\\\\", "^", "_"):
            return []
        start = self.index
        content = self.argument()
        return in_braces(content, start, self.index - 1)

    def raw_argument(self) -> str:
        """As it is typed."""
        is_braced, start, depth = self.peek() == "{", self.index, 0
        while self.index < len(self.pieces) and (depth or self.index == start):
            depth += (self.pieces[self.index].text == "{") - (self.pieces[self.index].text == "}")
            self.index += 1
        return "".join(piece.text for piece in self.pieces[start + is_braced : self.index - (is_braced and not depth)])


Rule = Callable[[Tokenizer, Token, Tokens], Tokens]  # from a command, and the tokens before it, to its own tokens


def one_spelling(text: str) -> str:
    if text not in SPELLING and "\U0001d400" <= text <= "\U0001d7ff":
        text = unicodedata.normalize("NFKC", text)
    return text if text == "√" else SPELLING.get(text, text)
