"""What a text says or shows of its own notation: its decimal mark, the base of its logarithms, and the like."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from levysym.manuscripts.printed.text import Block, Formula
from levysym.manuscripts.statements.sentences import FORMULA, Sentence
from levysym.tex.reading.choices import Conventions

_POINT = re.compile(r"(?<![\d.])(?:0\.\d|\d+\.(?!\d{3}(?!\d))\d)")
_COMMA = re.compile(
    r"(?<![\d}])(?:0\{,\}\d|\d+\{,\}(?!\d{3}(?!\d))\d)|(?:=|\\approx|\\cdot|\\times) *0,(?!1\b)\d+(?![\d,])"
)
_NUMBERS = {"two": "2", "ten": "10", "binary": "2", "dyadic": "2", "decimal": "10", "common": "10", "natural": "e"}
_LOG = r"(?:\blog(?:s|arithms?|arithmus|arithmen|arithmes?|aritmen?)?\b)"
_EVERYWHERE = re.compile(
    r"^(?!.*\b(?:section|example|exercise|here)\b).*\b(?:throughout|always|all|paper|article|book|notes|thesis|from now on)\b"
)
_SQUARE = r"(?:square brackets?|eckigen? klammern?|crochets|\$\[[^\[\]]{1,12}\])"
_CURLY = r"(?:curly brackets?|braces|\\\{[^{}]{1,12}\\\})"
_FLOOR = r"\b(?:integer part|integral part|whole part|floor|entier\b|(?:largest|greatest) integer|round\w* down|gau(?:ss|ß).?(?:klammer|bracket)|ganzzahl\w*|partie entière)"


@dataclass(frozen=True)
class Declaration:
    """A sentence that fits the pattern sets this field of the conventions, to its group or else to true."""

    field: str
    pattern: str
    example: str


DECLARATIONS = (
    Declaration("log_base", rf"{_LOG}[^.;]{{0,60}}?\b(?:base|basis|grondtal)(?: is| of)?[ -](\d+|two|ten|[a-z])\b", "Logarithms are to base $2$."),
    Declaration("log_base", rf"\bbase[ -](\d+|two|ten|e) {_LOG}", "We use base-2 logarithms."),
    Declaration("log_base", rf"\bbase of (?:the |all |our )?{_LOG} is (\d+|two|ten|[a-z])\b", "The base of the logarithm is two."),
    Declaration("log_base", rf"\b(binary|dyadic|decimal|common|natural) {_LOG}", r"Here $\log$ is the binary logarithm."),
    Declaration("log_base", rf"{_LOG} (?:is|are) (?:always )?(binary|natural|decimal)\b", "All logarithms are binary."),
    Declaration("log_base", r"\\log(?: ?x)? ?(?::?=|\\equiv|for|means|denotes|stands for) ?\\log ?_ ?\{?(\d+)", r"We write $\log$ for $\log_2$."),
    Declaration("integer_part", rf"{_SQUARE}[^.;]{{0,50}}{_FLOOR}|{_FLOOR}[^.;]{{0,50}}{_SQUARE}", "Square brackets denote the integer part."),
    Declaration("fractional_part", rf"{_CURLY}[^.;]{{0,50}}fractional part|fractional part[^.;]{{0,50}}{_CURLY}", r"Write $\{x\}$ for the fractional part."),
    Declaration("modulus", r"\b(?:arithmetic|work|working|compute|calculate|computations?|calculations?|sums|additions?|equalities|all)\b[^.;]{0,40}?\bmod(?:ulo)? (\d+)", "All arithmetic is modulo $12$."),
)  # fmt: skip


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
    typed = (f"${f}$" if isinstance(f, Formula) and len(f.pieces) < 24 else FORMULA for f in formulas)
    return re.sub(FORMULA, lambda _: next(typed), sentence.text)


def declared(text: str) -> dict[str, str | bool]:
    found: dict[str, str | bool] = {}
    for declaration in DECLARATIONS:
        if match := re.search(
            declaration.pattern, text if declaration.field == "integer_part" else text.replace("$", "")
        ):
            found.setdefault(declaration.field, _NUMBERS.get(match[1], match[1]) if match.groups() else True)
    return found


def conventions_by_sentence(sentences: Sequence[Sentence], blocks: Sequence[Block]) -> Iterator[Conventions]:
    """A declaration holds to the end of its section, unless it stands before the first or speaks of the whole text."""
    lasting = current = Conventions(decimal_mark(block for block in blocks if isinstance(block, Formula)))
    section = 0
    for sentence in sentences:
        current, section = current if sentence.section == section else lasting, sentence.section
        text = spoken(sentence, blocks)
        for name, value in declared(text).items():
            current = replace(current, **{name: value})  # type: ignore[arg-type]
            if section == 0 or _EVERYWHERE.search(text):
                lasting = replace(lasting, **{name: value})  # type: ignore[arg-type]
        yield current
