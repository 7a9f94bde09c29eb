"""What a text says or shows of its own notation: its decimal mark, the base of its logarithms, and the like."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from levysym.manuscripts.printed.text import Block, Formula
from levysym.manuscripts.statements.sentences import FORMULA, Sentence
from levysym.tex.reading.choices import Conventions

LONGEST_SENTENCE = 2000  # in characters
_POINT = re.compile(r"(?<![\d.])(?:0\.\d|\d+\.(?!\d{3}(?!\d))\d)")
_COMMA = re.compile(
    r"(?<![\d}])(?:0\{,\}\d|\d+\{,\}(?!\d{3}(?!\d))\d)|(?:=|\\approx|\\cdot|\\times) *0,(?!1\b)\d+(?![\d,])"
)
_EVERYWHERE = re.compile(r"\b(?:throughout|always|all|paper|article|book|notes|thesis|from now on|stets|toujours)\b")
_ONLY_HERE = re.compile(r"\b(?:section|example|exercise|here|abschnitt)\b")
_NUMBERS = {"two": "2", "ten": "10", "binary": "2", "dyadic": "2", "decimal": "10", "common": "10", "natural": "e"}
_LOG = r"\blog(?:s|arithms?|arithmus|arithmen|arithmes?|aritmen?)?\b\$?"
_BASE = r"\$?(\d+|two|ten|(?<=\$)[a-z]|e)\b\$?"
_SQUARE = r"(?:square brackets?|eckigen? klammern?|crochets|\$\[[^\[\]]{1,12}\])"
_CURLY = r"(?:curly brackets?|braces|\\\{[^{}]{1,12}\\\})"
_FLOOR = (
    r"\b(?:(?:integer|integral|whole) part|floor|entier\b|(?:largest|greatest) integer|round\w* down|ganzzahl"
    r"|gauss.?(?:klammer|bracket)|partie entiere)"
)
_NEAR = r"[^.;]{0,60}?"


@dataclass(frozen=True)
class Declaration:
    """A sentence that fits the pattern sets this field of the conventions. The example is a test."""

    field: str
    example: str
    pattern: str
    is_local: bool = False  # whether it holds for its sentence alone

    def value_in(self, text: str) -> str | bool | None:
        """That of the pattern's group, or else true."""
        found = re.search(self.pattern, text)
        return None if found is None else _NUMBERS.get(found[1], found[1]) if found.groups() else True


DECLARATIONS = (
    Declaration("log_base", "Logarithms are to base $2$.", rf"{_LOG}{_NEAR}\b(?:base|basis)(?: is| of)?[ -]{_BASE}"),
    Declaration("log_base", "We use base-2 logarithms.", rf"\bbase[ -]{_BASE} {_LOG}"),
    Declaration("log_base", "The base of the logarithm is two.", rf"\bbase of (?:\w+ )?{_LOG} is {_BASE}"),
    Declaration("log_base", "It is the binary logarithm.", rf"\b(binary|dyadic|decimal|common|natural) {_LOG}"),
    Declaration("log_base", "All logarithms are binary.", rf"{_LOG} (?:is|are) (?:\w+ )?(binary|natural|decimal)\b"),
    Declaration(
        "log_base",
        r"We write $\log$ for $\log_2$.",
        r"\\log(?: ?x)?\$? ?(?::?=|\\equiv|for|means|denotes|stands for) ?\$?\\log ?_ ?\{?(\d+)",
    ),
    Declaration("integer_part", "Square brackets denote the integer part.", _SQUARE + _NEAR + _FLOOR),
    Declaration("integer_part", "The floor of $x$ is $[x]$.", _FLOOR + _NEAR + _SQUARE),
    Declaration("fractional_part", r"Write $\{x\}$ for the fractional part.", f"{_CURLY}{_NEAR}fractional part"),
    Declaration("fractional_part", r"The fractional part is $\{x\}$.", f"fractional part{_NEAR}{_CURLY}"),
    Declaration(
        "modulus",
        "All arithmetic is modulo $12$.",
        rf"\b(?:arithmetic|work(?:ing)?|comput\w+|calculat\w+|sums|equalities|rechnen)\b{_NEAR}\bmod(?:ulo)? \$?(\d+)",
    ),
    Declaration("modulus", "Hours count modulo 12.", r"\bmod(?:ulo)? \$?(\d+)", is_local=True),
    Declaration("modulus", r"In $\mathbb{Z}_{12}$ it is so.", r"\bin \$\\mathbb\{[ZF]\}[_/]\{?(\d+)", is_local=True),
    Declaration(
        "has_other_digits",
        "In binary it is so.",
        rf"^(?!.*{_LOG}).*\bin (?:binary|octal|hexadecimal|base \$?(?!10\b)\d+)",
        is_local=True,
    ),
)


def decimal_mark(formulas: Iterable[Formula]) -> str:
    """The one that the formulas use. It is empty if they use both or neither."""
    marks = set()
    for formula in formulas:
        text = "".join(piece.text for piece in formula.pieces)
        marks |= {mark for mark, pattern in ((".", _POINT), (",", _COMMA)) if pattern.search(text)}
    return marks.pop() if len(marks) == 1 else ""


def spoken(sentence: Sentence, blocks: Sequence[Block]) -> str:
    """With the short formulas as they are typed."""
    formulas = (blocks[number] for number, _ in sentence.formulas)
    typed = (
        f"${f}$" if isinstance(f, Formula) and len(f.pieces) < 24 and "mod" not in str(f) else FORMULA for f in formulas
    )
    return re.sub(FORMULA, lambda _: next(typed), sentence.text[:LONGEST_SENTENCE])


def _declared(conventions: Conventions, text: str, is_local: bool) -> Conventions:
    """Of two declarations for one field, the first in the table counts."""
    values = ((d.field, d.value_in(text)) for d in reversed(DECLARATIONS) if d.is_local == is_local)
    return replace(conventions, **{field: value for field, value in values if value is not None})  # type: ignore[arg-type]


def conventions_by_sentence(sentences: Sequence[Sentence], blocks: Sequence[Block]) -> Iterator[Conventions]:
    """A declaration holds to the end of its section, unless it stands before the first or speaks of the whole text."""
    lasting = current = Conventions(decimal_mark(block for block in blocks if isinstance(block, Formula)))
    section = 0
    for sentence in sentences:
        current, section = current if sentence.section == section else lasting, sentence.section
        text = spoken(sentence, blocks)
        if section == 0 or (_EVERYWHERE.search(text) and not _ONLY_HERE.search(text)):
            lasting = _declared(lasting, text, is_local=False)
        current = _declared(current, text, is_local=False)
        yield _declared(current, text, is_local=True)
