"""Go through the printed text, and make its statements. The annotations that bear on reading are applied here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from levysym.errors import LevySymError, ParseError
from levysym.manuscripts.printed.text import Annotation, Boundary, Formula, Omission, PrintedText
from levysym.manuscripts.statements.conventions import conventions_by_sentence
from levysym.manuscripts.statements.declarations import declarations, declared_by
from levysym.manuscripts.statements.formulas import Setting, items_of
from levysym.manuscripts.statements.framing import Frame, frames
from levysym.manuscripts.statements.in_formula import statements_of
from levysym.manuscripts.statements.in_sentence import Surroundings
from levysym.manuscripts.statements.proofs import Proofs
from levysym.manuscripts.statements.sentences import Sentence, sentences
from levysym.manuscripts.statements.statement import Document, Entry, Instruction, Side, Statement
from levysym.tex.notation import NO_NOTATION, Notation, notation_from
from levysym.tex.reading.choices import Choices, Conventions
from levysym.tex.reading.reader import Glossary, Meanings
from levysym.tex.reading.spelling import EQUALS
from levysym.tex.reading.uses import Uses, constants_set

MOST_CITES = 20  # of one sentence
FOR_THE_NEXT_FORMULA = ("skip", "expect refuted")


@dataclass(frozen=True)
class Draft:
    """A text with each formula read by itself. Formulas and annotations go by their number among the blocks."""

    text: PrintedText
    sentences: Sequence[Sentence]
    frames: dict[int, Frame]
    conventions: Sequence[Conventions]  # that the words declare, for each sentence
    entries: list[Entry] = field(default_factory=list)
    meanings: Meanings = field(default_factory=dict)
    settings: dict[int, Setting] = field(default_factory=dict)
    statements: dict[int, list[Statement]] = field(default_factory=dict)

    @staticmethod
    def of(text: PrintedText) -> "Draft":
        found = sentences(text.blocks)
        draft = Draft(text, found, frames(found, text.blocks), [*conventions_by_sentence(found, text.blocks)])
        draft.entries.extend(_entries(draft, {}, {}))
        return draft

    def read_with(self, glossaries: Mapping[int, Glossary]) -> "Draft":
        """A glossary has what the text has defined for a block. A formula with none is not read again."""
        draft = Draft(self.text, self.sentences, self.frames, self.conventions)
        kept = {number: own for number, own in self.statements.items() if number not in glossaries}
        draft.entries.extend(_entries(draft, glossaries, kept))
        return replace(draft, meanings=self.meanings | draft.meanings)


def document(draft: Draft) -> Document:
    """Each statement with what its sentence and its proof say of it."""
    found, by_formula, meanings = draft.sentences, draft.statements, draft.meanings
    around = Surroundings(found, draft.frames, by_formula)
    proofs, declared = Proofs(found), declarations(found, by_formula, meanings)

    def completed(statement: Statement) -> Statement:
        made = declared.get(statement.formula, ()) if statement is by_formula[statement.formula][0] else ()
        statement = replace(statement, declarations=(*made, *declared_by(statement, meanings)))
        return proofs.placed(around.completed(statement))

    return Document(tuple(completed(e) if isinstance(e, Statement) else e for e in draft.entries), meanings)


def _entries(draft: Draft, glossaries: Mapping[int, Glossary], kept: Mapping[int, list[Statement]]) -> Iterator[Entry]:
    """It fills in the rest of the draft."""
    text, found, framed, meanings = draft.text, draft.sentences, draft.frames, draft.meanings
    conventions, whole, by_section = _survey(draft)
    notation, instruction = NO_NOTATION, ""
    for number, block in enumerate(text.blocks):
        if isinstance(block, Formula):
            frame = framed[number]
            uses = by_section.get(found[frame.sentence].section, whole)
            blank = _blank(block, number, notation, frame, found[frame.sentence])
            setting = Setting(notation, uses, conventions[frame.sentence], meanings, glossaries.get(number))
            made = kept[number] if number in kept else list(statements_of(block, blank, setting))
            if block.is_displayed or any(sign.text in EQUALS for statement in made for sign in statement.signs[1:]):
                made, instruction = [_instructed(statement, instruction) for statement in made], ""
            draft.settings[number], draft.statements[number] = setting, made
            yield from made
        elif isinstance(block, Annotation) and " ".join(block.text.split()) in FOR_THE_NEXT_FORMULA:
            instruction = block.text.split()[0]
        elif isinstance(block, Annotation):
            setting = Setting(notation, whole, Conventions(), meanings, glossaries.get(number))
            notation, passed_on = _annotated(block, setting)
            yield from passed_on
        elif isinstance(block, Omission) or (
            isinstance(block, Boundary) and block.kind in ("begin", "end", "section", "heading")
        ):
            yield block


def _blank(formula: Formula, number: int, notation: Notation, frame: Frame, sentence: Sentence) -> Statement:
    """What all statements of a formula share."""
    return Statement(
        sides=(Side(()),),
        signs=(),
        place=formula.place,
        label="formula",
        formula=number,
        sentence=frame.sentence,
        is_displayed=formula.is_displayed,
        notation=notation,
        role=frame.role,
        cites=(*sentence.cites[:MOST_CITES], *formula.cites),
        equals_signs=tuple(dict.fromkeys(piece.place for piece in formula.pieces if piece.text == "=")),
        words_before=frame.before,
        words_after=frame.after,
    )


def _survey(draft: Draft) -> tuple[list[Conventions], Uses, dict[int, Uses]]:
    """How the text and each section use their letters. An e or a π that gets a value is a parameter from there on."""
    text, found, framed, conventions, uses = draft.text, draft.sentences, draft.frames, draft.conventions, Uses()
    first_set, by_section = dict[str, int](), dict[int, Uses]()
    for number, frame in framed.items():
        formula = text.blocks[number]
        printed = items_of(formula, Choices(conventions[frame.sentence])) if isinstance(formula, Formula) else ""
        if not isinstance(printed, str) and len(printed.items) > 1:
            uses.count(printed.items)
            by_section.setdefault(found[frame.sentence].section, Uses(uses)).count(printed.items)
            first_set = dict.fromkeys(constants_set(printed.items), found[frame.sentence].section) | first_set
    letters = (frozenset(name for name, section in first_set.items() if section <= s.section) for s in found)
    return [replace(own, letters=names) for own, names in zip(conventions, letters, strict=True)], uses, by_section


def _annotated(annotation: Annotation, setting: Setting) -> tuple[Notation, list[Entry]]:
    """The notation from here on. Other annotations are passed on."""
    notation, (word, _, rest) = setting.notation, " ".join(annotation.text.split()).partition(" ")
    try:
        if word == "notation":
            return replace(notation_from(rest.strip("\"'")), functions=notation.functions), []
        if word == "functions":
            return replace(notation, functions=(*notation.functions, *re.findall(r"[^,$\s]+", rest))), []
        name = None if annotation.name is None else _name(annotation.name, setting)
    except LevySymError as error:
        return notation, [Instruction(annotation.text, annotation.place, error=error)]
    return notation, [Instruction(annotation.text, annotation.place, name)]


def _name(formula: Formula, setting: Setting) -> sp.Basic:
    choices = Choices(replace(setting.conventions, letters=frozenset()))
    if isinstance(printed := items_of(formula, choices), str):
        raise ParseError(printed)
    setting.uses.count(printed.items)
    return setting.reader(printed.items, choices).safely(printed.items, len(formula.pieces))


def _instructed(statement: Statement, instruction: str) -> Statement:
    if instruction == "skip":
        return replace(statement, reason="skipped by an annotation")
    return replace(statement, is_known_erratum=True) if instruction == "expect" else statement
