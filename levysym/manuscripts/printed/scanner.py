"""Find the formulas, the words, the annotations and the boundaries among the printed pieces."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from levysym.errors import LimitError
from levysym.manuscripts.printed.inclusion import Inclusion
from levysym.manuscripts.printed.placing import with_sidecar
from levysym.manuscripts.printed.text import Annotation, Block, Boundary, Formula, Omission, PrintedText, Prose
from levysym.manuscripts.printed.titles import LONGEST_TITLE, title
from levysym.manuscripts.sources.projects import Project
from levysym.tex.expanding.expander import expanded
from levysym.tex.expanding.pieces import (
    ANNOTATION,
    OMISSION,
    PARAGRAPH,
    Piece,
    Source,
    joined,
    one_by_one,
)
from levysym.tex.expanding.state import DISPLAYS, State

DEEPEST_ASIDE = 8
_DISPLAY = re.compile(rf"\\(begin|end)\{{(?:{DISPLAYS})\*?\}}")
_CLOSERS = {"$": "$", "$$": "$$", r"\[": r"\]", r"\(": r"\)", r"\begin{math}": r"\end{math}"}
_INLINE = ("$", r"\(", r"\begin{math}")
_SECTIONS = (r"\part", r"\chapter", r"\section", r"\subsection")
_ASIDES = frozenset(
    (
        *_SECTIONS,
        *r"\subsubsection \paragraph \footnote \footnotetext \marginnote \marginpar \sidenote \caption".split(),
    )
)
_REFERENCES = frozenset(r"\ref \eqref \cref \Cref \autoref \vref".split())
_UNPRINTED_ARGUMENT = frozenset((*_REFERENCES, *r"\label \cite \citep \citet \newtheorem \pageref".split()))
_INTERTEXTS = (r"\intertext", r"\shortintertext")
_NOTES = (r"\footnote", r"\marginnote", r"\marginpar")
_EQUATION = re.compile(r"\w\)? ?[+^] ?\(?\w+\)? ?=|= ?\(?\w+\)? ?[+^] ?\(?\w")
_GOES_ON = re.compile(r"[\s&{}]*(=|\+|\\(times|cdot(?!s)|[lg]eq?(?!ft)|stackrel|overset))")


def printed_text(project: Project) -> PrintedText:
    inclusion = Inclusion(project)
    blocks = _Scanner(iter(inclusion), inclusion.state).blocks()
    blocks, placed = with_sidecar(blocks, project)
    named = (_with_name(block, inclusion.state) if isinstance(block, Annotation) else block for block in blocks)
    return PrintedText(tuple(named), frozenset(inclusion.included), inclusion.state.ever_defined, placed)


def _with_name(annotation: Annotation, state: State) -> Annotation:
    """An annotation may use macros that are defined after it."""
    if not (found := re.match(r"let\s*\$(.+?)\$\s*=", annotation.text, re.DOTALL)):
        return annotation
    pieces = expanded(Source(annotation.place.file, found[1], "formula"), state.ever_defined)
    return replace(annotation, name=Formula(one_by_one(pieces), annotation.place, False))


def _opens_mathematics(text: str) -> bool:
    return text in _CLOSERS or (text.startswith(r"\begin{") and bool(_DISPLAY.fullmatch(text)))


class _Scanner:
    """It takes one piece at a time, since what a macro prints may depend on whether mathematics is open."""

    def __init__(self, pieces: Iterator[Piece], state: State, nesting: int = 0) -> None:
        self.pieces, self.state, self.nesting = pieces, state, nesting
        self.found: list[Block] = []
        self.waiting: list[Piece] = []
        self.words: list[str] = []
        self.cites: list[str] = []
        self.labels: list[str] = []
        self.rows: dict[int, list[Piece]] = {}  # by the number of a display, those of later ones that go on with it
        self.last_formula = 0
        self.stray_signs: list[tuple[int, Piece]] = []  # the equals signs among the words, with where they end
        self.depth, self.asides = 0, list[int]()  # of braces, and the depth at which each open aside ends
        self.sections: dict[int, list[Piece]] = {}  # by the number of its boundary, a command and the pieces after it
        self.heading: list[Piece] = []  # the last of those

    def next(self) -> Piece | None:
        if self.waiting:
            return self.waiting.pop()
        if (piece := next(self.pieces, None)) is not None and 0 < len(self.heading) <= LONGEST_TITLE:
            self.heading.append(piece)
        return piece

    def blocks(self) -> list[Block]:
        while (piece := self.next()) is not None:
            if _opens_mathematics(piece.text):
                self.formula(piece)
            elif piece.text[0] == "%" and len(piece.text) > 1:
                self.mark(piece)
            elif piece.is_command or piece.text in ("{", "}", PARAGRAPH):
                self.command(piece)
            else:
                self.words.append(" " if piece.text == "~" else piece.text)
                if piece.text == "=":
                    self.stray_signs.append((len(self.words), piece))
        self.add(Boundary("paragraph"))
        for i, (command, *following) in self.sections.items():
            self.found[i] = Boundary("section", title=title(command, following))
        return [
            replace(block, pieces=(*block.pieces, *self.rows[i]))
            if i in self.rows and isinstance(block, Formula)
            else block
            for i, block in enumerate(self.found)
        ]

    def add(self, block: Block) -> None:
        self.end_prose()
        self.found.append(block)

    def end_prose(self) -> None:
        if (text := "".join(self.words)).strip() or self.cites:
            self.found.append(Prose(text, tuple(self.cites), tuple(self.labels)))
            self.labels = []
        self.found += self.equations_among_words()
        self.words, self.cites, self.stray_signs = [], [], []

    def equations_among_words(self) -> list[Omission]:
        """They come of a stray dollar sign, or of mathematics that an unknown environment opens."""
        is_drawn = any("picture" in name for name in self.state.environments[-8:]) or self.state.in_preamble
        near = ((piece, "".join(self.words[max(0, end - 12) : end + 12])) for end, piece in self.stray_signs)
        places = dict.fromkeys(piece.place for piece, text in near if _EQUATION.search(text) and not is_drawn)
        return [Omission("an equation stands outside the mathematics that is known here", place) for place in places]

    def mark(self, piece: Piece) -> None:
        kind, _, text = piece.text.partition(" ")
        if kind == ANNOTATION:
            self.add(Annotation(text, piece.place))
        elif kind == OMISSION:
            self.add(Omission(text, piece.place))

    def command(self, piece: Piece) -> None:
        text = piece.text
        self.depth += (text == "{") - (text == "}")
        if text == "}" and self.asides[-1:] == [self.depth]:
            self.asides.pop()
            self.add(Boundary("end of aside"))
        elif text in (PARAGRAPH, r"\par", r"\item"):
            self.add(Boundary("item" if text == r"\item" else "paragraph"))
        elif text.startswith((r"\begin{", r"\end{")):
            self.add(Boundary("begin" if text[1] == "b" else "end", text[text.index("{") + 1 : -1]))
        elif text in _ASIDES:
            self.aside(piece)
        elif text in _UNPRINTED_ARGUMENT:
            if text in _REFERENCES and re.search(r"[.?!]\s", "".join(self.words)):
                self.end_prose()  # the labels of a block go to the sentence in which it starts
            label = joined(self.argument())
            self.cites += map(str.strip, label.split(",")) if text in _REFERENCES else []
            self.labels = [*self.labels[-3:], label.strip()] if text == r"\label" else self.labels
            self.words.append(" ref " * (text != r"\label"))
        elif text[1:] in (",", " ", "\\", "\n", ";", "quad", "%"):
            self.words.append("%" if text == r"\%" else " ")

    def aside(self, piece: Piece) -> None:
        if piece.text in _SECTIONS:
            self.add(Boundary("section"))
            self.heading = self.sections[len(self.found) - 1] = [piece]
        elif piece.text in (r"\subsubsection", r"\paragraph"):
            self.add(Boundary("heading"))
        if piece.source.dialect != "markdown" and self.comes_next("{"):
            self.add(Boundary("aside"))
            self.asides.append(self.depth)

    def comes_next(self, text: str) -> bool:
        """Past spaces, a star and an option."""
        while (piece := self.next()) is not None and piece.text in (" ", "*", "["):
            if piece.text == "[":
                self.waiting.append(piece)
                option = self.group("[", "]")
                if any(_opens_mathematics(part.text) for part in option):
                    self.apart(option)
        self.waiting += [piece] if piece is not None else []
        return piece is not None and piece.text == text

    def argument(self) -> list[Piece]:
        return self.group("{", "}") if self.comes_next("{") else []

    def group(self, opener: str, closer: str) -> list[Piece]:
        """The opener comes next. A paragraph ends the group too."""
        taken, depth = list[Piece](), 0
        while (piece := self.next()) is not None and piece.text != PARAGRAPH:
            depth += (piece.text == opener) - (piece.text == closer)
            if depth == 0:
                break
            taken.append(piece)
        return taken[1:]

    def formula(self, opening: Piece) -> None:
        self.state.stream.in_math = True
        is_a_group = opening.text in _CLOSERS and opening.source.dialect != "markdown"  # MathJax keeps definitions
        if is_a_group:
            self.state.begin_group()
        if "empheq" in opening.text and re.search(r"left *=[^,]*=", joined(self.state.stream.optional() or [])):
            self.add(Omission("the equation in the option left of empheq is not read", opening.place))
        if re.search("alignat|IEEE|empheq", opening.text):
            self.argument()
        pieces, problem, is_closed = self.content(opening)
        if is_a_group:
            self.state.end_group()
        self.state.stream.in_math = False
        is_displayed = opening.text not in _INLINE
        if not is_closed and not is_displayed and not any(piece.text == "=" for piece in pieces):
            return
        problem = problem or ("" if is_closed else f"{opening.text} is not closed")
        formula = Formula(one_by_one(pieces), opening.place, is_displayed, problem, _references(pieces))
        if not problem and self.goes_on(formula):
            self.rows.setdefault(self.last_formula, []).extend([opening.saying("\\\\"), *formula.pieces])
            del self.found[self.last_formula + 1 :]
        else:
            self.add(formula)
            self.last_formula = len(self.found) - 1

    def goes_on(self, formula: Formula) -> bool:
        """Whether a display comes right after another, and starts with = or with an operator."""
        before = [block for block in self.found[-3:] if block != Boundary("paragraph")][-1:]
        follows = any(isinstance(block, Formula) and block.is_displayed and not block.problem for block in before)
        has_words = any(word.isalpha() for word in self.words)
        return formula.is_displayed and follows and not has_words and bool(_GOES_ON.match(joined(formula.pieces[:12])))

    def content(self, opening: Piece) -> tuple[list[Piece], str, bool]:
        """The pieces of a formula, why it cannot be read, and whether it is closed."""
        closer = _CLOSERS.get(opening.text) or opening.text.replace("begin", "end", 1)
        is_markdown_display = opening.source.dialect == "markdown" and opening.text not in _INLINE
        pieces, depth, problem = list[Piece](), 0, self.doubt_of_printing()
        while (piece := self.next()) is not None:
            text = piece.text
            if text == closer and (depth <= 0 or closer not in ("$", r"\)")):
                return pieces, problem, True
            if text == "$$" and closer == "$" and depth <= 0:
                self.waiting.append(piece.saying("$"))
                return pieces, problem, True
            is_layout = text[0] == "\\" and _DISPLAY.fullmatch(text)
            ends_it = (text == PARAGRAPH and not (is_markdown_display and closer == "$$")) or text in _SECTIONS
            if ends_it or (is_layout and not is_markdown_display):
                self.waiting.append(piece)
                break
            if text.startswith(OMISSION):
                problem = problem or text.partition(" ")[2]
            elif text[0] == "%" and len(text) > 1:
                self.mark(piece)
                problem = problem or self.doubt_of_printing()
            elif text in (*_INTERTEXTS, *_NOTES):
                self.apart(self.argument())
                pieces += [piece.saying("\\\\")] * (text in _INTERTEXTS)
            elif not is_layout:
                depth += (text == "{") - (text == "}")
                pieces.append(piece)
            elif "alignat" in text and text.startswith(r"\begin"):
                self.argument()
        return pieces, problem, False

    def doubt_of_printing(self) -> str:
        unsure = self.state.unsure
        return f"what is printed here rests on {unsure[-1]}, whose effect is not known" if unsure else ""

    def apart(self, pieces: Sequence[Piece]) -> None:
        r"""Text that interrupts, as \intertext does. Its words and formulas come before what it interrupts."""
        was_in_math, inner = self.state.stream.in_math, _Scanner(iter(pieces), self.state, self.nesting + 1)
        if self.nesting > DEEPEST_ASIDE:
            raise LimitError(f"Notes are nested more than {DEEPEST_ASIDE} levels deep.")
        for block in (Boundary("aside"), *inner.blocks()[:-1], Boundary("end of aside")):
            self.add(block)
        self.state.stream.in_math = was_in_math


def _references(pieces: Sequence[Piece]) -> tuple[str, ...]:
    starts = (i for i, piece in enumerate(pieces) if piece.text in _REFERENCES)
    found = (re.match(r"\{([^{}]*)\}", joined(pieces[i + 1 : i + 40])) for i in starts)
    return tuple(label.strip() for match in found if match for label in match[1].split(","))
