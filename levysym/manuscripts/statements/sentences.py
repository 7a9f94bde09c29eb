"""Group the words and formulas of the printed text into sentences."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from levysym.manuscripts.printed.text import Block, Boundary, Formula, Prose

FORMULA = "§"  # stands for one among the words
WINDOW = 400  # the characters on each side of a formula that are looked at
_ENDS = re.compile(r"[.?!]+[)\]*_\"'’”]*(?=\s+[^\sa-z]|\s*$)")
_ABBREVIATION = re.compile(
    r"(?:\b(?:eqs?|eqn|cf|resp|vs|figs?|sec|thm|viz|al|no|pp?|prop|lem|cor|def|ex|ch|bzw|vgl)|\.\w)$", re.I
)
_EQUATION_NUMBER = re.compile(r" ?\(\d+(?:\.\d+)*[a-z]?\) ?")  # that is typed before its display
_LISTS = ("enumerate", "itemize", "description", "compactenum", "inparaenum", "tasks", "parts")
_WITHIN_SENTENCES = (
    *_LISTS,
    "subequations",
    "center",
    "small",
    "footnotesize",
    "linenomath",
    "linenomath*",
    "widetext",
    "dgroup",
)
_CLOSING = (" ", "\n\n", "\\\\", r"\,", r"\;", r"\ ", "&", "}", r"\nonumber", r"\qedhere", r"\quad")


@dataclass(frozen=True)
class Sentence:
    """`text` is in lower case. `formulas` has the number of each among the blocks, and where it stands in the text."""

    text: str
    formulas: tuple[tuple[int, int], ...]
    paragraph: int
    section: int
    environments: tuple[str, ...]  # that are open, from the outermost
    cites: tuple[str, ...] = ()
    introduction: str = ""  # the sentence before the list that it stands in
    is_aside: bool = False  # as a footnote or a caption is
    labels: tuple[str, ...] = ()
    opens: tuple[str, ...] = ()  # the environments whose first sentence it is

    def before(self, offset: int) -> str:
        return self.text[max(0, offset - WINDOW) : offset]

    def after(self, offset: int) -> str:
        return self.text[offset + 1 : offset + WINDOW]


@dataclass
class _Draft:
    number: int
    frame: Sentence
    parts: list[str] = field(default_factory=list)
    length: int = 0
    formulas: list[tuple[int, int]] = field(default_factory=list)
    cites: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)

    def write(self, text: str) -> None:
        self.parts.append(text)
        self.length += len(text)


def sentences(blocks: Sequence[Block]) -> list[Sentence]:
    """In the order in which they start."""
    splitter = _Splitter()
    for number, block in enumerate(blocks):
        if isinstance(block, Prose):
            splitter.prose(block)
        elif isinstance(block, Formula):
            splitter.formula(block, number)
        elif isinstance(block, Boundary):
            splitter.boundary(block)
    return [
        replace(
            d.frame, text="".join(d.parts), formulas=tuple(d.formulas), cites=tuple(d.cites), labels=tuple(d.labels)
        )
        for d in splitter.drafts
    ]


class _Splitter:
    """A blank line before or after a display ends a sentence only if the next word starts a new one."""

    def __init__(self) -> None:
        self.drafts: list[_Draft] = []
        self.open: _Draft | None = None
        self.interrupted: list[_Draft | None] = []  # by asides
        self.environments: list[tuple[str, str]] = []  # each with the sentence that introduces it, if it is a list
        self.opened: tuple[str, ...] = ()  # since the last sentence started
        self.paragraph = self.section = 0
        self.after_display = self.after_blank_line = False

    def draft(self) -> _Draft:
        if self.open is None:
            self.paragraph += self.after_blank_line
            names = tuple(name for name, _ in self.environments[-8:])
            introduction = next((text for _, text in self.environments[::-1][:8] if text), "")
            frame = Sentence("", (), self.paragraph, self.section, names, (), introduction, bool(self.interrupted))
            self.open, self.opened = _Draft(len(self.drafts), replace(frame, opens=self.opened)), ()
            self.drafts.append(self.open)
        self.after_blank_line = False
        return self.open

    def prose(self, block: Prose) -> None:
        text = " ".join(f"|{_plain(block.text)}|".split())[1:-1]
        first = text.lstrip(" *_[(")[:1]
        if _EQUATION_NUMBER.fullmatch(text) and not self.after_display:
            return
        if (self.after_blank_line and not self.after_display) or (
            self.after_display and (first.isupper() or first.isdigit())
        ):
            self.open = None
        self.after_display, start = False, 0
        self.draft().cites += block.cites
        self.draft().labels += block.labels
        for end in _ENDS.finditer(text):
            if not (end[0].startswith(".") and _ABBREVIATION.search(text[max(0, end.start() - 8) : end.start()])):
                self.draft().write(text[start : end.end()].lower())
                self.open, start = None, end.end()
        if text[start:].strip():
            self.draft().write(text[start:].lower())

    def formula(self, formula: Formula, number: int) -> None:
        if self.after_blank_line and (self.after_display or not formula.is_displayed):
            self.open = None
        self.after_blank_line &= not formula.is_displayed or self.after_display
        draft = self.draft()
        draft.write(" " * bool(draft.parts and not draft.parts[-1].endswith((" ", "("))))
        draft.formulas.append((number, draft.length))
        draft.write(FORMULA)
        self.after_display = formula.is_displayed
        if (mark := _last_mark(formula)) in (".", "?", ",", ";"):
            draft.write(mark)
            self.open = None if mark in ".?" else draft
        draft.write(" " * formula.is_displayed)

    def boundary(self, boundary: Boundary) -> None:
        kind, name = boundary.kind, boundary.name
        if kind == "aside":
            self.interrupted.append(self.open)
        if kind == "begin":
            self.opened = (*self.opened[-3:], name)
            self.environments.append(
                (name, "".join(self.drafts[-1].parts[-20:]) if name in _LISTS and self.drafts else "")
            )
        elif kind == "end" and self.environments:
            self.environments.pop()
        self.section += kind == "section"
        if kind == "end of aside":
            self.open = self.interrupted.pop() if self.interrupted else None
        elif kind != "paragraph" and (name not in _WITHIN_SENTENCES or name in _LISTS):
            self.open = None
        self.after_blank_line |= kind not in ("aside", "end of aside") and name not in _WITHIN_SENTENCES


def _plain(text: str) -> str:
    """Without accents, however they are typed."""
    letters = (c for c in unicodedata.normalize("NFKD", text.replace(FORMULA, " ")) if not unicodedata.combining(c))
    return re.sub(r'(?<=[^\W\d])"(?=[aou])', "", "".join(letters)).replace("’", "'").replace("ß", "ss")


def _last_mark(formula: Formula) -> str:
    """The punctuation at its end."""
    text = "".join(piece.text for piece in formula.pieces[-40:])
    text = re.sub(r"\\(?:label|tag|end)\*?\{[^{}]*\}|\\right\s*\.|\.\.+", "", text)
    while text.endswith(_CLOSING):
        text = text.removesuffix(next(end for end in _CLOSING if text.endswith(end)))
    return text[-1:]
